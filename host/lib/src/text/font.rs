//! The built-in glyphs. `font.txt` holds whole characters, and the parts of accented letters.

use super::{Charset, alike::alike};
use crate::Glyph;
use lcdbridge_protocol::{Font, Rom};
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

/// The glyph for a character, sitting on the same line as the ROM's letters.
pub fn glyph(charset: Charset, character: char) -> Option<Glyph> {
    if let Some(block) = block(character, charset.graph_height()) {
        return Some(block);
    }
    // The letters of A02 sit one row lower than those of other ROMs.
    let drop = |height: usize| usize::from(charset.rom == Rom::A02 && height < ROWS);
    let part = |prefix: &str, of: char| PARTS.get(&format!("{prefix}{of}")[..]).map(Vec::as_slice);
    if let Some(rows) = part("", character).or_else(|| part("", alike(character))) {
        return Some(Glyph::from_dots(&[&[0][..drop(rows.len())], rows].concat()));
    }
    let [base, accent] = character.nfd().collect::<Vec<_>>()[..] else { return None };
    let body = part("_", alike(base))?;
    let gap = &[0][..drop(ACCENT_ROWS + body.len())];
    Some(Glyph::from_dots(&[part("◌", accent)?, gap, body].concat()))
}

/// The character whose glyph this is.
pub fn character(rom: Rom, dots: Glyph) -> Option<char> {
    fn index(rom: Rom) -> HashMap<Glyph, char> {
        let mut index = HashMap::from([(Glyph::default(), ' ')]);
        for font in [Font::Dots5x8, Font::Dots5x10] {
            for character in repertoire() {
                if let Some(dots) = glyph(Charset { rom, font }, character) {
                    index.entry(dots).or_insert(alike(character));
                }
            }
        }
        index
    }
    static HIGH: LazyLock<HashMap<Glyph, char>> = LazyLock::new(|| index(Rom::A00));
    static LOW: LazyLock<HashMap<Glyph, char>> = LazyLock::new(|| index(Rom::A02));
    if rom == Rom::A02 { &LOW } else { &HIGH }.get(&dots).copied()
}

/// Every character that may have a glyph, in a fixed order.
fn repertoire() -> impl Iterator<Item = char> {
    let mut whole: Vec<char> = PARTS.keys().filter_map(|key| key.parse().ok()).collect();
    whole.sort_unstable();
    let accented = ('À'..='ɏ').chain('Ά'..='ӿ').chain('Ḁ'..='ỹ');
    whole.into_iter().chain(accented).chain('▀'..='▕')
}

/// Block elements, which fill a cell of any height.
fn block(character: char, height: usize) -> Option<Glyph> {
    let eighths_past = |start: char| character as usize - start as usize;
    let rows = |row: &dyn Fn(usize) -> u8| Some(Glyph::from_fn(height, row));
    let fill = |filled: bool| if filled { 0x1F } else { 0 };
    match character {
        '▀' => rows(&|row| fill(row < height / 2)),
        '▔' => rows(&|row| fill(row == 0)),
        '▁'..='█' => rows(&|row| fill(height - row <= (eighths_past('▀') * height + 4) / 8)),
        '▉'..='▏' => rows(&|_| [0x1E, 0x1E, 0x1C, 0x1C, 0x18, 0x10, 0x10][eighths_past('▉')]),
        '▐' => rows(&|_| 0x07),
        '▕' => rows(&|_| 0x01),
        '░' => rows(&|row| [0x15, 0, 0x0A, 0][row % 4]),
        '▒' => rows(&|row| [0x15, 0x0A][row % 2]),
        '▓' => rows(&|row| [0x1F, 0x15, 0x1F, 0x0A][row % 4]),
        _ => None,
    }
}
