//! One of Home Assistant's entities, which is fetched from its REST API every `every`.

use super::url::{self, Outcome};
use crate::{
    run::{
        lock,
        network::{
            http::{Client, Query, Reply},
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
    sync::Mutex,
    time::{Duration, Instant},
};
use ureq::http::StatusCode;

const REFUSED: &str = "Home Assistant refuses the token; \
     make a long-lived access token in your profile there, under Security";
/// How long a token that has been refused is not tried again.
const REFUSAL_LIFE: Duration = Duration::from_secs(60);
/// How long the others wait for the first entity's try, and how often they look.
const FIRST_TRY: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(10);

/// What is known of the newest token. Home Assistant can ban an address after a few refusals, so
/// the entities do not each find out for themselves.
#[derive(Default)]
pub struct Login(Mutex<Option<(String, Verdict)>>);

#[derive(Clone, Copy)]
enum Verdict {
    Awaited(Instant),
    Refused(Instant),
    /// It has been accepted, or the server has other troubles.
    NotRefused,
}

impl Login {
    /// Whether a token may be tried. It is `None` while another entity is finding out.
    fn allows(&self, token: &str) -> Option<bool> {
        let mut known = lock(&self.0);
        match known.as_ref().filter(|(other, _)| other == token).map(|&(_, verdict)| verdict) {
            Some(Verdict::Awaited(since)) => (since.elapsed() >= FIRST_TRY).then_some(true),
            Some(Verdict::Refused(since)) if since.elapsed() < REFUSAL_LIFE => Some(false),
            Some(Verdict::NotRefused) => Some(true),
            Some(Verdict::Refused(_)) | None => {
                *known = Some((token.into(), Verdict::Awaited(Instant::now())));
                Some(true)
            }
        }
    }

    fn note(&self, token: String, verdict: Verdict) {
        *lock(&self.0) = Some((token, verdict));
    }
}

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
    let is_allowed = loop {
        if let Some(is_allowed) = task.wait_for(POLL, || network.login.allows(&token))? {
            break is_allowed;
        }
    };
    if !is_allowed {
        task.fail(REFUSED);
        return Ok(Outcome::Refused);
    }
    let reply = client.get(&query, task.timeout());
    let is_refused = reply.as_ref().is_ok_and(Reply::refuses_login);
    let verdict = if is_refused { Verdict::Refused(Instant::now()) } else { Verdict::NotRefused };
    network.login.note(token, verdict);
    Ok(match reply {
        _ if is_refused => {
            task.fail(REFUSED);
            Outcome::Refused
        }
        Ok(reply) if reply.status == StatusCode::NOT_FOUND && has_text(&reply, "message") => {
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
                "{} does not answer as Home Assistant does; end the url after the port",
                query.address
            ));
            Outcome::Refused
        }
        reply => url::take(task, reply),
    })
}

/// The query for an entity, and its token.
fn query(server: &HomeAssistant, id: &str, folder: &Path) -> Result<(Query, String), String> {
    let mut query = url::bare_query(&server.url, &format!("/api/states/{id}"), folder)?;
    let token = reveal(&server.token, "token", folder)?.trim().to_owned();
    query.hidden.add(&token);
    query.set_header("Authorization", format!("Bearer {token}"));
    Ok((query, token))
}

/// Whether a reply is a JSON object with text in this field.
fn has_text(reply: &Reply, field: &str) -> bool {
    serde_json::from_str(&reply.text).is_ok_and(|json: serde_json::Value| json[field].is_string())
}
