//! Transliterations of our own.

/// ASCII for symbols whose usual transliteration is missing, long, or not in every ROM.
pub fn symbol_in_ascii(text: &str) -> Option<&'static str> {
    Some(match text {
        "\\" => "/",
        // A hyphen would make ~5 a negative number.
        "~" => "?",
        "{" => "(",
        "}" => ")",
        "|" => "!",
        "°" | "\u{309A}" => "o",
        "\u{3099}" => "\"",
        "Ω" => "Ohm",
        "µ" | "μ" => "u",
        "\u{FFFD}" => "?",
        "✓" | "✔" | "✅" => "v",
        "✗" | "✘" | "❌" => "x",
        "⚠" => "!",
        "☺" | "🙂" | "😊" | "😀" => ":)",
        "☹" | "🙁" => ":(",
        "♥" | "❤" | "♪" | "♫" | "♬" | "🎵" | "★" | "⭐" | "🔔" | "♦" | "♠" | "♣" => {
            "*"
        }
        "▶" | "➡" => ">",
        "◀" | "⬅" => "<",
        "⬆" => "^",
        "⬇" => "v",
        "⏸" => "=",
        _ => return None,
    })
}
