//! Text that the bridge shows over the screen for a while.

use crate::{
    cell::{Cell, Field},
    compose::Presented,
    screen::{Align, Screen},
    slots::{self, Entry},
};
use lcdbridge_protocol::{self as protocol, Bank, Color, Memory, Refusal};
use std::time::Duration;

/// A message for [`Bridge::notify`](crate::Bridge::notify).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// Its text. Long lines wrap, and more rows than the glass has are shown in pages of 2.5 s.
    pub text: String,
    /// How long it shows, though each page always gets its turn. `None` holds it until it is
    /// dismissed or replaced.
    pub duration: Option<Duration>,
    /// The backlight's colour meanwhile, on a plate that has one.
    pub color: Option<Color>,
    /// Where its rows go.
    pub align: Align,
}

/// A notice in the bridge's terms.
pub struct Rendered {
    pub glyphs: Vec<u8>,
    pub codes: Vec<u8>,
    pub presented: Presented,
}

impl Notice {
    /// A centred notice that shows for five seconds.
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            duration: Some(Duration::from_secs(5)),
            color: None,
            align: Align::Center,
        }
    }

    /// Lays it out for a module like `screen`'s.
    pub(crate) fn render(&self, screen: &Screen) -> Result<Rendered, Refusal> {
        let (rows, is_cut) = screen.wrap_to_rows(&self.text, self.align, protocol::Notice::LONGEST);
        let entries = rows.into_iter().enumerate().flat_map(|(row, mut cells)| {
            cells.resize(screen.columns().into(), Cell::Space);
            cells.into_iter().map(move |cell| Entry { row, cell, field: Some(Field::default()) })
        });
        let (mut entries, mut bank): (Vec<_>, _) = (entries.collect(), Bank::default());
        let mut presented = Presented { cut: is_cut, ..Presented::default() };
        presented.add(slots::assign(&mut entries, &mut bank, screen.charset)?);
        let codes: Vec<_> = entries.iter().filter_map(|entry| entry.cell.code()).collect();
        let mut codes = join_rows(codes.chunks(screen.columns().into()));
        presented.cut |= codes.len() > protocol::Notice::LONGEST;
        codes.truncate(protocol::Notice::LONGEST);
        Ok(Rendered { glyphs: bank.memory.bytes()[Memory::GLYPHS].to_vec(), codes, presented })
    }
}

/// Rows without their trailing spaces, with 0x0A between them.
fn join_rows<'a>(rows: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    rows.map(<[u8]>::trim_ascii_end).collect::<Vec<_>>().join(&b'\n')
}
