//! Times in words, by strftime patterns, in the user's language.

use crate::words::quoted;
use jiff::ZonedDateTime;
use pure_rust_locales::{Locale as Known, locale_match};
use std::str::FromStr;

/// The widest that a field may be padded. Python has no widths at all.
const MOST_WIDTH_DIGITS: usize = 2;

/// A language and country, which give the names of days and months. The default is English.
///
/// It parses from a name such as `de_DE`, `de_DE.UTF-8`, `pt-BR` or `fr`. It need not be installed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Locale(Known);

/// A name that is no locale's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no locale `{0}`; write a language and a country, such as de_DE or pt_BR")]
pub struct UnknownLocale(String);

/// A part of a pattern that stands for nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` means nothing in a pattern for a time; write %% for a percent sign")]
pub struct PatternError(String);

impl FromStr for Locale {
    type Err = UnknownLocale;

    fn from_str(name: &str) -> Result<Self, UnknownLocale> {
        let (place, variant) = name.split_once('@').unwrap_or((name, ""));
        let mut parts = place.split('.').next().unwrap_or_default().split(['_', '-']);
        let language = parts.next().unwrap_or_default().to_lowercase();
        let country = parts.next_back().unwrap_or_default().to_uppercase();
        let names = [
            format!("{language}_{country}@{variant}"),
            format!("{language}_{country}"),
            format!("{language}_{}", home_of(&language)),
        ];
        match &language[..] {
            "c" | "posix" => Ok(Self::default()),
            _ => names
                .iter()
                .find_map(|name| name.parse().ok())
                .map(Self)
                .ok_or_else(|| UnknownLocale(quoted(name))),
        }
    }
}

/// The country whose forms stand for a language's.
fn home_of(language: &str) -> String {
    const UNLIKE: &[(&str, &str)] = &[
        ("ar", "EG"),
        ("be", "BY"),
        ("ca", "ES"),
        ("cs", "CZ"),
        ("cy", "GB"),
        ("da", "DK"),
        ("el", "GR"),
        ("en", "US"),
        ("et", "EE"),
        ("eu", "ES"),
        ("fa", "IR"),
        ("ga", "IE"),
        ("gl", "ES"),
        ("he", "IL"),
        ("hi", "IN"),
        ("ja", "JP"),
        ("kk", "KZ"),
        ("ko", "KR"),
        ("ms", "MY"),
        ("nb", "NO"),
        ("nn", "NO"),
        ("sl", "SI"),
        ("sq", "AL"),
        ("sr", "RS"),
        ("sv", "SE"),
        ("uk", "UA"),
        ("vi", "VN"),
        ("zh", "CN"),
    ];
    let unlike = UNLIKE.iter().find(|(other, _)| *other == language);
    unlike.map_or_else(|| language.to_uppercase(), |(_, country)| (*country).into())
}

impl Locale {
    /// The user's own: from `LC_ALL`, `LC_TIME` or `LANG`, or else the system's setting.
    #[cfg(feature = "system")]
    pub fn of_user() -> Self {
        let set = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let name = ["LC_ALL", "LC_TIME", "LANG"].into_iter().find_map(set);
        name.or_else(sys_locale::get_locale).and_then(|name| name.parse().ok()).unwrap_or_default()
    }

    /// A time by a strftime pattern, such as `%A %-d %B`.
    pub fn format(self, pattern: &str, time: &ZonedDateTime) -> Result<String, PatternError> {
        let mut text = String::new();
        self.write(pattern, time, 0, &mut text).map(|()| text)
    }

    /// `depth` counts the locale's own patterns that have led to this one.
    fn write(
        self,
        pattern: &str,
        time: &ZonedDateTime,
        depth: u8,
        text: &mut String,
    ) -> Result<(), PatternError> {
        for part in parts(pattern) {
            let (flags, letter) = match part {
                Part::Text(plain) => {
                    *text += plain;
                    continue;
                }
                Part::Field { flags, letter } => (flags, letter),
            };
            let wrong = || PatternError(quoted(&format!("%{flags}{}", String::from_iter(letter))));
            let digits = flags.trim_start_matches(['-', '_', '0', '^', '#']);
            let width = digits.trim_matches(|each: char| !each.is_ascii_digit());
            let letter = letter.filter(|_| width.len() <= MOST_WIDTH_DIGITS).ok_or_else(wrong)?;
            if let Some(name) = self.name(letter, flags, time) {
                let name = if flags.contains('^') { name.to_uppercase() } else { name };
                *text += &format!("{name:>0$}", width.parse().unwrap_or(0));
            } else if let Some(own) = self.pattern(letter).filter(|_| depth < 3) {
                self.write(own, time, depth + 1, text)?;
            } else if (flags, letter) == ("", 'f') {
                *text += &format!("{:06}", time.subsec_nanosecond() / 1000);
            } else {
                // Other calendars and digits are not kept.
                let field = format!("%{}{letter}", flags.trim_end_matches(['E', 'O']));
                *text += &jiff::fmt::strtime::format(field, time).map_err(|_| wrong())?;
            }
        }
        Ok(())
    }

    fn name(self, letter: char, flags: &str, time: &ZonedDateTime) -> Option<String> {
        let day = time.weekday().to_sunday_zero_offset().unsigned_abs().into();
        let month = usize::from(time.month().unsigned_abs()) - 1;
        let half = usize::from(time.hour() >= 12);
        let (names, index): (&[&str], usize) = match letter {
            'a' => (locale_match!(self.0 => LC_TIME::ABDAY), day),
            'A' => (locale_match!(self.0 => LC_TIME::DAY), day),
            'b' | 'h' => (locale_match!(self.0 => LC_TIME::ABMON), month),
            // Slavic languages and Greek have one form in a date, and another by itself.
            'B' => match locale_match!(self.0 => LC_TIME::ALT_MON) {
                Some(alone) if flags.ends_with('O') => (alone, month),
                _ => (locale_match!(self.0 => LC_TIME::MON), month),
            },
            // Where a locale has no words for them, 3 o'clock would be ambiguous.
            'p' | 'P' => match locale_match!(self.0 => LC_TIME::AM_PM) {
                names @ [first, ..] if !first.trim().is_empty() => (names, half),
                _ => (&["AM", "PM"], half),
            },
            _ => return None,
        };
        let name = names.get(index)?.trim();
        let is_lower = letter == 'P' || letter == 'p' && flags.contains('#');
        Some(if is_lower { name.to_lowercase() } else { name.into() })
    }

    fn pattern(self, letter: char) -> Option<&'static str> {
        match letter {
            'c' => Some(locale_match!(self.0 => LC_TIME::D_T_FMT)),
            'x' => Some(locale_match!(self.0 => LC_TIME::D_FMT)),
            'X' => Some(locale_match!(self.0 => LC_TIME::T_FMT)),
            'r' => Some("%I:%M:%S %p"),
            _ => None,
        }
    }
}

enum Part<'a> {
    Text(&'a str),
    /// What is between a `%` and its letter, and the letter unless the pattern has ended.
    Field {
        flags: &'a str,
        letter: Option<char>,
    },
}

fn parts(mut pattern: &str) -> impl Iterator<Item = Part<'_>> {
    std::iter::from_fn(move || {
        let Some(field) = pattern.strip_prefix('%') else {
            let text;
            (text, pattern) = pattern.split_at(pattern.find('%').unwrap_or(pattern.len()));
            return (!text.is_empty()).then_some(Part::Text(text));
        };
        let is_flag =
            |each| matches!(each, '-' | '_' | '^' | '#' | ':' | '.' | 'E' | 'O' | '0'..='9');
        let mut rest = field.trim_start_matches(is_flag).chars();
        let flags = &field[..field.len() - rest.as_str().len()];
        let letter = rest.next();
        pattern = rest.as_str();
        Some(Part::Field { flags, letter })
    })
}

/// Whether what a pattern gives can change within a minute.
pub(crate) fn shows_seconds(pattern: &str) -> bool {
    parts(pattern).any(|part| {
        matches!(part, Part::Field { letter: Some(letter), .. } if "STXcrsfN".contains(letter))
    })
}
