//! `topic`: the messages that a broker passes on. Each is one whole answer.

use crate::{
    run::{
        network::{
            mqtt::Client,
            topics::{Ticket, Topics},
        },
        output,
        source::{Stopped, Task},
        throttle::Throttle,
    },
    source::remote::Broker,
};
use std::{
    convert::Infallible,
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
    let mut throttle = Throttle::new();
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
        if let Some(reason) = mail.failure {
            task.fail(reason);
        }
        let letters = mail.messages;
        let is_cleared = letters.last().is_some_and(|last| last.payload.is_empty());
        if is_cleared && !task.source().is_text && !task.source().merges {
            task.fail(EMPTY);
        } else if !letters.is_empty() {
            task.take_messages(
                letters.iter().map(|letter| (output::of_file(&letter.payload), letter.age())),
            );
        }
        throttle.count();
    }
}
