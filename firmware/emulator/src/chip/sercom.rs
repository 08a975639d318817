//! A SERCOM as an I²C master, from chapter 28 of the datasheet.

use super::Access;
use crate::{
    Problem,
    failure::Outcome,
    time::{self, Ticks},
};
use lcdbridge_sim::model::Harness;

/// In CTRLA.
const SOFTWARE_RESET: u32 = 1 << 0;
const ENABLE: u32 = 1 << 1;
const MASTER: u32 = 5 << 2;
const SDA_HOLD: u32 = 3 << 20;
/// In CTRLB.
const STOP: u32 = 3 << 16;
const NACK: u32 = 1 << 18;
/// In INTFLAG.
const MASTER_ON_BUS: u32 = 1 << 0;
const SLAVE_ON_BUS: u32 = 1 << 1;
/// In STATUS.
const LOST_ARBITRATION: u32 = 1 << 1;
const NOT_ACKNOWLEDGED: u32 = 1 << 2;
/// A write takes this long to reach the SERCOM's own clock domain.
const SYNCHRONISING: Ticks = 6;

/// The pins of port A that can be a SERCOM's pad 0, with the function and the SERCOM. Pad 1 is next.
pub const PADS: [(usize, u8, usize); 5] =
    [(8, 2, 0), (8, 3, 2), (16, 2, 1), (16, 3, 3), (22, 2, 3)];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum BusState {
    #[default]
    Unknown,
    Idle,
    Owner,
    Busy,
}

/// What the SERCOM is connected to at the moment of an access.
pub struct Outside<'a> {
    pub now: Ticks,
    pub harness: &'a mut Harness,
    /// Whether SDA and SCL reach its pads, and are high.
    pub lines: [bool; 2],
    /// The time that SCL takes to rise.
    pub rise: Ticks,
}

#[derive(Default)]
pub struct Sercom {
    control: u32,
    baud: u32,
    state: BusState,
    synchronised_at: Ticks,
    /// When the byte or the stop that is on the wire ends. `flags` and `status` show from then on.
    done_at: Ticks,
    flags: u32,
    status: u32,
    data: u8,
}

impl Sercom {
    pub fn read(&self, access: Access, now: Ticks) -> Outcome<u32> {
        let is_done = now >= self.done_at;
        Ok(match access {
            (0x00, 4) => self.control,
            (0x18, 1) => {
                if is_done {
                    self.flags
                } else {
                    0
                }
            }
            (0x1A, 2) if is_done => self.status | (self.state as u32) << 4,
            (0x1A, 2) => (BusState::Owner as u32) << 4,
            (0x1C, 4) => {
                if now < self.synchronised_at {
                    0b111
                } else {
                    0
                }
            }
            (0x28, 1) if is_done && self.flags == SLAVE_ON_BUS => self.data.into(),
            (0x28, 1) => return Err(Problem::I2c("DATA read before a byte has come")),
            _ => return Err(Problem::Unmodelled),
        })
    }

    pub fn write(&mut self, access: Access, value: u32, outside: Outside<'_>) -> Outcome {
        let Outside { now, harness, lines, rise } = outside;
        if now < self.synchronised_at {
            return Err(Problem::I2c("a write while the last is being synchronised"));
        }
        let is_enabled = self.control & ENABLE != 0;
        let flags = if now >= self.done_at { self.flags } else { 0 };
        let (high, low) = (self.baud & 0xFF, self.baud >> 8 & 0xFF);
        let period = Ticks::from(10 + high + if low == 0 { high } else { low }) + rise;
        let after = |clocks: Ticks| time::duration(now + clocks * period);
        match access {
            (0x00, 4) if value == SOFTWARE_RESET => *self = Self::default(),
            (0x00, 4) if value & !(ENABLE | SDA_HOLD) == MASTER && !is_enabled => {
                self.control = value
            }
            (0x0C, 4) if !is_enabled && value >> 16 == 0 => {
                self.baud = value;
                return Ok(());
            }
            _ if !is_enabled => return Err(Problem::I2c("the SERCOM is not enabled")),
            (0x1A, 2) if value == 1 << 4 && self.state == BusState::Unknown => {
                self.state = BusState::Idle
            }
            (0x24, 4) if self.state == BusState::Unknown => {
                return Err(Problem::I2c("a start while the bus state is unknown"));
            }
            (0x24, 4) if now < self.done_at || flags == SLAVE_ON_BUS => {
                return Err(Problem::I2c("a start in the middle of a byte"));
            }
            (0x28, 1) if flags != MASTER_ON_BUS || self.status != 0 => {
                return Err(Problem::I2c("DATA written with no device waiting for it"));
            }
            (0x04, 4) if value & STOP == STOP && flags == 0 => {
                return Err(Problem::I2c("a command while neither MB nor SB is set"));
            }
            (0x04, 4) if value == STOP && flags == SLAVE_ON_BUS => {
                return Err(Problem::I2c("a stop after acknowledging a byte"));
            }
            // With a line low, the SERCOM waits for the bus with no flag at all.
            (0x04 | 0x24, 4) | (0x28, 1)
                if !lines[1] || !lines[0] && self.state != BusState::Owner =>
            {
                (self.flags, self.status) = (0, 0);
                if self.state != BusState::Owner {
                    self.state = BusState::Busy;
                }
            }
            (0x04 | 0x24, 4) | (0x28, 1) if !lines[0] => {
                (self.flags, self.status, self.state) =
                    (MASTER_ON_BUS, LOST_ARBITRATION, BusState::Busy);
            }
            (0x24, 4) if value <= 0xFF => {
                let is_acknowledged =
                    harness.i2c_start(after(10), value as u8, time::duration(period));
                self.end_byte(now + 10 * period, is_acknowledged);
                if is_acknowledged && value & 1 == 1 {
                    (self.data, self.flags, self.done_at) =
                        (harness.i2c_read(after(10)), SLAVE_ON_BUS, now + 18 * period);
                }
            }
            (0x28, 1) => self.end_byte(now + 9 * period, harness.i2c_write(after(9), value as u8)),
            (0x04, 4) if value & !NACK == STOP => {
                harness.i2c_stop();
                self.done_at = now + period * if flags == SLAVE_ON_BUS { 2 } else { 1 };
                (self.flags, self.state) = (0, BusState::Idle);
            }
            _ => return Err(Problem::Unmodelled),
        }
        self.synchronised_at = now + SYNCHRONISING;
        Ok(())
    }

    /// Keeps a write that is being synchronised on its way for ever, as when the SERCOM's clock stops.
    pub fn stall(&mut self, now: Ticks) {
        if now < self.synchronised_at {
            self.synchronised_at = Ticks::MAX;
        }
    }

    fn end_byte(&mut self, at: Ticks, is_acknowledged: bool) {
        (self.done_at, self.flags, self.state) = (at, MASTER_ON_BUS, BusState::Owner);
        self.status = if is_acknowledged { 0 } else { NOT_ACKNOWLEDGED };
    }
}
