//! The arguments of the commands that get a new board going.

use super::values;
use crate::wiring::Supply;
use clap::Args;
use lcdbridge::{BusWidth, KeyInput, Rom, Via};
use lcdbridge_boards::Board;
use lcdbridge_guide::displays::GlassSize;
use std::path::PathBuf;

#[derive(Args)]
pub struct Flash {
    /// An image [default: the one for the board that came with this command]
    #[arg(value_name = "FILE.uf2")]
    pub file: Option<PathBuf>,
    /// feather-m0, itsybitsy-m0, xiao or qtpy [default: as the bridge or its bootloader says]
    #[arg(long)]
    pub board: Option<Board>,
    /// Where the bootloader's drive appears, if it is not found
    #[arg(long, value_name = "FOLDER")]
    pub drive: Option<PathBuf>,
}

#[derive(Args)]
pub struct Setup {
    /// Ask nothing; what no option gives and the bridge cannot find out stays as it is
    #[arg(long, short)]
    pub yes: bool,
    /// The module's size, such as 16x2 or 2004A
    #[arg(long, value_parser = values::glass_size)]
    pub size: Option<GlassSize>,
    /// Its character ROM: a00, a02, cyrillic, st7032, st7032-6 or st7032-0
    #[arg(long, value_parser = values::rom)]
    pub rom: Option<Rom>,
    /// The way to it: auto, pins, pcf8574, mcp23008, rgb-plate, aip31068 or st7032
    #[arg(long, value_parser = values::one_of(values::VIAS))]
    pub via: Option<Via>,
    /// The supply that it is made for [default: ask; with --yes, 5, or 3.3 with I²C built in]
    #[arg(long)]
    pub volts: Option<Supply>,
    /// A level translator lies in the data lines, so a 5 V module's R/W may be wired
    #[arg(long)]
    pub translator: bool,
    /// Write a starting dashboard to this file
    #[arg(long, value_name = "FILE")]
    pub dashboard: Option<PathBuf>,
    #[command(flatten)]
    pub flash: Flash,
}

#[derive(Args)]
pub struct WiringArgs {
    /// feather-m0, itsybitsy-m0, xiao or qtpy [default: the attached bridge's]
    #[arg(long)]
    pub board: Option<Board>,
    /// pins, pcf8574, mcp23008, rgb-plate, aip31068 or st7032 [default: pins]
    #[arg(long, value_parser = values::one_of(&values::VIAS[1..]))]
    pub via: Option<Via>,
    /// The supply that the module is made for [default: 5, or 3.3 with I²C built in]
    #[arg(long)]
    pub volts: Option<Supply>,
    /// The module's size, which matters if it has two or four controllers
    #[arg(long, default_value = "20x4", value_parser = values::glass_size)]
    pub size: GlassSize,
    /// Data lines on the pins: 4 or 8
    #[arg(long, default_value = "4", value_parser = values::bus)]
    pub bus: BusWidth,
    /// Keys to wire as well: off, buttons or encoder
    #[arg(long, default_value = "off", value_parser = values::one_of(values::KEY_INPUTS))]
    pub keys: KeyInput,
    /// Draw it in this file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}
