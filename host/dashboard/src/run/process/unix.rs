//! Families on Unix.
//!
//! Each command gets a process group of its own, and a *mark*: a variable in its environment.
//! `timeout` and `setsid` leave the group, but keep the mark. `env -i` drops the mark, but keeps
//! the group and its parent. See [`members`] for the search.
//!
//! If this program is killed outright, a *guard* does the killing. It is a shell that is told the
//! groups through a pipe, and acts when that pipe closes.

use super::members::{self, Search};
use crate::run::lock;
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, test_kill_process_group,
    waitid,
};
use std::{
    hash::{BuildHasher, RandomState},
    io::{self, Write},
    os::unix::process::CommandExt,
    process::{Child, Command, Stdio},
    sync::{Arc, Mutex},
    thread,
    time::Duration,
};

/// A member may start another between the search and the kill, so the search is repeated.
const KILL_ROUNDS: usize = 20;
const KILL_PAUSE: Duration = Duration::from_millis(1);

/// The guard. Its argument is the mark's name, and each line of its input lists all the groups.
const GUARD: &str = r#"
trap '' HUP INT TERM
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
for round in 1 2 3 4 5; do
    if [ -d /proc/self ]; then
        marked=$(grep -ls "$1=" /proc/[0-9]*/environ | cut -d / -f 3)
    else
        marked=$(ps -AEww -o pid= -o command= | awk -v name="$1" 'index($0, name "=") { print $1 }')
    fi
    [ -n "$marked" ] || break
    for process in $marked; do kill -s KILL -- "-$process" "$process"; done
done
"#;

/// Starts commands, and ends them.
#[derive(Clone)]
pub struct Keeper(Arc<Shared>);

struct Shared {
    /// The mark's name, which no other keeper has. Its value is the family's number.
    name: String,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// It starts with the first command.
    guard: Option<Child>,
    groups: Vec<Pid>,
    families_started: u64,
    is_closed: bool,
}

/// A command, with all that it starts. Dropping it kills them.
pub struct Family {
    keeper: Keeper,
    group: Pid,
    mark: String,
    is_released: bool,
}

pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

/// The code page in which commands print, which only Windows has.
pub fn code_page() -> Option<u16> {
    None
}

impl Keeper {
    pub fn new() -> Self {
        let name = format!("LCDBRIDGE_RUN_{:016X}", RandomState::new().hash_one(()));
        Self(Arc::new(Shared { name, state: Mutex::default() }))
    }

    pub(super) fn spawn(&self, command: &mut Command) -> io::Result<(Child, Family)> {
        // The lock is held throughout, so that `close` misses no command.
        let mut state = lock(&self.0.state);
        if state.is_closed {
            return Err(io::Error::other("the dashboard has stopped"));
        }
        if state.guard.as_mut().is_none_or(|guard| !matches!(guard.try_wait(), Ok(None))) {
            let mut guard = shell(GUARD);
            guard.args(["lcdbridge-guard", &self.0.name]).current_dir("/").process_group(0);
            guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
            state.guard = Some(guard.spawn()?);
        }
        state.families_started += 1;
        let number = state.families_started;
        // The full stop keeps one number from being the start of another.
        let child = command.env(&self.0.name, format!("{number}.")).process_group(0).spawn()?;
        let group = Pid::from_child(&child);
        state.groups.push(group);
        state.tell_guard();
        let mark = format!("{}={number}.", self.0.name);
        Ok((child, Family { keeper: self.clone(), group, mark, is_released: false }))
    }

    /// Kills every family, and starts no more.
    pub fn close(&self) {
        let mut state = lock(&self.0.state);
        state.is_closed = true;
        if let Some(mut guard) = state.guard.take() {
            let mark = format!("{}=", self.0.name);
            kill(&Search { groups: &std::mem::take(&mut state.groups), mark: &mark, since: None });
            // It has nothing left to do. This fails only if it has gone already.
            let _ = guard.kill().and_then(|()| guard.wait());
        }
    }
}

impl State {
    fn tell_guard(&mut self) {
        let groups = self.groups.iter().map(|group| format!("{} ", group.as_raw_nonzero()));
        let line: String = groups.chain(["\n".into()]).collect();
        if let Some(pipe) = self.guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            // A guard that somebody has killed is replaced at the next command.
            let _ = pipe.write_all(line.as_bytes());
        }
    }
}

impl Family {
    pub fn has_shell_ended(&self) -> bool {
        let only_look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        matches!(waitid(WaitId::Pid(self.group), only_look), Ok(Some(_)))
    }

    /// Succeeds once the group is empty, as its number may then go to a stranger. Members that have
    /// left it are still found by their mark.
    pub fn try_release(&mut self) -> bool {
        self.is_released = test_kill_process_group(self.group).is_err();
        self.is_released
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        if !self.is_released && !lock(&self.keeper.0.state).is_closed {
            kill(&Search { groups: &[self.group], mark: &self.mark, since: Some(self.group) });
        }
        let mut state = lock(&self.keeper.0.state);
        state.groups.retain(|&group| group != self.group);
        state.tell_guard();
    }
}

/// A kill fails only if the process has gone already, or is another user's.
fn kill(search: &Search<'_>) {
    // The search goes first, while each process still has its parent.
    let mut found = members::find(search);
    for &group in search.groups {
        let _ = kill_process_group(group, Signal::KILL);
    }
    for _ in 0..KILL_ROUNDS {
        found.retain(|&process| kill_process(process, Signal::KILL).is_ok());
        if found.is_empty() {
            return;
        }
        thread::sleep(KILL_PAUSE);
        found = members::find(search);
    }
}
