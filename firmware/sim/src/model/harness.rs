//! The wires from a board to its one or two modules.
//!
//! Two modules on the pins share every line but their E lines, so each sees what the other puts on
//! the data lines. Two on I²C both hear every byte, and either can hold a line low.

use super::{Module, Pins};
use crate::Spec;
use lcdbridge_protocol::DisplayNumber;
use std::time::Duration;

/// The modules that a [`Spec`] describes, as a board's pins meet them.
pub struct Harness {
    first: Module,
    second: Option<Box<Module>>,
}

impl Module {
    /// The data lines that a controller is driving, and their levels.
    fn driven_lines(&self) -> (u8, u8) {
        let chips = self.chips.iter().zip(self.enabled);
        let read = chips.filter(|&(_, is_enabled)| is_enabled && self.inputs.rw);
        read.map(|(chip, _)| chip.output()).fold((0, 0), |all, (lines, levels)| {
            let lines = lines & self.wires.connected();
            (all.0 | lines, all.1 | lines & levels)
        })
    }

    /// Sets the driver's pins, beside a module that may be driving the data lines too.
    fn set_shared_pins(&mut self, now: Duration, pins: Pins, other: &Self) {
        let (lines, levels) = other.driven_lines();
        let data = pins.data & pins.driven | levels & !pins.driven;
        self.set_pins(now, Pins { driven: pins.driven | lines, data, ..pins });
    }
}

impl Harness {
    /// Modules that get their power at time zero.
    pub fn new(spec: &Spec) -> Self {
        Self {
            first: Module::new(spec),
            second: spec.second().map(|spec| Module::new(spec).into()),
        }
    }

    /// The first display's module, which also has the keys.
    pub fn first(&self) -> &Module {
        &self.first
    }

    /// The same, to change.
    pub fn first_mut(&mut self) -> &mut Module {
        &mut self.first
    }

    /// A display's module, if it has one.
    pub fn module(&mut self, display: DisplayNumber) -> Option<&mut Module> {
        match display {
            DisplayNumber::First => Some(&mut self.first),
            DisplayNumber::Second => self.second.as_deref_mut(),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Module> {
        std::iter::once(&self.first).chain(self.second.as_deref())
    }

    fn all_mut(&mut self) -> impl Iterator<Item = &mut Module> {
        std::iter::once(&mut self.first).chain(self.second.as_deref_mut())
    }

    /// Sets the driver's pins, with E3 and E4 beside them.
    pub fn set_pins(&mut self, now: Duration, pins: Pins, second_enable: [bool; 2]) {
        let (first, for_second) = (&mut self.first, Pins { enable: second_enable, ..pins });
        match self.second.as_deref_mut() {
            None => first.set_pins(now, pins),
            Some(second) if second.has_backpack() => first.set_pins(now, pins),
            Some(second) => {
                first.set_shared_pins(now, pins, second);
                let before = second.driven_lines();
                second.set_shared_pins(now, for_second, first);
                if second.driven_lines() != before {
                    first.set_shared_pins(now, pins, second);
                }
            }
        }
    }

    /// The levels of the data lines at the driver's pins.
    pub fn sample(&mut self, now: Duration) -> u8 {
        let is_wired = |module: &Module| module.pulls_pins_up();
        match self.second.as_deref_mut().filter(|second| is_wired(second)) {
            None => self.first.sample(now),
            Some(second) if is_wired(&self.first) => self.first.sample(now) & second.sample(now),
            Some(second) => second.sample(now),
        }
    }

    /// Whether any module's pull-ups reach the driver's RS, R/W and data pins.
    pub fn pulls_pins_up(&self) -> bool {
        self.all().any(Module::pulls_pins_up)
    }

    /// What the modules do to SDA and to SCL: pull it up, hold it low, or with `None` nothing.
    pub fn i2c_lines(&self) -> [Option<bool>; 2] {
        [0, 1].map(|line| self.all().filter_map(|module| module.i2c_lines()[line]).min())
    }

    /// Takes a clock that the driver gives by hand.
    pub fn i2c_clock(&mut self) {
        self.all_mut().for_each(Module::i2c_clock);
    }

    /// Notes that the driver has driven SDA or SCL high.
    pub fn i2c_driven_high(&mut self, now: Duration) {
        self.all_mut().for_each(|module| module.i2c_driven_high(now));
    }

    /// Takes a start and an address byte, clocked with this period. Returns whether it is acknowledged.
    pub fn i2c_start(&mut self, now: Duration, byte: u8, period: Duration) -> bool {
        self.all_mut().fold(false, |any, module| module.i2c_start(now, byte, period) | any)
    }

    /// Takes a data byte. Returns whether it is acknowledged.
    pub fn i2c_write(&mut self, now: Duration, byte: u8) -> bool {
        self.all_mut().fold(false, |any, module| module.i2c_write(now, byte) | any)
    }

    /// Gives a data byte.
    pub fn i2c_read(&mut self, now: Duration) -> u8 {
        self.all_mut().fold(0xFF, |byte, module| byte & module.i2c_read(now))
    }

    /// Takes a stop.
    pub fn i2c_stop(&mut self) {
        self.all_mut().for_each(Module::i2c_stop);
    }
}
