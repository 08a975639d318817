//! One of Home Assistant's entities, which is fetched from its REST API every `every`.

use super::{
    login::Verdict,
    url::{self, Outcome},
};
use crate::{
    run::{
        network::{
            http::{Client, Failure, Query, Reply},
            secret::reveal,
            tls::Trust,
        },
        source::{Stopped, Task},
    },
    source::{entity::ABSENT, remote::HomeAssistant},
};
use std::{
    convert::Infallible,
    path::Path,
    time::{Duration, Instant},
};
use ureq::http::StatusCode;

const REFUSED: &str = "Home Assistant refuses the token; \
     make a long-lived access token in your profile there, under Security";
const FORBIDDEN: &str = "answers 403 Forbidden; if Home Assistant has banned this computer \
     for wrong logins, take it out of ip_bans.yaml there, and restart that";
/// How often an entity looks whether another has found out about the token.
const POLL: Duration = Duration::from_millis(10);

pub fn run(task: &mut Task, server: &HomeAssistant) -> Result<Infallible, Stopped> {
    let mut client = Client::new(Trust::new(server.ca.as_deref(), &task.surroundings().folder));
    url::poll(task, |task| try_once(task, server, &mut client))
}

fn try_once(
    task: &mut Task,
    server: &HomeAssistant,
    client: &mut Client,
) -> Result<Outcome, Stopped> {
    let network = task.surroundings().network.clone();
    let (query, token) = match query(server, task.source().name(), &task.surroundings().folder) {
        Ok(both) => both,
        Err(reason) => return Ok(url::take(task, Err(reason.into()))),
    };
    // Another server may think otherwise of the same token.
    let token = format!("{} {token}", query.address);
    let start = Instant::now();
    loop {
        match task.wait_for(POLL, || network.login.allows(&token))? {
            Some(true) => break,
            Some(false) => return Ok(refuse(task)),
            None if start.elapsed() < task.timeout() => {}
            None => return Ok(url::take(task, Err(Failure::TimedOut))),
        }
    }
    let reply = client.get(&query, task.timeout());
    let verdict = match &reply {
        Ok(reply) if reply.refuses_login() => Verdict::Refused,
        Ok(reply) if reply.status.is_success() || lacks_entity(reply) => Verdict::Accepted,
        _ => Verdict::Unknown,
    };
    network.login.note(&token, verdict);
    Ok(match reply {
        Ok(reply) if reply.refuses_login() => refuse(task),
        Ok(reply) if lacks_entity(&reply) => {
            // A check has this among its failures.
            if task.surroundings().repeats {
                task.remark_once(|| Some(ABSENT.into()));
            }
            task.take_output("null");
            Outcome::Answered
        }
        Ok(reply)
            if reply.status == StatusCode::NOT_FOUND
                || reply.status.is_success() && !has_text(&reply, "state") =>
        {
            task.fail(format!(
                "{} does not answer as Home Assistant does; unless it is still starting, end the url after the port",
                query.address
            ));
            Outcome::Refused
        }
        Ok(reply) if reply.status == StatusCode::FORBIDDEN => {
            task.fail(format!("{} {FORBIDDEN}", query.address));
            Outcome::Refused
        }
        reply => url::take(task, reply),
    })
}

fn refuse(task: &mut Task) -> Outcome {
    task.fail(REFUSED);
    Outcome::Refused
}

/// Whether Home Assistant itself says that it has no such entity.
fn lacks_entity(reply: &Reply) -> bool {
    reply.status == StatusCode::NOT_FOUND && has_text(reply, "message")
}

/// The query for an entity, and its token.
fn query(server: &HomeAssistant, id: &str, folder: &Path) -> Result<(Query, String), String> {
    let mut query = url::bare_query(&server.url, &format!("/api/states/{id}"), folder)?;
    let token = reveal(&server.token, "token", folder)?;
    let token = token.trim().trim_start_matches("Bearer ").to_owned();
    query.hidden.add(&token);
    query.set_header("Authorization", format!("Bearer {token}"));
    Ok((query, token))
}

/// Whether a reply is a JSON object with text in this field.
fn has_text(reply: &Reply, field: &str) -> bool {
    serde_json::from_str(&reply.text).is_ok_and(|json: serde_json::Value| json[field].is_string())
}
