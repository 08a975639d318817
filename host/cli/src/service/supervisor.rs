//! `service run`: keeps the recorded plan running on Windows, where nothing else would.
//!
//! Other processes see it and stop it through files, so that no process id can be mistaken for another.
//! It holds a lock on `ALIVE` for as long as it lives, and on `SHOWING` while `monitor` runs. It ends
//! when `STOP` appears.

use super::{Plan, Record, Seat, remove_file, write_private};
use anyhow::{Context, Result, ensure};
use std::{
    fs::{self, File},
    io::Write,
    path::PathBuf,
    process::{Child, Stdio},
    thread,
    time::{Duration, Instant},
};

const ALIVE: &str = "supervisor.lock";
const SHOWING: &str = "monitor.lock";
const STOP: &str = "stop";
const LOOK_INTERVAL: Duration = Duration::from_millis(500);
const RESTART_PAUSE: Duration = Duration::from_secs(5);
/// How long a program may take to start or stop.
const PATIENCE: Duration = Duration::from_secs(20);
/// A log that has grown beyond this many bytes is emptied at the next restart.
const LOG_LIMIT: u64 = 1 << 20;

pub fn log_path(seat: Seat) -> Result<PathBuf> {
    seat.file("service.log")
}

/// Asks until the answer is yes, for as long as a program may take to start or stop.
pub fn wait_until(mut is_so: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !is_so() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep(LOOK_INTERVAL / 5);
    }
    true
}

fn is_locked(seat: Seat, name: &str) -> Result<bool> {
    Ok(File::open(seat.file(name)?).is_ok_and(|file| file.try_lock_shared().is_err()))
}

/// Takes a lock, waiting out anyone who is only looking at it.
fn lock(seat: Seat, name: &str) -> Result<File> {
    let file = File::options().write(true).create(true).truncate(false).open(seat.file(name)?)?;
    ensure!(wait_until(|| file.try_lock().is_ok()), "the dashboard is running already");
    Ok(file)
}

/// Whether `monitor` is running under a supervisor.
pub fn is_showing(seat: Seat) -> Result<bool> {
    is_locked(seat, SHOWING)
}

/// Ends the supervisor, if there is one, and waits until it has gone.
pub fn stop(seat: Seat) -> Result<()> {
    let request = seat.file(STOP)?;
    write_private(&request, "")?;
    let has_ended = wait_until(|| is_locked(seat, ALIVE).is_ok_and(|is_locked| !is_locked));
    remove_file(&request)?;
    ensure!(has_ended, "the dashboard does not stop; end lcdbridge.exe in the Task Manager");
    Ok(())
}

fn start(plan: &Plan, log: &File) -> Result<Child> {
    let mut command = plan.command();
    command.args(plan.arguments()).stdout(Stdio::null()).stderr(log.try_clone()?);
    // CREATE_NO_WINDOW gives it a hidden console, which its sources' commands then share.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
    command.spawn().with_context(|| format!("cannot start {}", plan.program))
}

/// Runs `monitor`, and runs it again whenever it ends, until asked to stop.
pub fn run(seat: Seat) -> Result<()> {
    let plan = Record::load(seat)?.context("no dashboard is installed")?.plan;
    let (_alive, request, log_path) = (lock(seat, ALIVE)?, seat.file(STOP)?, log_path(seat)?);
    remove_file(&request)?;
    fs::write(&log_path, "")?;
    while !request.exists() {
        if fs::metadata(&log_path).is_ok_and(|log| log.len() > LOG_LIMIT) {
            fs::write(&log_path, "")?;
        }
        let mut log = File::options().append(true).create(true).open(&log_path)?;
        match start(&plan, &log) {
            Ok(mut child) => {
                let _showing = lock(seat, SHOWING);
                while child.try_wait()?.is_none() {
                    if request.exists() {
                        child.kill()?;
                    }
                    thread::sleep(LOOK_INTERVAL);
                }
            }
            Err(error) => writeln!(log, "error: {error:#}")?,
        }
        let ended = Instant::now();
        wait_until(|| request.exists() || ended.elapsed() > RESTART_PAUSE);
    }
    Ok(())
}
