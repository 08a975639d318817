//! Bus cycles through an I/O expander.
//!
//! A nibble takes two writes of the port: E high with the data, then E low. RS and R/W must be
//! steady before E rises, so a change of either takes a write of its own.

use super::i2c::I2c;
use crate::board::{Board, Register};
use lcdbridge_protocol::{self as protocol, Color, Controller, Mapping, Polarity, Via};

/// The MCP23008's registers. With IOCON.BANK set, the MCP23017 has port A's at the same addresses.
pub mod mcp {
    pub const IODIR: u8 = 0x00;
    pub const IOCON: u8 = 0x05;
    pub const GPPU: u8 = 0x06;
    pub const GPIO: u8 = 0x09;
    pub const OLAT: u8 = 0x0A;
    /// Added to a register's address for port B.
    pub const PORT_B: u8 = 0x10;
    /// Where the MCP23017 has IOCON while BANK is clear.
    pub const UNBANKED_IOCON: u8 = 0x0A;
    /// In IOCON: ports apart, and a register pointer that stays where it is.
    pub const BANK: u8 = 0x80;
    pub const BYTE_MODE: u8 = 0x20;
}

/// The plate's keys, on port A: select, right, down, up and left.
const PLATE_KEYS: u8 = 0x1F;
/// Its red and green lights, on port A. Blue is the light bit of port B.
const PLATE_RED: u8 = 0x40;
const PLATE_GREEN: u8 = 0x80;
/// The pins that stay inputs: on the plate's port A, and on the backpack, whose GP0 is not wired.
pub const PLATE_INPUTS: u8 = !(PLATE_RED | PLATE_GREEN);
pub const ADAFRUIT_INPUTS: u8 = 0x01;

/// The port bit of each line, or 0 if it is not wired.
#[derive(Clone, Copy)]
pub struct PortBits {
    pub rs: u8,
    pub rw: u8,
    pub enable: [u8; 2],
    /// DB4 to DB7.
    data: [u8; 4],
    pub light: u8,
}

const COMMON: PortBits =
    PortBits { rs: 0x01, rw: 0x02, enable: [0x04, 0], data: [0x10, 0x20, 0x40, 0x80], light: 0x08 };
const MJKDZ: PortBits =
    PortBits { rs: 0x40, rw: 0x20, enable: [0x10, 0], data: [0x01, 0x02, 0x04, 0x08], light: 0x80 };
const LCDXIO: PortBits = PortBits { rs: 0x10, enable: [0x40, 0], ..MJKDZ };
const DUAL: PortBits = PortBits { rw: 0, enable: [0x04, 0x02], ..COMMON };
pub const ADAFRUIT: PortBits =
    PortBits { rs: 0x02, rw: 0, enable: [0x04, 0], data: [0x08, 0x10, 0x20, 0x40], light: 0x80 };
pub const PLATE: PortBits =
    PortBits { rs: 0x80, rw: 0x40, enable: [0x20, 0], data: [0x10, 0x08, 0x04, 0x02], light: 0x01 };

impl PortBits {
    pub fn of_pcf8574(mapping: Mapping) -> Self {
        match mapping {
            Mapping::Mjkdz => MJKDZ,
            Mapping::Lcdxio => LCDXIO,
            Mapping::Dual => DUAL,
            _ => COMMON,
        }
    }
}

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Backpack {
    pub i2c: I2c,
    /// What the port holds. E is low in it between calls.
    port: u8,
    /// The register that is the module's port, on an MCP.
    gpio: Option<u8>,
    pub bits: PortBits,
    /// The port bits for each nibble.
    nibbles: [u8; 16],
    pub kind: protocol::Backpack,
    /// The light's colour, or `None` while it is off.
    light: Option<Color>,
}

impl Backpack {
    /// Opens the bus, and takes E low with the light off.
    pub fn open(board: &mut impl Board, kind: protocol::Backpack) -> Self {
        let (bits, gpio) = match kind.via {
            Via::Mcp23008 => (ADAFRUIT, Some(mcp::GPIO)),
            Via::RgbPlate => (PLATE, Some(mcp::GPIO + mcp::PORT_B)),
            _ => (PortBits::of_pcf8574(kind.mapping), None),
        };
        let nibbles = core::array::from_fn(|nibble| {
            (0..4)
                .filter(|line| nibble >> line & 1 == 1)
                .fold(0, |port, line| port | bits.data[line])
        });
        let i2c = I2c::open(board, kind.address, kind.khz);
        let mut backpack = Self { kind, i2c, bits, gpio, nibbles, port: 0, light: None };
        backpack.lower_enable(board);
        backpack.port = backpack.light_bit();
        backpack.set_up(board);
        if gpio.is_none() {
            backpack.put(board, backpack.port);
        }
        backpack
    }

    /// E may be high, after power-on or a restart in mid-cycle. It must fall before anything else moves.
    fn lower_enable(&mut self, board: &mut impl Board) {
        let enable = self.bits.enable[0] | self.bits.enable[1];
        let Some(gpio) = self.gpio else {
            let pins = self.i2c.read(board) & !enable;
            self.put(board, pins);
            return self.put(board, pins & !self.bits.rw);
        };
        self.set_addressing(board);
        for register in [mcp::OLAT, mcp::IODIR].map(|register| register + (gpio & mcp::PORT_B)) {
            let value = self.i2c.read_register(board, register);
            self.i2c.write(board, &[register, value & !enable]);
        }
    }

    fn set_addressing(&mut self, board: &mut impl Board) {
        let writes: &[[u8; 2]] = match self.kind.via {
            Via::Mcp23008 => &[[mcp::IOCON, mcp::BYTE_MODE]],
            Via::RgbPlate => &[[mcp::IOCON, 0], [mcp::UNBANKED_IOCON, mcp::BANK | mcp::BYTE_MODE]],
            _ => &[],
        };
        writes.iter().for_each(|bytes| self.i2c.write(board, bytes));
    }

    /// Sets an MCP's registers, from any state, without moving a pin that is already an output.
    pub fn set_up(&mut self, board: &mut impl Board) {
        self.set_addressing(board);
        let (port, lights) = (self.port, self.plate_lights());
        let writes: &[[u8; 2]] = match self.kind.via {
            Via::Mcp23008 => &[[mcp::OLAT, port], [mcp::IODIR, ADAFRUIT_INPUTS]],
            Via::RgbPlate => &[
                [mcp::GPPU, PLATE_KEYS],
                [mcp::OLAT, lights],
                [mcp::IODIR, PLATE_INPUTS],
                [mcp::OLAT + mcp::PORT_B, port],
                [mcp::IODIR + mcp::PORT_B, 0],
            ],
            _ => &[],
        };
        writes.iter().for_each(|bytes| self.i2c.write(board, bytes));
    }

    /// Frees the bus while nothing is drawn.
    ///
    /// A PCF8574 whose light does not give its mapping away is left with RS alone high, from which
    /// a search knows the mapping after the bridge has restarted.
    #[inline]
    pub fn rest(&mut self, board: &mut impl Board) {
        if self.gpio.is_none() && self.kind.polarity == Polarity::Low {
            self.leave_sign(board);
        }
        self.i2c.end_stream(board);
    }

    #[inline(never)]
    fn leave_sign(&mut self, board: &mut impl Board) {
        let sign = self.control(Register::Data);
        if self.port != sign {
            self.put(board, sign);
        }
    }

    #[inline(always)]
    pub fn write_nibble(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
        register: Register,
        nibble: u8,
    ) {
        let idle = self.control(register) | self.nibbles[usize::from(nibble & 0x0F)];
        self.raise_enable(board, controller, idle);
        self.put(board, idle);
    }

    pub fn read(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
        register: Register,
    ) -> u8 {
        // A PCF8574's high is a weak pull-up. An MCP's pins must be turned round.
        let data = self.nibbles[0x0F];
        let idle = self.control(register) | self.bits.rw | data;
        self.set_inputs(board, data);
        // Until a status read has been answered, this may be a 40x4's backpack, which has E2 where
        // R/W is taken to be. So that line moves by itself.
        let may_be_enable = register == Register::Instruction && self.gpio.is_none();
        if may_be_enable {
            self.put(board, idle & !self.bits.rw);
        }
        let byte = (0..2).fold(0, |byte, _| {
            self.raise_enable(board, controller, idle);
            let port = self.i2c.read(board);
            self.put(board, idle);
            (0..4)
                .rev()
                .fold(byte, |byte: u8, line| byte << 1 | u8::from(port & self.bits.data[line] != 0))
        });
        if may_be_enable {
            self.put(board, idle & !self.bits.rw);
        }
        self.set_inputs(board, 0);
        byte
    }

    /// Switches the light. An expander cannot dim it.
    pub fn set_light(&mut self, board: &mut impl Board, light: Option<Color>) {
        if core::mem::replace(&mut self.light, light) != light {
            if self.kind.via == Via::RgbPlate {
                let lights = self.plate_lights();
                self.i2c.write(board, &[mcp::OLAT, lights]);
            }
            self.put(board, self.port & !self.bits.light | self.light_bit());
        }
    }

    /// The plate's keys that are down, in the order of its port.
    pub fn keys(&mut self, board: &mut impl Board) -> u8 {
        // A plate that has lost its power has no pull-ups, and other registers at these addresses.
        let levels = self.i2c.read_register(board, mcp::GPIO);
        let is_real = levels & PLATE_KEYS == PLATE_KEYS
            || self.i2c.read_register(board, mcp::IOCON) == mcp::BANK | mcp::BYTE_MODE;
        self.i2c.has_failed |= !is_real;
        if self.i2c.has_failed { 0 } else { !levels & PLATE_KEYS }
    }

    /// Raises E, after setting RS and R/W if they differ.
    #[inline(always)]
    fn raise_enable(&mut self, board: &mut impl Board, controller: Controller, idle: u8) {
        if (self.port ^ idle) & (self.bits.rs | self.bits.rw) != 0 {
            self.put(board, idle);
        }
        self.put(board, idle | self.bits.enable[controller as usize]);
    }

    fn set_inputs(&mut self, board: &mut impl Board, pins: u8) {
        if self.kind.via == Via::RgbPlate {
            self.i2c.write(board, &[mcp::IODIR + mcp::PORT_B, pins]);
        }
    }

    #[inline(always)]
    fn control(&self, register: Register) -> u8 {
        self.port & self.bits.light | if register == Register::Data { self.bits.rs } else { 0 }
    }

    #[inline(always)]
    fn put(&mut self, board: &mut impl Board, port: u8) {
        self.port = port;
        self.i2c.stream(board, self.gpio, port);
    }

    /// Which of red, green and blue are on: those at half the brightest one or more.
    fn channels(&self) -> [bool; 3] {
        let Color(red, green, blue) = self.light.unwrap_or(Color(0, 0, 0));
        [red, green, blue].map(|channel| channel > red.max(green).max(blue) / 2)
    }

    fn plate_lights(&self) -> u8 {
        let [red, green, _] = self.channels();
        (u8::from(!red) * PLATE_RED) | (u8::from(!green) * PLATE_GREEN)
    }

    fn light_bit(&self) -> u8 {
        let is_on =
            if self.kind.via == Via::RgbPlate { self.channels()[2] } else { self.light.is_some() };
        u8::from(is_on == (self.kind.polarity == Polarity::High)) * self.bits.light
    }
}
