//! Finding a bridge again, and putting back what this program had set.
//!
//! Every hello tells whether the bridge has restarted since the last. If it has, each program puts
//! back its own unsaved settings, glyphs and light. A setting is put back only while it still has
//! its saved value, so what another program has set since the restart stays.

use super::{Bridge, session::expect_done};
use crate::error::Error;
use lcdbridge_protocol::{DisplayNumber, Info, Options, Reply, Request, Settings, Sharing};
use std::time::Duration;

const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_secs(1);

/// What has happened to a display behind this program's back.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Loss {
    /// The bridge has restarted.
    Restart,
    /// The display has a new size or ROM, or has been examined.
    Screen,
}

impl Bridge {
    /// Finds the same bridge after a lost link, and if it has restarted, restores the settings,
    /// levels and glyphs that this program had set. What others have set since stays.
    ///
    /// The screen is restored too, unless the bridge is [shared](Self::shared) or the screen
    /// expires; [`needs_redraw`](Self::needs_redraw) then says so.
    ///
    /// It tries at growing intervals for `patience`, and then returns the last failure.
    pub fn reconnect(&mut self, patience: Duration) -> Result<(), Error> {
        let start = self.link.transport.now();
        let mut pause = FIRST_RETRY;
        loop {
            match self.together(Self::reopen) {
                // A bridge that refuses is back, whatever is wrong with its module.
                outcome @ (Ok(()) | Err(Error::Refused(_))) => return outcome,
                Err(error) => {
                    let left = patience.saturating_sub(self.link.transport.now() - start);
                    log::debug!("cannot reconnect yet: {error}");
                    if left.is_zero() {
                        return Err(error);
                    }
                    self.link.transport.sleep(pause.min(left));
                    pause = (pause * 2).min(LONGEST_RETRY);
                }
            }
        }
    }

    fn reopen(&mut self) -> Result<(), Error> {
        self.refused.clear();
        self.link.reopen(&self.serial)?;
        let (info, sharing) = self.say_hello(|serial| Error::NoSuchDevice(serial.into()))?;
        match sharing {
            Some(sharing) => self.catch_up_on_all(sharing),
            None => self.restore_on_old_firmware(&info),
        }
    }

    /// Takes in what the first display's hello has said, asks after the second if it matters, and
    /// restores what a restart or a new size took.
    pub(super) fn catch_up_on_all(&mut self, first: Sharing) -> Result<(), Error> {
        if self.first_session.replace(first.first_session) != Some(first.first_session) {
            self.keys_seen = self.keys_seen.map(|_| 0);
        }
        let before = DisplayNumber::BOTH.map(|display| self.displays[display].sharing);
        let outcome = self.catch_up(first);
        if matches!(&outcome, Err(error) if !matches!(error, Error::Refused(_))) {
            // The next hello tries again.
            self.displays.iter_mut().zip(before).for_each(|(known, before)| known.sharing = before);
        }
        outcome
    }

    /// Both displays get their settings back before either gets its screen, since those may make a
    /// wall, which empties the screens.
    fn catch_up(&mut self, first: Sharing) -> Result<(), Error> {
        let (mut losses, mut refusal) = (Vec::new(), Ok(()));
        let mut note = |outcome| match outcome {
            Err(Error::Refused(_)) if refusal.is_ok() => {
                refusal = outcome;
                Ok(())
            }
            Err(Error::Refused(_)) => Ok(()),
            outcome => outcome,
        };
        for display in DisplayNumber::BOTH {
            let matters =
                self.in_use().contains(&display) || !self.displays[display].own.is_empty();
            let now = match display {
                DisplayNumber::First => first,
                _ if matters => self.greet(display)?,
                _ => continue,
            };
            let Some(loss) = self.hear(display, now) else { continue };
            if loss == Loss::Restart {
                note(self.restore_own_settings(display))?;
            }
            losses.push((display, loss));
        }
        for (display, loss) in losses {
            note(match loss {
                Loss::Restart => self.restore_light_and_screen(display),
                Loss::Screen => self.restore_glyphs(display, false),
            })?;
        }
        refusal
    }

    /// Notes what the bridge says of a display, and returns what that has lost since it last did.
    fn hear(&mut self, display: DisplayNumber, now: Sharing) -> Option<Loss> {
        let known = &mut self.displays[display];
        let before = known.sharing.replace(now);
        known.names_cells |= now.needs_written;
        let loss = match before.filter(|before| before.first_session == now.first_session) {
            _ if !std::mem::replace(&mut known.is_known, true) => None,
            Some(before) => (before.redraws != now.redraws).then_some(Loss::Screen),
            None => Some(Loss::Restart),
        };
        self.is_redraw_due |= loss.is_some() && self.in_use().contains(&display);
        loss
    }

    fn restore_own_settings(&mut self, display: DisplayNumber) -> Result<(), Error> {
        if !self.displays[display].own.has_settings() {
            return Ok(());
        }
        let Reply::Saved(settings, entries) = self.send_and_wait(display, &Request::Saved)? else {
            return Err(Error::BadReply);
        };
        let options = Options::from_entries(entries);
        self.restore_settings(display, &settings, &options)?;
        // That may have made a wall.
        self.greet(display).map(drop)
    }

    fn restore_light_and_screen(&mut self, display: DisplayNumber) -> Result<(), Error> {
        if let Some((light, end)) = self.displays[display].own.light() {
            let left = end.saturating_sub(self.link.transport.now());
            if !left.is_zero() {
                self.ask_light_of(display, light, left)?;
            }
        }
        let is_untouched =
            self.may_restore_screen(display) && !self.status_of(display)?.screen_changed;
        self.restore_screen(display, is_untouched)
    }

    /// Before protocol 3 a restart shows only in that nothing has been changed since.
    fn restore_on_old_firmware(&mut self, info: &Info) -> Result<(), Error> {
        let display = DisplayNumber::First;
        self.is_redraw_due = true;
        let (are_settings_untouched, is_screen_untouched) = match self.is_up_to_date() {
            true => {
                self.status().map(|status| (!status.settings_changed, !status.screen_changed))?
            }
            false => (info.saved, true),
        };
        if are_settings_untouched {
            let options = self.options()?;
            self.restore_settings(display, &info.settings, &options)?;
        }
        self.restore_screen(display, is_screen_untouched && self.may_restore_screen(display))
    }

    fn restore_settings(
        &mut self,
        display: DisplayNumber,
        saved: &Settings,
        saved_options: &Options,
    ) -> Result<(), Error> {
        let known = &self.displays[display];
        let settings = known.own.settings_over(&known.settings, saved);
        if settings != known.settings {
            self.send_settings(display, &settings)?;
            self.note_settings(display, settings);
        }
        let options = self.options_of(display)?;
        let entries = self.displays[display].own.options_over(&options, saved_options);
        if entries.is_empty() || !self.is_up_to_date() {
            return Ok(());
        }
        expect_done(self.send_and_wait(display, &Request::SetOptions(&entries))?)
    }

    /// A shared screen has other programs' figures on it, and one that expires is due anew.
    fn may_restore_screen(&self, display: DisplayNumber) -> bool {
        !self.is_shared && !self.displays[display].has_expiry
    }

    /// Restores the whole screen if that is allowed and known, or else just the glyphs.
    fn restore_screen(&mut self, display: DisplayNumber, is_whole: bool) -> Result<(), Error> {
        let known = &self.displays[display];
        match known.mirror.stale_for(&known.settings.geometry).cloned() {
            Some(screen) if is_whole => {
                // Half of a wall does not tell whether the other half is whole.
                self.is_redraw_due &= self.in_use() != [display];
                self.draw_whole(display, screen)
            }
            _ => self.restore_glyphs(display, true),
        }
    }

    /// Defines this program's glyphs again. Unless it `overwrites`, a defined slot is left alone.
    fn restore_glyphs(&mut self, display: DisplayNumber, overwrites: bool) -> Result<(), Error> {
        let font = self.displays[display].settings.geometry.font();
        for (slot, glyph) in self.displays[display].own.glyphs() {
            let fits = slot.0 < font.slots() && glyph.rows().len() <= font.height().into();
            if fits && (overwrites || !self.fetch_screen(display)?.banks[0].is_reserved(slot)) {
                self.set_slot(display, slot, true, glyph.rows())?;
            }
        }
        Ok(())
    }
}
