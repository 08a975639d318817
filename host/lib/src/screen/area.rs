//! Rectangles of cells, and places within them.

use std::ops::{Bound, Range, RangeBounds};

/// A rectangle of cells. Whatever part of it is off the screen does not count.
///
/// ```
/// use lcdbridge::Area;
///
/// assert_eq!(Area::row(1), Area::new(1..=1, ..));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Area {
    pub(super) rows: Range<usize>,
    pub(super) columns: Range<usize>,
}

/// Where text goes in a row that has room to spare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Align {
    /// At the left edge.
    #[default]
    Left,
    /// In the middle, or half a cell left of it.
    Center,
    /// At the right edge.
    Right,
}

impl Area {
    /// The whole screen.
    pub const ALL: Self = Self { rows: 0..END, columns: 0..END };

    /// The cells in these rows and columns, counted from 0.
    pub fn new(rows: impl RangeBounds<u8>, columns: impl RangeBounds<u8>) -> Self {
        Self { rows: range(&rows), columns: range(&columns) }
    }

    /// One whole row.
    pub fn row(row: u8) -> Self {
        Self::new(row..=row, ..)
    }

    pub(super) fn within(self, rows: u8, columns: u8) -> Self {
        let clip = |range: Range<usize>, end: u8| range.start..range.end.min(end.into());
        Self { rows: clip(self.rows, rows), columns: clip(self.columns, columns) }
    }
}

const END: usize = u8::MAX as usize + 1;

fn range(bounds: &impl RangeBounds<u8>) -> Range<usize> {
    let start = match bounds.start_bound() {
        Bound::Included(&first) => first.into(),
        Bound::Excluded(&before) => usize::from(before) + 1,
        Bound::Unbounded => 0,
    };
    start..match bounds.end_bound() {
        Bound::Included(&last) => usize::from(last) + 1,
        Bound::Excluded(&end) => end.into(),
        Bound::Unbounded => END,
    }
}

impl Align {
    /// The blanks before `length` cells in a row of `width`.
    pub(super) fn indent(self, length: usize, width: usize) -> usize {
        let spare = width.saturating_sub(length);
        match self {
            Self::Left => 0,
            Self::Center => spare / 2,
            Self::Right => spare,
        }
    }
}
