//! Readings that cost much, change slowly, and may never answer.

use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

const INTERVAL: Duration = Duration::from_secs(10);
/// How long the first reading is waited for. A later one has until the next is due.
const FIRST_PATIENCE: Duration = Duration::from_secs(3);
/// Most readings come within this time, and so are shown at once.
const BRIEF_WAIT: Duration = Duration::from_millis(20);
const NO_ANSWER: &str = "the system does not answer";

/// A result, or why there is none.
pub type Outcome<T> = Result<T, &'static str>;

/// A reading that is taken by a thread, so that it cannot hold the others up.
pub struct Slow<T> {
    latest: Option<Outcome<T>>,
    started: Option<Instant>,
    /// The answer to the reading that is under way.
    answer: Option<Receiver<Outcome<T>>>,
}

impl<T> Default for Slow<T> {
    fn default() -> Self {
        Self { latest: None, started: None, answer: None }
    }
}

impl<T: Send + 'static> Slow<T> {
    /// Starts a reading if one is due, and gives the latest. That is `None` until the first ends.
    pub fn poll(
        &mut self,
        read: impl FnOnce() -> Outcome<T> + Send + 'static,
    ) -> Option<Outcome<&T>> {
        self.collect(Duration::ZERO);
        let age = self.started.map_or(Duration::MAX, |started| started.elapsed());
        let patience = if self.latest.is_none() { FIRST_PATIENCE } else { INTERVAL };
        if self.answer.is_none() && age >= INTERVAL {
            let (sender, answer) = mpsc::channel();
            // A thread that cannot start closes the channel.
            drop(thread::Builder::new().spawn(move || drop(sender.send(read()))));
            (self.started, self.answer) = (Some(Instant::now()), Some(answer));
            self.collect(BRIEF_WAIT);
        } else if self.answer.is_some() && age >= patience {
            self.latest = Some(Err(NO_ANSWER));
        }
        self.latest.as_ref().map(|latest| latest.as_ref().map_err(|cause| *cause))
    }

    fn collect(&mut self, wait: Duration) {
        match self.answer.as_ref().map(|answer| answer.recv_timeout(wait)) {
            None | Some(Err(RecvTimeoutError::Timeout)) => {}
            Some(outcome) => {
                (self.latest, self.answer) = (Some(outcome.unwrap_or(Err(NO_ANSWER))), None)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_that_hangs_holds_nothing_up_and_outdates_the_last() {
        let (_keeps_it_hanging, never) = mpsc::channel::<u8>();
        let mut slow = Slow { latest: Some(Ok(1)), ..Slow::default() };
        assert_eq!(slow.poll(move || never.recv().or(Err("closed"))), Some(Ok(&1)));
        slow.started = Instant::now().checked_sub(INTERVAL);
        assert_eq!(slow.poll(|| Ok(2)), Some(Err(NO_ANSWER)));
    }
}
