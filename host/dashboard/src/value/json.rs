//! JSON to values and back. Fields keep their order, and numbers their spelling.

use super::{Fault, Fields, Number, Value, check_weight};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// Reads JSON, passing each of its texts through `clean`.
pub fn read(text: &str, clean: fn(&str) -> String) -> Result<Value, serde_json::Error> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let value = (&mut Reader { unread: text, clean }).deserialize(&mut parser)?;
    parser.end().map(|()| value)
}

/// The bytes of JSON that are outside its strings, with their places.
pub fn outside_strings(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut is_inside, mut is_escaped) = (false, false);
    text.bytes().enumerate().filter(move |&(_, byte)| {
        let was_escaped = is_escaped;
        is_escaped = is_inside && !was_escaped && byte == b'\\';
        is_inside ^= byte == b'"' && !was_escaped;
        !is_inside && byte != b'"'
    })
}

struct Reader<'a> {
    /// The text after the last number. The parser gives a number's value, but not its spelling.
    unread: &'a str,
    clean: fn(&str) -> String,
}

impl Reader<'_> {
    fn next_number<E: de::Error>(&mut self) -> Result<Value, E> {
        let start =
            outside_strings(self.unread).find(|(_, byte)| matches!(byte, b'-' | b'0'..=b'9'));
        let rest = &self.unread[start.map_or(0, |(index, _)| index)..];
        let end = rest.find(|each| !matches!(each, '0'..='9' | '-' | '+' | '.' | 'e' | 'E'));
        let written;
        (written, self.unread) = rest.split_at(end.unwrap_or(rest.len()));
        let number = Number::parse(written).ok_or_else(|| E::custom("invalid number"))?;
        Ok(Value::written(number, written))
    }
}

fn too_large<E: de::Error>(_: Fault) -> E {
    E::custom("it is too large, or nested too deeply")
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, is_true: bool) -> Result<Value, E> {
        Ok(is_true.into())
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<Value, E> {
        self.next_number()
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<Value, E> {
        self.next_number()
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Value, E> {
        self.next_number()
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok((self.clean)(text).into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let (mut items, mut weight) = (Vec::new(), 0);
        while let Some(item) = access.next_element_seed(&mut *self)? {
            weight += item.weight();
            check_weight(weight).map_err(too_large)?;
            items.push(item);
        }
        Value::list(items).map_err(too_large)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let (mut fields, mut weight) = (Fields::new(), 0);
        while let Some(name) = access.next_key_seed(&mut *self)? {
            let value = access.next_value_seed(&mut *self)?;
            weight += name.weight() + value.weight();
            check_weight(weight).map_err(too_large)?;
            fields.insert(name, value);
        }
        Value::object(fields).map_err(too_large)
    }
}

/// How JSON is written.
pub struct Style {
    /// Whether a space follows each comma and colon.
    pub is_spaced: bool,
    /// Spaces for each level, if each item has a line.
    pub indent: Option<usize>,
    pub sorts_keys: bool,
    /// The characters to write as `\u` escapes, beyond those that must be.
    pub escapes: fn(char) -> bool,
}

impl Style {
    pub const COMPACT: Self =
        Self { is_spaced: false, indent: None, sorts_keys: false, escapes: |_| false };
}

pub fn write(value: &Value, style: &Style) -> Result<String, Fault> {
    let mut out = String::new();
    write_at(0, value, style, &mut out).map(|()| out)
}

fn write_at(depth: usize, value: &Value, style: &Style, out: &mut String) -> Result<(), Fault> {
    let (brackets, mut items): (_, Vec<(Option<&Value>, &Value)>) = match value {
        Value::List(items) | Value::Tuple(items) => {
            (['[', ']'], items.iter().map(|item| (None, item)).collect())
        }
        Value::Object(fields) => {
            (['{', '}'], fields.iter().map(|(key, value)| (Some(key), value)).collect())
        }
        _ => {
            *out += &scalar(value, style)?;
            return check_weight(out.len());
        }
    };
    if style.sorts_keys {
        items.sort_by_key(|(key, _)| key.and_then(Value::as_text));
    }
    let new_line = |depth: usize, out: &mut String| {
        let Some(indent) = style.indent else { return Ok(()) };
        check_weight(indent.saturating_mul(depth).saturating_add(out.len()))?;
        out.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', indent * depth)));
        Ok::<_, Fault>(())
    };
    out.push(brackets[0]);
    for (index, (key, item)) in items.iter().enumerate() {
        if index > 0 {
            *out += if style.is_spaced && style.indent.is_none() { ", " } else { "," };
        }
        new_line(depth + 1, out)?;
        if let Some(key) = key {
            let name = key.as_text().map_or_else(|| scalar(key, style), |name| Ok(name.into()))?;
            *out += &string(&name, style);
            *out += if style.is_spaced { ": " } else { ":" };
        }
        write_at(depth + 1, item, style, out)?;
    }
    if !items.is_empty() {
        new_line(depth, out)?;
    }
    out.push(brackets[1]);
    Ok(())
}

fn scalar(value: &Value, style: &Style) -> Result<String, Fault> {
    match value {
        Value::None | Value::Null => Ok("null".into()),
        Value::Bool(is_true) => Ok(is_true.to_string()),
        Value::Number(_) => value.text().map(Into::into),
        // Output such as `5.` is a number to us, but not to JSON.
        Value::Written(written) => Ok(written.0.to_string()),
        Value::Text(_) | Value::Layout(_) => Ok(string(&value.text()?, style)),
        Value::Time(_) | Value::Date(_) | Value::TimeOfDay(_) => {
            Ok(string(&value.iso_text("T")?, style))
        }
        _ => Err(value.is_no("something that JSON can hold")),
    }
}

fn string(text: &str, style: &Style) -> String {
    let mut out = String::new();
    for each in serde_json::Value::from(text).to_string().chars() {
        if (style.escapes)(each) {
            out.extend(each.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        } else {
            out.push(each);
        }
    }
    out
}
