//! Tells what becomes of the characters that a module's ROM lacks.

use crate::{
    cell::{Cell, Rank},
    screen::Screen,
    slots::{self, Entry},
};
use lcdbridge_charset as charset;
use lcdbridge_protocol::Position;

/// A character that is not simply shown from the ROM.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Letter {
    /// It is drawn in a slot.
    InSlot(char),
    /// It, or another letter of its word, got no slot. It is spelt so, as far as its row has room.
    WithoutSlot(char, String),
    /// The font lacks it. It is spelt so, or with no spelling shown as a box.
    WithoutGlyph(char, String),
}

impl Screen {
    /// What becomes of its characters on a glass whose slots are all free, in reading order.
    ///
    /// Each outcome is listed once. Characters that the ROM shows are left out.
    pub fn letters(&self) -> Vec<Letter> {
        let mut letters = Vec::new();
        for letter in self.parts().iter().flatten().flat_map(|part| part.letters_of_display()) {
            if !letters.contains(&letter) {
                letters.push(letter);
            }
        }
        letters
    }

    fn letters_of_display(&self) -> Vec<Letter> {
        let geometry = &self.geometry;
        let row = |row| (0..geometry.columns()).map(move |column| Position { row, column });
        let mut letters = Vec::new();
        for &controller in geometry.controllers() {
            let entry = |position: Position| {
                geometry.locate(position).filter(|place| place.controller == controller)?;
                let (cell, field) = self.cell(position);
                Some(Entry { row: position.row.into(), cell, field })
            };
            let entries = (0..geometry.rows()).flat_map(row).filter_map(entry).collect();
            letters.extend(self.letters_among(entries));
        }
        letters
    }

    /// The same for the cells of one controller.
    fn letters_among(&self, mut entries: Vec<Entry>) -> Vec<Letter> {
        let chosen = slots::choose(&mut entries, &[], self.charset.slots().into());
        let character = |&code: &u8| charset::character(self.charset.rom, code);
        let mut letters = Vec::new();
        for entry in entries {
            let (stand_in, is_mark, has_slot) = match entry.cell {
                Cell::Replaced(stand_in) => (Some(stand_in), false, false),
                Cell::Drawn(drawn) => {
                    let has_slot = chosen.iter().any(|other| other.glyph == drawn.glyph);
                    (drawn.stand_in, drawn.rank == Rank::Mark, has_slot)
                }
                Cell::Spelt { code, is_first, of, .. } => {
                    if is_first {
                        letters.push(Letter::WithoutGlyph(of, String::new()));
                    }
                    if let Some(Letter::WithoutGlyph(_, spelling)) = letters.last_mut() {
                        spelling.extend(character(&code));
                    }
                    continue;
                }
                _ => continue,
            };
            let Some((stand_in, of)) = stand_in.and_then(|each| Some((each, each.of?))) else {
                continue;
            };
            let spelling = stand_in.codes().iter().filter_map(character).collect();
            letters.push(match (is_mark, has_slot) {
                (true, true) => Letter::WithoutGlyph(of, String::new()),
                (true, false) => Letter::WithoutGlyph(of, spelling),
                (false, true) => Letter::InSlot(of),
                (false, false) => Letter::WithoutSlot(of, spelling),
            });
        }
        letters
    }
}
