//! The computer's name, uptime, load and memory.

use super::{Gauge, Readings, UNREADABLE, rounded};
use crate::{Data, Figure};
use std::time::{Duration, Instant};
use sysinfo::{MemoryRefreshKind, System};

/// A computer is seldom renamed.
const HOST_INTERVAL: Duration = Duration::from_secs(10);

/// It holds the time of its last reading.
#[derive(Default)]
pub struct Host(Option<Instant>);

impl Gauge for Host {
    fn read(&mut self) -> Readings {
        if self.0.is_some_and(|last| last.elapsed() < HOST_INTERVAL) {
            return Vec::new();
        }
        self.0 = Some(Instant::now());
        let name = System::host_name().or(Err(UNREADABLE));
        vec![(Figure::Host, name.map(|name| name.split('.').next().unwrap_or_default().into()))]
    }
}

#[derive(Default)]
pub struct Uptime;

impl Gauge for Uptime {
    fn read(&mut self) -> Readings {
        vec![(Figure::Uptime, System::uptime().map(Data::from).or(Err(UNREADABLE)))]
    }
}

#[derive(Default)]
pub struct Load;

impl Gauge for Load {
    fn read(&mut self) -> Readings {
        let load = match System::load_average() {
            _ if cfg!(windows) => Err("Windows keeps no load average"),
            load => load.map(|load| rounded(load.one, 100.0)).or(Err(UNREADABLE)),
        };
        vec![(Figure::Load, load)]
    }
}

pub struct Memory(Option<System>);

impl Default for Memory {
    fn default() -> Self {
        Self(System::new().ok())
    }
}

impl Gauge for Memory {
    fn read(&mut self) -> Readings {
        let percent = |part, whole: u64| (100.0 * part as f64 / whole.max(1) as f64).round() as u64;
        let figures = self.0.as_mut().and_then(|system| {
            system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram().with_swap());
            let total = Some(system.total_memory()).filter(|&total| total > 0)?;
            let used = total.saturating_sub(system.available_memory());
            Some([
                percent(used, total),
                used,
                total,
                percent(system.used_swap(), system.total_swap()),
            ])
        });
        let figure = |index: usize| figures.map(|all| all[index].into()).ok_or(UNREADABLE);
        let names = [Figure::Memory, Figure::MemoryUsed, Figure::MemoryTotal, Figure::Swap];
        names.into_iter().enumerate().map(|(index, name)| (name, figure(index))).collect()
    }
}
