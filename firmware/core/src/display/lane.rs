//! One controller: carries out its painter's steps when they are due, and tracks its health.

use super::{
    bus::{self, Bus},
    instruction::{self, BUSY},
    pace::Pace,
    painter::{PROBE_ADDRESS, Painter},
    profile::{Profile, Step},
};
use crate::{
    Instant, Ticks,
    board::{Pins, Register},
};
use lcdbridge_protocol::{Controller, Health, ReadWriteLine, ScreenState, Wiring};

/// The least time between attempts to start a faulty controller.
const RETRY: Ticks = Ticks::from_millis(100);

/// What both controllers' lanes find out together.
pub struct Findings {
    pub wiring: Wiring,
    pub repairs: u32,
}

pub struct Lane {
    pub bus: Bus,
    pub pace: Pace,
    pub painter: Painter,
    pub health: Health,
    next: Option<Step>,
    /// Whether the controller has timed out since it was last in line.
    timed_out: bool,
}

impl Lane {
    /// A lane that starts its controller after `wait`.
    pub fn new(controller: Controller, profile: &Profile, now: Instant, wait: Ticks) -> Self {
        let mut painter = Painter::new(controller);
        painter.restart(profile);
        Self {
            bus: Bus::new(controller, profile.bus, profile.enable_cycle_ns),
            pace: Pace::new(now, wait),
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

    /// Whether the controller is in line, or known not to get there.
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
            Some(Step::CompareAddress(_) | Step::Probe) => self.pace.let_counter_settle(),
            Some(_) => {}
            None => {
                self.timed_out = false;
                if profile.read_write == ReadWriteLine::Grounded {
                    self.health = Health::Ready;
                }
            }
        }
    }

    /// Waits out the rest of the pace, which the caller keeps short, and takes the planned step.
    #[inline]
    pub fn act(&mut self, pins: &mut impl Pins, profile: &Profile, found: &mut Findings) {
        let polls = self.health == Health::Ready && found.wiring == Wiring::Wired;
        let (register, byte, safe) = match self.next {
            Some(Step::Write(byte)) => (Register::Data, byte, profile.ordinary),
            Some(Step::Instruction(byte)) => {
                let safe = if instruction::is_long(byte) { profile.long } else { profile.ordinary };
                (Register::Instruction, byte, safe)
            }
            Some(step) => return self.act_rarely(step, pins, profile, found),
            None => return,
        };
        if !polls {
            let wait = self.pace.remaining(pins.now());
            self.bus.write(pins, wait, register, byte);
            self.pace.rest(pins.now(), safe);
        } else if !self.write_when_ready(pins, register, byte, safe, profile) {
            return self.mind_time_out(pins.now(), profile, found);
        }
        self.next = None;
    }

    /// Polls for as long as the flag is about to fall. Returns whether the byte was written.
    #[inline(always)]
    fn write_when_ready(
        &mut self,
        pins: &mut impl Pins,
        register: Register,
        byte: u8,
        safe: Ticks,
        profile: &Profile,
    ) -> bool {
        loop {
            let started = pins.now();
            let wait = self.pace.remaining(started);
            if self.bus.write_if_ready(pins, wait, register, byte) {
                self.pace.rest_until_poll(pins.now(), safe, profile);
                return true;
            }
            let at = self.pace.elapsed(started) + wait;
            self.pace.missed(at, pins.now(), profile);
            if at >= profile.ordinary {
                return false;
            }
        }
    }

    #[inline(never)]
    fn act_rarely(
        &mut self,
        step: Step,
        pins: &mut impl Pins,
        profile: &Profile,
        found: &mut Findings,
    ) {
        let wait = self.pace.remaining(pins.now());
        match step {
            Step::Pulse(levels, rest) => {
                pins.pause(wait);
                self.bus.pulse(pins, levels);
                self.pace.rest(pins.now(), profile.rest(rest));
            }
            Step::Compare { byte, mask } => {
                if self.bus.read(pins, wait, Register::Instruction) & BUSY != 0 {
                    self.pace.poll_again(pins.now(), profile);
                    return self.mind_time_out(pins.now(), profile, found);
                }
                let wrong = (self.bus.read(pins, Ticks::ZERO, Register::Data) ^ byte) & mask != 0;
                self.pace.rest_until_poll(pins.now(), profile.ordinary, profile);
                if wrong {
                    return self.repair(pins.now(), profile.long, profile, found);
                }
            }
            Step::CompareAddress(address) => {
                let wrong = self.bus.read(pins, wait, Register::Instruction) != address;
                self.pace.rest(pins.now(), profile.gap.max(Ticks::from_micros(1)));
                if wrong {
                    // The module may just have got its power back.
                    return self.repair(pins.now(), profile.power_on, profile, found);
                }
            }
            Step::Probe => {
                self.health = self.probe(pins, wait, &mut found.wiring);
                self.pace.rest(pins.now(), profile.ordinary);
                if self.health.is_faulty() {
                    return self.restart(pins.now(), RETRY.max(profile.power_on), profile);
                }
            }
            Step::Instruction(_) | Step::Write(_) => return,
        }
        self.next = None;
    }

    /// With R/W grounded the module takes this read for a write of the idle bus, 0xFF. That only
    /// sets an address.
    fn probe(&self, pins: &mut impl Pins, wait: Ticks, wiring: &mut Wiring) -> Health {
        match self.bus.read(pins, wait, Register::Instruction) {
            status if status == PROBE_ADDRESS.0 => {
                *wiring = Wiring::Wired;
                Health::Ready
            }
            0xFF if *wiring != Wiring::Wired && bus::pulled_up(pins) & 0xF0 != 0 => {
                *wiring = Wiring::Grounded;
                Health::Ready
            }
            0xFF => Health::Missing,
            BUSY.. => Health::Stuck,
            _ => Health::Garbled,
        }
    }

    #[inline(never)]
    fn mind_time_out(&mut self, now: Instant, profile: &Profile, found: &mut Findings) {
        if self.pace.elapsed(now) > profile.busy_limit() {
            self.repair(now, profile.power_on, profile, found);
            // A controller that passes the probe and then sticks must not hold a draw for ever.
            if core::mem::replace(&mut self.timed_out, true) {
                self.health = Health::Stuck;
            }
        }
    }

    fn repair(&mut self, now: Instant, wait: Ticks, profile: &Profile, found: &mut Findings) {
        found.repairs = found.repairs.saturating_add(1);
        self.health = Health::Starting;
        self.restart(now, wait, profile);
    }

    fn restart(&mut self, now: Instant, wait: Ticks, profile: &Profile) {
        self.painter.restart(profile);
        self.pace = Pace::new(now, wait);
        self.next = None;
    }
}
