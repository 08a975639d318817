//! The arguments of the commands that draw.

use super::values::{self, AreaArg, CellArg};
use clap::Args;
use encoding_rs::Encoding;
use lcdbridge::{Align, Color, Language};
use std::{path::PathBuf, time::Duration};

#[derive(Args)]
pub struct Decoding {
    /// The input's encoding, such as utf-16le, windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", value_parser = values::encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args)]
pub struct Text {
    /// One argument for each row [default: standard input]
    #[arg(value_name = "ROW", value_parser = values::text)]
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
    pub reading: Reading,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Args)]
pub struct Field {
    /// Start at this cell, from 0, and leave the rest of the screen alone
    #[arg(long, value_name = "ROW,COL", allow_hyphen_values = true)]
    pub at: Option<CellArg>,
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
    /// Have the bridge replace the text if no other comes within this time, such as 10m
    #[arg(long, value_name = "TIME", value_parser = values::duration, conflicts_with = "offscreen")]
    pub expire: Option<Duration>,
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
    #[command(flatten)]
    pub sharing: Sharing,
}

#[derive(Args)]
pub struct Bar {
    /// From 0 to 100; one for each row, or with --vertical one for each column
    #[arg(required = true, value_name = "PERCENT", value_parser = values::percent)]
    #[arg(allow_negative_numbers = true)]
    pub fractions: Vec<f32>,
    /// Text before a bar; repeat it for each
    #[arg(long, conflicts_with = "vertical", value_parser = values::text)]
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
    #[arg(value_parser = values::text)]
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
    /// A sketch, a script, dot art or an image, or the rows themselves: 0x0A 0x1F, or .#.#. '#####'
    #[arg(value_name = "FILE|ROW", required_unless_present_any = ["release", "file"])]
    pub source: Vec<String>,
    /// Read this file, whatever its name looks like
    #[arg(long, conflicts_with = "source")]
    pub file: Option<PathBuf>,
    /// Take only the glyph of this name from the file, even one that would be passed over
    #[arg(long)]
    pub name: Option<String>,
    /// Also show it in this cell, from 0
    #[arg(long, value_name = "ROW,COL", allow_hyphen_values = true)]
    pub at: Option<CellArg>,
    /// Give the slot back for accented letters and bars
    #[arg(long, conflicts_with_all = ["source", "file", "name", "at"])]
    pub release: bool,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Args)]
pub struct Reading {
    /// Whose Han characters the text has: zh shows pinyin, and ja boxes [default: detected]
    #[arg(long, value_parser = values::one_of(values::LANGUAGES))]
    language: Option<Language>,
}

impl Reading {
    /// The language that was named, or else that of a Japanese locale.
    pub fn language(&self) -> Language {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
        let by_locale =
            locale.filter(|locale| locale.starts_with("ja")).map(|_| Language::Japanese);
        self.language.or(by_locale).unwrap_or_default()
    }
}

#[derive(Args, Clone, Default)]
pub struct Sharing {
    /// Keep to these rows and columns, from 0: 3, 0-1 or 2,8-15
    #[arg(long, value_name = "ROWS[,COLS]")]
    pub area: Option<AreaArg>,
    /// Wait for a bridge that is not yet plugged in
    #[arg(long)]
    pub wait: bool,
}

#[derive(Args)]
pub struct Follow {
    /// Break long lines between words, and show their last rows
    #[arg(long)]
    pub wrap: bool,
    #[command(flatten)]
    pub sharing: Sharing,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Args)]
pub struct Notify {
    /// One argument for each row; long ones wrap [default: standard input]
    #[arg(value_name = "ROW", value_parser = values::text)]
    pub rows: Vec<String>,
    /// How long it shows; a long text stays until each page has had 2.5 s
    #[arg(long = "for", value_name = "TIME", default_value = "5s", value_parser = values::duration)]
    pub duration: Duration,
    /// Keep it until it is dismissed or replaced
    #[arg(long, conflicts_with = "duration")]
    pub hold: bool,
    /// End the notice that shows
    #[arg(long, conflicts_with_all = ["rows", "hold", "duration", "color"])]
    pub dismiss: bool,
    /// The backlight's colour meanwhile, if it has colours
    #[arg(long, alias = "colour")]
    pub color: Option<Color>,
    /// left, center or right
    #[arg(long, default_value = "center", value_parser = values::align)]
    pub align: Align,
    #[command(flatten)]
    pub decoding: Decoding,
}
