//! The built-in figures: readings of this computer.

use super::source::printable;
use anyhow::{Context, Result};
use jiff::ZonedDateTime;
use minijinja::Value;
use std::{
    collections::BTreeMap,
    net::IpAddr,
    path::Path,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};
use sysinfo::{
    Components, DiskRefreshKind, Disks, InterfaceOperationalState, MemoryRefreshKind, Networks,
    System,
};

/// Each figure's name, and what it is.
pub const NAMES: &[(&str, &str)] = &[
    ("host", "this computer's name"),
    ("address", "its address on the main interface"),
    ("uptime", "seconds since it started"),
    ("cpu", "% of CPU time in use"),
    ("load", "the load average of the last minute"),
    ("memory", "% of memory in use"),
    ("memory_used", "bytes"),
    ("memory_total", "bytes"),
    ("swap", "% of swap space in use"),
    ("disk", "% of the system disk in use, as df gives it"),
    ("temperature", "°C of the CPU, or else of the hottest sensor"),
    ("down", "bytes a second received on the main interface"),
    ("up", "bytes a second sent"),
    ("time", "the time; now(\"%S\") gives other forms"),
    ("date", "the date"),
    ("hour", "0 to 23"),
    ("minute", "0 to 59"),
    ("second", "0 to 59"),
    ("weekday", "1 for Monday, to 7"),
    ("rows", "of the glass or the area"),
    ("columns", "likewise"),
    ("disks", "by mount point"),
    ("interfaces", "by name"),
    ("sensors", "°C, by label"),
];

/// Disks and temperatures change slowly, cost the most to read, and may never answer.
const SLOW_INTERVAL: Duration = Duration::from_secs(10);
/// How long the first reading waits for them.
const FIRST_WAIT: Duration = Duration::from_secs(1);
const SYSTEM_DISK: &str = if cfg!(windows) { "C:\\" } else { "/" };

type Values = BTreeMap<String, Value>;

/// A reading that is taken by a thread, so that it cannot hold the others up.
struct Slow<T> {
    latest: Option<T>,
    started: Option<Instant>,
    thread: Option<JoinHandle<Option<T>>>,
}

impl<T: Send + 'static> Slow<T> {
    fn new() -> Self {
        Self { latest: None, started: None, thread: None }
    }

    fn poll(&mut self, read: impl FnOnce() -> Option<T> + Send + 'static) {
        if self.started.is_none_or(|started| started.elapsed() >= SLOW_INTERVAL) {
            let is_first = self.started.replace(Instant::now()).is_none();
            match &self.thread {
                // It hangs, so its last figure is no longer current.
                Some(_) => self.latest = None,
                None => self.thread = Some(thread::spawn(read)),
            }
            let start = Instant::now();
            while is_first
                && start.elapsed() < FIRST_WAIT
                && self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
            {
                thread::sleep(Duration::from_millis(1));
            }
        }
        if let Some(thread) = self.thread.take_if(|thread| thread.is_finished()) {
            self.latest = thread.join().ok().flatten();
        }
    }
}

pub struct Figures {
    /// Whether every mount is read, and not only the system's.
    pub watches_all_disks: bool,
    system: System,
    networks: Networks,
    last: Instant,
    mounts: Slow<Vec<String>>,
    /// Bytes used, and bytes that are free to users.
    disks: BTreeMap<String, Slow<(u64, u64)>>,
    sensors: Slow<Vec<(String, f32)>>,
    values: Values,
}

fn map<const N: usize>(fields: [(&str, Option<Value>); N]) -> Values {
    fields.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
}

fn rounded(number: f64, scale: f64) -> Value {
    ((number * scale).round() / scale).into()
}

fn percent(part: u64, whole: u64) -> Value {
    ((100.0 * part as f64 / whole.max(1) as f64).round() as u64).into()
}

impl Figures {
    /// Starts measuring. CPU load and network speed are differences between two readings.
    pub fn new() -> Result<Self> {
        let started =
            System::new().and_then(|system| Ok((system, Networks::new_with_refreshed_list()?)));
        let (mut system, networks) = started.context("cannot read this system's status")?;
        system.refresh_cpu_usage();
        Ok(Self {
            watches_all_disks: false,
            system,
            networks,
            last: Instant::now(),
            mounts: Slow::new(),
            disks: BTreeMap::new(),
            sensors: Slow::new(),
            values: Values::new(),
        })
    }

    /// The last reading, with the present time.
    pub fn values(&self) -> Values {
        let now = ZonedDateTime::now().datetime();
        let texts = [("time", "%H:%M"), ("date", "%Y-%m-%d")]
            .map(|(name, pattern)| (name.into(), now.strftime(pattern).to_string().into()));
        let numbers = [
            ("hour", now.hour()),
            ("minute", now.minute()),
            ("second", now.second()),
            ("weekday", now.weekday().to_monday_one_offset()),
        ];
        self.values
            .clone()
            .into_iter()
            .chain(texts)
            .chain(numbers.map(|(name, number)| (name.into(), number.into())))
            .collect()
    }

    pub fn read(&mut self) {
        if self.values.is_empty() {
            thread::sleep(sysinfo::MINIMUM_CPU_UPDATE_INTERVAL.saturating_sub(self.last.elapsed()));
        }
        let seconds = std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64();
        self.system.refresh_cpu_usage();
        self.system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram().with_swap());
        let system = &self.system;
        let memory_used = system.total_memory().saturating_sub(system.available_memory());
        let host = System::host_name().unwrap_or_default();
        self.values = map([
            ("host", host.split('.').next().map(|name| printable(name).into())),
            ("uptime", System::uptime().ok().map(Value::from)),
            ("cpu", Some((system.global_cpu_usage().round() as u64).into())),
            // Windows keeps no load average.
            (
                "load",
                System::load_average()
                    .ok()
                    .filter(|_| !cfg!(windows))
                    .map(|load| rounded(load.one, 100.0)),
            ),
            ("memory", Some(percent(memory_used, system.total_memory()))),
            ("memory_used", Some(memory_used.into())),
            ("memory_total", Some(system.total_memory().into())),
            ("swap", Some(percent(system.used_swap(), system.total_swap()))),
        ]);
        self.read_networks(seconds);
        self.read_disks();
        self.sensors.poll(|| {
            let sensors = Components::new_with_refreshed_list().ok()?;
            Some(
                sensors
                    .iter()
                    .filter_map(|sensor| Some((printable(sensor.label()), sensor.temperature()?)))
                    .collect(),
            )
        });
        let sensors = self.sensors.latest.as_deref().unwrap_or_default();
        let by_label: Values = sensors
            .iter()
            .map(|(label, degrees)| (label.clone(), rounded((*degrees).into(), 10.0)))
            .collect();
        self.values.extend(map([
            ("temperature", main_temperature(sensors).map(|degrees| rounded(degrees.into(), 10.0))),
            ("sensors", Some(by_label.into())),
        ]));
    }

    fn read_networks(&mut self, seconds: f64) {
        self.networks.refresh(true);
        let routes = std::fs::read_to_string("/proc/net/route").unwrap_or_default();
        let (mut all, mut main) = (Values::new(), None);
        for (name, network) in &self.networks {
            let name = &name.to_string_lossy();
            let address = best_address(network.ip_networks().iter().map(|each| each.addr));
            let rate = |bytes: u64| Some(((bytes as f64 / seconds).round() as u64).into());
            let fields = map([
                ("address", address.map(|address| address.to_string().into())),
                ("down", rate(network.received())),
                ("up", rate(network.transmitted())),
            ]);
            let is_down = matches!(
                network.operational_state(),
                InterfaceOperationalState::Down | InterfaceOperationalState::LowerLayerDown
            );
            // Adding interfaces up would count what passes through a bridge or a tunnel twice.
            let rank = interface_rank(name, address, is_down, &routes)
                .map(|rank| (rank, network.total_received()));
            if rank > main.as_ref().map(|(rank, _)| *rank) {
                main = rank.zip(Some(fields.clone()));
            }
            all.insert(printable(name), fields.into());
        }
        self.values.extend(main.map_or_else(
            || map([("down", Some(0.into())), ("up", Some(0.into()))]),
            |(_, fields)| fields,
        ));
        self.values.insert("interfaces".into(), all.into());
    }

    fn read_disks(&mut self) {
        if self.watches_all_disks {
            self.mounts.poll(|| {
                let disks =
                    Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing()).ok()?;
                Some(disks.iter().map(|disk| disk.mount_point().display().to_string()).collect())
            });
        }
        let mounts: Vec<_> =
            self.mounts.latest.iter().flatten().cloned().chain([SYSTEM_DISK.into()]).collect();
        self.disks.retain(|mount, _| mounts.contains(mount));
        let mut all = Values::new();
        for mount in mounts {
            let (disk, path) =
                (self.disks.entry(mount.clone()).or_insert_with(Slow::new), mount.clone());
            disk.poll(move || disk_space(Path::new(&path)));
            let Some((used, free)) = disk.latest else { continue };
            let share = Value::from(used_percent(used, free));
            if mount == SYSTEM_DISK {
                self.values.insert("disk".into(), share.clone());
            }
            let fields = [
                ("percent", share),
                ("used", used.into()),
                ("free", free.into()),
                ("total", (used + free).into()),
            ];
            all.insert(
                printable(&mount),
                map(fields.map(|(name, value)| (name, Some(value)))).into(),
            );
        }
        self.values.insert("disks".into(), all.into());
    }
}

/// As `df` has it: reserved blocks are neither used nor free, and the share is rounded up.
fn used_percent(used: u64, free: u64) -> u64 {
    (100 * u128::from(used)).div_ceil(u128::from(used + free).max(1)) as u64
}

#[cfg(unix)]
fn disk_space(mount: &Path) -> Option<(u64, u64)> {
    let space = rustix::fs::statvfs(mount).ok()?;
    Some((
        space.f_blocks.saturating_sub(space.f_bfree) * space.f_frsize,
        space.f_bavail * space.f_frsize,
    ))
}

#[cfg(not(unix))]
fn disk_space(mount: &Path) -> Option<(u64, u64)> {
    let disks =
        Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing().with_storage()).ok()?;
    let disk = disks.iter().find(|disk| disk.mount_point() == mount)?;
    Some((disk.total_space().saturating_sub(disk.available_space()), disk.available_space()))
}

fn is_link_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(v4) => v4.is_link_local(),
        IpAddr::V6(v6) => v6.is_unicast_link_local(),
    }
}

/// The address that others would use: one that is routed, and IPv4 if there is one.
fn best_address(addresses: impl Iterator<Item = IpAddr>) -> Option<IpAddr> {
    let usable = addresses.filter(|&address| {
        !address.is_loopback() && (address.is_ipv4() || !is_link_local(address))
    });
    usable.min_by_key(|&address| (is_link_local(address), address))
}

/// How likely an interface is to be the main one, given Linux's table of routes. `None` if it cannot be.
fn interface_rank(
    name: &str,
    address: Option<IpAddr>,
    is_down: bool,
    routes: &str,
) -> Option<(bool, bool)> {
    let has_default_route =
        routes.lines().any(|route| route.split('\t').take(2).eq([name, "00000000"]));
    address.filter(|_| !is_down).map(|address| (has_default_route, !is_link_local(address)))
}

/// The CPU's temperature, or else the hottest. An input with nothing on it reads far out of range.
fn main_temperature(sensors: &[(String, f32)]) -> Option<f32> {
    let is_cpu = |label: &str| {
        ["coretemp", "k10temp", "cpu", "package", "tctl", "soc"]
            .iter()
            .any(|word| label.to_lowercase().contains(word) && !label.contains("TIN"))
    };
    let plausible = sensors.iter().filter(|(_, degrees)| (1.0..=110.0).contains(degrees));
    plausible
        .map(|(label, degrees)| (is_cpu(label), *degrees))
        .reduce(|best, next| if next > best { next } else { best })
        .map(|(_, degrees)| degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_blocks_do_not_count_as_used() {
        // df shows 17% for a disk of 100 with 6 used, 30 free to users and the rest reserved.
        assert_eq!(used_percent(6, 30), 17);
    }

    #[test]
    fn the_address_is_one_that_others_can_reach() {
        let address = |text: &str| text.parse::<IpAddr>().unwrap();
        let several =
            ["fe80::1", "169.254.3.4", "2001:db8::1", "192.168.1.5", "127.0.0.1"].map(address);
        assert_eq!(best_address(several.into_iter()), Some(address("192.168.1.5")));
        let rank = |name, text, is_down| {
            interface_rank(
                name,
                Some(address(text)),
                is_down,
                "wlan0\t00000000\t0101A8C0\nbr0\t000011AC\t00000000",
            )
        };
        assert_eq!(rank("docker0", "172.17.0.1", true), None);
        assert!(rank("wlan0", "192.168.1.5", false) > rank("br0", "172.17.0.1", false));
        assert!(rank("br0", "172.17.0.1", false) > rank("eth0", "169.254.3.4", false));
    }

    #[test]
    fn an_unconnected_input_is_not_the_temperature() {
        let sensors =
            [("nct6798 AUXTIN1", 127.0), ("nct6798 AUXTIN2", 98.0), ("k10temp Tctl", 45.0)]
                .map(|(label, degrees)| (label.to_owned(), degrees));
        assert_eq!(
            (main_temperature(&sensors), main_temperature(&sensors[..1])),
            (Some(45.0), None)
        );
    }

    #[test]
    fn a_reading_that_hangs_holds_nothing_up() {
        let mut slow = Slow::<u8>::new();
        for _ in 0..2 {
            slow.poll(|| {
                loop {
                    thread::park();
                }
            });
        }
        assert_eq!(slow.latest, None);
    }
}
