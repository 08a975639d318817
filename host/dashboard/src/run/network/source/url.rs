//! `url`: an address that is fetched every `every`. The body of its reply is its answer.

use crate::{
    run::{
        network::{
            backoff::Backoff,
            http::{Address, Client, Failure, Query, Reply},
            secret::{Hidden, reveal},
            tls::Trust,
        },
        source::{Stopped, Task},
    },
    source::remote::{Request, Secret},
};
use std::{
    convert::Infallible,
    path::Path,
    time::{Duration, Instant},
};

/// The pause after a first failure, unless `every` is shorter.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
/// The pause grows to this or to 16 times `every`, whichever is less, but at least to `every`.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const NO_ADDRESS: &str = "the url is no web address; write one such as http://printer.lan:80/api, \
     and in a password write %23 for #, %2F for / and %3F for ?";

/// What has come of one try.
pub enum Outcome {
    Answered,
    /// The server has said no. Asking sooner than `every` could use up an allowance.
    Refused,
    Failed,
}

pub fn run(task: &mut Task, request: &Request) -> Result<Infallible, Stopped> {
    let folder = task.surroundings().folder.clone();
    let mut client = Client::new(Trust::new(request.ca.as_deref(), &folder));
    poll(task, |task| {
        let query = query(request, &folder).map_err(Failure::from);
        let reply = query.and_then(|query| client.get(&query, task.timeout()));
        Ok(take(task, reply))
    })
}

/// Tries at each `every`, and with growing pauses while that fails.
pub fn poll(
    task: &mut Task,
    mut try_once: impl FnMut(&mut Task) -> Result<Outcome, Stopped>,
) -> Result<Infallible, Stopped> {
    let every = task.source().every();
    let longest = (16 * every).min(LONGEST_PAUSE).max(every);
    let mut backoff = Backoff::new(FIRST_PAUSE.min(every), longest);
    loop {
        let start = Instant::now();
        let pause = match try_once(task)? {
            _ if !task.surroundings().repeats => Duration::MAX,
            Outcome::Answered => {
                backoff.reset();
                task.pause_since(start)
            }
            Outcome::Refused => backoff.after_failure().max(every),
            Outcome::Failed => backoff.after_failure(),
        };
        task.sleep(pause)?;
    }
}

/// Gives a source the body of a reply, or else its failure.
pub fn take(task: &mut Task, reply: Result<Reply, Failure>) -> Outcome {
    match reply {
        Ok(reply) if reply.status.is_success() => {
            task.take_output(&reply.text);
            return Outcome::Answered;
        }
        Ok(reply) => {
            task.fail(reply.complaint());
            if !reply.status.is_server_error() {
                return Outcome::Refused;
            }
        }
        Err(Failure::TimedOut) => task.time_out(),
        Err(Failure::Other(reason)) => task.fail(reason),
    }
    Outcome::Failed
}

/// A query with no header but its login, for a `url` with `ending` after it.
pub fn bare_query(url: &Secret, ending: &str, folder: &Path) -> Result<Query, String> {
    let url = reveal(url, "url", folder)?;
    let start = if ending.is_empty() { &url } else { url.trim().trim_end_matches('/') };
    let mut address = Address::parse(&format!("{start}{ending}")).ok_or(NO_ADDRESS)?;
    let mut hidden = Hidden::default();
    address.add_secrets_to(&mut hidden);
    let login = address.take_login(&mut hidden).map(|login| ("Authorization".into(), login));
    Ok(Query { address, headers: login.into_iter().collect(), hidden })
}

fn query(request: &Request, folder: &Path) -> Result<Query, String> {
    let mut query = bare_query(&request.url, "", folder)?;
    for (name, secret) in &request.headers {
        let text = reveal(secret, &format!("header {name}"), folder)?;
        match secret {
            Secret::Text(_) => query.hidden.add_by_name(name, &text),
            Secret::File(_) | Secret::Variable(_) => query.hidden.add(&text),
        }
        query.set_header(name, text);
    }
    Ok(query)
}
