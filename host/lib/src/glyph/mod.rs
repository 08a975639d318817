//! Custom characters.

mod art;
mod declaration;
mod image;
mod joined;
mod judge;
mod lists;
mod pbm;
mod tokens;

use std::{fmt, str::FromStr};

/// Dot rows in the tallest cell, that of the 5x10 font.
const MOST_ROWS: usize = 11;
const FULL_ROW: u8 = 0x1F;

/// A picture five dots wide, for one cell.
///
/// ```
/// use lcdbridge::Glyph;
///
/// let arrow: Glyph = "..#..\n.###.\n#.#.#\n..#..".parse()?;
/// assert_eq!(arrow, Glyph::new(&[0b00100, 0b01110, 0b10101, 0b00100])?);
/// # Ok::<(), lcdbridge::GlyphError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Glyph([u8; MOST_ROWS]);

/// One of the glyphs in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedGlyph {
    /// Its label or variable name, if it has one.
    pub name: Option<String>,
    /// Its dots.
    pub glyph: Glyph,
}

/// What a file came to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GlyphFile {
    /// Its glyphs, in the file's order.
    pub glyphs: Vec<NamedGlyph>,
    /// Its lists of numbers that were taken for something else.
    pub passed_over: Vec<PassedOver>,
}

/// A list that was taken for no glyph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassedOver {
    /// Its name.
    pub name: String,
    /// Why, as in "it has 17 values".
    pub reason: String,
    /// The glyph that it would be, if it could be one after all.
    pub glyph: Option<Glyph>,
}

impl GlyphFile {
    /// Reads the text of a file. `docs/glyphs.md` in the repository describes the forms.
    pub fn parse(text: &str) -> Result<Self, GlyphError> {
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        if let Some(file) = Self::from_pbm(text.as_bytes()) {
            return file;
        }
        let art = art::parse(&without_comments(&text));
        let file = match art {
            Ok(glyphs) if !text.contains('[') => Self { glyphs, passed_over: Vec::new() },
            _ => match judge::pick_glyphs(&text) {
                Ok(file) if file == Self::default() && !judge::is_program(&text) => {
                    Self { glyphs: art?, ..file }
                }
                file => file?,
            },
        };
        if file.glyphs.is_empty() && file.passed_over.iter().all(|list| list.glyph.is_none()) {
            return Err(file.lacks_glyphs());
        }
        Ok(file)
    }

    /// Reads a PBM image, plain or raw, or gives `None` if the bytes are none. It holds one glyph,
    /// or several of 8 rows, one below the other.
    pub fn from_pbm(bytes: &[u8]) -> Option<Result<Self, GlyphError>> {
        let unnamed = |glyphs: Vec<_>| {
            glyphs.into_iter().map(|glyph| NamedGlyph { name: None, glyph }).collect()
        };
        Some(
            pbm::parse(bytes)?
                .map(|glyphs| Self { glyphs: unnamed(glyphs), passed_over: Vec::new() })
                .map_err(GlyphError::new),
        )
    }

    fn lacks_glyphs(&self) -> GlyphError {
        GlyphError::new(match self.passed_over.first() {
            Some(list) => format!("there is no glyph; {} is none, as {}; if another file has them, give that one", list.name, list.reason),
            None => "there is no glyph; draw rows of five # and ., or list their values, or give the file that does".into(),
        })
    }
}

/// A mistake in the description of a glyph.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct GlyphError {
    place: Option<(usize, usize)>,
    message: String,
}

impl Glyph {
    /// A glyph from up to 11 rows, top first, with the leftmost dot in bit 4.
    pub fn new(rows: &[u8]) -> Result<Self, GlyphError> {
        let mut builder = Rows::default();
        rows.iter().try_for_each(|&row| builder.push(row.into())).map_err(GlyphError::new)?;
        Ok(builder.glyph)
    }

    /// The rows from the top, down to the last that has a dot.
    pub fn rows(&self) -> &[u8] {
        &self.0[..self.0.iter().rposition(|&row| row != 0).map_or(0, |last| last + 1)]
    }

    /// Reads the glyphs in the text of a file: dot art, numbers, or a whole sketch or script.
    ///
    /// `docs/glyphs.md` in the repository describes the forms.
    pub fn parse_all(text: &str) -> Result<Vec<NamedGlyph>, GlyphError> {
        let file = GlyphFile::parse(text)?;
        if file.glyphs.is_empty() { Err(file.lacks_glyphs()) } else { Ok(file.glyphs) }
    }

    /// Reads a PNG image that is 5 pixels wide, or a whole multiple of that. Dark pixels are dots.
    pub fn from_png(bytes: &[u8]) -> Result<Self, GlyphError> {
        image::parse(bytes).map_err(GlyphError::new)
    }

    /// A glyph whose row `n` is `row(n)`, for the first `height`.
    pub(crate) fn from_fn(height: usize, row: impl Fn(usize) -> u8) -> Self {
        Self(std::array::from_fn(|index| if index < height { row(index) & FULL_ROW } else { 0 }))
    }

    pub(crate) fn from_dots(rows: &[u8]) -> Self {
        Self::from_fn(rows.len(), |index| rows[index])
    }
}

impl FromStr for Glyph {
    type Err = GlyphError;

    /// Reads text that describes exactly one glyph.
    fn from_str(text: &str) -> Result<Self, GlyphError> {
        match &Self::parse_all(text)?[..] {
            [only] => Ok(only.glyph),
            all => {
                Err(GlyphError::new(format!("there are {} glyphs where one is needed", all.len())))
            }
        }
    }
}

impl GlyphError {
    /// The line and column of the mistake, counted from 1, if it is in text.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.place
    }

    fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    /// A mistake at `part`, which is a slice of `source`.
    fn at(source: &str, part: &str, message: impl Into<String>) -> Self {
        let before = &source[..part.as_ptr().addr() - source.as_ptr().addr()];
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Self { place: Some((before.matches('\n').count() + 1, column)), message: message.into() }
    }
}

impl fmt::Display for GlyphError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some((line, column)) => write!(f, "line {line}, column {column}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// A glyph that is being read row by row.
#[derive(Default)]
struct Rows {
    glyph: Glyph,
    count: usize,
}

impl Rows {
    fn push(&mut self, row: u32) -> Result<(), String> {
        if row > FULL_ROW.into() {
            return Err(format!("{row} is too large for a row of five dots; the range is 0 to 31"));
        }
        let place = self.glyph.0.get_mut(self.count);
        *place.ok_or("too many rows; a glyph has 1 to 8, or to 11 with the 5x10 font")? = row as u8;
        self.count += 1;
        Ok(())
    }

    fn push_number(&mut self, word: &str) -> Result<(), String> {
        self.push(tokens::number(word).ok_or_else(|| not_a_row(word))?.value)
    }
}

fn not_a_row(word: &str) -> String {
    let shown: String = word.chars().take(20).flat_map(char::escape_debug).collect();
    format!("'{shown}' is not a row; write it like .#.#., 0b01010, B01010, 0x0A or 10")
}

/// Turns comments into spaces, so that places stay as they are.
fn without_comments(text: &str) -> String {
    let (mut kept, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find('/') {
        kept += &rest[..start];
        rest = &rest[start..];
        let length = match rest.as_bytes().get(1) {
            Some(b'/') => rest.find('\n').unwrap_or(rest.len()),
            Some(b'*') => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ => 0,
        };
        match length {
            0 => kept.push('/'),
            _ => kept.extend(
                rest[..length].chars().map(|each| if each == '\n' { each } else { COMMENT }),
            ),
        }
        rest = &rest[length.max(1)..];
    }
    kept + rest
}

/// What stands for a comment: white space, yet a line of it is not blank and parts no glyphs.
const COMMENT: char = '\u{B}';
