//! No instruction reports a module's ROM, so the user's eyes must.

use lcdbridge::Rom;

/// Codes at which every ROM differs, after one that all share.
pub const CODES: [u8; 7] = [b'A', b' ', 0x5C, b' ', 0xE4, b' ', 0xB1];
/// Each ROM, how it shows [`CODES`], and what it is known as.
pub const LOOKS: [(Rom, &str, &str); 3] = [
    (Rom::A00, "A ¥ µ ｱ", "Japanese, the commonest"),
    (Rom::A02, "A \\ ä ±", "European"),
    (Rom::Cyrillic, "A ¢ ф Я", "English and Russian"),
];
