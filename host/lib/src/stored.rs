//! Where the cells of a row lie in the controllers' memory.

use lcdbridge_protocol::{Controller, Geometry, Position, ScreenState};
use std::ops::Range;

/// Cells that follow one another both in a row and in one controller's memory.
pub struct StoredRun {
    pub start: Position,
    pub controller: Controller,
    pub offsets: Range<usize>,
}

/// The runs of a row from left to right, with the memory beyond its visible end.
pub fn stored_runs(geometry: &Geometry, row: u8) -> impl Iterator<Item = StoredRun> {
    let mut start = Position { row, column: 0 };
    std::iter::from_fn(move || {
        let place = geometry.locate(start)?;
        let first = usize::from(place.offset);
        let offsets = first..first + usize::from(place.room);
        let run = StoredRun { start, controller: place.controller, offsets };
        start.column += place.room;
        Some(run)
    })
}

/// The codes that a screen holds in a row.
pub fn stored_codes(geometry: &Geometry, screen: &ScreenState, row: u8) -> Vec<u8> {
    let mut codes = Vec::with_capacity(screen.banks[0].memory.text().len());
    for run in stored_runs(geometry, row) {
        codes.extend(&screen.banks[run.controller as usize].memory.text()[run.offsets]);
    }
    codes
}
