//! When each topic's last message came, and its last retained one.
//!
//! A broker gives its retained message again at each connection. That must not bring back a value
//! that has run out, so one that has been seen keeps its first time. These times outlast the
//! sources, and are the wall clock's, which goes on while the computer sleeps.

use super::mqtt::Message;
use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    time::SystemTime,
};

/// The topics whose messages are remembered.
const MOST_REMEMBERED: usize = 4096;

#[derive(Default)]
pub struct Arrivals {
    hasher: RandomState,
    /// By the hash of the topic and whether it was retained: the hash of the payload, and its time.
    last: HashMap<(u64, bool), (u64, SystemTime)>,
}

impl Arrivals {
    /// When a message that comes `now` first came from this broker.
    pub fn time_of(&mut self, broker: &str, message: &Message, now: SystemTime) -> SystemTime {
        let topic = self.hasher.hash_one((broker, &message.topic));
        let payload = self.hasher.hash_one(&message.payload);
        let seen = [false, true].into_iter().filter_map(|kind| self.last.get(&(topic, kind)));
        let same = seen.filter(|(other, _)| message.is_retained && *other == payload);
        let time = same.map(|&(_, time)| time).max().unwrap_or(now);
        let key = (topic, message.is_retained);
        if self.last.len() < 2 * MOST_REMEMBERED || self.last.contains_key(&key) {
            self.last.insert(key, (payload, time));
        }
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn only_a_retained_message_that_has_been_seen_keeps_its_time() {
        let mut arrivals = Arrivals::default();
        let at = |seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        for (now, broker, payload, is_retained, first) in [
            (1, "a", "21.5", false, 1),
            (2, "a", "21.5", true, 1),
            (3, "b", "21.5", true, 3),
            (4, "a", "21.5", false, 4),
            (5, "a", "22.0", true, 5),
        ] {
            let message =
                Message { topic: "room".into(), payload: Some(payload.into()), is_retained };
            assert_eq!(arrivals.time_of(broker, &message, at(now)), at(first));
        }
    }
}
