//! Modules whose controller speaks I²C itself. They came with version 3.

use crate::{I2cAddress, Via};
use core::fmt;
use serde::{Deserialize, Deserializer, Serialize};

/// A module with I²C built in, as it was found or set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Its controller.
    pub via: Via,
    /// The controller's address.
    pub address: I2cAddress,
    /// The clock, in kHz.
    pub khz: u16,
    /// The chip that drives its backlight, and that chip's address.
    pub light: Option<(LightChip, I2cAddress)>,
    /// Whether the backlight is given colours.
    pub has_color: bool,
}

impl BuiltIn {
    /// Where an AiP31068 or an ST7032i answers.
    pub const ADDRESS: I2cAddress = I2cAddress(0x3E);
}

/// A chip beside an AiP31068 that drives the backlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LightChip {
    /// A PCA9632 or PCA9633.
    Pca9633,
    /// An SGM31323.
    Sgm31323,
    /// An SN3193.
    Sn3193,
    /// The unnamed chip of DFRobot's RGB module v2.0.
    Dfrobot,
}

impl LightChip {
    /// Each address at which a module has its light chip.
    pub const ADDRESSES: &[(Self, I2cAddress)] = &[
        (Self::Pca9633, I2cAddress(0x62)),
        (Self::Pca9633, I2cAddress(0x60)),
        (Self::Sgm31323, I2cAddress(0x30)),
        (Self::Sn3193, I2cAddress(0x6B)),
        (Self::Dfrobot, I2cAddress(0x2D)),
    ];
}

impl fmt::Display for LightChip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pca9633 => "PCA9633",
            Self::Sgm31323 => "SGM31323",
            Self::Sn3193 => "SN3193",
            Self::Dfrobot => "DFRobot RGB",
        })
    }
}

/// What a [`LightChip`] drives. No chip tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LightKind {
    /// One colour behind an SN3193, and red, green and blue behind the other chips.
    #[default]
    Auto,
    /// Red, green and blue.
    Rgb,
    /// One colour, which shows whatever colour is asked for.
    Mono,
    /// The same, with an SN3193 at the 42 mA that Waveshare uses, in place of 10 mA.
    Mono42Ma,
    /// The module has no light chip, so none is looked for.
    None,
}

/// Whether an ST7032 doubles its supply for the glass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Booster {
    /// For a supply of 3.3 V.
    #[default]
    On,
    /// For a supply of 5 V.
    Off,
}

/// Reads an optional choice, and takes one from a later release for none.
pub(crate) fn none_if_unknown<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    Ok(Option::deserialize(deserializer).unwrap_or(None))
}
