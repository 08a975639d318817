//! No instruction reports a module's ROM, so the user's eyes must.

use lcdbridge::{Rom, Via};

/// Codes at which every ROM differs, after one that all share.
pub const CODES: [u8; 7] = [b'A', b' ', 0x5C, b' ', 0xE4, b' ', 0xB1];
/// Each ROM, how it shows [`CODES`], and what it is known as.
pub const LOOKS: [(Rom, &str, &str); 4] = [
    (Rom::A00, "A ¥ µ ｱ", "Japanese, the commonest"),
    (Rom::A02, "A \\ ä ±", "European"),
    (Rom::Cyrillic, "A ¢ ф Я", "English and Russian"),
    (Rom::St7032, "A ¥ ¢ ｱ", "Japanese and European, on an ST7032"),
];

/// The ROM to take, until the user says, when the way to the module changes from `old` to `new`.
pub fn likely_rom(rom: Rom, old: Via, new: Via) -> Rom {
    match (old == Via::St7032, new == Via::St7032, rom.is_st7032()) {
        (false, true, false) => Rom::St7032,
        (true, false, true) => Rom::A00,
        _ => rom,
    }
}
