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

/// The source of a `Table` of the characters that have an entry.
fn table<T: Debug>(name: &str, kind: &str, mut entry: impl FnMut(char) -> Option<T>) -> String {
    let (mut runs, mut values, mut next) = (String::new(), Vec::new(), 0);
    for character in characters() {
        let Some(value) = entry(character) else { continue };
        if u32::from(character) != next {
            runs += &format!("Run::new({character:?}, {}), ", values.len());
        }
        next = u32::from(character) + 1;
        values.push(value);
    }
    format!("static {name}: Table<{kind}> = Table {{ runs: &[{runs}], values: &{values:?} }};\n")
}

/// A glyph's eight rows as five columns from the right, each with its top dot in bit 0.
fn columns(rows: &[u8]) -> [u8; 5] {
    assert!(rows.len() <= 8 && rows.iter().all(|&row| row < 0x20), "{rows:02X?} is over 5x8");
    std::array::from_fn(|column| rows.iter().rfold(0, |dots, row| dots << 1 | row >> column & 1))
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
    let mut spellings = String::new();
    source += &table("PARTS", "(u16, u16)", |each| {
        let start = spellings.len();
        spellings.extend(alike::parts(each)?);
        Some((start, spellings.len()))
    });
    source += &format!("static SPELLINGS: &str = {spellings:?};\n");
    source += &table("FONT", "Drawing", |each| {
        font::drawing(each).map(|drawing| (columns(&drawing.rows), drawing.gap))
    });
    source += &table("OWN", "()", |each| font::drawing(each)?.is_own.then_some(()));
    for (name, rom) in ["A00", "A02", "CYRILLIC", "ST7032"].into_iter().zip(rom::tables()) {
        source += &table(&format!("{name}_CODES"), "u8", |each| rom.code(each));
        source += &format!("static {name}_CHART: [Option<char>; 256] = {:?};\n", rom.characters);
    }
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-changed=src/ascii.rs");
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("tables.rs"), source)
}
