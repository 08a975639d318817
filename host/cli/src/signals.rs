//! Ctrl-C, SIGTERM and SIGHUP, for commands that must clean up.

use anyhow::{Context, Result};
use std::{
    sync::{
        Once,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

static STOP: AtomicBool = AtomicBool::new(false);

/// Makes those signals wake this thread and set [`must_stop`].
pub fn catch() -> Result<()> {
    static ONCE: Once = Once::new();
    let (this, mut first_signal) = (thread::current(), None);
    let on_signal = move || {
        // A later signal ends a command that cannot get to its clean-up. `timeout` sends two at once.
        if first_signal.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(1);
        }
        STOP.store(true, Ordering::SeqCst);
        this.unpark();
    };
    let mut outcome = Ok(());
    ONCE.call_once(|| outcome = install(on_signal));
    outcome.context("cannot catch Ctrl-C")
}

/// Whether a signal has come.
pub fn must_stop() -> bool {
    STOP.load(Ordering::SeqCst)
}

#[cfg(windows)]
fn install(on_signal: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(on_signal)?)
}

#[cfg(unix)]
fn install(mut on_signal: impl FnMut() + Send + 'static) -> Result<()> {
    use signal_hook::{
        consts::{SIGHUP, SIGINT, SIGTERM},
        iterator::Signals,
    };
    let mut signals =
        Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)))?;
    thread::spawn(move || signals.forever().for_each(|_| on_signal()));
    Ok(())
}

/// Whether this program was started with a signal ignored, as by `nohup`.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Without /proc, a child shows it: it inherits the setting, and then survives the signal.
    let child_survives = || {
        let outcome =
            std::process::Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).output();
        outcome.is_ok_and(|output| output.status.success())
    };
    mask.map_or_else(child_survives, |mask| mask >> (signal - 1) & 1 == 1)
}
