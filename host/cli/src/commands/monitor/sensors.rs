//! Readings of this computer.

use std::{
    net::IpAddr,
    time::{Duration, Instant},
};
use sysinfo::{
    Components, DiskRefreshKind, Disks, MemoryRefreshKind, NetworkData, Networks, System,
};

/// Disks and temperatures change slowly, and cost the most to read.
const SLOW_INTERVAL: Duration = Duration::from_secs(10);
/// More readings than any sparkline has columns.
const HISTORY: usize = 80;

/// Shares run from 0 to 1.
#[derive(Default)]
pub struct Readings {
    pub host: String,
    pub address: Option<IpAddr>,
    pub uptime: Duration,
    /// The share of CPU time in use, newest last.
    pub cpu: Vec<f32>,
    pub memory: f32,
    pub disk: Option<f32>,
    /// Bytes a second.
    pub received: f64,
    pub sent: f64,
    /// The hottest sensor, in °C.
    pub temperature: Option<f32>,
    pub load_average: f64,
}

pub struct Sensors {
    system: System,
    networks: Networks,
    last: Instant,
    last_slow: Option<Instant>,
    readings: Readings,
}

impl Sensors {
    pub fn new() -> Result<Self, sysinfo::Error> {
        let mut system = System::new()?;
        system.refresh_cpu_usage();
        let networks = Networks::new_with_refreshed_list()?;
        Ok(Self {
            system,
            networks,
            last: Instant::now(),
            last_slow: None,
            readings: Readings::default(),
        })
    }

    pub fn read(&mut self) -> &Readings {
        let seconds = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64();
        self.system.refresh_cpu_usage();
        self.system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        self.networks.refresh(true);

        let readings = &mut self.readings;
        readings.uptime = Duration::from_secs(System::uptime().unwrap_or(0));
        readings.load_average = System::load_average().map_or(0.0, |load| load.one);
        readings.cpu.push(self.system.global_cpu_usage() / 100.0);
        readings.cpu.drain(..readings.cpu.len().saturating_sub(HISTORY));
        readings.memory = used_share(self.system.available_memory(), self.system.total_memory());
        // Adding interfaces up would count what passes through a bridge or a tunnel twice.
        let with_address =
            self.networks.values().filter_map(|network| Some((network, address(network)?)));
        let busiest = with_address.max_by_key(|(network, _)| network.total_received());
        readings.address = busiest.map(|(_, address)| address);
        readings.received = busiest.map_or(0.0, |(network, _)| network.received() as f64 / seconds);
        readings.sent = busiest.map_or(0.0, |(network, _)| network.transmitted() as f64 / seconds);

        if self.last_slow.is_none_or(|last| last.elapsed() >= SLOW_INTERVAL) {
            self.last_slow = Some(Instant::now());
            readings.host = System::host_name().unwrap_or_default();
            readings.disk = system_disk();
            let sensors = Components::new_with_refreshed_list();
            let temperatures = sensors.iter().flatten().filter_map(|sensor| sensor.temperature());
            readings.temperature =
                temperatures.filter(|degrees| degrees.is_finite()).reduce(f32::max);
        }
        readings
    }
}

/// The address that others would use: IPv4 if there is one.
fn address(network: &NetworkData) -> Option<IpAddr> {
    let addresses = network.ip_networks().iter().map(|each| each.addr);
    let is_local =
        |address: &IpAddr| matches!(address, IpAddr::V6(v6) if v6.is_unicast_link_local());
    addresses.filter(|address| !address.is_loopback() && !is_local(address)).min()
}

/// The disk with the shortest mount point: `/`, or `C:\`.
fn system_disk() -> Option<f32> {
    let disks =
        Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing().with_storage()).ok()?;
    let disk = disks
        .iter()
        .min_by_key(|disk| (disk.mount_point().as_os_str().len(), disk.mount_point()))?;
    Some(used_share(disk.available_space(), disk.total_space()))
}

fn used_share(free: u64, total: u64) -> f32 {
    total.saturating_sub(free) as f32 / total.max(1) as f32
}
