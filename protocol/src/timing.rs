//! The times that a module needs, and the profiles that name them.

use core::{fmt, ops::RangeInclusive};
use serde::{Deserialize, Serialize};

/// One of the times in a timing profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Figure {
    /// [`Figures::power_on_ms`]
    PowerOn,
    /// [`Figures::instruction_us`]
    Instruction,
    /// [`Figures::clear_us`]
    Clear,
    /// [`Figures::enable_cycle_ns`]
    EnableCycle,
    /// [`Figures::gap_us`]
    Gap,
}

impl Figure {
    /// The values allowed. The least is the datasheet's for the fastest part; the most keeps the
    /// bridge answering within a host's deadlines.
    pub const fn range(self) -> RangeInclusive<u16> {
        match self {
            Self::PowerOn => 40..=1000,
            Self::Instruction => 29..=2000,
            Self::Clear => 1170..=20_000,
            Self::EnableCycle => 1000..=20_000,
            Self::Gap => 0..=2000,
        }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PowerOn => "power-on-ms",
            Self::Instruction => "instruction-us",
            Self::Clear => "clear-us",
            Self::EnableCycle => "enable-cycle-ns",
            Self::Gap => "gap-us",
        })
    }
}

/// The times that a module needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Figures {
    /// The wait after power-on.
    pub power_on_ms: u16,
    /// The wait after an ordinary instruction when the busy flag cannot be read.
    pub instruction_us: u16,
    /// The same for clear and home.
    pub clear_us: u16,
    /// The period of E, of which half is high.
    pub enable_cycle_ns: u16,
    /// The least time from an instruction to the next access, busy polls included.
    pub gap_us: u16,
}

/// A timing profile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Timing {
    /// Every HD44780 within its datasheet, down to a 190 kHz oscillator.
    #[default]
    Standard,
    /// Clones that need long pulses and gaps.
    Slow,
    /// Winstar WS0010 OLEDs, which also start differently.
    Ws0010,
    /// The user's own figures.
    Custom(Figures),
}

impl Timing {
    /// The profile's times.
    pub const fn figures(self) -> Figures {
        // At 190 kHz, 10 clocks and 1.5 for the address counter are 60.5 µs; 410 are 2158 µs.
        const STANDARD: Figures = Figures {
            power_on_ms: 40,
            instruction_us: 61,
            clear_us: 2200,
            enable_cycle_ns: 1000,
            gap_us: 0,
        };
        match self {
            Self::Standard => STANDARD,
            // Covers a 100 kHz oscillator, and the 80 µs between polls that ST7066U demos leave.
            Self::Slow => Figures {
                power_on_ms: 100,
                instruction_us: 120,
                clear_us: 5000,
                enable_cycle_ns: 2400,
                gap_us: 80,
            },
            // WS0010 datasheet, pages 22 and 24.
            Self::Ws0010 => Figures { power_on_ms: 500, clear_us: 6300, ..STANDARD },
            Self::Custom(figures) => figures,
        }
    }
}
