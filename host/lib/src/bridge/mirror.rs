//! The library's copy of the bridge's wanted screen, which lets it send only what changed.
//!
//! | State | Means | Becomes |
//! |---|---|---|
//! | Unknown | Nothing has been fetched. | Fetched, by a `Screen` request |
//! | Fetched | The bridge has just sent it. | Drawn, by a draw |
//! | Drawn | The bridge holds it once the draws in flight are done. | Stale, by a refusal, a new size or a new session; Fetched, if the session is resumed |
//! | Stale | Something else may have drawn since. It serves only to restore a restarted bridge. | Fetched |
//!
//! Invariant: a difference is taken only against a fetched or drawn copy, and is sent as a guarded
//! draw. So the bridge refuses it if the text port or an expiry has made the copy wrong.
//!
//! For example, the copy is drawn as `21°C`, and `echo` then writes to the text port. The draw for
//! `22°C` sends one cell and is refused, which makes the copy stale. It is fetched again, and the
//! screen is composed anew over what `echo` wrote.

use lcdbridge_protocol::{Geometry, ScreenState};

#[derive(Default)]
pub struct Mirror {
    state: State,
    screen: ScreenState,
    /// The geometry for which it was fetched.
    geometry: Option<Geometry>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unknown,
    Fetched,
    Drawn,
    Stale,
}

impl Mirror {
    /// The screen, if a difference may be taken against it.
    pub fn current(&self) -> Option<&ScreenState> {
        matches!(self.state, State::Fetched | State::Drawn).then_some(&self.screen)
    }

    /// The screen, if it is stale and was made for this geometry.
    pub fn stale_for(&self, geometry: &Geometry) -> Option<&ScreenState> {
        let fits = self.geometry.as_ref() == Some(geometry);
        (fits && self.state == State::Stale).then_some(&self.screen)
    }

    pub fn is_fetched(&self) -> bool {
        self.state == State::Fetched
    }

    pub fn note_fetch(&mut self, screen: ScreenState, geometry: &Geometry) {
        *self = Self { state: State::Fetched, screen, geometry: Some(geometry.clone()) };
    }

    pub fn note_draw(&mut self, screen: ScreenState) {
        (self.state, self.screen) = (State::Drawn, screen);
    }

    /// Has the first draw of a resumed session be what it would be in a new one.
    pub fn note_resumption(&mut self) {
        if self.state == State::Drawn {
            self.state = State::Fetched;
        }
    }

    pub fn make_stale(&mut self) {
        if self.current().is_some() {
            self.state = State::Stale;
        }
    }
}
