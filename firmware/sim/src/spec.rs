//! The text that describes a simulated module, such as `40x4,bus=8,khz=190`.

pub(crate) mod built_in;
mod displays;
mod fault;

pub use fault::Fault;

use crate::panel::Panel;
use lcdbridge_protocol::{
    BusWidth, Font, Geometry, I2cAddress, Key, KeyInput, Mapping, Options, Polarity, Preset, Rom,
    Settings, Timing, Via, Wall,
};

/// A module and its wiring: a size or part number, then options, with commas between.
///
/// | Option | Values | Default |
/// |---|---|---|
/// | `bus` | `4`, `8` | `4` |
/// | `rom` | `a00`, `a02`, `cyrillic`, `st7032`, or with fewer glyphs `st7032-6`, `st7032-0` | `a00`, or `st7032` for that chip |
/// | `khz` | `50` to `1100` | `270`, or `540` for an ST7032 |
/// | `rw` | `wired`, `grounded` | `wired` |
/// | `font` | `5x8`, `5x10` | the part's |
/// | `chip` | `hd44780`, `ws0010` | `hd44780` |
/// | `via` | `pins`, `pcf8574`, `mcp23008`, `rgb-plate`, `aip31068`, `st7032` | `pins` |
/// | `address` | `0x20` to `0x27`, or `0x38` to `0x3F` | `0x27` for a PCF8574, `0x20` for an MCP, else `0x3E` |
/// | `light` | an AiP31068's light chip: `none`, `pca9632` (an old Grove), `pca9633`, `sgm31323`, `sn3193`, `dfrobot` | `pca9633` |
/// | `leds` | `rgb`, `mono`: what that chip drives | `mono` for an SN3193, else `rgb` |
/// | `volts` | `3.3`, `5`: the supply of a module with I²C built in | `5` for an old Grove, else `3.3` |
/// | `mapping` | `common`, `mjkdz`, `lcdxio`, `dual` | `common`, or `dual` for two controllers |
/// | `polarity` | `high`, `low` | the mapping's |
/// | `floating-e` | `high`, `low`: the level of E while an MCP does not drive it | `high` |
/// | `bad-pointers` | `refused`, `acknowledged`: what an MCP does with a register that it lacks | `refused` |
/// | `first-read` | `0` to `f`: what the module puts on DB4-DB7 if it is read at power-on | `2` |
/// | `sensor` | the address of another device on the I²C bus, and the byte that it gives, as `0x38:0x18` | none |
/// | `keys` | `off`, `buttons`, `encoder` | `off` |
/// | `saved` | `yes`, or `no` for a bridge that has not been set up | `yes` |
/// | `fault` | a [`Fault`]; may be repeated | none |
/// | `wall` | `off`, `side-by-side`, `stacked`: whether two displays make one glass | `off` |
///
/// A `+` joins the specs of two displays. `80x4` and `80x4-rows` stand for two that make a wall.
/// Both halves get the options, but for `keys`, `address`, `sensor`, and the faults `e1-open`,
/// `e2-open` and `stuck-busy`, which are the first's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub(crate) panel: Panel,
    pub(crate) via: Via,
    address: Option<u8>,
    mapping: Option<Mapping>,
    polarity: Option<Polarity>,
    pub(crate) enable_floats_high: bool,
    pub(crate) refuses_bad_pointers: bool,
    pub(crate) first_read: u8,
    /// Its address, and the byte that it gives.
    pub(crate) sensor: Option<(u8, u8)>,
    keys: KeyInput,
    pub(crate) is_saved: bool,
    geometry: Geometry,
    pub(crate) bus: BusWidth,
    pub(crate) rom: Rom,
    pub(crate) khz: u32,
    pub(crate) rw_grounded: bool,
    pub(crate) is_oled: bool,
    pub(crate) faults: Vec<Fault>,
    pub(crate) built_in: built_in::Parts,
    second: Option<Box<Spec>>,
    wall: Wall,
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

    /// The options of such a bridge. It is left to find a module on its pins by itself.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.keys = self.keys;
        if self.via != Via::Pins {
            (options.via, options.address) = (self.via, self.address.map(I2cAddress));
            (options.mapping, options.polarity) = (self.mapping, self.polarity);
        }
        self.add_built_in_options(&mut options);
        options
    }

    pub(crate) fn address(&self) -> u8 {
        self.address.unwrap_or(match self.via {
            Via::Pcf8574 => 0x27,
            via if via.is_built_in() => built_in::ADDRESS,
            _ => 0x20,
        })
    }

    pub(crate) fn mapping(&self) -> Mapping {
        self.mapping.unwrap_or(if self.panel.chips() == 2 {
            Mapping::Dual
        } else {
            Mapping::Common
        })
    }

    pub(crate) fn polarity(&self) -> Polarity {
        let is_low = self.via == Via::RgbPlate
            || self.via == Via::Pcf8574
                && matches!(self.mapping(), Mapping::Mjkdz | Mapping::Lcdxio);
        self.polarity.unwrap_or(if is_low { Polarity::Low } else { Polarity::High })
    }

    /// Whether a bridge that has not been told the mapping may have to guess it. On the commonest
    /// backpacks the light's transistor gives it away.
    pub(crate) fn hides_mapping(&self) -> bool {
        let is_usual = matches!(self.mapping(), Mapping::Common | Mapping::Dual);
        self.via == Via::Pcf8574 && !(is_usual && self.polarity() == Polarity::High)
    }

    pub(crate) fn has_plate_keys(&self) -> bool {
        self.via == Via::RgbPlate && self.keys == KeyInput::Off
    }

    /// The contacts that close in turn for a key, and the milliseconds for which each state lasts.
    pub(crate) fn contacts_for(&self, key: Key) -> Option<(Vec<u8>, u64)> {
        let (first, keys): (_, &[Key]) = match (self.keys, key) {
            (KeyInput::Encoder, Key::Down) => return Some((vec![0b01, 0b11, 0b10, 0], 2)),
            (KeyInput::Encoder, Key::Up) => return Some((vec![0b10, 0b11, 0b01, 0], 2)),
            (KeyInput::Encoder, _) => (2, &[Key::Select, Key::Left]),
            (KeyInput::Buttons, _) => (0, &[Key::Select, Key::Down, Key::Up, Key::Left]),
            _ if self.has_plate_keys() => {
                (0, &[Key::Select, Key::Right, Key::Down, Key::Up, Key::Left])
            }
            _ => return None,
        };
        Some((vec![1 << (first + keys.iter().position(|&each| each == key)?), 0], 35))
    }

    /// Reads one display's part of a spec, which is in lower case.
    fn one_display(text: &str) -> Result<Self, SpecError> {
        let (mut spec, mut options) = (Self::default(), Vec::new());
        for (index, item) in
            text.split(',').map(str::trim).filter(|item| !item.is_empty()).enumerate()
        {
            match item.split_once('=') {
                Some((key, value)) => options.push((key.trim(), value.trim())),
                None if index == 0 => spec.set_size(item)?,
                None => {
                    return Err(SpecError(format!(
                        "'{item}' is not an option; write options like bus=8, after the size"
                    )));
                }
            }
        }
        // The way, at its address, brings defaults for the other options to replace.
        options.sort_by_key(|&(key, _)| (key != "address", key != "via"));
        options.into_iter().try_for_each(|(key, value)| spec.set(key, value))?;
        spec.check()
    }

    fn set_size(&mut self, name: &str) -> Result<(), SpecError> {
        self.geometry = name.parse().map_err(|error: lcdbridge_protocol::UnknownModule| {
            let reason = error.to_string();
            SpecError(format!(
                "'{name}'{}{reason}",
                if reason.starts_with("not") { " is " } else { ": " }
            ))
        })?;
        let is_split = self.geometry.to_string().ends_with("split");
        self.panel =
            Panel::new(self.geometry.columns().into(), self.geometry.rows().into(), is_split);
        Ok(())
    }

    fn check(self) -> Result<Self, SpecError> {
        self.check_built_in()?;
        let mistake = match self.via {
            Via::Pins
                if self.address.is_some() || self.mapping.is_some() || self.polarity.is_some() =>
            {
                "address, mapping and polarity are a backpack's; add via=pcf8574"
            }
            Via::Pins if self.sensor.is_some() => {
                "a sensor shares a backpack's bus; add via=pcf8574"
            }
            Via::Pins => return Ok(self),
            _ if self.bus == BusWidth::Eight => "a backpack has four data lines; leave out bus=8",
            Via::Mcp23008 | Via::RgbPlate if self.panel.chips() == 2 => {
                "that backpack has one E line; for two controllers use via=pcf8574"
            }
            _ => return Ok(self),
        };
        Err(SpecError(mistake.into()))
    }

    pub(crate) fn has_tall_cells(&self) -> bool {
        self.geometry.font() == Font::Dots5x10
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SpecError> {
        let wrong = |choices: &str| SpecError(format!("{key} cannot be '{value}'; use {choices}"));
        let hex = |text: &str| u8::from_str_radix(text.trim_start_matches("0x"), 16).ok();
        match (key, value) {
            ("bus", "4") => self.bus = BusWidth::Four,
            ("bus", "8") => self.bus = BusWidth::Eight,
            ("bus", _) => return Err(wrong("4 or 8")),
            ("rom", "a00") => self.rom = Rom::A00,
            ("rom", "a02") => self.rom = Rom::A02,
            ("rom", "cyrillic") => self.rom = Rom::Cyrillic,
            ("rom", "st7032") => self.rom = Rom::St7032,
            ("rom", "st7032-6") => self.rom = Rom::St7032SixGlyphs,
            ("rom", "st7032-0") => self.rom = Rom::St7032NoGlyphs,
            ("rom", _) => return Err(wrong("a00, a02, cyrillic, st7032, st7032-6 or st7032-0")),
            ("khz", _) => {
                let khz = value.parse().ok().filter(|khz| (50..=1100).contains(khz));
                self.khz = khz.ok_or_else(|| wrong("50 to 1100"))?;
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
            ("via", "pins") => self.via = Via::Pins,
            ("via", "pcf8574") => self.via = Via::Pcf8574,
            ("via", "mcp23008") => self.via = Via::Mcp23008,
            ("via", "rgb-plate") => self.via = Via::RgbPlate,
            ("via", "aip31068") => self.choose_built_in(Via::Aip31068),
            ("via", "st7032") => self.choose_built_in(Via::St7032),
            ("via", _) => {
                return Err(wrong("pins, pcf8574, mcp23008, rgb-plate, aip31068 or st7032"));
            }
            ("light" | "leds" | "volts", _) => self.built_in.set(key, value).map_err(wrong)?,
            ("address", _) => {
                let address =
                    hex(value).filter(|address| matches!(address, 0x20..0x28 | 0x38..0x40));
                self.address = Some(address.ok_or_else(|| wrong("0x20 to 0x27, or 0x38 to 0x3F"))?);
            }
            ("mapping", "common") => self.mapping = Some(Mapping::Common),
            ("mapping", "mjkdz") => self.mapping = Some(Mapping::Mjkdz),
            ("mapping", "lcdxio") => self.mapping = Some(Mapping::Lcdxio),
            ("mapping", "dual") => self.mapping = Some(Mapping::Dual),
            ("mapping", _) => return Err(wrong("common, mjkdz, lcdxio or dual")),
            ("polarity", "high") => self.polarity = Some(Polarity::High),
            ("polarity", "low") => self.polarity = Some(Polarity::Low),
            ("polarity", _) => return Err(wrong("high or low")),
            ("floating-e", "high" | "low") => self.enable_floats_high = value == "high",
            ("floating-e", _) => return Err(wrong("high or low")),
            ("bad-pointers", "refused" | "acknowledged") => {
                self.refuses_bad_pointers = value == "refused"
            }
            ("bad-pointers", _) => return Err(wrong("refused or acknowledged")),
            ("first-read", _) => {
                let nibble = hex(value).filter(|&nibble| nibble <= 0x0F);
                self.first_read = nibble.ok_or_else(|| wrong("one hex digit"))?;
            }
            ("sensor", _) => {
                let pair = value.split_once(':').and_then(|(at, byte)| hex(at).zip(hex(byte)));
                self.sensor =
                    Some(pair.ok_or_else(|| wrong("an address and a byte, as 0x38:0x18"))?);
            }
            ("keys", "off") => self.keys = KeyInput::Off,
            ("keys", "buttons") => self.keys = KeyInput::Buttons,
            ("keys", "encoder") => self.keys = KeyInput::Encoder,
            ("keys", _) => return Err(wrong("off, buttons or encoder")),
            ("saved", "yes" | "no") => self.is_saved = value == "yes",
            ("saved", _) => return Err(wrong("yes or no")),
            ("wall", _) => {
                self.set_wall(value).ok_or_else(|| wrong("off, side-by-side or stacked"))?
            }
            ("fault", _) => {
                let fault = Fault::named(value).ok_or_else(|| wrong(fault::NAMES))?;
                if matches!(fault, Fault::SecondEnableOpen | Fault::UnconfiguredSecond)
                    && self.panel.chips() < 2
                {
                    return Err(SpecError(format!(
                        "fault {value} needs a second controller; use 40x4"
                    )));
                }
                self.faults.push(fault);
            }
            _ => {
                let known = "bus, rom, khz, rw, font, chip, via, address, mapping, polarity, light, leds, volts, floating-e, bad-pointers, first-read, sensor, keys, saved, wall and fault";
                return Err(SpecError(format!("unknown option '{key}'; the options are {known}")));
            }
        }
        Ok(())
    }
}

impl Default for Spec {
    fn default() -> Self {
        Self {
            panel: Panel::new(20, 4, false),
            via: Via::Pins,
            address: None,
            mapping: None,
            polarity: None,
            enable_floats_high: true,
            refuses_bad_pointers: true,
            first_read: 2,
            sensor: None,
            keys: KeyInput::Off,
            is_saved: true,
            geometry: Geometry::default(),
            bus: BusWidth::Four,
            rom: Rom::A00,
            khz: 270,
            rw_grounded: false,
            is_oled: false,
            faults: Vec::new(),
            built_in: Default::default(),
            second: None,
            wall: Wall::Off,
        }
    }
}
