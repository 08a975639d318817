//! Whose Han characters a text has.

use encoding_rs::{Encoding, GBK, SHIFT_JIS};

/// How Han characters are shown. No module has them, and their readings differ by language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// As Japanese if the text has kana, or only common kanji of which some are no simplified
    /// Chinese. Otherwise as Chinese.
    #[default]
    Detect,
    /// In pinyin.
    Chinese,
    /// As boxes, since a kanji's reading cannot be told from the character.
    Japanese,
}

pub fn is_han(character: char) -> bool {
    matches!(character, '々' | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{3FFFF}')
}

fn code(encoding: &'static Encoding, character: char) -> Option<[u8; 2]> {
    encoding.encode(character.encode_utf8(&mut [0; 4])).0[..].try_into().ok()
}

impl Language {
    /// What a text is taken for, or `None` if it has no Han characters.
    pub fn of(self, text: &str) -> Option<Self> {
        // More would not change the answer, and each look-up is slow.
        let han = || text.chars().filter(|&each| is_han(each)).take(64);
        han().next()?;
        let has_kana = || text.contains(|each| matches!(each, 'ぁ'..='ヺ' | 'ｦ'..='ﾝ' | '々'));
        let is_common_kanji = |each| code(SHIFT_JIS, each).is_some_and(|code| code <= [0x98, 0x72]);
        let is_simplified =
            |each| code(GBK, each).is_some_and(|[lead, trail]| lead >= 0xB0 && trail >= 0xA1);
        Some(match self {
            Self::Detect
                if has_kana() || han().all(is_common_kanji) && !han().all(is_simplified) =>
            {
                Self::Japanese
            }
            Self::Detect => Self::Chinese,
            named => named,
        })
    }
}
