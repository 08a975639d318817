//! Tries a file's templates in a second process, before this one so much as compiles them.
//!
//! Fuel bounds a template's steps, but one step can take any time or memory, as in
//! `([1] * 2000000000) | list`. A thread cannot be stopped, and a failed allocation aborts the whole
//! program. So the command starts itself again, with [`ARGUMENT`].
//!
//! That child prints a line when it is ready. It then reads one template a line, as JSON, and prints
//! a line when each is done. It ends if one passes a limit, or when its input does. It watches its
//! own time and memory, so the limits hold even if the parent is killed.

use super::template::Templates;
use std::{
    collections::HashSet,
    ffi::OsString,
    io::{self, BufRead, BufReader, Write},
    process::{Child, ChildStdin, ChildStdout, Command, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The only argument of the child.
pub const ARGUMENT: &str = "--try-templates";
pub const MOST_SECONDS: u64 = 2;
pub const MOST_MIB: u64 = 64;
/// Filling memory at 2 GB/s passes the limit by 4 MB in this time.
const MEMORY_POLL: Duration = Duration::from_millis(2);

/// The parent's end. Dropping it ends the child.
pub struct Trial {
    child: Child,
    templates: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Trial {
    /// Starts the child. `launcher` is the program and arguments that run this command.
    pub fn start(launcher: &[OsString]) -> io::Result<Self> {
        let (program, arguments) = launcher.split_first().ok_or(io::ErrorKind::NotFound)?;
        let mut child = Command::new(program)
            .args(arguments)
            .arg(ARGUMENT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (templates, answers) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let mut trial = Self { child, templates, answers: BufReader::new(answers) };
        if trial.has_answered() { Ok(trial) } else { Err(io::Error::other("it ended at once")) }
    }

    /// Whether a template keeps within the time and memory, given the names that `glyph()` takes.
    pub fn passes(&mut self, source: &str, glyphs: &[&String]) -> bool {
        let line = format!("{}\n", serde_json::json!([source, glyphs]));
        self.templates.write_all(line.as_bytes()).is_ok() && self.has_answered()
    }

    fn has_answered(&mut self) -> bool {
        matches!(self.answers.read_line(&mut String::new()), Ok(1..))
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        // This fails only if the child has gone already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// The child's work. The process must end when this returns, since a template may still be running.
pub fn serve() -> io::Result<()> {
    let mut system = System::new().map_err(io::Error::other)?;
    let most_memory = own_memory(&mut system) + (MOST_MIB << 20);
    writeln!(io::stdout())?;
    for line in io::stdin().lines() {
        let (source, glyphs): (String, HashSet<String>) = serde_json::from_str(&line?)?;
        let (finished, end) = mpsc::channel();
        let deadline = Instant::now() + Duration::from_secs(MOST_SECONDS);
        thread::spawn(move || {
            let mut templates = Templates::new(glyphs);
            // The parent reports any mistake, when it does the same.
            let _ = templates.add(source).map(|(row, names)| templates.failures(&row, &names));
            finished.send(())
        });
        while let Err(reason) = end.recv_timeout(MEMORY_POLL) {
            if reason == RecvTimeoutError::Disconnected
                || Instant::now() > deadline
                || own_memory(&mut system) > most_memory
            {
                return Ok(());
            }
        }
        writeln!(io::stdout())?;
    }
    Ok(())
}

/// This process's resident bytes, or 0 where the system does not tell.
fn own_memory(system: &mut System) -> u64 {
    let pid = sysinfo::Pid::from_u32(std::process::id());
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    system.process(pid).map_or(0, sysinfo::Process::memory)
}
