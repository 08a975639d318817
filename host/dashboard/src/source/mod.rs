//! Sources: where a dashboard's own values come from, and how their output is read.

pub mod entity;
mod feed;
mod pairs;
pub mod remote;

pub use feed::Feed;

use remote::Remote;
use std::time::Duration;

pub const USUAL_EVERY: Duration = Duration::from_secs(5);
pub const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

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
    /// A web address. This is only its scheme, host and port, since the rest may hold a secret. It
    /// is empty if the whole address is one.
    Url(String),
    /// An MQTT topic, perhaps with wildcards.
    Topic(String),
    /// One of Home Assistant's entities, whose id is the source's name. Its output is the JSON of
    /// Home Assistant's REST API, or just the state.
    Entity,
    /// The display's own text entity in Home Assistant.
    Text,
}

impl Origin {
    /// Whether it sends when it likes, as opposed to being asked.
    pub(crate) fn sends(&self) -> bool {
        matches!(self, Self::Stream(_) | Self::Topic(_) | Self::Text)
    }
}

/// What a source's output is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Json,
    Pairs,
    Entity,
}

/// One `[source.NAME]` of a dashboard, or an entity that its templates use.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) line: usize,
    pub(crate) origin: Origin,
    pub(crate) remote: Option<Remote>,
    pub(crate) every: Duration,
    pub(crate) timeout: Option<Duration>,
    pub(crate) form: Form,
    /// Whether what looks like a number stays text.
    pub(crate) is_text: bool,
    pub(crate) merges: bool,
}

impl Source {
    /// A source with no other key, and no timeout.
    pub(crate) fn plain(name: &str, line: usize, origin: Origin) -> Self {
        Self {
            name: name.into(),
            line,
            origin,
            remote: None,
            every: USUAL_EVERY,
            timeout: None,
            form: Form::Plain,
            is_text: false,
            merges: false,
        }
    }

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

    /// How long a source that is asked may take, which those always have. For a stream or a topic
    /// it is how long a value lasts, and a [`Feed`] sees to that.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }
}

/// A source that has only moved to another line is the same source.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        let Self { name, line: _, origin, remote, every, timeout, form, is_text, merges } = self;
        (name, origin, *every, *timeout) == (&other.name, &other.origin, other.every, other.timeout)
            && *remote == other.remote
            && (*form, *is_text, *merges) == (other.form, other.is_text, other.merges)
    }
}
