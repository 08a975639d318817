//! The bus cycles' pin operations, and the routine in RAM that they are inlined into.

use crate::{
    board::Samd21,
    boards::BOARD,
    bus::{DATA, look_up},
    port::{A, Mode},
};
use lcdbridge_core::board::{EnableLine, Pins, Pull, Register, Transfer};
use lcdbridge_protocol::{Controller, DisplayNumber};

impl Pins for Samd21 {
    /// The bits of port A that are high.
    type Pattern = u32;

    #[inline(always)]
    fn pattern(levels: u8) -> u32 {
        look_up(levels)
    }

    /// One cycle is 20.8 ns.
    #[inline(always)]
    fn hold(&mut self) {}

    #[inline(always)]
    fn set_register(&mut self, register: Register) {
        BOARD.register_select.set(register == Register::Data);
    }

    #[inline(always)]
    fn set_transfer(&mut self, transfer: Transfer) {
        BOARD.read_write.set(transfer == Transfer::Read);
    }

    #[inline(always)]
    fn set_enable(&mut self, controller: Controller, high: bool) {
        self.set_line(Self::enable_line(DisplayNumber::First, controller), high);
    }

    /// Its bit of port A, or none if the board lacks it.
    fn enable_line(display: DisplayNumber, controller: Controller) -> EnableLine {
        let pins = [Some(BOARD.enable), BOARD.second_enable][display as usize];
        EnableLine(pins.map_or(0, |pins| pins[controller as usize].mask()))
    }

    #[inline(always)]
    fn set_line(&mut self, line: EnableLine, high: bool) {
        if high { A.raise(line.0) } else { A.lower(line.0) }
    }

    #[inline(always)]
    fn drive(&mut self, high: u32) {
        A.raise(high);
        A.lower(DATA ^ high);
        A.make_outputs(DATA);
    }

    #[inline(always)]
    fn release(&mut self) {
        A.make_inputs(DATA);
        A.raise(DATA);
    }

    #[inline(always)]
    fn sample(&mut self) -> u8 {
        let pins = A.levels();
        // Spelt out, so that a caller who wants one line pays for one.
        macro_rules! gather {
            ($($line:literal)*) => { $(u8::from(pins & BOARD.data[$line] == BOARD.data[$line]) << $line)|* };
        }
        gather!(0 1 2 3 4 5 6 7)
    }

    fn hold_low(&mut self, lines: u8, others: Pull) {
        let low = look_up(lines);
        A.configure(DATA, Mode::Digital { pulled: others == Pull::Up });
        A.make_inputs(DATA ^ low);
        A.raise(DATA ^ low);
        A.lower(low);
        A.make_outputs(low);
    }

    #[inline(always)]
    fn without_delay<T>(&mut self, cycles: impl FnOnce(&mut Self) -> T) -> T {
        from_ram(self, cycles)
    }
}

/// Flash has a wait state, which would stretch every pause by a third.
// SAFETY: the start-up code fills all of `.data` before `main`, and RAM is executable.
#[unsafe(link_section = ".data.bus")]
#[inline(never)]
fn from_ram<T>(board: &mut Samd21, cycles: impl FnOnce(&mut Samd21) -> T) -> T {
    cycles(board)
}
