//! The module on the page: the firmware's core, running against the model.

use crate::display::{Display, Picture};
use lcdbridge::{
    Bridge, Error, Level, Presented, Screen, Slot,
    sim::{Cable, Rig, Spec},
};
use lcdbridge_sim::picture::Palette;
use serde::{Deserialize, Serialize};

/// A module as the user has chosen it.
#[derive(PartialEq, Eq, Deserialize)]
pub struct Module {
    size: String,
    rom: String,
}

impl Module {
    pub fn spec(&self) -> Result<Spec, String> {
        let displays = self.size.split('+').map(|size| format!("{size},rom={}", self.rom));
        spec(&displays.collect::<Vec<_>>().join("+"))
    }
}

pub fn spec(text: &str) -> Result<Spec, String> {
    text.parse::<Spec>().map_err(|error| error.to_string())
}

/// What the model shows, which need not be what was sent.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Glass {
    /// The dot rows of each cell of each row.
    dots: Vec<Vec<Vec<u8>>>,
    /// The same for the cells that show a slot.
    in_slots: Vec<Vec<u8>>,
    /// The rows as characters, for a screen reader.
    text: Vec<String>,
    /// The colours of the bare glass, of a clear dot and of a dark one.
    colours: [[u8; 3]; 3],
}

pub struct Simulated {
    module: Module,
    cable: Cable,
    display: Display,
}

impl Simulated {
    pub fn new(module: Module) -> Result<Self, String> {
        let cable = Cable::simulate(&module.spec()?);
        let bridge = Bridge::over(cable.clone()).map_err(|error| error.to_string())?;
        Ok(Self { module, cable, display: Display::new(bridge) })
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    pub fn screen(&self) -> Screen {
        self.display.bridge.screen()
    }

    pub fn show(
        &mut self,
        picture: &Picture,
        backlight: Level,
    ) -> Result<(Glass, Presented), Error> {
        if self.display.bridge.settings().levels.backlight != backlight {
            self.display.bridge.set_backlight(backlight)?;
        }
        let presented = self.display.show(picture)?;
        let text = self.display.bridge.read()?.text;
        let mut rig = self.cable.rig();
        let glass = rig.glass();
        let palette = Palette::of_glass(&glass, rig.backlight());
        let colours = [None, Some(false), Some(true)].map(|dot| palette.rgb(dot));
        let font = self.screen().font();
        let in_slots =
            glass.rows().flatten().filter(|cell| Slot::shown_by(cell.code, font).is_some());
        let in_slots = in_slots.map(|cell| cell.dots(false)).collect();
        Ok((Glass { dots: glass.dots(), in_slots, text, colours }, presented))
    }
}
