//! Time in ticks of 1/48 µs. A board with another clock scales its counter.

use core::ops::{Add, Sub};

/// A length of time, up to 89 s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticks(pub u32);

impl Ticks {
    /// Ticks in a microsecond.
    pub const PER_MICROSECOND: u32 = 48;
    /// No time.
    pub const ZERO: Self = Self(0);

    /// At least `nanos` nanoseconds.
    pub const fn from_nanos(nanos: u32) -> Self {
        Self((nanos * Self::PER_MICROSECOND).div_ceil(1000))
    }

    /// `micros` microseconds.
    pub const fn from_micros(micros: u32) -> Self {
        Self(micros * Self::PER_MICROSECOND)
    }

    /// `millis` milliseconds.
    pub const fn from_millis(millis: u32) -> Self {
        Self::from_micros(millis * 1000)
    }
}

impl Add for Ticks {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Ticks {
    type Output = Self;

    /// The difference, or zero if it would be negative.
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// A reading of the board's tick counter, which wraps.
///
/// Instants have no order. Code keeps the start of a wait and its length, so a wrap during a long
/// idle time can at worst repeat that wait.
#[derive(Clone, Copy, Debug)]
pub struct Instant(pub u32);

impl Instant {
    /// Where a board starts its counter: 350 ms before the wrap, so that a mistake there shows at
    /// once, and not after 89 s.
    pub const START: Self = Self(0xFF00_0000);

    /// The time from `earlier` to this instant.
    #[inline(always)]
    pub const fn since(self, earlier: Self) -> Ticks {
        Ticks(self.0.wrapping_sub(earlier.0))
    }
}

/// Milliseconds that are left until something is due, for waits longer than [`Ticks`] can hold.
#[derive(Clone, Copy, Default)]
pub struct Countdown(u32);

impl Countdown {
    /// A countdown that runs for `millis`, or with 0 is stopped.
    pub const fn new(millis: u32) -> Self {
        Self(millis)
    }

    #[inline]
    pub fn is_running(self) -> bool {
        self.0 > 0
    }

    /// Lets time pass, and returns whether that ended it.
    #[inline]
    pub fn pass(&mut self, millis: u32) -> bool {
        let was_running = self.is_running();
        self.0 = self.0.saturating_sub(millis);
        was_running && !self.is_running()
    }
}
