//! The arguments of `config`.

use super::{Switch, values};
use clap::{Args, ValueEnum};
use lcdbridge::{
    BusWidth, Font, Geometry, Level, LineMode, Name, ReadWriteLine, Rom, Run, StartupScreen, Timing,
};

#[derive(Args)]
pub struct Config {
    /// Without this, changes last until the bridge restarts
    pub action: Option<ConfigAction>,
    /// A size such as 16x2, or a part number; see `lcdbridge modules`
    #[arg(long, visible_alias = "module", alias = "geometry")]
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
    /// With save, the screen at power-on: current, blank or keep [default: keep]
    #[arg(long, value_name = "SCREEN", value_parser = values::startup)]
    pub startup: Option<StartupScreen>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ConfigAction {
    /// Store the settings in the board's flash
    Save,
    /// Restore and store the defaults, then apply any options given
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
