//! The arguments of the commands that draw.

use super::values::{self, Place};
use clap::Args;
use encoding_rs::Encoding;
use lcdbridge::Align;
use std::path::PathBuf;

#[derive(Args)]
pub struct Decoding {
    /// The input's encoding, such as utf-16le, windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", value_parser = values::encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args)]
pub struct Text {
    /// One argument for each row [default: standard input]
    #[arg(value_name = "ROW", allow_negative_numbers = true)]
    pub rows: Vec<String>,
    /// Read the rows from a file of up to 1 MiB
    #[arg(long, conflicts_with = "rows")]
    pub file: Option<PathBuf>,
    /// Read a glyph file, so that {name} in the text shows a glyph from it; may be repeated
    #[arg(long, value_name = "FILE")]
    pub glyphs: Vec<PathBuf>,
    /// Take {0} to {255}, or {0x00} to {0xFF}, as raw character codes; {0} to {7} are the slots
    #[arg(long)]
    pub codes: bool,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Args)]
pub struct Field {
    /// Start at this cell, from 0, and leave the rest of the screen alone
    #[arg(long, value_name = "ROW,COL", allow_hyphen_values = true)]
    pub at: Option<Place>,
    /// Fill exactly this many columns
    #[arg(long, value_name = "CELLS", allow_negative_numbers = true)]
    pub width: Option<i64>,
}

#[derive(Args)]
pub struct Write {
    #[command(flatten)]
    pub text: Text,
    #[command(flatten)]
    pub field: Field,
    /// left, center or right
    #[arg(long, value_parser = values::align)]
    pub align: Option<Align>,
    /// Break long rows between words
    #[arg(long)]
    pub wrap: bool,
    /// Go on into the memory to the right of the glass, which `shift` brings into view
    #[arg(long)]
    pub offscreen: bool,
}

#[derive(Args)]
pub struct Marquee {
    #[command(flatten)]
    pub text: Text,
    /// Cells a second; liquid crystal smears above about 5
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=100))]
    pub speed: u32,
    /// Stop after this many loops
    #[arg(long)]
    pub loops: Option<usize>,
}

#[derive(Args)]
pub struct Bar {
    /// From 0 to 100; one for each row, or with --vertical one for each column
    #[arg(required = true, value_name = "PERCENT", value_parser = values::percent)]
    #[arg(allow_negative_numbers = true)]
    pub fractions: Vec<f32>,
    /// Text before a bar; repeat it for each
    #[arg(long, conflicts_with = "vertical")]
    pub label: Vec<String>,
    /// Grow upward, as in a sparkline
    #[arg(long)]
    pub vertical: bool,
    #[command(flatten)]
    pub field: Field,
}

#[derive(Args)]
pub struct Big {
    /// Digits, with : . and -; other text keeps its size
    #[arg(allow_hyphen_values = true)]
    pub text: String,
    /// 2 or 4 [default: as tall as fits]
    #[arg(long, value_parser = values::big_rows)]
    pub rows: Option<u8>,
    /// left, center or right [default: center, or left with --at]
    #[arg(long, value_parser = values::align)]
    pub align: Option<Align>,
    #[command(flatten)]
    pub field: Field,
}

#[derive(Args)]
pub struct GlyphArgs {
    /// 0 to 7, or 0 to 3 with the 5x10 font; further glyphs in a file take the next slots
    #[arg(allow_negative_numbers = true)]
    pub slot: i64,
    /// A file of dot art, C arrays or PNG, or the rows themselves: 0x0A 0x1F, or .#.#. '#####'
    #[arg(value_name = "FILE|ROW", required_unless_present_any = ["release", "file"])]
    pub source: Vec<String>,
    /// Read this file, whatever its name looks like
    #[arg(long, conflicts_with = "source")]
    pub file: Option<PathBuf>,
    /// Take only the glyph of this name from the file
    #[arg(long)]
    pub name: Option<String>,
    /// Also show it in this cell, from 0
    #[arg(long, value_name = "ROW,COL", allow_hyphen_values = true)]
    pub at: Option<Place>,
    /// Give the slot back for accented letters and bars
    #[arg(long, conflicts_with_all = ["source", "file", "name", "at"])]
    pub release: bool,
    #[command(flatten)]
    pub decoding: Decoding,
}
