//! The options of a module with I²C built in: its light chip, its LEDs and its supply.

use super::{Fault, Spec, SpecError};
use lcdbridge_protocol::{Booster, BusWidth, LightKind, Options, Rom, Via};

/// Where both controllers answer. Only a module at this address has a light chip.
pub const ADDRESS: u8 = 0x3E;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LightPart {
    /// On Grove's RGB module up to v4, whose glass needs 5 V.
    Pca9632,
    Pca9633,
    Sgm31323,
    Sn3193,
    Dfrobot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Volts3_3,
    Volts5,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parts {
    pub light: Option<LightPart>,
    is_mono: Option<bool>,
    supply: Option<Supply>,
}

impl Parts {
    pub fn is_old_grove(&self) -> bool {
        self.light == Some(LightPart::Pca9632)
    }

    pub fn is_mono(&self) -> bool {
        self.is_mono.unwrap_or(self.light == Some(LightPart::Sn3193))
    }

    pub fn has_colors(&self) -> bool {
        self.light.is_some() && !self.is_mono()
    }

    pub fn supply(&self) -> Supply {
        self.supply.unwrap_or(if self.is_old_grove() { Supply::Volts5 } else { Supply::Volts3_3 })
    }

    /// Takes `light`, `leds` or `volts`. The error lists the choices.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), &'static str> {
        match (key, value) {
            ("light", "none") => self.light = None,
            ("light", "pca9632") => self.light = Some(LightPart::Pca9632),
            ("light", "pca9633") => self.light = Some(LightPart::Pca9633),
            ("light", "sgm31323") => self.light = Some(LightPart::Sgm31323),
            ("light", "sn3193") => self.light = Some(LightPart::Sn3193),
            ("light", "dfrobot") => self.light = Some(LightPart::Dfrobot),
            ("light", _) => return Err("none, pca9632, pca9633, sgm31323, sn3193 or dfrobot"),
            ("leds", "rgb" | "mono") => self.is_mono = Some(value == "mono"),
            ("leds", _) => return Err("rgb or mono"),
            (_, "3.3") => self.supply = Some(Supply::Volts3_3),
            (_, "5") => self.supply = Some(Supply::Volts5),
            _ => return Err("3.3 or 5"),
        }
        Ok(())
    }
}

impl Spec {
    /// Chooses a controller with I²C built in, and the defaults that go with it.
    pub(super) fn choose_built_in(&mut self, via: Via) {
        self.via = via;
        if via == Via::St7032 {
            (self.rom, self.khz) = (Rom::St7032, 540);
        } else if self.address() == ADDRESS {
            self.built_in.light = Some(LightPart::Pca9633);
        }
    }

    /// Adds what a bridge cannot find out about such a module.
    pub(super) fn add_built_in_options(&self, options: &mut Options) {
        let parts = &self.built_in;
        if self.via == Via::St7032 && parts.supply() == Supply::Volts5 {
            options.booster = Booster::Off;
        }
        options.light_kind = match (parts.light == Some(LightPart::Sn3193), parts.is_mono()) {
            (true, false) => LightKind::Rgb,
            (false, true) => LightKind::Mono,
            _ => LightKind::Auto,
        };
    }

    pub(super) fn check_built_in(&self) -> Result<(), SpecError> {
        let is_on_bus = |fault: &Fault| {
            matches!(fault, Fault::NoModule | Fault::SdaLow | Fault::SclLow | Fault::NoPullUps)
        };
        let has_room_for_light = self.via == Via::Aip31068 && self.address() == ADDRESS;
        let mistake = match self.via.is_built_in() {
            false if self.built_in == Parts::default() => return Ok(()),
            false => "light, leds and volts are for a module with I²C built in; add via=aip31068",
            _ if self.built_in.light.is_some() && !has_room_for_light => {
                "only an aip31068 at 0x3E has a light chip; leave out light"
            }
            _ if self.panel.chips() == 2 => {
                "a module with I²C built in has one controller, for up to 80 cells; use 16x2"
            }
            _ if self.bus == BusWidth::Eight || self.rw_grounded || self.is_oled => {
                "a module with I²C built in has no parallel bus; leave out bus, rw and chip"
            }
            _ if self.mapping.is_some() || self.polarity.is_some() => {
                "mapping and polarity are a backpack's; leave them out"
            }
            _ if self.via == Via::St7032 && self.has_tall_cells() => {
                "an ST7032 has no 5x10 font; use font=5x8"
            }
            _ if !self.faults.iter().all(is_on_bus) => {
                "with I²C built in, the faults are no-module, sda-low, scl-low and no-pull-ups"
            }
            _ => return Ok(()),
        };
        Err(SpecError(mistake.into()))
    }
}
