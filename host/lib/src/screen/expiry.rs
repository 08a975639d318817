//! The message that replaces a screen when it expires.

use super::{Align, Screen};
use crate::{
    cell::{Cell, Drawn},
    slots::{self, Entry},
    text::{Charset, Language},
};
use lcdbridge_protocol::{Expiry, Position};

/// The last message that was laid out. A program that keeps running sends it with every screen.
#[derive(Default)]
pub struct ExpiryMessage {
    text: String,
    form: Option<((Position, Position), Charset, Language)>,
    codes: Vec<u8>,
}

impl ExpiryMessage {
    /// The codes for `text` in the rectangle between two corners of a screen.
    pub fn codes(&mut self, screen: &Screen, corners: (Position, Position), text: &str) -> &[u8] {
        let form = Some((corners, screen.charset, screen.language));
        // What a name in braces means depends on more of the screen.
        if (self.form, &*self.text) != (form, text) || text.contains('{') {
            let codes = screen.sized(corners).expiry_codes(text);
            *self = Self { text: text.into(), form, codes };
        }
        &self.codes
    }
}

impl Screen {
    /// The message of an expiring screen in the ROM's codes, with 0x0A between its rows.
    fn expiry_codes(&self, message: &str) -> Vec<u8> {
        let lay_out = |align| {
            let wrap = |text| self.wrap_to_rows(text, align, self.rows.into());
            let rows = match wrap(message) {
                (rows, false) => rows,
                // The first word of a message would say nothing.
                (_, true) => wrap("--").0,
            };
            rows.into_iter().map(without_slots).collect::<Vec<_>>().join(&b'\n')
        };
        let centred = Some(lay_out(Align::Center)).filter(|codes| codes.len() <= Expiry::LONGEST);
        let mut codes = centred.unwrap_or_else(|| lay_out(Align::Left));
        codes.truncate(Expiry::LONGEST);
        codes
    }
}

/// A row's codes where no slot may be used. Each stand-in is cut to one cell.
fn without_slots(cells: Vec<Cell>) -> Vec<u8> {
    let mut entries: Vec<_> =
        cells.into_iter().map(|cell| Entry { row: 0, cell, field: None }).collect();
    slots::choose(&mut entries, &[], 0);
    let code = |entry: Entry| match entry.cell {
        Cell::Replaced(stand_in) | Cell::Drawn(Drawn { stand_in: Some(stand_in), .. }) => {
            stand_in.in_one_cell()
        }
        // Lower codes show the slots.
        cell => cell.code().filter(|&code| code >= 0x10).unwrap_or(b'?'),
    };
    entries.into_iter().map(code).collect()
}
