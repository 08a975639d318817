//! Home Assistant's functions on entities.
//!
//! They answer as they do there, also for an entity that is unavailable or not there at all. Only
//! when Home Assistant itself has not answered is the result missing.

use super::call::{Builtin, Call, Constant, builtin};
use crate::{
    source::entity::{self, field},
    template::{Dialect, operators, tree::Comparison},
    value::{Fault, Fields, Value, fail},
    words::shortened,
};
use jiff::{Timestamp, tz::TimeZone};

const ENTITY: &[(usize, Constant)] = &[(0, Constant::Entity)];

const STATES: Builtin =
    builtin("states", &["entity_id", "rounded", "with_unit"], 1, states).checking(ENTITY);
const STATE_ATTR: Builtin = builtin("state_attr", &["entity_id", "name"], 2, |call| {
    // It is none there. Null is too, but shows as missing.
    Ok(attribute(&entity(call)?, &call.text(1)?).cloned().unwrap_or(Value::Null))
})
.checking(ENTITY);
const IS_STATE: Builtin =
    builtin("is_state", &["entity_id", "state"], 2, is_state).checking(ENTITY);
const IS_STATE_ATTR: Builtin =
    builtin("is_state_attr", &["entity_id", "name", "value"], 3, |call| {
        let entity = entity(call)?;
        let own = attribute(&entity, &call.text(1)?);
        Ok(own.map_or(Ok(false), |own| own.equals(call.value(2)))?.into())
    })
    .checking(ENTITY);
const HAS_VALUE: Builtin = builtin("has_value", &["entity_id"], 1, has_value).checking(ENTITY);

pub const FUNCTIONS: &[Builtin] = &[STATES, STATE_ATTR, IS_STATE, IS_STATE_ATTR, HAS_VALUE];
pub const FILTERS: &[Builtin] = &[STATES, STATE_ATTR, HAS_VALUE];
pub const TESTS: &[Builtin] = &[IS_STATE, IS_STATE_ATTR, HAS_VALUE];

/// What `states.sensor.room` stands for.
pub static STATE_OBJECT: Builtin = builtin("states", &["entity_id"], 1, object).checking(ENTITY);

/// The id that a text stands for. With no text, it only checks that there are entities.
pub fn id_of(text: Option<&str>, dialect: &Dialect) -> Result<Option<String>, Fault> {
    if !dialect.has_entities {
        return Err(fail(
            "to read Home Assistant's entities, add [home_assistant] with its url and token",
        ));
    }
    match text.map(str::to_lowercase) {
        Some(id) if !entity::is_id(&id) => Err(fail(format!(
            "'{}' is no entity's id; write one such as sensor.room",
            shortened(text.unwrap_or_default(), 40)
        ))),
        id => Ok(id),
    }
}

fn id(call: &Call<'_, '_>) -> Result<String, Fault> {
    Ok(id_of(Some(&call.text(0)?), call.world.dialect)?.unwrap_or_default())
}

fn entity(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let id = id(call)?;
    call.world.entity(&id)?.present().cloned()
}

fn attribute<'a>(entity: &'a Value, name: &str) -> Option<&'a Value> {
    field(field(entity, "attributes")?, name)
}

fn with_unit(entity: &Value, state: &Value) -> Result<Value, Fault> {
    match attribute(entity, "unit_of_measurement").and_then(Value::as_text) {
        Some(unit) if !unit.is_empty() => Ok(format!("{} {unit}", state.text()?).into()),
        _ => Ok(state.clone()),
    }
}

/// `rounded` does nothing, since the REST API does not tell a sensor's display precision.
fn states(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let entity = entity(call)?;
    match field(&entity, "state") {
        Some(state) if call.flag(2)? => with_unit(&entity, state),
        state => Ok(state.cloned().unwrap_or_else(|| "unknown".into())),
    }
}

fn is_state(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let entity = entity(call)?;
    let Some(state) = field(&entity, "state") else { return Ok(false.into()) };
    match call.value(1) {
        list @ Value::List(_) => operators::compare(Comparison::In, state, list),
        other => state.equals(other),
    }
    .map(Value::from)
}

/// Like `is defined`, it is how a template asks, and so it answers for a missing entity too.
fn has_value(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let id = id(call)?;
    let entity = call.world.entity(&id)?;
    let state = field(&entity, "state").and_then(Value::as_text);
    Ok(state.is_some_and(|state| !entity::is_no_value(state)).into())
}

fn object(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (id, entity) = (id(call)?, entity(call)?);
    let Some(state) = field(&entity, "state") else { return Ok(Value::Null) };
    let (domain, own) = id.split_once('.').unwrap_or_default();
    let name = attribute(&entity, "friendly_name").cloned();
    let attributes = field(&entity, "attributes").cloned();
    let mut fields = vec![
        ("entity_id", id.as_str().into()),
        ("domain", domain.into()),
        ("object_id", own.into()),
        ("name", name.unwrap_or_else(|| own.replace('_', " ").into())),
        ("state", state.clone()),
        ("state_with_unit", with_unit(&entity, state)?),
        ("attributes", attributes.map_or_else(|| Value::object(Fields::new()), Ok)?),
    ];
    for name in ["last_changed", "last_updated"] {
        let time = field(&entity, name).and_then(|time| time.as_text()?.parse::<Timestamp>().ok());
        fields.extend(time.map(|time| (name, time.to_zoned_datetime(TimeZone::UTC).into())));
    }
    Value::object(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
}
