//! What a bridge reports beyond [`Info`](crate::Info).

use crate::{BuiltIn, I2cAddress, Mapping, Polarity, Via};
use core::fmt;
use serde::{Deserialize, Serialize};

/// What a bridge is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// Whether raw access has paused drawing and repair.
    pub paused: bool,
    /// Whether the display is switched off.
    pub hidden: bool,
    /// Whether a notice shows.
    pub notice: bool,
    /// Whether a host has changed settings or levels since the firmware started.
    pub settings_changed: bool,
    /// Whether either port has changed the screen since then.
    pub screen_changed: bool,
    /// Whether it has keys.
    pub has_keys: bool,
    /// The backpack in use, if there is one.
    pub backpack: Option<Backpack>,
    /// Where the firmware panicked, if that is why it last started.
    pub panic: Option<PanicPlace>,
    /// The module with I²C built in that is in use, if there is one. It travels in the
    /// [`Answer`](crate::Answer), after the rest.
    #[serde(skip)]
    pub built_in: Option<BuiltIn>,
}

/// A backpack, as it was found or set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Backpack {
    /// Its kind.
    pub via: Via,
    /// Its address.
    pub address: I2cAddress,
    /// Its mapping, if it is a PCF8574.
    pub mapping: Mapping,
    /// The polarity of its light.
    pub polarity: Polarity,
    /// The clock, in kHz.
    pub khz: u16,
}

/// A line of the firmware's source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PanicPlace {
    /// The end of the file's path.
    pub file: heapless::String<48>,
    /// The line.
    pub line: u32,
}

impl fmt::Display for PanicPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Measurements of the I²C bus. In each pair, SDA comes before SCL.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct I2cExamination {
    /// Whether the line rose against the board's weak pull-down.
    pub pulled_up: [bool; 2],
    /// Whether it stayed low against the board's weak pull-up, after an attempt to free the bus.
    pub stuck_low: [bool; 2],
    /// The first addresses that answered.
    pub addresses: heapless::Vec<I2cAddress, 16>,
    /// The mapping with which the module behind a PCF8574 could be read, if any.
    pub mapping: Option<Mapping>,
}
