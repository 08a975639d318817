//! What the character ROMs hold, and a font for what they lack.
//!
//! The host library and the firmware's text port both use it, so they show a character alike.
//! The charts and the font are in `build/`, and become sorted tables when the crate is compiled.

#![no_std]

mod ascii;
mod shapes;
mod table;

pub use ascii::symbol_in_ascii;
pub use shapes::{Dots, bar, big_digit, column};

use lcdbridge_protocol::{Font, Rom};
use table::{Run, Table};

/// Columns of dots from the right, each with its top dot in bit 0, and the row before which ROM A02
/// gets a blank one.
type Drawing = ([u8; 5], u8);

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The ROM's code for a character, or for one that looks the same.
pub fn code(rom: Rom, character: char) -> Option<u8> {
    let codes = match rom {
        Rom::A02 => &A02_CODES,
        Rom::Cyrillic => &CYRILLIC_CODES,
        _ if rom.is_st7032() => &ST7032_CODES,
        _ => &A00_CODES,
    };
    codes.get(character)
}

/// The character at one of the ROM's codes.
pub fn character(rom: Rom, code: u8) -> Option<char> {
    let chart = match rom {
        Rom::A02 => &A02_CHART,
        Rom::Cyrillic => &CYRILLIC_CHART,
        _ if rom.is_st7032() => &ST7032_CHART,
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
        let (columns, gap) = FONT.get(character)?;
        let mut dots = Dots::default();
        for (number, row) in dots[..8].iter_mut().enumerate() {
            *row = columns.iter().rfold(0, |row, column| row << 1 | column >> number & 1);
        }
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
    let borrowed = FONT.characters().filter(|&each| OWN.get(each).is_none());
    let all = OWN.characters().chain(borrowed).chain('▀'..='▕');
    all.map(|each| (each, ALIKE.get(each).unwrap_or(each)))
}

/// The characters that spell one which takes several cells, such as `°C` for `℃`, or another form.
pub fn parts(character: char) -> Option<&'static str> {
    let (start, end) = PARTS.get(character)?;
    SPELLINGS.get(start.into()..end.into())
}

/// One ASCII character to show for a letter or sign that gets no glyph.
pub fn base_letter(character: char) -> Option<u8> {
    BASE_LETTERS.get(character)
}
