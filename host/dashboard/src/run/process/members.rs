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
fn list(mark: &str, since: Option<Pid>) -> Vec<Process> {
    use std::fs;
    /// Up to this many numbers are cheaper to try than all processes are to read.
    const FEW: i32 = 100;

    let read = |id: i32| {
        let status = fs::read(format!("/proc/{id}/stat")).ok()?;
        let status = String::from_utf8_lossy(&status);
        // The name before these fields is in brackets, and may hold anything.
        let mut fields = status.rsplit_once(") ")?.1.split(' ');
        fields.next().filter(|state| !matches!(*state, "Z" | "X"))?;
        let (parent, group) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        let environment = fs::read(format!("/proc/{id}/environ")).unwrap_or_default();
        let mut entries = environment.split(|&byte| byte == 0);
        let is_marked = entries.any(|entry| entry.starts_with(mark.as_bytes()));
        Some(Process { id, parent, group, is_marked })
    };
    // Numbers are given out in order, and the last field of this file is the newest.
    let newest =
        || fs::read_to_string("/proc/loadavg").ok()?.rsplit(' ').next()?.trim().parse().ok();
    match since.map(|since| since.as_raw_nonzero().get()).zip(newest()) {
        Some((first, last)) if (0..FEW).contains(&(last - first)) => {
            (first..=last).filter_map(read).collect()
        }
        _ => {
            let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
            entries.filter_map(|entry| read(entry.file_name().to_str()?.parse().ok()?)).collect()
        }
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
