//! Work that is due again and again, and time that has passed unseen.

use std::time::{Duration, Instant, SystemTime};

/// Work that is due this soon is done now, which saves waking up twice.
const SLACK: Duration = Duration::from_millis(5);
const SHORTEST_INTERVAL: Duration = Duration::from_millis(10);
/// A busy computer can make a tick this late.
const SHORTEST_PAUSE: Duration = Duration::from_secs(2);
/// A smaller jump of the time of day is only a correction.
const SHORTEST_SLEEP: Duration = Duration::from_secs(30);

/// Is due at once, and then at each interval. Whole seconds keep to the clock's, so that the work
/// goes with the screen that shows a new time.
pub struct Ticker {
    interval: Duration,
    /// When it last ticked, and the time from then to the next.
    last: Option<(Instant, Duration)>,
}

impl Ticker {
    pub fn new(interval: Duration) -> Self {
        Self { interval: interval.max(SHORTEST_INTERVAL), last: None }
    }

    pub fn time_left(&self) -> Duration {
        self.last.map_or(Duration::ZERO, |(moment, gap)| gap.saturating_sub(moment.elapsed()))
    }

    /// Returns whether it is due, and if so moves on.
    pub fn tick(&mut self) -> bool {
        let is_due = self.time_left() <= SLACK;
        if is_due {
            let clock = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            self.last = Some((Instant::now(), gap(self.interval, clock)));
        }
        is_due
    }
}

/// Counts the ticks that were missed while the computer slept, or the program could not go on.
#[derive(Default)]
pub struct MissedTicks(Option<SystemTime>);

impl MissedTicks {
    /// Notes a tick, and returns how many were due since the last. One that is a little late has
    /// missed none.
    pub fn count(&mut self, ticker: &Ticker, now: SystemTime) -> usize {
        let passed = self.0.replace(now).and_then(|last| now.duration_since(last).ok());
        let late = passed.unwrap_or_default().saturating_sub(ticker.interval);
        if late < SHORTEST_PAUSE {
            0
        } else {
            late.div_duration_f64(ticker.interval).round() as usize
        }
    }
}

fn gap(interval: Duration, clock: Duration) -> Duration {
    let into_second = Duration::from_nanos((clock + SLACK).subsec_nanos().into());
    match interval.subsec_nanos() {
        0 => (interval - into_second).saturating_add(SLACK),
        _ => interval,
    }
}

/// Notices that the computer has slept. The clock that paces everything here stands still
/// meanwhile, while the time of day goes on. Setting that forward looks the same, and does no harm.
pub struct Sleeps(Instant, SystemTime);

impl Sleeps {
    pub fn new() -> Self {
        Self(Instant::now(), SystemTime::now())
    }

    /// Whether it has slept since the last call.
    pub fn take_sleep(&mut self) -> bool {
        let Self(moment, time) = std::mem::replace(self, Self::new());
        self.1.duration_since(time).is_ok_and(|passed| passed >= self.0 - moment + SHORTEST_SLEEP)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sleep_is_time_of_day_that_the_steady_clock_has_missed() {
        let hour = Duration::from_secs(3600);
        let mut sleeps = Sleeps(Instant::now(), SystemTime::now() - hour);
        assert_eq!([sleeps.take_sleep(), sleeps.take_sleep()], [true, false]);
    }

    #[test]
    fn only_a_long_pause_has_missed_ticks() {
        let (ticker, mut missed) = (Ticker::new(Duration::from_secs(1)), MissedTicks::default());
        let counts = [100_000, 101_000, 103_500, 113_500, 50_000].map(|millis| {
            missed.count(&ticker, SystemTime::UNIX_EPOCH + Duration::from_millis(millis))
        });
        assert_eq!(counts, [0, 0, 0, 9, 0]);
    }

    #[test]
    fn whole_seconds_end_as_the_clock_turns() {
        let gap =
            |interval, clock| gap(Duration::from_millis(interval), Duration::from_millis(clock));
        assert_eq!(gap(1000, 7_300).as_millis(), 700);
        assert_eq!(gap(5000, 7_300).as_millis(), 4700);
        assert_eq!(gap(1000, 7_998).as_millis(), 1002);
        assert_eq!(gap(250, 7_300).as_millis(), 250);
    }
}
