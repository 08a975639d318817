//! The wires between board and module, sound or faulty.

use super::Pins;
use crate::{Fault, Spec};
use lcdbridge_protocol::BusWidth;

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
