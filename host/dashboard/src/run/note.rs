//! What a running dashboard has to tell its user.

use super::loader::LoadError;
use std::fmt;

/// Something to tell the user, such as why a value is missing. It is safe to print on a terminal.
#[derive(Debug)]
pub struct Note(Kind);

#[derive(Debug)]
enum Kind {
    Remark { file: String, line: Option<usize>, message: String },
    Reloaded { file: String },
    BrokenSave(LoadError),
}

impl Note {
    pub(super) fn remark(file: &str, line: Option<usize>, message: impl Into<String>) -> Self {
        Self(Kind::Remark { file: file.into(), line, message: message.into() })
    }

    pub(super) fn reloaded(file: &str) -> Self {
        Self(Kind::Reloaded { file: file.into() })
    }

    pub(super) fn broken_save(error: LoadError) -> Self {
        Self(Kind::BrokenSave(error))
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Remark { file, line: Some(line), message } => {
                write!(out, "{file}, line {line}: {message}")
            }
            Kind::Remark { file, line: None, message } => write!(out, "{file}: {message}"),
            Kind::Reloaded { file } => write!(out, "{file} was read again"),
            Kind::BrokenSave(error) => write!(out, "{error}\n      The last good dashboard stays."),
        }
    }
}
