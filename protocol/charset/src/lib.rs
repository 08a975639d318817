//! What the character ROMs hold, and a font for what they lack.
//!
//! The host library and the firmware's text port both use it, so they show a character alike.
//! The charts and the font are in `build/`, and become sorted tables when the crate is compiled.

#![no_std]

mod ascii;
mod shapes;

pub use ascii::symbol_in_ascii;
pub use shapes::{Dots, bar, big_digit, column};

use lcdbridge_protocol::{Font, Rom};

/// A table by character, in order.
type Table<T> = &'static [(char, T)];

/// Dot rows, the row before which ROM A02 gets a blank one, and whether the font has it whole.
type Drawing = ([u8; 8], u8, bool);

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

fn look_up<T: Copy>(table: Table<T>, character: char) -> Option<T> {
    table.binary_search_by_key(&character, |entry| entry.0).ok().map(|index| table[index].1)
}

/// The ROM's code for a character, or for one that looks the same.
pub fn code(rom: Rom, character: char) -> Option<u8> {
    let codes = match rom {
        Rom::A02 => A02_CODES,
        Rom::Cyrillic => CYRILLIC_CODES,
        _ => A00_CODES,
    };
    look_up(codes, character)
}

/// The character at one of the ROM's codes.
pub fn character(rom: Rom, code: u8) -> Option<char> {
    let chart = match rom {
        Rom::A02 => &A02_CHART,
        Rom::Cyrillic => &CYRILLIC_CHART,
        _ => &A00_CHART,
    };
    chart[usize::from(code)]
}

/// Dot rows that a graph may fill. The tall font keeps its last for the cursor.
pub fn graph_height(font: Font) -> usize {
    font.height().min(10).into()
}

/// The built-in glyph for a character, sitting on the same line as the ROM's letters.
pub fn glyph(rom: Rom, font: Font, character: char) -> Option<Dots> {
    shapes::block(character, graph_height(font)).or_else(|| {
        let (rows, gap, _) = look_up(FONT, character)?;
        let mut dots = Dots::default();
        dots[..rows.len()].copy_from_slice(&rows);
        if rom == Rom::A02 {
            dots[gap.into()..].rotate_right(1);
        }
        Some(dots)
    })
}

/// Every character that has a glyph, with the character by which that glyph is best known.
///
/// Of two with the same dots, the likelier comes first.
pub fn repertoire() -> impl Iterator<Item = (char, char)> {
    let those = |wanted| {
        FONT.iter().filter(move |(_, (.., is_own))| *is_own == wanted).map(|entry| entry.0)
    };
    let all = those(true).chain(those(false)).chain('▀'..='▕');
    all.map(|each| (each, look_up(ALIKE, each).unwrap_or(each)))
}

/// The characters that spell one which takes several cells, such as `°C` for `℃`, or another form.
pub fn parts(character: char) -> Option<&'static str> {
    look_up(PARTS, character)
}

/// One ASCII character to show for a letter or sign that gets no glyph.
pub fn base_letter(character: char) -> Option<u8> {
    look_up(BASE_LETTERS, character)
}
