//! Python's two ways to put values into text: `'%.1f' % x` and `'{:.1f}'.format(x)`.

mod braces;
mod percent;

pub use braces::format;
pub use percent::{Spare, printf};

use crate::{
    layout,
    template::output::Output,
    value::{Fault, Number, Value, check_weight, fail},
};

/// More digits than any float has. Rust's own formatting stops at 65,535.
const MOST_PRECISION: usize = 2000;

/// How one value is written.
#[derive(Clone, Copy, Default)]
struct Spec {
    fill: Option<char>,
    /// `<`, `>`, `^`, or `=` for padding after the sign.
    align: Option<char>,
    /// What goes before a number that is not negative.
    sign: &'static str,
    is_alternate: bool,
    width: usize,
    /// What parts the thousands.
    separator: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
}

/// Takes the digits from the start of a text.
fn take_count(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) =
        rest.split_at(rest.find(|each: char| !each.is_ascii_digit()).unwrap_or(rest.len()));
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}

/// Takes the first character of a text, if it is one of these.
fn take_one_of(rest: &mut &str, wanted: &str) -> Option<char> {
    let first = rest.chars().next().filter(|&first| wanted.contains(first))?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

impl Spec {
    fn precision_or(&self, usual: usize) -> Result<usize, Fault> {
        Some(self.precision.unwrap_or(usual))
            .filter(|&digits| digits <= MOST_PRECISION)
            .ok_or_else(|| fail(format!("a number can have at most {MOST_PRECISION} digits")))
    }

    /// The padding before and after something of this length.
    fn padding(&self, length: usize, usual: char) -> Result<(String, String), Fault> {
        check_weight(self.width.saturating_mul(self.fill.map_or(1, char::len_utf8)))?;
        let spare = self.width.saturating_sub(length);
        let before = match self.align.unwrap_or(usual) {
            '<' => 0,
            '^' => spare / 2,
            _ => spare,
        };
        let fill = |count| std::iter::repeat_n(self.fill.unwrap_or(' '), count).collect();
        Ok((fill(before), fill(spare - before)))
    }

    /// Writes a value as it prints. Layout stays layout.
    fn write_text(&self, value: &Value, usual: char, out: &mut Output) -> Result<(), Fault> {
        let pieces = match value {
            Value::Layout(pieces) if self.precision.is_none() => Some(&pieces[..]),
            Value::Missing(missing) if self.precision.is_none() => missing.shape.as_deref(),
            _ => None,
        };
        let (value, length) = match pieces {
            Some(_) if self.width == 0 => (value.clone(), 0),
            Some(pieces) => (value.clone(), layout::cut(&layout::as_inline(pieces)?, self.width).1),
            None => {
                let text: String =
                    value.text()?.chars().take(self.precision.unwrap_or(usize::MAX)).collect();
                let length = text.chars().count();
                (text.into(), length)
            }
        };
        let (before, after) = self.padding(length, usual)?;
        out.push_text(&before)?;
        out.push(&value)?;
        out.push_text(&after)
    }

    /// Writes a whole number with at least `least_digits`.
    fn write_whole(&self, whole: i128, least_digits: usize, out: &mut Output) -> Result<(), Fault> {
        let size = whole.unsigned_abs();
        let (prefix, digits) = match self.kind {
            Some('x') => ("0x", format!("{size:x}")),
            Some('X') => ("0X", format!("{size:X}")),
            Some('o') => ("0o", format!("{size:o}")),
            Some('b') => ("0b", format!("{size:b}")),
            _ => ("", size.to_string()),
        };
        let group = if prefix.is_empty() { 3 } else { 4 };
        let prefix = if self.is_alternate { prefix } else { "" };
        self.write_number(whole < 0, prefix, (&format!("{digits:0>least_digits$}"), group), "", out)
    }

    fn write_float(&self, float: f64, out: &mut Output) -> Result<(), Fault> {
        let size = float.abs() * if self.kind == Some('%') { 100.0 } else { 1.0 };
        Value::from(size).text()?;
        let mut text = match self.kind.map(|kind| kind.to_ascii_lowercase()) {
            Some('f' | '%') => self.pointed(format!("{size:.0$}", self.precision_or(6)?)),
            Some('e') => {
                let (digits, exponent) = scientific(size, self.precision_or(6)?);
                format!("{}e{exponent:+03}", self.pointed(digits))
            }
            None if self.precision.is_none() => Number::Float(size).to_string(),
            _ => self.general(size, self.precision_or(6)?.max(1)),
        };
        text.extend(self.kind.filter(|&kind| kind == '%'));
        if self.kind.is_some_and(|kind| kind.is_ascii_uppercase()) {
            text.make_ascii_uppercase();
        }
        let (whole, rest) =
            text.split_at(text.find(|each: char| !each.is_ascii_digit()).unwrap_or(text.len()));
        self.write_number(float.is_sign_negative(), "", (whole, 3), rest, out)
    }

    fn pointed(&self, digits: String) -> String {
        if self.is_alternate && !digits.contains('.') { digits + "." } else { digits }
    }

    /// `%g`: so many significant digits, with an exponent only where they would not do.
    fn general(&self, size: f64, significant: usize) -> String {
        let tidied = |digits: String| match self.is_alternate || !digits.contains('.') {
            true => self.pointed(digits),
            false => digits.trim_end_matches('0').trim_end_matches('.').into(),
        };
        let (digits, exponent) = scientific(size, significant - 1);
        // With no letter, Python keeps a digit after the point.
        let most = significant as i64 - i64::from(self.kind.is_none());
        if !(-4..most).contains(&exponent) {
            return format!("{}e{exponent:+03}", tidied(digits));
        }
        let plain = tidied(format!("{size:.0$}", (significant as i64 - 1 - exponent) as usize));
        if self.kind.is_none() && !plain.contains('.') { plain + ".0" } else { plain }
    }

    fn write_number(
        &self,
        is_negative: bool,
        prefix: &str,
        (digits, group): (&str, usize),
        rest: &str,
        out: &mut Output,
    ) -> Result<(), Fault> {
        check_weight(self.width)?;
        let start = format!("{}{prefix}", if is_negative { "-" } else { self.sign });
        // Zeros that pad a number are parted like its own digits.
        let is_zero_padded = (self.fill, self.align) == (Some('0'), Some('='));
        let least =
            if is_zero_padded { self.width.saturating_sub(start.len() + rest.len()) } else { 0 };
        let (mut reversed, mut left) = (String::new(), digits.chars().rev().peekable());
        for index in 0.. {
            if left.peek().is_none() && reversed.len() >= least {
                break;
            }
            reversed.extend(self.separator.filter(|_| index > 0 && index % group == 0));
            reversed.push(left.next().unwrap_or('0'));
        }
        let body: String = reversed.chars().rev().chain(rest.chars()).collect();
        let (before, after) = self.padding(start.len() + body.len(), '>')?;
        let parts = if self.align == Some('=') { [start, before] } else { [before, start] };
        parts.iter().chain([&body, &after]).try_for_each(|part| out.push_text(part))
    }
}

fn scientific(size: f64, decimals: usize) -> (String, i64) {
    let text = format!("{size:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.into(), exponent.parse().unwrap_or(0))
}

fn character(value: &Value) -> Result<Value, Fault> {
    let code = u32::try_from(value.whole()?).ok().and_then(char::from_u32);
    code.map(Value::from).ok_or_else(|| value.is_no("the code of a character"))
}
