//! How a bridge is set up for its module.

use crate::{Figure, Font, Geometry, Refusal, Timing};
use core::str::FromStr;
use serde::{Deserialize, Serialize, Serializer};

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
    /// Sitronix ST7032-0D: ASCII, katakana, accented letters and Greek capitals. It has no full block.
    St7032,
    /// The same, in a module whose maker has left room for only six glyphs.
    St7032SixGlyphs,
    /// The same, with room for no glyph.
    St7032NoGlyphs,
}

impl Rom {
    /// How many glyphs one controller can show with this ROM, from slot 0 on.
    pub const fn slots(self, font: Font) -> u8 {
        match (self, font) {
            (Self::St7032NoGlyphs, _) => 0,
            (Self::St7032SixGlyphs, Font::Dots5x8) => 6,
            _ => font.slots(),
        }
    }

    /// Whether it is the ST7032's, with any number of glyphs.
    pub const fn is_st7032(self) -> bool {
        matches!(self, Self::St7032 | Self::St7032SixGlyphs | Self::St7032NoGlyphs)
    }

    /// The nearest ROM that hosts of versions 1 and 2 know. They cannot decode any other.
    pub const fn stand_in(self) -> Self {
        if self.is_st7032() { Self::A00 } else { self }
    }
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

/// Writes settings that every host can decode.
pub(crate) fn with_stand_in<S: Serializer>(
    settings: &Settings,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Settings { rom: settings.rom.stand_in(), ..settings.clone() }.serialize(serializer)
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
