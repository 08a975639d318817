//! Python's operators. Where Python would fail on text, a reading serves as its number.

use super::{
    World, builtins,
    output::Output,
    tree::{Comparison, Operator},
};
use crate::value::{Fault, Made, Number, Text, Value, check_weight, fail};
use std::cmp::Ordering;

pub fn negate(value: &Value) -> Result<Value, Fault> {
    match value {
        Value::Span(span) => Ok(Value::Span(-*span)),
        _ => match value.number()? {
            Number::Int(whole) => whole.checked_neg().map(Value::from).ok_or_else(too_large),
            Number::Float(float) => Ok((-float).into()),
        },
    }
}

pub fn apply(
    operator: Operator,
    left: &Value,
    right: &Value,
    world: &mut World<'_>,
) -> Result<Value, Fault> {
    use Value::{List, Tuple};
    let is_text = |value: &Value| match value {
        Value::Missing(missing) => missing.shape.is_some(),
        _ => matches!(value, Value::Text(_) | Value::Layout(_)),
    };
    let repeats = |value: &Value, times: &Value| match times.as_number() {
        _ if !is_text(value) && value.as_items().is_none() => false,
        Some(Number::Int(_)) => true,
        Some(Number::Float(_)) => times.whole().is_ok() && value.number().is_err(),
        None => false,
    };
    match (operator, left, right) {
        (Operator::Join, ..) => Output::joined([left, right]),
        (Operator::Add, Value::Text(left), Value::Text(right))
            if left.number().is_ok() && right.number().is_ok() =>
        {
            Ok(Value::Text(Text::made([&**left, &**right].concat(), Made::Joined)))
        }
        (Operator::Add, ..) if is_text(left) && is_text(right) => Output::joined([left, right]),
        (Operator::Add, Tuple(left), Tuple(right)) => Value::tuple([&left[..], right].concat()),
        (Operator::Add, List(left) | Tuple(left), List(right) | Tuple(right)) => {
            Value::list([&left[..], right].concat())
        }
        (Operator::Multiply, ..) if repeats(left, right) => repeat(left, right.whole()?),
        (Operator::Multiply, ..) if repeats(right, left) => repeat(right, left.whole()?),
        (Operator::Remainder, Value::Text(pattern), _) => {
            match builtins::printf(pattern, right, builtins::Spare::Refused, world) {
                Err(Fault::Missing(_)) if left.number().is_ok() && right.number().is_ok() => {
                    arithmetic(operator, left.number()?, right.number()?).map(Value::from)
                }
                outcome => outcome,
            }
        }
        _ if let Some(outcome) = builtins::time_arithmetic(operator, left, right) => outcome,
        _ => {
            let (left, right) = (left.present()?, right.present()?);
            if let Some(fault) = left.unread_time().or_else(|| right.unread_time())
                && left.as_number().or(right.as_number()).is_none()
            {
                return Err(fault);
            }
            if operator == Operator::Subtract {
                left.check_units(right)?;
            }
            let numbers = left.number().and_then(|left| Ok((left, right.number()?)));
            let (left, right) = numbers.map_err(|fault| match operator {
                Operator::Add if is_text(left) || is_text(right) => {
                    fail(format!("{}; to join text, write ~ in place of +", fault.reason()))
                }
                _ => fault,
            })?;
            arithmetic(operator, left, right).map(Value::from)
        }
    }
}

fn repeat(value: &Value, times: i64) -> Result<Value, Fault> {
    let factor = Number::Int(times.into());
    let times = usize::try_from(times.max(0)).unwrap_or(usize::MAX);
    let repeated = |items: &[Value]| {
        let weight = items.iter().map(Value::weight).sum::<usize>().saturating_mul(times);
        check_weight(weight)
            .map(|()| items.iter().cycle().take(items.len() * times).cloned().collect())
    };
    match value.present()? {
        Value::Text(text) => {
            check_weight(text.len().saturating_mul(times))?;
            let product =
                text.number().and_then(|number| arithmetic(Operator::Multiply, number, factor));
            Ok(Value::Text(match product {
                Ok(product) => Text::made(text.repeat(times), Made::Repeated(product)),
                Err(_) => Text::new(text.repeat(times)),
            }))
        }
        Value::List(items) => Value::list(repeated(items)?),
        Value::Tuple(items) => Value::tuple(repeated(items)?),
        _ => {
            check_weight(value.weight().saturating_mul(times))?;
            Output::joined(std::iter::repeat_n(value, times))
        }
    }
}

fn too_large() -> Fault {
    fail("the number is too large")
}

pub fn arithmetic(operator: Operator, left: Number, right: Number) -> Result<Number, Fault> {
    use Operator::{Add, Divide, FloorDivide, Join, Multiply, Power, Remainder, Subtract};
    let divides = matches!(operator, Divide | FloorDivide | Remainder) && right.float() == 0.0;
    if divides || operator == Power && left.float() == 0.0 && right.float() < 0.0 {
        return Err(fail("it divides by zero"));
    }
    if let (Number::Int(left), Number::Int(right)) = (left, right)
        && operator != Divide
        && (operator != Power || right >= 0)
    {
        // Python rounds a quotient down, so a remainder has the divisor's sign.
        let is_over =
            || left.checked_rem(right).is_some_and(|rest| rest != 0 && (rest < 0) != (right < 0));
        let whole = match operator {
            Add => left.checked_add(right),
            Subtract => left.checked_sub(right),
            Multiply => left.checked_mul(right),
            FloorDivide => left.checked_div(right).map(|quotient| quotient - i128::from(is_over())),
            Remainder => {
                left.checked_rem(right).map(|rest| if is_over() { rest + right } else { rest })
            }
            Power | Divide | Join => {
                left.checked_pow(u32::try_from(right).unwrap_or(1000 + (right % 2) as u32))
            }
        };
        return whole.map(Number::Int).ok_or_else(too_large);
    }
    let (left, right) = (left.float(), right.float());
    let remainder = || match left % right {
        0.0 => 0.0_f64.copysign(right),
        rest if (rest < 0.0) != (right < 0.0) => rest + right,
        rest => rest,
    };
    Ok(Number::Float(match operator {
        Add | Join => left + right,
        Subtract => left - right,
        Multiply => left * right,
        Divide => left / right,
        Remainder => remainder(),
        FloorDivide => match ((left - remainder()) / right).round() {
            0.0 => 0.0_f64.copysign(left / right),
            quotient => quotient,
        },
        Power => Some(left.powf(right))
            .filter(|power| power.is_finite())
            .ok_or_else(|| fail("this power is too large, or is no real number"))?,
    }))
}

pub fn compare(comparison: Comparison, left: &Value, right: &Value) -> Result<bool, Fault> {
    // A field is compared as its text.
    let [left, right] = [left, right].map(|value| match value {
        Value::Layout(_) => value.text().map(|text| Value::from(&*text)),
        _ => Ok(value.clone()),
    });
    let (left, right) = (&left?, &right?);
    let is = |test: fn(Ordering) -> bool| Ok(left.order(right)?.is_some_and(test));
    match comparison {
        Comparison::Equal => left.equals(right),
        Comparison::Unequal => Ok(!left.equals(right)?),
        Comparison::Less => is(Ordering::is_lt),
        Comparison::AtMost => is(Ordering::is_le),
        Comparison::Greater => is(Ordering::is_gt),
        Comparison::AtLeast => is(Ordering::is_ge),
        Comparison::In => contains(right, left),
        Comparison::NotIn => Ok(!contains(right, left)?),
    }
}

fn contains(whole: &Value, part: &Value) -> Result<bool, Fault> {
    match (whole.present()?, part.present()?) {
        (Value::Blank, _) => Ok(false),
        (Value::Object(fields), _) => Ok(fields.get(part.key()?).is_some_and(Value::is_defined)),
        (Value::List(items) | Value::Tuple(items), _) => {
            for item in items.iter() {
                if item.equals(part)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        (Value::Text(whole), Value::Text(_) | Value::Number(_) | Value::Written(_)) => {
            Ok(whole.contains(&*part.text()?))
        }
        (Value::Text(_), _) => Err(builtins::no_text(part)),
        _ => Err(builtins::no_text(whole)),
    }
}
