//! What a running dashboard has to tell its user.

use super::loader::LoadError;
use std::{
    collections::HashMap,
    fmt,
    time::{Duration, Instant},
};

/// A source that comes and goes must not fill a log, but tomorrow's failure belongs in it.
const QUIET_TIME: Duration = Duration::from_secs(3600);
/// The most notes that are kept, and the most that are remembered.
const MOST_NOTES: usize = 1000;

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

/// The notes that have not been taken yet.
#[derive(Default)]
pub struct Notes {
    untold: Vec<Note>,
    /// When each was last added.
    told: HashMap<String, Instant>,
}

impl Notes {
    /// Adds a note, unless the same was added a short while ago.
    pub fn add(&mut self, note: Note) {
        self.told.retain(|_, moment| moment.elapsed() < QUIET_TIME);
        let text = note.to_string();
        if !self.told.contains_key(&text) && self.untold.len() < MOST_NOTES {
            self.untold.push(note);
            if self.told.len() < MOST_NOTES {
                self.told.insert(text, Instant::now());
            }
        }
    }

    /// Adds the notes from reading the file. If there are any, all else may be said again.
    pub fn add_from_loading(&mut self, notes: Vec<Note>) {
        if !notes.is_empty() {
            self.told.clear();
            notes.into_iter().for_each(|note| self.add(note));
        }
    }

    pub fn take(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.untold)
    }
}
