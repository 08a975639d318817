//! Equality and order, as Python has them.

use super::{Fault, Number, Value, fail};
use std::{
    cmp::Ordering,
    hash::{Hash, Hasher},
};

impl Value {
    /// Python's `==`. It fails if it meets a missing value.
    pub fn equals(&self, other: &Self) -> Result<bool, Fault> {
        Ok(match (self.present()?, other.present()?) {
            (Self::Text(left), Self::Text(right)) => **left == **right,
            (Self::List(left), Self::List(right)) | (Self::Tuple(left), Self::Tuple(right)) => {
                left.len() == right.len() && first_difference(left, right)?.is_none()
            }
            (Self::Object(left), Self::Object(right)) => {
                for (key, value) in left.iter() {
                    if !right.get(key).map_or(Ok(false), |other| value.equals(other))? {
                        return Ok(false);
                    }
                }
                left.len() == right.len()
            }
            (Self::Layout(left), Self::Layout(right)) => left[..] == right[..],
            (Self::Blank, Self::Blank) | (Self::None | Self::Null, Self::None | Self::Null) => true,
            (Self::Namespace(left), Self::Namespace(right)) => left == right,
            _ => self.order_of_like(other) == Some(Some(Ordering::Equal)),
        })
    }

    /// Python's order, in which text beside a number is a reading. Not-a-number has none.
    pub fn order(&self, other: &Self) -> Result<Option<Ordering>, Fault> {
        match (self.present()?, other.present()?) {
            _ if let Some(order) = self.order_of_like(other) => Ok(order),
            (Self::List(left), Self::List(right)) | (Self::Tuple(left), Self::Tuple(right)) => {
                match first_difference(left, right)? {
                    Some((left, right)) => left.order(right),
                    None => Ok(Some(left.len().cmp(&right.len()))),
                }
            }
            (Self::Text(_), number) | (number, Self::Text(_)) if number.as_number().is_some() => {
                Ok(self.number()?.compare(other.number()?))
            }
            (Self::Time(_), text) | (text, Self::Time(_))
                if let Some(fault) = text.unread_time() =>
            {
                Err(fault)
            }
            _ => Err(fail(format!(
                "{} cannot be compared with {}",
                self.described(),
                other.described()
            ))),
        }
    }

    /// The order of two plain values of one kind.
    fn order_of_like(&self, other: &Self) -> Option<Option<Ordering>> {
        Some(Some(match (self, other) {
            (Self::Text(left), Self::Text(right)) => str::cmp(left, right),
            (Self::Time(left), Self::Time(right)) => left.timestamp().cmp(&right.timestamp()),
            (Self::Date(left), Self::Date(right)) => left.cmp(right),
            (Self::TimeOfDay(left), Self::TimeOfDay(right)) => left.cmp(right),
            (Self::Span(left), Self::Span(right)) => left.cmp(right),
            _ => return Some(self.as_number()?.compare(other.as_number()?)),
        }))
    }

    /// Whether no template could tell two pieces of data apart.
    pub fn is_identical(&self, other: &Self) -> bool {
        let alike = |(left, right): (&Self, &Self)| left.is_identical(right);
        match (self, other) {
            (Self::List(left), Self::List(right)) => {
                left.len() == right.len() && left.iter().zip(right.iter()).all(alike)
            }
            (Self::Object(left), Self::Object(right)) => {
                left.keys().eq(right.keys()) && left.values().zip(right.values()).all(alike)
            }
            (Self::Written(left), Self::Written(right)) => left.1 == right.1,
            (Self::Number(Number::Float(left)), Self::Number(Number::Float(right))) => {
                left.to_bits() == right.to_bits()
            }
            (Self::Number(Number::Int(left)), Self::Number(Number::Int(right))) => left == right,
            (Self::Number(_), _) => false,
            (Self::Missing(left), Self::Missing(right)) => left.cause == right.cause,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other) && self == other,
        }
    }

    /// The value, if it can be a key of an object.
    pub fn key(&self) -> Result<&Self, Fault> {
        match self.present()? {
            Self::Tuple(items) => items.iter().try_for_each(|item| item.key().map(drop))?,
            Self::List(_) | Self::Object(_) | Self::Layout(_) => return Err(self.is_no("a key")),
            Self::Number(number) if number.float().is_nan() => return Err(self.is_no("a key")),
            _ => {}
        }
        Ok(self)
    }
}

fn first_difference<'a>(
    left: &'a [Value],
    right: &'a [Value],
) -> Result<Option<(&'a Value, &'a Value)>, Fault> {
    for (left, right) in left.iter().zip(right) {
        if !left.equals(right)? {
            return Ok(Some((left, right)));
        }
    }
    Ok(None)
}

/// For [keys](Value::key), each of which equals itself.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other).unwrap_or(false)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Text(text) => str::hash(text, state),
            Self::Tuple(items) => items.hash(state),
            Self::Time(time) => time.timestamp().hash(state),
            Self::Date(date) => date.hash(state),
            Self::TimeOfDay(time) => time.hash(state),
            Self::Span(span) => span.hash(state),
            Self::Namespace(index) => index.hash(state),
            _ => match self.as_number() {
                Some(Number::Int(whole)) => whole.hash(state),
                Some(number) => match number.truncated() {
                    Ok(whole) if number.float().fract() == 0.0 => whole.hash(state),
                    _ => number.float().to_bits().hash(state),
                },
                None => {}
            },
        }
    }
}
