//! One dashboard in `monitor` and in Debian's lcd4linux, at the same time, each on its own bridge.
//!
//! It shows the host, the seconds, a bar for the CPU, and a file's line that is read twice a second.

use super::{
    sharing::spread,
    usage::{cpu_time, peak_memory},
};
use crate::{
    interop::LCD4LINUX,
    shell::{self, Background, wait_for},
};
use anyhow::{Context, Result, ensure};
use lcdbridge_sim::{Rig, Server, Simulator, Spec};
use std::{
    fs,
    io::Write,
    path::Path,
    process::{Command, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

const WATCH: Duration = Duration::from_secs(60);
const REWRITES: usize = 60;
const PATIENCE: Duration = Duration::from_secs(10);

const DASHBOARD: &str = r#"
[source.line]
file = "line"
every = "500ms"

[[page]]
rows = ["{{ host }}", "{{ now('%H:%M:%S') }}", "{{ bar(cpu) }}", "{{ line }}"]
"#;

/// `FOLDER` stands for the run's folder. The clock and the bar move once a second, as ours do.
const CONFIGURATION: &str = "
Display Bridge {
    Driver 'MatrixOrbital'
    Model 'LK204-25'
    Port 'FOLDER/text'
    Speed 19200
}
Widget Host {
    class 'Text'
    expression uname('nodename')
    width 20
    update 10000
}
Widget Seconds {
    class 'Text'
    expression strftime('%H:%M:%S', time())
    width 20
    update 1000
}
Widget Busy {
    class 'Bar'
    expression proc_stat::cpu('busy', 1000)
    min 0
    max 100
    length 20
    direction 'E'
    update 1000
}
Widget Line {
    class 'Text'
    expression file::readline('FOLDER/line', 1)
    width 20
    update 500
}
Layout Status {
    Row1 {
        Col1 'Host'
    }
    Row2 {
        Col1 'Seconds'
    }
    Row3 {
        Col1 'Busy'
    }
    Row4 {
        Col1 'Line'
    }
}
Display 'Bridge'
Layout 'Status'
";

/// A program, and what its glass shows.
struct Contestant {
    name: &'static str,
    program: Background,
    /// Each new screen's rows, and when it appeared.
    screens: mpsc::Receiver<(Instant, Vec<Vec<u8>>)>,
}

/// Prints the figures.
pub fn run(cli: &Path) -> Result<()> {
    shell::require_packages(&[(LCD4LINUX, "lcd4linux")])?;
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    fs::write(path("line"), "ready\n")?;
    fs::write(path("dashboard.toml"), DASHBOARD)?;
    // lcd4linux wants a file that only its owner can read, which a temporary one is.
    let mut configuration = tempfile::NamedTempFile::new_in(&folder)?;
    configuration
        .write_all(CONFIGURATION.replace("FOLDER", &folder.path().to_string_lossy()).as_bytes())?;

    let (mut ours, mut theirs) = (Command::new(cli), Command::new(LCD4LINUX));
    ours.arg("--device").arg(path("ours")).arg("monitor").arg(path("dashboard.toml"));
    theirs.args(["-F", "-q", "-f"]).arg(configuration.path()).stderr(Stdio::null());
    let both = [
        Contestant::start("monitor", &mut ours, Server::new(&path("ours"), None)?)?,
        Contestant::start(
            "lcd4linux",
            &mut theirs,
            Server::new(&path("theirs"), Some(&path("text")))?,
        )?,
    ];
    both.iter().try_for_each(|each| each.moment_of("ready").map(drop))?;
    thread::sleep(Duration::from_secs(2));

    compare_cpu(&both, "the file stays as it is", || {
        thread::sleep(WATCH);
        both.iter().try_for_each(Contestant::check_ticking)
    })?;
    let (mut delays, mut random) = ([Vec::new(), Vec::new()], fastrand::Rng::with_seed(3));
    compare_cpu(&both, "the file is rewritten about once a second", || {
        for round in 0..REWRITES {
            thread::sleep(Duration::from_millis(random.u64(500..1000)));
            let (line, start) = (format!("line {round}."), Instant::now());
            fs::write(path("line"), format!("{line}\n"))?;
            for (each, delays) in both.iter().zip(&mut delays) {
                delays.push(each.moment_of(&line)?.duration_since(start));
            }
        }
        Ok(())
    })?;
    for (each, delays) in both.iter().zip(delays) {
        let memory = peak_memory(each.program.0.id())?;
        println!("{}: peak {memory}; from file to glass, {}", each.name, spread(delays));
    }
    println!("(targets: less memory than lcd4linux, and under a third of its delay)");
    Ok(())
}

fn compare_cpu(both: &[Contestant; 2], case: &str, run: impl FnOnce() -> Result<()>) -> Result<()> {
    let times = || Ok::<_, anyhow::Error>([both[0].cpu_time()?, both[1].cpu_time()?]);
    let (before, start) = (times()?, Instant::now());
    run()?;
    let after = times()?;
    let [ours, theirs] = [0, 1]
        .map(|index| 100.0 * (after[index] - before[index]).div_duration_f64(start.elapsed()));
    println!(
        "while {case}: monitor {ours:.4}% of a core, lcd4linux {theirs:.4}%, ratio {:.2} (target: 1, and at most 2)",
        ours / theirs
    );
    Ok(())
}

impl Contestant {
    /// Starts a program, and serves its bridge for as long as this lives.
    fn start(name: &'static str, command: &mut Command, mut server: Server) -> Result<Self> {
        let (sender, screens) = mpsc::channel();
        thread::spawn(move || {
            let (mut simulator, mut shown) = (Simulator::new(&Spec::default()), Vec::new());
            // A board is past its power-on wait before any program opens it.
            simulator.run_for(Duration::from_millis(100));
            while server.turn(&mut simulator).is_ok() {
                let codes = simulator.module().glass().codes();
                if codes != shown && sender.send((Instant::now(), codes.clone())).is_err() {
                    return;
                }
                shown = codes;
            }
        });
        let program = Background::start(command.stdin(Stdio::null()).stdout(Stdio::null()))?;
        Ok(Self { name, program, screens })
    }

    fn cpu_time(&self) -> Result<Duration> {
        cpu_time(self.program.0.id())
    }

    /// When the bottom row came to show a text.
    fn moment_of(&self, text: &str) -> Result<Instant> {
        let find =
            || self.screens.try_iter().find(|(_, rows)| rows[3].starts_with(text.as_bytes()));
        let found = wait_for(PATIENCE, find);
        found
            .map(|(moment, _)| moment)
            .with_context(|| format!("{} does not show {text}", self.name))
    }

    /// A program that has stopped drawing would look cheap.
    fn check_ticking(&self) -> Result<()> {
        let mut clocks: Vec<_> =
            self.screens.try_iter().map(|(_, mut rows)| rows.remove(1)).collect();
        clocks.dedup();
        let ticks = clocks.len() as u64;
        ensure!(ticks >= WATCH.as_secs() * 9 / 10, "{}'s clock moved {ticks} times", self.name);
        Ok(())
    }
}
