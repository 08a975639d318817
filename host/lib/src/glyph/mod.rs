//! Custom characters.

mod arrays;
mod art;
mod image;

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

    /// Reads the text of a glyph file: dot art, lists of numbers, or C arrays.
    ///
    /// `docs/glyphs.md` in the repository describes the forms.
    pub fn parse_all(text: &str) -> Result<Vec<NamedGlyph>, GlyphError> {
        let source = without_comments(text.trim_start_matches('\u{FEFF}'));
        let glyphs =
            if source.contains('{') { arrays::parse(&source) } else { art::parse(&source) }?;
        if glyphs.is_empty() {
            return Err(GlyphError::new(
                "there is no glyph; draw rows of five # and ., or list their values",
            ));
        }
        Ok(glyphs)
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

    /// Takes a number as C and Arduino write it, or as five or eight bare binary digits.
    fn push_number(&mut self, word: &str) -> Result<(), String> {
        let lower = word.to_ascii_lowercase();
        let is_bare_binary =
            matches!(word.len(), 5 | 8) && word.bytes().all(|digit| b"01".contains(&digit));
        let prefixed = [("0x", 16), ("0b", 2), ("b", 2)]
            .into_iter()
            .find_map(|(prefix, radix)| Some((lower.strip_prefix(prefix)?, radix)));
        let (digits, radix) = prefixed.unwrap_or((&lower, if is_bare_binary { 2 } else { 10 }));
        let shown: String = word.chars().take(20).flat_map(char::escape_debug).collect();
        let wrong =
            |_| format!("'{shown}' is not a row; write it like .#.#., 0b01010, B01010, 0x0A or 10");
        self.push(u32::from_str_radix(digits, radix).map_err(wrong)?)
    }
}

/// Turns every line end into `\n` and comments into spaces, so that places stay as they are.
fn without_comments(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (mut kept, mut rest) = (String::with_capacity(text.len()), &text[..]);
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
