//! A real bridge, at the far end of a port that the user has chosen.

use crate::{
    catalogue::size_name,
    display::{Display, Picture},
    named,
    simulated::spec,
    to_json,
};
use lcdbridge::{
    Bridge, Error, Health, Level, Light, Refusal, Screen, StartupScreen, Transport, Via,
};
use lcdbridge_guide::{
    doctor,
    names::{ROMS, VIAS, name_of},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The bridge that the page is connected to, if there is one.
#[derive(Default)]
pub struct Board(Option<Display>);

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Command {
    Open,
    /// `way` is how the user says that the module is wired.
    Examine {
        way: String,
    },
    Size {
        size: String,
    },
    Rom {
        rom: String,
    },
    Light {
        percent: u8,
    },
    Save,
    Draw,
    Bootloader,
    Close,
}

/// Why a command failed, in words that suit a page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Trouble {
    message: String,
    /// Whether the port is of no more use.
    is_final: bool,
}

impl From<String> for Trouble {
    fn from(message: String) -> Self {
        Self { message, is_final: false }
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        let message = match error {
            Error::TextPort(_) => {
                "That is the bridge's text port. A bridge has two ports, which may have the same \
                 name. Connect again, and choose the other one."
            }
            Error::NotABridge(_) => {
                "That port does not answer as a bridge. Choose another, or put the firmware on the \
                 board as step 1 says."
            }
            Error::LinkLost(_) => {
                "The board was unplugged, or it restarted. Plug it in, and connect again."
            }
            Error::Timeout => {
                "The board has stopped answering. Unplug it, plug it in, and connect again."
            }
            Error::BadReply => {
                "The board's answer was not understood. Put this page's firmware on it, as step 1 \
                 says."
            }
            Error::OldFirmware(feature) => {
                return format!("The firmware is too old for {feature}. Update it as step 1 says.")
                    .into();
            }
            other => return format!("The board refused: {other}.").into(),
        };
        Self { message: message.into(), is_final: true }
    }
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
        if let Command::Open = command {
            self.0 = Some(Display::new(Bridge::over(port())?));
        }
        let message = "The page lost its link to the board. Connect again.".into();
        let display = self.0.as_mut().ok_or(Trouble { message, is_final: true })?;
        let bridge = &mut display.bridge;
        match command {
            Command::Open => {}
            Command::Examine { way } => return Ok(examine(bridge, named(VIAS, &way)?)?),
            Command::Size { size } => {
                let mut settings = bridge.info()?.settings;
                settings.geometry = spec(&size)?.settings().geometry;
                bridge.configure(settings)?;
            }
            Command::Rom { rom } => {
                let mut settings = bridge.info()?.settings;
                settings.rom = named(ROMS, &rom)?;
                bridge.configure(settings)?;
            }
            Command::Light { percent } => bridge.set_backlight(Level::from_percent(percent))?,
            Command::Save => bridge.save(StartupScreen::Keep)?,
            Command::Draw => {
                let picture = picture(bridge.screen());
                return match display.show(&picture) {
                    // The bridge keeps the screen for a module that is faulty, as the doctor says.
                    Ok(_) | Err(Error::Refused(Refusal::Module { .. })) => Ok(Value::Null),
                    Err(error) => Err(error.into()),
                };
            }
            Command::Bootloader | Command::Close => {
                let outcome = match command {
                    Command::Bootloader => bridge.enter_bootloader(),
                    _ => display.ask_light(Light::default()),
                };
                self.0 = None;
                return Ok(outcome.map(|()| Value::Null)?);
            }
        }
        Ok(status(bridge)?)
    }
}

fn status(bridge: &mut Bridge) -> Result<Value, Error> {
    let info = bridge.info()?;
    let geometry = &info.settings.geometry;
    // An address map of the user's own has no name, and is simulated by a module of its size.
    let names = [size_name(geometry), format!("{}x{}", geometry.columns(), geometry.rows())];
    Ok(json!({
        "board": &info.board[..],
        "serial": &info.serial[..],
        "name": info.settings.name.as_str(),
        "firmware": &info.firmware[..],
        "isOld": info.protocol < lcdbridge_protocol::VERSION,
        "size": names.iter().find(|name| spec(name).is_ok()),
        "rom": name_of(ROMS, info.settings.rom),
        "backlight": info.settings.levels.backlight.percent(),
        "isSaved": info.saved,
    }))
}

fn examine(bridge: &mut Bridge, way: Via) -> Result<Value, Error> {
    // The menu may never have been touched, so it counts only if the bridge has found nothing.
    let is_missing = bridge.info()?.health.first() == Some(&Health::Missing);
    let expects_backpack = is_missing && way != Via::Pins && bridge.is_up_to_date();
    let diagnosis = doctor::examine(bridge, expects_backpack)?;
    let faults = diagnosis.faults().iter();
    let faults = faults.map(|fault| json!({ "cause": fault.cause(), "cure": fault.cure() }));
    Ok(json!({
        "warning": diagnosis.warning(),
        "faults": faults.collect::<Value>(),
        "measurements": diagnosis.measurements(),
    }))
}
