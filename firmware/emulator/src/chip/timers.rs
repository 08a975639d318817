//! SysTick and the watchdog.

use super::Access;
use crate::{
    Problem,
    failure::Outcome,
    time::{TICKS_PER_SECOND, Ticks},
};

/// SYST_CSR: enabled, on the CPU's clock, with no interrupt.
const COUNTING: u32 = 0b101;
const FEED_KEY: u32 = 0xA5;
/// A write to the watchdog takes up to this many of its clocks to arrive.
const SYNC_CLOCKS: u64 = 6;

#[derive(Default)]
pub struct SysTick {
    control: u32,
    reload: u32,
    /// The cycle at which it was last at zero.
    started: u64,
}

impl SysTick {
    #[inline]
    pub fn read(&self, access: Access, cycle: u64) -> Outcome<u32> {
        match access {
            (0x10, 4) => Ok(self.control),
            (0x18, 4) if self.control == COUNTING => {
                let period = u64::from(self.reload) + 1;
                Ok(((period - (cycle - self.started) % period) % period) as u32)
            }
            _ => Err(Problem::Unmodelled),
        }
    }

    pub fn write(&mut self, access: Access, value: u32, cycle: u64) -> Outcome {
        match access {
            (0x10, 4) if value & !COUNTING == 0 => (self.control, self.started) = (value, cycle),
            (0x14, 4) => self.reload = value & 0xFF_FFFF,
            (0x18, 4) => self.started = cycle,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Watchdog {
    pub deadline: Option<Ticks>,
    period_clocks: u64,
    busy_until: Ticks,
}

impl Watchdog {
    pub fn read(&self, access: Access, now: Ticks) -> Outcome<u32> {
        // STATUS.SYNCBUSY.
        (access == (0x07, 1))
            .then_some(u32::from(now < self.busy_until) << 7)
            .ok_or(Problem::Unmodelled)
    }

    /// Returns how long the CPU is stalled because the last write is still on its way.
    pub fn write(&mut self, access: Access, value: u32, now: Ticks, hertz: u32) -> Outcome<Ticks> {
        let after =
            |start: Ticks, clocks: u64| start + clocks * TICKS_PER_SECOND / u64::from(hertz);
        let start = now.max(self.busy_until);
        let restarted = Some(after(start, self.period_clocks));
        match (access, value) {
            ((0x00, 1), 0) => self.deadline = None,
            ((0x00, 1), 2) => self.deadline = restarted,
            ((0x01, 1), _) if self.deadline.is_none() => self.period_clocks = 8 << (value & 0xF),
            ((0x08, 1), FEED_KEY) => self.deadline = self.deadline.and(restarted),
            // Any other key resets the chip at once.
            ((0x08, 1), _) => self.deadline = Some(now),
            _ => return Err(Problem::Unmodelled),
        }
        self.busy_until = after(start, SYNC_CLOCKS);
        Ok(start - now)
    }
}
