//! A dashboard's use of the bridge's keys and backlight.
//!
//! The bridge keeps a dashboard's light apart from the user's, and gives a notice its key press.
//! Firmware before protocol 3 does neither, so there this does the best that a host can.

use crate::{
    live::{LONGEST_SILENCE, Live},
    output::note,
};
use anyhow::Result;
use lcdbridge::{Bridge, Error, Key, Light, Refusal, Screen};
use std::time::{Duration, Instant};

const KEY_POLL: Duration = Duration::from_millis(60);
/// How often a bridge that has no keys is asked whether it has got some.
const KEYLESS_POLL: Duration = Duration::from_secs(15);

#[derive(Default)]
pub struct Panel {
    has_keys: bool,
    /// When the bridge is next asked whether it has any.
    next_look: Option<Instant>,
    /// What the dashboard last asked for, and when.
    light: Light,
    asked: Option<Instant>,
    is_refused: bool,
    /// On old firmware, the user's light that the dashboard has replaced.
    users: Light,
}

fn is_due(last: Option<Instant>) -> bool {
    last.is_none_or(|last| last.elapsed() >= LONGEST_SILENCE)
}

impl Panel {
    /// The longest time that may pass between calls of [`Self::take_keys`].
    pub fn longest_pause(&self) -> Duration {
        if self.has_keys { KEY_POLL } else { LONGEST_SILENCE }
    }

    /// The presses for the dashboard since the last call.
    pub fn take_keys(&mut self, live: &mut Live) -> Result<Vec<Key>> {
        if !self.has_keys && !self.is_look_due() {
            return Ok(Vec::new());
        }
        let keys = live.attempt(|bridge| {
            self.look_for_keys(bridge)?;
            if self.has_keys { presses(bridge) } else { Ok(Vec::new()) }
        })?;
        Ok(keys.unwrap_or_default())
    }

    /// Asks for a light. What that leaves out stays the user's.
    ///
    /// Call it at least every [`LONGEST_SILENCE`], or the bridge takes the dashboard for dead.
    pub fn ask_for_light(&mut self, live: &mut Live, light: Light) -> Result<()> {
        if light == self.light && (light == Light::default() || !is_due(self.asked)) {
            return Ok(());
        }
        let keeps_running = live.keeps_running();
        let sent = live.attempt(|bridge| {
            let outcome = match bridge.shares_exactly() {
                true if keeps_running => bridge.ask_light(light, Screen::STALE_AFTER),
                true => bridge.leave_light(light),
                false => self.replace_users_light(bridge, light),
            };
            let is_refused = matches!(outcome, Err(Error::Refused(Refusal::TooManyLights { .. })));
            let was_refused = std::mem::replace(&mut self.is_refused, is_refused);
            match outcome {
                Err(error) if is_refused && !was_refused => note(error),
                Err(error) if !is_refused => return Err(error),
                _ => {}
            }
            Ok(())
        })?;
        if sent.is_some() {
            (self.light, self.asked) = (light, Some(Instant::now()));
        }
        Ok(())
    }

    fn is_look_due(&self) -> bool {
        self.next_look.is_none_or(|next| next <= Instant::now())
    }

    fn look_for_keys(&mut self, bridge: &mut Bridge) -> Result<(), Error> {
        if !self.is_look_due() {
            return Ok(());
        }
        self.next_look = Some(Instant::now() + LONGEST_SILENCE);
        if bridge.is_up_to_date() {
            let status = bridge.status()?;
            self.has_keys = status.has_keys;
            if bridge.shares_exactly() && !self.has_keys {
                self.next_look = Some(Instant::now() + KEYLESS_POLL);
            }
            // After a restart the light is as it was saved.
            if !bridge.shares_exactly() && !status.settings_changed {
                (self.light, self.users) = Default::default();
            }
        }
        Ok(())
    }

    fn replace_users_light(&mut self, bridge: &mut Bridge, light: Light) -> Result<(), Error> {
        if light.level != self.light.level {
            let users = *self.users.level.get_or_insert(bridge.settings().levels.backlight);
            bridge.set_backlight(light.level.unwrap_or(users))?;
        }
        if light.color != self.light.color && bridge.is_up_to_date() {
            let users = match self.users.color {
                Some(color) => color,
                None => *self.users.color.insert(bridge.options()?.color),
            };
            bridge.set_color(light.color.unwrap_or(users))?;
        }
        Ok(())
    }
}

fn presses(bridge: &mut Bridge) -> Result<Vec<Key>, Error> {
    let mut keys = bridge.keys()?;
    if !bridge.shares_exactly() && !keys.is_empty() && bridge.status()?.notice {
        bridge.dismiss()?;
        keys.remove(0);
    }
    Ok(keys)
}
