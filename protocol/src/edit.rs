//! Changes to the wanted screen. Both ends apply them with the same code, so the host's copy of
//! the screen cannot drift from the bridge's.

use crate::{Bank, Cells, Controller, Cursor, Geometry, Position, Refusal, ScreenState, Slot};
use serde::{Deserialize, Serialize, Serializer};

/// One change to the wanted screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Edit<'a> {
    /// Fills all DDRAM with spaces and undoes the shift. Glyphs and the cursor stay.
    Clear,
    /// Puts character codes in one row. They may run on into its off-screen memory.
    Text {
        /// The first cell.
        position: Position,
        /// One code for each cell.
        #[serde(serialize_with = "as_bytes")]
        codes: &'a [u8],
    },
    /// Defines a glyph.
    Glyph {
        /// Whose CGRAM takes it.
        controller: Controller,
        /// Where it goes.
        slot: Slot,
        /// Whether the user defined it; see [`Bank::reserved`].
        reserved: bool,
        /// Dot rows from the top, with the leftmost dot in bit 4.
        #[serde(serialize_with = "as_bytes")]
        rows: &'a [u8],
    },
    /// Moves the cursor and sets its look.
    Cursor(Cursor),
    /// Sets one controller's display shift.
    Shift {
        /// The controller.
        controller: Controller,
        /// Cells to the left of the unshifted position, less than the length of a line.
        cells: u8,
    },
    /// Switches the display off (`true`) or on.
    Hide(bool),
    /// Has the bridge replace an area that is not drawn again in time. It came with version 2.
    Expire(#[serde(borrow)] Expiry<'a>),
    /// Names the cells that this draw writes, whether it changes them or not, and so takes them
    /// from whoever wrote them before. It came with version 3.
    Written {
        /// The cells. An [`Edit::Expire`] in the same draw covers only these.
        cells: Cells,
        /// Whether a change wakes the backlight. A clock's ticking is no news.
        is_news: bool,
    },
}

/// When an area goes stale, and what it then shows. Cells that others draw on meanwhile are spared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expiry<'a> {
    /// The top left cell.
    pub first: Position,
    /// The bottom right cell.
    pub last: Position,
    /// The time from this draw.
    pub millis: u32,
    /// Rows of the ROM's codes, with 0x0A between them.
    #[serde(serialize_with = "as_bytes")]
    pub codes: &'a [u8],
}

impl Expiry<'_> {
    /// The most bytes in [`Self::codes`].
    pub const LONGEST: usize = 64;
}

/// A list of [`Edit`]s, encoded one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edits<'a>(#[serde(serialize_with = "as_bytes")] &'a [u8]);

impl<'a> Edits<'a> {
    /// Encodes `edits` in `buffer`, if they fit.
    pub fn encode(edits: &[Edit<'_>], buffer: &'a mut [u8]) -> Option<Self> {
        let mut length = 0;
        for edit in edits {
            length += postcard::to_slice(edit, &mut buffer[length..]).ok()?.len();
        }
        Some(Self(&buffer[..length]))
    }
}

impl<'a> Iterator for Edits<'a> {
    type Item = Result<Edit<'a>, Refusal>;

    fn next(&mut self) -> Option<Self::Item> {
        let bytes = core::mem::take(&mut self.0);
        if bytes.is_empty() {
            return None;
        }
        Some(postcard::take_from_bytes(bytes).map_err(|_| Refusal::Malformed).map(
            |(edit, rest)| {
                self.0 = rest;
                edit
            },
        ))
    }
}

impl ScreenState {
    /// Applies one edit. After a refusal, part of a [`Edit::Text`] may have been applied.
    pub fn apply(&mut self, geometry: &Geometry, edit: Edit<'_>) -> Result<(), Refusal> {
        match edit {
            Edit::Clear => {
                for bank in &mut self.banks {
                    bank.memory.text_mut().fill(b' ');
                    bank.shift = 0;
                }
            }
            Edit::Text { position, codes } => self.put(geometry, position, codes)?,
            Edit::Glyph { controller, slot, reserved, rows } => {
                let font = geometry.font();
                if slot.0 >= font.slots() {
                    return Err(Refusal::Slot { slot, slots: font.slots() });
                }
                if rows.len() > font.height().into() {
                    return Err(Refusal::GlyphHeight { most: font.height() });
                }
                let bank = self.bank(geometry, controller)?;
                bank.memory.set_glyph(slot, font, rows);
                bank.reserved = bank.reserved & !(1 << slot.0) | u8::from(reserved) << slot.0;
            }
            Edit::Cursor(cursor) => {
                let position = cursor.position;
                geometry.locate(position).ok_or_else(|| Refusal::outside(geometry, position))?;
                self.cursor = cursor;
            }
            Edit::Shift { controller, cells } => {
                let length = geometry.lines().length();
                if cells >= length {
                    return Err(Refusal::Shift { cells, length });
                }
                self.bank(geometry, controller)?.shift = cells;
            }
            Edit::Hide(hidden) => self.hidden = hidden,
            Edit::Written { .. } => {}
            Edit::Expire(Expiry { first, last, codes, .. }) => {
                if codes.len() > Expiry::LONGEST {
                    return Err(Refusal::TooLong { most: Expiry::LONGEST as u16 });
                }
                for corner in [first, last] {
                    geometry.locate(corner).ok_or_else(|| Refusal::outside(geometry, corner))?;
                }
            }
        }
        Ok(())
    }

    fn bank(&mut self, geometry: &Geometry, controller: Controller) -> Result<&mut Bank, Refusal> {
        match geometry.controllers().contains(&controller) {
            true => Ok(&mut self.banks[controller as usize]),
            false => Err(Refusal::NoSecondController),
        }
    }

    fn put(
        &mut self,
        geometry: &Geometry,
        mut at: Position,
        mut codes: &[u8],
    ) -> Result<(), Refusal> {
        loop {
            let place = geometry.locate(at).ok_or_else(|| Refusal::outside(geometry, at))?;
            let (here, rest) = codes.split_at(codes.len().min(place.room.into()));
            let text = self.banks[place.controller as usize].memory.text_mut();
            let cells =
                text.get_mut(usize::from(place.offset)..usize::from(place.offset) + here.len());
            cells.ok_or(Refusal::Malformed)?.copy_from_slice(here);
            if rest.is_empty() {
                return Ok(());
            }
            codes = rest;
            at.column = at.column.saturating_add(place.room);
        }
    }
}

/// Writes a slice in one piece. The wire form is the same as element by element.
pub(crate) fn as_bytes<S: Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}
