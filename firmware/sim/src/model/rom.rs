//! The character generator ROMs.

use lcdbridge_protocol::Rom;
use std::sync::LazyLock;

/// Ten dot rows for each code.
pub type Patterns = [[u8; 10]; 256];

static A00: LazyLock<Patterns> = LazyLock::new(|| parse(include_str!("../../roms/a00.txt")));
static A02: LazyLock<Patterns> = LazyLock::new(|| parse(include_str!("../../roms/a02.txt")));
static CYRILLIC: LazyLock<Patterns> =
    LazyLock::new(|| parse(include_str!("../../roms/cyrillic.txt")));
static ST7032: LazyLock<Patterns> = LazyLock::new(|| parse(include_str!("../../roms/st7032.txt")));

/// Where each code's dots come from.
#[derive(Clone, Copy)]
pub struct Generator {
    pub patterns: &'static Patterns,
    /// The codes below this show CGRAM.
    pub first_in_rom: usize,
}

impl Generator {
    /// An ST7032's maker chooses that code: page 63. With eight glyphs it may be 8 or 16, and the
    /// model takes 8, so that no driver relies on the codes between.
    pub fn of(rom: Rom) -> Self {
        let first_in_rom = match rom {
            Rom::St7032 => 8,
            Rom::St7032SixGlyphs => 6,
            Rom::St7032NoGlyphs => 0,
            _ => 16,
        };
        Self { patterns: patterns(rom), first_in_rom }
    }
}

/// The ten dot rows that a ROM holds for each character code.
pub fn patterns(rom: Rom) -> &'static Patterns {
    match rom {
        Rom::A02 => &A02,
        Rom::Cyrillic => &CYRILLIC,
        Rom::St7032 | Rom::St7032SixGlyphs | Rom::St7032NoGlyphs => &ST7032,
        _ => &A00,
    }
}

fn parse(chart: &str) -> Patterns {
    let mut patterns = [[0; 10]; 256];
    for line in chart.lines() {
        let mut numbers = line.split(' ').map_while(|word| u8::from_str_radix(word, 16).ok());
        if let Some(code) = numbers.next() {
            patterns[usize::from(code)].iter_mut().zip(numbers).for_each(|(row, dots)| *row = dots);
        }
    }
    patterns
}
