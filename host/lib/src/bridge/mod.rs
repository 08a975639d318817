//! The connection to one bridge.

mod drawing;
mod keys;
mod mirror;
mod opening;
mod own;
mod restoring;
mod setup;
mod sharing;

pub use drawing::Shift;
pub use setup::Readout;

use crate::{error::Error, link::Link, screen::Screen};
use lcdbridge_protocol::{Info, Key, Reply, Request, Settings, Sharing};
use mirror::Mirror;
use own::OwnChanges;
use std::{collections::VecDeque, fmt, time::Duration};

/// An open bridge. Other programs wait for their turn until it is dropped, unless it is
/// [shared](Self::shared).
///
/// Opening one changes nothing on the glass, and the glass keeps its text afterwards.
pub struct Bridge {
    link: Link,
    serial: String,
    protocol: u8,
    settings: Settings,
    mirror: Mirror,
    /// The queued screens whose draws are in flight, and those whose draws were refused.
    queued: VecDeque<Screen>,
    refused: Vec<Screen>,
    /// Whether the last screen that was drawn will expire.
    has_expiry: bool,
    /// What the bridge last said of other programs. Firmware before protocol 3 says nothing.
    sharing: Option<Sharing>,
    /// Whether draws in this session must name the cells that they write.
    names_cells: bool,
    /// Whether something has happened to the bridge since this program's last screen.
    is_redraw_due: bool,
    /// The number by which the bridge knows this program's light.
    program: u32,
    own: OwnChanges,
    is_shared: bool,
    /// How many calls of [`Self::together`] are under way.
    depth: u32,
    /// How many presses the bridge had counted when it was last asked, and those not yet taken.
    keys_seen: Option<u32>,
    unread_keys: VecDeque<Key>,
}

impl Bridge {
    /// The settings in force, as last set or fetched.
    pub fn settings(&self) -> &Settings {
        &self.settings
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

    /// Makes calls once no draw is in flight, and the settings are known to be the bridge's.
    fn in_session<T>(
        &mut self,
        calls: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.together(|bridge| {
            bridge.flush_queue()?;
            bridge.ensure_session()?;
            calls(bridge)
        })
    }

    /// Sends one request after any that are in flight, and waits for its reply.
    fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        self.in_session(|bridge| bridge.send_and_wait(request).map(drop))?;
        self.link.last_reply()
    }

    /// The same for a request that only needs confirming.
    fn command(&mut self, request: &Request<'_>) -> Result<(), Error> {
        expect_done(self.ask(request)?)
    }

    /// Sends a request, in a new session if there is none, and waits for its reply.
    fn send_and_wait(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        debug_assert_eq!(self.link.in_flight(), 0, "the reply would be another request's");
        self.ensure_session()?;
        self.link.submit(request)?;
        let mut limit = deadline(&self.settings);
        if let Request::Configure(settings) = request {
            limit = limit.max(deadline(settings));
        }
        self.link.collect(limit)
    }

    fn ensure_session(&mut self) -> Result<(), Error> {
        if self.link.has_session() {
            return Ok(());
        }
        match self.say_hello(|_| Error::lost("another bridge has its port"))?.1 {
            Some(sharing) => match self.catch_up(sharing) {
                // What was refused is no part of the call that is under way.
                Err(Error::Refused(_)) => Ok(()),
                outcome => outcome,
            },
            None => Ok(()),
        }
    }

    /// Goes on with a shared bridge's last session, and returns whether it could. A program that has
    /// the bridge to itself then needs one request for a screen, and not three.
    fn resume_session(&mut self) -> Result<bool, Error> {
        let is_resumed = self.is_shared && self.shares_exactly() && self.link.resume()?;
        if is_resumed {
            // The text port may have come into use.
            self.names_cells = true;
            self.mirror.note_resumption();
        }
        Ok(is_resumed)
    }

    /// Opens a session with this same bridge. `stranger` makes the error for any other.
    fn say_hello(&mut self, stranger: fn(&str) -> Error) -> Result<(Info, Option<Sharing>), Error> {
        self.mirror.make_stale();
        self.queued.clear();
        let info = self.link.hello()?;
        if info.serial != *self.serial {
            self.link.close();
            return Err(stranger(&self.serial));
        }
        let sharing = self.link.last_sharing();
        (self.protocol, self.names_cells) = (info.protocol, false);
        self.sharing = sharing.and(self.sharing);
        self.note_settings(info.settings.clone());
        Ok((info, sharing))
    }

    fn note_settings(&mut self, settings: Settings) {
        if (&settings.geometry, settings.rom) != (&self.settings.geometry, self.settings.rom) {
            self.is_redraw_due = true;
        }
        if settings.geometry != self.settings.geometry {
            self.mirror.make_stale();
        }
        self.settings = settings;
    }
}

fn expect_done(reply: Reply<'_>) -> Result<(), Error> {
    if reply == Reply::Done { Ok(()) } else { Err(Error::BadReply) }
}

/// Two seconds, and the longest work that a request can wait for: two starts of the module, and the
/// 2,000 instructions of an examination or 80 raw clears.
fn deadline(settings: &Settings) -> Duration {
    let figures = settings.timing.figures();
    let instruction = u64::from(figures.instruction_us.max(figures.gap_us));
    Duration::from_secs(2)
        + Duration::from_millis(2 * u64::from(figures.power_on_ms))
        + Duration::from_micros(2000 * instruction + 80 * u64::from(figures.clear_us))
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
