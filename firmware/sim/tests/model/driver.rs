//! A slow, careful hand on the pins.

use lcdbridge_sim::model::{Module, Pins, Rule};
use std::time::Duration;

pub struct Driver {
    pub module: Module,
    pub now: Duration,
    pub pins: Pins,
    pub four_bit: bool,
}

impl Driver {
    /// A module at the moment of power-on, with all eight data lines wired.
    pub fn cold(spec: &str) -> Self {
        let module = Module::new(&format!("{spec},bus=8").parse().unwrap());
        Self { module, now: Duration::ZERO, pins: Pins::default(), four_bit: false }
    }

    /// A module whose internal reset is over, and that has taken `instructions`.
    pub fn after(spec: &str, instructions: &[u8]) -> Self {
        let mut driver = Self::cold(spec);
        driver.wait(50_000_000);
        driver.send(instructions);
        driver
    }

    pub fn wait(&mut self, nanos: u64) -> &mut Self {
        self.now += Duration::from_nanos(nanos);
        self
    }

    pub fn set(&mut self, change: impl FnOnce(&mut Pins)) -> &mut Self {
        change(&mut self.pins);
        self.module.set_pins(self.now, self.pins);
        self
    }

    pub fn enable(&mut self, high: bool) -> &mut Self {
        self.set(|pins| pins.enable[0] = high)
    }

    /// One pulse on E1 that takes 1.5 µs and ends 500 ns after the fall. `None` reads.
    pub fn pulse(&mut self, rs: bool, data: Option<u8>) -> u8 {
        let driven = if data.is_some() { 0xFF } else { 0 };
        self.set(|pins| {
            *pins = Pins { rs, rw: data.is_none(), driven, data: data.unwrap_or(0), ..*pins }
        });
        self.wait(500).enable(true).wait(500);
        let levels = self.module.sample(self.now);
        self.enable(false).wait(500);
        levels
    }

    pub fn transfer(&mut self, rs: bool, data: Option<u8>) -> u8 {
        let first = self.pulse(rs, data);
        if self.four_bit {
            first & 0xF0 | self.pulse(rs, data.map(|byte| byte << 4)) >> 4
        } else {
            first
        }
    }

    pub fn send(&mut self, instructions: &[u8]) {
        for &byte in instructions {
            self.transfer(false, Some(byte));
            self.wait(5_000_000);
        }
    }

    pub fn write(&mut self, data: &[u8]) {
        for &byte in data {
            self.transfer(true, Some(byte));
            self.wait(100_000);
        }
    }

    pub fn read(&mut self) -> u8 {
        let byte = self.transfer(true, None);
        self.wait(100_000);
        byte
    }

    pub fn status(&mut self) -> u8 {
        self.transfer(false, None)
    }

    /// The rows as they read to the eye, with `_` for a cursor on a blank cell.
    pub fn text(&self) -> Vec<String> {
        let look = |cell: &lcdbridge_sim::Cell| match cell.pattern().iter().any(|&dots| dots != 0) {
            true => char::from(cell.code),
            false if cell.underlined => '_',
            false => ' ',
        };
        let glass = self.module.glass();
        glass.rows().map(|row| row.iter().map(look).collect::<String>().trim_end().into()).collect()
    }

    pub fn broken_rules(&self) -> Vec<Rule> {
        self.module.violations().iter().map(|violation| violation.rule).collect()
    }
}
