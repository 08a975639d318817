//! A process's CPU time and memory, on Linux.

use anyhow::{Context, Result};
use std::{fs, path::Path, time::Duration};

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

/// User and system time of all its threads, past and present. /proc has it only in steps of 10 ms.
#[cfg(target_os = "linux")]
pub fn cpu_time(process: u32) -> Result<Duration> {
    let clock = nix::time::clock_getcpuclockid(nix::unistd::Pid::from_raw(process.cast_signed()));
    Ok(clock.and_then(|clock| clock.now()).context("the command has ended")?.into())
}

#[cfg(not(target_os = "linux"))]
pub fn cpu_time(_process: u32) -> Result<Duration> {
    anyhow::bail!("this measurement needs Linux")
}
