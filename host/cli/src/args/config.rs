//! The arguments of `config`.

use super::values::{self, OrAuto};
use clap::{Args, ValueEnum};
use lcdbridge::{
    Booster, BusWidth, Color, DisplayNumber, Font, I2cAddress, KeyInput, Level, LightKind,
    LineMode, Mapping, Name, Polarity, ReadWriteLine, Rom, Run, StartupScreen, TextPort, Timing,
    Via, Wall,
};
use lcdbridge_guide::{displays::GlassSize, names::WALLS};

pub const BOTH_DISPLAYS: &str = "that size takes both displays; leave out --display";

#[derive(Args)]
pub struct Config {
    /// Without this, changes last until the bridge restarts
    pub action: Option<ConfigAction>,
    /// A size such as 16x2 or 1602A, or a part number; see `lcdbridge modules`
    #[arg(long, visible_alias = "module", alias = "geometry", value_parser = values::glass_size)]
    pub size: Option<GlassSize>,
    /// One run of a custom address map, such as 1,0,40,2,0x40; repeat it for each
    #[arg(long, value_name = "ROW,COL,LENGTH,CONTROLLER,ADDRESS", value_parser = values::run)]
    #[arg(conflicts_with = "size")]
    pub run: Vec<Run>,
    /// The controllers' line mode for a custom map: 1 or 2 [default: 2]
    #[arg(long, requires = "run", value_parser = values::lines)]
    pub lines: Option<LineMode>,
    /// 5x8, or 5x10 on a one-line module
    #[arg(long, value_parser = values::font)]
    pub font: Option<Font>,
    /// Data lines that are wired: 4 or 8
    #[arg(long, value_parser = values::bus)]
    pub bus: Option<BusWidth>,
    /// a00, a02, cyrillic or st7032; see `lcdbridge identify`
    ///
    /// An ST7032 with room for only six glyphs is st7032-6, and one with none is st7032-0.
    #[arg(long, value_parser = values::rom)]
    pub rom: Option<Rom>,
    /// standard, slow or ws0010, with any changes: slow,gap-us=200
    ///
    /// The figures are power-on-ms, instruction-us, clear-us, enable-cycle-ns and gap-us.
    #[arg(long, value_parser = values::timing)]
    pub timing: Option<Timing>,
    /// detect, or grounded for a module that must never be read
    #[arg(long, value_parser = values::read_write)]
    pub rw: Option<ReadWriteLine>,
    /// Whether a module that cannot be read is rewritten every few seconds
    #[arg(long)]
    pub blind_repair: Option<Switch>,
    /// 0 to 100
    #[arg(long, value_name = "PERCENT", value_parser = values::level)]
    pub backlight: Option<Level>,
    /// 0 to 100
    #[arg(long, value_name = "PERCENT", value_parser = values::level)]
    pub contrast: Option<Level>,
    /// A name that --device accepts; an empty one removes it
    #[arg(long)]
    pub name: Option<Name>,
    /// What the text port takes: codes, or unicode for UTF-8 and Latin-1
    #[arg(long, value_name = "MODE", value_parser = values::one_of(values::TEXT_PORTS))]
    pub text_port: Option<TextPort>,
    /// Put the backlight out after this long with no new text, notice or key: 5m, or off
    #[arg(long, alias = "backlight-timeout", value_name = "TIME", value_parser = values::time_out)]
    pub light_timeout: Option<u32>,
    /// The way to the module: auto, pins, pcf8574, mcp23008, rgb-plate, aip31068 or st7032
    #[arg(long, value_parser = values::one_of(values::VIAS))]
    pub via: Option<Via>,
    /// A backpack's or module's I²C address, such as 0x27, or auto
    #[arg(long, value_parser = values::i2c_address)]
    pub address: Option<OrAuto<I2cAddress>>,
    /// A PCF8574's pin mapping: auto, common, mjkdz, lcdxio, or dual for a 40x4
    #[arg(long, value_parser = values::one_of(values::MAPPINGS))]
    pub mapping: Option<OrAuto<Mapping>>,
    /// The level at which a backpack's light is on: auto, high or low
    #[arg(long, value_parser = values::one_of(values::POLARITIES))]
    pub polarity: Option<OrAuto<Polarity>>,
    /// The I²C clock: 100 to 400, or auto for the usual one
    #[arg(long, value_name = "KHZ", value_parser = values::i2c_khz)]
    pub i2c_khz: Option<OrAuto<u16>>,
    /// An ST7032's booster: on for a supply of 3.3 V, and off for 5 V
    #[arg(long, value_parser = values::one_of(values::BOOSTERS))]
    pub booster: Option<Booster>,
    /// What an AiP31068 module's light chip drives: auto, rgb, mono, mono-42ma or none
    #[arg(long, value_name = "KIND", value_parser = values::one_of(values::LIGHT_KINDS))]
    pub light_kind: Option<LightKind>,
    /// What is on the key pins: off, buttons, encoder or half-step-encoder
    #[arg(long, value_parser = values::one_of(values::KEY_INPUTS))]
    pub keys: Option<KeyInput>,
    /// A colour backlight's colour, such as red or #FF00FF
    #[arg(long, alias = "colour")]
    pub color: Option<Color>,
    /// Draw both displays as one glass: off, side-by-side or stacked
    #[arg(long, value_parser = values::one_of(WALLS))]
    pub wall: Option<Wall>,
    /// With save, the screen at power-on: current, blank or keep [default: keep]
    #[arg(long, value_name = "SCREEN", value_parser = values::startup)]
    pub startup: Option<StartupScreen>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ConfigAction {
    /// Store the settings in the board's flash
    Save,
    /// Erase the saved settings and start-up screen, then apply any options given
    Reset,
}

impl Config {
    pub(super) fn mistake(&self, display: Option<DisplayNumber>) -> Option<&'static str> {
        let preset = self.size.as_ref().map(|size| size.wall).filter(|&wall| wall != Wall::Off);
        let sets_bridge = self.name.is_some()
            || self.text_port.is_some()
            || self.keys.is_some()
            || self.wall.is_some();
        let mistakes = [
            (
                self.startup.is_some() && self.action != Some(ConfigAction::Save),
                "a start-up screen lives in flash; use `lcdbridge config save --startup ...`",
            ),
            (preset.is_some() && display.is_some(), BOTH_DISPLAYS),
            (
                preset.zip(self.wall).is_some_and(|(preset, wall)| preset != wall),
                "that size makes a wall of its own; leave out --wall, and choose 80x4 or 80x4-rows",
            ),
            (
                sets_bridge && display == Some(DisplayNumber::Second),
                "the name, the text port, the keys and the wall are the whole bridge's; leave out --display",
            ),
        ];
        mistakes.into_iter().find_map(|(is_made, mistake)| is_made.then_some(mistake))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}
