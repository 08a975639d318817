//! The names by which settings are typed and printed.

use lcdbridge::{
    Backpack, Booster, BuiltIn, CursorStyle, KeyInput, LightKind, Mapping, Polarity, Rom, Via, Wall,
};

/// Each value of a type, by name.
pub type Names<T> = &'static [(&'static str, T)];

/// The character ROMs.
pub const ROMS: Names<Rom> = &[
    ("a00", Rom::A00),
    ("a02", Rom::A02),
    ("cyrillic", Rom::Cyrillic),
    ("st7032", Rom::St7032),
    ("st7032-6", Rom::St7032SixGlyphs),
    ("st7032-0", Rom::St7032NoGlyphs),
];
/// The ways to a module. `auto` comes first.
pub const VIAS: Names<Via> = &[
    ("auto", Via::Auto),
    ("pins", Via::Pins),
    ("pcf8574", Via::Pcf8574),
    ("mcp23008", Via::Mcp23008),
    ("rgb-plate", Via::RgbPlate),
    ("aip31068", Via::Aip31068),
    ("st7032", Via::St7032),
];
/// An ST7032's booster.
pub const BOOSTERS: Names<Booster> = &[("on", Booster::On), ("off", Booster::Off)];
/// What the light chip beside an AiP31068 drives.
pub const LIGHT_KINDS: Names<LightKind> = &[
    ("auto", LightKind::Auto),
    ("rgb", LightKind::Rgb),
    ("mono", LightKind::Mono),
    ("mono-42ma", LightKind::Mono42Ma),
    ("none", LightKind::None),
];
/// A PCF8574 backpack's pin mappings.
pub const MAPPINGS: Names<Option<Mapping>> = &[
    ("auto", None),
    ("common", Some(Mapping::Common)),
    ("mjkdz", Some(Mapping::Mjkdz)),
    ("lcdxio", Some(Mapping::Lcdxio)),
    ("dual", Some(Mapping::Dual)),
];
/// The levels that switch a backpack's light on.
pub const POLARITIES: Names<Option<Polarity>> =
    &[("auto", None), ("high", Some(Polarity::High)), ("low", Some(Polarity::Low))];
/// The kinds of keys.
pub const KEY_INPUTS: Names<KeyInput> = &[
    ("off", KeyInput::Off),
    ("buttons", KeyInput::Buttons),
    ("encoder", KeyInput::Encoder),
    ("half-step-encoder", KeyInput::HalfStepEncoder),
];
/// The looks of the cursor.
pub const CURSOR_STYLES: Names<CursorStyle> = &[
    ("off", CursorStyle::Hidden),
    ("underline", CursorStyle::Underline),
    ("blink", CursorStyle::Blink),
    ("both", CursorStyle::Both),
];

/// The name of a value in a list.
pub fn name_of<T: PartialEq>(names: Names<T>, value: T) -> &'static str {
    names.iter().find(|(_, each)| *each == value).map_or("unknown", |(name, _)| name)
}

/// A backpack's kind, address and settings, in a few words.
pub fn describe_backpack(backpack: Backpack) -> String {
    let mapping = (backpack.via == Via::Pcf8574)
        .then(|| format!(", {} mapping", name_of(MAPPINGS, Some(backpack.mapping))));
    format!(
        "{} at {}{}, light on when {}, {} kHz",
        name_of(VIAS, backpack.via),
        backpack.address,
        mapping.unwrap_or_default(),
        name_of(POLARITIES, Some(backpack.polarity)),
        backpack.khz
    )
}

/// A module with I²C built in, and its light chip, in a few words.
pub fn describe_built_in(module: BuiltIn) -> String {
    let leds = if module.has_color { "a colour" } else { "a one-colour" };
    let light = module.light.map(|(chip, address)| format!(", {leds} light ({chip} at {address})"));
    format!(
        "{} at {}{}, {} kHz",
        name_of(VIAS, module.via),
        module.address,
        light.unwrap_or_default(),
        module.khz
    )
}

/// The ways in which two displays make one glass.
pub const WALLS: Names<Wall> =
    &[("off", Wall::Off), ("side-by-side", Wall::SideBySide), ("stacked", Wall::Stacked)];
