//! Changing what the glass shows.

use super::{Bridge, deadline, expect_done};
use crate::{Align, Area, Error, Glyph, Screen, compose::compose, diff, link::WINDOW};
use lcdbridge_protocol::{
    Controller, Cursor, Edit, Position, Refusal, Reply, Request, ScreenState, Slot,
    frame::LONGEST_MESSAGE,
};

/// Tries at a change while the text port keeps changing the screen under it.
const GUARDED_TRIES: usize = 2;

/// How a screen came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Presented {
    /// Whether some text did not fit, and was cut.
    pub cut: bool,
    /// Cells that show a stand-in, because no glyph slot was left for them.
    pub approximated: usize,
}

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
        let mut screen = self.screen();
        screen.text(Area::ALL, text, Align::Left);
        self.present(&screen)
    }

    /// Writes `text` at a `(row, column)`, and leaves the rest alone.
    pub fn write_at(
        &mut self,
        position: impl Into<Position>,
        text: &str,
    ) -> Result<Presented, Error> {
        let mut screen = self.screen().transparent();
        screen.put(screen.check(position.into())?, text);
        self.present(&screen)
    }

    /// Blanks the screen and undoes any shift.
    pub fn clear(&mut self) -> Result<(), Error> {
        self.present(&self.screen()).map(drop)
    }

    /// Shows a screen, and returns when it is on the glass. Only what changed is sent.
    ///
    /// Unless the screen is [transparent](Screen::transparent), this also undoes any shift.
    pub fn present(&mut self, screen: &Screen) -> Result<Presented, Error> {
        self.flush()?;
        self.present_unqueued(screen)
    }

    /// Like [`present`](Self::present), but returns while the screen is still on its way, so that
    /// the next can be made meanwhile. A failure is reported by a later call.
    ///
    /// End a run of these with [`flush`](Self::flush).
    pub fn queue(&mut self, screen: &Screen) -> Result<Presented, Error> {
        if self.link.in_flight() == WINDOW {
            self.finish_oldest_queued()?;
        }
        if !self.mirror_is_current {
            self.flush()?;
        }
        let old = self.fetch_screen()?;
        self.check_made_for_this(screen)?;
        let (new, presented) = compose(screen, &old, old.clone())?;
        self.submit_draw(Some(&old), new)?;
        self.queued = Some(screen.clone());
        Ok(presented)
    }

    /// Waits until every queued screen is on the glass.
    pub fn flush(&mut self) -> Result<(), Error> {
        let mut outcome = Ok(());
        while self.link.in_flight() > 0 {
            outcome = outcome.and(self.finish_oldest_queued());
        }
        match self.queued.take() {
            Some(screen) if outcome.is_ok() && !self.mirror_is_current => {
                self.present_unqueued(&screen).map(drop)
            }
            _ => outcome,
        }
    }

    /// Puts a glyph in a slot of each controller, and keeps automatic glyphs out of that slot.
    ///
    /// Show it with [`Screen::codes`] and [`Slot::code`]. Cells that show it change at once when
    /// it is defined again. Most programs need no slots: see [`Screen::glyph`].
    pub fn define_glyph(&mut self, slot: Slot, glyph: &Glyph) -> Result<(), Error> {
        self.set_slot(slot, true, glyph.rows())
    }

    /// Gives a slot back to automatic use. Cells that still show it go blank.
    pub fn release_glyph(&mut self, slot: Slot) -> Result<(), Error> {
        self.flush()?;
        let is_automatic = !self.fetch_screen()?.banks[0].is_reserved(slot);
        if is_automatic && slot.0 < self.settings.geometry.font().slots() {
            return Ok(());
        }
        self.set_slot(slot, false, &[])
    }

    /// Where the cursor is, and how it looks.
    pub fn cursor(&mut self) -> Result<Cursor, Error> {
        self.flush()?;
        self.mirror_is_current = false;
        Ok(self.fetch_screen()?.cursor)
    }

    /// Moves the cursor and sets its look. Writing text does not move it.
    pub fn set_cursor(&mut self, cursor: Cursor) -> Result<(), Error> {
        self.screen().check(cursor.position)?;
        self.edit(|_| vec![Edit::Cursor(cursor)])
    }

    /// Switches the display on or off. It keeps its text while off.
    pub fn set_visible(&mut self, visible: bool) -> Result<(), Error> {
        self.edit(|_| vec![Edit::Hide(!visible)])
    }

    /// Shifts the rows of one controller, or with `None` the whole display.
    pub fn shift(&mut self, shift: Shift, controller: Option<Controller>) -> Result<(), Error> {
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
        self.submit_draw(None, screen)?;
        self.finish_draw()
    }

    fn present_unqueued(&mut self, screen: &Screen) -> Result<Presented, Error> {
        self.ensure_session()?;
        self.check_made_for_this(screen)?;
        self.change(|old| compose(screen, old, old.clone()))
    }

    fn check_made_for_this(&self, screen: &Screen) -> Result<(), Error> {
        screen.is_made_for(&self.settings).then_some(()).ok_or(Error::WrongScreen)
    }

    /// Composing an empty overlay moves any automatic glyph out of the slot's way.
    fn set_slot(&mut self, slot: Slot, reserved: bool, rows: &[u8]) -> Result<(), Error> {
        self.flush()?;
        let (overlay, geometry) = (self.screen().transparent(), self.settings.geometry.clone());
        let changed = self.change(|old| {
            let mut new = old.clone();
            for &controller in geometry.controllers() {
                new.apply(&geometry, Edit::Glyph { controller, slot, reserved, rows })?;
            }
            compose(&overlay, old, new)
        });
        changed.map(drop)
    }

    fn edit(&mut self, edits: impl Fn(&ScreenState) -> Vec<Edit<'static>>) -> Result<(), Error> {
        self.flush()?;
        let geometry = self.settings.geometry.clone();
        self.change(|old| {
            let mut new = old.clone();
            edits(old).into_iter().try_for_each(|edit| new.apply(&geometry, edit))?;
            Ok((new, ()))
        })
    }

    /// Draws what `make` makes of the bridge's wanted screen. Nothing may be in flight.
    fn change<T>(
        &mut self,
        make: impl Fn(&ScreenState) -> Result<(ScreenState, T), Refusal>,
    ) -> Result<T, Error> {
        for _ in 0..GUARDED_TRIES {
            let old = self.fetch_screen()?;
            let (new, made) = make(&old)?;
            self.submit_draw(Some(&old), new)?;
            match self.finish_draw() {
                Err(Error::Refused(Refusal::ScreenChanged)) => {}
                outcome => return outcome.map(|()| made),
            }
        }
        let (new, made) = make(&self.fetch_screen()?)?;
        self.draw_whole(new).map(|()| made)
    }

    fn fetch_screen(&mut self) -> Result<ScreenState, Error> {
        self.ensure_session()?;
        if let (Some(mirror), true) = (&self.mirror, self.mirror_is_current) {
            return Ok(mirror.clone());
        }
        let Reply::Screen(screen) = self.exchange(&Request::Screen)? else {
            return Err(Error::BadReply);
        };
        (self.mirror, self.mirror_is_current) = (Some(screen.clone()), true);
        Ok(screen)
    }

    /// An empty draw is sent too: only the bridge knows whether the text port has been at work.
    fn submit_draw(&mut self, old: Option<&ScreenState>, new: ScreenState) -> Result<(), Error> {
        let mut buffer = [0; LONGEST_MESSAGE];
        let edits = diff::encode(&self.settings.geometry, old, &new, &mut buffer)?;
        let sent = self.link.submit(&Request::Draw { guarded: old.is_some(), edits });
        self.mirror = Some(new);
        sent
    }

    fn finish_draw(&mut self) -> Result<(), Error> {
        let outcome = self.link.collect(deadline(&self.settings)).and_then(expect_done);
        // A faulty module's draw is kept all the same.
        self.mirror_is_current &=
            matches!(outcome, Ok(()) | Err(Error::Refused(Refusal::Module { .. })));
        outcome
    }

    /// A draw that the text port got in the way of is made up for by [`Self::flush`].
    fn finish_oldest_queued(&mut self) -> Result<(), Error> {
        match self.finish_draw() {
            Err(Error::Refused(Refusal::ScreenChanged)) => Ok(()),
            outcome => outcome,
        }
    }
}
