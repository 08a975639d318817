//! What the bridge does on its own clock: keys, notices, stale areas and the light's time-out.

use super::state::State;
use crate::{Instant, Ticks, board::Board, notice::Change};
use lcdbridge_protocol::KeyInput;

const MILLISECOND: Ticks = Ticks::from_millis(1);
/// The time from one tick to the next. With keys on the pins it is 1 ms, which an encoder needs.
const TICK_MILLIS: u32 = 10;

impl State {
    #[inline]
    pub fn until_tick(&self, now: Instant) -> Ticks {
        let period =
            if self.key_pins.is_some() { MILLISECOND } else { Ticks::from_millis(TICK_MILLIS) };
        period - now.since(self.last_tick)
    }

    #[inline(never)]
    pub fn tick(&mut self, board: &mut impl Board) {
        let millis = board.now().since(self.last_tick).0 / MILLISECOND.0;
        self.last_tick = Instant(self.last_tick.0.wrapping_add(millis * MILLISECOND.0));
        self.text_hold.pass(millis);
        self.light.pass(millis, self.settings.levels);
        if let Some(notice) = &mut self.notice {
            let change = notice.pass(millis);
            self.has_timed_change |= change != Change::None;
            self.light.wake();
            if change == Change::Ended {
                self.notice = None;
            }
        }
        if !self.expiries.is_empty() {
            self.expire(millis);
        }
        self.read_keys(board, millis);
        self.terminal.pass(board, millis);
        self.update_light(board);
    }

    #[inline(never)]
    fn expire(&mut self, millis: u32) {
        let before = self.screen.clone();
        if self.expiries.pass(millis, &mut self.screen, &self.settings.geometry) {
            self.terminal.follow(&before, &self.screen, false);
            (self.has_timed_change, self.is_host_behind) = (true, true);
        }
    }

    fn read_keys(&mut self, board: &mut impl Board, millis: u32) {
        let pins = (self.options.keys != KeyInput::Off).then(|| self.display.pins_in_use());
        if core::mem::replace(&mut self.key_pins, pins) != pins {
            board.claim_key_pins(pins);
        }
        let mut press = |key| {
            self.key_log.push(key);
            self.terminal.press(key);
            self.light.wake();
        };
        if pins.is_some() {
            self.keys.sample_pins(self.options.keys, board.key_pins(), millis, &mut press);
        }
        self.plate_millis += millis;
        if self.plate_millis >= TICK_MILLIS {
            let millis = core::mem::take(&mut self.plate_millis);
            self.keys.sample_plate(self.display.plate_keys(board), millis, &mut press);
        }
    }
}
