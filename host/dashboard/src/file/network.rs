//! `[mqtt]`, `[home_assistant]`, and the keys of a source on another machine.
//!
//! No message here quotes a value that may be or hold a secret.

use super::table::{Entry, Table};
use crate::{
    FileError, Origin,
    source::{
        USUAL_EVERY, USUAL_TIMEOUT,
        remote::{Broker, Discovery, HomeAssistant, Remote, Request, Secret},
    },
};
use std::sync::Arc;

const MQTT_KEYS: &[&str] =
    &["broker", "username", "password", "ca", "discovery", "name", "discovery_prefix"];
const HOME_ASSISTANT_KEYS: &[&str] = &["url", "token", "ca", "every", "timeout"];
const BROKER_EXAMPLE: &str = "broker = \"mqtt://broker.lan:1883\"";
const LONGEST_TOPIC: usize = 1024;
const LONGEST_NAME: usize = 64;

/// The `[mqtt]` table.
#[derive(Debug)]
pub struct Mqtt {
    /// The line that names the broker.
    pub line: usize,
    pub broker: Arc<Broker>,
    pub discovery: Option<Discovery>,
}

pub fn mqtt(file: &Table<'_>) -> Result<Option<Mqtt>, FileError> {
    let Some(entry) = file.get("mqtt") else { return Ok(None) };
    let table = entry.table("[mqtt]")?.with_keys(MQTT_KEYS)?;
    let address = table.get("broker");
    let address = address.ok_or_else(|| entry.mistake(format!("[mqtt] needs {BROKER_EXAMPLE}")))?;
    let broker = Arc::new(broker(&address, &table)?);

    let name = table.get("name").map(|entry| match entry.text()? {
        name if is_name(name) => Ok(name.to_owned()),
        _ => {
            Err(entry.mistake("`name` is part of a topic; use up to 64 of A-Z, a-z, 0-9, - and _"))
        }
    });
    let prefix = table.get("discovery_prefix").map(|entry| match entry.text()? {
        prefix if is_filter(prefix) && !prefix.contains(['+', '#']) => Ok(prefix),
        _ => Err(entry.mistake("write the start of a topic, such as \"homeassistant\"")),
    });
    let discovery = Discovery {
        broker: broker.clone(),
        name: name.transpose()?,
        prefix: prefix.transpose()?.unwrap_or("homeassistant").trim_end_matches('/').into(),
    };
    let is_announced = table.get("discovery").map_or(Ok(false), |entry| entry.switch())?;
    Ok(Some(Mqtt { line: address.line(), broker, discovery: is_announced.then_some(discovery) }))
}

fn broker(address: &Entry<'_>, table: &Table<'_>) -> Result<Broker, FileError> {
    let text = address.text()?.trim();
    if text.contains('@') {
        return Err(address.mistake("give `username` and `password` as keys of their own"));
    }
    let (scheme, place) = text.split_once("://").unwrap_or(("mqtt", text));
    let (has_tls, usual_port) = match &scheme.to_lowercase()[..] {
        "mqtt" | "tcp" => (false, 1883),
        "mqtts" | "ssl" => (true, 8883),
        _ => return Err(address.mistake("a broker starts with mqtt://, or mqtts:// for TLS")),
    };
    let (host, port) = host_and_port(place.trim_end_matches('/'), usual_port).ok_or_else(|| {
        address.mistake(format!("write a host and perhaps a port, as in {BROKER_EXAMPLE}"))
    })?;
    if let Some(ca) = table.get("ca").filter(|_| !has_tls) {
        return Err(ca.mistake("`ca` is for TLS; start the broker with mqtts://"));
    }
    if let (None, Some(password)) = (table.get("username"), table.get("password")) {
        return Err(password.mistake("a password needs a username = \"...\" too"));
    }
    let optional = |key| table.get(key).map(|entry| secret(&entry)).transpose();
    Ok(Broker {
        host: host.into(),
        port,
        has_tls,
        ca: ca(table)?,
        username: optional("username")?,
        password: optional("password")?,
    })
}

fn host_and_port(place: &str, usual_port: u16) -> Option<(&str, u16)> {
    let (host, rest) = match place.strip_prefix('[') {
        Some(rest) => rest.split_once(']')?,
        None => place.split_at(place.find(':').unwrap_or(place.len())),
    };
    let port = if rest.is_empty() { usual_port } else { rest.strip_prefix(':')?.parse().ok()? };
    let is_host = host.chars().all(|each| each.is_ascii_alphanumeric() || ".-_:".contains(each));
    (is_host && !host.is_empty() && port != 0).then_some((host, port))
}

/// The `[home_assistant]` table, and its line.
pub fn home_assistant(file: &Table<'_>) -> Result<Option<(Arc<HomeAssistant>, usize)>, FileError> {
    let Some(entry) = file.get("home_assistant") else { return Ok(None) };
    let table = entry.table("[home_assistant]")?.with_keys(HOME_ASSISTANT_KEYS)?;
    let needed = |key, example| {
        let lack = || entry.mistake(format!("[home_assistant] needs {key} = {example}"));
        table.get(key).ok_or_else(lack)
    };
    let duration = |key, usual| table.get(key).map_or(Ok(usual), |entry| entry.duration());
    let server = HomeAssistant {
        url: address(&needed("url", "\"http://homeassistant.local:8123\"")?, &table)?,
        token: secret(&needed("token", "{ file = \"token\" }, with a long-lived access token")?)?,
        ca: ca(&table)?,
        every: duration("every", USUAL_EVERY)?,
        timeout: duration("timeout", USUAL_TIMEOUT)?,
    };
    Ok(Some((Arc::new(server), entry.line())))
}

/// A source whose table has this `url`.
pub fn url(entry: &Entry<'_>, table: &Table<'_>) -> Result<(Origin, Option<Remote>), FileError> {
    let url = address(entry, table)?;
    let header = |entry: Entry<'_>| {
        let name = entry.name();
        let is_token =
            |each: char| each.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(each);
        match !name.is_empty() && name.chars().all(is_token) {
            true => Ok((name.to_owned(), secret(&entry)?)),
            false => {
                Err(entry.mistake("a header's name is one word, as in { X-Api-Key = \"...\" }"))
            }
        }
    };
    let headers = table.entries("headers", "[source.NAME.headers]")?;
    let headers = headers.into_iter().map(header).collect::<Result<_, _>>()?;
    let shown = match &url {
        Secret::Text(url) => without_secrets(url),
        Secret::File(_) | Secret::Variable(_) => String::new(),
    };
    let request = Request { url, headers, ca: ca(table)? };
    Ok((Origin::Url(shown), Some(Remote::Url(Arc::new(request)))))
}

/// A source whose table has this `topic`.
pub fn topic(
    entry: &Entry<'_>,
    mqtt: Option<&Mqtt>,
) -> Result<(Origin, Option<Remote>), FileError> {
    let filter = entry.text()?;
    if !is_filter(filter) {
        let rule = "write a topic such as \"home/room\"; + may stand for a whole level, and # for the last";
        return Err(entry.mistake(rule));
    }
    let cure =
        || entry.mistake(format!("a topic needs a broker; add [mqtt] with {BROKER_EXAMPLE}"));
    Ok((Origin::Topic(filter.into()), Some(Remote::Topic(mqtt.ok_or_else(cure)?.broker.clone()))))
}

fn address(entry: &Entry<'_>, table: &Table<'_>) -> Result<Secret, FileError> {
    let url = secret(entry)?;
    let Secret::Text(text) = &url else { return Ok(url) };
    let scheme = text.trim().split_once("://").map(|(scheme, _)| scheme.to_lowercase());
    match (scheme.as_deref(), table.get("ca")) {
        (Some("http"), Some(ca)) => Err(ca.mistake("`ca` is for TLS; start the url with https://")),
        (Some("http" | "https"), _) => Ok(url),
        _ => Err(entry.mistake("a url starts with http:// or https://")),
    }
}

/// The scheme, host and port of an address.
fn without_secrets(url: &str) -> String {
    let (scheme, rest) = url.trim().split_once("://").unwrap_or_default();
    let place = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host = place.rsplit('@').next().unwrap_or_default();
    // What looks like a port may be the start of a password that has a bare `/`, `?` or `#`.
    let is_doubtful = !place.contains('@') && rest.contains('@');
    format!(
        "{scheme}://{}",
        if is_doubtful { host.split(':').next().unwrap_or_default() } else { host }
    )
}

fn ca(table: &Table<'_>) -> Result<Option<String>, FileError> {
    table.get("ca").map(|entry| entry.path().map(Into::into)).transpose()
}

fn secret(entry: &Entry<'_>) -> Result<Secret, FileError> {
    if let Ok(text) = entry.text() {
        return Ok(Secret::Text(text.into()));
    }
    let mistake = || {
        let name = entry.name();
        entry.mistake(format!(
            "`{name}` takes text in quotes, {{ file = \"PATH\" }} or {{ env = \"VARIABLE\" }}"
        ))
    };
    let table = entry.table("").and_then(|table| table.with_keys(&["file", "env"]));
    // Every JSON Web Token, such as Home Assistant's, starts like this. Messages would name it.
    let is_token = |place: &Entry<'_>| place.text().is_ok_and(|text| text.starts_with("eyJ"));
    match table.map(|table| (table.get("file"), table.get("env"))) {
        Ok((Some(place), _) | (_, Some(place))) if is_token(&place) => {
            let (name, kind) = (entry.name(), place.name());
            Err(place.mistake(format!(
                "`{kind}` names where a secret is kept, but this is the secret itself; write {name} = \"...\""
            )))
        }
        Ok((Some(path), None)) => Ok(Secret::File(path.path()?.into())),
        Ok((None, Some(name))) => Ok(Secret::Variable(name.text()?.into())),
        _ => Err(mistake()),
    }
}

fn is_name(text: &str) -> bool {
    (1..=LONGEST_NAME).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

/// Whether a broker takes this for a subscription. One that it does not would end the connection.
fn is_filter(text: &str) -> bool {
    let levels = text.strip_suffix("/#").unwrap_or(if text == "#" { "" } else { text });
    let is_forbidden = |each: char| {
        each.is_control()
            || matches!(u32::from(each), 0xFDD0..=0xFDEF)
            || u32::from(each) & 0xFFFE == 0xFFFE
    };
    (1..=LONGEST_TOPIC).contains(&text.len())
        && !text.contains(is_forbidden)
        && levels.split('/').all(|level| level == "+" || !level.contains(['+', '#']))
}
