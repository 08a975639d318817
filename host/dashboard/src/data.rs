//! Values from outside: a source's, a figure's, or a program's own.

use crate::{
    value::{Fault, Number, Value, json},
    words::{printable, without_controls},
};
use std::fmt;

/// A value for templates to use. It is only ever data: never a template, a command or layout.
///
/// Its text loses escape sequences and control characters. A list or object of more than 4 MiB, or
/// more than 128 deep, is missing in a template.
#[derive(Clone, Debug)]
pub struct Data(pub(crate) Value);

/// What is known of a source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum State {
    /// It has not answered yet.
    Waiting,
    /// Its value.
    Current(Data),
    /// Why it has no value, such as "it failed (exit status: 1)".
    Failed(String),
}

/// Why a text is not JSON.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct JsonError(pub(crate) String);

impl Data {
    /// JSON's `null`.
    pub fn null() -> Self {
        Self(Value::Null)
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::within_limits(Value::list(items.into_iter().map(|item| item.0).collect()))
    }

    /// An object, whose fields keep their order.
    pub fn object(fields: impl IntoIterator<Item = (impl AsRef<str>, Self)>) -> Self {
        let fields = fields.into_iter().map(|(name, data)| (Self::from(name.as_ref()).0, data.0));
        Self::within_limits(Value::object(fields.collect()))
    }

    fn within_limits(made: Result<Value, Fault>) -> Self {
        Self(made.unwrap_or_else(|_| Value::missing("it is too large, or nested too deeply")))
    }

    /// Reads JSON. Its numbers print as they are written.
    pub fn from_json(text: &str) -> Result<Self, JsonError> {
        json::read(text, printable).map(Self).map_err(|error| JsonError(error.to_string()))
    }

    /// A program's output, trimmed. A plain number is a number, which prints as it is written.
    pub fn from_output(text: &str) -> Self {
        let text = printable(text);
        Self(match Number::plain(&text) {
            Some(number) => Value::written(number, &text),
            None => text.into(),
        })
    }

    /// The fields of an object. Anything else has none.
    pub fn fields(&self) -> impl Iterator<Item = (String, Self)> {
        let fields = self.0.as_object().into_iter().flatten();
        fields.map(|(name, value)| (Self(name.clone()).to_string(), Self(value.clone())))
    }

    /// It as JSON, on one line.
    pub fn to_json(&self) -> String {
        json::write(&self.0, &json::Style::COMPACT).unwrap_or_else(|_| "null".into())
    }
}

/// Equal data also prints alike, so 19.9 is not 19.90.
impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_identical(&other.0)
    }
}

/// As a template prints it.
impl fmt::Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.text().unwrap_or(crate::layout::DASHES.into()))
    }
}

impl From<Data> for State {
    fn from(data: Data) -> Self {
        Self::Current(data)
    }
}

impl From<bool> for Data {
    fn from(is_true: bool) -> Self {
        Self(is_true.into())
    }
}

impl From<i64> for Data {
    fn from(number: i64) -> Self {
        Self(number.into())
    }
}

impl From<u64> for Data {
    fn from(number: u64) -> Self {
        Self(i128::from(number).into())
    }
}

impl From<f64> for Data {
    fn from(number: f64) -> Self {
        Self(number.into())
    }
}

impl From<&str> for Data {
    fn from(text: &str) -> Self {
        Self(without_controls(text).into())
    }
}

impl From<String> for Data {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}
