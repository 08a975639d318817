//! The Python package: its wheel, its checks, and a new user's way from a blank board.

use crate::{
    emulate, image,
    shell::{self, root},
    venv,
};
use anyhow::{Context, Result, ensure};
use lcdbridge_emulator::{Board, Setup};
use lcdbridge_sim::Rig;
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

/// RPLCD is what the tests compare `CharLCD` with.
const TOOLS: [&str; 5] =
    ["maturin>=1.9,<2", "mypy~=2.5.0", "pytest~=9.2", "ruff~=0.17.8", "RPLCD==1.4.0"];
const SCRIPT: &str = "import lcdbridge\nwith lcdbridge.Bridge() as lcd:\n    lcd.write('Größe\\n21°C')\n    print(lcd.read().text)\n    lcd.backlight = 100\n";

/// A program from the environment in `target/python`, which is made or updated on first use.
fn tool(name: &str) -> Result<Command> {
    let programs = venv::with_packages("target/python", &TOOLS)?;
    let mut command = shell::at_root(programs.join(name));
    command.env("PYTHONDONTWRITEBYTECODE", "1").env("RUFF_CACHE_DIR", "target/ruff");
    Ok(command)
}

/// Builds the wheel, with the images in it, into `folder`. Returns its path.
fn build_wheel(folder: &Path) -> Result<PathBuf> {
    let images = root().join("host/python/lcdbridge/firmware");
    fs::create_dir_all(&images)?;
    for board in Board::ALL {
        fs::write(images.join(format!("lcdbridge-{board}.uf2")), &image::build(board)?.image.uf2)?;
    }
    let built =
        shell::run(tool("maturin")?.args(["build", "--quiet", "--release", "--out"]).arg(folder));
    // Left there, they would go stale, and into a later `pip install .`.
    fs::remove_dir_all(images)?;
    built?;
    let mut files = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    files
        .find(|path| path.extension().is_some_and(|extension| extension == "whl"))
        .context("maturin made no wheel")
}

/// Runs ruff, mypy, stubtest and pytest, and then the wheel as a new user would.
pub fn check() -> Result<()> {
    let folder = tempfile::tempdir()?;
    shell::run(tool("ruff")?.args(["check", "--quiet", "."]))?;
    shell::run(tool("ruff")?.args(["format", "--quiet", "--check", "host", "xtask"]))?;
    shell::run(tool("mypy")?.arg("host/python/lcdbridge"))?;
    let wheel = build_wheel(folder.path())?;
    let install = [&venv::PIP_INSTALL[..], &["--no-index", "--force-reinstall"]].concat();
    shell::run(tool("python")?.args(&install).arg(&wheel))?;
    shell::run(tool("python")?.args(["-m", "mypy.stubtest", "lcdbridge"]).current_dir(&folder))?;
    shell::run(tool("pytest")?.args(["--quiet", "--import-mode=importlib"]))?;

    let programs = venv::make(&folder.path().join("new"))?;
    let link = folder.path().join("lcd");
    // With nothing else on its PATH, it can reach no Rust.
    let user = |program: &str| {
        let mut command = Command::new(programs.join(program));
        command.current_dir(&folder).env("PATH", &programs).env("LCDBRIDGE_DEVICE", &link);
        command
    };
    shell::run(user("python").args(&install).arg(&wheel))?;
    let mut emulator = emulate::blank(Setup::new(Board::Xiao, "16x2,via=pcf8574".parse()?))?;
    let session = || {
        let setup = ["setup", "--yes", "--size", "1602", "--drive", "drive"];
        shell::output(user("lcdbridge").args(setup))?;
        shell::output(user("python").args(["-c", SCRIPT]))
    };
    let printed = emulate::serve_during(&mut emulator, folder.path(), |_| {}, session)??;
    ensure!(
        printed.contains("Größe") && emulator.module().glass().codes()[1].starts_with(b"21\xDFC "),
        "the script printed {printed}"
    );
    let mut replugged = emulator.power_cycled();
    replugged.enumerate(Duration::from_secs(1));
    let mut bridge = lcdbridge::Bridge::over(lcdbridge::sim::Cable::to(replugged))?;
    ensure!(
        bridge.settings().geometry.to_string() == "16x2"
            && bridge.options()?.text_port == lcdbridge::TextPort::Unicode,
        "setup saved nothing"
    );
    println!(
        "The wheel took a blank XIAO with a PCF8574 16x2 to a saved display, and a script drew on it."
    );
    Ok(())
}
