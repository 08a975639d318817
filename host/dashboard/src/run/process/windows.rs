//! Families on Windows. Each is a job, which the system kills when its handle is closed. That
//! happens too if this program is killed outright.

use crate::run::lock;
use std::{
    io,
    os::windows::{io::AsRawHandle, process::CommandExt},
    process::{Child, Command, Stdio},
    sync::{Arc, Mutex, OnceLock, Weak},
};
use win32job::{ExtendedLimitInfo, Job};

/// A job, until it is killed.
type Held = Mutex<Option<Job>>;

/// Starts commands, and ends them. It has no list of jobs once it is closed.
#[derive(Clone)]
pub struct Keeper(Arc<Mutex<Option<Vec<Weak<Held>>>>>);

/// A command, with all that it starts. Dropping it kills them.
pub struct Family {
    job: Arc<Held>,
    shell: usize,
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd");
    command.args(["/D", "/S", "/C"]).raw_arg(format!("\"{line}\""));
    command
}

/// The code page in which commands print.
pub fn code_page() -> Option<u16> {
    static PAGE: OnceLock<Option<u16>> = OnceLock::new();
    *PAGE.get_or_init(|| {
        // The words before the number are in the user's language.
        let output = shell("chcp").stdin(Stdio::null()).output().ok()?;
        let text = String::from_utf8_lossy(&output.stdout);
        text.rsplit(|each: char| !each.is_ascii_digit()).find_map(|digits| digits.parse().ok())
    })
}

impl Keeper {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Some(Vec::new()))))
    }

    pub(super) fn spawn(&self, command: &mut Command) -> io::Result<(Child, Family)> {
        // The lock is held throughout, so that `close` misses no command.
        let mut jobs = lock(&self.0);
        let jobs = jobs.as_mut().ok_or_else(|| io::Error::other("the dashboard has stopped"))?;
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let mut child = command.spawn()?;
        // The shell is still loading, so it has started nothing yet.
        if let Err(error) = job.assign_process(child.as_raw_handle() as isize)
            && child.try_wait()?.is_none()
        {
            return child.kill().and(Err(error.into()));
        }
        let held = Arc::new(Mutex::new(Some(job)));
        jobs.retain(|job| job.strong_count() > 0);
        jobs.push(Arc::downgrade(&held));
        let shell = child.id() as usize;
        Ok((child, Family { job: held, shell }))
    }

    /// Kills every family, and starts no more.
    pub fn close(&self) {
        let jobs = lock(&self.0).take().unwrap_or_default();
        jobs.iter().filter_map(Weak::upgrade).for_each(|job| *lock(&job) = None);
    }
}

impl Family {
    fn members(&self) -> Option<Vec<usize>> {
        lock(&self.job).as_ref().map_or(Some(Vec::new()), |job| job.query_process_id_list().ok())
    }

    pub fn has_shell_ended(&self) -> bool {
        self.members().is_some_and(|members| !members.contains(&self.shell))
    }

    /// Succeeds once the job is empty.
    pub fn try_release(&mut self) -> bool {
        self.members().is_some_and(|members| members.is_empty())
    }
}
