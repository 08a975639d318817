//! A backpack: an expander, and its tracks to the module.

use super::{
    Module, Pins,
    expander::{Expander, Part},
};
use crate::Spec;
use lcdbridge_protocol::{Mapping, Polarity, Via};
use std::time::Duration;

/// The signal on each of the expander's pins, from P0 or GPA0 on.
const COMMON: &str = "RS RW E1 light DB4 DB5 DB6 DB7";
const MJKDZ: &str = "DB4 DB5 DB6 DB7 E1 RW RS light";
const LCDXIO: &str = "DB4 DB5 DB6 DB7 RS RW E1 light";
const DUAL: &str = "RS E2 E1 light DB4 DB5 DB6 DB7";
const ADAFRUIT_292: &str = "- RS E1 DB4 DB5 DB6 DB7 light";
const RGB_PLATE: &str = "select right down up left - red green blue DB7 DB6 DB5 DB4 E1 RW RS";

/// The expander's pin for each signal, as a mask. It is 0 for one that has no track.
struct Tracks {
    rs: u16,
    rw: u16,
    enable: [u16; 2],
    data: [u16; 4],
    /// Red, green and blue, which are all one on most backpacks.
    lights: [u16; 3],
}

pub struct Backpack {
    expander: Expander,
    tracks: Tracks,
    address: u8,
    is_lit_when_high: bool,
    enable_floats_high: bool,
    is_addressed: bool,
    /// The plate's keys that are down, by their pins.
    pub keys: u16,
}

impl Backpack {
    /// The backpack that a module has, if any, at power-on.
    pub fn of(spec: &Spec) -> Option<Self> {
        let (part, pins) = match (spec.via, spec.mapping()) {
            (Via::Pcf8574, Mapping::Mjkdz) => (Part::Pcf8574, MJKDZ),
            (Via::Pcf8574, Mapping::Lcdxio) => (Part::Pcf8574, LCDXIO),
            (Via::Pcf8574, Mapping::Dual) => (Part::Pcf8574, DUAL),
            (Via::Pcf8574, _) => (Part::Pcf8574, COMMON),
            (Via::Mcp23008, _) => (Part::Mcp23008, ADAFRUIT_292),
            (Via::RgbPlate, _) => (Part::Mcp23017, RGB_PLATE),
            _ => return None,
        };
        let pin = |signal: &str| {
            pins.split(' ').position(|name| name == signal).map_or(0, |number| 1 << number)
        };
        let tracks = Tracks {
            rs: pin("RS"),
            rw: pin("RW"),
            enable: ["E1", "E2"].map(pin),
            data: ["DB4", "DB5", "DB6", "DB7"].map(pin),
            lights: ["red", "green", "blue"].map(|colour| pin(colour) | pin("light")),
        };
        Some(Self {
            expander: Expander::after_power_on(part),
            tracks,
            address: spec.address(),
            is_lit_when_high: spec.polarity() == Polarity::High,
            enable_floats_high: spec.enable_floats_high,
            is_addressed: false,
            keys: 0,
        })
    }

    /// What the module's pins get. RS and R/W have its pull-ups; E has none, and floats.
    pub fn module_pins(&self) -> Pins {
        let outputs = self.expander.outputs();
        let high = outputs.driven & outputs.levels | outputs.pulled_up;
        let pulled = |pin: u16| pin & (high | !outputs.driven) != 0;
        let lines = |pins: u16| {
            (4..)
                .zip(self.tracks.data)
                .fold(0, |lines, (line, pin)| lines | u8::from(pins & pin != 0) << line)
        };
        Pins {
            rs: pulled(self.tracks.rs),
            rw: pulled(self.tracks.rw),
            enable: self.tracks.enable.map(|pin| pin & (high | self.floating_high()) != 0),
            driven: lines(outputs.driven),
            data: lines(outputs.driven & outputs.levels),
            pulled_up: lines(outputs.pulled_up),
        }
    }

    /// The E lines that nothing drives, and that have drifted high.
    fn floating_high(&self) -> u16 {
        let enables = self.tracks.enable[0] | self.tracks.enable[1];
        if self.enable_floats_high { enables & !self.expander.outputs().driven } else { 0 }
    }

    /// Whether each of red, green and blue is lit.
    pub fn lights(&self) -> [bool; 3] {
        let outputs = self.expander.outputs();
        let (high, low) =
            (outputs.driven & outputs.levels | outputs.pulled_up, outputs.driven & !outputs.levels);
        self.tracks.lights.map(|pin| pin & if self.is_lit_when_high { high } else { low } != 0)
    }

    /// The levels at the expander's pins, given those of the data lines.
    fn levels(&self, data: u8, has_module: bool) -> u16 {
        let (outputs, tracks) = (self.expander.outputs(), &self.tracks);
        let by_module = if has_module { tracks.rs | tracks.rw } else { 0 };
        // A light that is on when high has a transistor's base on its pin, and one that is on when low its LED.
        let (base, led) = if self.is_lit_when_high {
            (tracks.lights[0], 0)
        } else {
            (0, tracks.lights.iter().fold(0, |all, pin| all | pin))
        };
        let undriven =
            (outputs.pulled_up | by_module | led | self.floating_high()) & !(base | self.keys);
        let levels = outputs.driven & outputs.levels | !outputs.driven & undriven;
        (4..).zip(tracks.data).fold(levels, |levels, (line, pin)| {
            if data >> line & 1 == 1 { levels | pin } else { levels & !pin }
        })
    }

    pub fn rated_khz(&self) -> u32 {
        self.expander.rated_khz()
    }

    /// Takes an address byte, unless it `is_missed`. Returns whether it is acknowledged.
    pub fn start(&mut self, byte: u8, is_missed: bool) -> bool {
        self.is_addressed = byte >> 1 == self.address && !is_missed;
        if byte & 1 == 0 {
            self.expander.start_write();
        }
        self.is_addressed
    }

    pub fn stop(&mut self) {
        self.is_addressed = false;
    }
}

impl Module {
    /// Takes a data byte, unless it `is_missed`. Returns whether it is acknowledged.
    pub(super) fn write_to_backpack(&mut self, now: Duration, byte: u8, is_missed: bool) -> bool {
        let Some(backpack) = &mut self.backpack else { return false };
        let is_refused = self.spec.refuses_bad_pointers && backpack.expander.is_bad_pointer(byte);
        backpack.is_addressed &= !is_missed && !is_refused;
        if !backpack.is_addressed {
            return false;
        }
        backpack.expander.write(byte);
        let pins = backpack.module_pins();
        self.apply_pins(now, pins);
        true
    }

    pub(super) fn read_from_backpack(&mut self, now: Duration) -> u8 {
        let (data, has_module) = (self.sample_lines(now), self.wires.connected() != 0);
        let backpack = self.backpack.as_mut().filter(|backpack| backpack.is_addressed);
        backpack.map_or(0xFF, |backpack| {
            let levels = backpack.levels(data, has_module);
            backpack.expander.read(levels)
        })
    }

    /// Gives the backpack its power. A PCF8574's pins come up high, and E with them.
    pub(super) fn power_backpack(&mut self, now: Duration) {
        self.backpack = Backpack::of(&self.spec);
        let Some(pins) = self.backpack.as_ref().map(Backpack::module_pins) else { return };
        self.pins = pins;
        (self.inputs.rs, self.inputs.rw) = self.wires.control(&pins);
        self.enabled = [0, 1].map(|chip| self.wires.enable(&pins, chip));
        self.chips.iter_mut().for_each(|chip| chip.latched = self.spec.first_read << 4);
        self.follow_data(now);
    }
}
