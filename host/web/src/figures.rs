//! Samples of the figures that the command measures, since a page cannot.

use lcdbridge_dashboard::{Data, Figure};

const GIB: u64 = 1 << 30;
const MEMORY: u64 = 16 * GIB;
const DISK: u64 = 500 * GIB;
const DISK_PERCENT: u64 = 61;
/// From a range that is set aside for examples.
const ADDRESS: &str = "192.0.2.10";

/// A figure's sample at a second, or `None` if the engine works that figure out by itself.
pub fn sample(figure: Figure, second: u64) -> Option<Data> {
    // Two waves whose lengths have no common measure, so that a graph does not repeat.
    let wave = |least: u64, most: u64, period: f64| {
        let turns = second as f64 / period * std::f64::consts::TAU;
        let share = 0.5 + 0.3 * turns.sin() + 0.2 * (turns * std::f64::consts::E).cos();
        least + (share * (most - least) as f64) as u64
    };
    let (cpu, memory) = (wave(4, 92, 17.0), wave(38, 64, 47.0));
    let (down, up) = (wave(20_000, 4_000_000, 11.0), wave(4_000, 300_000, 13.0));
    let (read, write) = (wave(0, 9_000_000, 19.0), wave(0, 2_000_000, 7.0));
    let (degrees, fan) = (wave(410, 630, 31.0) as f64 / 10.0, wave(800, 1500, 37.0));
    let used = DISK / 100 * DISK_PERCENT;
    Some(match figure {
        Figure::Host => "sample".into(),
        Figure::Address => ADDRESS.into(),
        Figure::Uptime => (277_200 + second).into(),
        Figure::Cpu => cpu.into(),
        Figure::Load => (wave(10, 320, 29.0) as f64 / 100.0).into(),
        Figure::Memory => memory.into(),
        Figure::MemoryUsed => (MEMORY / 100 * memory).into(),
        Figure::MemoryTotal => MEMORY.into(),
        Figure::Swap => wave(2, 6, 61.0).into(),
        Figure::Disk => DISK_PERCENT.into(),
        Figure::DiskRead => read.into(),
        Figure::DiskWrite => write.into(),
        Figure::Temperature => degrees.into(),
        Figure::Fan => fan.into(),
        Figure::Down => down.into(),
        Figure::Up => up.into(),
        Figure::Disks => {
            let fields = [
                ("percent", DISK_PERCENT),
                ("used", used),
                ("free", DISK - used),
                ("total", DISK),
                ("read", read),
                ("write", write),
            ];
            Data::object([("/", Data::object(fields.map(|(name, value)| (name, value.into()))))])
        }
        Figure::Interfaces => {
            let fields = [("address", ADDRESS.into()), ("down", down.into()), ("up", up.into())];
            Data::object([("eth0", Data::object(fields))])
        }
        Figure::Sensors => Data::object([("CPU", degrees.into())]),
        Figure::Fans => Data::object([("CPU", fan.into())]),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_measured_figure_has_a_sample() {
        for &figure in Figure::ALL {
            assert_eq!(sample(figure, 0).is_some(), figure.is_measured(), "{figure:?}");
        }
    }
}
