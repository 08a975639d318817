//! Turns counters of bytes into bytes a second.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

/// A rate over less time than this would be mostly noise.
pub const SHORTEST_SPAN: Duration = Duration::from_millis(200);

/// Two numbers for each device: what comes in, and what goes out.
pub type Counts = BTreeMap<String, [u64; 2]>;

/// Remembers the last counts.
#[derive(Default)]
pub struct Rates(Option<(Instant, Counts)>);

impl Rates {
    /// The rates since the last counts that were kept. It gives none the first time, nor too soon.
    ///
    /// A device is left out if it is new, or its counters have started afresh.
    pub fn update(&mut self, now: Instant, counts: Counts) -> Option<Counts> {
        let Some((then, old)) = &self.0 else {
            self.0 = Some((now, counts));
            return None;
        };
        let span = Some(now - *then).filter(|&span| span >= SHORTEST_SPAN)?.as_secs_f64();
        let rates = counts.iter().filter_map(|(name, new)| {
            let old = old.get(name)?;
            let rate = |way: usize| {
                new[way].checked_sub(old[way]).map(|bytes| (bytes as f64 / span).round() as u64)
            };
            Some((name.clone(), [rate(0)?, rate(1)?]))
        });
        let rates = rates.collect();
        self.0 = Some((now, counts));
        Some(rates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_needs_two_counts_of_one_counter() {
        let counts = |all: &[(&str, [u64; 2])]| -> Counts {
            all.iter().map(|&(name, counts)| (name.into(), counts)).collect()
        };
        let (mut rates, start) = (Rates::default(), Instant::now());
        let first = counts(&[("steady", [100, 0]), ("reset", [900, 900])]);
        assert_eq!(rates.update(start, first), None);
        let second = counts(&[("steady", [700, 50]), ("reset", [5, 5]), ("new", [1 << 40, 0])]);
        assert_eq!(rates.update(start + Duration::from_millis(1), second.clone()), None);
        let after_two_seconds = rates.update(start + Duration::from_secs(2), second);
        assert_eq!(after_two_seconds, Some(counts(&[("steady", [300, 25])])));
    }
}
