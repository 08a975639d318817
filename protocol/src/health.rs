//! Whether a controller works.

use core::fmt;
use serde::{Deserialize, Serialize};

/// The state of one controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Health {
    /// Being initialised.
    #[default]
    Starting,
    /// Working, as far as the bridge can tell.
    Ready,
    /// Nothing answers.
    Missing,
    /// Its busy flag does not fall.
    Stuck,
    /// It answers, but wrongly.
    Garbled,
}

impl Health {
    /// Whether the controller cannot be drawn on.
    pub fn is_faulty(self) -> bool {
        !matches!(self, Self::Starting | Self::Ready)
    }
}

impl fmt::Display for Health {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Starting => "starting",
            Self::Ready => "ready",
            Self::Missing => "missing",
            Self::Stuck => "stuck busy",
            Self::Garbled => "answering wrongly",
        })
    }
}
