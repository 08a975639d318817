//! Turns text into cells: the ROM's code, else a glyph, else a transliteration, else a mark.

mod alike;
mod font;
mod rom;

use crate::{
    Glyph,
    screen::{Cell, Drawn, Rank, StandIn},
};
use lcdbridge_protocol::{Font, Rom};
use std::{collections::HashMap, ops::Range};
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
    pub fn shape(self, text: &str, cells: &mut Vec<Cell>) {
        // Where each character's cells were first put. Working them out takes microseconds.
        let mut seen = HashMap::<&str, Range<usize>>::new();
        for cluster in text.graphemes(true) {
            match cluster {
                " " => cells.push(Cell::Space),
                "\t" => cells.resize((cells.len() / TAB_STOP + 1) * TAB_STOP, Cell::Space),
                _ if let Some(earlier) = seen.get(cluster) => {
                    cells.extend_from_within(earlier.clone())
                }
                _ => {
                    let start = cells.len();
                    self.shape_cluster(cluster, cells);
                    seen.insert(cluster, start..cells.len());
                }
            }
        }
    }

    /// Dot rows that a graph may fill. The tall font keeps its last for the cursor.
    pub fn graph_height(self) -> usize {
        self.font.height().min(10).into()
    }

    /// The cell that shows these dots, without a slot if they are blank or the ROM's full block.
    pub fn drawn(self, glyph: Glyph, rank: Rank, stand_in: &[u8]) -> Cell {
        let is_full = glyph == Glyph::from_fn(self.graph_height(), |_| 0x1F);
        match rom::code(self.rom, '█') {
            _ if glyph.rows().is_empty() => Cell::Code(b' '),
            Some(code) if is_full => Cell::Code(code),
            _ => Cell::Drawn(Drawn { glyph, rank, stand_in: Some(StandIn::new(stand_in)) }),
        }
    }

    /// What can be shown in place of dots that are on the glass already.
    pub fn stand_in_for(self, glyph: Glyph) -> StandIn {
        let codes = font::character(self.rom, glyph).map(|known| self.spell(&known.to_string()));
        StandIn::new(codes.as_deref().unwrap_or(b"*"))
    }

    fn shape_cluster(self, cluster: &str, cells: &mut Vec<Cell>) {
        // Half-width kana and full-width ASCII are only other spellings. Others, like ², are not.
        let has_width_form = cluster.contains(|each| matches!(each, '\u{FF00}'..='\u{FFEF}'));
        let normal: String =
            if has_width_form { cluster.nfkc().collect() } else { cluster.nfc().collect() };
        let Some(first) = normal.chars().find(|&each| is_visible(each)) else { return };
        let parts = alike::kana(first).unwrap_or_else(|| vec![first]);
        match parts.into_iter().map(|part| self.own_cell(part)).collect::<Option<Vec<_>>>() {
            Some(own) => cells.extend(own),
            None => match &self.spell(&normal)[..] {
                [] => cells.extend(self.own_cell(char::REPLACEMENT_CHARACTER)),
                codes => cells.extend(codes.iter().map(|&code| Cell::Code(code))),
            },
        }
    }

    /// The cell that shows the character itself, from the ROM or the built-in font.
    fn own_cell(self, character: char) -> Option<Cell> {
        // Not a place to wrap at: most other spaces are no-break spaces.
        let space = character.is_whitespace().then_some(b' ');
        if let Some(code) = rom::code(self.rom, character).or(space) {
            return Some(Cell::Code(code));
        }
        let rank = if character == char::REPLACEMENT_CHARACTER { Rank::Mark } else { Rank::Letter };
        Some(self.drawn(font::glyph(self, character)?, rank, &self.spell(&character.to_string())))
    }

    /// A transliteration in the ROM's codes, or none.
    fn spell(self, text: &str) -> Vec<u8> {
        let ascii = alike::stand_in(text).map_or_else(|| any_ascii::any_ascii(text), Into::into);
        // Emoji are spelt :like_this:, which would push the rest of a row off the glass.
        if ascii.len() > 2 && ascii.starts_with(':') && ascii.ends_with(':') {
            return Vec::new();
        }
        let code = |each: char| {
            let other = || alike::stand_in(&each.to_string())?.bytes().next();
            rom::code(self.rom, each).or_else(other)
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
    let mut printed = Printed(String::new());
    vte::Parser::new().advance(&mut printed, line.as_bytes());
    printed.0
}

/// The character that a code looks like. `dots` matter only if the code shows a glyph.
pub fn character(rom: Rom, code: u8, dots: &[u8]) -> char {
    match code {
        ..0x10 => font::character(rom, Glyph::from_dots(dots)),
        _ => rom::character(rom, code),
    }
    .unwrap_or(PICTURE)
}
