//! Glyphs for the weather and for diagonal arrows, which no module's ROM has in full.

use lcdbridge::Glyph;

/// Each one's name for `glyph()`, the characters that it shows, and its rows of dots.
const SYMBOLS: &[(&str, &str, [u8; 7])] = &[
    ("sun", "☀☼🌞🌣", [0b00100, 0b10101, 0b01110, 0b11011, 0b01110, 0b10101, 0b00100]),
    ("moon", "🌙☾☽🌛🌜", [0b00111, 0b01110, 0b11100, 0b11100, 0b11100, 0b01110, 0b00111]),
    ("partly_cloudy", "⛅🌤🌥", [0b00101, 0b00010, 0b00101, 0b01000, 0b11110, 0b11111, 0b11111]),
    ("cloud", "☁", [0b00000, 0b00000, 0b01100, 0b11110, 0b11111, 0b11111, 0b00000]),
    ("rain", "🌧🌦", [0b01100, 0b11110, 0b11111, 0b00000, 0b01010, 0b01010, 0b10100]),
    ("snow", "❄❅❆🌨☃⛄", [0b00000, 0b01010, 0b00100, 0b11111, 0b00100, 0b01010, 0b00000]),
    ("thunder", "⛈🌩⚡", [0b00010, 0b00100, 0b01000, 0b11111, 0b00010, 0b00100, 0b01000]),
    ("fog", "🌫🌁", [0b11110, 0b00000, 0b01111, 0b00000, 0b11110, 0b00000, 0b01111]),
    ("wind", "🌬💨", [0b00010, 0b00001, 0b11110, 0b00000, 0b11100, 0b00010, 0b00100]),
    ("umbrella", "☂☔", [0b00100, 0b01110, 0b11111, 0b00100, 0b00100, 0b10100, 0b01000]),
    ("drop", "💧💦", [0b00100, 0b00100, 0b01010, 0b01010, 0b10001, 0b10001, 0b01110]),
    ("thermometer", "🌡", [0b00100, 0b01010, 0b01010, 0b01110, 0b11111, 0b11111, 0b01110]),
    ("up_left", "↖⬉", [0b00000, 0b11110, 0b11000, 0b10100, 0b10010, 0b00001, 0b00000]),
    ("up_right", "↗⬈", [0b00000, 0b01111, 0b00011, 0b00101, 0b01001, 0b10000, 0b00000]),
    ("down_right", "↘⬊", [0b00000, 0b10000, 0b01001, 0b00101, 0b00011, 0b01111, 0b00000]),
    ("down_left", "↙⬋", [0b00000, 0b00001, 0b10010, 0b10100, 0b11000, 0b11110, 0b00000]),
];

/// Every symbol, by its name.
pub fn named() -> impl Iterator<Item = (String, Glyph)> {
    SYMBOLS.iter().filter_map(|(name, _, rows)| Some(((*name).into(), Glyph::new(rows).ok()?)))
}

/// The glyph that shows a character, if it is one of these.
pub fn for_character(character: char) -> Option<Glyph> {
    let symbols = if character < '↖' { &[] } else { SYMBOLS };
    let (.., rows) = symbols.iter().find(|(_, characters, _)| characters.contains(character))?;
    Glyph::new(rows).ok()
}
