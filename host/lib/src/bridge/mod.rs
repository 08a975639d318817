//! The connection to one bridge.

mod displays;
mod drawing;
mod draws;
mod keys;
mod mirror;
mod opening;
mod own;
mod restoring;
mod session;
mod setup;
mod sharing;

pub use drawing::Shift;
pub use setup::Readout;

use crate::{error::Error, link::Link, screen::Screen};
use displays::Displays;
use lcdbridge_protocol::{DisplayNumber, Key, Refusal, Settings, Wall};
use std::{collections::VecDeque, fmt, time::Duration};

/// An open bridge. Other programs wait for their turn until it is dropped, unless it is
/// [shared](Self::shared).
///
/// Opening one changes nothing on the glass, and the glass keeps its text afterwards.
pub struct Bridge {
    link: Link,
    serial: String,
    protocol: u8,
    displays: Displays,
    /// The display that the program has chosen, and what the bridge last said of its two.
    chosen: Option<DisplayNumber>,
    has_second: bool,
    wall: Wall,
    /// The number by which the bridge's last start is known, from protocol 3 on.
    first_session: Option<u32>,
    /// The queued screens whose draws are in flight, and those whose draws were refused.
    queued: VecDeque<Screen>,
    refused: Vec<Screen>,
    /// Whether something has happened to the bridge since this program's last screen.
    is_redraw_due: bool,
    /// The number by which the bridge knows this program's light.
    program: u32,
    is_shared: bool,
    /// How many calls of [`Self::together`] are under way.
    depth: u32,
    /// How many presses the bridge had counted when it was last asked, and those not yet taken.
    keys_seen: Option<u32>,
    unread_keys: VecDeque<Key>,
}

impl Bridge {
    /// The settings in force, as last set or fetched. On a wall they are the first display's.
    pub fn settings(&self) -> &Settings {
        &self.displays[self.lead()].settings
    }

    /// Lets go of the port between calls, so that other programs get their turn.
    ///
    /// Each call then waits for the port for up to 5 s, and takes a few milliseconds more. Give each
    /// program an [area](Screen::with_area) of its own.
    #[must_use]
    pub fn shared(mut self) -> Self {
        self.is_shared = true;
        self.release();
        self
    }

    /// Makes several calls on a shared bridge with no other program between them.
    pub fn together<T>(&mut self, calls: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let outcome = calls(self);
        self.depth -= 1;
        if self.is_shared && self.depth == 0 {
            self.release();
        }
        outcome
    }

    /// Whether the firmware has notices, expiry, options, keys and colour. If not, those calls give
    /// [`Error::OldFirmware`].
    pub fn is_up_to_date(&self) -> bool {
        self.protocol >= 2
    }

    fn require_update_for(&self, feature: &'static str) -> Result<(), Error> {
        self.is_up_to_date().then_some(()).ok_or(Error::OldFirmware(feature))
    }

    /// Leaves the port to other programs until the next call, once no draw is in flight.
    ///
    /// A [shared](Self::shared) bridge does so after every call.
    pub fn release(&mut self) {
        // The next call meets a lasting failure again.
        self.flush_queue().unwrap_or_default();
        self.link.release();
    }
}

/// Whether a draw is in the wanted screen. A faulty module's is, all the same.
fn is_kept<T>(outcome: &Result<T, Error>) -> bool {
    matches!(outcome, Ok(_) | Err(Error::Refused(Refusal::Module { .. })))
}

/// A time as the wire has it, where 0 would mean for ever.
fn millis(time: Duration) -> u32 {
    time.as_millis().try_into().unwrap_or(u32::MAX).max(1)
}

impl fmt::Debug for Bridge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let port = self.link.transport.name();
        f.debug_struct("Bridge")
            .field("port", &port)
            .field("serial", &self.serial)
            .finish_non_exhaustive()
    }
}
