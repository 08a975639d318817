//! Home Assistant's entities, as sources.
//!
//! An entity's value is an object with `state`, `attributes` and perhaps its times. It is `null` if
//! Home Assistant has no such entity.

use super::{
    Form, Origin, Source,
    remote::{HomeAssistant, Remote},
};
use crate::{
    Data,
    value::{Value, json},
    words::printable,
};
use std::sync::Arc;

/// The most entities that one dashboard reads.
pub const MOST_ENTITIES: usize = 128;
pub const TOO_MANY: &str = "a dashboard reads at most 128 entities";
/// What is said of an entity that is `null`.
#[cfg(feature = "run")]
pub const ABSENT: &str = "Home Assistant has no such entity, so its state is 'unknown'";
/// Other fields change though the entity has not.
const FIELDS: [&str; 4] = ["state", "attributes", "last_changed", "last_updated"];

/// Whether a text has the form of an entity's id. Such a text is safe in an address.
pub fn is_id(text: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty()
            && word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
    };
    text.len() <= 255
        && text.split_once('.').is_some_and(|(domain, name)| is_word(domain) && is_word(name))
}

/// Whether a state says that its entity has no value.
pub fn is_no_value(state: &str) -> bool {
    matches!(state, "unavailable" | "unknown")
}

/// The source of an entity, which is first used at `line`.
pub fn source(id: &str, line: usize, server: &Arc<HomeAssistant>) -> Source {
    Source {
        every: server.every,
        timeout: Some(server.timeout),
        form: Form::Entity,
        remote: Some(Remote::Entity(server.clone())),
        ..Source::plain(id, line, Origin::Entity)
    }
}

/// Reads what Home Assistant says of an entity. Other text is a bare state.
pub fn read(text: &str) -> Value {
    match json::read(text, printable) {
        Ok(Value::Null) => Value::Null,
        Ok(Value::Object(fields)) if fields.contains_key(&Value::from("state")) => {
            let field = |name| Some((name, Data(fields.get(&Value::from(name))?.clone())));
            Data::object(FIELDS.into_iter().filter_map(field)).0
        }
        _ => Data::object([("state", Data::from(printable(text)))]).0,
    }
}

/// A field of an entity's value.
pub fn field<'a>(entity: &'a Value, name: &str) -> Option<&'a Value> {
    entity.as_object()?.get(&Value::from(name))
}
