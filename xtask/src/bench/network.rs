//! Messages through the real Mosquitto to the glass, in wall time on this machine.

use super::{
    sharing::{Bench, spread},
    usage::{cpu_time, peak_memory},
};
use crate::{mosquitto::Mosquitto, shell::Background};
use anyhow::{Context, Result};
use std::{
    fs,
    io::Write,
    process::{ChildStdin, Stdio},
    thread,
    time::{Duration, Instant},
};

const MESSAGES: usize = 100;
/// A flood's memory is read after its first part, and at its end.
const FLOOD: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(30)];
const BATCHES_A_SECOND: u32 = 100;
const NOTICES: &str = "lcdbridge/bench/notify/set";
/// A notice that fills the glass starts on the top row, which is the one that is watched.
const MORE_ROWS: &str = r"\nb\nc\nd";

/// Publishes each line that it is given.
struct Sender {
    lines: ChildStdin,
    _program: Background,
}

impl Sender {
    fn start(broker: &Mosquitto, topic: &str) -> Result<Self> {
        let mut command = broker.publisher(topic);
        let mut program =
            Background::start(command.args(["-l", "--nodelay"]).stdin(Stdio::piped()))?;
        Ok(Self { lines: program.0.stdin.take().context("no pipe")?, _program: program })
    }

    fn send(&mut self, lines: &str) -> Result<()> {
        Ok(self.lines.write_all(format!("{lines}\n").as_bytes())?)
    }
}

/// Prints the figures.
pub fn run(bench: &Bench<'_>) -> Result<()> {
    let broker = Mosquitto::start()?;
    let file = format!(
        "source.room = {{ topic = 'room', json = true }}\npage = [{{ rows = ['{{{{ room.n }}}}'] }}]\n\
         [mqtt]\nbroker = 'mqtt://127.0.0.1:{}'\ndiscovery = true\nname = 'bench'",
        broker.port()
    );
    fs::write(bench.folder.join("mqtt.toml"), file)?;
    broker.retain("room", r#"{"n": "ready"}"#)?;
    let start_monitor = || {
        let monitor = Background::start(bench.command("monitor mqtt.toml").stderr(Stdio::null()))?;
        bench.wait_for("ready").map(|()| monitor)
    };
    let (mut room, mut notices) =
        (Sender::start(&broker, "room")?, Sender::start(&broker, NOTICES)?);

    let monitor = start_monitor()?;
    let times = delays(bench, 0, |text| room.send(&format!(r#"{{"n": "{text}"}}"#)))?;
    println!("a topic's message to the glass: {} (target: within 50 ms)", spread(times));
    // Twenty close together would be a flood, so they come in runs of ten.
    let times = delays(bench, 10, |text| {
        notices.send(&format!(r#"{{"text": "{text}{MORE_ROWS}", "for": 1}}"#))
    })?;
    println!("a notice over MQTT to the glass: {} (target: within 50 ms)", spread(times));
    drop(monitor);

    for rate in [1000, 10_000] {
        for (kind, sender) in [("messages", &mut room), ("notices", &mut notices)] {
            let monitor = start_monitor()?;
            println!(
                "{rate} {kind} a second: {} (target: memory level)",
                flood(bench, sender, rate, &monitor)?
            );
        }
    }
    Ok(())
}

/// The time from each message to the glass, with a long pause after each `run` of them.
fn delays(
    bench: &Bench<'_>,
    run: usize,
    mut send: impl FnMut(&str) -> Result<()>,
) -> Result<Vec<Duration>> {
    let (mut times, mut random) = (Vec::new(), fastrand::Rng::with_seed(3));
    for round in 0..MESSAGES {
        let is_first = round.is_multiple_of(run);
        thread::sleep(Duration::from_millis(if is_first { 2100 } else { random.u64(..150) }));
        // It fills the row, so that a notice starts at the left too.
        let (text, start) = (format!("{round:.<20}"), Instant::now());
        send(&text)?;
        bench.wait_for(&text)?;
        times.push(start.elapsed());
    }
    Ok(times)
}

fn flood(
    bench: &Bench<'_>,
    sender: &mut Sender,
    rate: u32,
    monitor: &Background,
) -> Result<String> {
    let message = |text: &str| {
        format!(r#"{{"n": "{text}", "text": "{text}{MORE_ROWS}", "for": 1, "t": 21.5}}"#)
    };
    let (start, mut count, mut peaks) = (Instant::now(), 0, Vec::new());
    for end in FLOOD {
        while start.elapsed() < end {
            let numbers = count..count + rate / BATCHES_A_SECOND;
            count = numbers.end;
            sender
                .send(&numbers.map(|it| message(&it.to_string())).collect::<Vec<_>>().join("\n"))?;
            thread::sleep(
                (Duration::from_secs(count.into()) / rate).saturating_sub(start.elapsed()),
            );
        }
        peaks.push(format!("{} after {end:?}", peak_memory(monitor.0.id())?));
    }
    let share = 100.0 * cpu_time(monitor.0.id())?.div_duration_f64(start.elapsed());
    // This one is behind all the others, so they have been dealt with.
    let last = format!("{:.<20}", "last");
    sender.send(&message(&last))?;
    bench.wait_for(&last)?;
    Ok(format!("{count} sent, peak {}, {share:.1}% of a core", peaks.join(" and ")))
}
