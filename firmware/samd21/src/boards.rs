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
    /// E1 and E2, on port A. Never PA17, which the bootloader blinks.
    pub enable: [Pin; 2],
    /// E3 and E4, on port A, if the board has pins for a second display.
    pub second_enable: Option<[Pin; 2]>,
    pub backlight: Pin,
    /// The function that joins the backlight's pin to TCC0, and the channel that it then follows.
    pub backlight_pwm: (Function, usize),
    /// SDA and SCL, on port A.
    pub i2c: [Pin; 2],
    /// The SERCOM that has them as its pads 0 and 1, and the function that joins them to it.
    pub sercom: (usize, Function),
    /// K1 to K4.
    pub keys: [Pin; 4],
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
    i2c: [pa(22), pa(23)],
    sercom: (3, Function::C),
    keys: [crate::port::pb(2), crate::port::pb(11), crate::port::pb(10), pa(12)],
    data: on_port_a([11, 10, 4, 5, 20, 18, 16, 19]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(22), pa(23)],
    second_enable: Some([pa(7), pa(12)]),
    backlight: pa(15),
    backlight_pwm: (Function::F, 1),
};

#[cfg(feature = "itsybitsy-m0")]
pub const BOARD: PinMap = PinMap {
    name: "itsybitsy-m0",
    i2c: [pa(22), pa(23)],
    sercom: (3, Function::C),
    keys: [crate::port::pb(2), crate::port::pb(11), crate::port::pb(10), pa(12)],
    data: on_port_a([11, 10, 4, 5, 21, 18, 16, 19]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(22), pa(23)],
    second_enable: Some([pa(7), pa(12)]),
    backlight: pa(14),
    backlight_pwm: (Function::F, 0),
};

#[cfg(feature = "xiao")]
pub const BOARD: PinMap = PinMap {
    name: "xiao",
    i2c: [pa(8), pa(9)],
    sercom: (2, Function::D),
    keys: [pa(6), pa(11), pa(7), pa(5)],
    data: on_port_a([8, 9, 7, 5]),
    register_select: crate::port::pb(8),
    read_write: crate::port::pb(9),
    enable: [pa(10), pa(11)],
    second_enable: None,
    backlight: pa(4),
    backlight_pwm: (Function::E, 0),
};

#[cfg(feature = "qtpy")]
pub const BOARD: PinMap = PinMap {
    name: "qtpy",
    i2c: [pa(16), pa(17)],
    sercom: (1, Function::C),
    keys: [pa(10), pa(7), pa(11), pa(9)],
    data: on_port_a([3, 5, 11, 9]),
    register_select: pa(16),
    read_write: pa(17),
    enable: [pa(6), pa(7)],
    second_enable: None,
    backlight: pa(4),
    backlight_pwm: (Function::E, 0),
};

/// Names the board and the version, for `lcdbridge flash` to find in a UF2 file.
pub static LABEL: [u8; 48] = {
    let parts = ["lcdbridge image for ", BOARD.name, " ", env!("CARGO_PKG_VERSION")];
    let (mut label, mut length, mut part) = ([0; 48], 0, 0);
    while part < parts.len() {
        let bytes = parts[part].as_bytes();
        label.split_at_mut(length).1.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        (length, part) = (length + bytes.len(), part + 1);
    }
    label
};
