//! How often notices are shown.
//!
//! A few may come at once, and after those ten a second. A *run* is notices that follow each other
//! closely. A long one is a flood, and is broken off for a rest, in which the dashboard shows.

use std::time::{Duration, Instant};

const GAP: Duration = Duration::from_millis(100);
const BURST: u32 = 10;
/// A longer pause ends a run.
const RUN_GAP: Duration = Duration::from_secs(2);
/// A run that has lasted this long, with this many notices, is a flood.
const FLOOD: (Duration, u32) = (Duration::from_secs(5), 20);
const REST: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Pace {
    /// When the next notice would be due if none came early.
    steady: Option<Instant>,
    run: Option<Run>,
    rest_end: Option<Instant>,
}

#[derive(Clone, Copy)]
struct Run {
    first: Instant,
    last: Instant,
    count: u32,
}

/// What to do with a notice that waits.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    Show,
    Wait,
    /// End the one that shows, and wait.
    Rest,
}

impl Pace {
    /// The time until a notice may be shown.
    pub fn time_left(&self, now: Instant) -> Duration {
        let until = |moment: Option<Instant>| moment.unwrap_or(now).saturating_duration_since(now);
        until(self.steady).saturating_sub(GAP * (BURST - 1)).max(until(self.rest_end))
    }

    pub fn step(&mut self, now: Instant) -> Step {
        if !self.time_left(now).is_zero() {
            return Step::Wait;
        }
        let run = self.run.take().filter(|run| now - run.last < RUN_GAP);
        let run = run.unwrap_or(Run { first: now, last: now, count: 0 });
        if now - run.first >= FLOOD.0 && run.count >= FLOOD.1 {
            self.rest_end = Some(now + REST);
            return Step::Rest;
        }
        self.run = Some(Run { last: now, count: run.count + 1, ..run });
        self.steady = Some(self.steady.unwrap_or(now).max(now) + GAP);
        Step::Show
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps for a minute of notices that come at an interval.
    fn steps(millis: u64) -> Vec<Step> {
        let (mut pace, start) = (Pace::default(), Instant::now());
        (0..60_000 / millis)
            .map(|it| pace.step(start + Duration::from_millis(it * millis)))
            .collect()
    }

    #[test]
    fn a_notice_each_second_is_never_held_up_for_its_first_twenty() {
        assert!(steps(1000)[..20].iter().all(|step| *step == Step::Show));
        assert!(steps(2000).iter().all(|step| *step == Step::Show));
    }

    #[test]
    fn a_flood_leaves_half_of_the_time_to_the_dashboard() {
        let steps = steps(1);
        let count = |wanted| steps.iter().filter(|step| **step == wanted).count();
        assert_eq!(count(Step::Rest), 6);
        assert!((300..=360).contains(&count(Step::Show)), "{}", count(Step::Show));
    }
}
