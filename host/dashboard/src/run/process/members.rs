//! Finds the living members of families among the system's processes.
//!
//! A process is a member if it is in one of the groups or has the mark, or if its parent or the
//! leader of its group is a member.

use rustix::process::Pid;
use std::collections::HashSet;

/// What tells the members from other processes.
pub struct Search<'a> {
    pub groups: &'a [Pid],
    /// The start of an entry in the environment.
    pub mark: &'a str,
    /// A process that no member is older than.
    pub since: Option<Pid>,
}

struct Process {
    id: i32,
    parent: i32,
    group: i32,
    is_marked: bool,
}

pub fn find(search: &Search<'_>) -> Vec<Pid> {
    let mut others = list(search.mark, search.since);
    let groups: Vec<_> = search.groups.iter().map(|group| group.as_raw_nonzero().get()).collect();
    let mut members = HashSet::new();
    loop {
        let known = members.len();
        others.retain(|process| {
            let is_member = process.is_marked
                || groups.contains(&process.group)
                || members.contains(&process.parent)
                || members.contains(&process.group);
            members.extend(is_member.then_some(process.id));
            !is_member
        });
        if members.len() == known {
            return members.into_iter().filter_map(Pid::from_raw).collect();
        }
    }
}

#[cfg(target_os = "linux")]
use linux::list;

/// Reads the files that proc(5) describes.
#[cfg(target_os = "linux")]
mod linux {
    use super::{Pid, Process};
    use std::{fs, thread, time::Duration};

    /// Up to this many numbers are cheaper to try than all processes are to read.
    const FEW: i32 = 100;
    /// How often a process that is loading a program is asked for its environment.
    const LOADING_TRIES: usize = 1000;
    const LOADING_PAUSE: Duration = Duration::from_millis(1);

    struct Status {
        parent: i32,
        group: i32,
        /// When it started, in ticks.
        start: u64,
        is_loading: bool,
        /// The bytes in its environment.
        environment: u64,
    }

    pub fn list(mark: &str, since: Option<Pid>) -> Vec<Process> {
        let own_start = status(std::process::id().cast_signed()).map_or(0, |own| own.start);
        let read = |id: i32| {
            let Status { parent, group, .. } = status(id).filter(|it| it.start >= own_start)?;
            let environment = environment(id);
            let mut entries = environment.split(|&byte| byte == 0);
            let is_marked = entries.any(|entry| entry.starts_with(mark.as_bytes()));
            Some(Process { id, parent, group, is_marked })
        };
        match since.map(|since| since.as_raw_nonzero().get()).zip(newest()) {
            Some((first, last)) if (0..FEW).contains(&(last - first)) => {
                (first..=last).filter_map(read).collect()
            }
            _ => {
                let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
                let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
                ids.filter_map(read).collect()
            }
        }
    }

    /// The number that was given out last. They are given out in order.
    fn newest() -> Option<i32> {
        fs::read_to_string("/proc/loadavg").ok()?.rsplit(' ').next()?.trim().parse().ok()
    }

    /// The status of a process that lives.
    fn status(id: i32) -> Option<Status> {
        let bytes = fs::read(format!("/proc/{id}/stat")).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        // The second field is its name in brackets, which may hold anything.
        let fields: Vec<_> = text.rsplit_once(") ")?.1.split(' ').collect();
        let field = |number: usize| fields.get(number - 3).copied();
        let address = |number| field(number).and_then(|text| text.parse().ok()).unwrap_or(0_u64);
        field(3).filter(|state| !matches!(*state, "Z" | "X"))?;
        Some(Status {
            parent: field(4)?.parse().ok()?,
            group: field(5)?.parse().ok()?,
            start: field(22)?.parse().ok()?,
            // It has memory, and no code yet.
            is_loading: field(23)? != "0" && field(26)? == "0",
            environment: address(51).saturating_sub(address(50)),
        })
    }

    /// It reads as empty or cut short while a process changes to another program, as `setsid` does
    /// at once. So a reading counts only if it has the length that the status then gives.
    fn environment(id: i32) -> Vec<u8> {
        for _ in 0..LOADING_TRIES {
            let Ok(bytes) = fs::read(format!("/proc/{id}/environ")) else { break };
            match status(id) {
                Some(now) if now.is_loading || (bytes.len() as u64) < now.environment => {
                    thread::sleep(LOADING_PAUSE)
                }
                _ => return bytes,
            }
        }
        Vec::new()
    }
}

#[cfg(not(target_os = "linux"))]
fn list(mark: &str, _since: Option<Pid>) -> Vec<Process> {
    use sysinfo::{ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System, UpdateKind};
    let Ok(mut system) = System::new() else { return Vec::new() };
    let wanted = ProcessRefreshKind::nothing().with_environ(UpdateKind::Always);
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
    let read = |process: &sysinfo::Process| {
        let id = process.pid().as_u32().cast_signed();
        let mut entries = process.environ().iter();
        Some(Process {
            id,
            parent: process.parent()?.as_u32().cast_signed(),
            group: rustix::process::getpgid(Some(Pid::from_raw(id)?)).ok()?.as_raw_nonzero().get(),
            is_marked: entries.any(|entry| entry.as_encoded_bytes().starts_with(mark.as_bytes())),
        })
    };
    let living = system.processes().values().filter(|each| each.status() != ProcessStatus::Zombie);
    living.filter_map(read).collect()
}
