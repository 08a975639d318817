//! The way to a controller: the board's pins, an expander on I²C, or the controller's own I²C.

pub mod backpack;
pub mod built_in;
pub mod i2c;
pub mod light_chip;
pub mod parallel;

use crate::{
    Ticks,
    board::{Board, Register},
};
use backpack::Backpack;
use built_in::BuiltIn;
use i2c::I2c;
use lcdbridge_protocol::{Color, Controller, Level, Levels};
use parallel::Parallel;

/// The light and the contrast that a module on I²C should have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Look {
    pub backlight: Level,
    pub color: Color,
    pub contrast: Level,
}

impl Default for Look {
    fn default() -> Self {
        Self { backlight: Level(0), color: Color::default(), contrast: Levels::default().contrast }
    }
}

/// What answers for a module on I²C.
pub enum Peripheral {
    Backpack(Backpack),
    BuiltIn(BuiltIn),
}

impl Peripheral {
    #[inline(always)]
    pub fn i2c(&mut self) -> &mut I2c {
        match self {
            Self::Backpack(backpack) => &mut backpack.i2c,
            Self::BuiltIn(built_in) => &mut built_in.i2c,
        }
    }

    /// Frees the bus while nothing is drawn. Returns whether every transfer has gone well.
    #[inline]
    pub fn rest(&mut self, board: &mut impl Board) -> bool {
        match self {
            Self::Backpack(backpack) => backpack.rest(board),
            Self::BuiltIn(built_in) => built_in.i2c.end_stream(board),
        }
        !self.i2c().has_failed
    }
}

/// Whole bus cycles to one controller. Each call first waits out `wait`.
pub enum Bus<'a> {
    Pins(Parallel),
    Backpack(&'a mut Backpack, Controller),
    /// Such a module has one controller, so cycles to a second go nowhere.
    BuiltIn(&'a mut BuiltIn, Controller),
}

impl<'a> Bus<'a> {
    /// The way over I²C, if there is one.
    #[inline(always)]
    pub fn new(pins: Parallel, peripheral: &'a mut Option<Peripheral>) -> Self {
        match peripheral {
            None => Self::Pins(pins),
            Some(Peripheral::Backpack(backpack)) => Self::Backpack(backpack, pins.controller),
            Some(Peripheral::BuiltIn(built_in)) => Self::BuiltIn(built_in, pins.controller),
        }
    }

    /// Sets up whatever the module has beside an HD44780's registers, which may have lost its power.
    /// An instruction takes `ordinary`.
    pub fn set_up(&mut self, board: &mut impl Board, wait: Ticks, ordinary: Ticks) {
        match self {
            Self::Backpack(backpack, _) => backpack.set_up(board),
            Self::BuiltIn(built_in, Controller::First) => {
                board.pause(wait);
                built_in.set_up(board, ordinary);
            }
            _ => {}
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
            // It has no bus width to agree on.
            Self::BuiltIn(..) => {}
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
            Self::BuiltIn(built_in, Controller::First) => {
                board.pause(wait);
                built_in.write(board, register, byte);
            }
            Self::BuiltIn(..) => {}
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
            Self::BuiltIn(..) => 0xFF,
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
            Self::BuiltIn(built_in, _) => built_in.i2c.wait_left(board, time),
        }
    }

    /// Whether a module may be there, though it does not answer a read.
    pub fn may_hide_module(&mut self, board: &mut impl Board) -> bool {
        match self {
            // DB4 and DB5 do not count: on a XIAO they are SDA and SCL.
            Self::Pins(_) => parallel::pulled_up(board) & 0xC0 != 0,
            Self::Backpack(..) | Self::BuiltIn(..) => true,
        }
    }
}
