//! Each released command against today's image, and today's command against each released image.

mod templates;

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
    thread,
    time::Duration,
};

const BOARD: Board = Board::Xiao;
const RECORD_SIZE: usize = 512;
const PATIENCE: Duration = Duration::from_secs(20);
/// What each release is told before it saves the record in its fixture.
const SAVED_BY_ALL: &str = "--name kept --backlight 40 --startup current";

/// A commit whose programs and boards must keep working.
struct Release {
    commit: &'static str,
    protocol: u8,
    /// More for its `config save`, and what today's `config` then shows of that.
    options: (&'static str, &'static [&'static str]),
    /// The record that its image writes then.
    record: &'static str,
}

const RELEASES: [Release; 2] = [
    Release {
        commit: "2a65461",
        protocol: 1,
        options: ("--blind-repair off", &["off"]),
        record: include_str!("../../../firmware/core/tests/fixtures/saved-by-2a65461.hex"),
    },
    Release {
        commit: "c15641a",
        protocol: 2,
        options: (
            "--text-port unicode --light-timeout 5m --keys encoder --color cyan",
            &["unicode", "5m", "encoder", "cyan"],
        ),
        record: include_str!("../../../firmware/core/tests/fixtures/saved-by-c15641a.hex"),
    },
];

/// A command, and the image that came with it.
struct Build {
    cli: PathBuf,
    image: Image,
}

/// Runs every check.
pub fn run() -> Result<()> {
    let new = Build { cli: shell::build_cli()?, image: image::build(BOARD)?.image.clone() };
    for release in &RELEASES {
        let (old, commit) = (release.build()?, release.commit);
        release
            .check_its_command(&old, &new)
            .with_context(|| format!("the command of {commit}, with today's image"))?;
        println!(
            "{commit}: its command works with today's image, and its save keeps newer settings"
        );
        check_with_st7032(&old, &new)
            .with_context(|| format!("the command of {commit}, with an ST7032"))?;
        println!(
            "{commit}: its command draws on an ST7032, and its save keeps the way and the ROM"
        );
        check_with_second_display(&old, &new)
            .with_context(|| format!("the command of {commit}, with two displays"))?;
        println!(
            "{commit}: its command draws on the first display, and its save and reset spare the second"
        );
        release
            .check_its_image(&old, &new)
            .with_context(|| format!("today's command, with the image of {commit}"))?;
        println!("{commit}: today's command works with its image");
        release.check_its_record(&old, &new).with_context(|| format!("the record of {commit}"))?;
        println!("{commit}: it saves the fixture's record, which an update keeps whole");
        if release.protocol >= 2 {
            let count =
                templates::check(&old.cli).with_context(|| format!("{commit}'s templates"))?;
            println!("{commit}: it shows the {count} templates as the dashboard's tests expect");
        }
        if release.protocol == 1 {
            ensure!(
                control::enumerate(&old.image, Corner::Slow, Duration::from_micros(20)).is_err(),
                "the check of short gaps passes on the image of {commit}, which has the fault"
            );
            println!("{commit}: the check of short gaps fails on its image, as it must");
        }
    }
    Ok(())
}

fn check_with_second_display(old: &Build, new: &Build) -> Result<()> {
    let spec = "16x2,via=pcf8574+20x4,via=pcf8574,address=0x26".parse()?;
    let emulator = serve_on(Emulator::new(&new.image, Setup::new(BOARD, spec)), |bench| {
        bench.run(&new.cli, "--display 2 write second")?;
        bench.run(&new.cli, "--display 2 config save --rom a02 --startup current")?;
        bench.run(&old.cli, "write first")?;
        bench.wait_for("first")?;
        // More saves than the ring has records.
        (0..9).try_for_each(|round| {
            bench.run(&old.cli, &format!("config save --name n{round}")).map(drop)
        })?;
        bench.run(&old.cli, "config reset").map(drop)
    })?;
    let kept = |bench: &Bench<'_>| {
        bench.expect(&new.cli, "--display 2 config", &["20x4", "a02", "0x26"])?;
        bench.expect(&new.cli, "--display 2 read", &["second"])
    };
    serve_on(emulator.power_cycled(), kept).map(drop)
}

/// Serves the first released image, while `work` uses its port.
pub(crate) fn serve_first_release(work: impl FnOnce(&Path) -> Result<()> + Send) -> Result<()> {
    serve(&image::compile(BOARD, &RELEASES[0].check_out()?)?.0.image, |bench| {
        work(&bench.folder.join("lcd"))
    })
    .map(drop)
}

impl Release {
    fn check_its_command(&self, old: &Build, new: &Build) -> Result<()> {
        let emulator = serve(&new.image, |bench| {
            bench.check_basics(&old.cli)?;
            // Its draws do not name their cells, and must still end an expiry that they replace.
            bench.run(&new.cli, "write --expire 2s first-figure second")?;
            bench.run(&old.cli, "write fresh-writing stays")?;
            thread::sleep(Duration::from_millis(2500));
            bench.expect(&new.cli, "read", &["fresh-writing   \nstays           "])?;
            if self.protocol >= 2 {
                bench.check_expiry_and_notice(&old.cli)?;
            }
            bench.run(&new.cli, "config --text-port unicode --light-timeout 5m")?;
            bench.run(&old.cli, "config save --name old")?;
            let _clock = Background::start(&mut bench.command(&new.cli, "clock --area 0"))?;
            bench.wait_for(":")?;
            (0..10).try_for_each(|_| bench.run(&old.cli, "write --at 1,0 through").map(drop))?;
            bench.wait_for("through")
        })?;
        let kept = ["unicode", "5m", "old"];
        serve_on(emulator.power_cycled(), |bench| bench.expect(&new.cli, "config", &kept)).map(drop)
    }

    fn check_its_image(&self, old: &Build, new: &Build) -> Result<()> {
        let checks = |bench: &Bench<'_>| {
            bench.check_basics(&new.cli)?;
            if self.protocol >= 2 {
                bench.check_expiry_and_notice(&new.cli)?;
            } else {
                let refusal = bench.run(&new.cli, "notify hello").err();
                let refusal = refusal.context("a notice was taken")?.to_string();
                ensure!(
                    refusal.contains("lcdbridge flash"),
                    "the refusal names no cure: {refusal}"
                );
            }
            fs::write(bench.folder.join("dim.toml"), "backlight = 10\n[[page]]\nrows = ['dim']")?;
            let _monitor = Background::start(&mut bench.command(&new.cli, "monitor dim.toml"))?;
            bench.wait_for("dim")?;
            shell::wait_for(PATIENCE, || bench.expect(&new.cli, "backlight", &["10%"]).ok())
                .context("the dashboard's light does not show")
        };
        serve(&old.image, checks).map(drop)
    }

    fn check_its_record(&self, old: &Build, new: &Build) -> Result<()> {
        let emulator = serve(&old.image, |bench| {
            bench.run(&old.cli, "write Größe żółw")?;
            bench.run(&old.cli, &format!("config save {SAVED_BY_ALL} {}", self.options.0))?;
            bench.run(&old.cli, "write other").map(drop)
        })?;
        // The first record of the ring is the emulator's own set-up.
        let area = emulator.settings_area();
        let record = &area[RECORD_SIZE..2 * RECORD_SIZE];
        let length = record.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| last + 1);
        let saved: Vec<_> = record[..length].iter().map(|byte| format!("{byte:02X}")).collect();
        let lines = self.record.lines().filter(|line| !line.starts_with('#'));
        let fixture: Vec<_> = lines.flat_map(str::split_whitespace).collect();
        ensure!(saved == fixture, "its image saved another record: {}", saved.join(" "));

        let update = |bench: &Bench<'_>| {
            let version = env!("CARGO_PKG_VERSION");
            bench.expect(&new.cli, "--json info", &[&format!("\"newer_firmware\":\"{version}")])?;
            bench.expect(&new.cli, "flash --drive drive", &[&format!("firmware {version}")])?;
            bench.expect(&new.cli, "info", &["protocol 3", "kept", "16x2", "40%"])?;
            bench.expect(&new.cli, "config", self.options.1)?;
            bench.expect(&new.cli, "read", &["Größe", "żółw"])
        };
        serve_on(emulator.power_cycled(), update).map(drop)
    }

    /// Returns the folder of its source.
    fn check_out(&self) -> Result<PathBuf> {
        let folder = root().join("target/releases").join(self.commit);
        if !folder.join("Cargo.toml").exists() {
            fs::create_dir_all(&folder)?;
            let archive = folder.with_extension("tar");
            let mut git = Command::new("git");
            git.args(["archive", self.commit, "--output"]).arg(&archive).current_dir(root());
            shell::run(&mut git).context("this needs the whole git history")?;
            shell::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
        }
        Ok(folder)
    }

    fn build(&self) -> Result<Build> {
        let folder = self.check_out()?;
        // One target folder serves all, so that the crates that they share are compiled once.
        let mut cargo =
            shell::cargo("build --quiet --locked --package lcdbridge-cli --target-dir ../target");
        shell::run(cargo.args(shell::UNOPTIMISED).current_dir(&folder))?;
        let name = format!("lcdbridge{}", std::env::consts::EXE_SUFFIX);
        let cli = folder.join(&name);
        fs::copy(folder.with_file_name("target").join("debug").join(name), &cli)?;
        Ok(Build { cli, image: image::compile(BOARD, &folder)?.0.image })
    }
}

/// No release knows this module's way or its ROM.
fn check_with_st7032(old: &Build, new: &Build) -> Result<()> {
    let setup = Setup::new(BOARD, "16x2,via=st7032,rom=st7032-6".parse()?);
    let checks = |bench: &Bench<'_>| {
        bench.run(&old.cli, "write older")?;
        bench.wait_for("older")?;
        bench.expect(&old.cli, "info", &["16x2", "a00"])?;
        bench.run(&old.cli, "config save --name kept")?;
        let kept = ["\"via\":\"st7032\"", "\"rom\":\"st7032-6\"", "kept", "\"saved\":true"];
        bench.expect(&new.cli, "--json config", &kept)
    };
    serve_on(Emulator::new(&new.image, setup), checks).map(drop)
}

struct Bench<'a> {
    folder: &'a Path,
    /// The codes on the glass.
    glass: &'a Mutex<Vec<u8>>,
}

fn serve(image: &Image, checks: impl FnOnce(&Bench<'_>) -> Result<()> + Send) -> Result<Emulator> {
    // The first released image loses requests that come sooner.
    let gap = Duration::from_millis(1);
    let setup = Setup { control_gap: gap..=gap, ..Setup::new(BOARD, "16x2".parse()?) };
    serve_on(Emulator::new(image, setup), checks)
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
        shell::wait_for(PATIENCE, shows).with_context(|| format!("the glass does not show {text}"))
    }

    /// What came with protocol 2.
    fn check_expiry_and_notice(&self, cli: &Path) -> Result<()> {
        self.run(cli, "write --expire 200ms 21.5")?;
        self.wait_for("out of date")?;
        self.run(cli, "notify --hold Alert")?;
        self.expect(cli, "read", &["Alert"])?;
        self.run(cli, "notify --dismiss")?;
        let clock = Background::start(&mut self.command(cli, "clock --area 1"))?;
        self.wait_for(":")?;
        self.run(cli, "write --at 0,0 beside")?;
        drop(clock);
        self.expect(cli, "read", &["beside"])
    }

    /// One use of each request that protocol 1 has.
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
