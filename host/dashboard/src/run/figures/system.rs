//! The computer's name, uptime, CPU and memory.

use super::{Gauge, Readings, UNREADABLE, rounded};
use crate::{Data, Figure};
use std::time::Instant;
use sysinfo::{MINIMUM_CPU_UPDATE_INTERVAL, MemoryRefreshKind, System};

#[derive(Default)]
pub struct Host;

impl Gauge for Host {
    fn read(&mut self) -> Readings {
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

/// Its figure is the difference between two readings.
pub struct Cpu {
    system: Option<System>,
    last_read: Instant,
}

impl Default for Cpu {
    fn default() -> Self {
        let mut system = System::new().ok();
        system.iter_mut().for_each(System::refresh_cpu_usage);
        Self {
            system: system.filter(|system| !system.cpus().is_empty()),
            last_read: Instant::now(),
        }
    }
}

impl Gauge for Cpu {
    fn read(&mut self) -> Readings {
        let Some(system) = &mut self.system else { return vec![(Figure::Cpu, Err(UNREADABLE))] };
        if self.last_read.elapsed() < MINIMUM_CPU_UPDATE_INTERVAL {
            return Vec::new();
        }
        system.refresh_cpu_usage();
        self.last_read = Instant::now();
        vec![(Figure::Cpu, Ok((system.global_cpu_usage().round() as u64).into()))]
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
