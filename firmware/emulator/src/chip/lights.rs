//! TCC0 as a PWM source, and the DAC. Both are modelled by their mean output.

use super::Access;
use crate::{Problem, board::Pin, failure::Outcome};

const ENABLE: u32 = 1 << 1;
const NORMAL_PWM: u32 = 2;
/// DAC.CTRLB: the output on the pin, with the 3.3 V supply as the reference.
const TO_PIN_FROM_SUPPLY: u32 = 0x41;

/// TCC0's outputs on port A: the pin, its function (4 is E, 5 is F), and the output's number.
#[rustfmt::skip]
const TCC0_OUTPUTS: [(usize, u8, usize); 18] = [
    (4, 4, 0), (5, 4, 1), (8, 4, 0), (9, 4, 1), (10, 5, 2), (11, 5, 3), (12, 5, 6), (13, 5, 7), (14, 5, 4),
    (15, 5, 5), (16, 5, 6), (17, 5, 7), (18, 5, 2), (19, 5, 3), (20, 5, 6), (21, 5, 7), (22, 5, 4), (23, 5, 5),
];

#[derive(Default)]
pub struct Lights {
    /// Whether the next write to a compare buffer is lost.
    pub loses_write: bool,
    timer_control: u32,
    wave: u32,
    period: u32,
    compare: [u32; 4],
    dac_control: [u32; 2],
    dac_data: u32,
}

impl Lights {
    pub fn duty(&self, pin: Pin, function: u8) -> f32 {
        let is_running = self.timer_control & ENABLE != 0 && self.wave == NORMAL_PWM;
        let output = TCC0_OUTPUTS
            .iter()
            .find(|&&(number, of, _)| (0, number, of) == (pin.group, pin.number, function));
        output.filter(|_| is_running).map_or(0.0, |&(_, _, output)| {
            (self.compare[output % 4] as f32 / (self.period + 1) as f32).min(1.0)
        })
    }

    pub fn volts(&self, pin: Pin, function: u8) -> Option<f32> {
        let is_driven = (pin.group, pin.number, function) == (0, 2, 1)
            && self.dac_control == [ENABLE, TO_PIN_FROM_SUPPLY];
        is_driven.then_some(3.3 * self.dac_data as f32 / 1023.0)
    }

    pub fn read_timer(&self, access: Access) -> Outcome<u32> {
        // SYNCBUSY.
        (access == (0x08, 4)).then_some(0).ok_or(Problem::Unmodelled)
    }

    pub fn write_timer(&mut self, access: Access, value: u32) -> Outcome {
        match access {
            (0x00, 4) if value & !ENABLE == 0 => self.timer_control = value,
            (0x3C, 4) => self.wave = value,
            (0x40, 4) => self.period = value & 0xFF_FFFF,
            (0x70..=0x7C, 4) if std::mem::take(&mut self.loses_write) => {}
            (at @ 0x70..=0x7C, 4) => self.compare[(at as usize - 0x70) / 4] = value & 0xFF_FFFF,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }

    pub fn read_dac(&self, access: Access) -> Outcome<u32> {
        // STATUS.
        (access == (0x07, 1)).then_some(0).ok_or(Problem::Unmodelled)
    }

    pub fn write_dac(&mut self, access: Access, value: u32) -> Outcome {
        match access {
            (at @ (0 | 1), 1) => self.dac_control[at as usize] = value,
            (0x08, 2) => self.dac_data = value & 0x3FF,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }
}
