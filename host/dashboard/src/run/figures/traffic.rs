//! Bytes a second that are read from disks and written to them.

use super::{
    Gauge, Readings,
    rates::{Counts, Rates},
};
use crate::Figure;
use std::time::Instant;

#[derive(Default)]
pub struct Traffic {
    counters: Counters,
    rates: Rates,
}

impl Traffic {
    /// Each device's rates, if it is time for new ones.
    pub fn rates(&mut self) -> Option<Counts> {
        self.rates.update(Instant::now(), self.counters.read())
    }
}

impl Gauge for Traffic {
    fn read(&mut self) -> Readings {
        let Some(mut rates) = self.rates() else { return Vec::new() };
        // A partition, a RAID or an encrypted volume would count the same bytes again.
        rates.retain(|device, _| self.counters.is_drive(device));
        let sum = |way: usize| {
            let sum = rates.values().map(|rates| rates[way]).reduce(u64::saturating_add);
            sum.map(Into::into).ok_or("this computer shows no disk's traffic")
        };
        vec![(Figure::DiskRead, sum(0)), (Figure::DiskWrite, sum(1))]
    }
}

#[cfg(target_os = "linux")]
#[derive(Default)]
struct Counters(());

#[cfg(target_os = "linux")]
impl Counters {
    fn read(&mut self) -> Counts {
        Self::parse(&std::fs::read_to_string("/proc/diskstats").unwrap_or_default())
    }

    /// Reads the table of the kernel's Documentation/admin-guide/iostats.rst.
    fn parse(table: &str) -> Counts {
        /// The table's unit, whatever the disk's own sectors are.
        const SECTOR: u64 = 512;
        let parse_line = |line: &str| {
            let fields: Vec<_> = line.split_whitespace().collect();
            let bytes = |field: usize| fields.get(field)?.parse::<u64>().ok()?.checked_mul(SECTOR);
            Some(((*fields.get(2)?).into(), [bytes(5)?, bytes(9)?]))
        };
        table.lines().filter_map(parse_line).collect()
    }

    fn is_drive(&self, device: &str) -> bool {
        std::path::Path::new(&format!("/sys/block/{}/device", device.replace('/', "!"))).exists()
    }
}

#[cfg(not(target_os = "linux"))]
struct Counters(Option<sysinfo::Disks>);

#[cfg(not(target_os = "linux"))]
impl Default for Counters {
    fn default() -> Self {
        let nothing = sysinfo::DiskRefreshKind::nothing();
        Self(sysinfo::Disks::new_with_refreshed_list_specifics(nothing).ok())
    }
}

#[cfg(not(target_os = "linux"))]
impl Counters {
    fn read(&mut self) -> Counts {
        let count = |disk: &mut sysinfo::Disk| {
            disk.refresh_specifics(sysinfo::DiskRefreshKind::nothing().with_io_usage());
            let (point, usage) = (disk.mount_point().display().to_string(), disk.usage());
            (point, [usage.total_read_bytes, usage.total_written_bytes])
        };
        self.0.iter_mut().flat_map(|disks| disks.iter_mut()).map(count).collect()
    }

    /// The volumes under macOS's /System share the root's drive.
    fn is_drive(&self, point: &str) -> bool {
        !point.starts_with("/System/")
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_third_and_seventh_counters_are_sectors_of_512_bytes() {
        let table = " 259  0 nvme0n1 11 12 1000 14 15 16 3000 18 0 20 21 22 23 24 25 26 27\n";
        assert_eq!(Counters::parse(table), [("nvme0n1".into(), [512_000, 1_536_000])].into());
    }
}
