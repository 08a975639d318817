//! What templates compute with: Python's values, and also missing values and layout.
//!
//! Invariants:
//!
//! - A value never changes, and knows its [weight](Value::weight) and depth. No list or object is
//!   made past [`MOST_WEIGHT`] or [`MOST_DEPTH`], so whatever walks through one is bounded.
//! - A list or object may hold a missing value. Whatever looks at that item fails with its cause.

mod compare;
mod fault;
pub mod json;
mod number;
mod print;
mod text;

pub use fault::{Cause, Fault, Limit, Missing, absent, fail};
pub use number::Number;
pub use text::{Made, Text};

use crate::layout::Piece;
use indexmap::IndexMap;
use jiff::{SignedDuration, ZonedDateTime, civil};
use std::sync::Arc;

/// The most that one value may weigh.
pub const MOST_WEIGHT: usize = 4 << 20;
/// What every value weighs, apart from its contents.
pub const ITEM_WEIGHT: usize = 48;
const MOST_DEPTH: usize = 128;

pub type Fields = IndexMap<Value, Value>;

#[derive(Clone, Debug)]
pub enum Value {
    Missing(Arc<Missing>),
    /// What `x if false` gives: undefined, but it prints as nothing.
    Blank,
    None,
    /// A source's `null`. It is none, but is missing where it would be printed.
    Null,
    Bool(bool),
    Number(Number),
    /// A number that prints as it came, such as `19.90`.
    Written(Arc<(Number, String)>),
    Text(Text),
    List(Arc<Measured<Vec<Value>>>),
    Tuple(Arc<Measured<Vec<Value>>>),
    Object(Arc<Measured<Fields>>),
    Time(Arc<ZonedDateTime>),
    Date(civil::Date),
    TimeOfDay(civil::Time),
    /// The difference between two times.
    Span(SignedDuration),
    Layout(Arc<Measured<Vec<Piece>>>),
    /// One of the namespaces of the template that is running.
    Namespace(usize),
}

/// The contents of a value, with their size.
#[derive(Debug)]
pub struct Measured<T> {
    contents: T,
    weight: usize,
    depth: usize,
}

impl<T> std::ops::Deref for Measured<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.contents
    }
}

impl<T> Measured<T> {
    fn new(contents: T, (weight, depth): (usize, usize)) -> Result<Arc<Self>, Fault> {
        check_weight(weight)?;
        if depth >= MOST_DEPTH {
            return Err(Limit::Depth.into());
        }
        Ok(Arc::new(Self { contents, weight, depth: depth + 1 }))
    }
}

fn measure<'a>(values: impl Iterator<Item = &'a Value>) -> (usize, usize) {
    values.fold((ITEM_WEIGHT, 0), |(weight, depth), value| {
        (weight.saturating_add(value.weight()), depth.max(value.depth()))
    })
}

/// Fails if a value of this weight may not be made.
pub fn check_weight(weight: usize) -> Result<(), Fault> {
    if weight > MOST_WEIGHT { Err(Limit::Size.into()) } else { Ok(()) }
}

impl Value {
    pub fn missing(reason: impl Into<String>) -> Self {
        Self::Missing(Missing::new(Cause::Other(reason.into())))
    }

    /// What stands for a source that has not answered yet.
    pub fn waiting(source: &str) -> Self {
        Self::Missing(Missing::new(Cause::Waiting(source.into())))
    }

    pub fn written(number: Number, text: &str) -> Self {
        match number {
            Number::Int(_) if !text.starts_with("-0") => Self::Number(number),
            _ => Self::Written(Arc::new((number, text.into()))),
        }
    }

    pub fn list(items: Vec<Self>) -> Result<Self, Fault> {
        let size = measure(items.iter());
        Measured::new(items, size).map(Self::List)
    }

    pub fn tuple(items: Vec<Self>) -> Result<Self, Fault> {
        let size = measure(items.iter());
        Measured::new(items, size).map(Self::Tuple)
    }

    pub fn object(fields: Fields) -> Result<Self, Fault> {
        let size = measure(fields.keys().chain(fields.values()));
        Measured::new(fields, size).map(Self::Object)
    }

    pub fn layout(pieces: Vec<Piece>) -> Result<Self, Fault> {
        let weight = pieces.iter().map(Piece::weight).sum();
        Measured::new(pieces, (weight, 0)).map(Self::Layout)
    }

    /// About the bytes that it would take if it shared nothing with another value.
    pub fn weight(&self) -> usize {
        ITEM_WEIGHT
            + match self {
                Self::Text(text) => text.len(),
                Self::Written(written) => written.1.len(),
                Self::List(items) | Self::Tuple(items) => items.weight,
                Self::Object(fields) => fields.weight,
                Self::Layout(pieces) => pieces.weight,
                Self::Missing(missing) => missing.weight(),
                Self::Time(_) => 2 * ITEM_WEIGHT,
                _ => 0,
            }
    }

    fn depth(&self) -> usize {
        match self {
            Self::List(items) | Self::Tuple(items) => items.depth,
            Self::Object(fields) => fields.depth,
            _ => 0,
        }
    }

    /// The value itself, or the fault if it is missing. What is computed from a missing value
    /// does not keep its shape, and is unknown rather than absent.
    pub fn present(&self) -> Result<&Self, Fault> {
        match self {
            Self::Missing(missing) if missing.shape.is_some() || missing.is_absent => {
                Err(Fault::Missing(missing.with_shape(None)))
            }
            Self::Missing(missing) => Err(Fault::Missing(missing.clone())),
            _ => Ok(self),
        }
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self, Self::Missing(_) | Self::Blank)
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::None | Self::Null)
    }

    /// Whether it is a field or an item that is known not to be there.
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Missing(missing) if missing.is_absent)
    }

    /// Whether a source has left it out or given null for it.
    pub fn is_gap(&self) -> bool {
        self.is_absent() || matches!(self, Self::Null)
    }

    pub fn is_true(&self) -> Result<bool, Fault> {
        if self.is_absent() {
            return Ok(false);
        }
        Ok(match self.present()? {
            Self::Blank | Self::None | Self::Null => false,
            Self::Text(text) => !text.is_empty(),
            Self::List(items) | Self::Tuple(items) => !items.is_empty(),
            Self::Object(fields) => !fields.is_empty(),
            Self::Span(span) => !span.is_zero(),
            other => other.as_number().is_none_or(|number| number.float() != 0.0),
        })
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_items(&self) -> Option<&[Self]> {
        if let Self::List(items) | Self::Tuple(items) = self { Some(items) } else { None }
    }

    pub fn as_object(&self) -> Option<&Fields> {
        if let Self::Object(fields) = self { Some(fields) } else { None }
    }

    /// The number that it is. As in Python, true and false are 1 and 0.
    pub fn as_number(&self) -> Option<Number> {
        match self {
            Self::Bool(is_true) => Some(Number::Int((*is_true).into())),
            Self::Number(number) => Some(*number),
            Self::Written(written) => Some(written.0),
            _ => None,
        }
    }

    /// The number that it is, or that it stands for as a reading.
    pub fn number(&self) -> Result<Number, Fault> {
        match self.present()? {
            Self::Text(text) => text.number(),
            _ => self.as_number().ok_or_else(|| self.is_no("a number")),
        }
    }

    /// The unit of a reading.
    pub fn unit(&self) -> Option<&str> {
        if let Self::Text(text) = self { text.unit() } else { None }
    }

    /// Fails if it is a reading in none of these units, of which a message names the first.
    pub fn require_unit(&self, units: &[&str]) -> Result<(), Fault> {
        match (self.unit(), units) {
            (Some(own), [usual, ..]) if !units.contains(&own) => Err(self
                .is_no(&format!("in {usual}; take its number with `| float`, and multiply that"))),
            _ => Ok(()),
        }
    }

    /// Fails if two readings have units that differ, as `900M` and `1.2G` do.
    pub fn check_units(&self, other: &Self) -> Result<(), Fault> {
        match (self.unit(), other.unit()) {
            (Some(own), Some(others)) if own != others => Err(fail(format!(
                "{} and {} have different units",
                self.described(),
                other.described()
            ))),
            _ => Ok(()),
        }
    }

    /// Fails if any two of these readings have units that differ.
    pub fn check_units_of(values: &[Self]) -> Result<(), Fault> {
        let first = values.iter().find(|value| value.unit().is_some());
        first.map_or(Ok(()), |first| values.iter().try_for_each(|other| first.check_units(other)))
    }

    /// The whole number that it is or stands for, held within what an index can be.
    pub fn whole(&self) -> Result<i64, Fault> {
        let number = Some(self.number()?).filter(|number| number.float().fract() == 0.0);
        let whole = number.ok_or_else(|| self.is_no("a whole number"))?.truncated()?;
        Ok(whole.clamp((i64::MIN / 2).into(), (i64::MAX / 2).into()) as i64)
    }

    /// What a loop over it gives: items, keys or characters.
    pub fn items(&self) -> Result<Vec<Self>, Fault> {
        match self.present()? {
            Self::Blank | Self::None => Ok(Vec::new()),
            Self::List(items) | Self::Tuple(items) => Ok(items.to_vec()),
            Self::Object(fields) => Ok(fields.keys().cloned().collect()),
            Self::Text(_) | Self::Layout(_) => {
                let text = self.text()?;
                check_weight(text.chars().count() * ITEM_WEIGHT)?;
                Ok(text.chars().map(Self::from).collect())
            }
            _ => Err(self.is_no("a list")),
        }
    }

    /// The fault of a value that is not of the kind that is needed.
    pub fn is_no(&self, kind: &str) -> Fault {
        self.present().err().unwrap_or_else(|| fail(format!("{} is not {kind}", self.described())))
    }
}

macro_rules! value_from {
    ($($kind:ty: $name:ident => $value:expr,)*) => {$(
        impl From<$kind> for Value {
            fn from($name: $kind) -> Self {
                $value
            }
        }
    )*};
}

value_from! {
    bool: is_true => Self::Bool(is_true),
    Number: number => Self::Number(number),
    i128: whole => Self::Number(Number::Int(whole)),
    i64: whole => i128::from(whole).into(),
    usize: count => (count as i128).into(),
    f64: float => Self::Number(Number::Float(float)),
    &str: text => Self::Text(Text::new(text)),
    String: text => Self::Text(Text::new(text)),
    char: character => Self::Text(Text::new(&*character.encode_utf8(&mut [0; 4]))),
    ZonedDateTime: time => Self::Time(Arc::new(time)),
}
