//! A module's side of the I²C bus, whether it has a backpack or I²C built in.
//!
//! The bus is modelled byte by byte. Each call gives the time of the byte's acknowledge.

use super::{Module, Rule, built_in::Taken, violation::Report};
use crate::Fault;
use lcdbridge_protocol::Via;
use std::time::Duration;

/// The state of the bus that is the same for every kind of module.
#[derive(Default)]
pub struct I2c {
    pub is_unplugged: bool,
    /// After this many bytes, one is not acknowledged.
    pub bytes_until_nack: Option<u8>,
    /// Clocks for which the module will still hold SDA low.
    pub stuck_clocks: u8,
    /// When the latest byte came, which is as near as the model knows the time of a stop.
    last_byte: Duration,
    /// The spec's sensor is another device on the bus, which acknowledges everything.
    is_sensor_addressed: bool,
    bytes_to_sensor: usize,
}

impl Module {
    /// Whether the module is on I²C, and so on none of the driver's parallel pins.
    pub fn has_backpack(&self) -> bool {
        self.spec.via != Via::Pins
    }

    fn is_on_bus(&self) -> bool {
        let is_absent = self.built_in.is_some() && self.spec.faults.contains(&Fault::NoModule);
        self.has_backpack() && !self.i2c.is_unplugged && !is_absent
    }

    /// What the module does to SDA and to SCL: pulls it up, holds it low, or with `None` nothing.
    pub fn i2c_lines(&self) -> [Option<bool>; 2] {
        if !self.is_on_bus() {
            return [None; 2];
        }
        let has = |fault| self.spec.faults.contains(&fault);
        let is_hung = self.built_in.as_ref().is_some_and(|built_in| built_in.is_hung);
        let held = [has(Fault::SdaLow) || self.i2c.stuck_clocks > 0 || is_hung, has(Fault::SclLow)];
        held.map(
            |is_held| if is_held { Some(false) } else { (!has(Fault::NoPullUps)).then_some(true) },
        )
    }

    /// Takes a clock that the driver gives by hand.
    pub fn i2c_clock(&mut self) {
        self.i2c.stuck_clocks = self.i2c.stuck_clocks.saturating_sub(1);
    }

    /// Notes that the driver has driven SDA or SCL high.
    pub fn i2c_driven_high(&mut self, now: Duration) {
        if self.i2c_lines() != [None; 2] {
            Report { list: &mut self.violations, at: now, chip: 0 }.add(Rule::I2cDrivenHigh);
        }
    }

    /// Takes a start and an address byte, clocked with this period. Returns whether it is acknowledged.
    pub fn i2c_start(&mut self, now: Duration, byte: u8, period: Duration) -> bool {
        if !self.is_on_bus() {
            return false;
        }
        let is_missed = self.misses_byte(now);
        let report = &mut Report { list: &mut self.violations, at: now, chip: 0 };
        let rated_khz = self.backpack.as_ref().map_or(400, |backpack| backpack.rated_khz());
        let shortest = Duration::from_millis(1) / rated_khz;
        report.require(Rule::I2cClock, now.checked_sub(period), shortest);
        self.i2c.is_sensor_addressed =
            self.spec.sensor.is_some_and(|(address, _)| byte >> 1 == address);
        let is_addressed = match (&mut self.backpack, &mut self.built_in) {
            (Some(backpack), _) => backpack.start(byte, is_missed),
            (_, Some(built_in)) if is_missed => built_in.deselect(),
            (_, Some(built_in)) => built_in.start(byte, report),
            _ => false,
        };
        if is_addressed && self.built_in.is_some() {
            self.activity.first_edge.get_or_insert(now.saturating_sub(10 * period));
        }
        is_addressed || self.i2c.is_sensor_addressed
    }

    /// Takes a data byte. Returns whether it is acknowledged.
    pub fn i2c_write(&mut self, now: Duration, byte: u8) -> bool {
        if self.i2c.is_sensor_addressed {
            self.i2c.bytes_to_sensor += 1;
            return true;
        }
        let is_missed = self.misses_byte(now);
        let Some(built_in) = &mut self.built_in else {
            return self.write_to_backpack(now, byte, is_missed);
        };
        if is_missed {
            return built_in.deselect();
        }
        let report = &mut Report { list: &mut self.violations, at: now, chip: 0 };
        let taken = built_in.write(byte, &mut self.chips[0].registers, report);
        if taken == Taken::CarriedOut {
            self.activity.writes += 1;
            self.activity.last_end = Some(built_in.busy_until);
        }
        self.i2c.last_byte = now;
        self.look(now);
        taken != Taken::Refused
    }

    /// Gives a data byte. A backpack's pins are sampled at `now`, before its first clock.
    pub fn i2c_read(&mut self, now: Duration) -> u8 {
        match self.spec.sensor.filter(|_| self.i2c.is_sensor_addressed) {
            Some((_, byte)) => byte,
            None if self.built_in.as_ref().is_some_and(|built_in| built_in.is_hung) => 0,
            None => self.read_from_backpack(now),
        }
    }

    /// Takes a stop.
    pub fn i2c_stop(&mut self) {
        self.i2c.is_sensor_addressed = false;
        self.backpack.iter_mut().for_each(|backpack| backpack.stop());
        if let Some(built_in) = &mut self.built_in {
            built_in.stop();
            self.look(self.i2c.last_byte.max(self.last_upset.unwrap_or_default()));
        }
    }

    /// The bytes that have been written to the spec's sensor.
    pub fn bytes_to_sensor(&self) -> usize {
        self.i2c.bytes_to_sensor
    }

    /// The brightness of red, green and blue, from 0 to 1, if the module has the light's switch.
    ///
    /// An SN3193 passes 1 if it gives more than 10 mA.
    pub fn light(&self) -> Option<[f32; 3]> {
        let light = match (&self.backpack, &self.built_in) {
            (Some(backpack), _) => backpack.lights().map(|is_lit| u8::from(is_lit).into()),
            // With no chip, a Grove's light is always on, and an ST7032's is on the board's pin.
            (_, built_in) => (built_in.as_ref()?.light())
                .or((self.spec.via == Via::Aip31068).then_some([1.0; 3]))?,
        };
        Some(if self.is_on_bus() { light } else { [0.0; 3] })
    }

    /// Whether each of red, green and blue is lit: at more than half of the brightest.
    pub fn backpack_lights(&self) -> Option<[bool; 3]> {
        let (light, brightest) = self.light().zip(self.backpack_duty())?;
        Some(light.map(|channel| channel > brightest / 2.0))
    }

    /// The backlight's duty, if the module has the light's switch. A backpack's is 0 or 1.
    pub fn backpack_duty(&self) -> Option<f32> {
        self.light().map(|light| light.into_iter().fold(0.0, f32::max).min(1.0))
    }

    /// The voltage that an ST7032 gives its glass.
    pub fn glass_volts(&self) -> Option<f32> {
        self.built_in.as_ref()?.glass_volts()
    }

    /// Counts a byte, and returns whether it is the one that is not to be acknowledged.
    fn misses_byte(&mut self, now: Duration) -> bool {
        let is_missed = self.i2c.bytes_until_nack == Some(0);
        self.i2c.bytes_until_nack = self.i2c.bytes_until_nack.and_then(|left| left.checked_sub(1));
        if is_missed {
            self.last_upset = Some(now);
        }
        is_missed
    }

    /// Gives a backpack, or a controller with I²C built in, its power.
    pub(super) fn power_i2c(&mut self, now: Duration) {
        (self.i2c.bytes_until_nack, self.i2c.stuck_clocks) = (None, 0);
        self.built_in = super::BuiltIn::of(&self.spec, now);
        self.power_backpack(now);
    }
}
