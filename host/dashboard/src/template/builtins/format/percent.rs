//! `'%5.1f' % x`, and the filter `format`.

use super::{Spec, character, take_count, take_one_of};
use crate::{
    template::{World, output::Output, world::STEP_WORK},
    value::{Fault, Value, fail},
    words::quoted,
};

/// What becomes of values for which the pattern has no place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spare {
    Refused,
    Ignored,
}

pub fn printf(
    pattern: &str,
    arguments: &Value,
    spare: Spare,
    world: &mut World<'_>,
) -> Result<Value, Fault> {
    let mut values = match arguments {
        Value::Tuple(items) => items.iter(),
        single => std::slice::from_ref(single).iter(),
    };
    let too_few =
        || fail("the pattern has more places than there are values; write %% for a percent sign");
    let (mut rest, mut out) = (pattern, Output::default());
    while let Some((text, after)) = rest.split_once('%') {
        out.push_text(text)?;
        rest = after;
        if take_one_of(&mut rest, "%").is_some() {
            out.push_text("%")?;
            continue;
        }
        let named = named(&mut rest, arguments)?;
        let spec = spec(&mut rest, || values.next().ok_or_else(too_few)?.whole())?;
        let value = named.map_or_else(|| values.next().ok_or_else(too_few), Ok)?;
        world.spend(STEP_WORK + value.weight() + spec.width.min(crate::value::MOST_WEIGHT))?;
        write(spec, value, &mut out)?;
    }
    out.push_text(rest)?;
    // Python lets whatever has items go unused.
    let has_items = matches!(arguments, Value::Object(_) | Value::List(_));
    if values.next().is_some() && spare == Spare::Refused && !has_items {
        arguments.present()?;
        return Err(fail("the pattern has fewer places, such as %s, than there are values"));
    }
    out.into_value()
}

/// The value that `(name)` chooses.
fn named<'a>(rest: &mut &str, arguments: &'a Value) -> Result<Option<&'a Value>, Fault> {
    let Some((name, after)) = rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) else {
        return Ok(None);
    };
    *rest = after;
    let fields = arguments.as_object().ok_or_else(|| arguments.is_no("an object"))?;
    let value = fields.get(&Value::from(name));
    value.map(Some).ok_or_else(|| fail(format!("there is no field `{}`", quoted(name))))
}

/// Reads from after a `%` to its letter. `star` gives the number that a `*` stands for.
fn spec(rest: &mut &str, mut star: impl FnMut() -> Result<i64, Fault>) -> Result<Spec, Fault> {
    let flags: String = std::iter::from_fn(|| take_one_of(rest, "-+ #0")).collect();
    let mut count = |rest: &mut &str| match take_one_of(rest, "*") {
        Some(_) => star(),
        None => Ok(take_count(rest).map_or(0, |count| i64::try_from(count).unwrap_or(i64::MAX))),
    };
    let size = |count: u64| usize::try_from(count).unwrap_or(usize::MAX);
    let width = count(rest)?;
    let precision = take_one_of(rest, ".").map(|_| count(rest)).transpose()?;
    take_one_of(rest, "hlL");
    let kind = take_one_of(rest, "diuxXoeEfFgGcsr");
    let kind = kind.ok_or_else(|| {
        fail("a % in the pattern has no letter such as d, f or s; write %% for a percent sign")
    })?;
    let is_left = flags.contains('-') || width < 0;
    let has_zeros = flags.contains('0') && !is_left && !"csr".contains(kind);
    Ok(Spec {
        fill: has_zeros.then_some('0'),
        align: Some(if is_left {
            '<'
        } else if has_zeros {
            '='
        } else {
            '>'
        }),
        sign: ["+", " "].into_iter().find(|sign| flags.contains(sign)).unwrap_or_default(),
        is_alternate: flags.contains('#'),
        width: size(width.unsigned_abs()),
        separator: None,
        precision: precision.map(|digits| size(digits.max(0).unsigned_abs())),
        kind: Some(kind),
    })
}

fn write(spec: Spec, value: &Value, out: &mut Output) -> Result<(), Fault> {
    match spec.kind {
        Some('s') => spec.write_text(value, '>', out),
        Some('r') => spec.write_text(&value.code()?.into(), '>', out),
        Some('c') => {
            let is_one = value.as_text().is_some_and(|text| text.chars().count() == 1);
            let one = if is_one { value.clone() } else { character(value)? };
            Spec { precision: None, ..spec }.write_text(&one, '>', out)
        }
        Some('d' | 'i' | 'u') => {
            spec.write_whole(value.number()?.truncated()?, spec.precision_or(0)?, out)
        }
        Some('x' | 'X' | 'o') => {
            value.whole()?;
            spec.write_whole(value.number()?.truncated()?, spec.precision_or(0)?, out)
        }
        _ => spec.write_float(value.number()?.float(), out),
    }
}
