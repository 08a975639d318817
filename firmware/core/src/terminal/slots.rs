//! Lends glyph slots to the text port's accents, bars and big digits.
//!
//! The slots are the client's. One is borrowed only while no cell shows the client's glyph in it,
//! and that glyph goes back the moment the client prints its code. Hosts borrow slots for their
//! letters too. When the client takes such a slot, those letters move to another.

use lcdbridge_charset::{self as charset, Dots};
use lcdbridge_protocol::{Bank, Font, Rom, Slot};

/// What a cell wants to show, when that may take a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Picture {
    pub dots: Dots,
    /// The code to show if no slot is free.
    pub stand_in: u8,
    /// The column at which the horizontal bar starts that it is part of.
    pub bar: Option<u8>,
}

impl Picture {
    /// The dots that a cell shows from a slot that the user has not defined, if there are any.
    pub fn shown(bank: &Bank, offset: usize, font: Font) -> Option<Self> {
        let slot = Slot::shown_by(bank.memory.text()[offset], font)?;
        let dots = padded(bank.memory.glyph(slot, font));
        let is_letter = !bank.is_reserved(slot) && dots != Dots::default();
        is_letter.then_some(Self { dots, stand_in: b'?', bar: None })
    }
}

fn padded(rows: &[u8]) -> Dots {
    core::array::from_fn(|row| rows.get(row).copied().unwrap_or(0))
}

/// The pictures and slots of one controller.
pub struct Slots {
    /// By offset in DDRAM.
    pub pictures: [Option<Picture>; 80],
    /// The client's glyph in each slot that is borrowed.
    lent: [Option<Dots>; 8],
    /// One bit for each slot that the client has defined.
    defined: u8,
    /// The font that it defined them for.
    font: Font,
}

fn holds(bank: &Bank, slot: Slot, font: Font, dots: &Dots) -> bool {
    bank.memory.glyph(slot, font).iter().zip(dots).all(|(held, wanted)| held == wanted)
}

impl Slots {
    pub const fn new() -> Self {
        Self { pictures: [None; 80], lent: [None; 8], defined: 0, font: Font::Dots5x8 }
    }

    pub fn reset(&mut self) {
        self.pictures.fill(None);
        (self.lent, self.defined, self.font) = ([None; 8], 0, Font::Dots5x8);
    }

    pub fn define(&mut self, bank: &mut Bank, slot: Slot, font: Font, rows: &[u8]) {
        bank.memory.set_glyph(slot, font, rows);
        bank.reserved &= !(1 << slot.0);
        self.lent[usize::from(slot.0)] = None;
        (self.defined, self.font) = (self.defined | 1 << slot.0, font);
    }

    /// Whether a slot holds other dots than the client's.
    pub fn is_lent(&self, slot: Slot) -> bool {
        self.lent[usize::from(slot.0)].is_some()
    }

    /// Makes a picture of each foreign cell that shows `slot`. Returns whether there was any.
    pub fn adopt(
        &mut self,
        bank: &Bank,
        slot: Slot,
        font: Font,
        is_foreign: impl Fn(usize) -> bool,
    ) -> bool {
        let mut has_adopted = false;
        for (offset, (picture, &code)) in
            self.pictures.iter_mut().zip(bank.memory.text()).enumerate()
        {
            if picture.is_none() && Slot::shown_by(code, font) == Some(slot) && is_foreign(offset) {
                *picture = Picture::shown(bank, offset, font);
                has_adopted |= picture.is_some();
            }
        }
        has_adopted
    }

    /// Puts the client's glyph back in a slot that it is about to show.
    pub fn give_back(&mut self, bank: &mut Bank, slot: Slot, font: Font) {
        if let Some(rows) = self.lent[usize::from(slot.0)].take() {
            bank.memory.set_glyph(slot, font, &rows);
        }
    }

    /// Drops the pictures of cells that something else has taken, and keeps the client's glyph
    /// from any slot that a host has borrowed.
    pub fn follow(&mut self, old: &Bank, new: &Bank, is_taken: impl Fn(usize) -> bool) {
        for (offset, picture) in self.pictures.iter_mut().enumerate() {
            picture.take_if(|_| is_taken(offset));
        }
        for (slot, lent) in Slot::all(self.font).zip(&mut self.lent) {
            let [before, after] = [old, new].map(|bank| bank.memory.glyph(slot, self.font));
            if new.is_reserved(slot) {
                (*lent, self.defined) = (None, self.defined & !(1 << slot.0));
            } else if self.defined >> slot.0 & 1 == 1 && before != after {
                lent.get_or_insert(padded(before));
            }
        }
    }

    /// Gives each picture its code: the ROM's, a borrowed slot's, or its stand-in.
    pub fn assign(&mut self, bank: &mut Bank, font: Font, rom: Rom) {
        let full = charset::bar(5, charset::graph_height(font));
        let in_rom = |dots: &Dots| {
            if *dots == Dots::default() {
                Some(b' ')
            } else {
                charset::code(rom, '█').filter(|_| *dots == full)
            }
        };
        let plain_cells =
            self.pictures.iter().zip(bank.memory.text()).filter(|(picture, _)| picture.is_none());
        let shown = plain_cells.filter_map(|(_, &code)| Slot::shown_by(code, font));
        let lacking = (0xFF_u16 << rom.slots(font)) as u8;
        let mut taken = shown.fold(bank.reserved | lacking, |slots, slot| slots | 1 << slot.0);
        let loaded = |slots: &Self, bank: &Bank, dots: &Dots| {
            Slot::all(font).find(|&slot| {
                slots.lent[usize::from(slot.0)].is_some() && holds(bank, slot, font, dots)
            })
        };
        // Pictures that have a slot keep it, so that no cell flashes another's dots.
        for picture in self.pictures.iter().flatten() {
            taken |= loaded(self, bank, &picture.dots).map_or(0, |slot| 1 << slot.0);
        }
        for offset in 0..self.pictures.len() {
            let Some(Picture { dots, stand_in, .. }) = self.pictures[offset] else { continue };
            let mut slot =
                || loaded(self, bank, &dots).or_else(|| self.borrow(bank, font, &mut taken, &dots));
            let code = in_rom(&dots).or_else(|| slot().map(|slot| slot.code(font)));
            bank.memory.text_mut()[offset] = code.unwrap_or(stand_in);
        }
    }

    /// Loads dots into a slot that is not `taken`, and if possible one that the client never defined.
    fn borrow(&mut self, bank: &mut Bank, font: Font, taken: &mut u8, dots: &Dots) -> Option<Slot> {
        let free = Slot::all(font).rev().filter(|slot| *taken >> slot.0 & 1 == 0);
        let slot = free.min_by_key(|slot| self.defined >> slot.0 & 1)?;
        let own = bank.memory.glyph(slot, font);
        self.lent[usize::from(slot.0)].get_or_insert(padded(own));
        bank.memory.set_glyph(slot, font, dots);
        *taken |= 1 << slot.0;
        Some(slot)
    }
}
