//! Objects, JSON, and the filters that choose between values.

use super::{
    call::{Arguments, Builtin, Call, builtin, unary},
    lists::collect,
    tests::has_value,
};
use crate::{
    template::{World, access},
    value::{Fault, Fields, Value, fail, json},
    words::without_controls,
};

pub const FILTERS: &[Builtin] = &[
    builtin("default", &["value", "default_value", "boolean"], 1, default)
        .alias(&["d"])
        .taking_layout()
        .cheap(),
    unary("items", items),
    builtin("attr", &["value", "name"], 2, |call| {
        access::item(&call.value(0).clone(), &call.value(1).clone(), call.world)
    })
    .cheap(),
    builtin("tojson", &["value", "indent"], 1, tojson),
    builtin("to_json", &["value", "ensure_ascii", "pretty_print", "sort_keys"], 1, to_json),
    builtin("from_json", &["value", "default"], 1, |call| call.or_default(1, from_json(call)))
        .seeing_missing(),
];

pub const FILTERS_AND_FUNCTIONS: &[Builtin] =
    &[builtin("iif", &["value", "if_true", "if_false", "if_none"], 1, iif)
        .seeing_missing()
        .cheap()];

pub const FUNCTIONS: &[Builtin] = &[builtin("dict", &[], 0, |call| {
    Value::object(object_from(std::mem::take(&mut call.more), call.world)?)
})
.taking_more()
.taking_any_name()
.seeing_missing()];

pub const METHODS: &[Builtin] = &[
    builtin("get", &["value", "key", "default"], 2, get).seeing_missing().cheap(),
    unary("items", items),
    unary("cycle", cycle).taking_more().seeing_missing().cheap(),
    unary("keys", |call| Value::list(fields(call)?.keys().cloned().collect())),
    unary("values", |call| Value::list(fields(call)?.values().cloned().collect())),
];

fn fields<'a>(call: &'a Call<'_, '_>) -> Result<&'a Fields, Fault> {
    call.value(0).as_object().ok_or_else(|| call.value(0).is_no("an object"))
}

/// The fields that `dict()` or `namespace()` is given: an object or a list of pairs, and names.
pub fn object_from(arguments: Arguments, world: &mut World<'_>) -> Result<Fields, Fault> {
    let mut fields = Fields::new();
    for start in &arguments.plain {
        world.spend(start.weight())?;
        if let Some(object) = start.as_object() {
            fields.extend(object.clone());
            continue;
        }
        for pair in start.items()? {
            let Some([key, value]) = pair.as_items() else {
                return Err(pair.is_no("a key and a value"));
            };
            fields.insert(key.key()?.clone(), value.clone());
        }
    }
    fields.extend(arguments.named.into_iter().map(|(name, value)| (name.into(), value)));
    Ok(fields)
}

fn default(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let value = call.value(0);
    let is_kept = has_value(value) && (!call.flag(2)? || value.is_true()?);
    Ok(if is_kept { value.clone() } else { call.given(1).cloned().unwrap_or("".into()) })
}

fn iif(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let is_true = call.value(0).is_true()?;
    let for_none = call.given(3).filter(|_| call.value(0).is_none());
    Ok(for_none.or(call.given(if is_true { 1 } else { 2 })).cloned().unwrap_or(is_true.into()))
}

fn get(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    call.world.spend(call.value(1).weight())?;
    let found = fields(call)?.get(call.value(1).key()?);
    // A field that has run out is missing, unless there is a default for it.
    let found = found.filter(|value| value.is_defined() || call.given(2).is_none());
    Ok(found.unwrap_or(call.value(2)).clone())
}

/// `loop.cycle(...)`.
fn cycle(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let round = access::item(&call.value(0).clone(), &"index0".into(), call.world)?.whole()?;
    let index =
        usize::try_from(round).ok().and_then(|round| round.checked_rem(call.more.plain.len()));
    index
        .map(|index| call.more.plain[index].clone())
        .ok_or_else(|| fail("there is nothing to cycle through"))
}

fn items(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    collect(fields(call)?.iter().map(|(key, value)| Value::tuple(vec![key.clone(), value.clone()])))
}

fn from_json(call: &Call<'_, '_>) -> Result<Value, Fault> {
    json::read(&call.printed(0)?, without_controls)
        .map_err(|error| fail(format!("it is no JSON: {error}")))
}

/// Jinja2's, which is safe inside a web page.
fn tojson(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let style = json::Style {
        is_spaced: true,
        indent: call.option(1).map(|_| call.count_or(1, 0)).transpose()?,
        sorts_keys: true,
        escapes: |each| each > '~' || "<>&'".contains(each),
    };
    json::write(call.value(0), &style).map(Value::from)
}

/// Home Assistant's.
fn to_json(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (is_ascii, is_pretty) = (call.flag(1)?, call.flag(2)?);
    let style = json::Style {
        is_spaced: is_ascii || is_pretty,
        indent: is_pretty.then_some(2),
        sorts_keys: call.flag(3)?,
        escapes: if is_ascii { |each| each > '~' } else { |_| false },
    };
    json::write(call.value(0), &style).map(Value::from)
}
