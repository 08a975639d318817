//! The `[source.NAME]` tables.

use super::{
    network::{self, Mqtt},
    table::{Entry, Table},
};
use crate::{
    Diagnosis, FileError, Origin, Source,
    source::{Form, USUAL_EVERY, USUAL_TIMEOUT},
};

const MOST_SOURCES: usize = 64;
const ORIGINS: [&str; 5] = ["command", "stream", "file", "url", "topic"];
const KEYS: &[&str] = &[
    "command", "stream", "file", "url", "topic", "headers", "ca", "every", "timeout", "json",
    "pairs", "text", "merge",
];
/// The name of the display's text entity in templates.
const TEXT: &str = "text";

pub fn read_all(
    file: &Table<'_>,
    mqtt: Option<&Mqtt>,
    warnings: &mut Vec<Diagnosis>,
) -> Result<Vec<Source>, FileError> {
    let entries = file.entries("source", "[source.NAME]")?;
    if let Some(extra) = entries.get(MOST_SOURCES) {
        return Err(extra.mistake(format!("a dashboard has at most {MOST_SOURCES} sources")));
    }
    let sources = entries.iter().map(|entry| read(entry, mqtt, warnings));
    let mut sources = sources.collect::<Result<Vec<_>, _>>()?;
    if let Some(mqtt) = mqtt.filter(|mqtt| mqtt.discovery.is_some()) {
        if let Some(other) = sources.iter().find(|source| source.name == TEXT) {
            let cure = "with discovery, `text` is the display's text entity; rename this source";
            return Err(FileError::new(other.line, cure));
        }
        sources.push(Source { is_text: true, ..Source::plain(TEXT, mqtt.line, Origin::Text) });
    }
    Ok(sources)
}

fn read(
    entry: &Entry<'_>,
    mqtt: Option<&Mqtt>,
    warnings: &mut Vec<Diagnosis>,
) -> Result<Source, FileError> {
    let name = entry.name();
    if !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        || name.contains(|each: char| !each.is_ascii_alphanumeric() && each != '_')
    {
        return Err(entry
            .mistake("a source's name is letters a to z, digits and _, and starts with a letter"));
    }
    if KEYS.contains(&name) && entry.text().is_ok() {
        return Err(entry.mistake("a source needs a name; write [source.NAME] above this line"));
    }
    let table = entry.table("[source.NAME]")?.with_keys(KEYS)?;
    let mut origins = ORIGINS.iter().filter_map(|key| table.get(key));
    let (Some(place), None) = (origins.next(), origins.next()) else {
        return Err(entry.mistake("a source has just one of command, stream, file, url and topic"));
    };
    let (origin, remote) = match place.name() {
        "command" => (Origin::Command(place.command(warnings)?.into()), None),
        "stream" => (Origin::Stream(place.command(warnings)?.into()), None),
        "file" => (Origin::File(place.path()?.into()), None),
        "url" => network::url(&place, &table)?,
        _ => network::topic(&place, mqtt)?,
    };
    let misplaced = table.get("headers").or(table.get("ca")).filter(|_| place.name() != "url");
    if let Some(key) = misplaced {
        return Err(key.mistake(format!("`{}` is for a source that has a url", key.name())));
    }
    if let Some(every) = table.get("every").filter(|_| place.name() == "topic") {
        let cure = "a topic's messages come by themselves; `timeout` says how long one lasts";
        return Err(every.mistake(cure));
    }
    let switch = |key| table.get(key).map_or(Ok(false), |entry| entry.switch());
    let (is_text, merges) = (switch("text")?, switch("merge")?);
    let form = match (switch("json")?, switch("pairs")?) {
        (true, true) => return Err(entry.mistake("a source is json or pairs, not both")),
        (true, _) if is_text => return Err(entry.mistake("a source is json or text, not both")),
        (true, _) => Form::Json,
        (_, true) => Form::Pairs,
        _ if merges => {
            return Err(entry.mistake("`merge` joins fields; add json = true or pairs = true"));
        }
        _ => Form::Plain,
    };
    let duration = |key| table.get(key).map(|entry| entry.duration()).transpose();
    let usual_timeout = (!origin.sends()).then_some(USUAL_TIMEOUT);
    Ok(Source {
        name: name.into(),
        line: entry.line(),
        origin,
        remote,
        every: duration("every")?.unwrap_or(USUAL_EVERY),
        timeout: duration("timeout")?.or(usual_timeout),
        form,
        is_text,
        merges,
    })
}
