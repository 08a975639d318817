//! Numbers, and the text that stands for one.

use super::{Fault, fail};
use crate::words::shortened;
use std::{cmp::Ordering, fmt};

/// Bytes of a reading, with room for any float that is written out in full.
const LONGEST_READING: usize = 400;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Int(i128),
    Float(f64),
}

impl Number {
    pub fn float(self) -> f64 {
        match self {
            Self::Int(whole) => whole as f64,
            Self::Float(float) => float,
        }
    }

    /// The whole number towards zero.
    pub fn truncated(self) -> Result<i128, Fault> {
        match self {
            Self::Int(whole) => Ok(whole),
            Self::Float(float) if float.abs() < i128::MAX as f64 => Ok(float as i128),
            Self::Float(_) => Err(fail(format!("{self} cannot be made a whole number"))),
        }
    }

    /// Exact, even where a whole number has more digits than a float.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => Some(left.cmp(&right)),
            (Self::Float(left), Self::Float(right)) => left.partial_cmp(&right),
            (Self::Int(left), Self::Float(right)) => {
                Some((left as f64).partial_cmp(&right)?.then(left.cmp(&(right as i128))))
            }
            (Self::Float(_), Self::Int(_)) => other.compare(self).map(Ordering::reverse),
        }
    }

    /// A number as Rust or JSON would write it, unless it is too large for a float.
    pub fn parse(text: &str) -> Option<Self> {
        let float = || text.parse().ok().filter(|float: &f64| float.is_finite()).map(Self::Float);
        text.parse().ok().map(Self::Int).or_else(float)
    }

    /// Output that is only digits, with perhaps a minus sign and a point.
    pub fn plain(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
        // A leading zero marks a code, such as 007.
        let is_plain = !matches!(digits, [b'0', b'0'..=b'9', ..])
            && digits.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
        is_plain.then(|| Self::parse(text)).flatten()
    }

    /// The number in a reading: `82.6`, `45%`, `+47.0°C`, `100.0 Percent` or `23,5`.
    ///
    /// A reading is one number, and then perhaps a unit of one word with no digit in it.
    pub fn reading(text: &str) -> Result<Self, Fault> {
        let refusal = |why: &str| fail(format!("'{}' {why}", shortened(text, 40)));
        let trimmed = if text.len() > LONGEST_READING { "" } else { text.trim() };
        let (sign, rest) = match trimmed.strip_prefix(['-', '−']) {
            Some(rest) => ("-", rest),
            None => ("", trimmed.strip_prefix('+').unwrap_or(trimmed)),
        };
        let (digits, unit) = rest.split_at(number_length(rest));
        let word = unit.trim_start();
        let is_unit = word
            .chars()
            .next()
            .is_none_or(|first| first.is_alphabetic() || "%‰°℃℉'\"′″$€£¥".contains(first))
            && !word.contains(|each: char| each.is_ascii_digit() || each.is_whitespace())
            && !(digits == "0" && unit.starts_with(['x', 'X']));
        let number = Self::parse(&format!("{sign}{}", digits.replacen(',', ".", 1)));
        let number = number.filter(|_| is_unit).ok_or_else(|| {
            let next_word = trimmed.split_whitespace().nth(1);
            match number.is_some() && next_word.is_some_and(|next| next.starts_with('(')) {
                true => refusal("is not a number; take its first word with .split()[0]"),
                false => refusal("is not a number"),
            }
        })?;
        match digits.split_once(',') {
            Some((before, after))
                if (1..=3).contains(&before.len())
                    && !before.starts_with('0')
                    && after.len() == 3 =>
            {
                Err(refusal(
                    "may be thousands or a fraction; say which, with replace(',', '') or replace(',', '.')",
                ))
            }
            _ => Ok(number),
        }
    }
}

/// The bytes of digits, separators and exponent at the start of a text.
fn number_length(text: &str) -> usize {
    let end = text.find(|each| !matches!(each, '0'..='9' | '.' | ',')).unwrap_or(text.len());
    let exponent = text[end..].strip_prefix(['e', 'E']).and_then(|rest| {
        let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let after = digits.trim_start_matches(|each: char| each.is_ascii_digit());
        (after.len() < digits.len()).then_some(text.len() - after.len())
    });
    exponent.unwrap_or(end)
}

/// The fewest digits that give a float back. Of two that are as near, Python takes the even one.
fn shortest(float: f64) -> String {
    let text = format!("{float:?}");
    let digits = text.split('e').next().unwrap_or_default();
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let even = match text.contains('e') {
        _ if digits.len() < 16 => return text,
        true => format!("{float:.decimals$e}"),
        false => format!("{float:.decimals$}"),
    };
    if even.parse() == Ok(float) { even } else { text }
}

/// As Python prints it.
impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int(whole) => write!(out, "{whole}"),
            Self::Float(float) if float.is_nan() => out.write_str("nan"),
            // If the edge of the glass cut its exponent off, it would read as far too much.
            Self::Float(float) if float != 0.0 && float.abs() < 1e-4 => write!(out, "{float}"),
            // Rust turns to an exponent at the same sizes, but writes it more briefly.
            Self::Float(float) => match &shortest(float)[..] {
                text if let Some((digits, exponent)) = text.split_once('e') => {
                    write!(out, "{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
                }
                text => out.write_str(text),
            },
        }
    }
}
