//! Filters on numbers. Where Home Assistant has one of the same name, it is that one.
//!
//! Each that takes a `default` gives it for a value that is missing or is no number.

use super::call::{Builtin, Call, builtin, unary};
use crate::{
    source::entity,
    template::operators,
    value::{Fault, Number, Value, fail},
};

pub const BYTE_UNITS: &[&str] = &["bytes", "Bytes", "B", "B/s"];
pub const WITH_DEFAULT: &[&str] = &["value", "default"];
const WITH_AMOUNT: &[&str] = &["value", "amount", "default"];

pub const FILTERS: &[Builtin] = &[
    builtin("round", &["value", "precision", "method", "default"], 1, |call| {
        let rounded = round(call);
        call.or_default(3, rounded)
    })
    .seeing_missing(),
    unary("abs", abs),
    builtin("multiply", WITH_AMOUNT, 2, |call| with_amount(call, |value, amount| value * amount))
        .seeing_missing(),
    builtin("add", WITH_AMOUNT, 2, |call| with_amount(call, |value, amount| value + amount))
        .seeing_missing(),
    builtin("filesizeformat", &["value", "binary"], 1, file_size),
    unary("ordinal", ordinal),
    builtin("bitwise_and", &["value", "other"], 2, |call| bits(call, |left, right| left & right)),
    builtin("bitwise_or", &["value", "other"], 2, |call| bits(call, |left, right| left | right)),
    builtin("bitwise_xor", &["value", "other"], 2, |call| bits(call, |left, right| left ^ right)),
];

pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[
    builtin("float", WITH_DEFAULT, 1, to_float).seeing_missing(),
    builtin("int", &["value", "default", "base"], 1, |call| call.or_default(1, int(call)))
        .seeing_missing(),
    builtin("bool", WITH_DEFAULT, 1, |call| {
        call.or_default(1, boolean(call.value(0))).or_else(|fault| match call.value(0) {
            // A sensor that has failed must not pass for one that is on.
            value if value.as_text().is_some_and(entity::is_no_value) => Err(fault),
            value => value.is_true().map(Value::from),
        })
    })
    .seeing_missing(),
    unary("is_number", |call| Ok(is_number(call.value(0)).into())).seeing_missing(),
    builtin("clamp", &["value", "min_value", "max_value"], 3, |call| {
        Ok(float(call.value(0))?.min(float(call.value(2))?).max(float(call.value(1))?).into())
    }),
    builtin("log", &["value", "base", "default"], 1, log).seeing_missing(),
    builtin("sqrt", WITH_DEFAULT, 1, |call| math(call, f64::sqrt)).seeing_missing(),
    builtin("sin", WITH_DEFAULT, 1, |call| math(call, f64::sin)).seeing_missing(),
    builtin("cos", WITH_DEFAULT, 1, |call| math(call, f64::cos)).seeing_missing(),
    builtin("tan", WITH_DEFAULT, 1, |call| math(call, f64::tan)).seeing_missing(),
    builtin("asin", WITH_DEFAULT, 1, |call| math(call, f64::asin)).seeing_missing(),
    builtin("acos", WITH_DEFAULT, 1, |call| math(call, f64::acos)).seeing_missing(),
    builtin("atan", WITH_DEFAULT, 1, |call| math(call, f64::atan)).seeing_missing(),
    builtin("atan2", &["value", "x", "default"], 2, |call| with_amount(call, f64::atan2))
        .seeing_missing(),
    builtin("average", WITH_DEFAULT, 1, |call| statistic(call, average))
        .named_after(1)
        .taking_more()
        .seeing_missing(),
    builtin("median", WITH_DEFAULT, 1, |call| statistic(call, median))
        .named_after(1)
        .taking_more()
        .seeing_missing(),
];

pub fn float(value: &Value) -> Result<f64, Fault> {
    match value {
        Value::Layout(_) => Number::reading(&value.text()?),
        _ => value.number(),
    }
    .map(Number::float)
}

/// The filter. Like Jinja2's, it takes text that is all number at its word, however it was made.
fn to_float(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    match call.value(0).as_text().and_then(Number::parse) {
        Some(number) if number.float() != 0.0 => Ok(number.float().into()),
        _ => math(call, |value| value),
    }
}

fn real(result: f64) -> Result<Value, Fault> {
    if result.is_finite() { Ok(result.into()) } else { Err(fail("the result is no real number")) }
}

fn math(call: &Call<'_, '_>, function: fn(f64) -> f64) -> Result<Value, Fault> {
    call.or_default(1, float(call.value(0)).map(function).and_then(real))
}

fn with_amount(call: &Call<'_, '_>, function: fn(f64, f64) -> f64) -> Result<Value, Fault> {
    call.or_default(
        2,
        float(call.value(0)).and_then(|value| real(function(value, float(call.value(1))?))),
    )
}

fn log(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let base = call.option(1).map_or(Ok(std::f64::consts::E), float);
    let log = base.and_then(|base| {
        real(base.ln())?;
        real(float(call.value(0))?.ln() / base.ln())
    });
    call.or_default(2, log)
}

fn int(call: &Call<'_, '_>) -> Result<Value, Fault> {
    let base = u32::try_from(call.whole_or(2, 10)?).ok().filter(|base| (2..=36).contains(base));
    let in_base = call.value(0).as_text().zip(base).and_then(|(text, base)| {
        let text = text.trim().to_lowercase();
        let prefix =
            [(2, "0b"), (8, "0o"), (16, "0x")].into_iter().find(|(other, _)| *other == base);
        let digits = prefix.and_then(|(_, prefix)| text.strip_prefix(prefix)).unwrap_or(&text);
        i128::from_str_radix(digits, base).ok()
    });
    in_base.map_or_else(|| call.value(0).number()?.truncated(), Ok).map(Value::from)
}

fn boolean(value: &Value) -> Result<Value, Fault> {
    match value.as_text().map(|text| text.trim().to_lowercase()).as_deref() {
        Some("1" | "true" | "yes" | "on" | "enable") => Ok(true.into()),
        Some("0" | "false" | "no" | "off" | "disable") => Ok(false.into()),
        _ if value.as_number().is_some() => value.is_true().map(Value::from),
        _ => Err(value.is_no("true or false")),
    }
}

/// Whether it is a number, or text that is a number with no unit.
pub fn is_number(value: &Value) -> bool {
    let number =
        value.as_text().map_or_else(|| value.as_number(), |text| Number::parse(text.trim()));
    number.is_some_and(|number| number.float().is_finite())
}

fn round(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (value, precision) = (float(call.value(0))?, call.whole_or(1, 0)?.clamp(-400, 400) as i32);
    call.world.spend(4 * precision.unsigned_abs() as usize)?;
    let scale: f64 = format!("1e{precision}").parse().unwrap_or(f64::NAN);
    // Python's `floor`, `ceil` and `round` give whole numbers, which have no negative zero.
    let rounded = match call.optional_text(2)?.as_deref() {
        Some("ceil") => ((value * scale).ceil() + 0.0) / scale,
        Some("floor") => ((value * scale).floor() + 0.0) / scale,
        Some("half") => ((value * 2.0).round_ties_even() + 0.0) / 2.0,
        // Printing rounds by the exact value, as Python does. Scaling would not.
        _ => match usize::try_from(precision) {
            Ok(decimals) => format!("{value:.decimals$}").parse().unwrap_or(value),
            Err(_) => {
                let unit = 10_f64.powi(-precision.max(-308));
                (value / unit).round_ties_even() * unit
            }
        },
    };
    // As in Jinja2, a whole number gains no decimals.
    let is_whole =
        matches!(call.value(0).as_number(), Some(Number::Int(_))) && call.option(2).is_none();
    if is_whole && precision >= 0 {
        call.value(0).number().map(Value::from)
    } else if is_whole || precision == 0 {
        Number::Float(rounded).truncated().map(Value::from)
    } else {
        real(rounded)
    }
}

fn abs(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (is_negative, value) = match call.value(0) {
        span @ Value::Span(length) => (length.is_negative(), span.clone()),
        other => other.number().map(|number| (number.float().is_sign_negative(), number.into()))?,
    };
    if is_negative { operators::negate(&value) } else { Ok(value) }
}

fn file_size(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    call.value(0).require_unit(BYTE_UNITS)?;
    let (bytes, is_binary) = (float(call.value(0))?, call.flag(1)?);
    let base: f64 = if is_binary { 1024.0 } else { 1000.0 };
    if bytes < base {
        let unit = if bytes == 1.0 { "Byte" } else { "Bytes" };
        return Ok(format!("{} {unit}", Number::Float(bytes).truncated()?).into());
    }
    real(bytes)?;
    let mut prefixes = "kMGTPEZ".chars().zip(2..);
    let (prefix, power) = prefixes.find(|&(_, power)| bytes < base.powi(power)).unwrap_or(('Y', 9));
    let prefix =
        if is_binary { format!("{}i", prefix.to_ascii_uppercase()) } else { prefix.into() };
    Ok(format!("{:.1} {prefix}B", base * bytes / base.powi(power)).into())
}

fn ordinal(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let whole = call.value(0).whole()?;
    let ending = match (whole.abs() % 100, whole.abs() % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    Ok(format!("{}{ending}", call.value(0).number()?).into())
}

fn bits(call: &Call<'_, '_>, combine: fn(i128, i128) -> i128) -> Result<Value, Fault> {
    let whole = |value: &Value| value.whole().and_then(|_| value.number()?.truncated());
    Ok(combine(whole(call.value(0))?, whole(call.value(1))?).into())
}

/// A figure of a list, or of several arguments. A default may follow a list without its name.
fn statistic(call: &Call<'_, '_>, figure: fn(Vec<Number>) -> Value) -> Result<Value, Fault> {
    let (items, default) = match (call.value(0), &call.more.plain[..]) {
        (Value::List(items) | Value::Tuple(items), more) => (Ok(items.to_vec()), more.first()),
        (other, []) => (Err(other.is_no("a list")), None),
        (first, more) => (Ok(std::iter::once(first).chain(more).cloned().collect()), None),
    };
    let numbers = items.and_then(|items| {
        Value::check_units_of(&items)?;
        items.iter().map(Value::number).collect::<Result<Vec<_>, _>>()
    });
    let outcome = numbers.and_then(|numbers| match numbers.is_empty() {
        true => Err(fail("the list is empty")),
        false => Ok(figure(numbers)),
    });
    call.or_default(1, outcome).or_else(|fault| default.cloned().ok_or(fault))
}

fn average(numbers: Vec<Number>) -> Value {
    // What each addition rounds away is kept, so that 0.1, 0.2 and 0.3 give what Python does.
    let (sum, lost) = numbers.iter().map(|number| number.float()).fold(
        (0.0, 0.0),
        |(sum, lost): (f64, f64), next| {
            let (large, small) = if sum.abs() >= next.abs() { (sum, next) } else { (next, sum) };
            (sum + next, lost + (large - (sum + next) + small))
        },
    );
    ((sum + lost) / numbers.len() as f64).into()
}

fn median(mut numbers: Vec<Number>) -> Value {
    numbers.sort_by(|left, right| left.float().total_cmp(&right.float()));
    match (numbers.len() / 2, numbers.len() % 2) {
        (middle, 1) => numbers[middle].into(),
        (middle, _) => ((numbers[middle - 1].float() + numbers[middle].float()) / 2.0).into(),
    }
}
