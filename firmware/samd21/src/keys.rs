//! The key pins: inputs with a pull-up, which a closed contact takes low.

use crate::{boards::BOARD, bus, port::Mode};
use lcdbridge_core::board::PinsInUse;

/// The key pins that are inputs, with K1 in bit 0.
#[derive(Default)]
pub struct KeyPins(u8);

impl KeyPins {
    pub fn claim(&mut self, beside: Option<PinsInUse>) {
        for (bit, pin) in BOARD.keys.into_iter().enumerate() {
            let is_fourth_enable = beside.is_some_and(|used| {
                used.fourth_enable && BOARD.second_enable.is_some_and(|[_, fourth]| fourth == pin)
            });
            let is_free = beside.is_some_and(|used| {
                !(is_fourth_enable
                    || used.parallel && bus::is_data(pin)
                    || used.second_enable && pin == BOARD.enable[1])
            });
            if is_free {
                pin.group.make_inputs(pin.mask());
                pin.set(true);
                pin.configure(Mode::Digital { pulled: true });
                pin.group.sample_continuously();
            } else if self.0 >> bit & 1 == 1 && !is_fourth_enable {
                bus::restore(pin);
            }
            self.0 = self.0 & !(1 << bit) | u8::from(is_free) << bit;
        }
    }

    /// Those whose contacts are closed.
    pub fn closed(&self) -> u8 {
        let claimed = BOARD.keys.into_iter().enumerate().filter(|(bit, _)| self.0 >> bit & 1 == 1);
        claimed.fold(0, |closed, (bit, pin)| {
            // An examination tries E2 even where it is a key pin, and leaves it pulled down.
            pin.set(true);
            closed | u8::from(pin.group.levels() & pin.mask() == 0) << bit
        })
    }
}
