//! Several programs on one bridge, and dashboards, in wall time on this machine.

use super::usage::{cpu_time, peak_memory};
use crate::shell::{self, Background};
use anyhow::{Context, Result, ensure};
use lcdbridge_sim::{Rig, Server, Simulator, Spec};
use std::{
    fs,
    io::Write,
    path::Path,
    process::{Command, Stdio},
    sync::{Mutex, PoisonError},
    thread,
    time::{Duration, Instant},
};

const WRITES: usize = 300;
const WATCH: Duration = Duration::from_secs(60);
const LINES: usize = 100;

pub struct Bench<'a> {
    cli: &'a Path,
    pub folder: &'a Path,
    /// The codes of the glass's top row.
    top_row: &'a Mutex<Vec<u8>>,
}

/// Prints the figures.
pub fn run(cli: &Path) -> Result<()> {
    let (folder, top_row) = (tempfile::tempdir()?, Mutex::default());
    let bench = Bench { cli, folder: folder.path(), top_row: &top_row };
    let (mut simulator, mut server) =
        (Simulator::new(&Spec::default()), Server::new(&folder.path().join("lcd"), None)?);
    thread::scope(|scope| {
        let measuring = scope.spawn(|| {
            bench.write_beside_three()?;
            bench.stream_to_glass()?;
            super::network::run(&bench)?;
            [Duration::from_secs(1), Duration::from_millis(100)]
                .into_iter()
                .try_for_each(|every| bench.ten_sources(every))
        });
        while !measuring.is_finished() {
            server.turn(&mut simulator)?;
            *top_row.lock().unwrap_or_else(PoisonError::into_inner) =
                simulator.module().glass().codes().remove(0);
        }
        measuring.join().ok().context("a measurement panicked")?
    })
}

/// The median, the 99th percentile and the worst.
pub fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let [median, high, worst] =
        [50, 99, 100].map(|percent| times[(times.len() * percent).div_ceil(100) - 1]);
    format!(
        "median {median:.1?}, 99 in 100 within {high:.1?}, worst {worst:.1?} of {}",
        times.len()
    )
}

impl Bench<'_> {
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(self.cli);
        command
            .args(["--device", "./lcd"])
            .args(words.split(' '))
            .current_dir(self.folder)
            .stdout(Stdio::null());
        command
    }

    pub fn wait_for(&self, text: &str) -> Result<()> {
        let start = Instant::now();
        while !self.top_row.lock().is_ok_and(|row| row.starts_with(text.as_bytes())) {
            ensure!(start.elapsed() < Duration::from_secs(10), "the glass does not show {text}");
            thread::sleep(Duration::from_micros(200));
        }
        Ok(())
    }

    fn write_beside_three(&self) -> Result<()> {
        let scroll = format!("marquee --area 2 --speed 10 {}", "scrolling-".repeat(5));
        let others = ["monitor --area 0", "clock --area 1", &scroll]
            .map(|words| Background::start(&mut self.command(words)));
        let mut others = others.into_iter().collect::<Result<Vec<_>>>()?;
        self.wait_for("Host")?;
        let (mut times, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
        for round in 0..WRITES {
            thread::sleep(Duration::from_millis(random.u64(..40)));
            let start = Instant::now();
            shell::run(&mut self.command(&format!("write --at 3,0 {round}")))?;
            times.push(start.elapsed());
        }
        ensure!(
            others.iter_mut().all(|other| matches!(other.0.try_wait(), Ok(None))),
            "one of the three has ended"
        );
        println!(
            "write beside three programs: {} (target: 99 in 100 within 100 ms)",
            spread(times)
        );
        Ok(())
    }

    fn stream_to_glass(&self) -> Result<()> {
        shell::run(Command::new("mkfifo").arg(self.folder.join("pipe")))?;
        fs::write(
            self.folder.join("stream.toml"),
            "source.line.stream = 'cat pipe'\n[[page]]\nrows = ['{{ line }}']",
        )?;
        let _monitor = Background::start(&mut self.command("monitor stream.toml"))?;
        let mut pipe = fs::File::create(self.folder.join("pipe"))?;
        writeln!(pipe, "ready")?;
        self.wait_for("ready")?;
        let (mut times, mut random) = (Vec::new(), fastrand::Rng::with_seed(2));
        for round in 0..LINES {
            thread::sleep(Duration::from_millis(random.u64(..150)));
            let (line, start) = (format!("line {round}."), Instant::now());
            pipe.write_all(format!("{line}\n").as_bytes())?;
            self.wait_for(&line)?;
            times.push(start.elapsed());
        }
        println!("a stream's line to the glass: {} (target: within 50 ms)", spread(times));
        Ok(())
    }

    /// Five files and five streams, each of which changes once in `every`.
    fn ten_sources(&self, every: Duration) -> Result<()> {
        let (mut file, mut pipes) = (String::new(), Vec::new());
        for number in 0..5 {
            let millis = every.as_millis();
            file += &format!(
                "source.f{number} = {{ file = 'f{number}', every = '{millis}ms' }}\nsource.s{number}.stream = 'cat s{number}-{millis}'\n"
            );
            let pipe = self.folder.join(format!("s{number}-{millis}"));
            shell::run(Command::new("mkfifo").arg(&pipe))?;
            pipes.push(fs::File::options().read(true).write(true).open(pipe)?);
            fs::write(self.folder.join(format!("f{number}")), "0")?;
        }
        file += "[[page]]\nrows = ['ten {{ s0 }} {{ s1 }} {{ s2 }}', '{{ s3 }} {{ s4 }} {{ bar(f0) }}', '{{ f1 }} {{ f2 }} {{ graph(f3) }}', '{{ f4 }}']";
        fs::write(self.folder.join("ten.toml"), file)?;
        let monitor = Background::start(&mut self.command("monitor ten.toml"))?;
        let rounds = WATCH.div_duration_f64(every) as usize;
        let start = Instant::now();
        for round in 0..rounds {
            for (number, pipe) in pipes.iter_mut().enumerate() {
                fs::write(self.folder.join(format!("f{number}")), (round % 100).to_string())?;
                pipe.write_all(format!("{round}\n").as_bytes())?;
            }
            thread::sleep(every);
        }
        self.wait_for(&format!("ten {}", rounds - 1))?;
        let share = 100.0 * cpu_time(monitor.0.id())?.div_duration_f64(start.elapsed());
        println!(
            "ten sources, each changing every {every:?}: {share:.2}% of a core, peak {} (target: at 1 s under 0.5% and 20 MiB; memory level)",
            peak_memory(monitor.0.id())?
        );
        Ok(())
    }
}
