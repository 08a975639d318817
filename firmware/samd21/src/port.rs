//! The PORT peripheral, whole groups at a time.
//!
//! The HAL's pins go one by one through the slow bus. These go through the single-cycle I/O port.

use atsamd_hal::pac::{self, port::RegisterBlock};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pin {
    pub group: Group,
    number: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Group(usize);

pub const A: Group = Group(0);

/// A column of the datasheet's multiplexing table.
#[derive(Clone, Copy)]
pub struct Function(u8);

impl Function {
    pub const B: Self = Self(1);
    #[cfg(not(feature = "xiao"))]
    pub const C: Self = Self(2);
    #[cfg(feature = "xiao")]
    pub const D: Self = Self(3);
    #[cfg(any(feature = "xiao", feature = "qtpy"))]
    pub const E: Self = Self(4);
    #[cfg(any(feature = "feather-m0", feature = "itsybitsy-m0"))]
    pub const F: Self = Self(5);
}

#[derive(Clone, Copy)]
pub enum Mode {
    /// Readable, and strongly driven when an output. With `pulled`, it follows OUT when an input.
    Digital {
        pulled: bool,
    },
    Peripheral(Function),
}

pub const fn pa(number: u8) -> Pin {
    Pin { group: A, number }
}

#[cfg(not(feature = "qtpy"))]
pub const fn pb(number: u8) -> Pin {
    Pin { group: Group(1), number }
}

impl Pin {
    #[inline(always)]
    pub const fn mask(self) -> u32 {
        1 << self.number
    }

    #[inline(always)]
    pub fn set(self, high: bool) {
        if high { self.group.raise(self.mask()) } else { self.group.lower(self.mask()) }
    }

    pub fn configure(self, mode: Mode) {
        self.group.configure(self.mask(), mode);
    }
}

#[inline(always)]
fn fast() -> &'static RegisterBlock {
    // SAFETY: the registers are always mapped, and each access here touches only the pins named.
    unsafe { &*pac::PortIobus::ptr() }
}

/// The I/O port has no configuration registers.
fn slow() -> &'static RegisterBlock {
    // SAFETY: as above.
    unsafe { &*pac::Port::ptr() }
}

macro_rules! write_mask {
    ($register:expr, $mask:expr) => {{
        // SAFETY: every bit of these registers stands for a pin, so any value is valid.
        $register.write(|w| unsafe { w.bits($mask) });
    }};
}

impl Group {
    #[inline(always)]
    pub fn raise(self, pins: u32) {
        write_mask!(fast().outset(self.0), pins);
    }

    #[inline(always)]
    pub fn lower(self, pins: u32) {
        write_mask!(fast().outclr(self.0), pins);
    }

    #[inline(always)]
    pub fn make_outputs(self, pins: u32) {
        write_mask!(fast().dirset(self.0), pins);
    }

    #[inline(always)]
    pub fn make_inputs(self, pins: u32) {
        write_mask!(fast().dirclr(self.0), pins);
    }

    /// Only pins that are [sampled continuously](Self::sample_continuously) read true.
    #[inline(always)]
    pub fn levels(self) -> u32 {
        fast().in_(self.0).read().bits()
    }

    pub fn sample_continuously(self) {
        write_mask!(slow().ctrl(self.0), u32::MAX);
    }

    pub fn configure(self, pins: u32, mode: Mode) {
        for (is_upper, half) in [(false, pins as u16), (true, (pins >> 16) as u16)] {
            slow().wrconfig(self.0).write(|w| {
                w.hwsel().bit(is_upper).wrpincfg().set_bit().drvstr().set_bit();
                match mode {
                    Mode::Digital { pulled } => w.inen().set_bit().pullen().bit(pulled),
                    // SAFETY: each `Function` is a column that the table has.
                    Mode::Peripheral(Function(column)) => unsafe {
                        w.wrpmux().set_bit().pmuxen().set_bit().pmux().bits(column)
                    },
                };
                // SAFETY: every bit stands for a pin.
                unsafe { w.pinmask().bits(half) }
            });
        }
    }
}
