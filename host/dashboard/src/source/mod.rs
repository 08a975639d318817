//! Sources: where a dashboard's own values come from, and how their output is read.

mod feed;
mod pairs;

pub use feed::Feed;

use std::time::Duration;

/// Where a source's output comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A line for the shell, which is run again and again.
    Command(String),
    /// A line for the shell, which starts a program that keeps running.
    Stream(String),
    /// A file, by its path as the dashboard gives it.
    File(String),
}

/// What a source's output is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Json,
    Pairs,
}

/// One `[source.NAME]` of a dashboard.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) line: usize,
    pub(crate) origin: Origin,
    pub(crate) every: Duration,
    pub(crate) timeout: Option<Duration>,
    pub(crate) form: Form,
    /// Whether what looks like a number stays text.
    pub(crate) is_text: bool,
    pub(crate) merges: bool,
}

impl Source {
    /// Its name in templates.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line of the file at which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Where its output comes from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The time between two readings, or before a stream that has ended starts again.
    pub fn every(&self) -> Duration {
        self.every
    }

    /// How long a command or a file may take, which they always have. For a stream it is how long
    /// a value lasts, and a [`Feed`] sees to that.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }
}

/// A source that has only moved to another line is the same source.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        let Self { name, line: _, origin, every, timeout, form, is_text, merges } = self;
        (name, origin, *every, *timeout) == (&other.name, &other.origin, other.every, other.timeout)
            && (*form, *is_text, *merges) == (other.form, other.is_text, other.merges)
    }
}
