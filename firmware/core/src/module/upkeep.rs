//! The round of chores that keeps a controller right.
//!
//! Each chore is short enough that neither the eye nor a waiting host notices it: the longest is
//! 4.6 ms on a 190 kHz module.

use crate::{Instant, Ticks};
use core::ops::Range;
use lcdbridge_protocol::Memory;

/// A piece of upkeep. Ranges index [`Memory::bytes`].
#[derive(Clone, Debug)]
pub enum Chore {
    /// Read these bytes, and start again if any is wrong.
    ReadBack(Range<usize>),
    /// Write these bytes again.
    Rewrite(Range<usize>),
    /// Set the modes again, and perhaps the shift, since neither can be read.
    Modes { and_home: bool },
    /// Set the shift again.
    Home,
    /// Restore bus width and nibble phase, and set up whatever else the module has.
    Resynchronise,
    /// See whether the module is still there, or can now be read.
    Probe,
}

/// Which round of chores suits a module and the way to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    /// 470 ms, which leaves 30 ms of the promised 500 to set a controller up again.
    ReadByPins,
    /// Only chores after a resynchronisation are sure to work. So a fault just after one is mended
    /// ten chores later, in 4.5 s of the promised 5.
    BlindByPins,
    /// A byte takes 1.1 ms to read through a PCF8574, so a chore reads two. The round of 814 ms
    /// leaves time to set the controller up again within a second.
    ReadByBackpack,
    /// Two of these rounds take 4.5 s.
    BlindByBackpack,
    /// Each chore takes a cursor from its cell for 3 ms. At this pace that is under 2% of the time,
    /// and a round takes 12.6 s.
    ReadBesideCursor,
    /// Two of these rounds take 3.6 s. The display is switched on well over 200 ms after an
    /// ST7032's follower, as it must be if the power has dipped.
    BuiltIn,
}

const BYTES: usize = Memory::TEXT.end;
const HALF_OF_GLYPHS: usize = Memory::GLYPHS.end / 2;

impl Round {
    /// The time from one chore to the next.
    #[inline]
    fn interval(self) -> Ticks {
        const INTERVALS: [Ticks; 6] = [
            Ticks::from_millis(94),
            Ticks::from_millis(450),
            Ticks::from_millis(11),
            Ticks::from_millis(80),
            Ticks::from_millis(170),
            Ticks::from_millis(120),
        ];
        INTERVALS[self as usize]
    }

    /// The chore for a turn, or `None` past the end of the round.
    fn chore(self, turn: usize) -> Option<Chore> {
        let piece = |number: usize, size: usize| {
            Some(number * size..(number + 1) * size).filter(|bytes| bytes.end <= BYTES)
        };
        Some(match (self, turn) {
            (Self::ReadBesideCursor, _) => Self::ReadByBackpack.chore(turn)?,
            (Self::ReadByPins, 0 | 2) => Chore::ReadBack(Memory::LINES[turn / 2].clone()),
            (Self::ReadByPins, 1 | 3) => Chore::ReadBack(piece(turn / 2, HALF_OF_GLYPHS)?),
            (Self::ReadByPins, 4) | (Self::BlindByPins, 1) => Chore::Modes { and_home: true },
            (Self::BlindByPins | Self::BlindByBackpack | Self::BuiltIn, 0) => Chore::Resynchronise,
            (Self::BlindByPins, 2..5) => Chore::Rewrite(piece(turn - 2, BYTES / 3)?),
            (Self::BlindByPins, 5) | (Self::BlindByBackpack, 3) => Chore::Probe,
            (Self::ReadByBackpack, 0) | (Self::BlindByBackpack, 1) => {
                Chore::Modes { and_home: false }
            }
            (Self::ReadByBackpack, 1) | (Self::BlindByBackpack, 2) => Chore::Home,
            (Self::ReadByBackpack, _) => Chore::ReadBack(piece(turn - 2, 2)?),
            (Self::BlindByBackpack, _) => Chore::Rewrite(piece(turn - 4, 6)?),
            (Self::BuiltIn, 1..=12) => Chore::Rewrite(piece(turn - 1, BYTES / 12)?),
            (Self::BuiltIn, 13) => Chore::Modes { and_home: false },
            (Self::BuiltIn, 14) => Chore::Home,
            _ => return None,
        })
    }
}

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
    pub fn remaining(&self, now: Instant, round: Round) -> Ticks {
        round.interval() - now.since(self.last)
    }

    /// Takes the chore that is due.
    pub fn take(&mut self, now: Instant, round: Round) -> Option<Chore> {
        // Waiting for a draw to end must not stretch the round, nor may a long pause bunch it up.
        let most = Ticks::from_millis(20).min(Ticks(round.interval().0 / 2));
        let late = (now.since(self.last) - round.interval()).min(most);
        self.last = Instant(now.0.wrapping_sub(late.0));
        let turn = if round.chore(self.turn).is_some() { self.turn } else { 0 };
        self.turn = turn + 1;
        round.chore(turn)
    }
}
