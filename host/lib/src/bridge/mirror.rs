//! The library's copy of the bridge's wanted screen, which lets it send only what changed.
//!
//! | State | Means | Becomes |
//! |---|---|---|
//! | Unknown | Nothing has been fetched. | Fetched, by a `Screen` request |
//! | Fetched | The bridge has just sent it. | Drawn, by a draw |
//! | Drawn | The bridge holds it once the draws in flight are done. | Stale, by a refusal, a new size or a new session |
//! | Stale | Something else may have drawn since. It serves only to restore a restarted bridge. | Fetched |
//!
//! Invariant: a difference is taken only against a fetched or drawn copy, and is sent as a guarded
//! draw. So the bridge refuses it if the text port or an expiry has made the copy wrong.
//!
//! For example, the copy is drawn as `21°C`, and `echo` then writes to the text port. The draw for
//! `22°C` sends one cell and is refused, which makes the copy stale. It is fetched again, and the
//! screen is composed anew over what `echo` wrote.

use lcdbridge_protocol::ScreenState;

#[derive(Default)]
pub enum Mirror {
    #[default]
    Unknown,
    Fetched(ScreenState),
    Drawn(ScreenState),
    Stale(ScreenState),
}

impl Mirror {
    /// The screen, if a difference may be taken against it.
    pub fn current(&self) -> Option<&ScreenState> {
        match self {
            Self::Fetched(screen) | Self::Drawn(screen) => Some(screen),
            Self::Unknown | Self::Stale(_) => None,
        }
    }

    pub fn make_stale(&mut self) {
        if let Some(screen) = self.current() {
            *self = Self::Stale(screen.clone());
        }
    }
}
