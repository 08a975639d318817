//! The chips that drive the backlight beside an AiP31068.
//!
//! A chip is known by its address alone, and is never read. None is ever reset either: its set-up
//! is sent again in every round of upkeep, and must not make the light blink.

use super::{Look, i2c::I2c};
use crate::{Ticks, board::Board};
use lcdbridge_protocol::{Color, I2cAddress, LightChip, LightKind};

/// A PCA9633's oscillator takes this long to start: its datasheet, table 8.
const WAKE_UP: Ticks = Ticks::from_micros(500);
/// An SGM31323's levels are currents, in this many steps.
const CURRENT_STEPS: u16 = 192;

pub struct Light {
    kind: LightKind,
    /// The chip that has answered, if any.
    pub chip: Option<(LightChip, I2cAddress)>,
}

/// The first light chip that answers. It leaves the board's I²C controller at another clock.
pub fn find(board: &mut impl Board) -> Option<(LightChip, I2cAddress)> {
    LightChip::ADDRESSES.iter().copied().find(|&(_, address)| I2c::answers(board, address))
}

impl Light {
    pub fn new(kind: LightKind) -> Self {
        Self { kind, chip: None }
    }

    /// Whether it is given colours. Every known module with an SN3193 has one colour.
    pub fn has_color(&self) -> bool {
        match (self.chip, self.kind) {
            (Some((chip, _)), LightKind::Auto) => chip != LightChip::Sn3193,
            (chip, kind) => chip.is_some() && kind == LightKind::Rgb,
        }
    }

    /// Looks for the chip until one has answered, and sets all its registers from any state.
    pub fn set_up(&mut self, board: &mut impl Board, i2c: &mut I2c, look: Look) {
        if self.chip.is_none() && self.kind != LightKind::None && !i2c.has_failed {
            i2c.leave(board);
            self.chip = find(board);
        }
        match self.chip {
            // Awake, with open-drain outputs that each follow their own level.
            Some((LightChip::Pca9633, _)) => {
                self.write(board, i2c, &[[0x00, 0x00], [0x01, 0x00], [0x08, 0xAA]]);
                board.pause(WAKE_UP);
            }
            Some((LightChip::Sgm31323, _)) => self.write(board, i2c, &[[0x00, 0x00]]),
            // Running, with no breathing, at 42 or 10 mA, on all three outputs.
            Some((LightChip::Sn3193, _)) => {
                let current = if self.kind == LightKind::Mono42Ma { 0x00 } else { 0x04 };
                let writes =
                    [[0x00, 0x20], [0x01, 0x00], [0x02, 0x00], [0x03, current], [0x1D, 0x07]];
                self.write(board, i2c, &writes);
            }
            _ => {}
        }
        self.show(board, i2c, look);
    }

    /// Sets the three levels.
    #[inline(never)]
    pub fn show(&self, board: &mut impl Board, i2c: &mut I2c, look: Look) {
        let Some((chip, _)) = self.chip else { return };
        let Color(red, green, blue) = if self.has_color() { look.color } else { Color::default() };
        // Rounded up, so that no light that is asked for is dark.
        let levels = [red, green, blue]
            .map(|share| (u16::from(share) * u16::from(look.backlight.0)).div_ceil(255) as u8);
        let [red, green, blue] = levels;
        match chip {
            LightChip::Pca9633 => self.write(board, i2c, &[[4, red], [3, green], [2, blue]]),
            // Its lowest current is not dark, so register 4 switches each channel.
            LightChip::Sgm31323 => {
                let lit = levels.iter().rfold(0, |lit, &level| lit << 2 | u8::from(level > 0));
                let [red, green, blue] =
                    levels.map(|level| ((u16::from(level) * CURRENT_STEPS) >> 8) as u8);
                self.write(board, i2c, &[[6, red], [7, green], [8, blue], [4, lit]]);
            }
            // Any write to register 7 puts the levels in force.
            LightChip::Sn3193 => self.write(board, i2c, &[[6, red], [5, green], [4, blue], [7, 0]]),
            _ => self.write(board, i2c, &[[1, red], [2, green], [3, blue]]),
        }
    }

    /// Writes each register in a transfer of its own, over the controller's bus.
    #[inline(never)]
    fn write(&self, board: &mut impl Board, i2c: &mut I2c, registers: &[[u8; 2]]) {
        let Some((_, address)) = self.chip else { return };
        i2c.end_stream(board);
        let controller = core::mem::replace(&mut i2c.address, address);
        registers.iter().for_each(|bytes| i2c.write(board, bytes));
        i2c.address = controller;
    }
}
