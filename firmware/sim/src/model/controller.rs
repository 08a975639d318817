//! One controller's bus interface: edges of E, nibble phase, and busy time.

use super::{
    registers::Registers,
    violation::{Report, Rule},
};
use std::time::Duration;

const fn ns(nanos: u64) -> Duration {
    Duration::from_nanos(nanos)
}

/// The levels at a controller's pins, and when they last changed.
#[derive(Clone, Copy, Default)]
pub struct Inputs {
    pub rs: bool,
    pub rw: bool,
    pub data: u8,
    pub control_changed: Option<Duration>,
    pub upper_changed: Option<Duration>,
    pub lower_changed: Option<Duration>,
}

/// What a completed transfer did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Read,
    Wrote,
}

pub struct Controller {
    pub registers: Registers,
    pub busy_is_stuck: bool,
    pub clear_sticks: bool,
    pub busy_until: Duration,
    is_oled: bool,
    khz: u32,
    powered_at: Duration,
    /// The counter that a status read gives until the new one has settled.
    stale_counter: (u8, Duration),
    /// In 4-bit mode, the upper nibble that has passed, and whether it came while busy.
    half: Option<(u8, bool)>,
    /// The byte being read.
    pub latched: u8,
    /// Whether it has been cleared since power-on, which every start ends with.
    pub has_cleared: bool,
    pub rose: Option<Duration>,
    fell: Option<Duration>,
    fell_in_write: bool,
    busy_at_rise: bool,
    /// The 8-bit function sets that began the chip's life, and when the last came.
    opening: Option<(usize, Duration)>,
    zero_nibbles: u8,
}

impl Controller {
    pub fn powered(now: Duration, khz: u32, is_oled: bool) -> Self {
        Self {
            registers: Registers::after_reset(is_oled, now.as_nanos() as u64),
            busy_is_stuck: false,
            clear_sticks: false,
            // The internal reset: datasheet page 23.
            busy_until: now + Duration::from_millis(10),
            is_oled,
            khz,
            powered_at: now,
            stale_counter: (0, now),
            half: None,
            latched: 0,
            has_cleared: false,
            rose: None,
            fell: None,
            fell_in_write: false,
            busy_at_rise: false,
            opening: (!is_oled).then_some((0, now)),
            zero_nibbles: 0,
        }
    }

    pub fn rise(&mut self, inputs: Inputs, report: &mut Report<'_>) {
        let now = report.at;
        let power_on = Duration::from_millis(if self.is_oled { 500 } else { 40 });
        report.require(Rule::PowerOnWait, Some(self.powered_at), power_on);
        report.require(Rule::EnableCycle, self.rose, ns(1000));
        report.require(Rule::AddressSetUp, inputs.control_changed, ns(140));
        self.rose = Some(now);
        self.busy_at_rise = self.busy_is_stuck || now < self.busy_until;
        if inputs.rw && self.half.is_none() {
            let (stale, until) = self.stale_counter;
            let counter = if now < until { stale } else { self.registers.counter };
            let status = u8::from(self.busy_at_rise) << 7 | counter;
            self.latched = if inputs.rs { self.registers.data() } else { status };
        }
    }

    /// The lines that the chip drives during a read, and their levels.
    pub fn output(&self) -> (u8, u8) {
        match (self.registers.eight_bit, self.half) {
            (true, _) => (0xFF, self.latched),
            (false, None) => (0xF0, self.latched & 0xF0),
            (false, Some(_)) => (0xF0, self.latched << 4),
        }
    }

    pub fn check_sample(&self, report: &mut Report<'_>) {
        report.require(Rule::ReadTooEarly, self.rose, ns(360));
    }

    pub fn check_control_change(&self, enable_is_high: bool, report: &mut Report<'_>) {
        report.require(
            Rule::AddressHold,
            if enable_is_high { Some(report.at) } else { self.fell },
            ns(20),
        );
    }

    pub fn check_data_change(&self, report: &mut Report<'_>) {
        report.require(Rule::DataHold, self.fell.filter(|_| self.fell_in_write), ns(10));
    }

    pub fn fall(&mut self, inputs: Inputs, report: &mut Report<'_>) -> Effect {
        report.require(Rule::EnableHigh, self.rose, ns(450));
        if !inputs.rw {
            let lower = inputs.lower_changed.filter(|_| self.registers.eight_bit);
            report.require(Rule::DataSetUp, inputs.upper_changed.max(lower), ns(195));
        }
        (self.fell, self.fell_in_write) = (Some(report.at), !inputs.rw);
        self.transfer(inputs, report)
    }

    /// A pulse that noise put on E.
    pub fn glitch(&mut self, inputs: Inputs, report: &mut Report<'_>) -> Effect {
        self.busy_at_rise = self.busy_is_stuck || report.at < self.busy_until;
        self.transfer(inputs, report)
    }

    fn transfer(&mut self, inputs: Inputs, report: &mut Report<'_>) -> Effect {
        let too_soon = self.busy_at_rise && (inputs.rs || !inputs.rw);
        if too_soon {
            report.add(Rule::Busy);
        }
        // A write is latched as E falls, so a long pulse that began too soon still gets through.
        let is_busy = self.busy_is_stuck || report.at < self.busy_until;
        let mut refused = too_soon && (inputs.rw || is_busy);
        if self.resynchronises(inputs) {
            return Effect::Nothing;
        }
        let byte = match self.half.take() {
            _ if self.registers.eight_bit => inputs.data,
            Some((upper, refused_upper)) => {
                refused |= refused_upper;
                upper | inputs.data >> 4
            }
            None => {
                self.half = Some((inputs.data & 0xF0, refused));
                return Effect::Nothing;
            }
        };
        if refused || inputs.rw && !inputs.rs {
            return Effect::Nothing;
        }
        if inputs.rs && !self.registers.counter_is_valid() {
            report.add(Rule::NoSuchAddress);
        }
        // A PCF8574 comes up in the middle of a data access, which is no part of the start.
        if !inputs.rs || self.rose.is_some() {
            self.check_opening(!inputs.rs && byte >> 4 == 3, report);
        }
        let counter = self.registers.counter;
        let mut is_long = false;
        match (inputs.rs, inputs.rw) {
            (false, _) => is_long = self.registers.execute(byte),
            (true, false) => self.registers.write(byte),
            (true, true) => self.registers.finish_read(),
        }
        self.has_cleared |= is_long && byte == 1;
        let half_clocks = |count: u64| ns((count * 500_000).div_ceil(self.khz.into()));
        self.busy_until = report.at
            + match is_long {
                true if self.clear_sticks && byte == 1 => Duration::from_millis(30),
                true if self.is_oled && byte == 1 => Duration::from_micros(6200),
                true => half_clocks(2 * 410),
                false => half_clocks(2 * 10),
            };
        self.stale_counter = (counter, self.busy_until + half_clocks(3));
        if inputs.rw { Effect::Read } else { Effect::Wrote }
    }

    /// Five zero nibbles in a row send a WS0010 back to the start of its set-up.
    fn resynchronises(&mut self, inputs: Inputs) -> bool {
        let is_zero = self.is_oled && !inputs.rs && !inputs.rw && inputs.data >> 4 == 0;
        self.zero_nibbles = if is_zero { self.zero_nibbles.saturating_add(1) } else { 0 };
        let resynchronises = self.zero_nibbles >= 5 && !self.registers.eight_bit;
        if resynchronises {
            (self.registers.eight_bit, self.half) = (true, None);
        }
        resynchronises
    }

    fn check_opening(&mut self, is_function_set: bool, report: &mut Report<'_>) {
        const GAPS: [Duration; 3] =
            [Duration::ZERO, Duration::from_micros(4100), Duration::from_micros(100)];
        self.opening = self.opening.filter(|&(count, _)| is_function_set && count < GAPS.len());
        if let Some((count, last)) = self.opening {
            report.require(Rule::StartUpGap, Some(last), GAPS[count]);
            self.opening = Some((count + 1, report.at));
        }
    }
}
