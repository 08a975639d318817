//! What commands that keep running share: signals, pacing, and getting over an unplug.

use crate::{output::note, target::Target};
use anyhow::{Context, Result};
use lcdbridge::{Error, Refusal, Screen};
use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::{Duration, Instant},
};

/// Signals are looked at between rounds of reconnecting that last this long.
const RECONNECT_ROUND: Duration = Duration::from_millis(750);

static STOP: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C, SIGTERM and SIGHUP wake this thread and set [`must_stop`].
pub fn catch_signals() -> Result<()> {
    let (this, mut first_signal) = (thread::current(), None);
    let caught = ctrlc::set_handler(move || {
        // A later signal ends a command that cannot get to its clean-up. `timeout` sends two at once.
        if first_signal.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(1);
        }
        STOP.store(true, Ordering::SeqCst);
        this.unpark();
    });
    caught.context("cannot catch Ctrl-C")
}

pub fn must_stop() -> bool {
    STOP.load(Ordering::SeqCst)
}

pub struct Live<'a> {
    target: &'a mut Target,
    module_is_faulty: bool,
}

impl<'a> Live<'a> {
    pub fn new(target: &'a mut Target) -> Result<Self> {
        catch_signals()?;
        Ok(Self { target, module_is_faulty: false })
    }

    pub fn screen(&self) -> Screen {
        self.target.bridge.screen()
    }

    /// Shows a screen. If the bridge is away, this waits until it is back or a signal comes.
    pub fn show(&mut self, screen: &Screen) -> Result<()> {
        loop {
            match self.target.bridge.present(screen) {
                Ok(_) => self.module_is_faulty = false,
                // The bridge keeps the screen, and shows it when the module works again.
                Err(error @ Error::Refused(Refusal::Module { .. })) => {
                    if !std::mem::replace(&mut self.module_is_faulty, true) {
                        note(error);
                    }
                }
                Err(error) if error.is_disconnection() => {
                    if self.reconnect(&error) {
                        continue;
                    }
                }
                Err(error) => return Err(error.into()),
            }
            return self.target.draw();
        }
    }

    /// Waits for `time`, or until `is_due` when this thread is woken. Returns false on a signal.
    pub fn wait_until(&mut self, time: Duration, is_due: impl Fn() -> bool) -> bool {
        let start = Instant::now();
        while !must_stop() && !is_due() && start.elapsed() < time {
            thread::park_timeout(time.saturating_sub(start.elapsed()));
        }
        self.target.pass(start.elapsed().min(time));
        !must_stop()
    }

    /// Waits for `time`. Returns false on a signal.
    pub fn wait(&mut self, time: Duration) -> bool {
        self.wait_until(time, || false)
    }

    /// Blanks the screen, so that no stale figure is taken for a current one.
    pub fn leave_blank(mut self) -> Result<()> {
        self.show(&self.screen())
    }

    fn reconnect(&mut self, cause: &Error) -> bool {
        if !must_stop() {
            note(format_args!("{cause}. Waiting for it to come back"));
        }
        while !must_stop() {
            if let Ok(()) | Err(Error::Refused(_)) = self.target.bridge.reconnect(RECONNECT_ROUND) {
                note("the bridge is back");
                return true;
            }
        }
        false
    }
}
