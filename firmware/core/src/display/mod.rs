//! The module: keeps its controllers in line with the wanted screen, without ever blocking.

mod bus;
mod direct;
mod examine;
mod instruction;
mod lane;
mod pace;
mod painter;
mod profile;
mod upkeep;

use crate::{Instant, Ticks, board::Pins};
use lane::{Findings, Lane};
use lcdbridge_protocol::{
    Controller, Health, ReadWriteLine, Refusal, ScreenState, Settings, Wiring,
};
use profile::Profile;
use upkeep::Upkeep;

/// A step that is due within this time is waited for, since another piece of work might miss it.
/// While drawing, that leaves one piece after each write.
const LOOKAHEAD: Ticks = Ticks::from_micros(28);
/// What [`Display::serve`] reports when nothing is planned.
const NOTHING_DUE: Ticks = Ticks::from_millis(100);

pub struct Display {
    screen: ScreenState,
    profile: Profile,
    lanes: heapless::Vec<Lane, 2>,
    found: Findings,
    upkeep: Upkeep,
    blind_repair: bool,
    /// Whether raw access has the bus.
    paused: bool,
}

impl Display {
    /// A display whose module has just got power.
    pub fn new(settings: &Settings, screen: ScreenState, now: Instant) -> Self {
        let mut display = Self {
            screen,
            profile: Profile::new(settings),
            lanes: heapless::Vec::new(),
            found: Findings { wiring: Wiring::Unknown, repairs: 0 },
            upkeep: Upkeep::new(now),
            blind_repair: settings.blind_repair,
            paused: false,
        };
        display.restart(now, display.profile.power_on);
        display
    }

    /// Takes new settings. The module is started again only if they change how it is driven.
    pub fn configure(&mut self, settings: &Settings, now: Instant) {
        self.blind_repair = settings.blind_repair;
        let profile = Profile::new(settings);
        if profile.geometry != self.profile.geometry {
            self.screen = ScreenState::default();
        }
        if profile != self.profile {
            let wait = self.profile.long.max(profile.long);
            self.profile = profile;
            self.found.wiring = Wiring::Unknown;
            self.restart(now, wait);
        }
    }

    pub fn screen(&self) -> &ScreenState {
        &self.screen
    }

    /// Replaces the wanted screen, and ends a pause. The display must be settled.
    pub fn show(&mut self, screen: &ScreenState, now: Instant) {
        self.screen.clone_from(screen);
        if self.paused {
            // Raw access may have left any state at all.
            return self.restart(now, self.profile.long);
        }
        for lane in &mut self.lanes {
            lane.painter.look_again();
            lane.plan(&self.screen, &self.profile);
        }
    }

    /// Takes the steps that are due, and returns the time until it should be called again.
    #[inline]
    pub fn serve(&mut self, pins: &mut impl Pins) -> Ticks {
        if self.paused {
            return NOTHING_DUE;
        }
        let mut next = NOTHING_DUE;
        for lane in self.lanes.iter_mut().filter(|lane| lane.has_work()) {
            let slack = lane.pace.remaining(pins.now()) - LOOKAHEAD;
            if slack == Ticks::ZERO {
                lane.act(pins, &self.profile, &mut self.found);
                lane.plan(&self.screen, &self.profile);
            }
            next = next.min(slack);
        }
        if self.is_settled() { next.min(self.keep_up(pins.now())) } else { next }
    }

    /// Whether the glass shows the wanted screen, as far as it can be made to.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.paused || self.lanes.iter().all(Lane::is_settled)
    }

    /// Refuses if a controller is faulty.
    pub fn check_health(&self) -> Result<(), Refusal> {
        match Controller::BOTH.into_iter().zip(self.health()).find(|(_, health)| health.is_faulty())
        {
            Some((controller, health)) => Err(Refusal::Module { controller, health }),
            None => Ok(()),
        }
    }

    pub fn health(&self) -> impl Iterator<Item = Health> {
        self.lanes.iter().map(|lane| lane.health)
    }

    pub fn wiring(&self) -> Wiring {
        self.found.wiring
    }

    pub fn repairs(&self) -> u32 {
        self.found.repairs
    }

    /// Starts a chore if one is due, and returns the time until the next.
    fn keep_up(&mut self, now: Instant) -> Ticks {
        let can_read = self.found.wiring == Wiring::Wired;
        if !can_read && !self.blind_repair {
            return NOTHING_DUE;
        }
        let remaining = self.upkeep.remaining(now, can_read);
        if remaining == Ticks::ZERO {
            let chore = self.upkeep.take(now, can_read);
            for lane in self.lanes.iter_mut().filter(|lane| lane.health == Health::Ready) {
                lane.painter.take_on(chore.clone(), &self.screen, &self.profile, can_read);
                lane.plan(&self.screen, &self.profile);
            }
        }
        remaining
    }

    fn restart(&mut self, now: Instant, wait: Ticks) {
        self.paused = false;
        if self.profile.read_write == ReadWriteLine::Grounded {
            self.found.wiring = Wiring::Grounded;
        }
        self.lanes.clear();
        for &controller in self.profile.geometry.controllers() {
            let mut lane = Lane::new(controller, &self.profile, now, wait);
            lane.plan(&self.screen, &self.profile);
            self.lanes.extend([lane]);
        }
    }
}
