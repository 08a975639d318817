//! The command line. Its doc comments are the help and the man page.

mod config;
mod drawing;
mod parsing;
mod service;
mod starting;
pub mod values;

pub use config::{Config, ConfigAction, Switch};
pub use drawing::{Bar, Big, Field, Follow, GlyphArgs, Marquee, Notify, Sharing, Text, Write};
pub use parsing::parse;
pub use service::{Install, Service};
pub use starting::{Flash, Setup, WiringArgs};

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, error::ErrorKind};
use lcdbridge::{Color, Controller, DisplayNumber, Level, Wall, sim::Spec};
use std::{path::PathBuf, time::Duration};
use values::CellArg;

const EXAMPLES: &str = "\
Examples:
  lcdbridge --sim write Hello world     Try it without a board
  lcdbridge setup                       Go from a blank board to a working display
  lcdbridge monitor                     Show this computer's status
  journalctl -f -o cat | lcdbridge follow --wrap
                                        Show the newest messages of a log";

/// Show text, graphs and system status on a USB character LCD
#[derive(Parser)]
#[command(name = "lcdbridge", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Args)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// The bridge's port, serial number or name [default: $LCDBRIDGE_DEVICE, or the one attached]
    #[arg(long, global = true, value_name = "PORT|SERIAL|NAME")]
    pub device: Option<String>,
    /// Which of the bridge's displays: 1 or 2 [default: the first, or both if they are a wall]
    #[arg(long, global = true, value_name = "1|2", value_parser = values::display)]
    pub display: Option<DisplayNumber>,
    /// Use a simulated bridge, and draw its glass
    ///
    /// SPEC is a size or part number, then options: 16x2, DMC-40457, or
    /// 40x4,bus=8,rom=a02,khz=190,rw=grounded. Other options are via=pcf8574, keys=buttons,
    /// font=5x10, chip=ws0010 and fault=db5-low. The default is 20x4,bus=4,rom=a00,khz=270,rw=wired.
    /// A + joins two displays: 16x2,via=pcf8574+20x4,via=pcf8574,address=0x26.
    #[arg(long, global = true, value_name = "SPEC", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "20x4", value_parser = values::spec)]
    pub sim: Option<Spec>,
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Save a picture of the simulated module
    #[arg(long, global = true, value_name = "FILE")]
    pub png: Option<PathBuf>,
    /// Save the simulated bus for PulseView or GTKWave
    #[arg(long, global = true, value_name = "FILE.vcd")]
    pub trace: Option<PathBuf>,
    /// Show discovery, requests, resends and waits for the port
    #[arg(long, global = true)]
    pub verbose: bool,
    #[arg(skip)]
    pub images: Option<PathBuf>,
    #[arg(skip)]
    pub launcher: Vec<std::ffi::OsString>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Replace the screen with text, or write at one place
    Write(Write),
    /// Show a message over the screen for a while, and return at once
    Notify(Notify),
    /// Lead from a blank board to a saved, working display
    Setup(Setup),
    /// Put the firmware on a board, or update it; the settings stay
    Flash(Flash),
    /// Print what to connect where, or draw it
    Wiring(WiringArgs),
    /// Print key presses until stopped; with --json, one object to a line
    Keys {
        /// Stop after this many
        #[arg(long)]
        count: Option<usize>,
        /// Wait for a bridge that is not yet plugged in
        #[arg(long)]
        wait: bool,
    },
    /// Blank the screen
    Clear,
    /// Print what the module's own RAM holds
    Read,
    /// Show this computer's status, or a dashboard of your own, until stopped
    Monitor(Monitor),
    /// Start a dashboard whenever the computer starts
    #[command(subcommand)]
    Service(Service),
    /// Show the time in big digits until stopped
    Clock {
        /// Count hours from 1 to 12
        #[arg(long = "12h")]
        twelve_hour: bool,
        /// Draw once, and leave it on the glass
        #[arg(long)]
        once: bool,
        #[command(flatten)]
        sharing: Sharing,
    },
    /// Show the newest lines of standard input as they come
    Follow(Follow),
    /// Scroll rows that are too long, until stopped
    Marquee(Marquee),
    /// Draw bars, to the dot
    Bar(Bar),
    /// Draw digits two or four rows tall
    Big(Big),
    /// Define a glyph in a slot, for use with `write --codes`
    Glyph(GlyphArgs),
    /// Move the cursor or set its look; with no argument, print it
    Cursor {
        /// Its look [default: as it is, or underline if it is off]
        style: Option<Look>,
        /// Its cell, from 0
        #[arg(long, value_name = "ROW,COL", allow_hyphen_values = true)]
        at: Option<CellArg>,
    },
    /// Move the whole display over the module's memory
    Shift {
        /// Which way the text moves
        direction: Direction,
        /// By how many cells
        #[arg(default_value_t = 1, allow_negative_numbers = true)]
        cells: i64,
        /// Shift only one half of a 40x4: 1 or 2
        #[arg(long, value_parser = values::controller)]
        controller: Option<Controller>,
    },
    /// Switch the display on or off; it keeps its text
    Display {
        /// The new state
        state: Switch,
    },
    /// Set the backlight, or print it
    Backlight {
        /// 0 to 100, on or off
        #[arg(value_parser = values::level, allow_negative_numbers = true)]
        percent: Option<Level>,
        /// Its colour, if it has colours: white, red, green, blue, yellow, cyan, magenta or #RRGGBB
        #[arg(long, alias = "colour")]
        color: Option<Color>,
    },
    /// Set the contrast of an ST7032 or through the DAC, or print it
    Contrast {
        /// 0 to 100; higher is darker
        #[arg(value_parser = values::level, allow_negative_numbers = true)]
        percent: Option<Level>,
    },
    /// List the attached bridges
    List,
    /// Print a bridge's identity, settings and state
    Info,
    /// Print, change, save or reset the settings
    Config(Config),
    /// List the sizes and part numbers that are known
    Modules,
    /// Find out which character ROM the module has
    Identify,
    /// Check the wiring, and show a test screen
    Doctor,
    /// Send instructions or data straight to a controller, or read from it
    ///
    /// Self-repair pauses until `raw resume` or the next command that draws.
    Raw {
        /// 1, or 2 for the lower half of a 40x4
        #[arg(long, global = true, default_value = "1", value_parser = values::controller)]
        controller: Controller,
        #[command(subcommand)]
        access: Raw,
    },
    /// Restart the board into its bootloader
    Bootloader,
    /// Run a virtual bridge on pseudo-terminals, and draw its glass live
    Sim {
        /// The module, as for --sim
        #[arg(value_parser = values::spec)]
        spec: Option<Spec>,
        /// Where to link the command port; give this path to --device
        #[arg(long, value_name = "PATH")]
        link: PathBuf,
        /// Where to link the text port
        #[arg(long, value_name = "PATH")]
        text_link: Option<PathBuf>,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(hide = true)]
    Man,
}

#[derive(Args)]
pub struct Monitor {
    /// A dashboard file, which is read again whenever it is saved [default: the built-in one]
    pub file: Option<PathBuf>,
    /// Write a commented starting file for this module to FILE, and stop
    #[arg(long, requires = "file", conflicts_with = "once")]
    pub init: bool,
    /// List the built-in figures with their present values, and stop
    #[arg(long, conflicts_with_all = ["file", "once"])]
    pub figures: bool,
    /// Read every source once, print its value and whatever fails, and stop; needs no bridge
    #[arg(long, conflicts_with_all = ["init", "figures", "once"])]
    pub check: bool,
    #[command(flatten)]
    pub sharing: Sharing,
    /// Seconds between readings
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = values::seconds)]
    pub interval: Duration,
    /// Seconds for each page that has no time of its own
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = values::seconds)]
    pub page_time: Duration,
    /// Stay on this page, from 1
    #[arg(long)]
    pub page: Option<usize>,
    /// Wait for the sources, draw once, and leave it on the glass
    #[arg(long)]
    pub once: bool,
}

#[derive(Subcommand)]
pub enum Raw {
    /// Send instruction bytes, such as 0x01 for clear
    Instruction {
        /// Up to 80 bytes: 0x0F, 0b1111 or 15
        #[arg(required = true, value_parser = values::byte)]
        bytes: Vec<u8>,
    },
    /// Write data bytes at the address counter
    Write {
        /// Up to 80 bytes: 0x41, 0b1000001 or 65
        #[arg(required = true, value_parser = values::byte)]
        bytes: Vec<u8>,
    },
    /// Read the busy flag and the address counter
    Status,
    /// Read data bytes at the address counter; set an address first
    Read {
        /// How many
        #[arg(default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=80))]
        count: u8,
    },
    /// Put the screen back, and let self-repair go on
    Resume,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Look {
    #[value(alias = "hidden")]
    Off,
    #[value(alias = "on")]
    Underline,
    #[value(alias = "block")]
    Blink,
    Both,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Direction {
    Left,
    Right,
    Home,
}

impl Global {
    /// The bridge that the option or the environment names.
    pub fn device(&self) -> Option<String> {
        self.device
            .clone()
            .or_else(|| std::env::var("LCDBRIDGE_DEVICE").ok().filter(|name| !name.is_empty()))
    }

    /// Rules between options that may stand on either side of the command.
    fn check(&self, command: &Command) -> Result<(), clap::Error> {
        let serves = matches!(command, Command::Sim { .. });
        let simulates = serves || self.sim.is_some();
        let mistake = match command {
            _ if simulates && self.device.is_some() => {
                "--device names a real bridge; leave it out to simulate one"
            }
            _ if !simulates && (self.png.is_some() || self.trace.is_some()) => {
                "--png and --trace show the simulator; add --sim"
            }
            Command::Flash(_) if simulates => "the simulator has no bootloader; leave out --sim",
            Command::Setup(Setup { size: Some(size), .. })
                if size.wall != Wall::Off && self.display.is_some() =>
            {
                config::BOTH_DISPLAYS
            }
            Command::Config(config) => match config.mistake(self.display) {
                Some(mistake) => mistake,
                None => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(Cli::command().error(ErrorKind::ArgumentConflict, mistake))
    }
}
