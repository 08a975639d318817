//! Works a screen out into character codes and the contents of the glyph slots.

use crate::{
    cell::{Cell, Drawn, Rank},
    glyph::Glyph,
    screen::Screen,
    slots::{self, Entry, StandIns},
    stored::stored_runs,
};
use lcdbridge_protocol::{Bank, Font, Position, Refusal, ScreenState, Slot};

/// How a screen came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Presented {
    /// Whether some text did not fit, and was cut.
    pub cut: bool,
    /// Characters that are shown by a stand-in, because they have no glyph or got no slot.
    pub approximated: usize,
    /// Of those, the ones that have no glyph, and are transliterated or shown as a box.
    pub transliterated: usize,
}

impl Presented {
    /// What is known before a screen is composed.
    pub(crate) fn of(screen: &Screen) -> Self {
        Self { cut: screen.is_cut, ..Self::default() }
    }

    /// Adds the stand-ins of one display's part.
    pub(crate) fn join(&mut self, part: Self) {
        self.approximated += part.approximated;
        self.transliterated += part.transliterated;
    }

    pub(crate) fn add(&mut self, stand_ins: StandIns) {
        self.approximated += stand_ins.for_slots + stand_ins.for_glyphs;
        self.transliterated += stand_ins.for_glyphs;
    }
}

/// Draws `screen` into `new`. Transparent cells take their content from `old`.
pub fn compose(
    screen: &Screen,
    old: &ScreenState,
    mut new: ScreenState,
) -> Result<(ScreenState, Presented), Refusal> {
    let geometry = &screen.geometry;
    let mut presented = Presented::of(screen);
    for &controller in geometry.controllers() {
        let (before, bank) = (&old.banks[controller as usize], &mut new.banks[controller as usize]);
        let room = before.memory.text().len();
        let (mut offsets, mut entries) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let runs = (0..geometry.rows()).flat_map(|row| stored_runs(geometry, row));
        for run in runs.filter(|run| run.controller == controller) {
            let row = run.start.row;
            for (column, offset) in (run.start.column..).zip(run.offsets) {
                let (cell, field) = match screen.cell(Position { row, column }) {
                    (Cell::Transparent, _) => {
                        (kept(before, bank, offset, screen.charset.font), None)
                    }
                    drawn => drawn,
                };
                offsets.push(offset);
                entries.push(Entry { row: row.into(), cell, field });
            }
        }
        presented.add(slots::assign(&mut entries, bank, screen.charset)?);
        for (offset, entry) in offsets.into_iter().zip(entries) {
            bank.memory.text_mut()[offset] = entry.cell.code().unwrap_or(b' ');
        }
        if screen.replaces_all() {
            bank.shift = 0;
        }
    }
    Ok((new, presented))
}

/// What the glass shows in a cell. It is kept by its code, unless the user is taking its slot.
fn kept(before: &Bank, after: &Bank, offset: usize, font: Font) -> Cell {
    let code = before.memory.text()[offset];
    let taken = Slot::shown_by(code, font)
        .filter(|&slot| after.is_reserved(slot) && !before.is_reserved(slot));
    match taken.map(|slot| Glyph::from_dots(before.memory.glyph(slot, font))) {
        Some(glyph) if !glyph.rows().is_empty() => {
            Cell::Drawn(Drawn { glyph, rank: Rank::Kept, is_in_word: false, stand_in: None })
        }
        _ => Cell::Code(code),
    }
}
