//! An HD44780 module, driven by pin levels and virtual time.

mod backpack;
mod built_in;
mod controller;
mod expander;
mod harness;
mod i2c;
mod registers;
mod rom;
mod trace;
mod upset;
mod violation;
mod watch;
mod wires;

pub use harness::Harness;
pub use rom::patterns as rom_patterns;
pub use upset::Upset;
pub use violation::{Rule, Violation};
pub use watch::{Activity, Wrongness};

use crate::{Fault, Glass, Spec, panel::Panel};
use backpack::Backpack;
use built_in::BuiltIn;
use controller::{Controller, Effect, Inputs};
use std::{io, time::Duration};
use trace::Trace;
use violation::Report;
use watch::Watch;
use wires::{Levels, Wires};

/// What a driver does with its pins. In each byte, bit `n` is DB`n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// RS.
    pub rs: bool,
    /// R/W.
    pub rw: bool,
    /// E1 and E2.
    pub enable: [bool; 2],
    /// The data lines that are outputs.
    pub driven: u8,
    /// Their levels.
    pub data: u8,
    /// The data lines that have a pull-up on the board.
    pub pulled_up: u8,
}

/// A module with its wires. Times given to it must not go backwards.
pub struct Module {
    spec: Spec,
    panel: Panel,
    wires: Wires,
    chips: Vec<Controller>,
    pins: Pins,
    levels: Levels,
    inputs: Inputs,
    /// E as each controller sees it.
    enabled: [bool; 2],
    /// An upset of a pulse to come.
    waiting_upsets: [Option<Upset>; 2],
    last_upset: Option<Duration>,
    contending: bool,
    has_fought: bool,
    violations: Vec<Violation>,
    /// How many of those were guesses, or `None` while the driver may still be guessing.
    guesses: Option<usize>,
    activity: Activity,
    watch: Option<Watch>,
    trace: Option<Trace>,
    backpack: Option<Backpack>,
    /// The I²C side of a controller that has one. Its registers are those of the first chip.
    built_in: Option<BuiltIn>,
    i2c: i2c::I2c,
    /// What the board does with its parallel pins, when they reach no module.
    idle_pins: Pins,
    key_pins: u8,
}

impl Module {
    /// A module that gets its power at time zero.
    pub fn new(spec: &Spec) -> Self {
        let panel = spec.panel;
        let powered = |_| Controller::powered(Duration::ZERO, spec.khz, spec.is_oled);
        let mut chips: Vec<_> = (0..panel.chips()).map(powered).collect();
        chips[0].busy_is_stuck = spec.faults.contains(&Fault::StuckBusy);
        let mut module = Self {
            backpack: None,
            built_in: None,
            i2c: Default::default(),
            idle_pins: Pins::default(),
            key_pins: 0,
            spec: spec.clone(),
            panel,
            wires: Wires::new(spec),
            chips,
            pins: Pins::default(),
            levels: Levels::default(),
            inputs: Inputs::default(),
            enabled: [false; 2],
            waiting_upsets: [None; 2],
            last_upset: None,
            contending: false,
            has_fought: false,
            violations: Vec::new(),
            guesses: Some(0),
            activity: Activity::default(),
            watch: None,
            trace: None,
        };
        module.power_i2c(Duration::ZERO);
        module
    }

    /// What the module was made from.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Sets the driver's pins. Changes made at one time count as zero nanoseconds apart.
    pub fn set_pins(&mut self, now: Duration, pins: Pins) {
        if self.has_backpack() { self.idle_pins = pins } else { self.apply_pins(now, pins) }
    }

    /// Closes the contacts on the key pins, K1 in bit 0; or on the plate, those of its port A.
    pub fn set_contacts(&mut self, closed: u8) {
        match self.backpack.as_mut().filter(|_| self.spec.has_plate_keys()) {
            Some(plate) => plate.keys = closed.into(),
            None => self.key_pins = closed,
        }
    }

    /// The key pins whose contacts are closed.
    pub fn key_pins(&self) -> u8 {
        self.key_pins
    }

    fn apply_pins(&mut self, now: Duration, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        let rises = |module: &Self, chip| {
            module.wires.enable(&pins, chip) && !module.wires.enable(&before, chip)
        };
        for chip in 0..self.chips.len() {
            if self.enabled[chip] && !self.wires.enable(&pins, chip) {
                self.fall(now, chip);
            }
        }
        self.follow_control(now);
        for chip in 0..self.chips.len() {
            if rises(self, chip) {
                self.rise(now, chip);
            }
        }
        self.follow_data(now);
    }

    /// The levels of the data lines at the driver's pins.
    pub fn sample(&mut self, now: Duration) -> u8 {
        let Pins { driven, data, pulled_up, .. } = self.idle_pins;
        if self.has_backpack() { driven & data | pulled_up } else { self.sample_lines(now) }
    }

    /// Whether the module's pull-ups reach the driver's RS, R/W and data pins.
    pub fn pulls_pins_up(&self) -> bool {
        !self.has_backpack() && self.wires.connected() != 0
    }

    fn sample_lines(&mut self, now: Duration) -> u8 {
        for (index, chip) in self.chips.iter().enumerate() {
            if self.enabled[index] && self.inputs.rw {
                chip.check_sample(&mut Report { list: &mut self.violations, at: now, chip: index });
            }
        }
        self.levels.at_board & !self.wires.rising(now)
    }

    /// What the glass shows.
    pub fn glass(&self) -> Glass {
        let Panel { columns, rows, .. } = self.panel;
        let rom = rom::Generator::of(self.spec.rom);
        let is_blank = self.built_in.as_ref().is_some_and(BuiltIn::is_blank);
        let tall = self.spec.has_tall_cells();
        let cell = |index| {
            let segment = self.panel.segment(index / columns, index % columns);
            let registers = &self.chips[segment.chip].registers;
            let mut cell =
                registers.cell(segment.line, segment.digit, self.panel.has_two_lines(), rom);
            if self.wires.unplugged || is_blank || registers.has_tall_font() != tall {
                cell = crate::Cell { code: cell.code, ..Default::default() };
            }
            crate::Cell { height: if tall { 11 } else { 8 }, ..cell }
        };
        let has_colors =
            self.spec.via == lcdbridge_protocol::Via::RgbPlate || self.spec.built_in.has_colors();
        let [red, green, blue] =
            self.built_in.as_ref().and_then(BuiltIn::light).unwrap_or_default();
        Glass {
            columns,
            tint: self.backpack_lights().filter(|_| has_colors),
            levels: [red, green, blue, self.glass_volts().unwrap_or(0.0)]
                .map(|level| (level * 1000.0) as u16),
            cells: (0..rows * columns).map(cell).collect(),
        }
    }

    /// The rules broken so far, up to the first thousand.
    pub fn violations(&self) -> &[Violation] {
        &self.violations[self.guesses().len()..]
    }

    /// Has the rules that are broken before the module's first clear count as [`Self::guesses`].
    ///
    /// A PCF8574 starts with every pin high. A driver that has not been told which pin is E must
    /// lower one of them, and no choice is right for every mapping.
    pub fn expect_guesses(&mut self) {
        self.guesses = None;
    }

    /// The rules that a driver broke while it had to guess.
    pub fn guesses(&self) -> &[Violation] {
        &self.violations[..self.guesses.unwrap_or(self.violations.len())]
    }

    /// Whether two outputs have ever driven a data line to opposite levels.
    pub fn has_fought(&self) -> bool {
        self.has_fought
    }

    /// Makes the data lines rise at once, as the resistors of an open-drain driver would.
    pub fn fit_strong_pull_ups(&mut self) {
        self.wires.has_strong_pull_ups = true;
    }

    /// Forgets the violations so far, such as those that an upset caused.
    pub fn forgive(&mut self) {
        self.violations.clear();
        self.guesses = self.guesses.and(Some(0));
    }

    /// The activity since the last call.
    pub fn take_activity(&mut self) -> Activity {
        std::mem::take(&mut self.activity)
    }

    /// Starts measuring how long the glass differs from `right`.
    pub fn watch_for(&mut self, now: Duration, right: Glass) {
        self.watch = Some(Watch::new(right));
        self.look(now);
    }

    /// The result of [`Self::watch_for`] so far.
    pub fn wrongness(&self, now: Duration) -> Wrongness {
        self.watch.as_ref().map(|watch| watch.until(now)).unwrap_or_default()
    }

    /// Starts writing the bus to `out` as a Value Change Dump.
    pub fn start_trace(&mut self, now: Duration, out: impl io::Write + Send + 'static) {
        self.trace.insert(Trace::new(Box::new(out))).record(now, &self.pins, self.levels.at_board);
    }

    /// Ends the dump, and reports any error in writing it.
    pub fn finish_trace(&mut self) -> io::Result<()> {
        self.trace.take().map_or(Ok(()), Trace::finish)
    }

    fn rise(&mut self, now: Duration, chip: usize) {
        self.activity.first_edge.get_or_insert(now);
        if self.waiting_upsets[chip].take_if(|upset| *upset == Upset::MissedPulse(0)).is_some() {
            self.last_upset = Some(now);
            return;
        }
        self.enabled[chip] = true;
        self.chips[chip]
            .rise(self.inputs, &mut Report { list: &mut self.violations, at: now, chip });
    }

    fn fall(&mut self, now: Duration, index: usize) {
        self.enabled[index] = false;
        let connected = self.wires.connected();
        let inputs = Inputs {
            data: self.inputs.data & !(self.wires.rising(now) & connected),
            upper_changed: self.inputs.upper_changed.max(self.wires.last_rise(0xF0 & connected)),
            lower_changed: self.inputs.lower_changed.max(self.wires.last_rise(0x0F & connected)),
            ..self.inputs
        };
        let chip = &mut self.chips[index];
        let pulse = chip.rose.map(|rose| now - rose);
        self.activity.shortest_pulse = pulse.into_iter().chain(self.activity.shortest_pulse).min();
        let effect =
            chip.fall(inputs, &mut Report { list: &mut self.violations, at: now, chip: index });
        if chip.has_cleared {
            self.guesses.get_or_insert(self.violations.len());
        }
        if index == 0 && self.spec.faults.contains(&Fault::BadRam) {
            chip.registers.ddram[0x05] &= !1;
        }
        if effect == Effect::Wrote {
            self.activity.writes += 1;
            self.activity.last_end = self.activity.last_end.max(Some(chip.busy_until));
        }
        if effect != Effect::Nothing {
            self.look(now);
        }
        match &mut self.waiting_upsets[index] {
            waiting @ Some(Upset::DoubledPulse(0)) => {
                *waiting = None;
                self.upset(now, index, Upset::ExtraPulse);
            }
            Some(Upset::DoubledPulse(left) | Upset::MissedPulse(left)) => {
                *left = left.saturating_sub(1)
            }
            _ => {}
        }
    }

    fn follow_control(&mut self, now: Duration) {
        let control = self.wires.control(&self.pins);
        if control != (self.inputs.rs, self.inputs.rw) {
            (self.inputs.rs, self.inputs.rw) = control;
            self.inputs.control_changed = Some(now);
            for (index, chip) in self.chips.iter().enumerate() {
                let mut report = Report { list: &mut self.violations, at: now, chip: index };
                chip.check_control_change(self.enabled[index], &mut report);
            }
        }
    }

    fn follow_data(&mut self, now: Duration) {
        let (mut driven, mut module_low, mut fighter) =
            (self.pins.driven & self.wires.connected(), 0, None);
        for (index, chip) in self.chips.iter().enumerate() {
            if self.enabled[index] && self.inputs.rw {
                let (lines, levels) = chip.output();
                fighter = fighter.or((driven & lines != 0).then_some(index));
                let by_board = self.pins.driven & self.wires.connected() & lines;
                self.has_fought |= by_board & (self.pins.data ^ levels) != 0;
                (driven, module_low) = (driven | lines, module_low | lines & !levels);
            }
        }
        if let (Some(chip), false) = (fighter, self.contending) {
            Report { list: &mut self.violations, at: now, chip }.add(Rule::Contention);
        }
        self.contending = fighter.is_some();

        let were_low = !self.levels.at_board;
        self.levels = self.wires.resolve(&self.pins, module_low, self.levels);
        let weak = self.levels.at_board & !(self.pins.driven | driven & self.wires.connected());
        self.wires.follow_rises(now, &self.pins, weak, were_low);
        let changed =
            self.levels.at_module ^ std::mem::replace(&mut self.inputs.data, self.levels.at_module);
        if changed & 0xF0 != 0 {
            self.inputs.upper_changed = Some(now);
        }
        if changed & 0x0F != 0 {
            self.inputs.lower_changed = Some(now);
        }
        for (index, chip) in self.chips.iter().enumerate().filter(|_| changed != 0) {
            chip.check_data_change(&mut Report {
                list: &mut self.violations,
                at: now,
                chip: index,
            });
        }
        if let Some(trace) = &mut self.trace {
            trace.record(now, &self.pins, self.levels.at_board);
        }
    }

    fn look(&mut self, now: Duration) {
        if let Some(mut watch) = self.watch.take() {
            watch.see(now, &self.glass());
            self.watch = Some(watch);
        }
    }
}
