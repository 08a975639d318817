//! A process's CPU time and memory, from Linux's /proc.

use anyhow::{Context, Result};
use std::{fs, path::Path, time::Duration};

/// The unit of CPU time in /proc.
const CLOCK_TICK: Duration = Duration::from_millis(10);

fn process_file(process: u32, name: &str) -> Result<String> {
    fs::read_to_string(Path::new("/proc").join(process.to_string()).join(name))
        .context("cannot read /proc")
}

pub fn peak_memory(process: u32) -> Result<String> {
    let status = process_file(process, "status")?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .context("the command has ended")?;
    Ok(format!("{:.1} MiB", line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0))
}

/// User and system time, which are fields 14 and 15.
pub fn cpu_time(process: u32) -> Result<Duration> {
    let ticks = process_file(process, "stat")?
        .split(' ')
        .skip(13)
        .take(2)
        .map(str::parse::<u32>)
        .sum::<Result<u32, _>>()?;
    Ok(CLOCK_TICK * ticks)
}
