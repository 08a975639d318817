//! The board that the simulator gives the firmware's core.
//!
//! Its pin calls take no time at all, which is the hardest case for the bus's minimum times.

use crate::{
    SettingsFlash,
    model::{self, Harness},
};
use lcdbridge_core::{
    Instant, Ticks,
    board::{
        Board, Clock, EnableLine, FLASH_PAGE, Flash, I2cLine, I2cProgress, I2cStep, PACKET, Pins,
        PinsInUse, Ports, Pull, Register, Transfer,
    },
};
use lcdbridge_protocol::{Controller, Levels, usb::Port};
use std::{collections::VecDeque, time::Duration};

/// Roughly what an operating system buffers before it stops reading a port.
const HOST_BUFFER: usize = 4096;

#[derive(Default)]
pub struct Pipe {
    /// Packets. USB never joins two writes.
    pub to_bridge: VecDeque<Vec<u8>>,
    pub to_host: Vec<u8>,
}

/// The board's I²C controller.
#[derive(Default)]
pub struct I2cController {
    /// The period of SCL, while it is switched on.
    period: Option<Duration>,
    /// How the running step will end, and in which tick.
    step: Option<(I2cProgress, u64)>,
    by_hand: [Option<I2cLine>; 2],
}

pub struct VirtualBoard {
    pub i2c: I2cController,
    /// The key pins that are inputs.
    pub key_pins: u8,
    pub ticks: u64,
    pub harness: Harness,
    pub pins: model::Pins,
    /// The levels of E3 and E4, and how many of them are outputs.
    pub second_enable: ([bool; 2], usize),
    pub pipes: [Pipe; 2],
    pub flash: SettingsFlash,
    pub levels: Levels,
    /// When the firmware asked for the bootloader.
    pub bootloader_asked: Option<Duration>,
}

impl VirtualBoard {
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.ticks * 1000 / u64::from(Ticks::PER_MICROSECOND))
    }

    fn change(&mut self, change: impl FnOnce(&mut model::Pins)) {
        change(&mut self.pins);
        let (levels, outputs) = self.second_enable;
        let second_enable = [0, 1].map(|line| levels[line] && line < outputs);
        self.harness.set_pins(self.time(), self.pins, second_enable);
    }
}

impl Clock for VirtualBoard {
    fn now(&mut self) -> Instant {
        Instant(Instant::START.0.wrapping_add(self.ticks as u32))
    }

    fn pause(&mut self, ticks: Ticks) {
        self.ticks += u64::from(ticks.0);
    }
}

impl Pins for VirtualBoard {
    type Pattern = u8;

    fn pattern(levels: u8) -> u8 {
        levels
    }

    fn set_register(&mut self, register: Register) {
        self.change(|pins| pins.rs = register == Register::Data);
    }

    fn set_transfer(&mut self, transfer: Transfer) {
        self.change(|pins| pins.rw = transfer == Transfer::Read);
    }

    fn set_enable(&mut self, controller: Controller, high: bool) {
        self.change(|pins| pins.enable[controller as usize] = high);
    }

    fn set_line(&mut self, line: EnableLine, high: bool) {
        match line.0 as usize {
            first @ ..2 => self.pins.enable[first] = high,
            second => self.second_enable.0[second - 2] = high,
        }
        self.change(|_| {});
    }

    fn drive(&mut self, levels: u8) {
        self.change(|pins| (pins.driven, pins.data) = (0xFF, levels));
    }

    fn release(&mut self) {
        self.hold_low(0, Pull::Up);
    }

    fn sample(&mut self) -> u8 {
        self.harness.sample(self.time())
    }

    fn hold_low(&mut self, lines: u8, others: Pull) {
        let pulled_up = if others == Pull::Up { !lines } else { 0 };
        self.change(|pins| (pins.driven, pins.data, pins.pulled_up) = (lines, 0, pulled_up));
    }
}

impl Ports for VirtualBoard {
    fn receive(&mut self, port: Port, packet: &mut [u8; PACKET]) -> usize {
        let bytes = self.pipes[port as usize].to_bridge.pop_front().unwrap_or_default();
        packet[..bytes.len()].copy_from_slice(&bytes);
        bytes.len()
    }

    fn transmit(&mut self, port: Port, packet: &[u8]) -> bool {
        let buffer = &mut self.pipes[port as usize].to_host;
        let has_room = buffer.len() < HOST_BUFFER;
        if has_room {
            buffer.extend(packet);
        }
        has_room
    }
}

impl Flash for VirtualBoard {
    fn read(&mut self, offset: usize, bytes: &mut [u8]) {
        self.flash.read(offset, bytes);
    }

    fn erase_row(&mut self, offset: usize) {
        self.flash.erase_row(offset);
    }

    fn write_page(&mut self, offset: usize, page: &[u8; FLASH_PAGE]) {
        self.flash.write_page(offset, page);
    }
}

impl Board for VirtualBoard {
    fn keep_alive(&mut self) {}

    fn set_levels(&mut self, levels: Levels) {
        self.levels = levels;
    }

    fn enter_bootloader_soon(&mut self) {
        self.bootloader_asked = Some(self.time());
    }

    fn i2c_set_lines(&mut self, lines: [I2cLine; 2]) {
        if self.i2c.by_hand[1] == Some(I2cLine::Low) && lines[1] != I2cLine::Low {
            self.harness.i2c_clock();
        }
        self.i2c = I2cController { by_hand: lines.map(Some), ..Default::default() };
    }

    fn i2c_levels(&mut self) -> [bool; 2] {
        let outside = self.harness.i2c_lines();
        [0, 1].map(|line| match self.i2c.by_hand[line] {
            Some(I2cLine::Low) | None => false,
            Some(pull) => outside[line].unwrap_or(pull == I2cLine::PulledUp),
        })
    }

    fn i2c_open(&mut self, khz: u16) {
        let period = Duration::from_nanos(1_000_000_u64.div_ceil(khz.into()));
        self.i2c = I2cController { period: Some(period), ..Default::default() };
    }

    fn i2c_close(&mut self) {
        self.i2c = Default::default();
    }

    fn i2c_begin(&mut self, step: I2cStep) {
        self.i2c.step = None;
        let Some(period) = self.i2c.period.filter(|_| self.harness.i2c_lines() == [Some(true); 2])
        else {
            return;
        };
        let (start, module) = (self.time(), &mut self.harness);
        let after = |clocks: u32| start + period * clocks;
        let acknowledged = |is_so| if is_so { I2cProgress::Done(0) } else { I2cProgress::Failed };
        let (outcome, clocks) = match step {
            I2cStep::StartWrite(address) => {
                (acknowledged(module.i2c_start(after(10), address.0 << 1, period)), 10)
            }
            I2cStep::StartRead(address) => {
                match module.i2c_start(after(10), address.0 << 1 | 1, period) {
                    true => (I2cProgress::Done(module.i2c_read(after(10))), 19),
                    false => (I2cProgress::Failed, 10),
                }
            }
            I2cStep::Write(byte) => (acknowledged(module.i2c_write(after(9), byte)), 9),
            I2cStep::Stop => {
                module.i2c_stop();
                (I2cProgress::Done(0), 1)
            }
        };
        let ticks = Ticks::from_nanos((period * clocks).as_nanos() as u32);
        self.i2c.step = Some((outcome, self.ticks + u64::from(ticks.0)));
    }

    /// The core asks until the step is over, so time goes straight to that moment.
    fn i2c_progress(&mut self) -> I2cProgress {
        let stuck = (I2cProgress::Busy, self.ticks + u64::from(Ticks::from_micros(100).0));
        let (outcome, end) = self.i2c.step.unwrap_or(stuck);
        self.ticks = self.ticks.max(end);
        outcome
    }

    fn has_second_enables(&self) -> bool {
        true
    }

    fn claim_second_enables(&mut self, count: usize) {
        self.second_enable.1 = count;
    }

    fn claim_key_pins(&mut self, beside: Option<PinsInUse>) {
        self.key_pins = beside.map_or(0, |_| 0x0F);
    }

    fn key_pins(&mut self) -> u8 {
        self.harness.first().key_pins() & self.key_pins
    }
}
