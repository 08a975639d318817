//! The user's commands, none of which outlives the runner.
//!
//! A command and all that it starts are its *family*. A [`Keeper`] starts families and can end
//! them all; how it finds their members depends on the system. Two threads serve each command: one
//! passes its output on and then waits for its end, and one keeps the last of what it complains of.
//! Nothing else waits for a process, since one that is stuck in the kernel cannot even be killed.

#[cfg(unix)]
mod members;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::{Keeper, code_page};

use super::{lock, throttle::Throttle};
use std::{
    io::{self, Read},
    path::Path,
    process::{ExitStatus, Stdio},
    sync::{Arc, Mutex, mpsc},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};
use system::Family;

/// The most bytes that are read at a time. A pipe holds as many.
const CHUNK: usize = 64 * 1024;
/// The bytes of standard error that are kept.
const COMPLAINT: usize = 2048;
/// How long a complaint may lag behind the command's end.
const COMPLAINT_WAIT: Duration = Duration::from_millis(500);

/// What a command has done.
pub enum Event {
    Printed(Vec<u8>),
    /// Its output has closed, and its shell has ended. This is the last event.
    Ended(Result<(), Failure>),
}

/// How a command has ended badly. Its text goes on from "it".
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("failed ({0})")]
    Status(ExitStatus),
    #[error("cannot be waited for ({0})")]
    Lost(#[from] io::Error),
}

/// Whether a command's standard output is wanted.
#[derive(Clone, Copy)]
pub enum Stdout {
    Read,
    Discard,
}

/// A command. Dropping it kills its family.
pub struct Running {
    family: Family,
    events: mpsc::Receiver<Event>,
    complaint: Arc<Mutex<Vec<u8>>>,
    complaint_reader: JoinHandle<()>,
    /// The thread that waits for the command holds a copy of this.
    presence: Arc<()>,
}

/// A command that has been killed, and may take a while to go.
pub struct Killed(Arc<()>);

impl Running {
    /// Runs a line by the shell, with no standard input. Each event unparks the calling thread.
    pub fn start(keeper: &Keeper, line: &str, folder: &Path, stdout: Stdout) -> io::Result<Self> {
        let mut command = system::shell(line);
        command.current_dir(folder).stdin(Stdio::null()).stderr(Stdio::piped());
        command.stdout(match stdout {
            Stdout::Read => Stdio::piped(),
            Stdout::Discard => Stdio::null(),
        });
        let (mut child, family) = keeper.spawn(&mut command)?;
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());

        // A short queue holds a flood back in the pipe.
        let (sender, events) = mpsc::sync_channel(2);
        let (owner, presence) = (thread::current(), Arc::new(()));
        let held = presence.clone();
        thread::Builder::new().spawn(move || {
            let send = |event| {
                let is_wanted = sender.send(event).is_ok();
                owner.unpark();
                is_wanted
            };
            read_chunks(stdout, |chunk| send(Event::Printed(chunk.into())));
            let outcome = child
                .wait()
                .map_err(Failure::from)
                .and_then(|status| status.success().then_some(()).ok_or(Failure::Status(status)));
            drop(held);
            send(Event::Ended(outcome));
        })?;

        let complaint = Arc::new(Mutex::new(Vec::new()));
        let kept = complaint.clone();
        let complaint_reader = thread::Builder::new().spawn(move || {
            read_chunks(stderr, |chunk| {
                let mut kept = lock(&kept);
                kept.extend(&chunk[chunk.len().saturating_sub(COMPLAINT)..]);
                let excess = kept.len().saturating_sub(COMPLAINT);
                kept.drain(..excess);
                true
            });
        })?;
        Ok(Self { family, events, complaint, complaint_reader, presence })
    }

    /// The next event, if there is one yet.
    pub fn try_event(&self) -> Option<Event> {
        self.events.try_recv().ok()
    }

    /// The end of what it has written to standard error.
    pub fn complaint(&self) -> Vec<u8> {
        lock(&self.complaint).clone()
    }

    /// The same for a command that has ended, whose last words may still be in the pipe.
    pub fn last_complaint(&self) -> Vec<u8> {
        let start = Instant::now();
        while !self.complaint_reader.is_finished() && start.elapsed() < COMPLAINT_WAIT {
            thread::sleep(Duration::from_millis(1));
        }
        self.complaint()
    }

    /// Whether its shell has ended, though its output may still be open.
    pub fn has_shell_ended(&self) -> bool {
        self.family.has_shell_ended()
    }

    /// Lets what remains of its family run until the keeper closes. Returns false if this must
    /// still be held for that, and should be tried again later.
    pub fn try_release(&mut self) -> bool {
        self.family.try_release()
    }

    /// Kills its family.
    pub fn kill(self) -> Killed {
        Killed(self.presence)
    }
}

impl Killed {
    /// Whether its shell has ended, and nothing holds its output open.
    pub fn has_gone(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

/// Passes on what a pipe gives, until it ends or `take` returns false.
fn read_chunks(pipe: Option<impl Read>, mut take: impl FnMut(&[u8]) -> bool) {
    let Some(mut pipe) = pipe else { return };
    let (mut chunk, mut throttle) = (vec![0; CHUNK], Throttle::new());
    loop {
        match pipe.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(length @ 1..) if take(&chunk[..length]) => throttle.count(),
            _ => return,
        }
    }
}
