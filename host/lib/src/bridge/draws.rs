//! The draws that take the bridge's wanted screens to new ones.
//!
//! A wall's two draws are both sent before either is waited for, so that the bridge paints them together.

use super::{
    Bridge, is_kept, millis,
    session::{deadline, expect_done},
};
use crate::{
    diff::{self, Extras},
    error::Error,
    screen::Screen,
};
use lcdbridge_protocol::{
    Cells, DisplayNumber, Edit, Expiry, Refusal, Reply, Request, ScreenState,
    frame::LONGEST_MESSAGE,
};

/// Tries at a change while the text port keeps changing the screen under it.
const GUARDED_TRIES: usize = 2;

/// A display that is to change, and the screen that it is drawn from, if any.
pub type Change<'a> = (DisplayNumber, Option<&'a Screen>);

impl Bridge {
    /// Draws what `make` makes of each display's wanted screen, and tries again where that has
    /// changed. Nothing is drawn unless all can be made.
    pub(super) fn change<T>(
        &mut self,
        mut changes: Vec<Change<'_>>,
        make: impl Fn(Change<'_>, &ScreenState) -> Result<(ScreenState, T), Refusal>,
    ) -> Result<Vec<T>, Error> {
        let (mut made, mut failure) = (Vec::new(), Ok(()));
        // Version 1 firmware does not hold the text port back, so the last try goes unguarded.
        for is_guarded in (0..=GUARDED_TRIES).map(|tries| tries < GUARDED_TRIES) {
            let mut draws = Vec::new();
            for change in std::mem::take(&mut changes) {
                let old = self.fetch_screen(change.0)?;
                draws.push((change, make(change, &old)?, old));
            }
            let mut sent = Vec::new();
            for (change, (new, result), old) in draws {
                if let Err(error) = self.submit_draw(change, Some(&old), new, is_guarded) {
                    // The reply to a draw before it must not be taken for another request's.
                    self.link.close();
                    return Err(error);
                }
                sent.push((change, result));
            }
            for (change, result) in sent {
                match self.finish_draw(change.0) {
                    Ok(()) => made.push(result),
                    Err(Error::Refused(Refusal::ScreenChanged)) if is_guarded => {
                        changes.push(change)
                    }
                    // A faulty module's draw is kept, so any other refusal matters more.
                    Err(error @ Error::Refused(_)) if is_kept(&failure) => failure = Err(error),
                    Err(Error::Refused(_)) => {}
                    Err(error) => {
                        self.link.close();
                        return Err(error);
                    }
                }
            }
        }
        failure.map(|()| made)
    }

    /// Sends all of a screen, whatever the bridge holds.
    pub(super) fn draw_whole(
        &mut self,
        display: DisplayNumber,
        screen: ScreenState,
    ) -> Result<(), Error> {
        self.submit_draw((display, None), None, screen, false)?;
        self.finish_draw(display)
    }

    pub(super) fn fetch_screen(&mut self, display: DisplayNumber) -> Result<ScreenState, Error> {
        self.ensure_session()?;
        if let Some(screen) = self.displays[display].mirror.current() {
            return Ok(screen.clone());
        }
        let Reply::Screen(screen) = self.send_and_wait(display, &Request::Screen)? else {
            return Err(Error::BadReply);
        };
        let known = &mut self.displays[display];
        known.mirror.note_fetch(screen.clone(), &known.settings.geometry);
        Ok(screen)
    }

    /// Sends the draw from `old` to `new`.
    ///
    /// An empty draw is sent too: only the bridge knows whether the text port has been at work.
    pub(super) fn submit_draw(
        &mut self,
        (display, source): Change<'_>,
        old: Option<&ScreenState>,
        new: ScreenState,
        guarded: bool,
    ) -> Result<(), Error> {
        let shares_exactly = self.shares_exactly();
        let known = &mut self.displays[display];
        debug_assert!(old.is_none() || old == known.mirror.current());
        let expiry = source.and_then(|screen| {
            let (time, message) = screen.expiry.as_ref()?;
            let corners @ (first, last) = screen.corners()?;
            let codes = known.expiry_message.codes(screen, corners, message);
            Some(Expiry { first, last, millis: millis(*time), codes })
        });
        // A clear sends the text port's next line to the top, and ends what would have expired.
        let may_matter = known.mirror.is_fetched() || known.has_expiry && expiry.is_none();
        let clears = may_matter && source.is_some_and(Screen::replaces_all);
        known.has_expiry = expiry.is_some() || known.has_expiry && !clears;
        // Naming the cells takes the bridge a character's time, so it is left out where it cannot matter.
        let is_news = source.is_none_or(Screen::is_news);
        known.names_cells |= expiry.is_some();
        let written = (shares_exactly && (known.names_cells || !is_news))
            .then(|| Edit::Written { cells: source.map_or(Cells::NONE, Screen::written), is_news });
        let mut buffer = [0; LONGEST_MESSAGE];
        let extras = Extras { clears, expiry, written };
        let edits = diff::encode(&known.settings.geometry, old, &new, extras, &mut buffer)?;
        let sent = self.link.submit(display, &Request::Draw { guarded, edits });
        known.mirror.note_draw(new);
        sent
    }

    /// Waits for the oldest draw in flight, which is this display's.
    pub(super) fn finish_draw(&mut self, display: DisplayNumber) -> Result<(), Error> {
        let known = &mut self.displays[display];
        let outcome = self.link.collect(deadline(&known.settings)).and_then(expect_done);
        if !is_kept(&outcome) {
            known.mirror.make_stale();
            // The text port may have come into use.
            known.names_cells = true;
        }
        outcome
    }
}
