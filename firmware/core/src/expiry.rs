//! Areas that go stale unless the program that drew them draws again.
//!
//! An area gives up each cell that anything else draws on. Once it has lost half of its text it is
//! dropped, for the screen has then been replaced.

use crate::time::Countdown;
use lcdbridge_protocol::{Expiry, Geometry, Position, ScreenState};

/// More programs than would share one module.
const MOST_AREAS: usize = 8;

struct Area {
    first: Position,
    last: Position,
    /// One bit for each cell that it has lost, in reading order.
    lost: [u32; 5],
    left: Countdown,
    codes: heapless::Vec<u8, { Expiry::LONGEST }>,
}

#[derive(Default)]
pub struct Expiries(heapless::Vec<Area, MOST_AREAS>);

impl Area {
    /// The cells that it still has, each with its number.
    fn cells(&self) -> impl Iterator<Item = (usize, Position)> + use<> {
        let Self { first, last, lost, .. } = *self;
        let all = (first.row..=last.row).flat_map(move |row| {
            (first.column..=last.column).map(move |column| Position { row, column })
        });
        all.enumerate().filter(move |(index, _)| {
            lost.get(index / 32).is_some_and(|bits| bits >> (index % 32) & 1 == 0)
        })
    }

    fn show_message(&self, screen: &mut ScreenState, geometry: &Geometry) {
        for (_, cell) in self.cells() {
            let line =
                self.codes.split(|&code| code == b'\n').nth((cell.row - self.first.row).into());
            let code = line.and_then(|line| line.get(usize::from(cell.column - self.first.column)));
            screen.set_code(geometry, cell, code.copied().unwrap_or(b' '));
        }
    }
}

impl Expiries {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Starts an area's time, and takes its cells from any other area.
    #[inline(never)]
    pub fn add(
        &mut self,
        Expiry { first, last, millis, codes }: Expiry<'_>,
        screen: &ScreenState,
        geometry: &Geometry,
    ) {
        self.0.retain(|area| (area.first, area.last) != (first, last));
        self.give_up(screen, geometry, |cell| {
            (first.row..=last.row).contains(&cell.row)
                && (first.column..=last.column).contains(&cell.column)
        });
        if self.0.is_full() {
            self.0.remove(0);
        }
        let codes = codes.try_into().unwrap_or_default();
        self.0.extend([Area {
            first,
            last,
            lost: [0; 5],
            left: Countdown::new(millis.max(1)),
            codes,
        }]);
    }

    /// Takes the cells that differ between two screens from their areas.
    #[inline(never)]
    pub fn note_change(&mut self, old: &ScreenState, new: &ScreenState, geometry: &Geometry) {
        self.give_up(old, geometry, |cell| old.code(geometry, cell) != new.code(geometry, cell));
    }

    fn give_up(
        &mut self,
        screen: &ScreenState,
        geometry: &Geometry,
        is_taken: impl Fn(Position) -> bool,
    ) {
        self.0.retain_mut(|area| {
            let (mut text, mut lost_text) = (0, 0);
            for (index, cell) in area.cells() {
                let (is_text, is_taken) =
                    (screen.code(geometry, cell) != Some(b' '), is_taken(cell));
                area.lost[index / 32] |= u32::from(is_taken) << (index % 32);
                (text, lost_text) =
                    (text + u32::from(is_text), lost_text + u32::from(is_text && is_taken));
            }
            lost_text == 0 || 2 * lost_text < text
        });
    }

    /// Lets time pass, and puts each stale area's message in its place. Returns whether any was.
    pub fn pass(&mut self, millis: u32, screen: &mut ScreenState, geometry: &Geometry) -> bool {
        let before = self.0.len();
        self.0.retain_mut(|area| {
            if area.left.pass(millis) {
                area.show_message(screen, geometry);
            }
            area.left.is_running()
        });
        self.0.len() < before
    }
}
