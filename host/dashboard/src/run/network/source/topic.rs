//! `topic`: the messages that a broker passes on. Each is one whole answer.

use crate::{
    run::{
        network::{
            mqtt::Client,
            topics::{Letter, Ticket, Topics},
        },
        output,
        source::{Stopped, Task},
        throttle::Throttle,
    },
    source::remote::Broker,
};
use std::{
    collections::HashMap,
    convert::Infallible,
    hash::{BuildHasher, RandomState},
    sync::Arc,
    time::{Duration, Instant},
};

/// How long a first message is waited for before its lack is a failure.
const FIRST_WAIT: Duration = Duration::from_secs(5);
/// The same while even the broker has not answered. A connection has failed by then, unless its
/// name is still being looked up.
const LONGEST_WAIT: Duration = Duration::from_secs(11);
const NO_MESSAGE: &str = "no message has come yet; \
     check the topic, or have its sender retain messages, so that the last one comes at once";
const EMPTY: &str = "its last message was empty, which is how a retained one is cleared; \
     if that is a value, add text = true";
/// The topics of one source whose messages are remembered.
const MOST_REMEMBERED: usize = 1024;

/// When each topic's last message came, and its last retained one.
///
/// A broker gives its retained message again at each connection. That must not bring back a value
/// that has run out, so one that has been seen keeps its first time.
#[derive(Default)]
struct Arrivals {
    hasher: RandomState,
    /// By the hash of the topic and whether it was retained: the hash of the payload, and its time.
    last: HashMap<(u64, bool), (u64, Instant)>,
}

impl Arrivals {
    fn time_of(&mut self, letter: &Letter) -> Instant {
        let (topic, payload) =
            (self.hasher.hash_one(&letter.topic), self.hasher.hash_one(&letter.payload));
        let seen = [false, true].into_iter().filter_map(|kind| self.last.get(&(topic, kind)));
        let same = seen.filter(|(other, _)| letter.is_retained && *other == payload);
        let time = same.map(|&(_, time)| time).max().unwrap_or_else(Instant::now);
        let key = (topic, letter.is_retained);
        if self.last.len() < 2 * MOST_REMEMBERED || self.last.contains_key(&key) {
            self.last.insert(key, (payload, time));
        }
        time
    }
}

pub fn run(task: &mut Task, broker: &Arc<Broker>, filter: &str) -> Result<Infallible, Stopped> {
    let surroundings = task.surroundings();
    let client = surroundings.network.topics(broker, &surroundings.folder);
    let ticket = client.change(|topics| topics.subscribe(filter, task.source().merges));
    let stopped = follow(task, &client, ticket, broker);
    client.change(|topics| topics.unsubscribe(ticket));
    stopped
}

fn follow(
    task: &mut Task,
    client: &Client<Topics>,
    ticket: Ticket,
    broker: &Broker,
) -> Result<Infallible, Stopped> {
    let (mut throttle, mut arrivals) = (Throttle::new(), Arrivals::default());
    // When silence becomes a failure, and its reason.
    let mut due =
        Some((Instant::now() + LONGEST_WAIT, format!("the broker {broker} does not answer")));
    loop {
        let left = due.as_ref().map(|(end, _)| end.saturating_duration_since(Instant::now()));
        let mail =
            task.wait_for(left.unwrap_or(Duration::MAX), || client.role().take_mail(ticket))?;
        let Some(mail) = mail else {
            due.take().into_iter().for_each(|(_, reason)| task.fail(reason));
            continue;
        };
        due = (mail.is_subscribed && mail.messages.is_empty() && !task.has_value())
            .then(|| (Instant::now() + FIRST_WAIT, NO_MESSAGE.into()));
        mail.failure.into_iter().for_each(|reason| task.fail(reason));
        let is_cleared = mail.messages.last().is_some_and(|last| last.payload.is_empty());
        if is_cleared && !task.source().is_text && !task.source().merges {
            task.fail(EMPTY);
        } else if !mail.messages.is_empty() {
            let read =
                |letter: &Letter| (output::of_file(&letter.payload), arrivals.time_of(letter));
            task.take_messages(mail.messages.iter().map(read));
        }
        throttle.count();
    }
}
