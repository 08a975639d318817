//! The command's wall time and memory on this machine. It reads /proc, so it needs Linux.

use super::{
    median,
    usage::{cpu_time, peak_memory},
};
use crate::shell::{self, Background, wait_for};
use anyhow::{Context, Result};
use std::{
    io::Write,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

const WRITES: usize = 101;
const FOLLOWED_LINES: usize = 1_000_000;
const WATCH: Duration = Duration::from_secs(20);

/// Prints the figures. They depend on the machine, so none of them can fail the run.
pub fn run() -> Result<()> {
    let cli = shell::build_cli()?;
    let folder = tempfile::tempdir()?;
    let link = folder.path().join("lcd");
    let quiet = |words: &[&str]| {
        let mut command = Command::new(&cli);
        command.args(words).stdout(Stdio::null()).stderr(Stdio::null());
        command
    };
    let on_sim = |words: &[&str]| {
        let mut command = quiet(words);
        command.arg("--device").arg(&link);
        command
    };
    let _sim = Background::start(quiet(&["sim", "--link"]).arg(&link))?;
    wait_for(Duration::from_secs(5), || link.exists().then_some(()))
        .context("the simulator did not start")?;

    let mut times = Vec::new();
    for round in 0..WRITES {
        let start = Instant::now();
        shell::run(&mut on_sim(&["write", &format!("Größe {round}"), "Привет, мир"]))?;
        times.push(start.elapsed());
    }
    println!(
        "write, whole process: median {:.1?} of {WRITES} (target: under 20 ms)",
        median(times)
    );

    for lines in [FOLLOWED_LINES, 10 * FOLLOWED_LINES] {
        let (time, memory) = follow(&mut on_sim(&["follow"]), lines)?;
        println!(
            "follow, {lines} lines: {time:.0?}, peak {memory} (target: time in step with input, memory level)"
        );
    }
    for name in ["monitor", "clock"] {
        let running = Background::start(&mut on_sim(&[name]))?;
        thread::sleep(WATCH);
        let share = 100.0 * cpu_time(running.0.id())?.div_duration_f64(WATCH);
        let memory = peak_memory(running.0.id())?;
        println!(
            "{name}, {WATCH:?}: {share:.2}% of a core, peak {memory} (target: under 1% and 20 MiB)"
        );
    }
    super::sharing::run(&cli)?;
    super::lcd4linux::run(&cli)
}

fn follow(command: &mut Command, lines: usize) -> Result<(Duration, String)> {
    let block: String =
        (0..1000).map(|number| format!("service[{number:03}]: a line of the log\n")).collect();
    let start = Instant::now();
    let mut running = Background::start(command.stdin(Stdio::piped()))?;
    let mut input = running.0.stdin.take().context("no pipe")?;
    (0..lines / 1000).try_for_each(|_| input.write_all(block.as_bytes()))?;
    let memory = peak_memory(running.0.id())?;
    drop(input);
    anyhow::ensure!(running.0.wait()?.success(), "follow failed");
    Ok((start.elapsed(), memory))
}
