//! The subscriptions of a dashboard's topics, which share one connection.
//!
//! The connection's reader only puts messages into boxes, so that a busy topic holds up no other.

use super::{
    arrivals::Arrivals,
    mqtt::{Message, Outbox, Role, matches},
};
use crate::{
    run::{lock, source::TOO_MUCH},
    words::quoted,
};
use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    thread::Thread,
    time::{Duration, Instant, SystemTime},
};

/// The most that may wait for a topic that needs every message.
const MOST_WAITING: usize = 256 * 1024;
/// What a waiting message counts for, beside its bytes.
const MESSAGE_WEIGHT: usize = 64;

#[derive(Default)]
pub struct Topics {
    /// The broker's host and port.
    broker: String,
    arrivals: Arc<Mutex<Arrivals>>,
    subscribers: BTreeMap<Ticket, Subscriber>,
    next_ticket: u64,
    /// The filters that have lost their last subscriber.
    ended: Vec<String>,
    last_id: u16,
    /// Why there is no connection, once that is known.
    failure: Option<String>,
}

/// Stands for one subscriber.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

struct Subscriber {
    filter: String,
    keeps_all: bool,
    thread: Thread,
    /// The id of its subscription on this connection.
    id: Option<u16>,
    /// Whether a new message has come on this connection. A retained one that another subscription
    /// brings would be older.
    is_live: bool,
    /// When the newest retained message on this connection first came. A broker gives those under
    /// a wildcard in any order.
    newest: Option<SystemTime>,
    mail: Mail,
}

/// What has come for a subscriber, in this order.
#[derive(Default)]
pub struct Mail {
    pub failure: Option<String>,
    /// Whether the broker has granted the subscription.
    pub is_subscribed: bool,
    pub messages: Vec<Letter>,
    weight: usize,
}

/// A message that is small enough.
pub struct Letter {
    pub payload: Vec<u8>,
    /// When it first came, if it is a retained one.
    first_came: Option<SystemTime>,
}

impl Letter {
    pub fn age(&self) -> Duration {
        self.first_came.and_then(|time| time.elapsed().ok()).unwrap_or_default()
    }
}

impl Mail {
    fn is_empty(&self) -> bool {
        self.failure.is_none() && !self.is_subscribed && self.messages.is_empty()
    }
}

impl Subscriber {
    /// Whether a retained message, which first came at `time`, would replace a newer one.
    fn has_newer_than(&self, time: SystemTime) -> bool {
        // An older message may still have fields that the newer ones lack.
        self.is_live || !self.keeps_all && self.newest > Some(time)
    }

    fn fail(&mut self, reason: &str) {
        self.mail = Mail { failure: Some(reason.into()), ..Mail::default() };
        self.thread.unpark();
    }

    fn deliver(&mut self, letter: Letter) {
        if self.mail.is_empty() {
            self.thread.unpark();
        }
        if !self.keeps_all {
            (self.mail.messages, self.mail.weight) = Default::default();
        } else if self.mail.weight > MOST_WAITING {
            // A field of a dropped message would keep an old value, so all of them go.
            self.fail("its messages come faster than they can be merged");
        }
        self.mail.weight += letter.payload.len() + MESSAGE_WEIGHT;
        self.mail.messages.push(letter);
    }
}

impl Topics {
    pub fn new(broker: String, arrivals: Arc<Mutex<Arrivals>>) -> Self {
        Self { broker, arrivals, ..Self::default() }
    }

    /// Subscribes for the thread that calls, which is unparked when it has mail.
    ///
    /// Unless it `keeps_all`, a new message replaces those that have not been taken.
    pub fn subscribe(&mut self, filter: &str, keeps_all: bool) -> Ticket {
        let (ticket, thread) = (Ticket(self.next_ticket), std::thread::current());
        self.next_ticket += 1;
        self.ended.retain(|ended| ended != filter);
        let mail = Mail { failure: self.failure.clone(), ..Mail::default() };
        let (filter, id, is_live, newest) = (filter.into(), None, false, None);
        self.subscribers
            .insert(ticket, Subscriber { filter, keeps_all, thread, id, is_live, newest, mail });
        ticket
    }

    pub fn unsubscribe(&mut self, ticket: Ticket) {
        let filter = self.subscribers.remove(&ticket).map(|subscriber| subscriber.filter);
        let is_last = |filter: &String| self.subscribers.values().all(|it| it.filter != *filter);
        self.ended.extend(filter.filter(is_last));
    }

    pub fn take_mail(&mut self, ticket: Ticket) -> Option<Mail> {
        let mail = &mut self.subscribers.get_mut(&ticket)?.mail;
        (!mail.is_empty()).then(|| std::mem::take(mail))
    }
}

impl Role for Topics {
    fn connected(&mut self) {
        (self.ended, self.failure) = Default::default();
        for subscriber in self.subscribers.values_mut() {
            (subscriber.id, subscriber.is_live, subscriber.newest) = (None, false, None);
        }
    }

    fn write(&mut self, outbox: &mut Outbox) -> Option<Instant> {
        let mut next_id = || {
            self.last_id = self.last_id.checked_add(1).unwrap_or(1);
            self.last_id
        };
        self.ended.drain(..).for_each(|filter| outbox.unsubscribe(next_id(), &filter));
        for subscriber in self.subscribers.values_mut().filter(|it| it.id.is_none()) {
            outbox.subscribe(*subscriber.id.insert(next_id()), &subscriber.filter);
        }
        None
    }

    fn receive(&mut self, message: Message) -> bool {
        // This is noted here, since a subscriber does not get every message.
        let time = lock(&self.arrivals).time_of(&self.broker, &message, SystemTime::now());
        let first_came = message.is_retained.then_some(time);
        for subscriber in self.subscribers.values_mut() {
            let is_old = first_came.is_some_and(|time| subscriber.has_newer_than(time));
            if !is_old && matches(&subscriber.filter, &message.topic) {
                subscriber.is_live |= !message.is_retained;
                subscriber.newest = subscriber.newest.max(first_came);
                match &message.payload {
                    Some(payload) => {
                        subscriber.deliver(Letter { payload: payload.clone(), first_came })
                    }
                    None => subscriber.fail(&format!("{TOO_MUCH} on {}", quoted(&message.topic))),
                }
            }
        }
        false
    }

    fn subscribed(&mut self, id: u16, is_granted: bool) {
        for subscriber in self.subscribers.values_mut().filter(|it| it.id == Some(id)) {
            if is_granted {
                subscriber.mail.is_subscribed = true;
                subscriber.thread.unpark();
            } else {
                subscriber.fail("the broker does not let this user read its topic");
            }
        }
    }

    fn lost(&mut self, reason: &str) {
        self.failure = Some(reason.into());
        self.subscribers.values_mut().for_each(|subscriber| subscriber.fail(reason));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn send(topics: &mut Topics, text: &str, is_retained: bool) {
        topics.receive(Message { topic: "a/b".into(), payload: Some(text.into()), is_retained });
    }

    fn payloads(topics: &mut Topics, ticket: Ticket) -> Vec<Vec<u8>> {
        topics.take_mail(ticket).unwrap().messages.into_iter().map(|it| it.payload).collect()
    }

    #[test]
    fn a_flood_takes_no_more_than_its_place() {
        let mut topics = Topics::default();
        let (newest, all) = (topics.subscribe("a/b", false), topics.subscribe("a/+", true));
        (0..100_000).for_each(|number| send(&mut topics, &number.to_string(), false));
        assert_eq!(payloads(&mut topics, newest), [b"99999"]);
        let mail = topics.take_mail(all).unwrap();
        assert!(mail.failure.is_some() && mail.messages.len() < 5000);
        assert_eq!(mail.messages.last().unwrap().payload, b"99999");
    }

    #[test]
    fn a_retained_message_for_a_newcomer_replaces_no_newer_one() {
        let mut topics = Topics::default();
        let first = topics.subscribe("a/b", false);
        send(&mut topics, "new", false);
        let second = topics.subscribe("a/#", false);
        send(&mut topics, "old", true);
        assert_eq!(payloads(&mut topics, first), [b"new"]);
        assert_eq!(payloads(&mut topics, second), [b"old"]);
    }

    /// The messages come in a burst, so the subscriber takes only the last.
    #[test]
    fn under_a_wildcard_a_new_connection_gives_the_newest_message_with_its_age() {
        let pause = Duration::from_millis(20);
        let message = |name: &str, is_retained| Message {
            topic: format!("a/{name}"),
            payload: Some(name.into()),
            is_retained,
        };
        for order in [["old", "new"], ["new", "old"]] {
            let mut before = Topics::default();
            before.subscribe("a/+", false);
            for name in ["old", "new"] {
                before.receive(message(name, false));
                std::thread::sleep(pause);
            }
            let mut after = Topics::new(before.broker, before.arrivals);
            let (newest, all) = (after.subscribe("a/+", false), after.subscribe("a/+", true));
            for name in order {
                after.receive(message(name, true));
            }
            let letters = after.take_mail(newest).unwrap().messages;
            assert!(matches!(&letters[..], [it] if it.payload == b"new" && it.age() >= pause / 2));
            assert_eq!(payloads(&mut after, all), order.map(str::as_bytes));
        }
    }
}
