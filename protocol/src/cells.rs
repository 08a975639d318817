//! A set of cells.

use crate::{Controller, Geometry, Position, ScreenState};
use core::ops::{BitAnd, BitOr, Sub};
use serde::{Deserialize, Serialize};

/// Bytes of DDRAM in one controller.
const DDRAM: usize = 80;

/// A set of cells, visible or off-screen.
///
/// It has one bit for each byte of DDRAM: the first controller's 80 and then the second's, from
/// bit 0 of the first byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cells([u8; 2 * DDRAM / 8]);

impl Cells {
    /// No cell.
    pub const NONE: Self = Self([0; _]);
    /// Every cell.
    pub const ALL: Self = Self([0xFF; _]);

    /// Those of these positions that the geometry has.
    pub fn at(geometry: &Geometry, positions: impl IntoIterator<Item = Position>) -> Self {
        let mut cells = Self::NONE;
        for place in positions.into_iter().filter_map(|position| geometry.locate(position)) {
            cells.insert(place.controller, place.offset.into());
        }
        cells
    }

    /// The cells whose codes differ between two screens.
    pub fn differing(old: &ScreenState, new: &ScreenState) -> Self {
        let mut cells = Self::NONE;
        for controller in Controller::BOTH {
            let [old, new] = [old, new].map(|screen| &screen.banks[controller as usize].memory);
            for (offset, (old, new)) in old.text().iter().zip(new.text()).enumerate() {
                if old != new {
                    cells.insert(controller, offset);
                }
            }
        }
        cells
    }

    /// Adds the cell at a [`Location::offset`](crate::Location::offset).
    pub fn insert(&mut self, controller: Controller, offset: usize) {
        let bit = controller as usize * DDRAM + offset;
        if offset < DDRAM {
            self.0[bit / 8] |= 1 << (bit % 8);
        }
    }

    /// Whether it has the cell at a [`Location::offset`](crate::Location::offset).
    pub fn contains(&self, controller: Controller, offset: usize) -> bool {
        let bit = controller as usize * DDRAM + offset;
        offset < DDRAM && self.0[bit / 8] >> (bit % 8) & 1 == 1
    }

    /// Whether it has the cell at a position.
    pub fn contains_position(&self, geometry: &Geometry, position: Position) -> bool {
        let place = geometry.locate(position);
        place.is_some_and(|place| self.contains(place.controller, place.offset.into()))
    }

    /// Whether it has no cell.
    pub fn is_empty(&self) -> bool {
        *self == Self::NONE
    }

    fn combine(mut self, other: Self, bits: fn(u8, u8) -> u8) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own = bits(*own, other));
        self
    }
}

impl BitAnd for Cells {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.combine(other, |own, other| own & other)
    }
}

impl BitOr for Cells {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.combine(other, |own, other| own | other)
    }
}

impl Sub for Cells {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, |own, other| own & !other)
    }
}
