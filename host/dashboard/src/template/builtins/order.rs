//! Filters that compare a list's items with each other. Case is ignored unless they are told.

use super::{
    call::{Builtin, Call, builtin},
    lists::{attribute, collect},
    tests::has_value,
};
use crate::value::{Fault, Value, absent};
use std::{cmp::Ordering, collections::HashSet};

const BY_FIELD: &[&str] = &["value", "case_sensitive", "attribute"];
const MIN: Builtin =
    builtin("min", BY_FIELD, 1, |call| extreme(keyed_by_field(call)?, Ordering::Less));
const MAX: Builtin =
    builtin("max", BY_FIELD, 1, |call| extreme(keyed_by_field(call)?, Ordering::Greater));

pub const FILTERS: &[Builtin] = &[
    builtin("sort", &["value", "reverse", "case_sensitive", "attribute"], 1, sort),
    builtin("dictsort", &["value", "case_sensitive", "by", "reverse"], 1, dictsort),
    builtin("groupby", &["value", "attribute", "default", "case_sensitive"], 2, groupby),
    builtin("unique", BY_FIELD, 1, unique),
    MIN,
    MAX,
];

pub const FUNCTIONS: &[Builtin] =
    &[MIN.named_after(1).taking_more(), MAX.named_after(1).taking_more()];

/// An item, after what it is compared by.
type Keyed = (Value, Value);

fn folded(key: Value, keeps_case: bool) -> Value {
    key.as_text().filter(|_| !keeps_case).map(|text| text.to_lowercase().into()).unwrap_or(key)
}

fn keyed_by_field(call: &mut Call<'_, '_>) -> Result<Vec<Keyed>, Fault> {
    let (keeps_case, path) = (call.flag(1)?, call.option(2).cloned());
    let items = match &call.more.plain[..] {
        [] => call.items()?,
        more => std::iter::once(call.value(0)).chain(more).cloned().collect(),
    };
    let keyed = |item| Ok((folded(attribute(&item, path.as_ref(), call.world)?, keeps_case), item));
    items.into_iter().map(keyed).collect()
}

fn extreme(keyed: Vec<Keyed>, wanted: Ordering) -> Result<Value, Fault> {
    let mut keyed = keyed.into_iter();
    let first = keyed.next().ok_or_else(|| absent("the list is empty"))?;
    let best = keyed.try_fold(first, |best, next| {
        Ok::<_, Fault>(if next.0.order(&best.0)? == Some(wanted) { next } else { best })
    });
    best.map(|(_, item)| item)
}

fn unique(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (mut seen, mut kept) = (HashSet::new(), Vec::new());
    for (key, item) in keyed_by_field(call)? {
        // What cannot be a key, such as a list, is told apart by how it is written.
        let key = match key.key() {
            Ok(_) => (key, false),
            Err(_) if key.is_absent() => (Value::Null, false),
            Err(_) => (key.code()?.into(), true),
        };
        kept.extend(seen.insert(key).then_some(item));
    }
    Value::list(kept)
}

/// A stable merge sort. The standard one cannot fail, and may panic on an order that is not total.
fn sorted(
    mut keyed: Vec<Keyed>,
    is_reversed: bool,
    call: &mut Call<'_, '_>,
) -> Result<Vec<Keyed>, Fault> {
    if keyed.len() < 2 {
        return Ok(keyed);
    }
    let later = keyed.split_off(keyed.len() / 2);
    let mut earlier = sorted(keyed, is_reversed, call)?.into_iter().peekable();
    let mut later = sorted(later, is_reversed, call)?.into_iter().peekable();
    let (mut merged, first) =
        (Vec::new(), if is_reversed { Ordering::Greater } else { Ordering::Less });
    while let (Some((left, _)), Some((right, _))) = (earlier.peek(), later.peek()) {
        let is_reading = left.as_text().is_some() != right.as_text().is_some();
        call.world.spend(if is_reading {
            left.weight() + right.weight()
        } else {
            left.weight().min(right.weight())
        })?;
        merged.extend(if right.order(left)? == Some(first) {
            later.next()
        } else {
            earlier.next()
        });
    }
    Ok(merged.into_iter().chain(earlier).chain(later).collect())
}

fn sorted_items(
    keyed: Vec<Keyed>,
    is_reversed: bool,
    call: &mut Call<'_, '_>,
) -> Result<Value, Fault> {
    Value::list(sorted(keyed, is_reversed, call)?.into_iter().map(|(_, item)| item).collect())
}

/// A key by which the items that lack a value come before all others.
fn gaps_first(key: Value) -> Result<Value, Fault> {
    Value::list(if key.is_gap() { Vec::new() } else { vec![key] })
}

fn sort(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let paths: Vec<_> = match call.option(3) {
        Some(Value::Text(paths)) => super::text::texts(paths.split(',').map(str::trim))?
            .items()?
            .into_iter()
            .map(Some)
            .collect(),
        path => vec![path.cloned()],
    };
    let (is_reversed, keeps_case, mut keyed) = (call.flag(1)?, call.flag(2)?, Vec::new());
    for item in call.items()? {
        let keys = paths.iter().map(|path| {
            gaps_first(folded(attribute(&item, path.as_ref(), call.world)?, keeps_case))
        });
        let keys = collect(keys)?;
        call.world.spend(keys.weight())?;
        keyed.push((keys, item));
    }
    sorted_items(keyed, is_reversed, call)
}

fn dictsort(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let fields = call.value(0).as_object().ok_or_else(|| call.value(0).is_no("an object"))?;
    let by_value = match call.optional_text(2)?.as_deref() {
        None | Some("key") => false,
        Some("value") => true,
        _ => return Err(call.value(2).is_no("'key' or 'value'")),
    };
    let keyed = fields.iter().map(|(key, value)| {
        let pair = Value::tuple(vec![key.clone(), value.clone()])?;
        Ok((folded(if by_value { value } else { key }.clone(), call.flag(1)?), pair))
    });
    sorted_items(keyed.collect::<Result<_, Fault>>()?, call.flag(3)?, call)
}

fn groupby(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (path, default, keeps_case) =
        (call.option(1).cloned(), call.option(2).cloned(), call.flag(3)?);
    let name_of = |item: &Value, call: &mut Call<'_, '_>| {
        let name = attribute(item, path.as_ref(), call.world)?;
        let name = default.clone().filter(|_| !has_value(&name)).unwrap_or(name);
        call.world.spend(name.weight())?;
        name.present().cloned()
    };
    let keyed =
        call.items()?.into_iter().map(|item| Ok((folded(name_of(&item, call)?, keeps_case), item)));
    let keyed = sorted(keyed.collect::<Result<_, Fault>>()?, false, call)?;
    collect(keyed.chunk_by(|left, right| left.0 == right.0).map(|group| {
        let items = Value::list(group.iter().map(|(_, item)| item.clone()).collect())?;
        Value::tuple(vec![name_of(&group[0].1, call)?, items])
    }))
}
