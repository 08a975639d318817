//! Filters that take lists apart, and functions that make them.

use super::{
    Kind,
    call::{Arguments, Builtin, Call, Constant, builtin, unary},
    tests::{has_value, passes},
};
use crate::{
    layout,
    template::{World, access, operators, output::Output, tree::Operator, world::STEP_WORK},
    value::{Fault, ITEM_WEIGHT, Value, absent, check_weight, fail},
};

const TEST: &[(usize, Constant)] = &[(1, Constant::Builtin(Kind::Test))];
const TEST_OF_FIELD: &[(usize, Constant)] = &[(2, Constant::Builtin(Kind::Test))];

pub const FILTERS: &[Builtin] = &[
    unary("length", |call| length(call.value(0)).map(Value::from)).alias(&["count"]).cheap(),
    unary("first", |call| end(&call.value(0).clone(), 0, call.world)).cheap(),
    unary("last", |call| end(&call.value(0).clone(), -1, call.world)).cheap(),
    unary("list", |call| Value::list(call.items()?)),
    unary("reverse", reverse),
    builtin("join", &["value", "d", "attribute"], 1, join).seeing_missing(),
    builtin("sum", &["value", "attribute", "start"], 1, sum),
    builtin("map", &["value", "filter"], 1, map)
        .taking_more()
        .taking_any_name()
        .checking(&[(1, Constant::Builtin(Kind::Filter))]),
    builtin("select", &["value", "test"], 1, |call| select(call, false, true))
        .taking_more()
        .checking(TEST),
    builtin("reject", &["value", "test"], 1, |call| select(call, false, false))
        .taking_more()
        .checking(TEST),
    builtin("selectattr", &["value", "attribute", "test"], 2, |call| select(call, true, true))
        .taking_more()
        .checking(TEST_OF_FIELD),
    builtin("rejectattr", &["value", "attribute", "test"], 2, |call| select(call, true, false))
        .taking_more()
        .checking(TEST_OF_FIELD),
    builtin("batch", &["value", "linecount", "fill_with"], 2, batch),
    builtin("slice", &["value", "slices", "fill_with"], 2, slice),
    unary("chain", chain).taking_more(),
    builtin("contains", &["value", "item"], 2, super::tests::contains),
];

pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[
    unary("zip", zip).taking_more(),
    builtin("flatten", &["value", "levels"], 1, |call| {
        let mut flat = Vec::new();
        flatten(
            call.value(0).as_items().ok_or_else(|| call.value(0).is_no("a list"))?,
            call.count_or(1, usize::MAX)?,
            &mut flat,
        );
        Value::list(flat)
    }),
];

pub const FUNCTIONS: &[Builtin] = &[builtin("range", &["start", "stop", "step"], 1, range)];

/// A list, which stops being made as soon as it is too large.
pub fn collect(items: impl IntoIterator<Item = Result<Value, Fault>>) -> Result<Value, Fault> {
    let mut weight = 0;
    let weighed = |item: Result<Value, Fault>| {
        weight += item.as_ref().map_or(0, Value::weight);
        check_weight(weight).and(item)
    };
    Value::list(items.into_iter().map(weighed).collect::<Result<_, _>>()?)
}

/// A missing value as an item of a list. Only a limit fails.
fn as_item(outcome: Result<Value, Fault>) -> Result<Value, Fault> {
    match outcome {
        Err(Fault::Missing(missing)) => Ok(Value::Missing(missing)),
        outcome => outcome,
    }
}

/// The field of an item that a path such as `a.b.0` names, which may be missing.
pub fn attribute(
    item: &Value,
    path: Option<&Value>,
    world: &mut World<'_>,
) -> Result<Value, Fault> {
    as_item(match path {
        None => Ok(item.clone()),
        Some(Value::Text(path)) => {
            world.spend(path.len())?;
            path.split('.').try_fold(item.clone(), |value, step| access::step(&value, step, world))
        }
        Some(key) => access::item(item, key, world),
    })
}

/// Each item of the first argument, or the field of it that the argument at `index` names.
fn attributes(call: &mut Call<'_, '_>, index: usize) -> Result<Vec<Value>, Fault> {
    let path = call.option(index).cloned();
    call.items()?.iter().map(|item| attribute(item, path.as_ref(), call.world)).collect()
}

fn length(value: &Value) -> Result<usize, Fault> {
    match value {
        Value::Blank => Ok(0),
        Value::Text(text) => Ok(text.chars().count()),
        Value::List(items) | Value::Tuple(items) => Ok(items.len()),
        Value::Object(fields) => Ok(fields.len()),
        Value::Layout(pieces) => Ok(layout::cut(&layout::as_inline(pieces)?, usize::MAX).1),
        _ => Err(super::no_text(value)),
    }
}

/// The first item for 0, or the last for -1.
fn end(value: &Value, index: i64, world: &mut World<'_>) -> Result<Value, Fault> {
    match (value, length(value)?) {
        (_, 0) => Err(absent("it is empty")),
        (Value::Object(fields), length) => Ok(fields
            .keys()
            .nth(if index == 0 { 0 } else { length - 1 })
            .cloned()
            .unwrap_or(Value::Blank)),
        _ => access::item(value, &index.into(), world),
    }
}

fn reverse(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    match call.text(0) {
        Ok(text) => Ok(text.chars().rev().collect::<String>().into()),
        Err(_) => Value::list(call.items()?.into_iter().rev().collect()),
    }
}

fn join(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    if call.value(0).is_gap() {
        return Ok("".into());
    }
    let (items, joint) = (attributes(call, 2)?, call.given(1).unwrap_or(&Value::Blank));
    let items = items.iter().map(|item| if item.is_gap() { &Value::Blank } else { item });
    Output::joined(items.flat_map(|item| [joint, item]).skip(1))
}

fn sum(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let start = call.given(2).cloned().unwrap_or(0_i64.into());
    let start = if start.as_text().is_some() { start.number()?.into() } else { start };
    let items = attributes(call, 1)?;
    Value::check_units_of(&items)?;
    items.iter().try_fold(start, |sum, item| {
        call.world.spend(sum.weight() + item.weight())?;
        operators::apply(Operator::Add, &sum, item, call.world)
    })
}

/// The filter or test that an argument names.
fn named(
    call: &mut Call<'_, '_>,
    index: usize,
    kind: Kind,
) -> Result<Option<&'static Builtin>, Fault> {
    let Some(name) = call.optional_text(index)? else { return Ok(None) };
    if let Some(builtin) = kind.find(&name) {
        return Ok(Some(builtin));
    }
    call.world.spend(kind.all().count() * crate::words::search_work(&name))?;
    Err(fail(kind.unknown(&name)))
}

/// What a filter or test is given for an item: that, and the rest of a call's arguments.
fn arguments_for(item: Value, call: &mut Call<'_, '_>) -> Result<Arguments, Fault> {
    let plain = std::iter::once(item).chain(call.more.plain.iter().cloned()).collect();
    call.world.spend(STEP_WORK * (1 + call.more.plain.len() + call.more.named.len()))?;
    Ok(Arguments { plain, named: call.more.named.clone() })
}

/// Jinja2's `map` and `select` take whatever is false, such as null, for an empty list.
fn items_or_none(call: &mut Call<'_, '_>) -> Result<Vec<Value>, Fault> {
    if call.value(0).is_true()? { call.items() } else { Ok(Vec::new()) }
}

fn map(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let items = items_or_none(call)?;
    if let Some(filter) = named(call, 1, Kind::Filter)? {
        return collect(
            items
                .into_iter()
                .map(|item| as_item(filter.call(arguments_for(item, call)?, call.world))),
        );
    }
    let option = |name: &str| {
        call.more.named.iter().find(|(other, _)| other == name).map(|(_, value)| value.clone())
    };
    let path =
        option("attribute").ok_or_else(|| fail("map needs a filter's name, or attribute="))?;
    let default = option("default").filter(|default| !default.is_none());
    collect(items.iter().map(|item| {
        let value = attribute(item, Some(&path), call.world)?;
        Ok(default.clone().filter(|_| !has_value(&value)).unwrap_or(value))
    }))
}

fn select(call: &mut Call<'_, '_>, by_field: bool, wanted: bool) -> Result<Value, Fault> {
    let test = named(call, 1 + usize::from(by_field), Kind::Test)?;
    let path = call.option(1).filter(|_| by_field).cloned();
    let mut chosen = Vec::new();
    for item in items_or_none(call)? {
        let tested = attribute(&item, path.as_ref(), call.world)?;
        let outcome = match test {
            Some(test) => passes(test, arguments_for(tested, call)?, call.world)?,
            None => tested,
        };
        chosen.extend((outcome.is_true()? == wanted).then_some(item));
    }
    Value::list(chosen)
}

fn positive(call: &Call<'_, '_>) -> Result<usize, Fault> {
    Some(call.count_or(1, 0)?)
        .filter(|&count| count > 0)
        .ok_or_else(|| call.value(1).is_no("1 or more"))
}

fn batch(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (items, size) = (call.items()?, positive(call)?);
    collect(items.chunks(size).map(|chunk| {
        let filling = call.option(2).into_iter().cycle();
        collect(chunk.iter().chain(filling).take(size).cloned().map(Ok))
    }))
}

fn slice(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (items, count) = (call.items()?, positive(call)?);
    let (size, longer, mut items) = (items.len() / count, items.len() % count, items.into_iter());
    collect((0..count).map(|index| {
        let filling = call.option(2).filter(|_| index >= longer).cloned();
        Value::list(
            items.by_ref().take(size + usize::from(index < longer)).chain(filling).collect(),
        )
    }))
}

/// The items of each argument.
fn all_items(call: &mut Call<'_, '_>) -> Result<Vec<Vec<Value>>, Fault> {
    let mut lists = vec![call.items()?];
    for list in &call.more.plain {
        let items = list.items()?;
        call.world.spend(items.len() * ITEM_WEIGHT)?;
        lists.push(items);
    }
    Ok(lists)
}

fn chain(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let all = std::iter::once(call.value(0)).chain(&call.more.plain);
    match all.map(Value::as_object).collect::<Option<Vec<_>>>() {
        Some(objects) => Value::object(objects.into_iter().flat_map(Clone::clone).collect()),
        None => Value::list(all_items(call)?.concat()),
    }
}

fn zip(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let lists = all_items(call)?;
    let length = lists.iter().map(Vec::len).min().unwrap_or(0);
    collect(
        (0..length)
            .map(|index| Value::tuple(lists.iter().map(|list| list[index].clone()).collect())),
    )
}

fn flatten(items: &[Value], levels: usize, flat: &mut Vec<Value>) {
    for item in items {
        match item.as_items().filter(|_| levels > 0) {
            Some(inner) => flatten(inner, levels - 1, flat),
            None => flat.push(item.clone()),
        }
    }
}

fn range(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (first, step) = (call.value(0).whole()?, call.whole_or(2, 1)?);
    let (start, stop) =
        call.given(1).map_or(Ok((0, first)), |stop| stop.whole().map(|stop| (first, stop)))?;
    if step == 0 {
        return Err(fail("the step of a range cannot be 0"));
    }
    let numbers = std::iter::successors(Some(start), |number| number.checked_add(step));
    let numbers =
        numbers.take_while(|&number| if step < 0 { number > stop } else { number < stop });
    collect(numbers.map(|number| Ok(number.into())))
}
