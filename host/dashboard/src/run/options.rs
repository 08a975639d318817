//! How to run a dashboard.

use std::{sync::Arc, time::Duration};

/// How to run a dashboard.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) names: Arc<[String]>,
    pub(super) interval: Duration,
    pub(super) page_time: Option<Duration>,
    pub(super) page: Option<usize>,
    pub(super) repeats: bool,
}

impl Options {
    /// Figures are read once a second, and pages take turns.
    pub fn new() -> Self {
        Self {
            names: Arc::default(),
            interval: Duration::from_secs(1),
            page_time: None,
            page: None,
            repeats: true,
        }
    }

    /// Lets templates use these names, to which the program gives [`Values`](super::Values).
    #[must_use]
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the time between two readings of the figures, which is also one cell of a graph.
    /// A program that draws less often should say so here, or its graphs will have gaps.
    #[must_use]
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }

    /// Sets the time for each page that the file gives no time.
    #[must_use]
    pub fn with_page_time(self, time: Duration) -> Self {
        Self { page_time: Some(time), ..self }
    }

    /// Stays on one page, counted from 0.
    #[must_use]
    pub fn with_page(self, page: usize) -> Self {
        Self { page: Some(page), ..self }
    }

    /// Runs each source only once, as is enough for a [check](super::Runner::check).
    #[must_use]
    pub fn without_repeats(self) -> Self {
        Self { repeats: false, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
