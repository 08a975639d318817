//! A dashboard's use of the bridge's keys and backlight.

use crate::live::{LONGEST_SILENCE, Live};
use anyhow::Result;
use lcdbridge::{Bridge, Color, Error, Key, Level};
use std::time::{Duration, Instant};

const KEY_POLL: Duration = Duration::from_millis(60);

/// The bridge's keys and backlight.
#[derive(Default)]
pub struct Panel {
    has_keys: bool,
    /// When the bridge was last asked whether it has any.
    asked: Option<Instant>,
    /// What the dashboard has set, and what the user had before that.
    level: Option<Level>,
    color: Option<Color>,
    users_level: Option<Level>,
    users_color: Option<Color>,
}

impl Panel {
    /// The longest time that may pass between calls of [`Self::take_keys`].
    pub fn longest_pause(&self) -> Duration {
        if self.has_keys { KEY_POLL } else { LONGEST_SILENCE }
    }

    /// The presses for the dashboard since the last call.
    pub fn take_keys(&mut self, live: &mut Live) -> Result<Vec<Key>> {
        live.attempt(|bridge| self.look_for_keys(bridge))?;
        let keys = if self.has_keys { live.attempt(Self::presses)? } else { None };
        Ok(keys.unwrap_or_default())
    }

    /// Asks for a level and a colour. `None` leaves that one to the user.
    pub fn ask_for_light(
        &mut self,
        live: &mut Live,
        level: Option<Level>,
        color: Option<Color>,
    ) -> Result<()> {
        if (level, color) != (self.level, self.color) {
            live.attempt(|bridge| self.set_light(bridge, level, color))?;
        }
        Ok(())
    }

    fn look_for_keys(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        if bridge.is_up_to_date()
            && self.asked.is_none_or(|asked| asked.elapsed() >= LONGEST_SILENCE)
        {
            let status = bridge.status()?;
            (self.has_keys, self.asked) = (status.has_keys, Some(Instant::now()));
            // After a restart the light is as it was saved.
            if !status.settings_changed {
                (self.level, self.color, self.users_level, self.users_color) = Default::default();
            }
        }
        Ok(())
    }

    /// The presses for the dashboard. One that comes while a notice shows only dismisses it.
    fn presses(bridge: &mut Bridge) -> Result<Vec<Key>, Error> {
        let mut keys = bridge.keys()?;
        if !keys.is_empty() && bridge.status()?.notice {
            bridge.dismiss()?;
            keys.remove(0);
        }
        Ok(keys)
    }

    fn set_light(
        &mut self,
        bridge: &mut Bridge,
        level: Option<Level>,
        color: Option<Color>,
    ) -> Result<(), Error> {
        if level != self.level {
            let users = *self.users_level.get_or_insert(bridge.settings().levels.backlight);
            bridge.set_backlight(level.unwrap_or(users))?;
        }
        if color != self.color && bridge.is_up_to_date() {
            let users = match self.users_color {
                Some(color) => color,
                None => *self.users_color.insert(bridge.options()?.color),
            };
            bridge.set_color(color.unwrap_or(users))?;
        }
        (self.level, self.color) = (level, color);
        Ok(())
    }
}
