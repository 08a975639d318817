//! The settings that came after [`Settings`](crate::Settings), in a form that can grow.
//!
//! On the wire and in flash they are a list of entries: a tag, a length, and the value in postcard.
//! An option that is left out stays as it is, so no host undoes one that it does not know.

use crate::{Booster, LightKind, Refusal, Wall};
use core::{fmt, ops::RangeInclusive};
use serde::{Deserialize, Serialize};

/// What the text port takes bytes above 0x7F for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TextPort {
    /// The ROM's character codes.
    #[default]
    Codes,
    /// UTF-8, or else Latin-1.
    Unicode,
}

/// What lies between the board and the module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Via {
    /// A backpack or an AiP31068 if the bridge finds one, or else the pins.
    #[default]
    Auto,
    /// The parallel bus, on the board's own pins.
    Pins,
    /// A PCF8574 or PCF8574A backpack.
    Pcf8574,
    /// Adafruit's MCP23008 backpack.
    Mcp23008,
    /// Adafruit's MCP23017 plate, with five keys and a colour backlight.
    RgbPlate,
    /// An AiP31068, which has I²C built in: Grove's, Waveshare's and DFRobot's modules.
    Aip31068,
    /// An ST7032i, which has I²C built in.
    St7032,
}

impl Via {
    /// Whether the module's controller speaks I²C itself.
    #[inline]
    pub const fn is_built_in(self) -> bool {
        matches!(self, Self::Aip31068 | Self::St7032)
    }
}

/// How a PCF8574's port is wired to the module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mapping {
    /// P0 RS, P1 R/W, P2 E, P3 light, P4-P7 data.
    #[default]
    Common,
    /// P0-P3 data, P4 E, P5 R/W, P6 RS, P7 light.
    Mjkdz,
    /// P0-P3 data, P4 RS, P5 R/W, P6 E, P7 light.
    Lcdxio,
    /// For a 40x4: as the common one, with E2 on P1 and R/W grounded.
    Dual,
}

/// The level at which a backpack's light is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Polarity {
    /// High.
    #[default]
    High,
    /// Low.
    Low,
}

/// What is wired to the board's key pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum KeyInput {
    /// Nothing.
    #[default]
    Off,
    /// Buttons: select, down, up and left.
    Buttons,
    /// An encoder with four steps to a detent, then select and left.
    Encoder,
    /// The same, with two steps to a detent.
    HalfStepEncoder,
}

/// A 7-bit I²C address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct I2cAddress(pub u8);

impl I2cAddress {
    /// The addresses that I²C does not reserve.
    pub const RANGE: RangeInclusive<u8> = 0x08..=0x77;
}

impl fmt::Display for I2cAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:02X}", self.0)
    }
}

/// A backlight's colour: red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Color(pub u8, pub u8, pub u8);

impl Color {
    /// The colours that the plate can show, by name.
    pub const NAMES: &[(&str, Self)] = &[
        ("white", Self(255, 255, 255)),
        ("red", Self(255, 0, 0)),
        ("green", Self(0, 255, 0)),
        ("blue", Self(0, 0, 255)),
        ("yellow", Self(255, 255, 0)),
        ("cyan", Self(0, 255, 255)),
        ("magenta", Self(255, 0, 255)),
    ];
}

impl Default for Color {
    /// White.
    fn default() -> Self {
        Self::NAMES[0].1
    }
}

/// Text that is no [`Color`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("use white, red, green, blue, yellow, cyan, magenta, or six hex digits such as #FF00FF")]
#[non_exhaustive]
pub struct ColorError;

impl core::str::FromStr for Color {
    type Err = ColorError;

    /// Reads a name, or six hex digits with or without `#`.
    fn from_str(text: &str) -> Result<Self, ColorError> {
        let named = Self::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let digits = text.strip_prefix('#').unwrap_or(text);
        let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        let number = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex);
        let spelt =
            number.map(u32::to_be_bytes).map(|[_, red, green, blue]| Self(red, green, blue));
        named.map(|&(_, color)| color).or(spelt).ok_or(ColorError)
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMES.iter().find(|(_, color)| color == self) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "#{:02X}{:02X}{:02X}", self.0, self.1, self.2),
        }
    }
}

/// Declares [`Options`] with the tag of each field. A tag is never used again for another.
macro_rules! options {
    ($($(#[$doc:meta])+ $tag:literal $field:ident: $kind:ty,)+) => {
        /// More of a bridge's set-up. Start from the bridge's own, and change fields.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Options {
            $($(#[$doc])+ pub $field: $kind,)+
        }

        impl Options {
            /// The entries that turn `base` into these options.
            pub fn changes_from(&self, base: &Self) -> heapless::Vec<u8, { Self::LONGEST }> {
                let mut entries = heapless::Vec::new();
                $(if self.$field != base.$field { append(&mut entries, $tag, &self.$field); })+
                entries
            }

            fn set(&mut self, tag: u8, value: &[u8]) -> Option<()> {
                match tag {
                    $($tag => self.$field = postcard::from_bytes(value).ok()?,)+
                    _ => return None,
                }
                Some(())
            }
        }
    };
}

options! {
    /// What the text port takes.
    1 text_port: TextPort,
    /// Seconds without news after which the backlight goes out, or 0 for never.
    2 light_timeout_s: u32,
    /// The way to the module.
    3 via: Via,
    /// The I²C address, if it is not to be searched for. A second display is never searched for.
    4 address: Option<I2cAddress>,
    /// A PCF8574's mapping, if it is not to be found out.
    5 mapping: Option<Mapping>,
    /// The polarity of a backpack's light, if it is not to be found out.
    6 polarity: Option<Polarity>,
    /// The I²C clock in kHz, if not the usual one for the device.
    7 i2c_khz: Option<u16>,
    /// What is on the key pins.
    8 keys: KeyInput,
    /// The colour of a backlight that has one.
    9 color: Color,
    /// Whether the two displays make one glass. It is the first display's option.
    10 wall: Wall,
    /// An ST7032's booster.
    11 booster: Booster,
    /// What the light chip beside an AiP31068 drives.
    12 light_kind: LightKind,
}

impl Options {
    /// Room for all entries. A settings record has that much to spare.
    pub const LONGEST: usize = 96;
    /// The clocks that [`Self::i2c_khz`] may be.
    pub const I2C_KHZ: RangeInclusive<u16> = 100..=400;

    /// Applies every entry that is understood. If any is not, the first is named in the refusal.
    pub fn apply(&mut self, mut entries: &[u8]) -> Result<(), Refusal> {
        let mut outcome = Ok(());
        while let [tag, length, ref rest @ ..] = *entries {
            let (value, rest) = rest.split_at_checked(length.into()).ok_or(Refusal::Malformed)?;
            let mut changed = self.clone();
            match changed.set(tag, value).filter(|()| changed.is_in_range()) {
                Some(()) => *self = changed,
                None => outcome = outcome.and(Err(Refusal::Option { tag })),
            }
            entries = rest;
        }
        if entries.is_empty() { outcome } else { Err(Refusal::Malformed) }
    }

    /// The options in a bridge's reply or record. Those of a later release are skipped.
    pub fn from_entries(entries: &[u8]) -> Self {
        let mut options = Self::default();
        options.apply(entries).unwrap_or_default();
        options
    }

    fn is_in_range(&self) -> bool {
        self.address.is_none_or(|address| I2cAddress::RANGE.contains(&address.0))
            && self.i2c_khz.is_none_or(|khz| Self::I2C_KHZ.contains(&khz))
    }
}

fn append(entries: &mut heapless::Vec<u8, { Options::LONGEST }>, tag: u8, value: &impl Serialize) {
    if let Ok(value) = postcard::to_slice(value, &mut [0; 16]) {
        entries.extend([tag, value.len() as u8]);
        entries.extend(value.iter().copied());
    }
}
