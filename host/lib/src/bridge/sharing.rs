//! Calls for programs that keep running beside others.

use super::{Bridge, millis};
use crate::{
    compose::{Presented, compose},
    error::Error,
    screen::Screen,
};
use lcdbridge_protocol::{DisplayNumber, Light, Request};
use std::time::Duration;

const PROGRAMS_LIGHT: &str = "a program's own light";

impl Bridge {
    /// Whether the firmware keeps [a program's light](Self::ask_light) apart from the user's, gives
    /// key presses to notices, and knows exactly who wrote each cell.
    pub fn shares_exactly(&self) -> bool {
        self.displays[DisplayNumber::First].sharing.is_some()
    }

    /// Whether this program should present its screen again, because the bridge has restarted, got
    /// a new size or ROM, or been examined since it last did.
    ///
    /// It also brings [`settings`](Self::settings) and [`screen`](Self::screen) up to date.
    pub fn needs_redraw(&mut self) -> Result<bool, Error> {
        self.in_session(|bridge| {
            Ok(match bridge.protocol {
                _ if bridge.is_redraw_due => true,
                ..2 => true,
                2 => !bridge.status()?.screen_changed,
                // With the port kept there has been no hello, which would have told of a restart.
                _ if !bridge.is_shared => bridge.info().map(|_| bridge.is_redraw_due)?,
                _ => false,
            })
        })
    }

    /// Waits until no other program has the port, and asks the bridge nothing.
    ///
    /// Call it within [`together`](Self::together), to make a screen only when it can be shown at once.
    pub fn wait_for_turn(&mut self) -> Result<(), Error> {
        self.together(|bridge| bridge.link.acquire())
    }

    /// How a screen would come out if it were presented now. Nothing is drawn.
    ///
    /// Letters that got a stand-in may get a slot later, when another program has freed one.
    pub fn preview(&mut self, screen: &Screen) -> Result<Presented, Error> {
        self.in_session(|bridge| {
            let mut presented = Presented::of(screen);
            for (display, part) in bridge.parts_of(screen)? {
                let old = bridge.fetch_screen(display)?;
                presented.join(compose(&part, &old, old.clone())?.1);
            }
            Ok(presented)
        })
    }

    /// Whether a clock or a dashboard was drawing on any of a screen's cells when this program took
    /// the port. If so, it will soon draw over them again.
    pub fn overlaps_running_program(&self, screen: &Screen) -> bool {
        self.parts_of(screen).unwrap_or_default().iter().any(|(display, part)| {
            let sharing = self.displays[*display].sharing;
            sharing.is_some_and(|sharing| !(sharing.ticking & part.written()).is_empty())
        })
    }

    /// Lays a light over the user's for `time`, in place of what this program asked for before.
    ///
    /// Ask again in time to keep it, and ask for `Light::default()` to end it. So it also ends if
    /// this program dies. It is never saved, and does not wake a light that has timed out.
    pub fn ask_light(&mut self, light: Light, time: Duration) -> Result<(), Error> {
        self.on_each(|bridge, display| bridge.ask_light_of(display, light, time))
    }

    /// Sets a light that outlasts this program, until the user sets another. It is never saved.
    pub fn leave_light(&mut self, light: Light) -> Result<(), Error> {
        self.on_each(|bridge, display| {
            bridge.send_light(display, light, 0)?;
            bridge.displays[display].own.note_light(Light::default(), Duration::ZERO);
            Ok(())
        })
    }

    /// Fetches what running programs ask of the backlight. That shows in place of the user's light.
    pub fn asked_light(&mut self) -> Result<Light, Error> {
        self.info()?;
        Ok(self.displays[self.lead()].sharing.map(|sharing| sharing.light).unwrap_or_default())
    }

    pub(super) fn ask_light_of(
        &mut self,
        display: DisplayNumber,
        light: Light,
        time: Duration,
    ) -> Result<(), Error> {
        self.send_light(display, light, millis(time))?;
        let end = self.link.transport.now().saturating_add(time);
        self.displays[display].own.note_light(light, end);
        Ok(())
    }

    fn send_light(
        &mut self,
        display: DisplayNumber,
        light: Light,
        millis: u32,
    ) -> Result<(), Error> {
        self.shares_exactly().then_some(()).ok_or(Error::OldFirmware(PROGRAMS_LIGHT))?;
        self.command(display, &Request::AskLight { program: self.program, light, millis })
    }
}
