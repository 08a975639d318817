//! The released command against today's image, and today's command against the released image.

use crate::{
    control, emulate, image,
    shell::{self, Background, root},
};
use anyhow::{Context, Result, ensure};
use lcdbridge_emulator::{Board, Corner, Emulator, Image, Setup};
use lcdbridge_sim::Rig;
use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::Mutex,
    time::Duration,
};

/// The commit whose programs and boards must keep working.
const RELEASED: &str = "2a65461";
const BOARD: Board = Board::Xiao;

/// Runs every check.
pub fn run() -> Result<()> {
    let (old_cli, old_image) = build_released()?;
    let (new_cli, new_image) = (shell::build_cli()?, image::build(BOARD)?.image.clone());

    serve(&new_image, |bench| {
        bench.check_basics(&old_cli)?;
        bench.run(&new_cli, "config --text-port unicode --light-timeout 5m")?;
        bench.run(&old_cli, "config save --name old")?;
        let _clock = Background::start(&mut bench.command(&new_cli, "clock --area 0"))?;
        bench.wait_for(":")?;
        (0..10).try_for_each(|_| bench.run(&old_cli, "write --at 1,0 through").map(drop))?;
        bench.wait_for("through")
    })
    .and_then(|emulator| {
        serve_on(emulator.power_cycled(), |bench| {
            bench.expect(&new_cli, "config", &["unicode", "5m", "old"])
        })
    })
    .context("the released command, with today's image")?;
    println!(
        "the released command works with today's image, beside a clock, and its save keeps the new settings"
    );

    serve(&old_image, |bench| {
        bench.check_basics(&new_cli)?;
        let refusal = bench.run(&new_cli, "notify hello").err().context("a notice was taken")?;
        ensure!(
            refusal.to_string().contains("lcdbridge flash"),
            "the refusal names no cure: {refusal}"
        );
        let monitor = Background::start(&mut bench.command(&new_cli, "monitor"))?;
        bench.wait_for("Host")?;
        drop(monitor);
        bench.run(&new_cli, "write Größe start")?;
        bench.run(&new_cli, "config save --name kept --startup current")?;
        bench.expect(
            &new_cli,
            "--json info",
            &[concat!("\"newer_firmware\":\"", env!("CARGO_PKG_VERSION"))],
        )?;
        bench.run(&new_cli, "write other")?;
        bench.expect(
            &new_cli,
            "flash --drive drive",
            &[concat!("firmware ", env!("CARGO_PKG_VERSION"))],
        )?;
        bench.expect(&new_cli, "info", &["protocol 2", "kept", "16x2"])?;
        bench.expect(&new_cli, "read", &["Größe", "start"])
    })
    .context("today's command, with the released image")?;
    println!(
        "today's command works with the released image, and updates it with settings and start-up screen kept"
    );

    ensure!(
        control::enumerate(&old_image, Corner::Slow, Duration::from_micros(20)).is_err(),
        "the check of short gaps passes on the released image, which has the fault"
    );
    println!("the check of short gaps fails on the released image, as it must");
    Ok(())
}

fn build_released() -> Result<(PathBuf, Image)> {
    let folder = root().join("target/released");
    if !folder.join("Cargo.toml").exists() {
        fs::create_dir_all(&folder)?;
        let archive = root().join("target/released.tar");
        shell::run(
            Command::new("git")
                .args(["archive", RELEASED, "--output"])
                .arg(&archive)
                .current_dir(root()),
        )
        .context("this needs the whole git history")?;
        shell::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    }
    let unoptimised =
        ["--config", "profile.dev.opt-level=0", "--config", "profile.dev.debug=false"];
    shell::run(
        shell::cargo("build --quiet --locked --package lcdbridge-cli --target-dir target")
            .args(unoptimised)
            .current_dir(&folder),
    )?;
    let image = image::compile(BOARD, &folder)?.0.image;
    Ok((
        folder.join("target/debug").join(format!("lcdbridge{}", std::env::consts::EXE_SUFFIX)),
        image,
    ))
}

struct Bench<'a> {
    folder: &'a Path,
    /// The codes on the glass.
    glass: &'a Mutex<Vec<u8>>,
}

fn serve(image: &Image, checks: impl FnOnce(&Bench<'_>) -> Result<()> + Send) -> Result<Emulator> {
    // The released image loses requests that come sooner.
    let gap = Duration::from_millis(1);
    let stack_floor = image.stack_floor.max(image::build(BOARD)?.image.stack_floor);
    let setup = Setup { control_gap: gap..=gap, ..Setup::new(BOARD, "16x2".parse()?) };
    serve_on(Emulator::new(&Image { stack_floor, ..image.clone() }, setup), checks)
}

fn serve_on(
    mut emulator: Emulator,
    checks: impl FnOnce(&Bench<'_>) -> Result<()> + Send,
) -> Result<Emulator> {
    emulator.enumerate(Duration::from_secs(1)).context("the image did not enumerate")?;
    let (folder, glass) = (tempfile::tempdir()?, Mutex::default());
    let watch = |emulator: &mut Emulator| {
        if let Ok(mut glass) = glass.lock() {
            *glass = emulator.module().glass().codes().concat();
        }
    };
    let bench = Bench { folder: folder.path(), glass: &glass };
    emulate::serve_during(&mut emulator, folder.path(), watch, || checks(&bench))??;
    Ok(emulator)
}

impl Bench<'_> {
    fn command(&self, cli: &Path, words: &str) -> Command {
        let mut command = Command::new(cli);
        command
            .args(words.split(' '))
            .current_dir(self.folder)
            .env("LCDBRIDGE_DEVICE", self.folder.join("lcd"))
            .stdin(Stdio::null());
        command
    }

    fn run(&self, cli: &Path, words: &str) -> Result<String> {
        shell::output(&mut self.command(cli, words))
    }

    fn expect(&self, cli: &Path, words: &str, parts: &[&str]) -> Result<()> {
        let printed = self.run(cli, words)?;
        ensure!(
            parts.iter().all(|part| printed.contains(part)),
            "`{words}` printed {printed:?}, which lacks one of {parts:?}"
        );
        Ok(())
    }

    fn wait_for(&self, text: &str) -> Result<()> {
        let shows = || {
            self.glass
                .lock()
                .is_ok_and(|glass| String::from_utf8_lossy(&glass).contains(text))
                .then_some(())
        };
        shell::wait_for(Duration::from_secs(20), shows)
            .with_context(|| format!("the glass does not show {text}"))
    }

    /// One use of each request that the released protocol has.
    fn check_basics(&self, cli: &Path) -> Result<()> {
        let steps = [
            "write żółw 21°C",
            "glyph 0 0,10,31,31,14,4",
            "write --at 1,5 --codes {0}",
            "backlight 40",
            "cursor blink --at 1,1",
            "shift left 2",
            "shift home",
            "raw instruction 1",
            "raw resume",
        ];
        steps.iter().try_for_each(|words| self.run(cli, words).map(drop))?;
        self.wait_for("21")?;
        self.expect(cli, "read", &["żółw", "21°C ♥"])?;
        self.expect(cli, "cursor", &["blink at 1,1"])?;
        self.expect(cli, "info", &["xiao", "ready, R/W wired", "40%"])?;
        self.expect(cli, "doctor", &["No fault found"])?;
        self.expect(cli, "config reset --size 16x2", &["100%"])
    }
}
