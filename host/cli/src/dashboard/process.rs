//! Commands of the user's, which never outlive this program.
//!
//! On Unix each runs in a process group with a guard: a shell that waits for the end of a pipe from
//! this program, and then kills the group. That works even if this program is killed outright. On
//! Windows this program is in a job that does the same.

use crate::output::note;
use lcdbridge::Key;
use std::{
    io,
    path::Path,
    process::{Child, Command, Stdio},
};

/// A command. Dropping it kills it, with everything that it has started.
pub struct Running {
    pub child: Child,
    guard: Option<Child>,
}

impl Running {
    /// Runs a command line by the shell, with no standard input.
    pub fn start(line: &str, folder: &Path, output: fn() -> Stdio) -> io::Result<Self> {
        let (mut command, mut guard) = shell(line)?;
        match command
            .current_dir(folder)
            .stdin(Stdio::null())
            .stdout(output())
            .stderr(output())
            .spawn()
        {
            Ok(child) => Ok(Self { child, guard }),
            Err(error) => {
                guard.as_mut().map_or(Ok(()), |guard| guard.wait().map(drop)).and(Err(error))
            }
        }
    }

    pub fn for_key(key: Key, line: &str, folder: &Path) -> Option<Self> {
        Self::start(line, folder, Stdio::null)
            .map_err(|error| note(format_args!("the command of key {key} cannot be run: {error}")))
            .ok()
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Waiting closes the guard's pipe. Each of these fails only if the process has gone already.
        let _ = match &mut self.guard {
            Some(guard) => guard.wait().map(drop),
            None => Command::new("taskkill")
                .args(["/F", "/T", "/PID", &self.child.id().to_string()])
                .output()
                .map(drop),
        };
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[cfg(unix)]
fn shell(line: &str) -> io::Result<(Command, Option<Child>)> {
    use std::os::unix::process::CommandExt;
    let mut guard = Command::new("sh");
    guard.args(["-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]).process_group(0);
    let guard = guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut command = Command::new("sh");
    command.args(["-c", line]).process_group(guard.id().cast_signed());
    Ok((command, Some(guard)))
}

#[cfg(windows)]
fn shell(line: &str) -> io::Result<(Command, Option<Child>)> {
    use std::{os::windows::process::CommandExt, sync::OnceLock};
    static JOB: OnceLock<Option<win32job::Job>> = OnceLock::new();
    JOB.get_or_init(|| {
        let job = win32job::Job::create_with_limit_info(
            win32job::ExtendedLimitInfo::new().limit_kill_on_job_close(),
        )
        .ok()?;
        job.assign_current_process().ok().map(|()| job)
    });
    let mut command = Command::new("cmd");
    command.args(["/D", "/S", "/C"]).raw_arg(format!("\"{line}\""));
    Ok((command, None))
}
