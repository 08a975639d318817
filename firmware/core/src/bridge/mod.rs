//! The parts of a bridge, and how they act on each other.
//!
//! Each part keeps its own rules behind private fields. The ports, keys, light and storage are the
//! bridge's. The settings, wanted screen, notice, expiries and painters are a display's.
//!
//! Invariants: the text port hears of every change to the screen that it did not make; and a key
//! press goes to the notice or to the programs, never to both.

mod requests;

pub use requests::{Deferred, Outcome};

use crate::{
    Instant, Ticks,
    board::{Board, Identity},
    display::{Display, look_different},
    keys::Keys,
    light::Lights,
    store::{Saved, Store},
    text_port::TextPort,
};
use lcdbridge_protocol::{Edits, Refusal};

const MILLISECOND: Ticks = Ticks::from_millis(1);
/// The time from one tick to the next. With keys on the pins it is 1 ms, which an encoder needs.
const TICK: Ticks = Ticks::from_millis(10);

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Bridge {
    last_tick: Instant,
    display: Display,
    keys: Keys,
    lights: Lights,
    store: Store,
    identity: Identity,
    text_port: TextPort,
}

impl Bridge {
    /// A bridge with the settings in `saved`, which has yet to [start](Self::start).
    #[inline(always)]
    pub fn new(saved: &Saved, identity: Identity, now: Instant) -> Self {
        let cursor = saved.screen.as_ref().map(|screen| screen.cursor.position);
        Self {
            last_tick: now,
            display: Display::new(&saved.settings, &saved.options, now),
            keys: Keys::default(),
            lights: Lights::default(),
            store: Store::holding(saved, identity.widest_bus),
            identity,
            text_port: TextPort::new(cursor.unwrap_or_default()),
        }
    }

    /// Shows the start-up screen.
    pub fn start(&mut self, board: &mut impl Board, saved: &Saved) {
        if let Some(screen) = &saved.screen {
            self.display.start_with(board, screen);
        }
    }

    #[inline(always)]
    pub fn display(&mut self) -> &mut Display {
        &mut self.display
    }

    /// Changes the wanted screen, without showing it. The screen before it may still be on its way.
    #[inline(never)]
    pub fn draw(
        &mut self,
        board: &mut impl Board,
        guarded: bool,
        edits: Edits<'_>,
    ) -> Result<(), Refusal> {
        if guarded && self.display.is_host_behind() {
            self.text_port.note_refused_draw();
            return Err(Refusal::ScreenChanged);
        }
        // Comparing two screens takes a character's time, so it is done only if it matters.
        let times_out = self.display.options().light_timeout_s > 0;
        let font = self.display.settings().geometry.font();
        self.display.draw(board, edits, |change| {
            if times_out && change.is_news && look_different(change.old, change.new, font) {
                self.lights.wake();
            }
            self.text_port.follow_draw(change);
        })
    }

    /// Takes one packet from the text port. Returns whether there was anything to do.
    #[inline]
    pub fn take_text(&mut self, board: &mut impl Board) -> bool {
        let saved = &self.store.settings().levels;
        self.text_port.serve(board, &mut self.display, &mut self.lights, saved)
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
        self.lights.pass(millis, self.display.settings().levels);
        if self.display.has_notice() {
            self.lights.wake();
        }
        self.display.pass(millis, |change| self.text_port.follow_expiry(change));
        for &key in &self.keys.read(board, &mut self.display, millis) {
            self.lights.wake();
            if !self.display.offer_key() {
                self.keys.give_to_programs(key);
                self.text_port.press(key);
            }
        }
        self.text_port.pass(board, millis);
        self.apply_light(board);
    }

    fn apply_light(&mut self, board: &mut impl Board) {
        self.lights.apply(board, &mut self.display, self.store.settings().levels);
    }
}
