//! The values of a TOML file, each read as the kind that its key needs.

use super::syntax::{BACKSLASH_CURE, Document};
use crate::{
    Diagnosis, FileError,
    template::Code,
    words::{quoted, unknown},
};
use std::{fmt::Display, str::FromStr, time::Duration};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

/// Other programs' words for our keys.
const OTHER_WORDS: &[(&str, &str)] = &[
    ("interval", "every"),
    ("refresh", "every"),
    ("scan_interval", "every"),
    ("cmd", "command"),
    ("exec", "command"),
    ("path", "file"),
    ("lines", "rows"),
    ("if", "when"),
    ("condition", "when"),
    ("duration", "time"),
    ("language", "locale"),
    ("brightness", "backlight"),
    ("host", "broker"),
    ("server", "broker"),
    ("port", "broker"),
    ("user", "username"),
    ("resource", "url"),
    ("state_topic", "topic"),
    ("ca_file", "ca"),
    ("cafile", "ca"),
    ("certificate", "ca"),
];

pub struct Table<'a> {
    document: &'a Document<'a>,
    table: &'a DeTable<'a>,
}

/// A key and its value, or one item of a key's list.
pub struct Entry<'a> {
    document: &'a Document<'a>,
    name: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Table<'a> {
    pub fn root(document: &'a Document<'a>) -> Self {
        Self { document, table: &document.root }
    }

    /// Refuses any other key.
    pub fn with_keys(self, known: &[&str]) -> Result<Self, FileError> {
        let strangers = self.table.keys().filter(|key| !known.contains(&&key.get_ref()[..]));
        let Some(key) = strangers.min_by_key(|key| key.span().start) else { return Ok(self) };
        let word = &key.get_ref()[..];
        let message = match OTHER_WORDS
            .iter()
            .find(|(other, ours)| *other == word && known.contains(ours))
        {
            Some((_, ours)) => format!("there is no key `{word}`; did you mean `{ours}`?"),
            None if word == "rows" => "`rows` belongs to a page; write [[page]] above it".into(),
            None => unknown("key", word, known.iter().copied()),
        };
        Err(FileError::new(self.document.line_at(key.span().start), message))
    }

    fn all(&self) -> impl Iterator<Item = Entry<'a>> {
        let document = self.document;
        self.table.iter().map(move |(key, value)| Entry { document, name: key.get_ref(), value })
    }

    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.all().find(|entry| entry.name == key)
    }

    /// The entries of the table at a key, in the order of their names.
    pub fn entries(&self, key: &str, example: &str) -> Result<Vec<Entry<'a>>, FileError> {
        let table = self.get(key).map(|entry| entry.table(example)).transpose()?;
        let mut entries: Vec<_> = table.iter().flat_map(Table::all).collect();
        entries.sort_by_key(|entry| entry.name);
        Ok(entries)
    }

    /// The items of the list at a key.
    pub fn list(&self, key: &str, example: &str) -> Result<Vec<Entry<'a>>, FileError> {
        let Some(entry) = self.get(key) else { return Ok(Vec::new()) };
        let items = entry.value.get_ref().as_array();
        let items =
            items.ok_or_else(|| entry.must_be(&format!("a list in brackets, as in {example}")))?;
        Ok(items.iter().map(|value| Entry { value, ..entry }).collect())
    }
}

impl<'a> Entry<'a> {
    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn line(&self) -> usize {
        self.document.line_at(self.value.span().start)
    }

    pub fn mistake(&self, message: impl Into<String>) -> FileError {
        FileError::new(self.line(), message)
    }

    fn must_be(&self, kind: &str) -> FileError {
        self.mistake(format!("`{}` takes {kind}", quoted(self.name)))
    }

    /// The value as it stands in the file.
    fn written(&self) -> &'a str {
        self.document.text.get(self.value.span()).unwrap_or_default()
    }

    pub fn table(&self, example: &str) -> Result<Table<'a>, FileError> {
        let table = self.value.get_ref().as_table();
        let table =
            table.ok_or_else(|| self.must_be(&format!("keys of its own, under {example}")))?;
        Ok(Table { document: self.document, table })
    }

    pub fn text(&self) -> Result<&'a str, FileError> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    pub fn switch(&self) -> Result<bool, FileError> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    pub fn parsed<T: FromStr<Err: Display>>(&self) -> Result<T, FileError> {
        self.text()?.parse().map_err(|error: T::Err| self.mistake(error.to_string()))
    }

    /// A path, unless its backslashes have been taken for escapes.
    pub fn path(&self) -> Result<&'a str, FileError> {
        match self.text()? {
            path if path.contains(['\t', '\n', '\r', '\x08', '\x0c'])
                && self.written().contains('\\') =>
            {
                Err(self.mistake(BACKSLASH_CURE))
            }
            path => Ok(path),
        }
    }

    /// A line for the shell. A Windows path in it that has lost a backslash gets a warning.
    pub fn command(&self, warnings: &mut Vec<Diagnosis>) -> Result<&'a str, FileError> {
        let line = self.text()?;
        let has_broken_path = line.split([' ', '"', '\'']).any(|word| {
            matches!(word.as_bytes(), [b'A'..=b'Z', b':', b'\x08'..=b'\r', b'a'..=b'z', ..])
        });
        if has_broken_path && self.written().contains(":\\") {
            warnings.push(Diagnosis::new(self.line(), BACKSLASH_CURE));
        }
        Ok(line)
    }

    /// A time with its unit, from 0.05 s to 30 days.
    pub fn duration(&self) -> Result<Duration, FileError> {
        let text = self.text().unwrap_or_default();
        if !text.contains(char::is_alphabetic) {
            return Err(self.mistake("a time needs its unit and quotes, as in \"5s\""));
        }
        parse_duration(text).ok_or_else(|| {
            self.mistake("write a time from 50ms to 30d, such as 500ms, 5s, 2m or 1h")
        })
    }

    /// The text of a template, with its place in the file.
    pub fn code(&self) -> Result<Code, FileError> {
        Ok(self.placed(self.text()?.into(), line_starts(self.written())))
    }

    /// An expression, which needs no quotes if it is only a number, true or false.
    pub fn scalar_code(&self) -> Result<Code, FileError> {
        match self.value.get_ref() {
            DeValue::String(_) => self.code(),
            DeValue::Integer(_) | DeValue::Float(_) | DeValue::Boolean(_) => {
                Ok(self.placed(self.written().trim_start_matches('+').into(), Vec::new()))
            }
            _ => Err(self.must_be("a number, or an expression in quotes")),
        }
    }

    fn placed(&self, text: String, line_starts: Vec<usize>) -> Code {
        Code { text, start: self.value.span().start, first_line: self.line(), line_starts }
    }
}

/// A time with its unit, from 0.05 s to 30 days.
pub fn parse_duration(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let unit = match &unit.trim().to_lowercase()[..] {
        "ms" => 0.001,
        "s" | "sec" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        "d" => 86_400.0,
        _ => return None,
    };
    let seconds = number.trim().replace(',', ".").parse::<f64>().ok()? * unit;
    (0.05..=30.0 * 86_400.0).contains(&seconds).then(|| Duration::from_secs_f64(seconds))
}

/// For each further line of the file that a string takes, the bytes of its value before that line.
fn line_starts(written: &str) -> Vec<usize> {
    let (mut starts, mut length) = (Vec::new(), 0);
    let has_escapes = written.starts_with('"');
    let mut rest = written.get(3..).unwrap_or_default().chars();
    // TOML drops a line end just after the quotes, and all space after a backslash at a line's end.
    let (mut is_first, mut drops_space) = (true, false);
    while let Some(each) = rest.next() {
        drops_space &= each.is_ascii_whitespace();
        length += match each {
            '\r' | '\n' if is_first => 0,
            _ if drops_space => 0,
            '\\' if has_escapes && rest.as_str().starts_with(char::is_whitespace) => {
                drops_space = true;
                0
            }
            '\\' if has_escapes => {
                let digits = match rest.next() {
                    Some('x') => 2,
                    Some('u') => 4,
                    Some('U') => 8,
                    _ => 0,
                };
                let code = u32::from_str_radix(&rest.by_ref().take(digits).collect::<String>(), 16);
                code.ok().and_then(char::from_u32).map_or(1, char::len_utf8)
            }
            _ => each.len_utf8(),
        };
        is_first &= each == '\r';
        starts.extend((each == '\n').then_some(length));
    }
    starts
}
