//! Keeps a flood of events from costing much.

use std::{
    thread,
    time::{Duration, Instant},
};

const PERIOD: Duration = Duration::from_millis(40);
/// How many events of a period pass at once.
const BURST: u32 = 4;

/// Lets the odd event through with no delay, and a flood at a hundred a second.
pub struct Throttle {
    period_start: Instant,
    events: u32,
}

impl Throttle {
    pub fn new() -> Self {
        Self { period_start: Instant::now(), events: 0 }
    }

    /// Counts an event, and sleeps if there have been too many.
    pub fn count(&mut self) {
        if self.events == BURST {
            thread::sleep(PERIOD.saturating_sub(self.period_start.elapsed()));
        }
        if self.period_start.elapsed() >= PERIOD {
            *self = Self::new();
        }
        self.events += 1;
    }
}
