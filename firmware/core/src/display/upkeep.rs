//! The round of chores that keeps a controller right.
//!
//! Each chore is short enough that neither the eye nor a waiting host notices it: the longest is
//! 4.6 ms on a 190 kHz module.

use crate::{Instant, Ticks};
use core::ops::Range;

/// A piece of upkeep. Ranges index [`Memory::bytes`](lcdbridge_protocol::Memory::bytes).
#[derive(Clone, Debug)]
pub enum Chore {
    /// Read these bytes, and start again if any is wrong.
    ReadBack(Range<usize>),
    /// Write these bytes again.
    Rewrite(Range<usize>),
    /// Set the modes and the shift again, since neither can be read.
    Modes,
    /// Restore bus width and nibble phase.
    Resynchronise,
    /// See whether the module is still there, or can now be read.
    Probe,
}

/// A round takes 470 ms, which leaves 30 ms of the promised 500 to set a controller up again.
const CHECKED: (Ticks, &[Chore]) = (
    Ticks::from_millis(94),
    &[
        Chore::ReadBack(64..104),
        Chore::ReadBack(0..32),
        Chore::ReadBack(104..144),
        Chore::ReadBack(32..64),
        Chore::Modes,
    ],
);

/// Only chores after a resynchronisation are sure to work. So a fault just after one is mended
/// ten chores later, in 4.5 s of the promised 5.
const BLIND: (Ticks, &[Chore]) = (
    Ticks::from_millis(450),
    &[
        Chore::Resynchronise,
        Chore::Modes,
        Chore::Rewrite(0..48),
        Chore::Rewrite(48..96),
        Chore::Rewrite(96..144),
        Chore::Probe,
    ],
);

pub struct Upkeep {
    last: Instant,
    turn: usize,
}

impl Upkeep {
    pub fn new(now: Instant) -> Self {
        Self { last: now, turn: 0 }
    }

    /// The time until the next chore.
    #[inline]
    pub fn remaining(&self, now: Instant, can_read: bool) -> Ticks {
        round(can_read).0 - now.since(self.last)
    }

    /// Takes the chore that is due.
    pub fn take(&mut self, now: Instant, can_read: bool) -> Chore {
        let (interval, chores) = round(can_read);
        // Waiting for a draw to end must not stretch the round, nor may a long pause bunch it up.
        let late = (now.since(self.last) - interval).min(Ticks::from_millis(20));
        self.last = Instant(now.0.wrapping_sub(late.0));
        let turn = self.turn % chores.len();
        self.turn = turn + 1;
        chores[turn].clone()
    }
}

#[inline]
fn round(can_read: bool) -> (Ticks, &'static [Chore]) {
    if can_read { CHECKED } else { BLIND }
}
