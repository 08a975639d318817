//! The bridge's displays, and the wires that they share.
//!
//! Both are on the pins, each with its own E lines, or both are on I²C. On the pins all their
//! controllers are served in turn. On I²C the one that is drawing keeps the bus until it has
//! finished, or has a long wait before it.
//!
//! Invariants:
//!
//! - Each module has been given the [`Place`] that follows from both displays' options.
//! - A display can be changed only through [`Displays::get`], which first has the other end its
//!   I²C transfer.
//! - A display that goes out of use is emptied, since no time passes for its notice and expiries.

use crate::{
    Instant, Ticks,
    board::Board,
    display::{Change, Display},
    module::{Module, NOTHING_DUE, Place},
    store::Saved,
};
use lcdbridge_protocol::{
    Controller,
    DisplayNumber::{self, First, Second},
    Edits, Health, Options, ReadWriteLine, Refusal, Settings, Via, Wall, Wiring,
};

/// A wait in which the other display may have the I²C bus.
const LONG_WAIT: Ticks = Ticks::from_millis(1);

/// Four controllers take all of the CPU, so other work gets a turn only after this many steps of
/// each, which is about 1 ms.
const ROUNDS: usize = 16;

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Displays {
    /// The display that has the first claim on the I²C bus.
    turn: DisplayNumber,
    /// The last display that is in use.
    last: DisplayNumber,
    are_on_i2c: bool,
    /// Not an array, which would be built on the stack, where it does not fit.
    both: heapless::Vec<Display, 2>,
}

impl core::ops::Index<DisplayNumber> for Displays {
    type Output = Display;

    #[inline(always)]
    fn index(&self, number: DisplayNumber) -> &Display {
        &self.both[number as usize]
    }
}

impl Displays {
    /// Displays that have yet to be [added](Self::add) and [started](Self::start).
    #[inline(always)]
    pub fn new() -> Self {
        Self { turn: First, last: First, are_on_i2c: false, both: heapless::Vec::new() }
    }

    /// Adds the first display, and then the second.
    #[inline(never)]
    pub fn add(&mut self, saved: &Saved) {
        self.both.push(Display::new(saved)).ok();
    }

    /// Starts the modules, which got their power no later than `powered`.
    pub fn start(&mut self, board: &mut impl Board, powered: Instant) {
        let places = self.arrange(board);
        for (display, place) in self.both.iter_mut().zip(places) {
            display.start(board, place, powered);
        }
    }

    /// Those that are in use: the first, and perhaps the second.
    #[inline(always)]
    pub fn in_use(&self) -> impl Iterator<Item = DisplayNumber> + use<> {
        DisplayNumber::BOTH.into_iter().take(self.last as usize + 1)
    }

    #[inline(always)]
    pub fn has_second(&self) -> bool {
        self.last == Second
    }

    /// How the two make one glass, if they are set to and can.
    pub fn wall(&self) -> Wall {
        let wall = self[First].options().wall;
        let fits = || wall.check(self[First].settings(), self[Second].settings()).is_ok();
        if self.has_second() && fits() { wall } else { Wall::Off }
    }

    /// How many of E3 and E4 are needed.
    pub fn second_enables(&self) -> usize {
        if self.share_pins() { self[Second].settings().geometry.controllers().len() } else { 0 }
    }

    /// A display, which may now use the bus.
    #[inline(always)]
    pub fn get(&mut self, board: &mut impl Board, number: DisplayNumber) -> &mut Display {
        if self.are_on_i2c {
            self.both[number.other() as usize].module_mut().leave_i2c(board);
        }
        &mut self.both[number as usize]
    }

    /// Takes the bus steps that are due, and returns the time until it should be called again.
    #[inline]
    pub fn serve(&mut self, board: &mut impl Board) -> Ticks {
        match &mut self.both[..] {
            // A backpack's clock stands still while the loop runs, so there is no time for more here.
            [only, ..] if self.last == First => only.module_mut().serve(board),
            [first, second] if !self.are_on_i2c => {
                serve_side_by_side(board, [first.module_mut(), second.module_mut()])
            }
            _ => self.take_turns(board),
        }
    }

    #[inline(never)]
    fn take_turns(&mut self, board: &mut impl Board) -> Ticks {
        let mut idle = NOTHING_DUE;
        for _ in DisplayNumber::BOTH {
            let module = self.get(board, self.turn).module_mut();
            let next = module.serve(board);
            idle = idle.min(next);
            if next < LONG_WAIT && !module.is_settled() {
                break;
            }
            self.turn = self.turn.other();
        }
        idle
    }

    /// Whether both displays are in use, and on the pins.
    #[inline(always)]
    pub fn share_pins(&self) -> bool {
        self.has_second() && !self.are_on_i2c
    }

    /// Refuses if a display gives no answer on pins on which the other does.
    ///
    /// Its own driver takes the other's pull-ups for a module with R/W grounded. But the two share
    /// that wire, so it is missing, unless its settings say that it is never to be read.
    #[inline(never)]
    pub fn check_present(&self, number: DisplayNumber) -> Result<(), Refusal> {
        let is_missing = self.share_pins()
            && self[number].module().wiring() == Wiring::Grounded
            && self[number].settings().read_write == ReadWriteLine::Detect
            && self[number.other()].module().wiring() == Wiring::Wired;
        let refusal = Refusal::Module { controller: Controller::First, health: Health::Missing };
        if is_missing { Err(refusal) } else { Ok(()) }
    }

    /// Changes a display's wanted screen, while the other goes on drawing if it is on the pins.
    #[inline]
    pub fn draw(
        &mut self,
        board: &mut impl Board,
        number: DisplayNumber,
        edits: Edits<'_>,
        watch: impl FnOnce(&Change<'_>),
    ) -> Result<(), Refusal> {
        let shares_pins = self.share_pins();
        self.get(board, number);
        let [first, second] = &mut self.both[..] else { return Err(Refusal::NoSecondDisplay) };
        let (own, other) = if number == First { (first, second) } else { (second, first) };
        own.draw(board, edits, shares_pins.then(|| other.module_mut()), watch)
    }

    /// Checks that a display can have these options beside the other.
    pub fn check(
        &self,
        board: &impl Board,
        number: DisplayNumber,
        options: &Options,
    ) -> Result<(), Refusal> {
        let first = &self[First];
        if number == First {
            return options.check_beside(self[Second].options());
        }
        first.options().check_beside(options)?;
        // A first display that was left to find its own way counts as what it has found.
        let is_on_pins = options.via == Via::Pins;
        match (first.module().backpack(), options.address) {
            _ if is_on_pins && !board.has_second_enables() => Err(Refusal::NoPinsForSecondDisplay),
            (Some(_), _) if is_on_pins => Err(Refusal::MixedWays),
            (Some(found), Some(address)) if found.address == address => {
                Err(Refusal::AddressInUse(address))
            }
            (None, Some(_)) if !is_on_pins && first.module().is_working() => {
                Err(Refusal::MixedWays)
            }
            _ => Ok(()),
        }
    }

    /// Gives a display new settings, and starts again whichever module is driven otherwise now.
    ///
    /// A wall that begins, ends, turns or changes its size empties both, since half of a figure
    /// would be a wrong one. Returns whether that has happened.
    pub fn configure(
        &mut self,
        board: &mut impl Board,
        number: DisplayNumber,
        settings: Settings,
        options: Options,
    ) -> bool {
        for number in self.in_use() {
            self.both[number as usize].module_mut().leave_i2c(board);
        }
        let (wall, had_second) = (self.wall(), self.has_second());
        let is_resized = settings.geometry != self[number].settings().geometry;
        self.both[number as usize].set(settings, options);
        let places = self.arrange(board);
        let is_other_glass = self.wall() != wall || is_resized && wall != Wall::Off;
        let has_lost_second = had_second && !self.has_second();
        for (number, place) in DisplayNumber::BOTH.into_iter().zip(places) {
            let display = self.get(board, number);
            if is_other_glass || has_lost_second && number == Second {
                display.empty();
            }
            display.follow_settings(board, place);
            display.module_mut().leave_i2c(board);
        }
        is_other_glass
    }

    /// Works out where each display is, and claims the second's pins.
    fn arrange(&mut self, board: &mut impl Board) -> [Place; 2] {
        let (first, second) = (self[First].options(), self[Second].options());
        let places = match second.address {
            // The two are saved apart, so they may disagree. The first then has the bus.
            _ if first.check_beside(second).is_err() => None,
            _ if second.via == Via::Pins => {
                board.has_second_enables().then_some(DisplayNumber::BOTH.map(Place::Pins))
            }
            Some(address) => Some([Some(address), None].map(|taken| Place::I2c { taken })),
            None => None,
        };
        (self.turn, self.last) = (First, if places.is_some() { Second } else { First });
        self.are_on_i2c = matches!(places, Some([Place::I2c { .. }, _]));
        board.claim_second_enables(self.second_enables());
        places.unwrap_or([Place::Alone, Place::Nowhere])
    }
}

/// Serves two modules on the pins for as long as both have steps that are due.
#[inline(never)]
fn serve_side_by_side(board: &mut impl Board, [first, second]: [&mut Module; 2]) -> Ticks {
    for _ in 0..ROUNDS {
        let waits = (first.serve(board), second.serve(board));
        if waits != (Ticks::ZERO, Ticks::ZERO) {
            return waits.0.min(waits.1);
        }
        board.keep_alive();
    }
    Ticks::ZERO
}
