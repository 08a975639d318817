//! Changing what the glass shows.

use super::{Bridge, deadline, expect_done};
use crate::{
    compose::{Presented, compose},
    diff::{self, Extras},
    error::Error,
    glyph::Glyph,
    link::WINDOW,
    notice::Notice,
    screen::{Align, Area, Screen},
};
use lcdbridge_protocol::{
    self as protocol, Cells, Controller, Cursor, Edit, Expiry, Position, Refusal, Reply, Request,
    ScreenState, Slot, frame::LONGEST_MESSAGE,
};
use std::time::Duration;

/// Tries at a change while the text port keeps changing the screen under it.
const GUARDED_TRIES: usize = 2;

/// A move of the whole display over the module's memory, which wraps round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    /// Text moves left by this many cells.
    Left(u8),
    /// Text moves right by this many cells.
    Right(u8),
    /// Text returns to where it was written.
    Home,
}

impl Bridge {
    /// A blank screen of this bridge's size.
    pub fn screen(&self) -> Screen {
        Screen::new(&self.settings)
    }

    /// Replaces the screen with `text`, one line to a row.
    pub fn write(&mut self, text: &str) -> Result<Presented, Error> {
        self.in_session(|bridge| {
            let mut screen = bridge.screen();
            screen.text(Area::ALL, text, Align::Left);
            bridge.present_now(&screen)
        })
    }

    /// Writes `text` at a `(row, column)`, and leaves the rest alone.
    pub fn write_at(
        &mut self,
        position: impl Into<Position>,
        text: &str,
    ) -> Result<Presented, Error> {
        self.in_session(|bridge| {
            let mut screen = bridge.screen().transparent();
            screen.put(screen.check(position.into())?, text);
            bridge.present_now(&screen)
        })
    }

    /// Blanks the screen and undoes any shift.
    pub fn clear(&mut self) -> Result<(), Error> {
        self.write("").map(drop)
    }

    /// Shows a screen, and returns when it is on the glass. Only what changed is sent.
    ///
    /// Unless the screen is [transparent](Screen::transparent), this also undoes any shift.
    pub fn present(&mut self, screen: &Screen) -> Result<Presented, Error> {
        self.together(|bridge| {
            if bridge.resume_session()? {
                let outcome = bridge.present_now(screen);
                if is_kept(&outcome) || matches!(outcome, Err(Error::Timeout)) {
                    return outcome;
                }
                // Something may have happened to the bridge, and a hello will tell what.
                bridge.link.close();
            }
            bridge.in_session(|bridge| bridge.present_now(screen))
        })
    }

    /// Like [`present`](Self::present), but returns while the screen is still on its way, so that
    /// the next can be made meanwhile. A failure is reported by a later call.
    ///
    /// End a run of these with [`flush`](Self::flush).
    pub fn queue(&mut self, screen: &Screen) -> Result<Presented, Error> {
        if self.is_shared && self.depth == 0 {
            return self.present(screen);
        }
        if self.link.in_flight() == WINDOW {
            self.finish_oldest_queued()?;
        }
        if self.mirror.current().is_none() {
            // The text port is at work. Only a draw that is waited for can be tried again at once.
            return self.present(screen);
        }
        let old = self.fetch_screen()?;
        self.check_screen(screen)?;
        let (new, presented) = compose(screen, &old, old.clone())?;
        self.submit_draw(Some(&old), new, Some(screen), true)?;
        self.queued.push_back(screen.clone());
        self.is_redraw_due = false;
        Ok(presented)
    }

    /// Waits until every queued screen is on the glass.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.together(Self::flush_queue)
    }

    /// Shows a notice over the screen, in place of any other, and lights the backlight meanwhile.
    ///
    /// It returns at once. The bridge ends the notice, and then shows whatever has been drawn beneath.
    pub fn notify(&mut self, notice: &Notice) -> Result<Presented, Error> {
        self.in_session(|bridge| {
            bridge.require_update_for("notices")?;
            let rendered = notice.render(&bridge.screen())?;
            let (millis, color) = (notice.duration.map_or(0, millis), notice.color);
            let message = protocol::Notice {
                millis,
                color,
                glyphs: &rendered.glyphs,
                codes: &rendered.codes,
            };
            bridge.command(&Request::Notice(Some(message))).map(|()| rendered.presented)
        })
    }

    /// Ends a notice, if one shows.
    pub fn dismiss(&mut self) -> Result<(), Error> {
        self.require_update_for("notices")?;
        self.command(&Request::Notice(None))
    }

    /// Puts a glyph in a slot of each controller, and keeps automatic glyphs out of that slot.
    ///
    /// Show it with [`Screen::codes`] and [`Slot::code`]. Cells that show it change at once when
    /// it is defined again. Most programs need no slots: see [`Screen::glyph`].
    pub fn define_glyph(&mut self, slot: Slot, glyph: &Glyph) -> Result<(), Error> {
        let slots = self.settings.rom.slots(self.settings.geometry.font());
        if slot.0 >= slots {
            return Err(Refusal::Slot { slot, slots }.into());
        }
        let outcome = self.set_slot(slot, true, glyph.rows());
        if is_kept(&outcome) {
            self.own.note_glyph(slot, Some(*glyph));
        }
        outcome
    }

    /// Gives a slot back to automatic use. Cells that still show it go blank.
    pub fn release_glyph(&mut self, slot: Slot) -> Result<(), Error> {
        self.in_session(|bridge| {
            bridge.own.note_glyph(slot, None);
            let is_automatic = !bridge.fetch_screen()?.banks[0].is_reserved(slot);
            if is_automatic && slot.0 < bridge.settings.geometry.font().slots() {
                return Ok(());
            }
            bridge.set_slot(slot, false, &[])
        })
    }

    /// Where the cursor is, and how it looks.
    pub fn cursor(&mut self) -> Result<Cursor, Error> {
        self.in_session(|bridge| {
            bridge.mirror.make_stale();
            Ok(bridge.fetch_screen()?.cursor)
        })
    }

    /// Moves the cursor and sets its look. Writing text does not move it.
    pub fn set_cursor(&mut self, cursor: Cursor) -> Result<(), Error> {
        self.in_session(|bridge| {
            bridge.screen().check(cursor.position)?;
            bridge.edit(|_| vec![Edit::Cursor(cursor)])
        })
    }

    /// Switches the display on or off. It keeps its text while off.
    pub fn set_visible(&mut self, visible: bool) -> Result<(), Error> {
        self.edit(|_| vec![Edit::Hide(!visible)])
    }

    /// Whether the display is switched on.
    pub fn is_visible(&mut self) -> Result<bool, Error> {
        self.in_session(|bridge| Ok(!bridge.fetch_screen()?.hidden))
    }

    /// Shifts the rows of one controller, or with `None` the whole display.
    pub fn shift(&mut self, shift: Shift, controller: Option<Controller>) -> Result<(), Error> {
        self.in_session(|bridge| bridge.shift_now(shift, controller))
    }

    fn shift_now(&mut self, shift: Shift, controller: Option<Controller>) -> Result<(), Error> {
        let length = self.settings.geometry.lines().length();
        if let Shift::Left(cells) | Shift::Right(cells) = shift
            && cells >= length
        {
            return Err(Refusal::Shift { cells, length }.into());
        }
        let all = self.settings.geometry.controllers();
        let controllers = controller.map_or(all.to_vec(), |one| vec![one]);
        self.edit(|old| {
            let edit = |&controller: &Controller| {
                let before = old.banks[controller as usize].shift % length;
                let cells = match shift {
                    Shift::Left(cells) => (before + cells) % length,
                    Shift::Right(cells) => (before + length - cells) % length,
                    Shift::Home => 0,
                };
                Edit::Shift { controller, cells }
            };
            controllers.iter().map(edit).collect()
        })
    }

    /// Ends [raw access](Self::raw), and puts the screen back as it was before.
    pub fn resume(&mut self) -> Result<(), Error> {
        self.edit(|_| Vec::new())
    }

    /// Sends all of a screen, whatever the bridge holds.
    pub(super) fn draw_whole(&mut self, screen: ScreenState) -> Result<(), Error> {
        self.submit_draw(None, screen, None, false)?;
        self.finish_draw()
    }

    /// Finishes the draws in flight, and makes again, in order, those that the text port spoilt.
    pub(super) fn flush_queue(&mut self) -> Result<(), Error> {
        let mut outcome = Ok(());
        while self.link.in_flight() > 0 {
            outcome = outcome.and(self.finish_oldest_queued());
        }
        let refused = std::mem::take(&mut self.refused);
        outcome
            .and_then(|()| refused.iter().try_for_each(|screen| self.present_now(screen).map(drop)))
    }

    fn present_now(&mut self, screen: &Screen) -> Result<Presented, Error> {
        self.ensure_session()?;
        self.check_screen(screen)?;
        let outcome = self.change(Some(screen), |old| compose(screen, old, old.clone()));
        self.is_redraw_due &= !is_kept(&outcome);
        outcome
    }

    pub(super) fn check_screen(&self, screen: &Screen) -> Result<(), Error> {
        if screen.expiry.is_some() {
            self.require_update_for("screens that expire")?;
        }
        screen.is_made_for(&self.settings).then_some(()).ok_or(Error::WrongScreen)
    }

    /// Defines or releases a slot. Composing an empty overlay moves any automatic glyph out of its way.
    pub(super) fn set_slot(
        &mut self,
        slot: Slot,
        reserved: bool,
        rows: &[u8],
    ) -> Result<(), Error> {
        self.in_session(|bridge| {
            let (overlay, geometry) =
                (bridge.screen().transparent(), bridge.settings.geometry.clone());
            let changed = bridge.change(None, |old| {
                let mut new = old.clone();
                for &controller in geometry.controllers() {
                    new.apply(&geometry, Edit::Glyph { controller, slot, reserved, rows })?;
                }
                compose(&overlay, old, new)
            });
            changed.map(drop)
        })
    }

    fn edit(&mut self, edits: impl Fn(&ScreenState) -> Vec<Edit<'static>>) -> Result<(), Error> {
        self.in_session(|bridge| {
            let geometry = bridge.settings.geometry.clone();
            bridge.change(None, |old| {
                let mut new = old.clone();
                edits(old).into_iter().try_for_each(|edit| new.apply(&geometry, edit))?;
                Ok((new, ()))
            })
        })
    }

    /// Draws what `make` makes of the bridge's wanted screen, and tries again if that has changed.
    fn change<T>(
        &mut self,
        source: Option<&Screen>,
        make: impl Fn(&ScreenState) -> Result<(ScreenState, T), Refusal>,
    ) -> Result<T, Error> {
        let mut refusals = 0;
        loop {
            let old = self.fetch_screen()?;
            let (new, made) = make(&old)?;
            // Version 1 firmware does not hold the text port back, so the last try goes unguarded.
            let is_guarded = refusals < GUARDED_TRIES;
            self.submit_draw(Some(&old), new, source, is_guarded)?;
            match self.finish_draw() {
                Err(Error::Refused(Refusal::ScreenChanged)) if is_guarded => refusals += 1,
                outcome => return outcome.map(|()| made),
            }
        }
    }

    pub(super) fn fetch_screen(&mut self) -> Result<ScreenState, Error> {
        self.ensure_session()?;
        if let Some(screen) = self.mirror.current() {
            return Ok(screen.clone());
        }
        let Reply::Screen(screen) = self.send_and_wait(&Request::Screen)? else {
            return Err(Error::BadReply);
        };
        self.mirror.note_fetch(screen.clone(), &self.settings.geometry);
        Ok(screen)
    }

    /// Sends the draw from `old` to `new`, which was composed from `source`.
    ///
    /// An empty draw is sent too: only the bridge knows whether the text port has been at work.
    fn submit_draw(
        &mut self,
        old: Option<&ScreenState>,
        new: ScreenState,
        source: Option<&Screen>,
        guarded: bool,
    ) -> Result<(), Error> {
        debug_assert!(old.is_none() || old == self.mirror.current());
        let codes = source.and_then(|screen| {
            let (time, message) = screen.expiry.as_ref()?;
            let corners = screen.corners()?;
            Some((corners, millis(*time), screen.sized(corners).expiry_codes(message)))
        });
        let expiry = codes.as_ref().map(|&((first, last), millis, ref codes)| Expiry {
            first,
            last,
            millis,
            codes,
        });
        // A clear sends the text port's next line to the top, and ends what would have expired.
        let may_matter = self.mirror.is_fetched() || self.has_expiry && expiry.is_none();
        let clears = may_matter && source.is_some_and(Screen::replaces_all);
        self.has_expiry = expiry.is_some() || self.has_expiry && !clears;
        // Naming the cells takes the bridge a character's time, so it is left out where it cannot matter.
        let is_news = source.is_none_or(Screen::is_news);
        self.names_cells |= expiry.is_some();
        let written = (self.shares_exactly() && (self.names_cells || !is_news))
            .then(|| Edit::Written { cells: source.map_or(Cells::NONE, Screen::written), is_news });
        let mut buffer = [0; LONGEST_MESSAGE];
        let edits = diff::encode(
            &self.settings.geometry,
            old,
            &new,
            Extras { clears, expiry, written },
            &mut buffer,
        )?;
        let sent = self.link.submit(&Request::Draw { guarded, edits });
        self.mirror.note_draw(new);
        sent
    }

    fn finish_draw(&mut self) -> Result<(), Error> {
        let outcome = self.link.collect(deadline(&self.settings)).and_then(expect_done);
        if !is_kept(&outcome) {
            self.mirror.make_stale();
            // The text port may have come into use.
            self.names_cells = true;
        }
        outcome
    }

    fn finish_oldest_queued(&mut self) -> Result<(), Error> {
        let screen = self.queued.pop_front();
        match self.finish_draw() {
            Err(Error::Refused(Refusal::ScreenChanged)) => self.refused.extend(screen),
            outcome => return outcome,
        }
        Ok(())
    }
}

/// Whether a draw is in the wanted screen. A faulty module's is, all the same.
fn is_kept<T>(outcome: &Result<T, Error>) -> bool {
    matches!(outcome, Ok(_) | Err(Error::Refused(Refusal::Module { .. })))
}

/// A time as the wire has it, where 0 would mean for ever.
pub(super) fn millis(time: Duration) -> u32 {
    time.as_millis().try_into().unwrap_or(u32::MAX).max(1)
}
