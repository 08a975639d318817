//! Virtual time, counted in periods of the 48 MHz clock.

use std::time::Duration;

/// Ticks since power-on, or a number of them.
pub type Ticks = u64;

pub const TICKS_PER_SECOND: Ticks = 48_000_000;
pub const MICROSECOND: Ticks = 48;
pub const MILLISECOND: Ticks = 1000 * MICROSECOND;

pub fn duration(ticks: Ticks) -> Duration {
    Duration::from_nanos(ticks * 1000 / MICROSECOND)
}

pub fn ticks(time: Duration) -> Ticks {
    (time.as_nanos() * u128::from(MICROSECOND)).div_ceil(1000).try_into().unwrap_or(Ticks::MAX)
}

/// How long memory and peripherals keep the CPU waiting. A real chip lies between the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Corner {
    /// Never. The bus's minimum times are hardest to keep here.
    Fast,
    /// The wait states for every word of flash, as if it had no cache, and four cycles for every
    /// access over the peripheral bus. RAM costs a cycle until the CPU's priority for it is raised.
    /// Speeds are measured here.
    #[default]
    Slow,
}
