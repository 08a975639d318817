//! What a bridge reports about itself and its module.

use crate::{BusWidth, Health, Settings};
use core::fmt;
use serde::{Deserialize, Serialize};

/// What the bridge has found out about the R/W line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wiring {
    /// No module has been seen yet.
    #[default]
    Unknown,
    /// The module can be read.
    Wired,
    /// The module can only be written.
    Grounded,
}

/// Why the firmware last started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ResetCause {
    /// Power was applied.
    #[default]
    PowerOn,
    /// The supply sagged.
    BrownOut,
    /// The reset pin was pulled.
    Button,
    /// The firmware hung, and the watchdog restarted it.
    Watchdog,
    /// The firmware panicked or faulted, and restarted itself.
    Panic,
    /// Software asked, as the bootloader does after an update.
    Software,
}

impl fmt::Display for ResetCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PowerOn => "power-on",
            Self::BrownOut => "brown-out",
            Self::Button => "button",
            Self::Watchdog => "watchdog",
            Self::Panic => "panic",
            Self::Software => "software",
        })
    }
}

/// A bridge's identity, limits, settings and state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The protocol [`VERSION`](crate::VERSION) that it speaks.
    pub protocol: u8,
    /// The firmware's version.
    pub firmware: heapless::String<16>,
    /// The board's name.
    pub board: heapless::String<16>,
    /// The serial number, the same as on USB.
    pub serial: heapless::String<32>,
    /// The longest message that it takes, in bytes.
    pub longest_message: u16,
    /// The widest bus that the board has pins for.
    pub widest_bus: BusWidth,
    /// The settings in force.
    #[serde(serialize_with = "crate::settings::with_stand_in")]
    pub settings: Settings,
    /// Whether the bridge would start with these settings.
    pub saved: bool,
    /// Whether the module can be read.
    pub wiring: Wiring,
    /// The state of each controller that the geometry uses.
    pub health: heapless::Vec<Health, 2>,
    /// Times that the module was found wrong and set up again, since the firmware started.
    pub repairs: u32,
    /// Damaged or foreign frames ignored since the firmware started.
    pub bad_frames: u32,
    /// Why the firmware last started.
    pub reset: ResetCause,
}

/// Measurements of the wiring. In each mask, bit `n` stands for DB`n`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Examination {
    /// Lines that rose by themselves after being let go low, so reach a module's pull-ups.
    pub pulled_up: u8,
    /// Lines that stayed low against the board's pull-ups.
    pub stuck_low: u8,
    /// Lines that stayed high while driven low.
    pub stuck_high: u8,
    /// Lines that followed another line down.
    pub shorted: u8,
    /// What was found on each E line, whether the geometry uses it or not.
    pub controllers: [ControllerExam; 2],
}

/// Measurements of one controller.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ControllerExam {
    /// The status read after setting each of [`Self::ADDRESSES`]. A silent bus reads 0xFF.
    pub status: [u8; 2],
    /// Of the 144 bytes of RAM, how many did not hold 0x55, 0xAA or their own index.
    pub bad_bytes: u8,
    /// The first of those, as an index into [`Memory::bytes`](crate::Memory::bytes).
    pub first_bad_byte: u8,
    /// How long return home kept the controller busy, or 0 if that could not be measured.
    pub home_us: u16,
}

impl ControllerExam {
    /// Two DDRAM addresses that between them move every address bit.
    pub const ADDRESSES: [u8; 2] = [0x25, 0x5A];
}
