//! The levels in force: the user's, under the text port's, under the time-out and a notice.
//!
//! What the text port sets is kept apart from the settings, so that it is never saved.

use crate::time::Countdown;
use lcdbridge_protocol::{Color, Level, Levels};

#[derive(Default)]
pub struct Light {
    /// What the text port has set in place of the user's values.
    pub backlight: Option<Level>,
    pub contrast: Option<Level>,
    pub color: Option<Color>,
    /// The level that the text port's "backlight on" returns to.
    last_lit: Option<Level>,
    /// The minutes of that command.
    until_off: Countdown,
    idle_millis: u32,
}

impl Light {
    /// The user's levels, with the text port's in their place.
    pub fn levels(&self, user: Levels) -> Levels {
        Levels {
            backlight: self.backlight.unwrap_or(user.backlight),
            contrast: self.contrast.unwrap_or(user.contrast),
        }
    }

    /// Takes the levels that a host sends with other settings. One that it only repeats is no choice.
    pub fn merge(&mut self, user: Levels, sent: Levels) -> Levels {
        let merge = |own: Level, text: &mut Option<Level>, sent: Level| {
            if *text == Some(sent) {
                return own;
            }
            *text = None;
            sent
        };
        Levels {
            backlight: merge(user.backlight, &mut self.backlight, sent.backlight),
            contrast: merge(user.contrast, &mut self.contrast, sent.contrast),
        }
    }

    /// Obeys the text port's "backlight on" for some minutes, or for good with 0; `None` is "off".
    pub fn switch(&mut self, user: Levels, minutes: Option<u8>) {
        self.last_lit =
            Some(self.levels(user).backlight).filter(|&level| level > Level(0)).or(self.last_lit);
        self.backlight = Some(minutes.map_or(Level(0), |_| self.last_lit.unwrap_or(Level(255))));
        self.until_off = Countdown::new(u32::from(minutes.unwrap_or(0)) * 60_000);
    }

    /// Drops the text port's backlight level and its timer, since the user has chosen another.
    pub fn forget_text_backlight(&mut self) {
        (self.backlight, self.until_off) = Default::default();
    }

    /// Starts the time-out afresh.
    #[inline]
    pub fn wake(&mut self) {
        self.idle_millis = 0;
    }

    pub fn has_timed_out(&self, timeout_s: u32) -> bool {
        timeout_s > 0 && self.idle_millis >= timeout_s.saturating_mul(1000)
    }

    pub fn pass(&mut self, millis: u32, user: Levels) {
        self.idle_millis = self.idle_millis.saturating_add(millis);
        if self.until_off.pass(millis) {
            self.switch(user, None);
        }
    }
}
