//! The arguments of `config`.

use super::values::{self, OrAuto};
use clap::{Args, ValueEnum};
use lcdbridge::{
    BusWidth, Color, Font, Geometry, I2cAddress, KeyInput, Level, LineMode, Mapping, Name,
    Polarity, ReadWriteLine, Rom, Run, StartupScreen, TextPort, Timing, Via,
};

#[derive(Args)]
pub struct Config {
    /// Without this, changes last until the bridge restarts
    pub action: Option<ConfigAction>,
    /// A size such as 16x2 or 1602A, or a part number; see `lcdbridge modules`
    #[arg(long, visible_alias = "module", alias = "geometry", value_parser = values::size)]
    pub size: Option<Geometry>,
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
    /// a00, a02 or cyrillic; see `lcdbridge identify`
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
    /// The way to the module: auto, pins, pcf8574, mcp23008 or rgb-plate
    #[arg(long, value_parser = values::one_of(values::VIAS))]
    pub via: Option<Via>,
    /// A backpack's I²C address, such as 0x27, or auto
    #[arg(long, value_parser = values::i2c_address)]
    pub address: Option<OrAuto<I2cAddress>>,
    /// A PCF8574's pin mapping: auto, common, mjkdz, lcdxio, or dual for a 40x4
    #[arg(long, value_parser = values::one_of(values::MAPPINGS))]
    pub mapping: Option<OrAuto<Mapping>>,
    /// The level at which a backpack's light is on: auto, high or low
    #[arg(long, value_parser = values::one_of(values::POLARITIES))]
    pub polarity: Option<OrAuto<Polarity>>,
    /// The I²C clock: 100 to 400, or auto for the expander's rated one
    #[arg(long, value_name = "KHZ", value_parser = values::i2c_khz)]
    pub i2c_khz: Option<OrAuto<u16>>,
    /// What is on the key pins: off, buttons, encoder or half-step-encoder
    #[arg(long, value_parser = values::one_of(values::KEY_INPUTS))]
    pub keys: Option<KeyInput>,
    /// The RGB plate's colour, such as red or #FF00FF
    #[arg(long, alias = "colour")]
    pub color: Option<Color>,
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
    pub(super) fn mistake(&self) -> Option<&'static str> {
        let is_unsaved = self.startup.is_some() && self.action != Some(ConfigAction::Save);
        is_unsaved.then_some(
            "a start-up screen lives in flash; use `lcdbridge config save --startup ...`",
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}
