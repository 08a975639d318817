//! The character generator ROMs.

use lcdbridge_protocol::Rom;
use std::sync::LazyLock;

/// Ten dot rows for each code.
pub type Patterns = [[u8; 10]; 256];

static A00: LazyLock<Patterns> = LazyLock::new(|| parse(include_str!("../../roms/a00.txt")));
static A02: LazyLock<Patterns> = LazyLock::new(|| parse(include_str!("../../roms/a02.txt")));
static CYRILLIC: LazyLock<Patterns> =
    LazyLock::new(|| parse(include_str!("../../roms/cyrillic.txt")));

/// The ten dot rows that a ROM holds for each character code.
pub fn patterns(rom: Rom) -> &'static Patterns {
    match rom {
        Rom::A02 => &A02,
        Rom::Cyrillic => &CYRILLIC,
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
