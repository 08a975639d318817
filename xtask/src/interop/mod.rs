//! The real LCDproc, lcd4linux and Mosquitto, with the example files from the docs.

mod lcd4linux;
mod lcdproc;
mod mqtt;

pub(crate) use lcd4linux::PROGRAM as LCD4LINUX;

use crate::{
    image,
    mosquitto::free_port,
    shell::{self, root},
};
use anyhow::{Context, Result, bail, ensure};
use lcdbridge::{Bridge, Rom, TextPort, sim::Cable};
use lcdbridge_emulator::{Board, Setup};
use lcdbridge_sim::{Glass, Rig, Server};
use std::{
    fs,
    path::PathBuf,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

const PATIENCE: Duration = Duration::from_secs(20);
const FULL: [u8; 8] = [0x1F; 8];

const PACKAGES: [(&str, &str); 2] =
    [(lcdproc::PROGRAM, "lcdproc"), (lcd4linux::PROGRAM, "lcd4linux")];

type Client = fn(&mut Session<'_>) -> Result<()>;
/// Each cell's dot rows.
type Dots = Vec<Vec<Vec<u8>>>;

/// Runs the first two at three sizes, on both Hitachi ROMs and on the image, and then the rest.
pub fn run() -> Result<()> {
    shell::require_packages(&PACKAGES)?;
    let usual = [
        ("16x2", false),
        ("20x4", false),
        ("40x4", false),
        ("20x4,rom=a02", false),
        ("20x4", true),
    ];
    let clients: [(_, _, Client, &[_]); 5] = [
        ("LCDproc", TextPort::Codes, lcdproc::check, &usual),
        ("lcd4linux", TextPort::Codes, lcd4linux::check, &usual),
        (
            "LCDproc's accents",
            TextPort::Unicode,
            lcdproc::check_accents,
            &[("20x4", true), ("20x4,rom=a02", true)],
        ),
        ("LCDproc's menu", TextPort::Codes, lcdproc::check_menu, &[("16x2,via=rgb-plate", true)]),
        ("MQTT", TextPort::Codes, mqtt::check, &[("16x2", false)]),
    ];
    for (name, text_port, client, cases) in clients {
        for &(spec, is_emulated) in cases {
            let case = format!(
                "{name}, {spec}, {}",
                if is_emulated { "emulated image" } else { "simulator" }
            );
            let outcome = match is_emulated {
                true => Session::run(
                    &image::boot(Setup::new(Board::Feather, spec.parse()?))?,
                    text_port,
                    client,
                ),
                false => Session::run(&Cable::simulate(&spec.parse()?), text_port, client),
            };
            outcome.with_context(|| case.clone())?;
            println!("{case}: passed");
        }
    }
    Ok(())
}

/// A bridge on pseudo-terminals, for one program to use.
struct Session<'a> {
    rig: &'a mut dyn Rig,
    server: Server,
    folder: tempfile::TempDir,
}

impl Session<'_> {
    fn run<R: Rig + 'static>(cable: &Cable<R>, text_port: TextPort, client: Client) -> Result<()> {
        let mut bridge = Bridge::over(cable.clone())?;
        let mut options = bridge.options()?;
        options.text_port = text_port;
        bridge.set_options(&options)?;
        let rig = &mut *cable.rig();
        let folder = tempfile::tempdir()?;
        let server =
            Server::new(&folder.path().join("command"), Some(&folder.path().join("text")))?;
        // A board is past its power-on wait before any program opens it.
        rig.run_for(Duration::from_millis(100));
        let mut session = Session { rig, server, folder };
        let outcome = client(&mut session);
        let log = fs::read_to_string(session.folder.path().join("log")).unwrap_or_default();
        outcome.with_context(|| {
            format!("its last words were {:?}", log.lines().last().unwrap_or_default())
        })?;
        match session.rig.module().violations().first() {
            Some(violation) => bail!("the model saw a violation {violation}"),
            None => Ok(()),
        }
    }

    /// Columns and rows.
    fn size(&mut self) -> (usize, usize) {
        let codes = self.rig.module().glass().codes();
        (codes[0].len(), codes.len())
    }

    /// Writes a copy of an example file, for this session's port and with some more changes.
    fn configuration(&self, name: &str, changes: &[(&str, &str)]) -> Result<PathBuf> {
        let mut text = fs::read_to_string(root().join("docs/examples").join(name))?;
        text = text
            .replace("/dev/lcdbridge-text", &self.folder.path().join("text").display().to_string());
        for (old, new) in changes {
            ensure!(text.contains(old), "{name} no longer holds {old}");
            text = text.replace(old, new);
        }
        // lcd4linux wants a file that only its owner can read, which a temporary one is.
        let (_, path) = tempfile::NamedTempFile::new_in(&self.folder)?.keep()?;
        fs::write(&path, text)?;
        Ok(path)
    }

    /// A daemon's command, which logs to this session's folder.
    fn daemon(&self, program: &str) -> Result<Command> {
        let mut command = Command::new(program);
        let log = fs::File::create(self.folder.path().join("log"))?;
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        Ok(command)
    }

    /// Serves the bridge until there is an answer.
    fn wait_for<T>(&mut self, what: &str, mut ask: impl FnMut(&Glass) -> Option<T>) -> Result<T> {
        let start = Instant::now();
        loop {
            self.server.turn(self.rig)?;
            let glass = self.rig.module().glass();
            match ask(&glass) {
                Some(answer) => return Ok(answer),
                None => ensure!(
                    start.elapsed() < PATIENCE,
                    "no {what}; the glass shows\n{}",
                    lcdbridge::sim::view(Rom::A00).render(&glass, 1.0, false, Some((200, 20)))
                ),
            }
        }
    }

    fn expect(&mut self, what: &str, is_shown: impl Fn(&Dots) -> bool) -> Result<()> {
        self.wait_for(what, |glass| is_shown(&glass.dots()).then_some(()))
    }

    fn expect_text(&mut self, text: &str) -> Result<()> {
        let shows = |row: &Vec<u8>| row.windows(text.len()).any(|cells| cells == text.as_bytes());
        self.wait_for(text, |glass| glass.codes().iter().any(shows).then_some(()))
    }

    /// The dots of ASCII text, from the module's ROM chart.
    fn dots_of(&mut self, text: &str) -> Vec<Vec<u8>> {
        let patterns = lcdbridge_sim::model::rom_patterns(self.rig.module().spec().settings().rom);
        text.bytes().map(|code| patterns[usize::from(code)][..8].to_vec()).collect()
    }
}

/// Whether the middle dot row of some cells is a bar of exactly this many dots.
fn is_bar(cells: &[Vec<u8>], length: usize) -> bool {
    let dots = cells.iter().flat_map(|cell| (0..5).rev().map(|bit| cell[4] >> bit & 1 == 1));
    dots.enumerate().all(|(index, is_dark)| is_dark == (index < length))
}
