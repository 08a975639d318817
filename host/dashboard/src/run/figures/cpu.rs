//! The share of CPU time that is in use, between two readings.

use super::{Gauge, Readings, UNREADABLE, rates::SHORTEST_SPAN};
use crate::Figure;
use std::time::Instant;
use system::Meter;

pub struct Cpu {
    meter: Option<Meter>,
    last_read: Instant,
}

impl Default for Cpu {
    fn default() -> Self {
        Self { meter: Meter::start(), last_read: Instant::now() }
    }
}

impl Gauge for Cpu {
    fn read(&mut self) -> Readings {
        if self.last_read.elapsed() < SHORTEST_SPAN {
            return Vec::new();
        }
        let percent = self.meter.as_mut().and_then(Meter::percent).ok_or(UNREADABLE);
        self.last_read = Instant::now();
        vec![(Figure::Cpu, percent.map(|percent| (percent.round() as u64).into()))]
    }
}

/// Nearly every dashboard asks for this each second, so the file stays open and only its first line
/// is read. sysinfo opens it each time, and reads a line for every core.
#[cfg(target_os = "linux")]
mod system {
    use std::{fs::File, os::unix::fs::FileExt};

    pub struct Meter(File, Ticks);

    #[derive(Clone, Copy)]
    struct Ticks {
        busy: u64,
        all: u64,
    }

    impl Meter {
        pub fn start() -> Option<Self> {
            let file = File::open("/proc/stat").ok()?;
            Ticks::read(&file).map(|ticks| Self(file, ticks))
        }

        pub fn percent(&mut self) -> Option<f64> {
            let old = std::mem::replace(&mut self.1, Ticks::read(&self.0)?);
            Some(self.1.percent_since(old))
        }
    }

    impl Ticks {
        fn read(file: &File) -> Option<Self> {
            let mut start = [0; 256];
            let length = file.read_at(&mut start, 0).ok()?;
            Self::parse(str::from_utf8(&start[..length]).ok()?)
        }

        /// See proc_stat(5). The time of guests is part of `user` and `nice` already.
        fn parse(table: &str) -> Option<Self> {
            let mut fields = table.strip_prefix("cpu ")?.split_ascii_whitespace();
            let [user, nice, system, idle, waiting, hard_irq, soft_irq, stolen] =
                std::array::from_fn(|_| fields.next()?.parse::<u64>().ok());
            let busy = user? + nice? + system? + hard_irq? + soft_irq?;
            Some(Self { busy, all: busy + idle? + waiting? + stolen? })
        }

        fn percent_since(self, old: Self) -> f64 {
            let (busy, all) =
                (self.busy.saturating_sub(old.busy), self.all.saturating_sub(old.all));
            100.0 * busy as f64 / all.max(busy).max(1) as f64
        }
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn waiting_is_not_work_and_a_guest_counts_once() {
            let old = Ticks::parse("cpu  100 100 100 100 100 100 100 100 100 0\ncpu0 1").unwrap();
            let new = Ticks::parse("cpu  120 102 105 150 120 101 102 100 115 0\ncpu0 1").unwrap();
            assert_eq!(new.percent_since(old), 30.0);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use sysinfo::System;

    pub struct Meter(System);

    impl Meter {
        pub fn start() -> Option<Self> {
            let mut system = System::new().ok()?;
            system.refresh_cpu_usage();
            Some(Self(system))
        }

        pub fn percent(&mut self) -> Option<f64> {
            self.0.refresh_cpu_usage();
            (!self.0.cpus().is_empty()).then(|| self.0.global_cpu_usage().into())
        }
    }
}
