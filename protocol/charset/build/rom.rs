//! What each character ROM holds. The charts are pictures, so the code points are readings of them.

use super::alike::alike;
use std::collections::BTreeMap;
use unicode_normalization::UnicodeNormalization;

/// Runs of characters by their first code, laid over ASCII. A space is a code with no character.
type Chart = &'static [(u8, &'static str)];

/// HD44780U datasheet, table 4.
const A00: Chart = &[
    (0x5C, "¥"),
    (0x7E, "→←"),
    (0xA1, "｡｢｣､･ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞ°"),
    (0xE0, "αäßεµσρ √   ¢£ñö"),
    (0xF0, "  θ∞ΩüΣπ  千万円÷ █"),
];
/// Characters that pass for those at these codes.
const A00_ALSO: &[(char, u8)] = &[('β', 0xE2), ('·', 0xA5), ('\u{309A}', 0xDF)];

/// The same table's second chart. D8 and F8, the Latin-1 places of Ø and ø, are drawn as phi.
const A02: Chart = &[
    (0x10, "▶◀“”⏫⏬●↵↑↓→←≤≥▲▼"),
    (0x7F, "⌂"),
    (0x80, "БДЖЗИЙЛПУЦЧШЩЪЫЭ"),
    (0x90, "α♪ГπΣσ♫τ🔔ΘΩδ∞♥ε∩"),
    (0xA0, "⏸¡¢£¤¥¦§ƒ©ª«ЮЯ®‘"),
    (0xB0, "°±²³₧µ¶·ω¹º»¼½¾¿"),
    (0xC0, "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ"),
    (0xD0, "ÐÑÒÓÔÕÖ×ФÙÚÛÜÝÞß"),
    (0xE0, "àáâãäåæçèéêëìíîï"),
    (0xF0, "ðñòóôõö÷φùúûüýþÿ"),
];

/// The Sunplus SPLC780C-02 chart.
const CYRILLIC: Chart = &[
    (0x5C, "¢"),
    (0x7B, "   ↵"),
    (0xA0, "БГЁЖЗИЙЛПУФЧШЪЫЭ"),
    (0xB0, "ЮЯбвгёжзийклмнпт"),
    (0xC0, "чшъыьэюя«»„”№¿ƒ£"),
    (0xD9, "↑↓    ·"),
    (0xE0, "ДЦЩдфцщ´¨ éçĳ🔔 ○"),
    (0xF0, "¼⅓½¾         §¶█"),
];

/// The Sitronix ST7032-0D chart. Codes below 0x10 depend on the module, so they are left out.
const ST7032: Chart = &[
    (0x10, "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα"),
    (0x5C, "¥"),
    (0x7E, "→←"),
    (0x80, "ÇüéâäàåçêëèïîìÄÅ"),
    (0x90, "ÉæÆôöòûùÿÖÜñÑªº¿"),
    (0xA1, "｡｢｣､･ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞ°"),
    (0xE0, "áíóú¢£ ₧ƒ¡ÃãÕõØø"),
    (0xF0, "˙¨ ˋ´½¼×÷≤≥«»≠√‾"),
];
const ST7032_ALSO: &[(char, u8)] = &[('·', 0xA5), ('\u{309A}', 0xDF)];

pub struct Table {
    pub characters: [Option<char>; 256],
    codes: BTreeMap<char, u8>,
}

impl Table {
    /// The code for a character, or for one that looks the same.
    pub fn code(&self, character: char) -> Option<u8> {
        self.codes.get(&character).or_else(|| self.codes.get(&alike(character))).copied()
    }

    fn new(chart: Chart, also: &[(char, u8)]) -> Self {
        let mut characters = [None; 256];
        let ascii = (b' '..=b'~').map(|code| (code, Some(char::from(code))));
        let charted = chart.iter().flat_map(|&(first, run)| {
            (first..=u8::MAX).zip(run.chars().map(|each| (each != ' ').then_some(each)))
        });
        ascii.chain(charted).for_each(|(code, each)| characters[usize::from(code)] = each);

        let own = (0..=u8::MAX).filter_map(|code| Some((characters[usize::from(code)]?, code)));
        let mut codes: BTreeMap<_, _> = own.chain(also.iter().copied()).collect();
        for (character, code) in codes.clone() {
            let is_half_width = ('｡'..='ﾟ').contains(&character);
            let other =
                if is_half_width { character.nfkc().next() } else { Some(alike(character)) };
            codes.entry(other.unwrap_or(character)).or_insert(code);
        }
        Self { characters, codes }
    }
}

/// The tables of A00, A02, the Cyrillic ROM and the ST7032's.
pub fn tables() -> [Table; 4] {
    [(A00, A00_ALSO), (A02, &[]), (CYRILLIC, &[]), (ST7032, ST7032_ALSO)]
        .map(|(chart, also)| Table::new(chart, also))
}
