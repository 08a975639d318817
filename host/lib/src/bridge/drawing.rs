//! Changing what the glass shows.

use super::{Bridge, is_kept, millis};
use crate::{
    compose::{Presented, compose},
    error::Error,
    glyph::Glyph,
    link::WINDOW,
    notice::Notice,
    screen::{Align, Area, Screen},
};
use lcdbridge_protocol::{
    self as protocol, Controller, Cursor, DisplayNumber, Edit, Position, Refusal, Request,
    ScreenState, Slot,
};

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
            // Only a request can tell whether a resumed session still stands.
            if screen.corners().is_some() && bridge.resume_session()? {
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
        // A wall's screen is two draws, which is as many as may be in flight.
        if self.is_shared && self.depth == 0 || self.in_use().len() > 1 {
            return self.present(screen);
        }
        if self.link.in_flight() == WINDOW {
            self.finish_oldest_queued()?;
        }
        let display = self.lead();
        if self.displays[display].mirror.current().is_none() {
            // The text port is at work. Only a draw that is waited for can be tried again at once.
            return self.present(screen);
        }
        let old = self.fetch_screen(display)?;
        self.check_screen(screen)?;
        let (new, presented) = compose(screen, &old, old.clone())?;
        self.submit_draw((display, Some(screen)), Some(&old), new, true)?;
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
            let (parts, presented) = notice.render(&bridge.screen())?;
            let (millis, color) = (notice.duration.map_or(0, millis), notice.color);
            let mut parts = parts.iter();
            bridge.on_each(|bridge, display| {
                let message = parts.next().map(|part| protocol::Notice {
                    millis,
                    color,
                    glyphs: &part.glyphs,
                    codes: &part.codes,
                });
                bridge.command(display, &Request::Notice(message))
            })?;
            Ok(presented)
        })
    }

    /// Ends a notice, if one shows.
    pub fn dismiss(&mut self) -> Result<(), Error> {
        self.require_update_for("notices")?;
        self.on_each(|bridge, display| bridge.command(display, &Request::Notice(None)))
    }

    /// Puts a glyph in a slot of each controller, and keeps automatic glyphs out of that slot.
    ///
    /// Show it with [`Screen::codes`] and [`Slot::code`]. Cells that show it change at once when
    /// it is defined again. Most programs need no slots: see [`Screen::glyph`].
    pub fn define_glyph(&mut self, slot: Slot, glyph: &Glyph) -> Result<(), Error> {
        self.on_each(|bridge, display| {
            let slots = bridge.settings().rom.slots(bridge.settings().geometry.font());
            if slot.0 >= slots {
                return Err(Refusal::Slot { slot, slots }.into());
            }
            let outcome = bridge.set_slot(display, slot, true, glyph.rows());
            if is_kept(&outcome) {
                bridge.displays[display].own.note_glyph(slot, Some(*glyph));
            }
            outcome
        })
    }

    /// Gives a slot back to automatic use. Cells that still show it go blank.
    pub fn release_glyph(&mut self, slot: Slot) -> Result<(), Error> {
        self.on_each(|bridge, display| {
            bridge.displays[display].own.note_glyph(slot, None);
            let is_automatic = !bridge.fetch_screen(display)?.banks[0].is_reserved(slot);
            if is_automatic && slot.0 < bridge.settings().geometry.font().slots() {
                return Ok(());
            }
            bridge.set_slot(display, slot, false, &[])
        })
    }

    /// Where the cursor is, and how it looks. One that is hidden at the first cell of a wall's second
    /// display is given as at the wall's first.
    pub fn cursor(&mut self) -> Result<Cursor, Error> {
        self.in_session(|bridge| {
            let (mut cursor, blank) = (Cursor::default(), bridge.screen());
            for (&display, (corner, _)) in bridge.in_use().iter().zip(blank.panes()) {
                bridge.displays[display].mirror.make_stale();
                // The display of a wall that lacks the cursor has its own at rest.
                let own = bridge.fetch_screen(display)?.cursor;
                if own != Cursor::default() {
                    let Position { row, column } = own.position;
                    let position = (corner.row + row, corner.column.saturating_add(column)).into();
                    cursor = Cursor { position, ..own };
                }
            }
            Ok(cursor)
        })
    }

    /// Moves the cursor and sets its look. Writing text does not move it.
    pub fn set_cursor(&mut self, cursor: Cursor) -> Result<(), Error> {
        self.in_session(|bridge| {
            let blank = bridge.screen();
            let (pane, position) = blank.pane_at(blank.check(cursor.position)?);
            let owner = bridge.in_use()[pane];
            bridge.edit(|display, _| {
                let own = (display == owner).then_some(Cursor { position, ..cursor });
                vec![Edit::Cursor(own.unwrap_or_default())]
            })
        })
    }

    /// Switches the display on or off. It keeps its text while off.
    pub fn set_visible(&mut self, visible: bool) -> Result<(), Error> {
        self.edit(|_, _| vec![Edit::Hide(!visible)])
    }

    /// Whether the display is switched on.
    pub fn is_visible(&mut self) -> Result<bool, Error> {
        self.in_session(|bridge| Ok(!bridge.fetch_screen(bridge.lead())?.hidden))
    }

    /// Shifts the rows of one controller, or with `None` the whole display. On a wall, each
    /// display shifts over its own memory.
    pub fn shift(&mut self, shift: Shift, controller: Option<Controller>) -> Result<(), Error> {
        self.in_session(|bridge| {
            let geometries = bridge.geometries();
            for &display in bridge.in_use() {
                let length = geometries[display as usize].lines().length();
                if let Shift::Left(cells) | Shift::Right(cells) = shift
                    && cells >= length
                {
                    return Err(Refusal::Shift { cells, length }.into());
                }
            }
            bridge.edit(|display, old| {
                let geometry = &geometries[display as usize];
                let length = geometry.lines().length();
                let edit = |&controller: &Controller| {
                    let before = old.banks[controller as usize].shift % length;
                    let cells = match shift {
                        Shift::Left(cells) => (before + cells) % length,
                        Shift::Right(cells) => (before + length - cells) % length,
                        Shift::Home => 0,
                    };
                    Edit::Shift { controller, cells }
                };
                let one = controller.as_ref().map(std::slice::from_ref);
                one.unwrap_or(geometry.controllers()).iter().map(edit).collect()
            })
        })
    }

    /// Ends [raw access](Self::raw), and puts the screen back as it was before.
    pub fn resume(&mut self) -> Result<(), Error> {
        self.edit(|_, _| Vec::new())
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
        let parts = self.parts_of(screen)?;
        let changes = parts.iter().map(|(display, part)| (*display, Some(&**part))).collect();
        let outcome = self
            .change(changes, |(_, part), old| compose(part.unwrap_or(screen), old, old.clone()));
        if let (Err(Error::Refused(Refusal::TooManyExpiries { .. })), [_, _]) =
            (&outcome, &parts[..])
        {
            // The other display may have taken its part, and half of a figure would be a wrong one.
            self.present_now(&screen.blanked())?;
        }
        self.is_redraw_due &= !is_kept(&outcome);
        let mut presented = Presented::of(screen);
        outcome?.into_iter().for_each(|part| presented.join(part));
        Ok(presented)
    }

    /// Defines or releases a slot. Composing an empty overlay moves any automatic glyph out of its way.
    pub(super) fn set_slot(
        &mut self,
        display: DisplayNumber,
        slot: Slot,
        reserved: bool,
        rows: &[u8],
    ) -> Result<(), Error> {
        let overlay = Screen::new(&self.displays[display].settings).transparent();
        let changed = self.change(vec![(display, None)], |_, old| {
            let (mut new, geometry) = (old.clone(), &overlay.geometry);
            for &controller in geometry.controllers() {
                new.apply(geometry, Edit::Glyph { controller, slot, reserved, rows })?;
            }
            compose(&overlay, old, new)
        });
        changed.map(drop)
    }

    /// Makes edits on each display in use.
    fn edit(
        &mut self,
        edits: impl Fn(DisplayNumber, &ScreenState) -> Vec<Edit<'static>>,
    ) -> Result<(), Error> {
        self.in_session(|bridge| {
            let geometries = bridge.geometries();
            let changes = bridge.in_use().iter().map(|&display| (display, None)).collect();
            let changed = bridge.change(changes, |(display, _), old| {
                let (mut new, geometry) = (old.clone(), &geometries[display as usize]);
                edits(display, old).into_iter().try_for_each(|edit| new.apply(geometry, edit))?;
                Ok((new, ()))
            });
            changed.map(drop)
        })
    }

    fn geometries(&self) -> [protocol::Geometry; 2] {
        DisplayNumber::BOTH.map(|display| self.displays[display].settings.geometry.clone())
    }

    fn finish_oldest_queued(&mut self) -> Result<(), Error> {
        let screen = self.queued.pop_front();
        match self.finish_draw(self.lead()) {
            Err(Error::Refused(Refusal::ScreenChanged)) => self.refused.extend(screen),
            outcome => return outcome,
        }
        Ok(())
    }
}
