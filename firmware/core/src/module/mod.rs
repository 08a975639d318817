//! The module's driver: brings its controllers to the wanted screen, and keeps them there.
//!
//! It is in one of three states:
//!
//! - **Connecting.** There are no drivers. A timer runs, after which `connection` picks the pins or
//!   a device on I²C. Power-on, new settings, the end of raw access and an I²C failure all come here.
//! - **Running.** Each controller has a [`Driver`], whose painter gives one step at a time. When
//!   none has a step the module is *settled*, and [`Upkeep`] hands out chores.
//! - **Paused.** Raw access has the bus, and nothing is sent until the next [`Module::show`].
//!
//! Invariants:
//!
//! - `screen` changes only while the module is settled, so each screen is drawn whole.
//! - A painter's copy of its controller's RAM is what the controller holds once the planned step
//!   has been taken. Where that is in doubt, the copy says "unknown".
//! - Serving takes one step at a time, so USB is served between any two. Longer work keeps it alive.
//!
//! For example, a 20x4 shows `21°C` at the top left and is given `22°C`. The painter finds the first
//! difference at DDRAM 0x01, and plans "set address 0x01". [`Module::serve`] sends that, and plans
//! "write `2`". About 37 µs later it polls the busy flag and writes. The painter finds no other
//! difference, so the module is settled, and the host gets its reply.

mod bus;
mod connection;
mod direct;
mod driver;
mod examine;
mod instruction;
mod painter;
mod profile;
mod search;
mod timer;
mod upkeep;

use crate::{Instant, Ticks, board::Board};
pub use bus::Look;
use connection::Connection;
pub use connection::Place;
use driver::{Driver, Shared};
use lcdbridge_protocol::{
    Controller, CursorStyle, Health, Options, Refusal, ScreenState, Settings, Wiring,
};
use profile::Profile;
use upkeep::{Round, Upkeep};

/// A step that is due within this time is waited for, since another piece of work might miss it.
/// While drawing, that leaves one piece after each write.
const LOOKAHEAD: Ticks = Ticks::from_micros(28);
/// What [`Module::serve`] reports when nothing is planned.
pub const NOTHING_DUE: Ticks = Ticks::from_millis(100);

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Module {
    /// Whether raw access has the bus.
    paused: bool,
    blind_repair: bool,
    upkeep: Upkeep,
    shared: Shared,
    /// The settings, as far as the way to the module allows them.
    profile: Profile,
    drivers: heapless::Vec<Driver, 2>,
    connection: Connection,
    screen: ScreenState,
    /// Cells by which each controller's lines are turned in `screen`, in place of its shift.
    rotations: [u8; 2],
    /// The light and contrast that were last asked for, which a module on I²C starts with.
    look: Look,
}

impl Module {
    /// A module that has just got power.
    pub fn new(settings: &Settings, options: &Options, place: Place, now: Instant) -> Self {
        let profile = Profile::new(settings);
        Self {
            screen: ScreenState::default(),
            connection: Connection::new(&profile, options, place, now, profile.power_on),
            profile,
            drivers: heapless::Vec::new(),
            shared: Shared { polls: false, wiring: Wiring::Unknown, repairs: 0, peripheral: None },
            upkeep: Upkeep::new(now),
            blind_repair: settings.blind_repair,
            paused: false,
            rotations: [0; 2],
            look: Look::default(),
        }
    }

    /// Takes new settings, and returns whether they change how the module is driven. If so it is
    /// started again, and must be shown the screen again.
    pub fn configure(
        &mut self,
        board: &mut impl Board,
        settings: &Settings,
        options: &Options,
        place: Place,
    ) -> bool {
        self.blind_repair = settings.blind_repair;
        let profile = Profile::new(settings);
        let changes = !self.connection.is_made_for(&profile, options, place);
        if changes {
            // A request for the other display can come while this module still waits for its power.
            let powering = self.connection.until_attempt(board.now()).min(profile.power_on);
            let powering = if self.drivers.is_empty() { powering } else { Ticks::ZERO };
            let wait = self.profile.long.max(profile.long).max(powering);
            self.restart(board, wait);
            self.connection = self.connection.renewed(&profile, options, place, board.now(), wait);
            (self.profile, self.shared.wiring) = (profile, Wiring::Unknown);
        }
        changes
    }

    /// Replaces the wanted screen, and ends a pause. The module must be settled or connecting.
    pub fn show(&mut self, board: &mut impl Board, screen: &ScreenState) {
        debug_assert!(self.is_settled() || self.drivers.is_empty());
        for driver in &mut self.drivers {
            driver.painter.follow(&self.screen, screen);
        }
        self.screen.clone_from(screen);
        if self.profile.is_oled {
            self.shift_by_rotating();
        }
        if self.paused {
            // Raw access may have left any state at all.
            return self.restart(board, self.profile.long);
        }
        for (driver, rotation) in self.drivers.iter_mut().zip(self.rotations) {
            driver.painter.rotation = rotation;
            driver.plan(&self.screen, &self.profile);
        }
    }

    /// A WS0010's lines are longer than an HD44780's, so its own shift would not wrap where hosts expect.
    #[inline(never)]
    fn shift_by_rotating(&mut self) {
        let length = self.profile.geometry.lines().length();
        for (bank, rotation) in self.screen.banks.iter_mut().zip(&mut self.rotations) {
            *rotation = core::mem::take(&mut bank.shift) % length;
            bank.memory
                .text_mut()
                .chunks_mut(length.into())
                .for_each(|line| line.rotate_left((*rotation).into()));
        }
    }

    /// Takes the steps that are due, and returns the time until it should be called again.
    #[inline]
    pub fn serve(&mut self, board: &mut impl Board) -> Ticks {
        if self.paused {
            return NOTHING_DUE;
        }
        let (next, has_work) = board.without_delay(
            #[inline(always)]
            |board| self.take_due_steps(board),
        );
        if has_work && self.shared.peripheral.as_mut().is_none_or(|each| !each.i2c().has_failed) {
            return next;
        }
        next.min(self.serve_between_screens(board))
    }

    /// Takes the steps that are due, in the middle of long work. A settled module stays so.
    #[inline(never)]
    pub fn keep_drawing(&mut self, board: &mut impl Board) {
        if !self.is_settled() {
            self.serve(board);
        }
    }

    /// Returns the time until the next step, and whether a controller that works has one.
    #[inline(always)]
    fn take_due_steps(&mut self, board: &mut impl Board) -> (Ticks, bool) {
        let (mut next, mut has_work) = (NOTHING_DUE, false);
        for driver in self.drivers.as_mut_slice() {
            if !driver.has_work() {
                continue;
            }
            let slack = driver.timer.remaining(board.now()) - LOOKAHEAD;
            if slack == Ticks::ZERO {
                driver.take_step(board, &self.screen, &self.profile, &mut self.shared);
            }
            next = next.min(slack);
            has_work |= !driver.is_settled();
        }
        (next, has_work)
    }

    /// Sees to the connection, and starts a chore if one is due. Returns the time until the next.
    #[inline(never)]
    fn serve_between_screens(&mut self, board: &mut impl Board) -> Ticks {
        if let Some(wait) = self.serve_connection(board) {
            return wait;
        }
        let round = match (self.shared.wiring == Wiring::Wired, self.shared.peripheral.is_some()) {
            (false, _) if !self.blind_repair => return NOTHING_DUE,
            _ if self.profile.built_in.is_some() => Round::BuiltIn,
            (true, false) => Round::ReadByPins,
            (false, false) => Round::BlindByPins,
            (true, true) if self.shows_cursor() => Round::ReadBesideCursor,
            (true, true) => Round::ReadByBackpack,
            (false, true) => Round::BlindByBackpack,
        };
        let now = board.now();
        let remaining = self.upkeep.remaining(now, round);
        if remaining == Ticks::ZERO
            && let Some(chore) = self.upkeep.take(now, round)
        {
            for driver in self.drivers.iter_mut().filter(|driver| driver.health == Health::Ready) {
                driver.painter.start_chore(
                    chore.clone(),
                    &self.screen,
                    &self.profile,
                    round == Round::ReadByPins,
                );
                driver.plan(&self.screen, &self.profile);
            }
        }
        remaining
    }

    fn shows_cursor(&self) -> bool {
        !self.screen.hidden && self.screen.cursor.style != CursorStyle::Hidden
    }

    /// Whether the glass shows the wanted screen, as far as it can be made to.
    #[inline]
    pub fn is_settled(&self) -> bool {
        let are_drivers_settled =
            !self.drivers.is_empty() && self.drivers.iter().all(Driver::is_settled);
        are_drivers_settled || self.paused || self.connection.is_lost()
    }

    pub fn is_paused(&self) -> bool {
        self.paused
    }

    /// Whether a module has been found, and works.
    pub fn is_working(&self) -> bool {
        self.health().all(|health| health == Health::Ready)
    }

    /// Refuses if a controller is faulty.
    pub fn check_health(&self) -> Result<(), Refusal> {
        match Controller::BOTH.into_iter().zip(self.health()).find(|(_, health)| health.is_faulty())
        {
            Some((controller, health)) => Err(Refusal::Module { controller, health }),
            None => Ok(()),
        }
    }

    /// The health of each controller that the geometry uses.
    pub fn health(&self) -> impl Iterator<Item = Health> {
        (0..self.profile.geometry.controllers().len()).map(|index| match self.drivers.get(index) {
            _ if self.connection.is_lost() => Health::Missing,
            Some(driver) => driver.health,
            None => Health::Starting,
        })
    }

    pub fn wiring(&self) -> Wiring {
        self.shared.wiring
    }

    pub fn repairs(&self) -> u32 {
        self.shared.repairs
    }
}
