//! Measurements of a module over time.

use crate::Glass;
use std::time::Duration;

/// Bus activity since it was last taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// The first rise of E, or the first start on I²C to a controller that has that built in.
    pub first_edge: Option<Duration>,
    /// When the last instruction or data write had been carried out.
    pub last_end: Option<Duration>,
    /// Instructions and data writes that were carried out.
    pub writes: u64,
    /// The shortest time for which E was high.
    pub shortest_pulse: Option<Duration>,
}

/// How the glass has differed from the one being watched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wrongness {
    /// The longest stretch.
    pub longest: Duration,
    /// When that stretch ended.
    pub longest_ended: Duration,
    /// All stretches together.
    pub total: Duration,
    /// Whether it differs now.
    pub is_wrong: bool,
}

pub(super) struct Watch {
    right: Glass,
    wrong_since: Option<Duration>,
    past: Wrongness,
}

impl Watch {
    pub fn new(right: Glass) -> Self {
        Self { right, wrong_since: None, past: Wrongness::default() }
    }

    pub fn see(&mut self, now: Duration, glass: &Glass) {
        if glass.looks_like(&self.right) && glass.levels == self.right.levels {
            self.past = Wrongness { is_wrong: false, ..self.until(now) };
            self.wrong_since = None;
        } else {
            self.wrong_since.get_or_insert(now);
        }
    }

    pub fn until(&self, now: Duration) -> Wrongness {
        let Some(since) = self.wrong_since else { return self.past };
        let stretch = now.saturating_sub(since);
        let (longest, longest_ended) =
            (stretch, now).max((self.past.longest, self.past.longest_ended));
        Wrongness { longest, longest_ended, total: self.past.total + stretch, is_wrong: true }
    }
}
