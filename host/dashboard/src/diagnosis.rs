//! What is wrong with a file, when it is read and while it is shown.

use std::fmt;

/// Why a file is no dashboard. Its text is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct FileError {
    line: usize,
    message: String,
}

impl FileError {
    pub(crate) fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into().replace(char::is_control, " ") }
    }

    /// The line of the file, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The cause and the cure.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Why a value is missing from the glass. Its text is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    line: usize,
    message: String,
    source: Option<String>,
}

impl Diagnosis {
    pub(crate) fn new(line: usize, message: &str) -> Self {
        Self { line, message: message.replace(char::is_control, " "), source: None }
    }

    pub(crate) fn of_source(line: usize, name: &str, reason: &str) -> Self {
        Self { source: Some(name.into()), ..Self::new(line, &format!("source {name}: {reason}")) }
    }

    /// The line of the file, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the source, if the cause is that it has no value.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.message)
    }
}
