//! Temperatures and fans.

use super::{Gauge, Readings, UNREADABLE, object, rounded, slow::Slow};
use crate::Figure;
use std::{collections::BTreeMap, fs, path::Path};
use sysinfo::Components;

/// Where Linux lists its sensor chips.
const CHIPS: &str = "/sys/class/hwmon";

#[derive(Default)]
pub struct Temperatures(Slow<Vec<(String, f32)>>);

impl Gauge for Temperatures {
    fn read(&mut self) -> Readings {
        let read = || {
            let all = Components::new_with_refreshed_list().or(Err(UNREADABLE))?;
            Ok(all
                .iter()
                .filter_map(|one| Some((one.label().into(), one.temperature()?)))
                .collect())
        };
        let Some(sensors) = self.0.poll(read) else { return Vec::new() };
        let value = |degrees: f32| rounded(degrees.into(), 10.0);
        let main = sensors.and_then(|sensors| {
            main_temperature(sensors).ok_or("this computer shows no temperature sensor")
        });
        let by_label = sensors.map(|sensors| {
            let sorted: BTreeMap<_, _> = sensors.iter().cloned().collect();
            object(sorted.into_iter().map(|(label, degrees)| (label, Some(value(degrees)))))
        });
        vec![(Figure::Temperature, main.map(value)), (Figure::Sensors, by_label)]
    }
}

#[derive(Default)]
pub struct Fans(Slow<BTreeMap<String, u64>>);

impl Gauge for Fans {
    fn read(&mut self) -> Readings {
        let read = || match cfg!(target_os = "linux") {
            true => Ok(fans(Path::new(CHIPS))),
            false => Err("fans can be read only on Linux"),
        };
        let Some(fans) = self.0.poll(read) else { return Vec::new() };
        let fastest =
            fans.and_then(|fans| fans.values().max().ok_or("this computer shows no fan's speed"));
        let by_label =
            fans.map(|fans| object(fans.iter().map(|(label, &rpm)| (label, Some(rpm.into())))));
        vec![(Figure::Fan, fastest.map(|&rpm| rpm.into())), (Figure::Fans, by_label)]
    }
}

/// Each fan's turns a minute, by its chip and its label. The files are those of the kernel's
/// Documentation/hwmon/sysfs-interface.rst.
fn fans(chips: &Path) -> BTreeMap<String, u64> {
    let entries = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        paths
    };
    let mut fans = BTreeMap::new();
    for chip in entries(chips) {
        let text = |name: &str| Some(fs::read_to_string(chip.join(name)).ok()?.trim().to_owned());
        let read = |file: &Path| {
            let fan = file.file_name()?.to_str()?.strip_suffix("_input")?;
            let is_faulty = || text(&format!("{fan}_fault")).is_some_and(|fault| fault == "1");
            (fan.starts_with("fan") && !is_faulty()).then_some(())?;
            let label = text(&format!("{fan}_label")).unwrap_or_else(|| fan.into());
            Some((
                format!("{} {label}", text("name")?),
                text(&format!("{fan}_input"))?.parse().ok()?,
            ))
        };
        for (label, rpm) in entries(&chip).iter().filter_map(|file| read(file)) {
            // Two graphics cards of one kind give the same label.
            let numbered = (2..).map(|number| format!("{label} {number}"));
            let free =
                [label.clone()].into_iter().chain(numbered).find(|it| !fans.contains_key(it));
            fans.extend(free.map(|label| (label, rpm)));
        }
    }
    fans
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
    fn a_fan_goes_by_its_chip_and_its_label() {
        let chips = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("hwmon0/name", "nct6798"),
            ("hwmon0/fan1_input", "840"),
            ("hwmon0/fan1_label", "CPU"),
            ("hwmon0/fan2_input", "0"),
            ("hwmon0/fan3_input", "65535"),
            ("hwmon0/fan3_fault", "1"),
            ("hwmon0/temp1_input", "45000"),
            ("hwmon1/name", "amdgpu"),
            ("hwmon1/fan1_input", "1200"),
            ("hwmon2/name", "amdgpu"),
            ("hwmon2/fan1_input", "1300"),
        ] {
            let path = chips.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        let expected = [
            ("amdgpu fan1", 1200),
            ("amdgpu fan1 2", 1300),
            ("nct6798 CPU", 840),
            ("nct6798 fan2", 0),
        ];
        assert_eq!(fans(chips.path()), expected.map(|(label, rpm)| (label.into(), rpm)).into());
    }
}
