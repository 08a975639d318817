//! Tells one graph from another, so that each keeps its own history as others come and go.

use super::Run;
use crate::value::{Fault, Value};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The fields that name an object in a list, the first of which counts.
const NAMING_FIELDS: [&str; 5] = ["id", "ID", "entity_id", "name", "Name"];

impl Run<'_, '_, '_> {
    /// The series of a call of `graph()`: the call, and the item that each loop round it is at.
    pub(super) fn series(&mut self, call: u64) -> Result<u64, Fault> {
        let mut hasher = DefaultHasher::new();
        call.hash(&mut hasher);
        for round in &self.rounds {
            let item = &round.items[round.index];
            self.world.spend(item.weight())?;
            let name =
                if round.is_of_object { item.text().ok().map(String::from) } else { name_of(item) };
            name.ok_or(round.index).hash(&mut hasher);
        }
        // A macro that is called twice, or two items of one name, give more than one graph.
        let repeats = self.graphs.entry(hasher.finish()).or_default();
        *repeats += 1;
        repeats.hash(&mut hasher);
        Ok(hasher.finish())
    }
}

/// What an item is known by while its figures change, unless it has only its place.
fn name_of(item: &Value) -> Option<String> {
    let name = match item {
        Value::Tuple(pair) if let [Value::Text(key), _] = &pair[..] => {
            return Some(key.to_string());
        }
        _ if let Some(fields) = item.as_object() => {
            let name = NAMING_FIELDS.iter().find_map(|&name| fields.get(&Value::from(name)))?;
            return name.text().ok().map(String::from);
        }
        Value::List(items) | Value::Tuple(items) => items.first()?,
        other => other,
    };
    // A line of a command's output has its figures after its name.
    let word = name.as_text()?.trim_start().split([' ', '\t', '=', ',', ';']).next()?;
    let starts_with_digit =
        word.trim_start_matches(['+', '-']).starts_with(|each: char| each.is_ascii_digit());
    (!starts_with_digit).then(|| word.into())
}
