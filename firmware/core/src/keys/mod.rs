//! The bridge's keys: where they are read, and the log that programs see.
//!
//! Invariant: the board has been told to claim exactly the key pins in `pins`.

mod contacts;

use crate::{
    board::{Board, PinsInUse},
    display::Display,
};
use contacts::Contacts;
use lcdbridge_protocol::{Key, KeyInput, KeyLog};

/// The time from one reading of the plate's keys to the next.
const PLATE_MILLIS: u32 = 10;

/// The presses that one reading can find: four on the pins, and five on the plate.
pub type Presses = heapless::Vec<Key, 9>;

#[derive(Default)]
pub struct Keys {
    /// The module's pins, beside which keys are read. With `None` there are no keys on the pins.
    pins: Option<PinsInUse>,
    /// Milliseconds since the plate's keys were read.
    plate_millis: u32,
    contacts: Contacts,
    log: KeyLog,
}

impl Keys {
    /// Whether there are keys on the board's own pins.
    #[inline]
    pub fn are_on_pins(&self) -> bool {
        self.pins.is_some()
    }

    /// The presses that were given to programs.
    pub fn log(&self) -> &KeyLog {
        &self.log
    }

    pub fn give_to_programs(&mut self, key: Key) {
        self.log.push(key);
    }

    /// Reads the keys, `millis` after the last time. A second display has `second_enables` E pins.
    pub fn read(
        &mut self,
        board: &mut impl Board,
        display: &mut Display,
        second_enables: usize,
        millis: u32,
    ) -> Presses {
        let input = display.options().keys;
        let pins = (input != KeyInput::Off).then(|| display.module().pins_in_use(second_enables));
        if core::mem::replace(&mut self.pins, pins) != pins {
            board.claim_key_pins(pins);
        }
        let mut presses = Presses::new();
        let mut press = |key| presses.push(key).unwrap_or_default();
        if pins.is_some() {
            self.contacts.sample_pins(input, board.key_pins(), millis, &mut press);
        }
        self.plate_millis += millis;
        if self.plate_millis >= PLATE_MILLIS {
            let millis = core::mem::take(&mut self.plate_millis);
            self.contacts.sample_plate(display.module_mut().plate_keys(board), millis, &mut press);
        }
        presses
    }
}
