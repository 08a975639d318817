//! Works the charts and the font out into sorted tables, so that the firmware needs no Unicode data.

mod alike;
#[path = "../src/ascii.rs"]
mod ascii;
mod font;
mod rom;

use std::{env, fmt::Debug, fs, io, path::PathBuf};

/// Every character that can have a code or a glyph: none lies among the ideographs but for A00's three.
fn characters() -> impl Iterator<Item = char> {
    (' '..'\u{3400}')
        .chain(['万', '円', '千'])
        .chain('\u{FF61}'..='\u{FFFD}')
        .chain('\u{1F300}'..'\u{1F700}')
}

fn table<T: Debug>(name: &str, kind: &str, entry: impl Fn(char) -> Option<T>) -> String {
    let entries: Vec<_> = characters().filter_map(|each| Some((each, entry(each)?))).collect();
    format!("static {name}: &[(char, {kind})] = &{entries:?};\n")
}

/// The first letter of a transliteration, for the scripts and signs that Europe uses.
fn base_letter(character: char) -> Option<u8> {
    let is_near = matches!(character, '\u{A0}'..'\u{250}' | '\u{370}'..'\u{460}' | 'Ḁ'..='ỹ' | '\u{2000}'..'\u{2060}');
    let own = ascii::symbol_in_ascii(character.encode_utf8(&mut [0; 4]));
    let letter = own.unwrap_or(any_ascii::any_ascii_char(character)).bytes().next()?;
    (is_near || own.is_some() || font::drawing(character).is_some()).then_some(letter)
}

fn main() -> io::Result<()> {
    let mut source = table("ALIKE", "char", |each| {
        Some(alike::alike(each)).filter(|&other| other != each && font::drawing(each).is_some())
    });
    source += &table("BASE_LETTERS", "u8", base_letter);
    source += &table("PARTS", "&str", |each| alike::parts(each).map(String::from_iter));
    source += &table("FONT", "Drawing", |each| {
        let mut drawing = font::drawing(each)?;
        drawing.rows.resize(8, 0);
        Some((drawing.rows, drawing.gap, drawing.is_own))
    });
    for (name, rom) in ["A00", "A02", "CYRILLIC"].into_iter().zip(rom::tables()) {
        source += &table(&format!("{name}_CODES"), "u8", |each| rom.code(each));
        source += &format!("static {name}_CHART: [Option<char>; 256] = {:?};\n", rom.characters);
    }
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-changed=src/ascii.rs");
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("tables.rs"), source)
}
