//! What can follow `is`.
//!
//! Only `defined`, `undefined` and `is_number` answer for a missing value. Any other test of one is
//! missing too: a dead printer's job is neither `none` nor anything else. But a field that is
//! absent from a current object is known to be nothing, and so every test of it has an answer.

use super::{
    Kind,
    call::{Arguments, Builtin, Call, builtin, unary},
    methods, numbers,
};
use crate::{
    template::{
        World, operators,
        tree::{Comparison, Operator},
    },
    value::{Fault, Number, Value},
};

const TWO: &[&str] = &["value", "other"];

/// A test of what kind a value is.
macro_rules! kind {
    ($name:literal, $pattern:pat) => {
        unary($name, |call| Ok(matches!(call.value(0), $pattern).into())).cheap()
    };
}

pub const TESTS: &[Builtin] = &[
    unary("defined", |call| Ok(has_value(call.value(0)).into())).seeing_missing().cheap(),
    unary("undefined", |call| Ok((!has_value(call.value(0))).into())).seeing_missing().cheap(),
    unary("is_number", |call| Ok(numbers::is_number(call.value(0)).into())).seeing_missing(),
    kind!("none", Value::None | Value::Null),
    kind!("boolean", Value::Bool(_)),
    kind!("true", Value::Bool(true)),
    kind!("false", Value::Bool(false)),
    kind!("number", Value::Number(_) | Value::Written(_)),
    kind!("string", Value::Text(_) | Value::Layout(_)),
    kind!("mapping", Value::Object(_)),
    kind!("list", Value::List(_)),
    kind!("tuple", Value::Tuple(_)),
    kind!("datetime", Value::Time(_)),
    kind!(
        "iterable",
        Value::Text(_) | Value::List(_) | Value::Tuple(_) | Value::Object(_) | Value::Blank
    ),
    kind!("sequence", Value::List(_) | Value::Tuple(_)),
    unary("safe", |call| Ok(matches!(call.value(0), Value::Text(text) if text.is_safe()).into()))
        .alias(&["escaped"]),
    unary("filter", |call| Ok(Kind::Filter.find(&call.printed(0)?).is_some().into())),
    unary("test", |call| Ok(Kind::Test.find(&call.printed(0)?).is_some().into())),
    unary("integer", |call| Ok(matches!(plain_number(call), Some(Number::Int(_))).into()))
        .alias(&["int"]),
    unary("float", |call| Ok(matches!(plain_number(call), Some(Number::Float(_))).into())),
    unary("lower", |call| Ok(methods::is_lower(&call.printed(0)?).into())),
    unary("upper", |call| Ok(methods::is_upper(&call.printed(0)?).into())),
    unary("odd", |call| leaves(call, Number::Int(2), 1.0)),
    unary("even", |call| leaves(call, Number::Int(2), 0.0)),
    builtin("divisibleby", &["value", "num"], 2, |call| leaves(call, call.value(1).number()?, 0.0)),
    builtin("eq", TWO, 2, |call| compare(call, Comparison::Equal)).alias(&["==", "equalto"]),
    builtin("ne", TWO, 2, |call| compare(call, Comparison::Unequal)).alias(&["!="]),
    builtin("lt", TWO, 2, |call| compare(call, Comparison::Less)).alias(&["<", "lessthan"]),
    builtin("le", TWO, 2, |call| compare(call, Comparison::AtMost)).alias(&["<="]),
    builtin("gt", TWO, 2, |call| compare(call, Comparison::Greater)).alias(&[">", "greaterthan"]),
    builtin("ge", TWO, 2, |call| compare(call, Comparison::AtLeast)).alias(&[">="]),
    builtin("in", &["value", "seq"], 2, |call| compare(call, Comparison::In)),
    builtin("sameas", TWO, 2, same),
    builtin("contains", &["value", "item"], 2, contains),
    builtin("startingwith", TWO, 2, |call| {
        Ok(call.printed(0)?.starts_with(&call.printed(1)?).into())
    }),
    builtin("endingwith", TWO, 2, |call| Ok(call.printed(0)?.ends_with(&call.printed(1)?).into())),
];

/// Applies a test. A gap in a source's data passes none that needs a value, other than `ne`.
pub fn passes(test: &Builtin, arguments: Arguments, world: &mut World<'_>) -> Result<Value, Fault> {
    let is_known = arguments
        .plain
        .split_first()
        .is_some_and(|(subject, others)| subject.is_gap() && others.iter().all(Value::is_defined));
    match test.call(arguments, world) {
        Err(Fault::Missing(_)) if is_known => Ok((test.name == "ne").into()),
        outcome => outcome,
    }
}

/// What `defined` asks. A source's null is no more defined than a field that it has left out.
pub fn has_value(value: &Value) -> bool {
    value.is_defined() && !value.is_gap()
}

fn plain_number(call: &Call<'_, '_>) -> Option<Number> {
    call.value(0).as_number().filter(|_| !matches!(call.value(0), Value::Bool(_)))
}

/// Whether a division leaves this remainder.
fn leaves(call: &Call<'_, '_>, divisor: Number, remainder: f64) -> Result<Value, Fault> {
    let left = operators::arithmetic(Operator::Remainder, call.value(0).number()?, divisor)?;
    Ok((left.float() == remainder).into())
}

fn compare(call: &Call<'_, '_>, comparison: Comparison) -> Result<Value, Fault> {
    operators::compare(comparison, call.value(0), call.value(1)).map(Value::from)
}

pub fn contains(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    operators::compare(Comparison::In, call.value(1), call.value(0)).map(Value::from)
}

/// Values have no identity here, so it is being equal and of one kind, as in `is sameas true`.
fn same(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (left, right) = (call.value(0), call.value(1));
    Ok((left.is_none() && right.is_none() || left.is_identical(right)).into())
}
