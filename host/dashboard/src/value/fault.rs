//! Why an expression has no value.

use crate::layout::Piece;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Fault {
    /// The template may handle it, and the rest of its row stands.
    Missing(Arc<Missing>),
    /// It ends the template.
    Limit(Limit),
}

#[derive(Clone, Debug)]
pub struct Missing {
    pub cause: Cause,
    /// What shows in its place, where that is more than dashes: a field keeps its width.
    pub shape: Option<Vec<Piece>>,
    /// Whether it is known not to be there, as a field that a current object lacks.
    pub is_absent: bool,
    weight: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A source, by its name, that has not answered yet.
    Waiting(String),
    Source {
        name: String,
        reason: String,
    },
    Other(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("this template does too much work; give its loops and lists a bound")]
    Work,
    #[error("this template makes a value of more than 4 MiB; give its size a bound")]
    Size,
    #[error("this template nests lists, or calls of a macro, too deeply")]
    Depth,
    #[error("this template gives more than 128 KiB of text")]
    Output,
}

impl Missing {
    pub fn new(cause: Cause) -> Arc<Self> {
        Self::shaped(cause, None)
    }

    pub fn with_shape(&self, shape: Option<Vec<Piece>>) -> Arc<Self> {
        Self::shaped(self.cause.clone(), shape)
    }

    fn shaped(cause: Cause, shape: Option<Vec<Piece>>) -> Arc<Self> {
        let (Cause::Waiting(words) | Cause::Source { reason: words, .. } | Cause::Other(words)) =
            &cause;
        let weight = words.len() + shape.iter().flatten().map(Piece::weight).sum::<usize>();
        Arc::new(Self { cause, shape, is_absent: false, weight })
    }

    pub fn weight(&self) -> usize {
        self.weight
    }
}

impl Fault {
    /// The reason, for a message about a constant.
    pub fn reason(&self) -> String {
        match self {
            Self::Limit(limit) => limit.to_string(),
            Self::Missing(missing) => match &missing.cause {
                Cause::Waiting(name) => format!("{name} has not answered yet"),
                Cause::Source { reason, .. } | Cause::Other(reason) => reason.clone(),
            },
        }
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// The fault of a field or item that is not there. It is false, but nothing can be computed from it.
pub fn absent(reason: impl Into<String>) -> Fault {
    let missing = Arc::unwrap_or_clone(Missing::new(Cause::Other(reason.into())));
    Fault::Missing(Arc::new(Missing { is_absent: true, ..missing }))
}

/// The fault of an expression that cannot be worked out.
pub fn fail(reason: impl Into<String>) -> Fault {
    Fault::Missing(Missing::new(Cause::Other(reason.into())))
}
