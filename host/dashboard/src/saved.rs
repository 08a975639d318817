//! Files as people save them: text in any encoding, and glyphs.
//!
//! The `lcdbridge` command shares this. It is no part of the crate's promised API.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use lcdbridge::{Glyph, GlyphError, GlyphFile, PassedOver};
use std::{
    io::{self, Read},
    path::Path,
};

/// The most that a glyph file may be: 1 MiB.
pub const MOST_GLYPH_FILE_BYTES: usize = 1 << 20;

/// What turns up in real text, apart from letters and ASCII.
const USUAL_SYMBOLS: &str = "°€£¥¢§©®™±×÷·•…–—‘’‚“”„«»¿¡²³¹¼½¾№‰\u{A0}\u{3000}、。「」・！？";
/// How much of a text is enough to guess from.
const SAMPLE: usize = 16 * 1024;
const PNG_SIGNATURE: &[u8] = b"\x89PNG";

/// Why bytes could not be read as text.
#[derive(Debug, thiserror::Error)]
pub enum TextError {
    /// They break the rules of the encoding that they, or the user, named.
    #[error("this is not valid {}", .0.name())]
    Invalid(&'static Encoding),
    /// No encoding makes sense of them.
    #[error("its encoding cannot be told")]
    UnknownEncoding,
}

/// Why a file gave no glyphs.
#[derive(Debug, thiserror::Error)]
pub enum GlyphsError {
    /// It is no text.
    #[error(transparent)]
    Text(#[from] TextError),
    /// Its text or picture is no glyph.
    #[error(transparent)]
    Glyph(#[from] GlyphError),
}

/// What a glyph file holds.
pub struct Glyphs {
    /// Its glyphs. One without a name is named after the file.
    pub named: Vec<(String, Glyph)>,
    /// Its lists of numbers that were taken for something else.
    pub passed_over: Vec<PassedOver>,
}

/// All of a reader's bytes, or `None` if they are more than `limit`. The rest is then left unread.
pub fn read_within(reader: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    reader.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

/// The glyphs in the bytes of the file at `path`.
pub fn glyphs(
    bytes: &[u8],
    path: &Path,
    encoding: Option<&'static Encoding>,
) -> Result<Glyphs, GlyphsError> {
    let (found, passed_over) = if bytes.starts_with(PNG_SIGNATURE) {
        (vec![(None, Glyph::from_png(bytes)?)], Vec::new())
    } else {
        let file = glyph_file(bytes, encoding)?;
        (file.glyphs.into_iter().map(|each| (each.name, each.glyph)).collect(), file.passed_over)
    };
    let (stem, is_single) = (path.file_stem().unwrap_or_default().display(), found.len() == 1);
    let unnamed = |index| if is_single { stem.to_string() } else { format!("{stem}{index}") };
    let named = found.into_iter().enumerate();
    let named = named.map(|(index, (name, glyph))| (name.unwrap_or_else(|| unnamed(index)), glyph));
    Ok(Glyphs { named: named.collect(), passed_over })
}

fn glyph_file(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<GlyphFile, GlyphsError> {
    if let Some(file) = GlyphFile::from_pbm(bytes) {
        return Ok(file?);
    }
    let text = match decode(bytes, encoding) {
        Ok((text, _)) => text,
        // Only comments and names go beyond ASCII, so a wrong code page cannot change a dot.
        Err(_) if encoding.is_none() && !bytes.contains(&0) => WINDOWS_1252.decode(bytes).0.into(),
        Err(error) => return Err(error.into()),
    };
    Ok(GlyphFile::parse(&text)?)
}

/// The text, and the encoding that it was read in.
pub fn decode(
    bytes: &[u8],
    named: Option<&'static Encoding>,
) -> Result<(String, &'static Encoding), TextError> {
    let strictly = |encoding: &'static Encoding, bytes| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        Some((String::from(text), encoding))
    };
    if let Some((encoding, mark)) = Encoding::for_bom(bytes).or(named.map(|named| (named, 0))) {
        return strictly(encoding, &bytes[mark..]).ok_or(TextError::Invalid(encoding));
    }
    let mut unicode = unmarked_utf16(bytes).into_iter().chain([UTF_8]);
    if let Some(decoded) = unicode.find_map(|each| strictly(each, bytes)) {
        return Ok(decoded);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let start = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(64);
    let sample = &bytes[start..bytes.len().min(start + SAMPLE)];
    detector.feed(sample, start + SAMPLE >= bytes.len());
    let mut guesses = [detector.guess(None, Utf8Detection::Deny), WINDOWS_1252].into_iter();
    guesses
        .find_map(|guess| strictly(guess, bytes).filter(|(text, _)| is_plausible(text)))
        .ok_or(TextError::UnknownEncoding)
}

/// In UTF-16, every other byte of Latin, Greek or Cyrillic text is tiny. Other scripts give
/// themselves away by the zero in each space and line end, in bytes that are not UTF-8.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let count = |parity: usize, most: u8| {
        bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte <= most).count()
    };
    let is_high_byte = |parity: usize| {
        count(parity, 5) > (bytes.len() / 4).max(count(1 - parity, 5))
            || count(parity, 0) > 4 * count(1 - parity, 0) && str::from_utf8(bytes).is_err()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(parity, _)| is_high_byte(parity))
        .map(|found| found.1)
}

/// A wrong code page gives odd symbols, or words that mix scripts or are nothing but accents.
fn is_plausible(text: &str) -> bool {
    let is_usual = |each: char| {
        each.is_ascii() && each != '\0' || each.is_alphabetic() || USUAL_SYMBOLS.contains(each)
    };
    let is_word = |word: &str| {
        let has =
            |range: std::ops::RangeInclusive<char>| word.chars().any(|each| range.contains(&each));
        let accented = word.chars().filter(|each| ('À'..='ɏ').contains(each)).count();
        match has('A'..='z') {
            true => !has('Ά'..='ۿ'),
            false => accented < 3,
        }
    };
    text.chars().all(is_usual) && text.split(|each: char| !each.is_alphabetic()).all(is_word)
}
