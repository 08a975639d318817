//! The wanted screen: what a bridge keeps on the glass.

use crate::{Font, Geometry, Position};
use core::ops::Range;
use serde::{Deserialize, Serialize};

/// A place for one glyph in CGRAM: 0 to 7, or 0 to 3 with the 5x10 font.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slot(pub u8);

impl Slot {
    /// Every slot of one controller.
    pub fn all(font: Font) -> impl DoubleEndedIterator<Item = Self> {
        (0..font.slots()).map(Self)
    }

    /// The slot that a character code shows, unless the code is in the ROM.
    pub const fn shown_by(code: u8, font: Font) -> Option<Self> {
        match (code, font) {
            (0x10.., _) => None,
            (_, Font::Dots5x8) => Some(Self(code & 7)),
            (_, Font::Dots5x10) => Some(Self((code & 7) >> 1)),
        }
    }

    /// The character code that shows this slot. The 5x10 font ignores bit 0 of a code.
    pub const fn code(self, font: Font) -> u8 {
        match font {
            Font::Dots5x8 => self.0 & 7,
            Font::Dots5x10 => (self.0 & 3) << 1,
        }
    }

    /// The CGRAM addresses of the dot rows that the glass shows.
    pub const fn addresses(self, font: Font) -> Range<usize> {
        let start = self.code(font) as usize * 8;
        start..start + font.height() as usize
    }
}

/// One controller's RAM: 64 bytes of CGRAM, then 80 of DDRAM in address order.
// Nested because serde stops at arrays of 32; on the wire it is 144 plain bytes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
// Aligned, so that a Cortex-M0+ copies it by words.
#[repr(align(4))]
pub struct Memory([[u8; 16]; 9]);

impl Memory {
    /// Where CGRAM lies in [`Self::bytes`].
    pub const GLYPHS: Range<usize> = 0..64;
    /// Where DDRAM lies in [`Self::bytes`].
    pub const TEXT: Range<usize> = 64..144;

    /// Where each of DDRAM's lines lies in [`Self::bytes`], in two-line mode.
    pub const LINES: [Range<usize>; 2] = [64..104, 104..144];

    /// All 144 bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.0.as_flattened()
    }

    /// All 144 bytes.
    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.0.as_flattened_mut()
    }

    /// DDRAM, indexed by [`Location::offset`](crate::Location::offset).
    pub fn text(&self) -> &[u8] {
        &self.bytes()[Self::TEXT]
    }

    /// DDRAM, indexed by [`Location::offset`](crate::Location::offset).
    pub fn text_mut(&mut self) -> &mut [u8] {
        &mut self.bytes_mut()[Self::TEXT]
    }

    /// The dot rows in a slot.
    pub fn glyph(&self, slot: Slot, font: Font) -> &[u8] {
        &self.bytes()[slot.addresses(font)]
    }

    /// Whether any cell, visible or not, holds a code that shows `slot`.
    pub fn shows(&self, slot: Slot, font: Font) -> bool {
        self.text().iter().any(|&code| Slot::shown_by(code, font) == Some(slot))
    }

    /// Fills a slot from the top. Missing rows are blank, and only five bits of each are kept.
    pub fn set_glyph(&mut self, slot: Slot, font: Font, rows: &[u8]) {
        for (index, row) in self.bytes_mut()[slot.addresses(font)].iter_mut().enumerate() {
            *row = rows.get(index).map_or(0, |dots| dots & 0x1F);
        }
    }
}

impl Default for Memory {
    /// Empty glyphs and spaces.
    fn default() -> Self {
        let mut memory = Self([[0; 16]; 9]);
        memory.text_mut().fill(b' ');
        memory
    }
}

/// One controller's part of the screen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bank {
    /// Glyphs and character codes.
    pub memory: Memory,
    /// Bit `n` is set when the user defined slot `n`, so that hosts leave it out of automatic use.
    pub reserved: u8,
    /// Cells by which the display is shifted to the left.
    pub shift: u8,
}

impl Bank {
    /// Whether the user defined `slot`.
    pub fn is_reserved(&self, slot: Slot) -> bool {
        self.reserved & (1 << (slot.0 & 7)) != 0
    }
}

/// How the cursor looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum CursorStyle {
    /// No cursor.
    #[default]
    Hidden,
    /// A steady line under the cell.
    Underline,
    /// A blinking block.
    Blink,
    /// The line and the block.
    Both,
}

/// The cursor's place and look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    /// The cell that it marks.
    pub position: Position,
    /// Its look.
    pub style: CursorStyle,
}

/// Everything that the glass should show.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScreenState {
    /// Each controller's part, indexed by [`Controller`](crate::Controller).
    pub banks: [Bank; 2],
    /// The one cursor.
    pub cursor: Cursor,
    /// Whether the display is switched off. Its memory is kept.
    pub hidden: bool,
}

impl ScreenState {
    /// Puts a character code in a cell, if the geometry has that cell.
    pub fn set_code(&mut self, geometry: &Geometry, cell: Position, code: u8) {
        if let Some(place) = geometry.locate(cell) {
            self.banks[place.controller as usize].memory.text_mut()[usize::from(place.offset)] =
                code;
        }
    }

    /// The character code in a cell, visible or off-screen.
    pub fn code(&self, geometry: &Geometry, cell: Position) -> Option<u8> {
        let place = geometry.locate(cell)?;
        self.banks[place.controller as usize].memory.text().get(usize::from(place.offset)).copied()
    }
}
