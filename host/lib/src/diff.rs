//! The edits that turn one wanted screen into another.

use crate::stored::stored_codes;
use lcdbridge_protocol::{
    Edit, Edits, Expiry, Geometry, Position, Refusal, ScreenState, Slot, frame::LONGEST_MESSAGE,
};

/// What a draw says beyond the difference.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// Whether it starts with a clear, which tells the bridge that all of the screen is replaced.
    pub clears: bool,
    pub expiry: Option<Expiry<'a>>,
    /// The edit that names its cells.
    pub written: Option<Edit<'a>>,
}

/// Encodes the edits from `old` to `new`, or all of `new` if the old one is unknown.
///
/// A row's changes go as one span. That bounds the message, and costs no bus time, because the
/// firmware skips the cells that are right already.
pub fn encode<'a>(
    geometry: &Geometry,
    old: Option<&ScreenState>,
    new: &ScreenState,
    extras: Extras<'_>,
    buffer: &'a mut [u8; LONGEST_MESSAGE],
) -> Result<Edits<'a>, Refusal> {
    let mut cleared = old.filter(|_| extras.clears).cloned();
    cleared.iter_mut().try_for_each(|screen| screen.apply(geometry, Edit::Clear))?;
    let old = cleared.as_ref().or(old);
    let spans: Vec<_> =
        (0..geometry.rows()).filter_map(|row| span(geometry, old, new, row)).collect();
    let mut edits: Vec<_> =
        spans.iter().map(|(position, codes)| Edit::Text { position: *position, codes }).collect();
    edits.splice(..0, extras.clears.then_some(Edit::Clear));
    edits.extend(extras.expiry.map(Edit::Expire));
    edits.extend(extras.written);
    let font = geometry.font();
    for &controller in geometry.controllers() {
        let (before, bank) =
            (old.map(|old| &old.banks[controller as usize]), &new.banks[controller as usize]);
        for slot in Slot::all(font) {
            let (rows, reserved) = (bank.memory.glyph(slot, font), bank.is_reserved(slot));
            if before.is_none_or(|was| {
                (was.memory.glyph(slot, font), was.is_reserved(slot)) != (rows, reserved)
            }) {
                edits.push(Edit::Glyph { controller, slot, reserved, rows });
            }
        }
        if before.is_none_or(|was| was.shift != bank.shift) {
            edits.push(Edit::Shift { controller, cells: bank.shift });
        }
    }
    if old.is_none_or(|old| old.cursor != new.cursor) {
        edits.push(Edit::Cursor(new.cursor));
    }
    if old.is_none_or(|old| old.hidden != new.hidden) {
        edits.push(Edit::Hide(new.hidden));
    }
    Edits::encode(&edits, buffer).ok_or(Refusal::TooLong { most: LONGEST_MESSAGE as u16 })
}

fn span(
    geometry: &Geometry,
    old: Option<&ScreenState>,
    new: &ScreenState,
    row: u8,
) -> Option<(Position, Vec<u8>)> {
    let mut codes = stored_codes(geometry, new, row);
    let before = old.map(|old| stored_codes(geometry, old, row)).unwrap_or_default();
    let mut changed = (0..codes.len()).filter(|&column| before.get(column) != codes.get(column));
    let first = changed.next()?;
    let last = changed.next_back().unwrap_or(first);
    codes.truncate(last + 1);
    codes.drain(..first);
    Some(((row, first as u8).into(), codes))
}
