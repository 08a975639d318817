//! How a bridge is set up for its module.

use crate::{Geometry, Refusal};
use core::{fmt, ops::RangeInclusive, str::FromStr};
use serde::{Deserialize, Serialize};

/// How many data lines are wired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum BusWidth {
    /// DB4-DB7.
    #[default]
    Four,
    /// DB0-DB7.
    Eight,
}

/// The module's character ROM. No instruction reports it, so it is a setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rom {
    /// Hitachi A00: ASCII and katakana.
    #[default]
    A00,
    /// Hitachi A02: ASCII, Latin-1 and Cyrillic capitals.
    A02,
    /// English and Russian, as in the Sunplus SPLC780C-02.
    Cyrillic,
}

/// What the bridge assumes about the module's R/W pin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ReadWriteLine {
    /// Find out with a probe.
    #[default]
    Detect,
    /// Never read. A module behind one-way buffers needs this, because no probe can see it.
    Grounded,
}

/// A light or voltage level, from 0 (off) to 255 (full).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Level(pub u8);

impl Level {
    /// The level nearest to a percentage. Anything over 100 is full.
    pub fn from_percent(percent: u8) -> Self {
        Self(((u16::from(percent.min(100)) * 255 + 50) / 100) as u8)
    }

    /// The nearest percentage.
    pub fn percent(self) -> u8 {
        ((u16::from(self.0) * 100 + 127) / 255) as u8
    }
}

/// The two analogue outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels {
    /// The backlight's PWM duty.
    pub backlight: Level,
    /// The contrast. A higher level is darker, which is a lower voltage on the DAC.
    pub contrast: Level,
}

impl Default for Levels {
    /// Full light, and 0.5 V on VO, which suits a 5 V module at room temperature.
    fn default() -> Self {
        Self { backlight: Level(255), contrast: Level(217) }
    }
}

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
    /// The period of E, of which 45% is high.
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

/// A bridge's name: up to 24 letters, digits, `-` and `_`. Empty means unnamed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Name(heapless::String<24>);

/// Text that cannot be a [`Name`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a name is up to 24 characters from A-Z, a-z, 0-9, - and _")]
#[non_exhaustive]
pub struct NameError;

impl Name {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Name {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        if !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
            return Err(NameError);
        }
        text.try_into().map(Self).map_err(|_| NameError)
    }
}

/// How a bridge is set up. Start from the bridge's own, or from the default, and change fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The module's shape.
    pub geometry: Geometry,
    /// The data lines in use.
    pub bus: BusWidth,
    /// The module's character ROM.
    pub rom: Rom,
    /// The timing profile.
    pub timing: Timing,
    /// What to assume about R/W.
    pub read_write: ReadWriteLine,
    /// Whether a module that cannot be read is rewritten every few seconds.
    pub blind_repair: bool,
    /// Backlight and contrast.
    pub levels: Levels,
    /// A name by which hosts can choose this bridge.
    pub name: Name,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            geometry: Geometry::default(),
            bus: BusWidth::default(),
            rom: Rom::default(),
            timing: Timing::default(),
            read_write: ReadWriteLine::default(),
            blind_repair: true,
            levels: Levels::default(),
            name: Name::default(),
        }
    }
}

impl Settings {
    /// Checks that a board with `widest` data lines can use these settings.
    pub fn check(&self, widest: BusWidth) -> Result<(), Refusal> {
        self.geometry.check().map_err(Refusal::Geometry)?;
        if (self.bus, widest) == (BusWidth::Eight, BusWidth::Four) {
            return Err(Refusal::BusWidth);
        }
        self.name.as_str().parse::<Name>().map_err(|_| Refusal::Malformed)?;
        let figures = self.timing.figures();
        for (figure, value) in [
            (Figure::PowerOn, figures.power_on_ms),
            (Figure::Instruction, figures.instruction_us),
            (Figure::Clear, figures.clear_us),
            (Figure::EnableCycle, figures.enable_cycle_ns),
            (Figure::Gap, figures.gap_us),
        ] {
            if !figure.range().contains(&value) {
                let (least, most) = figure.range().into_inner();
                return Err(Refusal::Timing { figure, value, least, most });
            }
        }
        Ok(())
    }
}
