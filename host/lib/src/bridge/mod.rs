//! The connection to one bridge.

mod drawing;
mod opening;
mod setup;

pub use drawing::{Presented, Shift};
pub use setup::Readout;

use crate::{Error, Screen, link::Link};
use lcdbridge_protocol::{Reply, Request, ScreenState, Settings};
use std::{fmt, time::Duration};

/// An open bridge. Other programs wait for their turn until it is dropped.
///
/// Opening one changes nothing on the glass, and the glass keeps its text afterwards.
pub struct Bridge {
    link: Link,
    serial: String,
    settings: Settings,
    /// The wanted screen as this program last knew it.
    mirror: Option<ScreenState>,
    /// Whether the bridge is known to hold the same.
    mirror_is_current: bool,
    /// The last screen that was queued and is not yet known to be drawn.
    queued: Option<Screen>,
}

impl Bridge {
    /// The settings in force, as last set or fetched.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Sends one request after any that are in flight, and waits for its reply.
    fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        self.flush()?;
        self.exchange(request)
    }

    /// The same for a request that only needs confirming.
    fn command(&mut self, request: &Request<'_>) -> Result<(), Error> {
        expect_done(self.ask(request)?)
    }

    /// Nothing may be in flight.
    fn exchange(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        self.ensure_session()?;
        self.link.submit(request)?;
        let mut limit = deadline(&self.settings);
        if let Request::Configure(settings) = request {
            limit = limit.max(deadline(settings));
        }
        self.link.collect(limit)
    }

    fn ensure_session(&mut self) -> Result<(), Error> {
        if !self.link.has_session() {
            self.mirror_is_current = false;
            let info = self.link.hello()?;
            self.note_settings(info.settings);
        }
        Ok(())
    }

    fn note_settings(&mut self, settings: Settings) {
        if settings.geometry != self.settings.geometry {
            (self.mirror, self.mirror_is_current) = (None, false);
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
