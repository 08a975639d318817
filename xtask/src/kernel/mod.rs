//! The shipped image behind a real Linux kernel's cdc_acm, in QEMU.
//!
//! The emulator is the guest's USB device, through usbredir. The guest runs `init.sh`, which drives
//! the checks and asks about the glass over its second serial port.

pub mod debian;
mod guest;
mod usbredir;

use crate::{
    image,
    shell::{Background, root, wait_for},
};
use anyhow::{Context, Result, bail, ensure};
use lcdbridge_emulator::{Board, Emulator, Setup, System};
use lcdbridge_sim::{Rig, Spec};
use std::{
    fs,
    io::Write,
    os::unix::net::{UnixListener, UnixStream},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};
use usbredir::Adapter;

/// From a status stage to the next SETUP.
const GAP: Duration = Duration::from_micros(20);
/// The guest is far too slow to leave such a gap, so the chip stands still for up to this long.
const LONGEST_STANDSTILL: Duration = Duration::from_millis(60);
/// Emulated time between two looks at the sockets.
const SLICE: Duration = Duration::from_micros(250);
const TIME_LIMIT: Duration = Duration::from_secs(900);

/// Where a guest's console goes.
enum Console {
    File(PathBuf),
    Terminal,
}

/// Boots the guest, and prints each check as it passes.
pub fn run() -> Result<()> {
    let (kernel, initramfs) = guest::build()?;
    let mut qemu = Command::new("qemu-system-x86_64");
    qemu.args(["-m", "384"]).arg("-kernel").arg(kernel).arg("-initrd").arg(initramfs);
    qemu.args(["-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests"]);
    let console = Console::File(root().join("target/kernel/console.log"));
    run_guest(qemu, tempfile::tempdir()?.path(), &console, TIME_LIMIT).map(drop)
}

/// Runs QEMU in `folder`, with the emulator as its USB device, until the guest says that it is done.
///
/// Returns QEMU, which may still be shutting down.
fn run_guest(
    mut qemu: Command,
    folder: &Path,
    console: &Console,
    limit: Duration,
) -> Result<Background> {
    let setup = Setup {
        system: System::Outside,
        control_gap: GAP..=GAP,
        ..Setup::new(Board::Xiao, Spec::default())
    };
    let emulator = Emulator::new(&image::build(setup.board)?.image, setup);
    let listeners =
        [UnixListener::bind(folder.join("usb"))?, UnixListener::bind(folder.join("bench"))?];
    qemu.args(
        "-accel tcg -smp 1 -nic none -display none -vga none -monitor none -no-reboot".split(' '),
    );
    qemu.args("-chardev socket,id=usb,path=usb -chardev socket,id=bench,path=bench".split(' '));
    qemu.args(
        "-device qemu-xhci,id=controller -device usb-redir,chardev=usb,bus=controller.0".split(' '),
    );
    match console {
        Console::File(path) => {
            qemu.args(["-serial", "stdio"]).stdin(Stdio::null()).stdout(fs::File::create(path)?)
        }
        // Ctrl-C is for the guest.
        Console::Terminal => {
            qemu.args("-chardev stdio,id=own,signal=off -serial chardev:own".split(' '))
        }
    };
    let mut qemu = Background::start(qemu.args(["-serial", "chardev:bench"]).current_dir(folder))?;
    let [usb, bench] = listeners.map(|listener| {
        listener.set_nonblocking(true).ok()?;
        wait_for(Duration::from_secs(20), || listener.accept().ok()).map(|(socket, _)| socket)
    });
    let (usb, bench) = usb.zip(bench).context("QEMU did not start")?;
    let bench =
        Bench { emulator, is_plugged_in: false, adapter: Adapter::new(usb)?, socket: bench };
    let outcome = bench.serve(limit);
    ["usb", "bench"].iter().try_for_each(|socket| fs::remove_file(folder.join(socket)))?;
    match console {
        Console::File(path) => outcome.with_context(|| {
            let text = fs::read(path).unwrap_or_default();
            format!("the guest's console holds:\n{}", String::from_utf8_lossy(&text))
        }),
        // A person ends the guest by powering it off.
        Console::Terminal => match wait_for(Duration::from_secs(5), || qemu.0.try_wait().ok()?) {
            Some(status) if status.success() => Ok(()),
            _ => outcome,
        },
    }?;
    Ok(qemu)
}

struct Bench {
    emulator: Emulator,
    is_plugged_in: bool,
    adapter: Adapter,
    socket: UnixStream,
}

impl Bench {
    fn serve(mut self, limit: Duration) -> Result<()> {
        let (start, mut input) = (Instant::now(), Vec::new());
        let (mut last_run, mut due) = (start, start);
        loop {
            ensure!(start.elapsed() < limit, "the guest has not finished in {limit:?}");
            ensure!(
                usbredir::read_available(&mut self.socket, &mut input)?,
                "the guest has stopped"
            );
            while let Some(end) = input.iter().position(|&byte| byte == b'\n') {
                let line: Vec<_> = input.drain(..=end).collect();
                let Some(answer) = self.answer(String::from_utf8_lossy(&line).trim())? else {
                    return Ok(());
                };
                writeln!(self.socket, "{answer}")?;
            }
            self.adapter.exchange(self.is_plugged_in.then_some(&mut self.emulator))?;
            let stands_still =
                self.adapter.is_between_requests && last_run.elapsed() < LONGEST_STANDSTILL;
            if !self.is_plugged_in || stands_still || Instant::now() < due {
                thread::sleep(SLICE);
                continue;
            }
            self.adapter.is_between_requests = false;
            let before = self.emulator.now();
            self.emulator.run_until_output(SLICE);
            // It may catch up a little, but never runs ahead of the wall clock.
            last_run = Instant::now();
            due = due.max(last_run - 8 * SLICE) + (self.emulator.now() - before);
            if let Some(failure) = self.emulator.failure() {
                bail!("the image failed: {failure}");
            }
            if let Some(violation) = self.emulator.module().violations().first() {
                bail!("the model saw a violation {violation}");
            }
        }
    }

    /// Obeys a line from the guest. Gives `None` when it has finished.
    fn answer(&mut self, line: &str) -> Result<Option<String>> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("glass", _) => {
                let rows = self.emulator.module().glass().codes();
                return Ok(Some(
                    rows.iter()
                        .map(|row| row.trim_ascii_end().escape_ascii().to_string())
                        .collect::<Vec<_>>()
                        .join("|"),
                ));
            }
            ("state", _) => {
                return Ok(Some(
                    if self.emulator.is_in_bootloader() { "bootloader" } else { "running" }.into(),
                ));
            }
            ("plug", _) => {
                (self.emulator, self.is_plugged_in) = (self.emulator.power_cycled(), true)
            }
            ("unplug", _) => self.is_plugged_in = false,
            ("passed", check) => println!("{check}: passed"),
            ("done", _) => return Ok(None),
            _ => bail!("{line}"),
        }
        Ok(Some("ok".into()))
    }
}
