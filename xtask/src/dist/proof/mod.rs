//! Runs each package as its user would, against a virtual bridge, and looks at the model's glass.

mod computer;
mod debian;
mod wine;

use super::{
    VERSION, deb,
    platform::{Platform, System},
    tools,
};
use crate::shell::{self, Background, output};
use anyhow::{Context, Result, bail, ensure};
use computer::Computer;
use lcdbridge_emulator::Board;
use lcdbridge_sim::{Rig, Server, Simulator, Spec};
use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

/// The longest that one step may take under emulation, on a busy machine.
const PATIENCE: Duration = Duration::from_secs(600);
const DASHBOARD_FILE: &str = "my 100% board.toml";
const DASHBOARD: &str =
    "[source.n]\ncommand = \"echo 21\"\n[[page]]\nrows = [\"twice {{ n }} is {{ n * 2 }}\"]\n";
const DASHBOARD_ROW: &[u8] = b"twice 21 is 42";
const SCRIPT: &str = "import lcdbridge\nwith lcdbridge.Bridge() as lcd:\n    lcd.write('from Python')\n    print(lcd.read().text[0])\n";

/// Tries the packages that `dist` has made for these platforms.
pub fn run(platforms: &[Platform]) -> Result<()> {
    for platform in platforms {
        let (triple, folder) = (platform.triple, tempfile::tempdir()?);
        ensure!(platform.wheel().exists(), "run `cargo xtask dist --target {triple}` first");
        let mut desk = Desk::new(platform, folder.path())?;
        desk.try_archive(platform).with_context(|| format!("{triple}: the archive failed"))?;
        println!("{triple}: the archive passed");
        if let System::Linux { debian } = platform.system {
            desk.try_deb(debian).with_context(|| format!("{triple}: the .deb failed"))?;
            println!("{triple}: the .deb passed, with no error from lintian");
        }
        match desk.try_wheel(platform).with_context(|| format!("{triple}: the wheel failed"))? {
            true => println!("{triple}: the wheel passed"),
            false => println!("{triple}: the wheel was NOT RUN; micromamba would get its Python"),
        }
    }
    Ok(())
}

/// A computer with a bridge attached.
struct Desk {
    computer: Computer,
    folder: PathBuf,
    server: Server,
    simulator: Simulator,
}

impl Desk {
    fn new(platform: &Platform, folder: &Path) -> Result<Self> {
        let server = Server::new(&folder.join("port"), None)?;
        fs::write(folder.join(DASHBOARD_FILE), DASHBOARD)?;
        Ok(Self {
            computer: Computer::new(platform, folder)?,
            folder: folder.into(),
            server,
            simulator: Simulator::new(&Spec::default()),
        })
    }

    /// Serves the bridge until `is_done`.
    fn serve(&mut self, mut is_done: impl FnMut(&mut Simulator) -> Result<bool>) -> Result<()> {
        let start = Instant::now();
        while !is_done(&mut self.simulator)? {
            ensure!(start.elapsed() < PATIENCE, "it has not happened in {PATIENCE:?}");
            self.server.turn(&mut self.simulator)?;
        }
        Ok(())
    }

    /// Runs a program of that computer, and returns what it prints if it succeeds.
    fn run(&mut self, program: &[PathBuf], words: &[&str]) -> Result<String> {
        let [printed, said] = ["stdout", "stderr"].map(|name| self.folder.join(name));
        let mut command = self.computer.command(program);
        command.args(words).current_dir(&self.folder).stdin(Stdio::null());
        command.stdout(File::create(&printed)?).stderr(File::create(&said)?);
        let mut child = Background::start(&mut command)?;
        self.serve(|_| Ok(child.0.try_wait()?.is_some()))?;
        let [printed, said] = [fs::read(printed)?, fs::read(said)?]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        ensure!(child.0.wait()?.success(), "`{}` failed: {printed}{said}", words.join(" "));
        Ok(printed)
    }

    fn expect(&mut self, row: &[u8]) -> Result<()> {
        let shown = top_row(&mut self.simulator);
        ensure!(
            shown == row,
            "the glass shows {}, not {}",
            shown.escape_ascii(),
            row.escape_ascii()
        );
        Ok(())
    }

    fn try_command(&mut self, lcdbridge: &[PathBuf]) -> Result<()> {
        ensure!(self.run(lcdbridge, &["--version"])?.contains(VERSION), "it has another version");
        self.run(lcdbridge, &["write", "21°C"])?;
        self.expect(b"21\xDFC")?;
        let read = self.run(lcdbridge, &["read"])?;
        ensure!(read.starts_with("21°C"), "`read` printed {read}");
        self.run(lcdbridge, &["monitor", "--once", DASHBOARD_FILE])?;
        self.expect(DASHBOARD_ROW)?;
        if matches!(self.computer, Computer::Wine(_)) {
            self.try_windows_service(lcdbridge)?;
        }
        Ok(())
    }

    /// Linux's service needs a whole system, and `cargo xtask boot` tries it.
    fn try_windows_service(&mut self, lcdbridge: &[PathBuf]) -> Result<()> {
        self.run(lcdbridge, &["clear"])?;
        self.run(lcdbridge, &["service", "install", DASHBOARD_FILE])?;
        self.serve(|simulator| Ok(top_row(simulator) == DASHBOARD_ROW))?;
        self.run(lcdbridge, &["service", "status"])?;
        self.run(lcdbridge, &["service", "remove"])?;
        self.run(lcdbridge, &["write", "removed"])?;
        let removed = Instant::now();
        self.serve(|_| Ok(removed.elapsed() > Duration::from_secs(5)))?;
        self.expect(b"removed")
    }

    /// Tries files that are laid out as under `/usr`.
    fn try_tree(&mut self, prefix: &Path, command: &str) -> Result<()> {
        require_images(&prefix.join("share/lcdbridge/firmware"))?;
        ensure!(prefix.join(crate::web::PLACE).is_file(), "it has no page");
        self.try_command(&[prefix.join("bin").join(command)])
    }

    fn try_archive(&mut self, platform: &Platform) -> Result<()> {
        let (mut unpack, words, command) = match platform.system {
            System::Windows => {
                (tools::command("python")?, &["-m", "zipfile", "--extract"][..], "lcdbridge.exe")
            }
            _ => (Command::new("tar"), &["-xf"][..], "lcdbridge"),
        };
        unpack.args(words).arg(platform.archive()).current_dir(&self.folder);
        output(unpack.args((platform.system == System::Windows).then_some(".")))?;
        self.try_tree(&self.folder.join(platform.release_name()), command)
    }

    fn try_deb(&mut self, architecture: &str) -> Result<()> {
        let (package, tree) = (deb::path(architecture), self.folder.join("deb"));
        shell::require_packages(&[("/usr/bin/lintian", "lintian")])?;
        shell::run(
            Command::new("lintian").args(["--allow-root", "--fail-on=error"]).arg(&package),
        )?;
        output(Command::new("dpkg-deb").arg("--extract").arg(package).arg(&tree))?;
        self.try_tree(&tree.join("usr"), "lcdbridge")
    }

    /// Installs the wheel with that computer's own pip. Returns false if it has no Python.
    fn try_wheel(&mut self, platform: &Platform) -> Result<bool> {
        let Some(python) = self.computer.python(&self.folder)? else { return Ok(false) };
        let wheel = platform.wheel();
        let name = wheel.file_name().and_then(|name| name.to_str()).context("it has no name")?;
        fs::copy(&wheel, self.folder.join(name))?;
        let install =
            ["install", "--no-index", "--no-compile", "--disable-pip-version-check", name];
        self.run(&python.pip, &[&install[..], python.pip_options].concat())?;
        require_images(&python.packages.join("lcdbridge/firmware"))?;
        self.try_command(&python.lcdbridge)?;
        let printed = self.run(&[python.interpreter], &["-c", SCRIPT])?;
        ensure!(printed.starts_with("from Python"), "the script printed {printed}");
        self.expect(b"from Python").map(|()| true)
    }
}

fn top_row(simulator: &mut Simulator) -> Vec<u8> {
    simulator.module().glass().codes()[0].trim_ascii_end().into()
}

fn require_images(folder: &Path) -> Result<()> {
    for board in Board::ALL {
        let image = fs::read(folder.join(format!("lcdbridge-{board}.uf2"))).unwrap_or_default();
        if !image.starts_with(b"UF2\n") {
            bail!("it has no image for the {board}");
        }
    }
    Ok(())
}
