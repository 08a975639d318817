//! The lines to the module: their port bits, and their idle state.

use crate::{
    boards::BOARD,
    port::{A, Mode, Pin},
};

pub const DATA: u32 = spread(0xFF);

/// Port bits for each value of the low nibble, and of the high one.
static NIBBLES: [[u32; 16]; 2] = {
    let mut table = [[0; 16]; 2];
    let mut nibble = 0;
    while nibble < 16 {
        table[0][nibble] = spread(nibble as u8);
        table[1][nibble] = spread((nibble as u8) << 4);
        nibble += 1;
    }
    table
};

/// The bits of port A for a set of data lines.
const fn spread(lines: u8) -> u32 {
    let (mut pins, mut line) = (0, 0);
    while line < 8 {
        pins |= BOARD.data[line] * (lines as u32 >> line & 1);
        line += 1;
    }
    pins
}

#[inline(always)]
pub fn look_up(lines: u8) -> u32 {
    let low = if const { spread(0x0F) == 0 } { 0 } else { NIBBLES[0][usize::from(lines & 0x0F)] };
    low | NIBBLES[1][usize::from(lines >> 4)]
}

/// Makes a low output of E3 or E4, or lets it go.
pub fn claim_enable(pin: Pin, is_claimed: bool) {
    pin.set(false);
    if is_claimed {
        A.make_outputs(pin.mask())
    } else {
        A.make_inputs(pin.mask())
    }
    pin.configure(Mode::Digital { pulled: !is_claimed });
}

const CONTROL: [Pin; 4] =
    [BOARD.enable[0], BOARD.enable[1], BOARD.register_select, BOARD.read_write];

/// Takes the control lines low, before anything slow is done.
pub fn set_up() {
    CONTROL.into_iter().for_each(restore);
    A.raise(DATA);
    A.configure(DATA, Mode::Digital { pulled: true });
    A.sample_continuously();
}

pub fn is_data(pin: Pin) -> bool {
    pin.group == A && pin.mask() & DATA != 0
}

/// Puts a pin that had another use in the idle state of the parallel bus.
pub fn restore(pin: Pin) {
    let is_control = CONTROL.contains(&pin);
    pin.group.make_inputs(pin.mask());
    pin.set(!is_control);
    if is_control {
        pin.group.make_outputs(pin.mask());
    }
    pin.configure(Mode::Digital { pulled: !is_control });
}
