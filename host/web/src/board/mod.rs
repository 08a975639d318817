//! A real bridge, at the far end of a port that the user has chosen.

mod reports;
mod trouble;

use crate::{
    display::{Display, Picture},
    named,
    simulated::spec,
    to_json,
    wiring::Choices,
};
use lcdbridge::{
    Bridge, DisplayNumber, Error, Level, Light, Refusal, Screen, StartupScreen, Transport,
};
use lcdbridge_guide::{
    displays::{GlassSize, set_module},
    names::{KEY_INPUTS, ROMS},
};
use serde::Deserialize;
use serde_json::Value;
use trouble::Trouble;

/// The bridge that the page is connected to, if there is one.
#[derive(Default)]
pub struct Board(Option<Display>);

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Command {
    Open,
    Draw,
    Examine {
        choices: Choices,
    },
    Bootloader,
    Close,
    /// It is answered with the bridge's status.
    Change {
        change: Change,
    },
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Change {
    Size {
        size: String,
    },
    Rom {
        rom: String,
    },
    Light {
        percent: u8,
    },
    Contrast {
        percent: u8,
    },
    Keys {
        keys: String,
    },
    /// Display 1 or 2, or with 0 the first or the whole of a wall.
    Display {
        number: u8,
    },
    Save,
}

impl Board {
    /// Carries out a command, and answers. Both are JSON.
    ///
    /// `port` gives the port to open, and `picture` draws what the page shows on a blank screen.
    pub fn command<T: Transport + 'static>(
        &mut self,
        command: &str,
        port: impl FnOnce() -> T,
        picture: impl FnOnce(Screen) -> Picture,
    ) -> String {
        let outcome = serde_json::from_str(command)
            .map_err(|error| Trouble::from(error.to_string()))
            .and_then(|command| self.carry_out(command, port, picture));
        if outcome.as_ref().is_err_and(|trouble| trouble.is_final) {
            self.0 = None;
        }
        to_json(&outcome)
    }

    fn carry_out<T: Transport + 'static>(
        &mut self,
        command: Command,
        port: impl FnOnce() -> T,
        picture: impl FnOnce(Screen) -> Picture,
    ) -> Result<Value, Trouble> {
        match command {
            Command::Open => {
                let display = self.0.insert(Display::new(Bridge::over(port())?));
                return Ok(reports::status(&mut display.bridge)?);
            }
            Command::Change { change } => {
                let display = self.display()?;
                change.apply(display)?;
                return Ok(reports::status(&mut display.bridge)?);
            }
            Command::Examine { choices } => {
                return Ok(reports::findings(&mut self.display()?.bridge, &choices.plan()?)?);
            }
            Command::Draw => {
                let display = self.display()?;
                match display.show(&picture(display.bridge.screen())) {
                    // The bridge keeps the screen for a module that is faulty, as the doctor says.
                    Ok(_) | Err(Error::Refused(Refusal::Module { .. })) => {}
                    Err(error) => return Err(error.into()),
                }
            }
            Command::Bootloader => self.take()?.bridge.enter_bootloader()?,
            Command::Close => self.take()?.ask_light(Light::default())?,
        }
        Ok(Value::Null)
    }

    fn display(&mut self) -> Result<&mut Display, Trouble> {
        self.0.as_mut().ok_or_else(Trouble::no_bridge)
    }

    fn take(&mut self) -> Result<Display, Trouble> {
        self.0.take().ok_or_else(Trouble::no_bridge)
    }
}

impl Change {
    fn apply(self, display: &mut Display) -> Result<(), Trouble> {
        let bridge = &mut display.bridge;
        match self {
            Self::Size { size } => {
                let spec = spec(&size)?;
                let size = GlassSize { geometry: spec.settings().geometry, wall: spec.wall() };
                set_module(bridge, Some(&size), None)?;
            }
            Self::Rom { rom } => set_module(bridge, None, Some(named(ROMS, &rom)?))?,
            Self::Light { percent } => bridge.set_backlight(Level::from_percent(percent))?,
            Self::Contrast { percent } => bridge.set_contrast(Level::from_percent(percent))?,
            Self::Keys { keys } => {
                let keys = named(KEY_INPUTS, &keys)?;
                reports::on_first(bridge, |first| {
                    let mut options = first.options()?;
                    options.keys = keys;
                    first.set_options(&options)
                })?;
            }
            Self::Display { number } => {
                display.ask_light(Light::default())?;
                let index = usize::from(number).checked_sub(1);
                let chosen = index.and_then(|index| DisplayNumber::BOTH.get(index).copied());
                display.bridge.choose_display(chosen)?;
            }
            Self::Save => bridge.save(StartupScreen::Keep)?,
        }
        Ok(())
    }
}
