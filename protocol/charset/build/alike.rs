//! Characters that look the same at five dots by seven.

use unicode_normalization::{UnicodeNormalization, char::compose};

/// In each pair the first is shown as the second.
const PAIRS: &str = "\
    АA ВB ЕE КK МM НH ОO РP СC ТT ХX ЅS ІI ЈJ аa еe оo рp сc уy хx ѕs іi јj һh \
    ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX οo νv ΓГ ΠП ΦФ κк ĸк µμ ĐÐ ӘƏ әə ∑Σ ∆Δ ∏П \
    ‘' ’' ‚, ′' “\" ”\" „\" ″\" ‐- ‑- ‒- –- —- ―- −- ⁄/ ∕/ ∗* ∣| │| ─- ˜~ ∼~ ˚° ∙· ⋅· \
    ❤♥ ✔✓ ✅✓ ✘✗ ❌✗ ⬆↑ ⬇↓ ⬅← ➡→ ➔→ ►▶ ◄◀ ↲↵ ⏎↵ 🎵♪ ♬♫ 🙂☺ 😊☺ 😀☺ 🙁☹ ⭐★";

/// The character that stands for this one's look.
pub fn alike(character: char) -> char {
    let mut parts = character.nfd();
    match (parts.next(), parts.next(), parts.next()) {
        // So Ё is Ë, and ό is ó.
        (Some(base), Some(accent), None) => compose(plain_alike(base), accent).unwrap_or(character),
        _ => plain_alike(character),
    }
}

fn plain_alike(character: char) -> char {
    let second = |pair: &str| pair.strip_prefix(character)?.chars().next();
    PAIRS.split(' ').find_map(second).unwrap_or(character)
}

/// The characters that spell one which no ROM has: katakana with their voicing marks, and units.
pub fn parts(character: char) -> Option<Vec<char>> {
    let katakana = match character {
        'ぁ'..='ゖ' => char::from_u32(u32::from(character) + ('ァ' as u32 - 'ぁ' as u32))?,
        'ァ'..='ヺ' => character,
        '゛' => '\u{3099}',
        '゜' => '\u{309A}',
        // The ohm, kelvin and ångström signs, and the squared units such as ㎡ and ㏀.
        '℃' | '℉' | 'ℓ' | '\u{2126}' | '\u{212A}' | '\u{212B}' | '㍱'..='㍺' | '㎀'..='㏟' =>
        {
            let mut parts: Vec<_> = character.nfkc().collect();
            for part in parts.iter_mut().skip(1) {
                *part = match *part {
                    '2' => '²',
                    '3' => '³',
                    other => other,
                };
            }
            return Some(parts);
        }
        _ => return None,
    };
    Some(katakana.nfd().collect::<Vec<_>>()).filter(|parts| parts[..] != [character])
}
