//! One controller: carries out its painter's steps when they are due, and tracks its health.
//!
//! | Health | Means | Goes to |
//! |---|---|---|
//! | Starting | It is being initialised, with fixed waits. | Whatever the probe finds |
//! | Ready | It answered the probe, or cannot be read. Writes poll the busy flag if they can. | Starting, at a wrong read-back or a time-out; Stuck, at the second time-out in a row |
//! | Missing, Stuck, Garbled | The probe failed. Initialisation is tried every 100 ms. | Whatever the next probe finds |

use super::{
    bus::{Bus, Peripheral, parallel::Parallel},
    instruction::{self, BUSY, PROBE_ADDRESS},
    painter::Painter,
    profile::{Profile, Step},
    timer::BusyTimer,
};
use crate::{
    Instant, Ticks,
    board::{Board, Pins, Register},
};
use lcdbridge_protocol::{Controller, DisplayNumber, Health, ReadWriteLine, ScreenState, Wiring};

/// The least time between attempts to start a faulty controller.
pub const RETRY: Ticks = Ticks::from_millis(100);

/// What both controllers' drivers share.
pub struct Shared {
    /// Whether writes poll the busy flag. Through a backpack a poll costs more than any wait.
    pub polls: bool,
    pub wiring: Wiring,
    pub repairs: u32,
    pub peripheral: Option<Peripheral>,
}

#[repr(C)]
pub struct Driver {
    pub pins: Parallel,
    pub health: Health,
    next: Option<Step>,
    /// Whether the controller has timed out since it last held the wanted screen.
    timed_out: bool,
    pub timer: BusyTimer,
    pub painter: Painter,
}

impl Driver {
    /// A driver that starts its controller at once.
    pub fn new<P: Pins>(
        display: DisplayNumber,
        controller: Controller,
        profile: &Profile,
        now: Instant,
    ) -> Self {
        let mut painter = Painter::new(controller);
        painter.restart(profile);
        Self {
            pins: Parallel::new::<P>(display, controller, profile.bus, profile.enable_cycle_ns),
            timer: BusyTimer::new(now, Ticks::ZERO),
            painter,
            health: Health::Starting,
            next: None,
            timed_out: false,
        }
    }

    /// Whether there is a step to take.
    #[inline(always)]
    pub fn has_work(&self) -> bool {
        self.next.is_some()
    }

    /// Whether the controller holds the wanted screen, or is known to be faulty.
    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        self.next.is_none() || self.health.is_faulty()
    }

    /// Gets the next step ready, unless one is.
    #[inline(never)]
    pub fn plan(&mut self, screen: &ScreenState, profile: &Profile) {
        if self.next.is_some() {
            return;
        }
        self.next = self.painter.next(screen, profile);
        match self.next {
            Some(Step::CompareAddress(_) | Step::Probe) => self.timer.let_counter_settle(),
            Some(_) => {}
            None => {
                self.timed_out = false;
                if profile.read_write == ReadWriteLine::Grounded {
                    self.health = Health::Ready;
                }
            }
        }
    }

    /// Waits out the rest of the timer, which the caller keeps short, takes the planned step, and
    /// plans the next.
    #[inline(always)]
    pub fn take_step(
        &mut self,
        board: &mut impl Board,
        screen: &ScreenState,
        profile: &Profile,
        shared: &mut Shared,
    ) {
        let (register, byte, safe) = match self.next {
            Some(Step::Write(byte)) => (Register::Data, byte, profile.ordinary),
            Some(Step::Instruction(byte)) => {
                let safe = if instruction::is_long(byte) { profile.long } else { profile.ordinary };
                (Register::Instruction, byte, safe)
            }
            Some(Step::Compare { byte, mask }) if shared.polls => {
                self.compare_when_ready(board, (byte, mask), profile, shared);
                return self.plan(screen, profile);
            }
            Some(step) => {
                self.take_other_step(step, board, profile, shared);
                return self.plan(screen, profile);
            }
            None => return,
        };
        if !(shared.polls && matches!(self.health, Health::Ready)) {
            self.write_after_wait(board, register, byte, safe, shared);
        } else if !self.write_when_ready(board, register, byte, safe, profile) {
            self.check_time_out(board.now(), profile, shared);
            return self.plan(screen, profile);
        }
        self.next =
            if let Register::Data = register { self.painter.next_in_run(screen) } else { None };
        if self.next.is_none() {
            self.plan(screen, profile);
        }
    }

    #[inline(never)]
    fn write_after_wait(
        &mut self,
        board: &mut impl Board,
        register: Register,
        byte: u8,
        safe: Ticks,
        shared: &mut Shared,
    ) {
        // Each way has its own copy of the cycle, since a choice made within it lengthens the wait.
        let (pins, controller) = (self.pins, self.pins.controller);
        match &mut shared.peripheral {
            None => board.without_delay(
                #[inline(always)]
                |board| self.write_by(board, Bus::Pins(pins), register, byte, safe),
            ),
            Some(Peripheral::Backpack(backpack)) => board.without_delay(
                #[inline(always)]
                |board| {
                    self.write_by(board, Bus::Backpack(backpack, controller), register, byte, safe)
                },
            ),
            Some(Peripheral::BuiltIn(built_in)) => {
                self.write_by(board, Bus::BuiltIn(built_in, controller), register, byte, safe);
            }
        }
    }

    #[inline(always)]
    fn write_by(
        &mut self,
        board: &mut impl Board,
        mut bus: Bus<'_>,
        register: Register,
        byte: u8,
        safe: Ticks,
    ) {
        let wait = self.timer.remaining(board.now());
        bus.write(board, wait, register, byte);
        self.start_wait(board, &mut bus, safe);
    }

    #[inline(always)]
    fn start_wait(&mut self, board: &mut impl Board, bus: &mut Bus<'_>, time: Ticks) {
        let left = bus.wait_left(board, time);
        self.timer.start(board.now(), left);
    }

    /// Polls for as long as the flag is about to fall. `attempt` waits, polls once, makes its cycle
    /// if it can, and returns whether it did; so does this.
    #[inline(always)]
    fn when_ready<P: Pins>(
        &mut self,
        pins: &mut P,
        safe: Ticks,
        profile: &Profile,
        mut attempt: impl FnMut(&mut P, Ticks) -> bool,
    ) -> bool {
        loop {
            let started = pins.now();
            let wait = self.timer.remaining(started);
            if attempt(pins, wait) {
                self.timer.start_polled(pins.now(), safe, profile);
                return true;
            }
            let at = self.timer.elapsed(started) + wait;
            self.timer.note_early_poll(at, pins.now(), profile);
            if at >= profile.ordinary {
                return false;
            }
        }
    }

    /// Returns whether the byte was written.
    #[inline(always)]
    fn write_when_ready(
        &mut self,
        pins: &mut impl Pins,
        register: Register,
        byte: u8,
        safe: Ticks,
        profile: &Profile,
    ) -> bool {
        let bus = self.pins;
        self.when_ready(
            pins,
            safe,
            profile,
            #[inline(always)]
            |pins, wait| bus.write_if_ready(pins, wait, register, byte),
        )
    }

    /// Returns a byte of RAM, if it was read.
    #[inline(never)]
    fn read_when_ready(&mut self, pins: &mut impl Pins, profile: &Profile) -> Option<u8> {
        let (bus, mut read) = (self.pins, None);
        pins.without_delay(
            #[inline(always)]
            |pins| {
                self.when_ready(
                    pins,
                    profile.ordinary,
                    profile,
                    #[inline(always)]
                    |pins, wait| {
                        if bus.read(pins, wait, Register::Instruction) & BUSY == 0 {
                            read = Some(bus.read(pins, Ticks::ZERO, Register::Data));
                        }
                        read.is_some()
                    },
                )
            },
        );
        read
    }

    /// Reads a byte back on the pins. A cursor is away meanwhile, so this has a short way of its own.
    #[inline(always)]
    fn compare_when_ready(
        &mut self,
        pins: &mut impl Pins,
        (byte, mask): (u8, u8),
        profile: &Profile,
        shared: &mut Shared,
    ) {
        match self.read_when_ready(pins, profile) {
            Some(read) if (read ^ byte) & mask == 0 => self.next = None,
            // A check of the address has shown that the module kept its power.
            Some(_) => self.repair(pins.now(), profile.long, profile, shared),
            None => self.check_time_out(pins.now(), profile, shared),
        }
    }

    /// Takes a step of initialisation or of a check.
    #[inline(never)]
    fn take_other_step(
        &mut self,
        step: Step,
        board: &mut impl Board,
        profile: &Profile,
        shared: &mut Shared,
    ) {
        let wait = self.timer.remaining(board.now());
        let mut bus = Bus::new(self.pins, &mut shared.peripheral);
        match step {
            Step::SetUpBus => bus.set_up(board, wait, profile.ordinary),
            Step::Wait(rest) => self.timer.start(board.now(), wait + profile.rest(rest)),
            Step::Pulse(levels, rest) => {
                bus.pulse(board, wait, levels);
                self.start_wait(board, &mut bus, profile.rest(rest));
            }
            Step::Compare { byte, mask } => {
                let read = bus.read(board, wait, Register::Data);
                self.start_wait(board, &mut bus, profile.ordinary);
                if (read ^ byte) & mask != 0 {
                    return self.repair(board.now(), profile.power_on, profile, shared);
                }
            }
            Step::CompareAddress(address) => {
                let is_wrong = bus.read(board, wait, Register::Instruction) != address;
                self.timer.start(board.now(), profile.gap.max(Ticks::from_micros(1)));
                if is_wrong {
                    // The module may just have got its power back.
                    return self.repair(board.now(), profile.power_on, profile, shared);
                }
            }
            Step::Probe => {
                self.health = probe(board, &mut bus, wait, &mut shared.wiring);
                self.start_wait(board, &mut bus, profile.ordinary);
                shared.polls = shared.wiring == Wiring::Wired && shared.peripheral.is_none();
                if self.health.is_faulty() {
                    return self.restart(board.now(), RETRY.max(profile.power_on), profile);
                }
            }
            Step::Instruction(_) | Step::Write(_) => return,
        }
        self.next = None;
    }

    /// Starts the controller again if its busy flag has been up for too long.
    #[inline(never)]
    fn check_time_out(&mut self, now: Instant, profile: &Profile, shared: &mut Shared) {
        if self.timer.elapsed(now) > profile.busy_limit() {
            self.repair(now, profile.power_on, profile, shared);
            // A controller that passes the probe and then sticks must not hold a draw for ever.
            if core::mem::replace(&mut self.timed_out, true) {
                self.health = Health::Stuck;
            }
        }
    }

    #[inline(never)]
    fn repair(&mut self, now: Instant, wait: Ticks, profile: &Profile, shared: &mut Shared) {
        shared.repairs = shared.repairs.saturating_add(1);
        self.health = Health::Starting;
        self.restart(now, wait, profile);
    }

    fn restart(&mut self, now: Instant, wait: Ticks, profile: &Profile) {
        self.painter.restart(profile);
        self.timer = BusyTimer::new(now, wait);
        self.next = None;
    }
}

/// Reads back the address that was just set.
fn probe(board: &mut impl Board, bus: &mut Bus<'_>, wait: Ticks, wiring: &mut Wiring) -> Health {
    match bus.probe(board, wait) {
        status if status == PROBE_ADDRESS.0 => {
            *wiring = Wiring::Wired;
            Health::Ready
        }
        0xFF if *wiring != Wiring::Wired && bus.may_hide_module(board) => {
            *wiring = Wiring::Grounded;
            Health::Ready
        }
        0xFF => Health::Missing,
        BUSY.. => Health::Stuck,
        _ => Health::Garbled,
    }
}
