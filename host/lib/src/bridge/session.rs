//! Sessions, and the requests in them.
//!
//! A session opens with a hello for the first display, which tells whether there is a wall. The
//! second gets a hello of its own if it is in use, or if this program has set something on it.

use super::{Bridge, displays::SECOND_DISPLAY};
use crate::error::Error;
use lcdbridge_protocol::{
    DisplayNumber::{self, First, Second},
    Info, Reply, Request, Settings, Sharing,
};
use std::time::Duration;

impl Bridge {
    /// Makes calls once no draw is in flight, and the settings are known to be the bridge's.
    pub(super) fn in_session<T>(
        &mut self,
        calls: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.together(|bridge| {
            bridge.flush_queue()?;
            bridge.ensure_session()?;
            calls(bridge)
        })
    }

    /// Sends the lead display one request after any that are in flight, and waits for its reply.
    pub(super) fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        self.ask_of(self.lead(), request)
    }

    /// The same for either display.
    pub(super) fn ask_of(
        &mut self,
        display: DisplayNumber,
        request: &Request<'_>,
    ) -> Result<Reply<'_>, Error> {
        self.in_session(|bridge| bridge.send_and_wait(display, request).map(drop))?;
        self.link.last_reply()
    }

    /// The same for a request that only needs confirming.
    pub(super) fn command(
        &mut self,
        display: DisplayNumber,
        request: &Request<'_>,
    ) -> Result<(), Error> {
        expect_done(self.ask_of(display, request)?)
    }

    /// Sends a request, in a new session if there is none, and waits for its reply.
    pub(super) fn send_and_wait(
        &mut self,
        display: DisplayNumber,
        request: &Request<'_>,
    ) -> Result<Reply<'_>, Error> {
        debug_assert_eq!(self.link.in_flight(), 0, "the reply would be another request's");
        self.ensure_session()?;
        self.link.submit(display, request)?;
        let mut limit = deadline(&self.displays[display].settings);
        if let Request::Configure(settings) | Request::SetSettings(settings) = request {
            limit = limit.max(deadline(settings));
        }
        self.link.collect(limit)
    }

    pub(super) fn ensure_session(&mut self) -> Result<(), Error> {
        if self.link.has_session() {
            return Ok(());
        }
        match self.say_hello(|_| Error::lost("another bridge has its port"))?.1 {
            Some(sharing) => match self.catch_up_on_all(sharing) {
                // What was refused is no part of the call that is under way.
                Err(Error::Refused(_)) => Ok(()),
                outcome => outcome,
            },
            None => Ok(()),
        }
    }

    /// Opens a new session, in order to hear of both displays afresh.
    pub(super) fn renew_session(&mut self) -> Result<(), Error> {
        self.link.close();
        self.ensure_session()
    }

    /// Goes on with a shared bridge's last session, and returns whether it could. A program that has
    /// the bridge to itself then needs one request for a screen, and not three.
    pub(super) fn resume_session(&mut self) -> Result<bool, Error> {
        let is_resumed = self.is_shared && self.shares_exactly() && self.link.resume()?;
        for display in self.displays.iter_mut().filter(|_| is_resumed) {
            // The text port may have come into use.
            display.names_cells = true;
            display.mirror.note_resumption();
        }
        Ok(is_resumed)
    }

    /// Opens a session with this same bridge. `stranger` makes the error for any other.
    pub(super) fn say_hello(
        &mut self,
        stranger: fn(&str) -> Error,
    ) -> Result<(Info, Option<Sharing>), Error> {
        for display in self.displays.iter_mut() {
            display.mirror.make_stale();
            display.names_cells = false;
        }
        self.queued.clear();
        let info = self.link.hello()?;
        let sharing = self.link.last_sharing();
        let mistake = match sharing {
            _ if info.serial != *self.serial => Some(stranger(&self.serial)),
            None if self.chosen == Some(Second) => Some(Error::OldFirmware(SECOND_DISPLAY)),
            _ => None,
        };
        if let Some(error) = mistake {
            self.link.close();
            return Err(error);
        }
        self.protocol = info.protocol;
        let first = &mut self.displays[First];
        first.sharing = sharing.and(first.sharing);
        self.note_hello(First, &info, sharing);
        Ok((info, sharing))
    }

    /// Says hello to a display within the session. It is answered at once, whatever its module does.
    pub(super) fn greet(&mut self, display: DisplayNumber) -> Result<Sharing, Error> {
        let Reply::Info(info) = self.send_and_wait(display, &Request::Hello)? else {
            return Err(Error::BadReply);
        };
        let sharing = self.link.last_sharing().ok_or(Error::BadReply)?;
        self.note_hello(display, &info, Some(sharing));
        Ok(sharing)
    }

    fn note_hello(&mut self, display: DisplayNumber, info: &Info, sharing: Option<Sharing>) {
        let (has_second, wall) =
            sharing.map(|each| (each.has_second_display, each.wall)).unwrap_or_default();
        self.is_redraw_due |= wall != self.wall && self.chosen.is_none();
        (self.has_second, self.wall) = (has_second, wall);
        self.note_settings(display, info.settings.clone());
    }

    pub(super) fn note_settings(&mut self, display: DisplayNumber, settings: Settings) {
        let is_in_use = self.in_use().contains(&display);
        let known = &mut self.displays[display];
        let is_resized = settings.geometry != known.settings.geometry;
        let is_changed = is_resized || settings.rom != known.settings.rom;
        self.is_redraw_due |= is_changed && is_in_use && known.is_known;
        if is_resized {
            known.mirror.make_stale();
        }
        known.settings = settings;
    }

    /// Applies settings, with the request that means their ROM if the firmware has it.
    pub(super) fn send_settings(
        &mut self,
        display: DisplayNumber,
        settings: &Settings,
    ) -> Result<(), Error> {
        let request = match self.shares_exactly() {
            true => Request::SetSettings(settings.clone()),
            false if settings.rom.is_st7032() => return Err(Error::OldFirmware("this ROM")),
            false => Request::Configure(settings.clone()),
        };
        expect_done(self.send_and_wait(display, &request)?)
    }
}

pub fn expect_done(reply: Reply<'_>) -> Result<(), Error> {
    if reply == Reply::Done { Ok(()) } else { Err(Error::BadReply) }
}

/// Two seconds, and the longest work that a request can wait for: two starts of the module, and the
/// 2,000 instructions of an examination or 80 raw clears.
pub fn deadline(settings: &Settings) -> Duration {
    let figures = settings.timing.figures();
    let instruction = u64::from(figures.instruction_us.max(figures.gap_us));
    Duration::from_secs(2)
        + Duration::from_millis(2 * u64::from(figures.power_on_ms))
        + Duration::from_micros(2000 * instruction + 80 * u64::from(figures.clear_us))
}
