//! Turns text into cells: the ROM's code, else a glyph, else a transliteration, else a mark.

mod language;
mod letters;

pub use language::Language;
pub use letters::Letter;

use crate::{
    cell::{Cell, Drawn, Rank, StandIn},
    glyph::Glyph,
};
use lcdbridge_charset::{self as charset, symbol_in_ascii};
use lcdbridge_protocol::{Font, Rom};
use std::{collections::HashMap, ops::Range, sync::LazyLock};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthChar;

/// Columns from one tab stop to the next.
const TAB_STOP: usize = 4;
/// Stands for a glyph that is no known character.
const PICTURE: char = '▒';

/// What a module can show by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset {
    pub rom: Rom,
    pub font: Font,
}

impl Charset {
    /// Appends the cells for plain text of one line.
    pub fn shape(self, text: &str, language: Language, cells: &mut Vec<Cell>) {
        let start = cells.len();
        cells.extend(text.bytes().map_while(|byte| self.ascii_cell(byte)));
        if cells.len() - start < text.len() {
            cells.truncate(start);
            self.shape_clusters(text, language, cells);
        }
    }

    /// The cell for an ASCII character that the ROM has. Most lines have nothing else.
    fn ascii_cell(self, byte: u8) -> Option<Cell> {
        match byte {
            b' ' => Some(Cell::Space),
            // Nearly all are at their own codes, which saves a search.
            b'!'..=b'~' if charset::character(self.rom, byte) == Some(byte.into()) => {
                Some(Cell::Code(byte))
            }
            b'!'..=b'~' => charset::code(self.rom, byte.into()).map(Cell::Code),
            _ => None,
        }
    }

    fn shape_clusters(self, text: &str, language: Language, cells: &mut Vec<Cell>) {
        // Where each character's cells were first put. Working them out takes microseconds.
        let mut seen = HashMap::<&str, Range<usize>>::new();
        for cluster in text.graphemes(true) {
            if self.runs_into(cells.last(), cluster) {
                cells.push(Cell::Code(b' '));
            }
            match cluster {
                " " => cells.push(Cell::Space),
                "\t" => cells.resize((cells.len() / TAB_STOP + 1) * TAB_STOP, Cell::Space),
                _ if let Some(cell) = self.after_digit(cluster, cells.last()) => cells.push(cell),
                _ if let Some(earlier) = seen.get(cluster) => {
                    cells.extend_from_within(earlier.clone())
                }
                _ => {
                    let start = cells.len();
                    self.shape_cluster(cluster, language, cluster.len() == text.len(), cells);
                    seen.insert(cluster, start..cells.len());
                }
            }
        }
    }

    /// How many glyphs one controller can show.
    pub fn slots(self) -> u8 {
        self.rom.slots(self.font)
    }

    /// Dot rows that a graph may fill. The tall font keeps its last for the cursor.
    pub fn graph_height(self) -> usize {
        charset::graph_height(self.font)
    }

    /// The cell that shows these dots, without a slot if they are blank or the ROM's full block.
    pub fn drawn(self, glyph: Glyph, rank: Rank, stand_in: &[u8]) -> Cell {
        let is_full = glyph == Glyph::from_fn(self.graph_height(), |_| 0x1F);
        match charset::code(self.rom, '█') {
            _ if glyph.rows().is_empty() => Cell::Code(b' '),
            Some(code) if is_full => Cell::Code(code),
            _ => Cell::Drawn(Drawn {
                glyph,
                rank,
                is_in_word: false,
                stand_in: Some(StandIn::new(stand_in)),
            }),
        }
    }

    /// What can be shown in place of dots that are on the glass already.
    pub fn stand_in_for(self, glyph: Glyph) -> StandIn {
        let codes = character_of(self.rom, glyph).map(|known| self.spell(&known.to_string()));
        StandIn::new(codes.as_deref().unwrap_or(b"*"))
    }

    /// Appends the cells for one character with its accents. `is_alone` says that it is all of the text.
    fn shape_cluster(
        self,
        cluster: &str,
        language: Language,
        is_alone: bool,
        cells: &mut Vec<Cell>,
    ) {
        // Half-width kana and full-width ASCII are only other spellings. Others, like ², are not.
        let has_width_form = cluster.contains(|each| matches!(each, '\u{FF00}'..='\u{FFEF}'));
        let normal: String =
            if has_width_form { cluster.nfkc().collect() } else { cluster.nfc().collect() };
        let Some(first) = normal.chars().find(|&each| is_visible(each)) else { return };
        let mut buffer = [0; 4];
        let parts = charset::parts(first).unwrap_or(first.encode_utf8(&mut buffer));
        if let Some(own) = parts.chars().map(|part| self.own_cell(part)).collect::<Option<Vec<_>>>()
        {
            return cells.extend(own);
        }
        let is_kanji = language == Language::Japanese && language::is_han(first);
        match &self.spell(&normal)[..] {
            // A silent letter, such as the Arabic alef.
            [] if first.is_alphabetic() && !is_alone && !language::is_han(first) => {}
            codes if codes.is_empty() || is_kanji => cells.extend(self.mark_for(first)),
            codes => cells.extend(codes.iter().enumerate().map(|(index, &code)| Cell::Spelt {
                code,
                is_first: index == 0,
                of: first,
                is_in_word: is_greek_or_cyrillic(first),
            })),
        }
    }

    /// The box that shows a character which has neither a glyph nor a spelling.
    fn mark_for(self, character: char) -> Option<Cell> {
        let mut cell = self.own_cell(char::REPLACEMENT_CHARACTER)?;
        if let Cell::Drawn(Drawn { stand_in: Some(stand_in), .. }) = &mut cell {
            stand_in.of = Some(character);
        }
        Some(cell)
    }

    /// Whether a number that has no glyph would run into the digit before it: 1⅓ as 11/3.
    fn runs_into(self, before: Option<&Cell>, cluster: &str) -> bool {
        let is_spelt_number = |first: char| {
            // Fractions and Roman numerals; numbers in circles; and the dingbats' ones.
            matches!(first, '⅐'..='↉' | '①'..='⒛' | '⓪'..='⓿' | '❶'..='➓')
                && self.own_cell(first).is_none()
        };
        matches!(before, Some(Cell::Code(b'0'..=b'9') | Cell::Spelt { code: b'0'..=b'9', .. }))
            && cluster.starts_with(is_spelt_number)
    }

    /// A power or a fraction whose plain stand-in would run into the number before it: 10² as 102.
    fn after_digit(self, cluster: &str, before: Option<&Cell>) -> Option<Cell> {
        let Some(Cell::Code(b'0'..=b'9')) = before else { return None };
        let character = cluster.parse().ok()?;
        let joint = match character {
            '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁺' | '⁻' => b'^',
            '₀'..='₉' => b'_',
            '¼'..='¾' => b' ',
            _ => return None,
        };
        let Cell::Drawn(drawn) = self.own_cell(character)? else { return None };
        let stand_in = StandIn::of(character, &[&[joint], &self.spell(cluster)[..]].concat());
        Some(Cell::Drawn(Drawn { stand_in: Some(stand_in), ..drawn }))
    }

    /// The cell that shows the character itself, from the ROM or the built-in font.
    fn own_cell(self, character: char) -> Option<Cell> {
        let spelling = || self.spell(character.encode_utf8(&mut [0; 4]));
        // Not a place to wrap at: most other spaces are no-break spaces.
        match charset::code(self.rom, character).or(character.is_whitespace().then_some(b' ')) {
            Some(code) if is_greek_or_cyrillic(character) => {
                // It is spelt only with the rest of its word, where μ and Ω are no units.
                let spelling = self.spell(any_ascii::any_ascii_char(character));
                return Some(Cell::Letter(code, StandIn::of(character, &spelling)));
            }
            Some(code) => return Some(Cell::Code(code)),
            None => {}
        }
        Some(Cell::Drawn(Drawn {
            glyph: Glyph::from_dots(&charset::glyph(self.rom, self.font, character)?),
            rank: match character {
                char::REPLACEMENT_CHARACTER => Rank::Mark,
                _ => Rank::Letter,
            },
            is_in_word: is_greek_or_cyrillic(character) || matches!(character, '\u{3099}'..='ー'),
            stand_in: Some(StandIn::of(character, &spelling())),
        }))
    }

    /// A transliteration in the ROM's codes, or none.
    fn spell(self, text: &str) -> Vec<u8> {
        let ascii = symbol_in_ascii(text).map_or_else(|| any_ascii::any_ascii(text), Into::into);
        // Emoji are spelt :like_this:, which would push the rest of a row off the glass.
        if ascii.len() > 2 && ascii.starts_with(':') && ascii.ends_with(':') {
            return Vec::new();
        }
        let code = |each: char| {
            let other = || symbol_in_ascii(&each.to_string())?.bytes().next();
            charset::code(self.rom, each).or_else(other)
        };
        ascii.chars().filter_map(code).collect()
    }
}

/// False for controls, joiners, direction marks and accents with nothing under them.
fn is_visible(character: char) -> bool {
    let is_voicing_mark = matches!(character, '\u{3099}' | '\u{309A}');
    is_voicing_mark || character.width().is_some_and(|width| width > 0)
}

/// The lines of a text, whatever ends them. A last line end starts no new line.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// One line without its ANSI escape sequences, and without controls other than tab.
pub fn plain(line: &str) -> String {
    struct Printed(String);
    impl vte::Perform for Printed {
        fn print(&mut self, character: char) {
            self.0.extend((!character.is_control()).then_some(character));
        }
        fn execute(&mut self, control: u8) {
            self.0.extend((control == b'\t').then_some('\t'));
        }
    }
    if !line.contains(char::is_control) {
        return line.into();
    }
    let mut printed = Printed(String::new());
    vte::Parser::new().advance(&mut printed, line.as_bytes());
    printed.0
}

/// The character that a code looks like. `dots` matter only if the code shows a glyph.
pub fn character(rom: Rom, code: u8, dots: &[u8]) -> char {
    match code {
        ..0x10 => character_of(rom, Glyph::from_dots(dots)),
        _ => charset::character(rom, code),
    }
    .unwrap_or(PICTURE)
}

fn is_greek_or_cyrillic(character: char) -> bool {
    matches!(character, 'Ά'..='ԯ') && character.is_alphabetic()
}

/// The character whose built-in glyph this is.
fn character_of(rom: Rom, dots: Glyph) -> Option<char> {
    fn index(rom: Rom) -> HashMap<Glyph, char> {
        let mut index = HashMap::from([(Glyph::default(), ' ')]);
        for font in [Font::Dots5x8, Font::Dots5x10] {
            for (character, known_as) in charset::repertoire() {
                if let Some(dots) = charset::glyph(rom, font, character) {
                    index.entry(Glyph::from_dots(&dots)).or_insert(known_as);
                }
            }
        }
        index
    }
    // Letters sit one row lower on A02.
    static HIGH: LazyLock<HashMap<Glyph, char>> = LazyLock::new(|| index(Rom::A00));
    static LOW: LazyLock<HashMap<Glyph, char>> = LazyLock::new(|| index(Rom::A02));
    if rom == Rom::A02 { &LOW } else { &HIGH }.get(&dots).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_way_for_ascii_gives_the_same_cells() {
        for rom in [Rom::A00, Rom::A02, Rom::Cyrillic, Rom::St7032] {
            let charset = Charset { rom, font: Font::Dots5x8 };
            for character in ('\0'..='\u{7F}').chain(['é', '\u{301}', '²']) {
                let text = format!("1{character} a{character}");
                let (mut short, mut long) = (vec![Cell::Space], vec![Cell::Space]);
                charset.shape(&text, Language::Detect, &mut short);
                charset.shape_clusters(&text, Language::Detect, &mut long);
                assert_eq!(short, long, "{text:?} on {rom:?}");
            }
        }
    }
}
