//! Works out how a text is encoded.

use crate::output::note;
use anyhow::{Result, anyhow};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What turns up in real text, apart from letters and ASCII.
const USUAL_SYMBOLS: &str = "°€£¥¢§©®™±×÷·•…–—‘’‚“”„«»¿¡²³¹¼½¾№‰\u{A0}\u{3000}、。「」・！？";
/// How much of a text is enough to guess from.
const SAMPLE: usize = 16 * 1024;

/// The text, and the encoding that it was read in.
pub fn decode(
    bytes: &[u8],
    named: Option<&'static Encoding>,
) -> Result<(String, &'static Encoding)> {
    let strictly = |encoding: &'static Encoding, bytes| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        Some((String::from(text), encoding))
    };
    if let Some((encoding, mark)) = Encoding::for_bom(bytes).or(named.map(|named| (named, 0))) {
        let wrong =
            || anyhow!("this is not valid {}; name its encoding with --encoding", encoding.name());
        return strictly(encoding, &bytes[mark..]).ok_or_else(wrong);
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
    guesses.find_map(|guess| strictly(guess, bytes).filter(|(text, _)| is_plausible(text))).ok_or_else(|| {
        anyhow!("its encoding cannot be told; name it, as in --encoding windows-1251, or save it as UTF-8")
    })
}

/// Says so if an encoding that nobody named is only a guess.
pub fn admit_guess(source: &str, encoding: &'static Encoding) {
    if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        let name = encoding.name();
        note(format_args!(
            "{source} is not Unicode, and was read as {name}; if that is wrong, use --encoding"
        ));
    }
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
