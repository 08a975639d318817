//! Tells Adafruit's two MCP boards from each other, and from other devices.
//!
//! Only registers that the part has are named, since no datasheet says whether it acknowledges
//! others. Neither board has a resistor on E, so E may be at either level while it is an input.

use crate::{
    board::Board,
    module::bus::{
        backpack::{ADAFRUIT, ADAFRUIT_INPUTS, PLATE, PLATE_INPUTS, mcp::*},
        i2c::I2c,
    },
};
use lcdbridge_protocol::{I2cAddress, Via};

/// The board at an address, if it is the `wanted` one. For [`Via::Auto`] it may be either, but its
/// pins must look like Adafruit's, since a wrong map would set outputs against the module.
pub fn identify(board: &mut impl Board, address: I2cAddress, wanted: Via) -> Option<Via> {
    let i2c = &mut I2c::open(board, address, 100);
    let (found, is_trusted) = match left_running(board, i2c) {
        Some(found) => (found, true),
        None => (part(board, i2c)?, false),
    };
    let fits = match (wanted, found) {
        (Via::Auto, _) if is_trusted => true,
        (Via::Auto, Via::Mcp23008) => has_backpack_pins(board, i2c),
        (Via::Auto, _) => has_plate_pins(board, i2c),
        _ => wanted == found,
    };
    (fits && !i2c.has_failed).then_some(found)
}

/// Knows a board that the bridge drove before it restarted. That one's E must not be let go.
fn left_running(board: &mut impl Board, i2c: &mut I2c) -> Option<Via> {
    const BANKED: u8 = BANK | BYTE_MODE;
    match [IOCON, IODIR].map(|register| i2c.read_register(board, register)) {
        [BYTE_MODE, ADAFRUIT_INPUTS] => Some(Via::Mcp23008),
        [BANKED, PLATE_INPUTS] => Some(Via::RgbPlate),
        _ => None,
    }
}

/// Tells the two parts apart by their registers, and makes inputs of the module's pins.
fn part(board: &mut impl Board, i2c: &mut I2c) -> Option<Via> {
    [[IOCON, 0], [IODIR, 0xFF]].iter().for_each(|bytes| i2c.write(board, bytes));
    if [IOCON, IODIR].map(|register| i2c.read_register(board, register)) != [0, 0xFF] {
        return None;
    }
    // The MCP23008 keeps bit 0 in its latch. The MCP23017 has IOCON there, which lacks that bit.
    i2c.write(board, &[OLAT, 0x01]);
    if i2c.read_register(board, OLAT) == 0x01 {
        return Some(Via::Mcp23008);
    }
    i2c.write(board, &[UNBANKED_IOCON, BANK]);
    if i2c.read_register(board, IOCON) != BANK {
        return None;
    }
    i2c.write(board, &[IODIR + PORT_B, 0xFF]);
    Some(Via::RgbPlate)
}

fn has_backpack_pins(board: &mut impl Board, i2c: &mut I2c) -> bool {
    // No pull-up goes on E, or on the light, whose transistor holds it low.
    let pulled_up = !(ADAFRUIT.enable[0] | ADAFRUIT.light);
    i2c.write(board, &[GPPU, pulled_up]);
    let pins = i2c.read_register(board, GPIO);
    i2c.write(board, &[GPPU, 0]);
    pins & !ADAFRUIT.enable[0] == pulled_up
}

/// The module's own pull-ups raise RS, R/W and the data lines. It drives the data lines while E
/// floats high, so E is taken low once the other two have shown that a module is there.
fn has_plate_pins(board: &mut impl Board, i2c: &mut I2c) -> bool {
    let (enable, control) = (PLATE.enable[0], PLATE.rs | PLATE.rw);
    if i2c.read_register(board, GPIO + PORT_B) & control != control {
        return false;
    }
    i2c.write(board, &[OLAT + PORT_B, 0]);
    i2c.write(board, &[IODIR + PORT_B, !enable]);
    let is_plate = i2c.read_register(board, GPIO + PORT_B) | enable | PLATE.light == 0xFF;
    if !is_plate {
        i2c.write(board, &[IODIR + PORT_B, 0xFF]);
    }
    is_plate
}
