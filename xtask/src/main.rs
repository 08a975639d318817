//! `cargo xtask`.

use anyhow::Result;
use clap::Parser;
use lcdbridge_emulator::Board;
use lcdbridge_sim::Spec;
use std::{path::PathBuf, process::ExitCode};
use xtask::{
    bench, check, compat, control, dist, emulate, flash, home_assistant, image, interop, loopback,
    python, soak, web,
};

/// Build, flash, test, measure and package lcdbridge
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Build firmware images into target/firmware
    Build {
        /// feather-m0, itsybitsy-m0, xiao or qtpy [default: all]
        #[arg(long)]
        board: Option<Board>,
    },
    /// Build an image, put it on a board, and check that it answers
    Flash {
        /// feather-m0, itsybitsy-m0, xiao or qtpy
        #[arg(long)]
        board: Board,
        /// The running bridge's port, serial number or name
        #[arg(long, env = "LCDBRIDGE_DEVICE")]
        device: Option<String>,
        /// Where the bootloader's drive appears, if it is not found
        #[arg(long)]
        drive: Option<PathBuf>,
    },
    /// Write patterns to all of a module's RAM, and read them back
    Loopback {
        /// A bridge's port, serial number or name [default: $LCDBRIDGE_DEVICE, or the one attached]
        #[arg(long, group = "target")]
        device: Option<String>,
        /// Test the simulator
        #[arg(long, group = "target", value_name = "SPEC", num_args = 0..=1, require_equals = true)]
        #[arg(default_missing_value = "20x4")]
        sim: Option<Spec>,
        /// Test the images on the emulator, in both timing corners
        #[arg(long, group = "target")]
        emulate: bool,
        /// With --emulate, only this board
        #[arg(long, requires = "emulate")]
        board: Option<Board>,
    },
    /// Serve an image, running on the emulator, on pseudo-terminals
    Emulate {
        /// feather-m0, itsybitsy-m0, xiao or qtpy
        #[arg(long, default_value = "feather-m0")]
        board: Board,
        /// The module, as for `lcdbridge --sim`
        spec: Option<Spec>,
        /// Start in the bootloader, with no image and no settings
        #[arg(long, requires = "drive")]
        blank: bool,
        #[command(flatten)]
        links: emulate::Links,
    },
    /// Build the images, and run every test
    Test,
    /// Run rustfmt, clippy and rustdoc on all but the page, with warnings denied
    Lint,
    /// Upset modules at random, and time their repair
    Soak {
        /// Runs on the simulator, for each way to the module
        #[arg(long, default_value_t = 1000)]
        runs: u64,
    },
    /// Make USB control requests of the image at every gap that a host may leave
    Control {
        /// Requests at random gaps, in each timing corner
        #[arg(long, default_value_t = 100_000)]
        requests: usize,
    },
    /// Boot Debian's Linux in QEMU, and run the command against the image there
    #[cfg(unix)]
    Kernel,
    /// Check today's command and image against the released ones
    Compat,
    /// Build the wheel, run its checks, and take a blank board to a display with it
    Python,
    /// Run LCDproc, lcd4linux, the MQTT example and two dashboards against a bridge
    Interop,
    /// Install the real Home Assistant, and have it use the display and render our templates
    HomeAssistant {
        /// An `lcdbridge` to try [default: a new build]
        #[arg(long, value_name = "PATH")]
        command: Option<PathBuf>,
    },
    /// Measure drawing on the emulator, beside other drivers
    Bench {
        /// Print the figures as JSON
        #[arg(long, group = "form")]
        json: bool,
        /// Print where the image's cycles go while it streams screens to this module
        #[arg(long, group = "form", value_name = "SPEC", num_args = 0..=1, default_missing_value = "20x4")]
        profile: Option<String>,
        /// Measure the command's wall time and memory on this machine instead
        #[arg(long, group = "form")]
        host: bool,
    },
    /// Make the page for a browser, target/dist/lcdbridge.html
    Web,
    /// Lint the page, and drive it in Chromium
    Browser {
        /// Time its first glass and a keystroke instead
        #[arg(long, group = "form")]
        bench: bool,
        /// Save pictures of its parts instead
        #[arg(long, group = "form")]
        pictures: bool,
    },
    /// Make a wheel, an archive and a .deb in target/dist
    Dist(Platforms),
    /// Run the packages in target/dist against a virtual bridge, under QEMU or Wine where need be
    Prove(Platforms),
    /// Boot Debian 12 in QEMU, install the packages and a dashboard there, and reboot
    #[cfg(unix)]
    Boot {
        /// Run no checks, but open a user's shell there; `sudo poweroff` ends it
        #[arg(long)]
        shell: bool,
    },
}

#[derive(clap::Args)]
struct Platforms {
    /// The platform, such as aarch64-unknown-linux-gnu [default: this machine's]
    #[arg(long, value_name = "TRIPLE")]
    target: Vec<dist::Platform>,
    /// Linux on x86-64, arm64 and 32-bit Arm, and Windows
    #[arg(long, conflicts_with = "target")]
    all: bool,
}

impl Platforms {
    fn chosen(self) -> Result<Vec<dist::Platform>> {
        Ok(match self.all {
            true => dist::Platform::CROSS_BUILT.into(),
            false if self.target.is_empty() => vec![dist::Platform::here()?],
            false => self.target,
        })
    }
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(task: Task) -> Result<()> {
    let boards = |chosen: Option<Board>| chosen.map_or(Board::ALL.to_vec(), |board| vec![board]);
    match task {
        Task::Build { board } => image::build_and_report(&boards(board)),
        Task::Flash { board, device, drive } => {
            flash::run(board, device.as_deref(), drive.as_deref())
        }
        Task::Loopback { emulate: true, board, .. } => loopback::on_emulator(&boards(board)),
        Task::Loopback { sim: Some(spec), .. } => loopback::on_simulator(&spec),
        Task::Loopback { device, .. } => {
            loopback::on_board(device.or(std::env::var("LCDBRIDGE_DEVICE").ok()).as_deref())
        }
        Task::Emulate { board, spec, blank, links } => {
            emulate::run(board, spec.unwrap_or_default(), blank, &links)
        }
        Task::Test => check::test(),
        Task::Lint => check::lint(),
        Task::Soak { runs } => soak::run(runs),
        Task::Control { requests } => control::run(requests),
        #[cfg(unix)]
        Task::Kernel => xtask::kernel::run(),
        Task::Compat => compat::run(),
        Task::Python => python::check(),
        Task::Interop => interop::run().and_then(|()| xtask::two_dashboards::run()),
        Task::HomeAssistant { command } => home_assistant::run(command),
        Task::Bench { profile: Some(spec), .. } => bench::profile::run(&spec),
        Task::Bench { host: true, .. } => bench::host::run(),
        Task::Bench { json, .. } => bench::run(json),
        Task::Web => web::build_and_report(),
        Task::Browser { bench: true, .. } => web::bench(),
        Task::Browser { pictures: true, .. } => web::pictures(),
        Task::Browser { .. } => web::check(),
        Task::Dist(platforms) => dist::run(&platforms.chosen()?),
        Task::Prove(platforms) => dist::proof::run(&platforms.chosen()?),
        #[cfg(unix)]
        Task::Boot { shell } => xtask::kernel::debian::run(shell),
    }
}
