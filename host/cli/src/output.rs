//! Results go to standard output, and messages to standard error.

use serde_json::Value;
use std::{
    fmt::Display,
    io::{self, Write},
};

/// What a command has to report.
#[derive(Default)]
pub struct Output {
    pub text: String,
    pub json: serde_json::Map<String, Value>,
    /// Whether the report itself is bad news, which sets the exit status.
    pub is_failure: bool,
}

impl Output {
    /// The same report for people, and as the fields of a JSON object.
    pub fn new(text: impl Into<String>, json: Value) -> Self {
        let json = if let Value::Object(fields) = json { fields } else { Default::default() };
        Self { text: text.into(), json, is_failure: false }
    }

    pub fn print(&self, as_json: bool) -> io::Result<()> {
        match as_json {
            true => writeln!(io::stdout(), "{}", Value::Object(self.json.clone())),
            false if self.text.is_empty() => Ok(()),
            false => writeln!(io::stdout(), "{}", self.text.trim_end_matches('\n')),
        }
    }
}

/// Rows of cells, with each column as wide as its widest.
pub fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &[String; N]| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

pub fn note(message: impl Display) {
    say(format_args!("note: {message}"));
}

/// A message that cannot be written is no reason to stop.
pub fn say(message: impl Display) {
    writeln!(io::stderr(), "{message}").unwrap_or_default();
}
