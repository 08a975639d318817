//! The parts of a bridge, and how they act on each other.
//!
//! Each part keeps its own rules behind private fields. The ports and keys are the bridge's, and the
//! text port draws on the first display. Each display has its own light and its own record in flash.
//!
//! Invariants: the text port hears of every change to its screen that it did not make; and a key
//! press goes to the notices or to the programs, never to both.

mod requests;

pub use requests::{Deferred, Outcome};

use crate::{
    Instant, Ticks,
    board::{Board, Identity},
    display::look_different,
    displays::Displays,
    keys::Keys,
    light::Lights,
    store::Store,
    text_port::TextPort,
};
use lcdbridge_protocol::{
    DisplayNumber::{self, First, Second},
    Edits, Position, Refusal, Wall,
};

const MILLISECOND: Ticks = Ticks::from_millis(1);
/// The time from one tick to the next. With keys on the pins it is 1 ms, which an encoder needs.
const TICK: Ticks = Ticks::from_millis(10);

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Bridge {
    last_tick: Instant,
    displays: Displays,
    keys: Keys,
    lights: [Lights; 2],
    stores: [Store; 2],
    identity: Identity,
    text_port: TextPort,
}

impl Bridge {
    /// A bridge that has yet to [start](Self::start).
    #[inline(always)]
    pub fn new(identity: Identity, now: Instant) -> Self {
        Self {
            last_tick: now,
            displays: Displays::new(),
            keys: Keys::default(),
            lights: DisplayNumber::BOTH.map(Lights::new),
            stores: DisplayNumber::BOTH.map(|number| Store::new(number, identity.widest_bus)),
            identity,
            text_port: TextPort::new(Position::default()),
        }
    }

    /// Takes the settings from flash, and shows the start-up screens.
    #[inline(never)]
    pub fn start(&mut self, board: &mut impl Board) {
        for store in &mut self.stores {
            self.displays.add(&store.load(board));
        }
        self.displays.start(board, self.last_tick);
        self.place_text_port();
    }

    #[inline(never)]
    fn place_text_port(&mut self) {
        self.text_port = TextPort::new(self.displays[First].wanted().cursor.position);
    }

    /// Takes the bus steps that are due, and returns the time until it should be called again.
    #[inline(always)]
    pub fn serve(&mut self, board: &mut impl Board) -> Ticks {
        self.displays.serve(board)
    }

    /// Whether a display's glass shows what it was last given, as far as it can be made to.
    #[inline(always)]
    pub fn is_settled(&self, number: DisplayNumber) -> bool {
        self.displays[number].module().is_settled()
    }

    #[inline(always)]
    pub fn has_second_display(&self) -> bool {
        self.displays.has_second()
    }

    /// Refuses if a display is missing, or one of its controllers is faulty.
    pub fn check_health(&self, number: DisplayNumber) -> Result<(), Refusal> {
        if self.displays.has_second() {
            self.displays.check_present(number)?;
        }
        self.displays[number].module().check_health()
    }

    /// Changes a wanted screen, without showing it. The screen before it may still be on its way.
    #[inline(never)]
    pub fn draw(
        &mut self,
        board: &mut impl Board,
        number: DisplayNumber,
        guarded: bool,
        edits: Edits<'_>,
    ) -> Result<(), Refusal> {
        self.check_in_use(number)?;
        let display = &self.displays[number];
        if guarded && display.is_host_behind() {
            if number == First {
                self.text_port.note_refused_draw();
            }
            return Err(Refusal::ScreenChanged);
        }
        // Comparing two screens takes a character's time, so it is done only if it matters.
        let times_out = display.options().light_timeout_s > 0;
        let font = display.settings().geometry.font();
        self.displays.draw(board, number, edits, |change| {
            if times_out && change.is_news && look_different(change.old, change.new, font) {
                self.lights[number as usize].wake();
            }
            if number == First {
                self.text_port.follow_draw(change);
            }
        })
    }

    /// Gives a settled display's module what should show.
    pub fn show(&mut self, board: &mut impl Board, number: DisplayNumber) {
        self.displays.get(board, number).show(board);
    }

    /// Shows what the clock has changed on a settled display, and returns whether there was any.
    #[inline]
    pub fn show_timed_change(&mut self, board: &mut impl Board) -> bool {
        let due = self.displays.in_use().find(|&number| self.displays[number].has_timed_change());
        due.inspect(|&number| self.show(board, number)).is_some()
    }

    /// Takes one packet from the text port, for a first display that is settled. Returns whether
    /// there was anything to do.
    #[inline]
    pub fn take_text(&mut self, board: &mut impl Board) -> bool {
        let saved = &self.stores[First as usize].settings().levels;
        self.text_port.serve(board, &mut self.displays, &mut self.lights[First as usize], saved)
    }

    #[inline]
    pub fn until_tick(&self, now: Instant) -> Ticks {
        (if self.keys.are_on_pins() { MILLISECOND } else { TICK }) - now.since(self.last_tick)
    }

    /// Does what the bridge does on its own clock: keys, notices, expiries and the light.
    #[inline(never)]
    pub fn tick(&mut self, board: &mut impl Board) {
        let millis = board.now().since(self.last_tick).0 / MILLISECOND.0;
        self.last_tick = Instant(self.last_tick.0.wrapping_add(millis * MILLISECOND.0));
        for number in self.displays.in_use() {
            let (display, lights) =
                (self.displays.get(board, number), &mut self.lights[number as usize]);
            lights.pass(millis, display.settings().levels);
            if display.has_notice() {
                lights.wake();
            }
            display.pass(millis, |change| {
                if number == First {
                    self.text_port.follow_expiry(change);
                }
            });
        }
        self.read_keys(board, millis);
        self.text_port.pass(board, millis);
        if self.displays.has_second() && self.displays[First].options().wall != Wall::Off {
            let [first, second] = &mut self.lights;
            first.share_time_out(second);
        }
        self.displays.in_use().for_each(|number| self.apply_light(board, number));
    }

    /// A press wakes every light, and ends every notice.
    fn read_keys(&mut self, board: &mut impl Board, millis: u32) {
        let second_enables = self.displays.second_enables();
        let first = self.displays.get(board, First);
        for &key in &self.keys.read(board, first, second_enables, millis) {
            self.lights.iter_mut().for_each(Lights::wake);
            let mut has_ended_notice = false;
            for number in self.displays.in_use() {
                has_ended_notice |= self.displays.get(board, number).offer_key();
            }
            if !has_ended_notice {
                self.keys.give_to_programs(key);
                self.text_port.press(key);
            }
        }
    }

    fn check_in_use(&self, number: DisplayNumber) -> Result<(), Refusal> {
        let is_missing = number == Second && !self.displays.has_second();
        if is_missing { Err(Refusal::NoSecondDisplay) } else { Ok(()) }
    }

    fn apply_light(&mut self, board: &mut impl Board, number: DisplayNumber) {
        let (display, saved) = (self.displays.get(board, number), &self.stores[number as usize]);
        self.lights[number as usize].apply(board, display, saved.settings().levels);
    }
}
