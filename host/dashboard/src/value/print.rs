//! Values as text, the way that Python writes them.

use super::{Fault, Value, fail};
use crate::{layout, words::shortened};
use jiff::{SignedDuration, civil};
use std::borrow::Cow;

impl Value {
    /// Python's `str`.
    pub fn text(&self) -> Result<Cow<'_, str>, Fault> {
        Ok(match self {
            Self::Null => return Err(fail("it is null")),
            Self::Missing(_) | Self::Namespace(_) => return Err(self.is_no("text")),
            Self::Blank => "".into(),
            Self::None => "None".into(),
            Self::Bool(is_true) => if *is_true { "True" } else { "False" }.into(),
            Self::Text(text) => (&**text).into(),
            Self::Written(written) => written.1.as_str().into(),
            Self::Number(number) if !number.float().is_finite() => {
                return Err(fail(format!("the result is {number}, which is no figure")));
            }
            Self::Number(number) => number.to_string().into(),
            Self::List(items) => format!("[{}]", listed(items.iter().map(Self::code))?).into(),
            Self::Tuple(items) => {
                let comma = if items.len() == 1 { "," } else { "" };
                format!("({}{comma})", listed(items.iter().map(Self::code))?).into()
            }
            Self::Object(fields) => {
                let field = |(key, value): (&Self, &Self)| {
                    Ok(format!("{}: {}", key.code()?, value.code()?))
                };
                format!("{{{}}}", listed(fields.iter().map(field))?).into()
            }
            Self::Time(time) => iso_time(time, " ").into(),
            Self::Date(date) => date.to_string().into(),
            Self::TimeOfDay(time) => time_of_day(*time).into(),
            Self::Span(span) => span_text(*span).into(),
            Self::Layout(pieces) => layout::as_text(pieces)?.into(),
        })
    }

    /// Python's `repr`.
    pub fn code(&self) -> Result<String, Fault> {
        match self {
            Self::Null => Ok("None".into()),
            Self::Blank => Ok("Undefined".into()),
            Self::Text(_) | Self::Layout(_) => Ok(in_quotes(&self.text()?)),
            _ => self.text().map(Into::into),
        }
    }

    /// A few words for it in a message.
    pub fn described(&self) -> String {
        match self {
            Self::Text(text) => format!("the text '{}'", shortened(text, 40)),
            Self::Number(number) => format!("the number {number}"),
            Self::Written(written) => format!("the number {}", shortened(&written.1, 40)),
            Self::Bool(is_true) => is_true.to_string(),
            Self::Missing(_) | Self::Blank => "a missing value".into(),
            Self::None => "none".into(),
            Self::Null => "null".into(),
            Self::List(_) | Self::Tuple(_) => "a list".into(),
            Self::Object(_) => "an object".into(),
            Self::Time(_) => "a time".into(),
            Self::Date(_) => "a date".into(),
            Self::TimeOfDay(_) => "a time of day".into(),
            Self::Span(_) => "a time difference".into(),
            Self::Layout(_) => "layout".into(),
            Self::Namespace(_) => "a namespace".into(),
        }
    }

    /// The fault of using it as a time, if it is text that starts with a date.
    pub fn unread_time(&self) -> Option<Fault> {
        self.as_text()?.get(..10)?.parse::<civil::Date>().ok()?;
        Some(self.is_no("a time yet; put `| as_datetime` after it"))
    }

    /// Python's `isoformat`, for what has one.
    pub fn iso_text(&self, separator: &str) -> Result<String, Fault> {
        match self {
            Self::Time(time) => Ok(iso_time(time, separator)),
            Self::Date(_) | Self::TimeOfDay(_) => self.text().map(Into::into),
            _ => Err(self.is_no("a time")),
        }
    }
}

fn listed(items: impl Iterator<Item = Result<String, Fault>>) -> Result<String, Fault> {
    Ok(items.collect::<Result<Vec<_>, _>>()?.join(", "))
}

fn in_quotes(text: &str) -> String {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    let mut code = String::from(quote);
    for each in text.chars() {
        match each {
            '\n' | '\r' | '\t' | '\\' => code.extend(each.escape_default()),
            _ if each == quote => code.extend(['\\', each]),
            '\0'..='\x1f' | '\x7f'..='\u{a0}' | '\u{ad}' => {
                code += &format!("\\x{:02x}", u32::from(each))
            }
            _ => code.push(each),
        }
    }
    code.push(quote);
    code
}

fn fraction(microseconds: i128) -> String {
    if microseconds == 0 { String::new() } else { format!(".{microseconds:06}") }
}

fn time_of_day(time: civil::Time) -> String {
    format!("{}{}", time.strftime("%T"), fraction((time.subsec_nanosecond() / 1000).into()))
}

fn iso_time(time: &jiff::ZonedDateTime, separator: &str) -> String {
    format!("{}{separator}{}{}", time.date(), time_of_day(time.time()), time.strftime("%:z"))
}

fn span_text(span: SignedDuration) -> String {
    let (seconds, micros) =
        (span.as_micros().div_euclid(1_000_000), span.as_micros().rem_euclid(1_000_000));
    let (days, seconds) = (seconds.div_euclid(86_400), seconds.rem_euclid(86_400));
    let days = match days {
        0 => String::new(),
        1 | -1 => format!("{days} day, "),
        _ => format!("{days} days, "),
    };
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{days}{hours}:{minutes:02}:{seconds:02}{}", fraction(micros))
}
