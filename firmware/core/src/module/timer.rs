//! When a controller can take its next step.

use super::profile::Profile;
use crate::{Instant, Ticks};

/// No module is ready sooner: 10 clocks at 350 kHz are 28.6 µs, less the time to start a poll.
const EARLIEST_POLL: Ticks = Ticks::from_micros(24);
/// How far past a poll that came too soon the next one is aimed.
const AIM_STEP: Ticks = Ticks(6);
/// Polls that succeed at once before the aim is moved a tick earlier.
const HITS_PER_TICK: u8 = 8;

/// The wait since a controller's last step.
///
/// A poll takes 2 µs on a 4-bit bus, so one that comes just too soon delays the write by that
/// much. The timer therefore learns when this controller's busy flag falls, and aims the first
/// poll just after it. The flag still decides.
pub struct BusyTimer {
    since: Instant,
    wait: Ticks,
    /// The wait that is safe without polling.
    safe: Ticks,
    aim: Ticks,
    hits: u8,
}

impl BusyTimer {
    pub fn new(now: Instant, wait: Ticks) -> Self {
        Self { since: now, wait, safe: wait, aim: EARLIEST_POLL, hits: 0 }
    }

    #[inline(always)]
    pub fn elapsed(&self, now: Instant) -> Ticks {
        now.since(self.since)
    }

    #[inline(always)]
    pub fn remaining(&self, now: Instant) -> Ticks {
        self.wait - self.elapsed(now)
    }

    /// The time until the last step is over on the slowest module.
    pub fn remaining_unpolled(&self, now: Instant) -> Ticks {
        self.safe - self.elapsed(now)
    }

    /// Starts a fixed wait.
    #[inline(always)]
    pub fn start(&mut self, now: Instant, wait: Ticks) {
        (self.since, self.wait, self.safe) = (now, wait, wait);
    }

    /// Starts a wait that a busy poll ends.
    #[inline(always)]
    pub fn start_polled(&mut self, now: Instant, safe: Ticks, profile: &Profile) {
        self.hits += 1;
        if self.hits == HITS_PER_TICK {
            (self.hits, self.aim) = (0, (self.aim - Ticks(1)).max(EARLIEST_POLL));
        }
        (self.since, self.wait, self.safe) = (now, self.aim.max(profile.gap), safe);
    }

    /// Lengthens the wait so that the address counter has settled, even on a module half as fast
    /// as the profile says.
    pub fn let_counter_settle(&mut self) {
        self.wait = self.safe + self.safe;
    }

    /// Notes that a poll, made `at` this long after the last step, found the controller busy.
    pub fn note_early_poll(&mut self, at: Ticks, now: Instant, profile: &Profile) {
        if self.safe == profile.ordinary && at < profile.ordinary {
            self.aim = at + AIM_STEP;
        }

        // A late flag is polled at leisure, which leaves the bus to the other controller.
        let elapsed = self.elapsed(now);
        let interval = Ticks::from_micros(if elapsed < profile.ordinary { 1 } else { 40 });
        self.wait = elapsed + interval.max(profile.gap);
    }
}
