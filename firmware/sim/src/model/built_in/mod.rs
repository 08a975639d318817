//! A controller that speaks I²C itself: an AiP31068, from the JHD1804 module's sheet, or an ST7032i.
//!
//! After its address comes a control byte, with Co in bit 7 and RS in bit 6. With Co set, one byte
//! follows and then another control byte. Without, every byte up to the stop has that RS.
//!
//! The sheets give a busy controller no way to hold the bus or to refuse a byte, so one that comes
//! early is acknowledged and lost. Neither chip can be read, and a read holds SDA low until the
//! power is cut, as an AiP31068 has been seen to do.

mod light;
mod st7032;

use super::{
    registers::Registers,
    violation::{Report, Rule},
};
use crate::{Spec, spec::built_in::Supply};
use lcdbridge_protocol::Via;
use light::Light;
use st7032::Extension;
use std::time::Duration;

/// What the next byte on the bus is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    NotAddressed,
    Control,
    /// An instruction or data, and whether another control byte follows it.
    Byte {
        is_data: bool,
        is_single: bool,
    },
    ForLight,
}

pub struct BuiltIn {
    address: u8,
    khz: u32,
    phase: Phase,
    powered_at: Duration,
    pub busy_until: Duration,
    /// Whether a read has made it hold SDA low.
    pub is_hung: bool,
    /// What an ST7032 has beyond the HD44780's instructions.
    extension: Option<Extension>,
    light: Option<Light>,
    /// Whether the glass needs more than the supply, which nothing raises.
    lacks_voltage: bool,
}

/// What became of a byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taken {
    Refused,
    Acknowledged,
    /// It was an instruction or data, and was carried out.
    CarriedOut,
}

impl BuiltIn {
    /// The controller that a spec has, if any, when it gets its power.
    pub fn of(spec: &Spec, now: Duration) -> Option<Self> {
        let parts = &spec.built_in;
        spec.via.is_built_in().then(|| Self {
            address: spec.address(),
            khz: spec.khz,
            phase: Phase::NotAddressed,
            powered_at: now,
            busy_until: now,
            is_hung: false,
            extension: (spec.via == Via::St7032).then(|| Extension::after_reset(parts.supply())),
            light: parts.light.map(|part| Light::after_reset(part, parts.is_mono())),
            lacks_voltage: parts.is_old_grove() && parts.supply() == Supply::Volts3_3,
        })
    }

    /// Takes an address byte, and returns whether it is acknowledged.
    pub fn start(&mut self, byte: u8, report: &mut Report<'_>) -> bool {
        let (address, is_read) = (byte >> 1, byte & 1 == 1);
        let is_for_light = self.light.as_mut().is_some_and(|light| light.start(address));
        self.phase = match address == self.address {
            true => Phase::Control,
            false if is_for_light => Phase::ForLight,
            false => return self.deselect(),
        };
        if is_read {
            report.add(Rule::I2cRead);
            (self.is_hung, self.phase) = (true, Phase::NotAddressed);
        }
        true
    }

    /// Leaves the rest of a transfer unheard, as after a byte that it missed. Gives `false`.
    pub fn deselect(&mut self) -> bool {
        self.phase = Phase::NotAddressed;
        false
    }

    pub fn write(&mut self, byte: u8, registers: &mut Registers, report: &mut Report<'_>) -> Taken {
        match self.phase {
            Phase::NotAddressed => return Taken::Refused,
            Phase::ForLight => {
                if !self.light.as_mut().is_some_and(|light| light.write(byte, report)) {
                    self.deselect();
                    return Taken::Refused;
                }
            }
            Phase::Control => {
                if byte & 0x3F != 0 {
                    report.add(Rule::ForbiddenBits);
                }
                self.phase = Phase::Byte { is_data: byte & 0x40 != 0, is_single: byte & 0x80 != 0 };
            }
            Phase::Byte { is_data, is_single } => {
                if is_single {
                    self.phase = Phase::Control;
                }
                if self.is_ready(report) {
                    self.carry_out(is_data, byte, registers, report);
                    return Taken::CarriedOut;
                }
            }
        }
        Taken::Acknowledged
    }

    pub fn stop(&mut self) {
        self.deselect();
        self.light.iter_mut().for_each(Light::stop);
    }

    fn is_ready(&self, report: &mut Report<'_>) -> bool {
        // The longest of the makers' figures for an AiP31068; the ST7032's page 28.
        let power_on = Duration::from_millis(if self.extension.is_some() { 40 } else { 50 });
        report.require(Rule::PowerOnWait, Some(self.powered_at), power_on);
        if report.at < self.busy_until {
            report.add(Rule::Busy);
        }
        report.at >= self.busy_until.max(self.powered_at + power_on)
    }

    fn carry_out(
        &mut self,
        is_data: bool,
        byte: u8,
        registers: &mut Registers,
        report: &mut Report<'_>,
    ) {
        let is_long = !is_data && self.execute(byte, registers, report);
        if is_data && !self.extension.as_ref().is_some_and(Extension::points_at_icons) {
            if !registers.counter_is_valid() {
                report.add(Rule::NoSuchAddress);
            }
            registers.write(byte);
        }
        // Each sheet gives its times at one frequency of the oscillator.
        let (nanos, at_khz): (u64, u64) = match (self.extension.is_some(), is_long, is_data) {
            (true, true, _) => (1_080_000, 380),
            (true, false, _) => (26_300, 380),
            (false, true, _) => (1_530_000, 270),
            (false, false, true) => (43_000, 270),
            (false, false, false) => (39_000, 270),
        };
        self.busy_until =
            report.at + Duration::from_nanos((nanos * at_khz).div_ceil(self.khz.into()));
    }

    /// Runs an instruction, and returns whether it is one of the two long ones.
    pub fn execute(
        &mut self,
        code: u8,
        registers: &mut Registers,
        report: &mut Report<'_>,
    ) -> bool {
        let is_lit = registers.is_display_on();
        if self.extension.as_mut().is_some_and(|each| each.takes(code, is_lit, report)) {
            return false;
        }
        // There is no bus width to change, and neither sheet fixes the lines after the start.
        if code >> 5 == 1 {
            registers.set_function(code & 0x08 != 0, code & 0x04 != 0);
            return false;
        }
        registers.execute(code)
    }

    /// The voltage across an ST7032's glass.
    pub fn glass_volts(&self) -> Option<f32> {
        self.extension.as_ref().map(Extension::volts)
    }

    /// Whether the glass gets too little voltage to show anything.
    pub fn is_blank(&self) -> bool {
        // Such glass is made for 4.5 V, and 3.3 V leaves it blank.
        self.lacks_voltage || self.glass_volts().is_some_and(|volts| volts < 3.5)
    }

    /// The brightness of red, green and blue, from 0 to 1, if a chip drives the light.
    pub fn light(&self) -> Option<[f32; 3]> {
        self.light.as_ref().map(Light::brightness)
    }
}
