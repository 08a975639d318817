//! Timed bus cycles on the board's own pins.
//!
//! Every pause here is a whole datasheet figure, and the time that pin calls take comes on top.
//! So the figures hold on any CPU. All of it is inlined into [`Pins::without_delay`].

use crate::module::instruction::BUSY;
use crate::{
    Ticks,
    board::{EnableLine, Pins, Pull, Register, Transfer},
};
use lcdbridge_protocol::{BusWidth, Controller, DisplayNumber};

/// The weakest pull-up in a module, 10 µA, takes 17 µs to raise 50 pF of wiring by 3.3 V.
pub const PULL_UP_RISE: Ticks = Ticks::from_micros(25);

/// The way to one controller.
#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    pub controller: Controller,
    width: BusWidth,
    enable: EnableLine,
    /// E high: 500 ns of 1000, which leaves 50 ns for slow edges and a level translator. It covers
    /// the 360 ns read delay and the 195 ns data set-up.
    high: Ticks,
    /// E low: the rest of the cycle. It covers the 140 ns set-up of RS and R/W.
    low: Ticks,
    /// That set-up time by itself.
    set_up: Ticks,
}

impl Parallel {
    pub fn new<P: Pins>(
        display: DisplayNumber,
        controller: Controller,
        width: BusWidth,
        enable_cycle_ns: u16,
    ) -> Self {
        let cycle = u32::from(enable_cycle_ns);
        let high = Ticks::from_nanos(cycle.div_ceil(2));
        let low = Ticks::from_nanos(cycle) - high;
        Self {
            controller,
            enable: P::enable_line(display, controller),
            width,
            high,
            low,
            set_up: Ticks::from_nanos((cycle * 14).div_ceil(100)),
        }
    }

    /// One E pulse, whatever the bus width.
    pub fn pulse(self, pins: &mut impl Pins, levels: u8) {
        Self { width: BusWidth::Eight, ..self }.write(
            pins,
            Ticks::ZERO,
            Register::Instruction,
            levels,
        );
    }

    /// Waits out `wait`, after which the controller is known to be ready, and writes a byte.
    #[inline(always)]
    pub fn write<P: Pins>(self, pins: &mut P, wait: Ticks, register: Register, byte: u8) {
        let patterns = [P::pattern(byte), P::pattern(byte << 4)];
        pins.without_delay(
            #[inline(always)]
            move |pins| {
                pins.pause(wait);
                self.put(pins, register, patterns);
            },
        );
    }

    /// Waits out `wait` and reads a byte: the status at any time, or data from a controller that
    /// is ready.
    #[inline(always)]
    pub fn read(self, pins: &mut impl Pins, wait: Ticks, register: Register) -> u8 {
        pins.without_delay(
            #[inline(always)]
            move |pins| {
                self.start_reading(pins, register);
                pins.pause(wait.max(self.low));
                let mut byte = self.strobe_in(pins);
                if self.width == BusWidth::Four {
                    pins.pause(self.low);
                    byte = byte & 0xF0 | self.strobe_in(pins) >> 4;
                }
                pins.hold();
                byte
            },
        )
    }

    /// Waits out `wait`, polls the busy flag once, and writes the byte if the flag is down.
    /// Returns whether it did. This is the inner loop of drawing.
    ///
    /// The previous cycle on this controller must lie a whole E cycle back.
    #[inline(always)]
    pub fn write_if_ready<P: Pins>(
        self,
        pins: &mut P,
        wait: Ticks,
        register: Register,
        byte: u8,
    ) -> bool {
        let (patterns, wait) = ([P::pattern(byte), P::pattern(byte << 4)], wait.max(self.set_up));
        pins.without_delay(
            #[inline(always)]
            move |pins| match self.width {
                // A copy for each width, so that neither is asked between two edges.
                width @ BusWidth::Four => {
                    Self { width, ..self }.poll_and_put(pins, wait, register, patterns)
                }
                width @ BusWidth::Eight => {
                    Self { width, ..self }.poll_and_put(pins, wait, register, patterns)
                }
            },
        )
    }

    #[inline(always)]
    fn poll_and_put<P: Pins>(
        self,
        pins: &mut P,
        wait: Ticks,
        register: Register,
        patterns: [P::Pattern; 2],
    ) -> bool {
        self.start_reading(pins, Register::Instruction);
        pins.pause(wait);
        let ready = self.strobe_in(pins) & BUSY == 0;
        if self.width == BusWidth::Four {
            pins.pause(self.low);
            self.strobe(pins);
        }
        pins.hold();
        if ready {
            self.put(pins, register, patterns);
        } else {
            pins.pause(self.low);
        }
        ready
    }

    #[inline(always)]
    fn put<P: Pins>(self, pins: &mut P, register: Register, [first, second]: [P::Pattern; 2]) {
        // R/W falls first: it turns a level translator round before the board drives into it.
        pins.set_transfer(Transfer::Write);
        pins.set_register(register);
        pins.drive(first);
        pins.pause(self.low);
        self.strobe(pins);
        if self.width == BusWidth::Four {
            pins.hold();
            pins.drive(second);
            pins.pause(self.low);
            self.strobe(pins);
        }
        pins.hold();
    }

    #[inline(always)]
    fn start_reading(self, pins: &mut impl Pins, register: Register) {
        pins.release();
        pins.set_register(register);
        pins.set_transfer(Transfer::Read);
    }

    #[inline(always)]
    fn strobe(self, pins: &mut impl Pins) {
        pins.set_line(self.enable, true);
        pins.pause(self.high);
        pins.set_line(self.enable, false);
    }

    #[inline(always)]
    fn strobe_in(self, pins: &mut impl Pins) -> u8 {
        pins.set_line(self.enable, true);
        pins.pause(self.high);
        let levels = pins.sample();
        pins.set_line(self.enable, false);
        levels
    }
}

/// The levels that the data lines settle at while `lines` are held low.
pub fn settle(pins: &mut impl Pins, lines: u8, others: Pull) -> u8 {
    pins.set_transfer(Transfer::Write);
    pins.hold_low(lines, others);
    pins.pause(PULL_UP_RISE);
    let levels = pins.sample();
    pins.hold_low(0, Pull::Up);
    levels
}

/// The data lines that a module's own pull-ups reach. E stays low, so the module sees nothing.
pub fn pulled_up(pins: &mut impl Pins) -> u8 {
    pins.set_transfer(Transfer::Write);
    pins.hold_low(0xFF, Pull::None);
    pins.pause(Ticks::from_micros(1));
    settle(pins, 0, Pull::None)
}
