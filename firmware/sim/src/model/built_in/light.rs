//! The chips that drive the backlight beside an AiP31068.
//!
//! Each takes a register's number and then its value. The PCA9633 follows NXP's datasheet. The
//! SGM31323 and the SN3193 follow Linux's drivers for their twins, the KTD2026 and the IS31FL3193.
//! All that is known of DFRobot's chip is the three registers that its library writes.

use crate::{
    model::violation::{Report, Rule},
    spec::built_in::LightPart,
};
use std::time::Duration;

/// The address at which every PCA9633 answers, until bit 0 of its register 0 is cleared.
const ALL_CALL: u8 = 0x70;

pub struct Light {
    part: LightPart,
    /// Whether the module has one colour of LED, on the output that is blue on the others.
    is_mono: bool,
    registers: [u8; 0x30],
    /// The registers as the outputs follow them.
    shown: [u8; 0x30],
    /// The first byte of this transfer, once it has come.
    pointer: Option<u8>,
    woke_at: Option<Duration>,
}

impl Light {
    pub fn after_reset(part: LightPart, is_mono: bool) -> Self {
        let mut registers = [0; 0x30];
        match part {
            LightPart::Pca9632 | LightPart::Pca9633 => (registers[0], registers[6]) = (0x11, 0xFF),
            LightPart::Sgm31323 => registers[6..9].fill(0x4F),
            LightPart::Sn3193 => (registers[0], registers[0x1D]) = (0x01, 0x07),
            LightPart::Dfrobot => {}
        }
        Self { part, is_mono, registers, shown: registers, pointer: None, woke_at: None }
    }

    fn is_pca(&self) -> bool {
        matches!(self.part, LightPart::Pca9632 | LightPart::Pca9633)
    }

    /// Takes a start, and returns whether the address is the chip's.
    pub fn start(&mut self, address: u8) -> bool {
        self.pointer = None;
        let own = match self.part {
            LightPart::Pca9632 => 0x62,
            LightPart::Pca9633 => 0x60,
            LightPart::Sgm31323 => 0x30,
            LightPart::Sn3193 => 0x6B,
            LightPart::Dfrobot => 0x2D,
        };
        address == own || address == ALL_CALL && self.is_pca() && self.registers[0] & 1 == 1
    }

    /// Takes a byte, and returns whether it is acknowledged.
    pub fn write(&mut self, byte: u8, report: &mut Report<'_>) -> bool {
        let Some(pointer) = self.pointer else {
            self.pointer = Some(byte);
            return !self.is_pca() || byte & 0x1F <= 0x0C;
        };
        let register = usize::from(if self.is_pca() { pointer & 0x0F } else { pointer });
        match (self.part, register) {
            (LightPart::Pca9632 | LightPart::Pca9633, _) => {
                if register == 0 && self.registers[0] & !byte & 0x10 != 0 {
                    self.woke_at = Some(report.at);
                } else if (2..8).contains(&register) {
                    report.require(Rule::LightWakeUp, self.woke_at, Duration::from_micros(500));
                }
                self.pointer =
                    Some(if pointer < 0x80 { pointer } else { 0x80 | ((register + 1) % 13) as u8 });
            }
            // The chip is reset before it can acknowledge.
            (LightPart::Sgm31323, 0) if byte & 7 == 7 => return !self.reset(),
            (LightPart::Sn3193, 0x2F) => return self.reset(),
            (LightPart::Sgm31323, 0..=9)
            | (LightPart::Sn3193, 0..=0x1D)
            | (LightPart::Dfrobot, 1..=3) => {}
            _ => {
                report.add(Rule::NoSuchAddress);
                return true;
            }
        }
        self.registers[register] = byte;
        match (self.part, register) {
            (LightPart::Pca9632 | LightPart::Pca9633, _) | (LightPart::Sn3193, 4..=6 | 0x1D) => {}
            (LightPart::Sn3193, 0..=3) => self.shown[register] = byte,
            _ => self.shown = self.registers,
        }
        true
    }

    /// A PCA9633's outputs change at the stop.
    pub fn stop(&mut self) {
        if self.is_pca() {
            self.shown = self.registers;
        }
    }

    fn reset(&mut self) -> bool {
        *self = Self::after_reset(self.part, self.is_mono);
        true
    }

    /// Red, green and blue. An SN3193 is at 1 with the 10 mA that DFRobot gives its LEDs.
    pub fn brightness(&self) -> [f32; 3] {
        let at = &self.shown;
        let share = |register: usize| f32::from(at[register]) / 255.0;
        let channel = |colour: usize| match self.part {
            LightPart::Pca9632 | LightPart::Pca9633 => match at[8] >> (2 * (2 - colour)) & 3 {
                _ if at[0] & 0x10 != 0 => 0.0,
                0 => 0.0,
                1 => 1.0,
                2 => share(4 - colour),
                _ => share(4 - colour) * share(6),
            },
            // Its lowest level is not dark. Blinking counts as off.
            LightPart::Sgm31323 if at[4] >> (2 * colour) & 3 == 1 => {
                (f32::from(at[6 + colour].min(0xBF)) + 1.0) / 192.0
            }
            LightPart::Sn3193 if at[0] & 0x21 == 0x20 && at[0x1D] >> (2 - colour) & 1 == 1 => {
                let milliamps = [42.0, 10.0, 5.0, 30.0, 17.5][usize::from(at[3] >> 2 & 7).min(4)];
                share(6 - colour) * milliamps / 10.0
            }
            LightPart::Sgm31323 | LightPart::Sn3193 => 0.0,
            LightPart::Dfrobot => share(1 + colour),
        };
        if self.is_mono { [channel(2); 3] } else { [0, 1, 2].map(channel) }
    }
}
