//! The `[source.NAME]` tables.

use super::table::{Entry, Table};
use crate::{Diagnosis, FileError, Origin, Source, source::Form};
use std::time::Duration;

const MOST_SOURCES: usize = 64;
const USUAL_EVERY: Duration = Duration::from_secs(5);
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);
const KEYS: &[&str] =
    &["command", "stream", "file", "every", "timeout", "json", "pairs", "text", "merge"];

pub fn read_all(file: &Table<'_>, warnings: &mut Vec<Diagnosis>) -> Result<Vec<Source>, FileError> {
    let entries = file.entries("source", "[source.NAME]")?;
    if let Some(extra) = entries.get(MOST_SOURCES) {
        return Err(extra.mistake(format!("a dashboard has at most {MOST_SOURCES} sources")));
    }
    entries.iter().map(|entry| read(entry, warnings)).collect()
}

fn read(entry: &Entry<'_>, warnings: &mut Vec<Diagnosis>) -> Result<Source, FileError> {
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
    let origin = match ["command", "stream", "file"].map(|key| table.get(key)) {
        [Some(line), None, None] => Origin::Command(line.command(warnings)?.into()),
        [None, Some(line), None] => Origin::Stream(line.command(warnings)?.into()),
        [None, None, Some(path)] => Origin::File(path.path()?.into()),
        _ => return Err(entry.mistake("a source has just one of command, stream and file")),
    };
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
    let usual_timeout = (!matches!(origin, Origin::Stream(_))).then_some(USUAL_TIMEOUT);
    Ok(Source {
        name: name.into(),
        line: entry.line(),
        origin,
        every: duration("every")?.unwrap_or(USUAL_EVERY),
        timeout: duration("timeout")?.or(usual_timeout),
        form,
        is_text,
        merges,
    })
}
