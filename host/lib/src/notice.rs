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
    /// The backlight's colour meanwhile, where it has one.
    pub color: Option<Color>,
    /// Where its rows go.
    pub align: Align,
}

/// One display's part of a notice, in the bridge's terms.
pub struct Rendered {
    pub glyphs: Vec<u8>,
    pub codes: Vec<u8>,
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

    /// Lays it out for the displays that `screen` covers.
    pub(crate) fn render(&self, screen: &Screen) -> Result<(Vec<Rendered>, Presented), Refusal> {
        let (mut rows, is_cut) =
            screen.wrap_to_rows(&self.text, self.align, protocol::Notice::LONGEST);
        let (mut presented, height) =
            (Presented { cut: is_cut, ..Presented::default() }, usize::from(screen.rows()));
        if screen.panes().any(|(corner, _)| corner.row > 0) {
            // Each display counts its own pages, so the lower one needs its rows of the last.
            rows.resize(rows.len().max(1).next_multiple_of(height), Vec::new());
        }
        let mut parts = Vec::new();
        for (corner, geometry) in screen.panes() {
            let own_rows = usize::from(corner.row)..usize::from(corner.row + geometry.rows());
            let own = rows.iter().enumerate().filter(|(row, _)| own_rows.contains(&(row % height)));
            let entries = own.flat_map(|(row, cells)| {
                let cells = cells.iter().copied().chain(std::iter::repeat(Cell::Space));
                let cells = cells.skip(corner.column.into()).take(geometry.columns().into());
                cells.map(move |cell| Entry { row, cell, field: Some(Field::default()) })
            });
            let (mut entries, mut bank): (Vec<_>, _) = (entries.collect(), Bank::default());
            presented.add(slots::assign(&mut entries, &mut bank, screen.charset)?);
            let codes: Vec<_> = entries.iter().filter_map(|entry| entry.cell.code()).collect();
            let mut codes = join_rows(codes.chunks(geometry.columns().into()));
            presented.cut |= codes.len() > protocol::Notice::LONGEST;
            codes.truncate(protocol::Notice::LONGEST);
            let glyphs = bank.memory.bytes()[Memory::GLYPHS].to_vec();
            parts.push((Rendered { glyphs, codes }, own_rows.len()));
        }
        // Where one display's part has been cut, the other's must end on the same page.
        let pages = parts.iter().map(|(part, rows)| lines(&part.codes).count().div_ceil(*rows));
        let pages = pages.min().unwrap_or(1);
        let parts = parts.into_iter().map(|(part, rows)| Rendered {
            codes: lines(&part.codes).take(pages * rows).collect::<Vec<_>>().join(&b'\n'),
            ..part
        });
        Ok((parts.collect(), presented))
    }
}

fn lines(codes: &[u8]) -> impl Iterator<Item = &[u8]> {
    codes.split(|&code| code == b'\n')
}

/// Rows without their trailing spaces, with 0x0A between them.
fn join_rows<'a>(rows: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    rows.map(<[u8]>::trim_ascii_end).collect::<Vec<_>>().join(&b'\n')
}
