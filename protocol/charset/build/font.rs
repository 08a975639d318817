//! The built-in glyphs. `font.txt` holds whole characters, and the parts of accented letters.

use super::alike::alike;
use std::{collections::HashMap, sync::LazyLock};
use unicode_normalization::UnicodeNormalization;

/// Rows that an accent takes, above its letter's body.
const ACCENT_ROWS: usize = 2;
const ROWS: usize = 8;

/// Rows by key: a whole character, `_` and a letter for its body, or `◌` and an accent.
static PARTS: LazyLock<HashMap<&str, Vec<u8>>> = LazyLock::new(|| {
    let entry = |line: &'static str| {
        let mut words = line.split(' ');
        Some((words.next()?, words.map_while(|word| u8::from_str_radix(word, 16).ok()).collect()))
    };
    include_str!("font.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(entry)
        .collect()
});

/// A character's dots.
pub struct Drawing {
    pub rows: Vec<u8>,
    /// The row before which a blank one goes on ROM A02, whose letters sit one row lower.
    pub gap: usize,
    /// Whether the font has it whole, under its own name.
    pub is_own: bool,
}

/// The dots of a character, whole or put together from an accent and a body.
pub fn drawing(character: char) -> Option<Drawing> {
    let part = |prefix: &str, of: char| PARTS.get(&format!("{prefix}{of}")[..]).map(Vec::as_slice);
    let own = part("", character);
    let (rows, gap) = match own.or_else(|| part("", alike(character))) {
        Some(rows) => (rows.to_vec(), 0),
        None => {
            let [base, accent] = character.nfd().collect::<Vec<_>>()[..] else { return None };
            ([part("◌", accent)?, part("_", alike(base))?].concat(), ACCENT_ROWS)
        }
    };
    Some(Drawing { gap: if rows.len() < ROWS { gap } else { ROWS }, rows, is_own: own.is_some() })
}
