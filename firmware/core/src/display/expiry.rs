//! Texts that go stale unless the program that wrote them writes again.
//!
//! Invariants: each text holds the cells that nobody has written since it was, and at least one; so
//! no cell is in two. A text goes only when its time is up or its last cell has been taken.

use super::Change;
use crate::time::Countdown;
use lcdbridge_protocol::{Cells, Expiry, Geometry, Position, Refusal, ScreenState};

/// Four fields on each row of the largest module.
const MOST: usize = 16;

/// Whether a draw said which cells it wrote. Hosts before protocol 3 do not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writing {
    Named,
    Unnamed,
}

struct Text {
    cells: Cells,
    /// Whether its program keeps drawing it.
    is_ticking: bool,
    /// The rectangle that the message was laid out for.
    first: Position,
    last: Position,
    left: Countdown,
    message: heapless::Vec<u8, { Expiry::LONGEST }>,
}

pub struct Expiries(heapless::Vec<Text, MOST>);

fn rectangle(first: Position, last: Position) -> impl Iterator<Item = Position> {
    (first.row..=last.row).flat_map(move |row| {
        (first.column..=last.column).map(move |column| Position { row, column })
    })
}

impl Text {
    fn message_at(&self, cell: Position) -> u8 {
        let mut lines = self.message.split(|&code| code == b'\n');
        let line = lines.nth((cell.row - self.first.row).into()).unwrap_or_default();
        line.get(usize::from(cell.column - self.first.column)).copied().unwrap_or(b' ')
    }

    /// Whether it still has every cell that its message needs, the spaces between words included.
    fn has_room_for_message(&self, geometry: &Geometry) -> bool {
        let mut lines =
            self.message.split(|&code| code == b'\n').zip(self.first.row..=self.last.row);
        lines.all(|(line, row)| {
            let indent = line.len() - line.trim_ascii_start().len();
            let columns = (self.first.column..=self.last.column).take(line.trim_ascii_end().len());
            let has = |column| self.cells.contains_position(geometry, Position { row, column });
            columns.skip(indent).all(has)
        })
    }

    /// Puts the message in its cells. Half a message would be nonsense beside another's text, so if
    /// that does not fit, each row gets `--` where its text began.
    fn replace(&self, screen: &mut ScreenState, geometry: &Geometry) {
        let shows_message = self.has_room_for_message(geometry);
        let has = |cell| self.cells.contains_position(geometry, cell);
        for row in self.first.row..=self.last.row {
            let cell = |column| Position { row, column };
            let has_ink =
                |column| screen.code(geometry, cell(column)).is_some_and(|code| code != b' ');
            // Dashes straight before another's figure would be read as its sign.
            let dashes = (self.first.column..self.last.column).find(|&column| {
                let is_apart = has(cell(column + 2)) || !has_ink(column + 2);
                has_ink(column) && has(cell(column)) && has(cell(column + 1)) && is_apart
            });
            for column in (self.first.column..=self.last.column).filter(|&column| has(cell(column)))
            {
                let code = match dashes {
                    _ if shows_message => self.message_at(cell(column)),
                    Some(start) if (start..start + 2).contains(&column) => b'-',
                    _ => b' ',
                };
                screen.set_code(geometry, cell(column), code);
            }
        }
    }

    /// Whether `written` takes half or more of what it shows.
    fn is_mostly_taken(&self, written: Cells, screen: &ScreenState, geometry: &Geometry) -> bool {
        let has_ink = |&cell: &Position| screen.code(geometry, cell) != Some(b' ');
        let count = |cells: Cells| {
            let inked = rectangle(self.first, self.last).filter(has_ink);
            inked.filter(|&cell| cells.contains_position(geometry, cell)).count()
        };
        let lost = self.cells & written;
        !lost.is_empty() && 2 * count(lost) >= count(self.cells).max(1)
    }
}

impl Expiries {
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The cells that will expire.
    pub fn cells(&self) -> Cells {
        self.0.iter().fold(Cells::NONE, |all, text| all | text.cells)
    }

    /// Those of them that their programs keep drawing.
    pub fn ticking_cells(&self) -> Cells {
        let ticking = self.0.iter().filter(|text| text.is_ticking);
        ticking.fold(Cells::NONE, |all, text| all | text.cells)
    }

    /// Takes cells that have been written from the texts that held them.
    pub fn give_up(&mut self, written: Cells) {
        self.0.retain_mut(|text| {
            text.cells = text.cells - written;
            !text.cells.is_empty()
        });
    }

    /// Gives a draw its cells, and starts its expiry. A refusal changes nothing.
    #[inline(never)]
    pub fn note_draw(
        &mut self,
        change: &Change<'_>,
        writing: Writing,
        expiry: Option<Expiry<'_>>,
        geometry: &Geometry,
    ) -> Result<(), Refusal> {
        let area = expiry.map_or(Cells::NONE, |expiry| {
            Cells::at(geometry, rectangle(expiry.first, expiry.last))
        });
        let own = if writing == Writing::Named { area & change.written } else { area };
        let written = match writing {
            _ if change.was_cleared => Cells::ALL,
            Writing::Named => change.written,
            Writing::Unnamed => self.presumed_written(change, area, geometry),
        };
        let staying = self.0.iter().filter(|text| !(text.cells - written).is_empty()).count();
        if staying == MOST && !own.is_empty() {
            return Err(Refusal::TooManyExpiries { most: MOST as u8 });
        }
        self.give_up(written);
        if let Some(Expiry { first, last, millis, codes }) = expiry.filter(|_| !own.is_empty()) {
            self.0.extend([Text {
                cells: own,
                is_ticking: !change.is_news,
                first,
                last,
                left: Countdown::new(millis.max(1)),
                message: codes.try_into().unwrap_or_default(),
            }]);
        }
        Ok(())
    }

    /// What a host before protocol 3 has written. It sends only what differs, and expects a text
    /// that has lost half of its characters to count as replaced.
    fn presumed_written(&self, change: &Change<'_>, area: Cells, geometry: &Geometry) -> Cells {
        let seen = area | Cells::differing(change.old, change.new);
        let replaced =
            self.0.iter().filter(|text| text.is_mostly_taken(seen, change.old, geometry));
        replaced.fold(seen, |all, text| all | text.cells)
    }

    /// Lets time pass, and returns whether [`Self::replace_stale`] has work.
    pub fn pass(&mut self, millis: u32) -> bool {
        self.0.iter_mut().fold(false, |is_due, text| text.left.pass(millis) | is_due)
    }

    /// Replaces the texts whose time is up, and returns their cells.
    pub fn replace_stale(&mut self, screen: &mut ScreenState, geometry: &Geometry) -> Cells {
        let mut written = Cells::NONE;
        for text in self.0.iter().filter(|text| !text.left.is_running()) {
            text.replace(screen, geometry);
            written = written | text.cells;
        }
        self.give_up(written);
        written
    }
}
