//! Ctrl-C, SIGTERM and SIGHUP, for commands that must clean up; and Ctrl-Z, which must not stop a
//! program while it keeps others from the port.

use anyhow::{Context, Result};
use std::{
    sync::{
        Mutex, Once, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

static STOP: AtomicBool = AtomicBool::new(false);
/// Held while the port is, and by a suspension.
static PORT: Mutex<()> = Mutex::new(());
/// Held by a suspension that waits for [`PORT`], so that the next frame cannot get in before it.
static TURN: Mutex<()> = Mutex::new(());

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

/// Does work that opens and closes the port. A suspension by Ctrl-Z comes before it or after it.
pub fn unsuspended<T>(work: impl FnOnce() -> T) -> T {
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let _port = PORT.lock().unwrap_or_else(PoisonError::into_inner);
    drop(turn);
    work()
}

#[cfg(windows)]
fn install(on_signal: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(on_signal)?)
}

#[cfg(unix)]
fn install(mut on_signal: impl FnMut() + Send + 'static) -> Result<()> {
    use signal_hook::{
        consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP},
        iterator::Signals,
        low_level::emulate_default_handler,
    };
    let mut signals =
        Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)))?;
    // A probe for this one would stop the child, so only /proc is asked.
    if ignored_in_proc(SIGTSTP) != Some(true) {
        signals.add_signal(SIGTSTP)?;
    }
    thread::spawn(move || {
        for signal in signals.forever() {
            match signal {
                SIGTSTP => unsuspended(|| emulate_default_handler(SIGTSTP)).unwrap_or_default(),
                _ => on_signal(),
            }
        }
    });
    Ok(())
}

/// Whether this program was started with a signal ignored, as by `nohup`.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // Without /proc, a child shows it: it inherits the setting, and then survives the signal.
    let child_survives = || {
        let outcome =
            std::process::Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).output();
        outcome.is_ok_and(|output| output.status.success())
    };
    ignored_in_proc(signal).unwrap_or_else(child_survives)
}

#[cfg(unix)]
fn ignored_in_proc(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u64::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}
