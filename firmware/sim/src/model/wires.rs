//! The wires between board and module, sound or faulty.

use super::Pins;
use crate::{Fault, Spec};
use lcdbridge_protocol::BusWidth;
use std::time::Duration;

/// The module's weakest pull-up, 10 µA, takes this long to raise 50 pF by 3.3 V.
const RISE_BY_MODULE: Duration = Duration::from_micros(17);
/// The board's weakest, 60 kΩ, takes this long to raise them to 70% of its supply.
const RISE_BY_BOARD: Duration = Duration::from_nanos(3600);

/// The levels of the data lines at each end.
#[derive(Clone, Copy, Default)]
pub struct Levels {
    pub at_board: u8,
    pub at_module: u8,
}

#[derive(Default)]
pub struct Wires {
    pub unplugged: bool,
    open: u8,
    tied_low: u8,
    tied_high: u8,
    /// Each bit joins that line to the next higher one.
    shorts: u8,
    rs: Option<bool>,
    rw: Option<bool>,
    enable_open: [bool; 2],
    pub has_strong_pull_ups: bool,
    /// When each data line that only a pull-up raises reaches high.
    risen_at: [Duration; 8],
}

impl Wires {
    pub fn new(spec: &Spec) -> Self {
        let mut wires = Self {
            open: if spec.bus == BusWidth::Four { 0x0F } else { 0 },
            rw: spec.rw_grounded.then_some(false),
            ..Self::default()
        };
        for fault in &spec.faults {
            match *fault {
                Fault::NoModule => wires.unplugged = true,
                Fault::DataLow(line) => wires.tied_low |= 1 << line,
                Fault::DataHigh(line) => wires.tied_high |= 1 << line,
                Fault::DataOpen(line) => wires.open |= 1 << line,
                Fault::DataShort(line) => wires.shorts |= 1 << line,
                Fault::LowNibbleOpen => wires.open |= 0x0F,
                Fault::RsOpen => wires.rs = Some(true),
                Fault::RsLow => wires.rs = Some(false),
                Fault::RwOpen => wires.rw = Some(true),
                Fault::FirstEnableOpen => wires.enable_open[0] = true,
                Fault::SecondEnableOpen => wires.enable_open[1] = true,
                Fault::UnconfiguredSecond
                | Fault::BadRam
                | Fault::StuckBusy
                | Fault::SdaLow
                | Fault::SclLow
                | Fault::NoPullUps => {}
            }
        }
        wires
    }

    /// RS and R/W at the module.
    pub fn control(&self, pins: &Pins) -> (bool, bool) {
        (self.rs.unwrap_or(pins.rs), self.rw.unwrap_or(pins.rw))
    }

    pub fn enable(&self, pins: &Pins, chip: usize) -> bool {
        pins.enable[chip] && !self.enable_open[chip] && !self.unplugged
    }

    /// The data lines that reach from end to end.
    pub fn connected(&self) -> u8 {
        if self.unplugged { 0 } else { !self.open }
    }

    /// Notes which high lines only a pull-up holds, and which of those have just been let go.
    pub fn follow_rises(&mut self, now: Duration, pins: &Pins, weak: u8, were_low: u8) {
        for (line, risen_at) in self.risen_at.iter_mut().enumerate() {
            let has = |lines: u8| lines >> line & 1 == 1;
            let end = now + if has(pins.pulled_up) { RISE_BY_BOARD } else { RISE_BY_MODULE };
            *risen_at = match (has(weak) && !self.has_strong_pull_ups, has(were_low)) {
                (false, _) => Duration::ZERO,
                (true, true) => end,
                (true, false) => end.min(*risen_at),
            };
        }
    }

    /// The data lines that are on their way up, and so still read low.
    pub fn rising(&self, now: Duration) -> u8 {
        self.risen_at.iter().rfold(0, |lines, &risen_at| lines << 1 | u8::from(now < risen_at))
    }

    /// When the last of these lines got to high, or will.
    pub fn last_rise(&self, lines: u8) -> Option<Duration> {
        let times = (0..8).filter(|line| lines >> line & 1 == 1).map(|line| self.risen_at[line]);
        times.max().filter(|time| !time.is_zero())
    }

    /// Works out the data lines. Low wins a fight, the module's pull-ups raise what it reaches, and
    /// a line that nothing holds keeps its charge.
    pub fn resolve(&self, pins: &Pins, module_low: u8, before: Levels) -> Levels {
        let connected = self.connected();
        let floating = !(pins.driven | pins.pulled_up | connected);
        let mut low = pins.driven & !pins.data | module_low & connected | self.tied_low;
        for _ in 0..self.shorts.count_ones() {
            low |= (low & self.shorts) << 1 | low >> 1 & self.shorts;
        }
        let at_board = !(low | floating & !before.at_board) | self.tied_high;
        Levels { at_board, at_module: at_board & connected | !module_low & !connected }
    }
}
