//! The board that the simulator gives the firmware's core.
//!
//! Its pin calls take no time at all, which is the hardest case for the bus's minimum times.

use crate::{
    SettingsFlash,
    model::{self, Module},
};
use lcdbridge_core::{
    Instant, Ticks,
    board::{Board, Clock, FLASH_PAGE, Flash, PACKET, Pins, Ports, Pull, Register, Transfer},
};
use lcdbridge_protocol::{Controller, Levels, usb::Port};
use std::{collections::VecDeque, time::Duration};

/// Roughly what an operating system buffers before it stops reading a port.
const HOST_BUFFER: usize = 4096;

#[derive(Default)]
pub struct Pipe {
    pub to_bridge: VecDeque<u8>,
    pub to_host: Vec<u8>,
}

pub struct VirtualBoard {
    pub ticks: u64,
    pub module: Module,
    pub pins: model::Pins,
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
        self.module.set_pins(self.time(), self.pins);
    }
}

impl Clock for VirtualBoard {
    fn now(&mut self) -> Instant {
        Instant(self.ticks as u32)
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

    fn drive(&mut self, levels: u8) {
        self.change(|pins| (pins.driven, pins.data) = (0xFF, levels));
    }

    fn release(&mut self) {
        self.hold_low(0, Pull::Up);
    }

    fn sample(&mut self) -> u8 {
        self.module.sample(self.time())
    }

    fn hold_low(&mut self, lines: u8, others: Pull) {
        let pulled_up = if others == Pull::Up { !lines } else { 0 };
        self.change(|pins| (pins.driven, pins.data, pins.pulled_up) = (lines, 0, pulled_up));
    }
}

impl Ports for VirtualBoard {
    fn receive(&mut self, port: Port, packet: &mut [u8; PACKET]) -> usize {
        let queue = &mut self.pipes[port as usize].to_bridge;
        let length = queue.len().min(PACKET);
        packet.iter_mut().zip(queue.drain(..length)).for_each(|(place, byte)| *place = byte);
        length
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
}
