//! The pin map of each board. `docs/hardware.md` gives the same by header label.
//!
//! Contrast is always PA02, the only pin with a DAC.

use crate::port::{Function, Pin, pa};
use lcdbridge_protocol::BusWidth;

pub struct PinMap {
    pub name: &'static str,
    /// The bits of port A that DB0 to DB7 are on, so that one write sets them all. Zero for none.
    pub data: [u32; 8],
    pub register_select: Pin,
    pub read_write: Pin,
    /// Neighbours on port A. Never PA17, which the bootloader blinks.
    pub enable: [Pin; 2],
    pub backlight: Pin,
    /// The function that joins the backlight's pin to TCC0, and the channel that it then follows.
    pub backlight_pwm: (Function, usize),
}

impl PinMap {
    pub const fn widest_bus(&self) -> BusWidth {
        if self.data[0] == 0 { BusWidth::Four } else { BusWidth::Eight }
    }
}

const fn on_port_a<const LINES: usize>(numbers: [u8; LINES]) -> [u32; 8] {
    let mut data = [0; 8];
    let mut line = 0;
    while line < LINES {
        data[8 - LINES + line] = pa(numbers[line]).mask();
        line += 1;
    }
    data
}

#[cfg(feature = "feather-m0")]
pub const BOARD: PinMap = PinMap {
    name: "feather-m0",
    data: on_port_a([11, 10, 4, 5, 20, 18, 16, 19]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(22), pa(23)],
    backlight: pa(15),
    backlight_pwm: (Function::F, 1),
};

#[cfg(feature = "itsybitsy-m0")]
pub const BOARD: PinMap = PinMap {
    name: "itsybitsy-m0",
    data: on_port_a([11, 10, 4, 5, 21, 18, 16, 19]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(22), pa(23)],
    backlight: pa(14),
    backlight_pwm: (Function::F, 0),
};

#[cfg(feature = "xiao")]
pub const BOARD: PinMap = PinMap {
    name: "xiao",
    data: on_port_a([8, 9, 7, 5]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(10), pa(11)],
    backlight: pa(4),
    backlight_pwm: (Function::E, 0),
};

#[cfg(feature = "qtpy")]
pub const BOARD: PinMap = PinMap {
    name: "qtpy",
    data: on_port_a([3, 5, 11, 9]),
    register_select: pa(16),
    read_write: pa(17),
    enable: [pa(6), pa(7)],
    backlight: pa(4),
    backlight_pwm: (Function::E, 0),
};
