//! Fields, items and slices.

use super::{World, builtins};
use crate::{
    value::{Fault, Fields, Value, absent, fail},
    words::{nearest, quoted, search_work},
};

/// Names of fields that are searched for a hint.
const MOST_SEARCHED: usize = 200;

/// `of.key` or `of[key]`.
pub fn item(of: &Value, key: &Value, world: &mut World<'_>) -> Result<Value, Fault> {
    let name = key.as_text();
    let index = key.present()?.as_number().and_then(|_| key.whole().ok());
    match (of.present()?, index) {
        (Value::Object(fields), _) => field(fields, key, world),
        // What `groupby` gives has names for its two parts.
        (Value::Tuple(pair), _)
            if let ([group, _], Some("grouper")) | ([_, group], Some("list")) =
                (&pair[..], name) =>
        {
            Ok(group.clone())
        }
        (Value::List(items) | Value::Tuple(items), Some(index)) => {
            position(index, items.len(), "items").map(|index| items[index].clone())
        }
        (Value::Text(_) | Value::Layout(_), Some(index)) => {
            world.spend(of.weight())?;
            let text = of.text()?;
            let index = position(index, text.chars().count(), "characters")?;
            Ok(text.chars().nth(index).unwrap_or_default().into())
        }
        _ if let Some(part) = name.and_then(|name| builtins::part_of_time(of, name)) => Ok(part),
        _ if let Some(fault) = of.unread_time() => Err(fault),
        _ => {
            let cure = match (of, name) {
                (_, Some(name)) if builtins::Kind::Method.find(name).is_some() => {
                    format!("; write {name}()")
                }
                (Value::Text(text), Some(_)) if text.starts_with(['{', '[']) => {
                    "; add json = true to its source".into()
                }
                (Value::Text(text), Some(_)) if text.contains([':', '=']) => {
                    "; add pairs = true to its source".into()
                }
                (Value::List(_), Some(_)) => "; choose an item first, as with [0]".into(),
                _ => String::new(),
            };
            Err(fail(format!("{} has no field {}{cure}", of.described(), shown(key))))
        }
    }
}

/// One step of a path such as `a.b.0`, in which digits are an index.
pub fn step(of: &Value, step: &str, world: &mut World<'_>) -> Result<Value, Fault> {
    world.spend(super::world::STEP_WORK)?;
    let index = step.parse::<usize>().ok().filter(|_| !step.starts_with('+'));
    item(of, &index.map_or_else(|| step.into(), Value::from), world)
}

pub fn field(fields: &Fields, key: &Value, world: &mut World<'_>) -> Result<Value, Fault> {
    world.spend(key.weight())?;
    if let Some(value) = fields.get(key.key()?) {
        return Ok(value.clone());
    }
    world
        .spend(fields.len().min(MOST_SEARCHED) * search_work(key.as_text().unwrap_or_default()))?;
    let (name, mut names) =
        (key.text()?, fields.keys().take(MOST_SEARCHED).filter_map(Value::as_text));
    // In `ups.battery.charge` and `a.DS18B20-1`, the name ends too soon.
    let goes_on = |other: &&str| {
        other.strip_prefix(&*name).is_some_and(|rest| rest.starts_with(['.', '-', ' ', ':']))
    };
    let hint = match nearest(&name, names.clone()) {
        Some(other) if other == name => format!("; write ['{}']", quoted(other)),
        _ if let Some(other) = names.find(goes_on) => {
            format!("; for a name like that, write ['{}']", quoted(other))
        }
        Some(other) => format!("; did you mean `{}`?", quoted(other)),
        None => "; if it may be absent, use the filter `default` or the test `defined`".into(),
    };
    Err(absent(format!("there is no field {}{hint}", shown(key))))
}

fn shown(key: &Value) -> String {
    key.text().map_or_else(|_| key.described(), |name| format!("`{}`", quoted(&name)))
}

fn position(index: i64, length: usize, things: &str) -> Result<usize, Fault> {
    let from_start = if index < 0 { index + length as i64 } else { index };
    let position = usize::try_from(from_start).ok().filter(|&position| position < length);
    position.ok_or_else(|| {
        absent(format!("there is no [{index}]: its {things} count from 0, and it has {length}"))
    })
}

/// `of[start:stop:step]`.
pub fn slice(of: &Value, bounds: [&Value; 3], world: &mut World<'_>) -> Result<Value, Fault> {
    world.spend(2 * of.weight() + bounds.iter().map(|bound| bound.weight()).sum::<usize>())?;
    match of.present()? {
        Value::List(items) => Value::list(sliced(items, bounds)?),
        Value::Tuple(items) => Value::tuple(sliced(items, bounds)?),
        Value::Text(_) | Value::Layout(_) => {
            let characters: Vec<_> = of.text()?.chars().collect();
            Ok(String::from_iter(sliced(&characters, bounds)?).into())
        }
        _ => Err(builtins::no_text(of)),
    }
}

fn sliced<T: Clone>(items: &[T], bounds: [&Value; 3]) -> Result<Vec<T>, Fault> {
    let [start, stop, step] =
        bounds.map(|bound| (!bound.is_none()).then(|| bound.whole()).transpose());
    let (length, step) = (items.len() as i64, step?.unwrap_or(1));
    let (first, last) = if step < 0 { (length - 1, -1) } else { (0, length) };
    let within = |index: i64| {
        if index < 0 { index + length } else { index }.clamp(first.min(last), first.max(last))
    };
    let (start, stop) = (start?.map_or(first, within), stop?.map_or(last, within));
    if step == 0 {
        return Err(fail("the step of a slice cannot be 0"));
    }
    let indices = std::iter::successors(Some(start), |index| index.checked_add(step));
    let indices = indices.take_while(|&index| if step < 0 { index > stop } else { index < stop });
    Ok(indices.filter_map(|index| items.get(usize::try_from(index).ok()?).cloned()).collect())
}
