//! Bus cycles to a controller that speaks I²C itself: an AiP31068 or an ST7032i.
//!
//! Each instruction goes with a control byte of its own. One control byte opens a run of data,
//! which only a stop ends. Nothing is ever read, since that can hang the bus until the power is cut.

use super::{Look, i2c::I2c, light_chip::Light};
use crate::{
    Ticks,
    board::{Board, Register},
};
use lcdbridge_protocol::{self as protocol, Booster, Level, LightKind, Options, Via};

/// The control bytes before one instruction, and before a run of data.
const ONE_INSTRUCTION: u8 = 0x80;
const ALL_DATA: u8 = 0x40;

/// The slowest AiP31068, at 190 kHz, takes this long for a byte of data. An ST7032 is faster.
pub const BYTE_TIME: Ticks = Ticks::from_micros(62);

/// The ST7032's second instruction table: its datasheet, page 20.
mod st7032 {
    /// In function set, selects that table.
    pub const SECOND_TABLE: u8 = 0x01;
    /// A bias of 1/5, at 183 frames a second.
    pub const BIAS: u8 = 0x14;
    /// With the contrast's four low bits.
    pub const CONTRAST: u8 = 0x70;
    /// With its two high bits, and perhaps the booster.
    pub const POWER: u8 = 0x50;
    pub const BOOSTER: u8 = 0x04;
    /// The follower on, with a gain of 2.
    pub const FOLLOWER: u8 = 0x6C;
}

#[repr(C)]
pub struct BuiltIn {
    pub i2c: I2c,
    /// Whether the open transfer, if there is one, is a run of data.
    is_in_data: bool,
    function_set: u8,
    /// `None` on an AiP31068.
    booster: Option<Booster>,
    look: Look,
    pub light: Light,
}

impl BuiltIn {
    /// Opens the bus. Nothing is sent until [`Self::set_up`].
    pub fn open(
        board: &mut impl Board,
        kind: protocol::Backpack,
        options: &Options,
        function_set: u8,
        look: Look,
    ) -> Self {
        let may_have_light =
            (kind.via, kind.address) == (Via::Aip31068, protocol::BuiltIn::ADDRESS);
        Self {
            i2c: I2c::open(board, kind.address, kind.khz),
            is_in_data: false,
            function_set,
            booster: (kind.via == Via::St7032).then_some(options.booster),
            look,
            light: Light::new(if may_have_light { options.light_kind } else { LightKind::None }),
        }
    }

    /// Writes a byte to a controller that will be ready by the time that the byte has passed.
    #[inline(never)]
    pub fn write(&mut self, board: &mut impl Board, register: Register, byte: u8) {
        let is_data = register == Register::Data;
        let is_in_data =
            core::mem::replace(&mut self.is_in_data, is_data) && self.i2c.is_streaming();
        if is_in_data && !is_data {
            self.i2c.end_stream(board);
        }
        let bytes = [if is_data { ALL_DATA } else { ONE_INSTRUCTION }, byte];
        for &byte in &bytes[usize::from(is_in_data && is_data)..] {
            self.i2c.stream(board, None, byte);
        }
    }

    /// Sets all that a dip in the supply resets, but for the HD44780's own modes. A module that has
    /// kept its power shows no change. The address counter is lost.
    #[inline(never)]
    pub fn set_up(&mut self, board: &mut impl Board, byte_time: Ticks) {
        use st7032::*;
        let contrast = contrast_steps(self.look.contrast, self.booster);
        let booster = if self.booster == Some(Booster::On) { BOOSTER } else { 0 };
        let all = [
            self.function_set | SECOND_TABLE,
            BIAS,
            CONTRAST | contrast & 0x0F,
            POWER | booster | contrast >> 4,
            FOLLOWER,
            self.function_set,
        ];
        for &instruction in &all[if self.booster.is_some() { 0 } else { all.len() - 1 }..] {
            self.write(board, Register::Instruction, instruction);
            let wait = self.i2c.wait_left(board, byte_time);
            board.pause(wait);
        }
        self.i2c.end_stream(board);
        self.light.set_up(board, &mut self.i2c, self.look);
    }

    /// Sets the light. Returns whether the contrast has changed, which takes a [`Self::set_up`].
    pub fn set_look(&mut self, board: &mut impl Board, look: Look) -> bool {
        let old = core::mem::replace(&mut self.look, look);
        if (old.backlight, old.color) != (look.backlight, look.color) {
            self.light.show(board, &mut self.i2c, look);
        }
        self.booster.is_some() && old.contrast != look.contrast
    }
}

/// The ST7032's contrast for a level, from 0 to 63.
///
/// The glass gets 2 × supply × (steps + 36) / 100. The default level gives it the 4.5 V that it is
/// made for. The highest gives 6.1 V with the booster, and all of a 5 V supply without.
fn contrast_steps(Level(level): Level, booster: Option<Booster>) -> u8 {
    let (usual, most) = if booster == Some(Booster::On) { (32, 56) } else { (9, 14) };
    let (level, default) = (u32::from(level), u32::from(protocol::Levels::default().contrast.0));
    (match level.checked_sub(default) {
        Some(above) => usual + above * (most - usual) / (255 - default),
        None => level * usual / default,
    }) as u8
}
