//! The text that describes a simulated module, such as `40x4,bus=8,khz=190`.

use lcdbridge_protocol::{BusWidth, Font, Geometry, Preset, Rom, Settings, Timing};
use std::str::FromStr;

/// A lasting fault in a module or its wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// `no-module`: nothing is connected.
    NoModule,
    /// `db5-low`: a data line is tied to ground.
    DataLow(u8),
    /// `db5-high`: a data line is tied to the supply.
    DataHigh(u8),
    /// `db5-open`: a data line is not connected.
    DataOpen(u8),
    /// `db5-short`: a data line touches the next higher one.
    DataShort(u8),
    /// `low-nibble-open`: DB0-DB3 are not connected.
    LowNibbleOpen,
    /// `rs-open`: RS is not connected, so the module's pull-up holds it high.
    RsOpen,
    /// `rs-low`: RS is tied to ground.
    RsLow,
    /// `rw-open`: R/W is not connected, so the module's pull-up holds it high.
    RwOpen,
    /// `e1-open` or `e-open`: the first controller never sees E.
    FirstEnableOpen,
    /// `e2-open` or `dead-second`: the second controller never sees E.
    SecondEnableOpen,
    /// `unconfigured-second`: the module is a 40x4, but the bridge is set up for a 40x2.
    UnconfiguredSecond,
    /// `bad-ram`: bit 0 of DDRAM address 0x05 does not store a one.
    BadRam,
    /// `stuck-busy`: the first controller's busy flag never falls.
    StuckBusy,
}

const FAULT_NAMES: &str = "no-module, dbN-low, dbN-high, dbN-open, dbN-short (N is 0 to 7, or to 6 \
    for a short), low-nibble-open, rs-open, rs-low, rw-open, e1-open, e2-open, unconfigured-second, \
    bad-ram or stuck-busy";

impl Fault {
    fn named(name: &str) -> Option<Self> {
        if let Some((line, kind)) = name.strip_prefix("db").and_then(|rest| rest.split_once('-')) {
            return match (line.parse().ok()?, kind) {
                (line @ 0..8, "low") => Some(Self::DataLow(line)),
                (line @ 0..8, "high") => Some(Self::DataHigh(line)),
                (line @ 0..8, "open") => Some(Self::DataOpen(line)),
                (line @ 0..7, "short") => Some(Self::DataShort(line)),
                _ => None,
            };
        }
        Some(match name {
            "no-module" => Self::NoModule,
            "low-nibble-open" => Self::LowNibbleOpen,
            "rs-open" => Self::RsOpen,
            "rs-low" => Self::RsLow,
            "rw-open" => Self::RwOpen,
            "e-open" | "e1-open" => Self::FirstEnableOpen,
            "e2-open" | "dead-second" => Self::SecondEnableOpen,
            "unconfigured-second" => Self::UnconfiguredSecond,
            "bad-ram" => Self::BadRam,
            "stuck-busy" => Self::StuckBusy,
            _ => return None,
        })
    }
}

/// A module and its wiring: a size or part number, then options, with commas between.
///
/// | Option | Values | Default |
/// |---|---|---|
/// | `bus` | `4`, `8` | `4` |
/// | `rom` | `a00`, `a02`, `cyrillic` | `a00` |
/// | `khz` | `50` to `1000` | `270` |
/// | `rw` | `wired`, `grounded` | `wired` |
/// | `font` | `5x8`, `5x10` | the part's |
/// | `chip` | `hd44780`, `ws0010` | `hd44780` |
/// | `fault` | a [`Fault`]; may be repeated | none |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub(crate) size: &'static str,
    geometry: Geometry,
    pub(crate) bus: BusWidth,
    pub(crate) rom: Rom,
    pub(crate) khz: u32,
    pub(crate) rw_grounded: bool,
    pub(crate) is_oled: bool,
    pub(crate) faults: Vec<Fault>,
}

/// A [`Spec`] that could not be read. Its text names the cause and the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SpecError(String);

impl Spec {
    /// The settings of a bridge that is set up for this module.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.geometry = match Preset::find("40x2") {
            Some(half) if self.faults.contains(&Fault::UnconfiguredSecond) => half.geometry(),
            _ => self.geometry.clone(),
        };
        settings.bus = self.bus;
        settings.rom = self.rom;
        settings.timing = match (self.is_oled, self.khz) {
            (true, _) => Timing::Ws0010,
            (false, ..190) => Timing::Slow,
            (false, _) => Timing::Standard,
        };
        settings
    }

    pub(crate) fn has_tall_cells(&self) -> bool {
        self.geometry.font() == Font::Dots5x10
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SpecError> {
        let wrong = |choices: &str| SpecError(format!("{key} cannot be '{value}'; use {choices}"));
        match (key, value) {
            ("bus", "4") => self.bus = BusWidth::Four,
            ("bus", "8") => self.bus = BusWidth::Eight,
            ("bus", _) => return Err(wrong("4 or 8")),
            ("rom", "a00") => self.rom = Rom::A00,
            ("rom", "a02") => self.rom = Rom::A02,
            ("rom", "cyrillic") => self.rom = Rom::Cyrillic,
            ("rom", _) => return Err(wrong("a00, a02 or cyrillic")),
            ("khz", _) => {
                let khz = value.parse().ok().filter(|khz| (50..=1000).contains(khz));
                self.khz = khz.ok_or_else(|| wrong("50 to 1000"))?;
            }
            ("rw", "wired" | "grounded") => self.rw_grounded = value == "grounded",
            ("rw", _) => return Err(wrong("wired or grounded")),
            ("font", "5x8" | "5x10") => {
                let font = if value == "5x8" { Font::Dots5x8 } else { Font::Dots5x10 };
                let geometry = self.geometry.clone().with_font(font);
                self.geometry = geometry.map_err(|error| SpecError(error.to_string()))?;
            }
            ("font", _) => return Err(wrong("5x8 or 5x10")),
            ("chip", "hd44780" | "ws0010") => self.is_oled = value == "ws0010",
            ("chip", _) => return Err(wrong("hd44780 or ws0010")),
            ("fault", _) => {
                let fault = Fault::named(value).ok_or_else(|| wrong(FAULT_NAMES))?;
                if matches!(fault, Fault::SecondEnableOpen | Fault::UnconfiguredSecond)
                    && self.size != "40x4"
                {
                    return Err(SpecError(format!(
                        "fault {value} needs a second controller; use 40x4"
                    )));
                }
                self.faults.push(fault);
            }
            _ => {
                let known = "bus, rom, khz, rw, font, chip and fault";
                return Err(SpecError(format!("unknown option '{key}'; the options are {known}")));
            }
        }
        Ok(())
    }
}

impl Default for Spec {
    fn default() -> Self {
        Self {
            size: "20x4",
            geometry: Geometry::default(),
            bus: BusWidth::Four,
            rom: Rom::A00,
            khz: 270,
            rw_grounded: false,
            is_oled: false,
            faults: Vec::new(),
        }
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let mut spec = Self::default();
        let text = text.to_ascii_lowercase();
        for (index, item) in
            text.split(',').map(str::trim).filter(|item| !item.is_empty()).enumerate()
        {
            match (item.split_once('='), Preset::find(item)) {
                (Some((key, value)), _) => spec.set(key.trim(), value.trim())?,
                (None, Some(preset)) if index == 0 => {
                    (spec.size, spec.geometry) = (preset.name(), preset.geometry());
                }
                (None, _) if index == 0 => {
                    let hint = "try 16x2, 20x4 or 40x4, or see `lcdbridge modules`";
                    return Err(SpecError(format!(
                        "'{item}' is not a known size or part number; {hint}"
                    )));
                }
                (None, _) => {
                    return Err(SpecError(format!(
                        "'{item}' is not an option; write options like bus=8, after the size"
                    )));
                }
            }
        }
        Ok(spec)
    }
}
