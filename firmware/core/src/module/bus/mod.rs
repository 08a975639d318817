//! The way to a controller: the board's pins, or an expander on I²C.

pub mod backpack;
pub mod i2c;
pub mod parallel;

use crate::{
    Ticks,
    board::{Board, Register},
};
use backpack::Backpack;
use lcdbridge_protocol::Controller;
use parallel::Parallel;

/// Whole bus cycles to one controller. Each call first waits out `wait`.
pub enum Bus<'a> {
    Pins(Parallel),
    Backpack(&'a mut Backpack, Controller),
}

impl<'a> Bus<'a> {
    /// The way through the backpack, if there is one.
    pub fn new(pins: Parallel, backpack: &'a mut Option<Backpack>) -> Self {
        backpack
            .as_mut()
            .map_or(Self::Pins(pins), |backpack| Self::Backpack(backpack, pins.controller))
    }

    /// Sets up whatever lies between the board and the module, which may have lost its power.
    pub fn set_up(&mut self, board: &mut impl Board) {
        if let Self::Backpack(backpack, _) = self {
            backpack.set_up(board);
        }
    }

    /// Gives one E pulse with RS low, whatever the bus width.
    pub fn pulse(&mut self, board: &mut impl Board, wait: Ticks, levels: u8) {
        board.pause(wait);
        match self {
            Self::Pins(pins) => pins.pulse(board, levels),
            Self::Backpack(backpack, controller) => {
                backpack.write_nibble(board, *controller, Register::Instruction, levels >> 4)
            }
        }
    }

    /// Writes a byte to a controller that is ready.
    #[inline(always)]
    pub fn write(&mut self, board: &mut impl Board, wait: Ticks, register: Register, byte: u8) {
        match self {
            Self::Pins(pins) => pins.write(board, wait, register, byte),
            Self::Backpack(backpack, controller) => board.without_delay(
                #[inline(always)]
                |board| {
                    board.pause(wait);
                    backpack.write_nibble(board, *controller, register, byte >> 4);
                    backpack.write_nibble(board, *controller, register, byte & 0x0F);
                },
            ),
        }
    }

    /// Reads the status, or data from a controller that is ready.
    pub fn read(&mut self, board: &mut impl Board, wait: Ticks, register: Register) -> u8 {
        match self {
            Self::Pins(pins) => pins.read(board, wait, register),
            Self::Backpack(backpack, controller) => {
                board.pause(wait);
                backpack.read(board, *controller, register)
            }
        }
    }

    /// Reads the status of a module that may not answer. With R/W grounded it takes the read for a
    /// write of the data lines, so those get time to rise. 0xFF only sets an address.
    pub fn probe(&mut self, board: &mut impl Board, wait: Ticks) -> u8 {
        let rise = if let Self::Pins(_) = self { parallel::PULL_UP_RISE } else { Ticks::ZERO };
        self.read(board, wait.max(rise), Register::Instruction)
    }

    /// What is left of `time` to wait from now on, if that must part the last cycle from the next.
    #[inline(always)]
    pub fn wait_left(&mut self, board: &mut impl Board, time: Ticks) -> Ticks {
        match self {
            Self::Pins(_) => time,
            Self::Backpack(backpack, _) => backpack.i2c.wait_left(board, time),
        }
    }

    /// Whether a module may be there, though it does not answer a read.
    pub fn may_hide_module(&mut self, board: &mut impl Board) -> bool {
        match self {
            // DB4 and DB5 do not count: on a XIAO they are SDA and SCL.
            Self::Pins(_) => parallel::pulled_up(board) & 0xC0 != 0,
            Self::Backpack(..) => true,
        }
    }
}
