//! Drawing speed in virtual time: the image in the emulator's slow corner, beside other drivers.

pub mod host;
mod image;
mod lcd4linux;
mod network;
mod peers;
mod peers_i2c;
pub mod profile;
mod sharing;
mod usage;
mod wires;

use anyhow::{Result, ensure};
use lcdbridge_sim::model::{Activity, Module};
use serde_json::json;
use std::time::Duration;

const US: &str = "lcdbridge";
/// Redraws behind each figure. Their median is reported, since upkeep falls into a few.
const REDRAWS: usize = 21;

/// A 20x4's characters. The address counter wraps round to the first, so a redraw sets no address.
const CELLS: u32 = 80;
/// The least bytes on I²C for those, with the address byte and one address set.
const I2C_BYTES: u32 = 327;
/// The same for a 16x2 with I²C built in. Each row takes an address byte, an address set, two
/// control bytes and its characters.
const BUILT_IN_BYTES: u32 = 2 * (4 + 16);

/// Nine clocks for each byte.
fn i2c_limit(bytes: u32, khz: u32) -> Duration {
    Duration::from_millis(9) * bytes / khz
}

/// One driver's result in one case.
struct Figure {
    case: &'static str,
    driver: &'static str,
    time: Duration,
    /// The time that the controller itself needs.
    limit: Duration,
    /// Instructions and data writes.
    writes: u64,
    violations: usize,
}

/// The time that one drawing took, and its instructions and data writes.
type Sample = (Duration, u64);

/// From the first E edge to the end of the last instruction.
fn sample(activity: Activity) -> Sample {
    let edges = activity.last_end.zip(activity.first_edge);
    (edges.map_or(Duration::ZERO, |(end, start)| end.saturating_sub(start)), activity.writes)
}

impl Figure {
    /// The medians of some samples, which were drawn on `module`.
    fn new(
        case: &'static str,
        driver: &'static str,
        limit: Duration,
        samples: Vec<Sample>,
        module: &Module,
    ) -> Self {
        let (times, writes) = samples.into_iter().unzip();
        let violations = module.violations().len();
        Self { case, driver, time: median(times), limit, writes: median(writes), violations }
    }

    fn ratio(&self) -> Option<f64> {
        (!self.limit.is_zero()).then(|| self.time.div_duration_f64(self.limit))
    }
}

/// Ten clocks for each instruction.
fn limit(instructions: u32, khz: u32) -> Duration {
    Duration::from_millis(10) * instructions / khz
}

/// The code in a cell of the `round`th screen. Each differs from the screen before.
fn code(round: usize, row: usize, column: usize) -> u8 {
    b'A' + ((round + 7 * row + column) % 26) as u8
}

/// Whether a glass shows the `round`th screen.
fn shows_round(codes: &[Vec<u8>], round: usize) -> bool {
    codes.iter().enumerate().all(|(row, line)| {
        line.iter().enumerate().all(|(column, &each)| each == code(round, row, column))
    })
}

fn median<T: Ord + Copy + Default>(mut samples: Vec<T>) -> T {
    samples.sort();
    samples.get(samples.len() / 2).copied().unwrap_or_default()
}

/// Prints every figure, and fails if any of lcdbridge's misses its target.
pub fn run(as_json: bool) -> Result<()> {
    let mut figures = image::measure()?;
    for case in ["20x4-8bit", "20x4-4bit"] {
        let after =
            figures.iter().position(|figure| figure.case == case).map_or(0, |ours| ours + 1);
        figures.splice(after..after, peers::measure(case)?);
    }
    let after =
        figures.iter().position(|figure| figure.case == "20x4-pcf8574").map_or(0, |ours| ours + 1);
    figures.splice(after..after, peers_i2c::measure()?);
    let micros = |time: Duration| (time.as_secs_f64() * 1e7).round() / 10.0;
    if as_json {
        let object = |figure: &Figure| {
            json!({
                "case": figure.case, "driver": figure.driver, "us": micros(figure.time),
                "limit_us": micros(figure.limit), "writes": figure.writes, "violations": figure.violations,
            })
        };
        println!("{}", figures.iter().map(object).collect::<serde_json::Value>());
    } else {
        println!(
            "{:18}{:24}{:>10}{:>10}{:>9}{:>8}{:>12}",
            "case", "driver", "µs", "limit", "ratio", "writes", "violations"
        );
        for figure in &figures {
            let Figure { case, driver, writes, violations, .. } = figure;
            let (time, limit) = (micros(figure.time), micros(figure.limit));
            let ratio = figure
                .ratio()
                .filter(|_| !case.starts_with("one-cell"))
                .map_or("-".into(), |ratio| format!("{ratio:.3}"));
            println!(
                "{case:18}{driver:24}{time:10.1}{limit:10.1}{ratio:>9}{writes:8}{violations:12}"
            );
        }
    }
    let missed = missed_targets(&figures);
    ensure!(missed.is_empty(), "lcdbridge misses its target in {}", missed.join(", "));
    Ok(())
}

fn missed_targets(figures: &[Figure]) -> Vec<&'static str> {
    let meets_target = |ours: &Figure| {
        let within = |most| ours.ratio().is_some_and(|ratio| ratio <= most);
        let mut peers = figures.iter().filter(|peer| peer.case == ours.case && peer.driver != US);
        match ours.case {
            "20x4-8bit" => within(1.12),
            "20x4-4bit" => within(1.20) && peers.all(|peer| ours.time < peer.time),
            "40x4-4bit" => within(1.15),
            // One half after the other would take twice as long.
            "80x4-4bit" => figures
                .iter()
                .any(|half| half.case == "40x4-4bit" && ours.time <= half.time.mul_f64(1.5)),
            "20x4-pcf8574" => within(1.05) && peers.all(|peer| ours.time < peer.time),
            "20x4-mcp23008" | "mcp23008-190khz" => ours.time <= Duration::from_micros(11_500),
            "16x2-aip31068" | "aip31068-190khz" => within(1.10),
            "one-cell-pcf8574" => ours.time <= Duration::from_millis(5),
            "20x4-stream" => within(1.20),
            "one-cell" => ours.writes <= 2 && ours.time <= Duration::from_micros(1500),
            "unchanged" => ours.writes == 0,
            _ => true,
        }
    };
    let ours = figures.iter().filter(|figure| figure.driver == US);
    ours.filter(|figure| figure.violations > 0 || !meets_target(figure))
        .map(|figure| figure.case)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_run_a_violation_and_a_faster_peer_each_miss_the_target() {
        let figure = |driver, micros, violations| Figure {
            case: "20x4-4bit",
            driver,
            time: Duration::from_micros(micros),
            limit: limit(CELLS, 270),
            writes: 80,
            violations,
        };
        assert_eq!(missed_targets(&[figure(US, 3555, 0), figure("lcd", 3556, 9)]), [""; 0]);
        assert_eq!(missed_targets(&[figure(US, 3557, 0)]), ["20x4-4bit"]);
        assert_eq!(missed_targets(&[figure(US, 3100, 1)]), ["20x4-4bit"]);
        assert_eq!(missed_targets(&[figure(US, 3100, 0), figure("lcd", 3099, 0)]), ["20x4-4bit"]);
    }
}
