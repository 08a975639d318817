//! Finds a backpack, and works out its kind, its mapping and the polarity of its light.
//!
//! Nothing is clocked unless both lines are pulled up, and no MCP pin becomes an output until its
//! inputs look like a known board's.

use super::{
    bus::{
        Bus,
        backpack::{Backpack, mcp},
        i2c::{self, I2c},
    },
    direct::Direct,
    instruction::{self, PROBE_ADDRESS},
    profile::Profile,
};
use crate::board::{Board, Register};
use lcdbridge_protocol::{
    self as protocol, BusWidth, Controller, I2cAddress, Mapping, Options, Polarity, ReadWriteLine,
    Via,
};

/// The usual addresses first. 0x3A to 0x3E are left out: other displays live there, and reading one
/// can lock the bus until it loses power.
const ADDRESSES: [u8; 11] = [0x27, 0x3F, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x38, 0x39];
/// From here on only a PCF8574A is an expander.
const FIRST_PCF8574A: u8 = 0x38;
/// Port bits that are E in one mapping or another.
const ENABLE_BITS: u8 = 0x56;

/// A port that has E low and R/W high, in each mapping that can read.
const END_OF_READ: u8 = 0xAB;

/// Frees the bus, and returns the first address that answers. `last` is tried before the others.
pub fn find_address(
    board: &mut impl Board,
    options: &Options,
    last: Option<I2cAddress>,
) -> Option<I2cAddress> {
    if i2c::free_bus(board) != [true; 2] {
        return None;
    }
    let may_be_pcf = matches!(options.via, Via::Auto | Via::Pcf8574);
    let usual = ADDRESSES
        .into_iter()
        .filter(|&address| options.address.is_none() && (may_be_pcf || address < FIRST_PCF8574A));
    let mut candidates = options.address.or(last).into_iter().chain(usual.map(I2cAddress));
    candidates.find(|&address| I2c::answers(board, address))
}

/// The backpack at an address, or `None` if it is none that may be driven unasked.
pub fn identify(
    board: &mut impl Board,
    address: I2cAddress,
    options: &Options,
    profile: &Profile,
) -> Option<protocol::Backpack> {
    let mut i2c = I2c::open(board, address, 100);
    let is_dual = profile.geometry.controllers().len() == 2;
    let given = options.mapping.or(is_dual.then_some(Mapping::Dual));
    let may_search = matches!(options.via, Via::Auto | Via::Pcf8574)
        && given.is_none()
        && profile.read_write == ReadWriteLine::Detect;
    let likely = may_search.then(|| likely_mapping(board, &mut i2c));
    let mut kind = protocol::Backpack::default();
    kind.address = address;
    kind.via = match options.via {
        Via::Auto if address.0 >= FIRST_PCF8574A || is_pcf8574(board, &mut i2c) => Via::Pcf8574,
        Via::Auto => known_mcp_board(board, &mut i2c)?,
        named => named,
    };
    kind.khz = options.i2c_khz.unwrap_or(if kind.via == Via::Pcf8574 { 100 } else { 400 });
    kind.polarity = if kind.via == Via::RgbPlate { Polarity::Low } else { Polarity::High };
    if kind.via == Via::Pcf8574 {
        let found = || find_mapping(board, kind, profile, likely?);
        kind.mapping = given.or_else(found).unwrap_or_default();
        kind.polarity = find_polarity(board, kind);
    }
    kind.polarity = options.polarity.unwrap_or(kind.polarity);
    (!i2c.has_failed).then_some(kind)
}

/// Tells from reads alone which half of the port has the data, as a wrong guess makes outputs fight.
///
/// With all pins high, as at power-on, the module drives a nibble of its RAM in every mapping.
fn likely_mapping(board: &mut impl Board, i2c: &mut I2c) -> Mapping {
    for _ in 0..4 {
        i2c.write(board, &[0xFF]);
        let pins = i2c.read(board);
        i2c.write(board, &[END_OF_READ]);
        // P3 and P7 may be the light's.
        match (pins & 0x70 == 0x70, pins & 0x07 == 0x07) {
            (true, true) => {}
            (true, false) => return Mapping::Mjkdz,
            (false, _) => break,
        }
    }
    Mapping::Common
}

/// A PCF8574 reads back the last byte written. To an MCP that byte names a register.
fn is_pcf8574(board: &mut impl Board, i2c: &mut I2c) -> bool {
    i2c.write(board, &[END_OF_READ]);
    // An MCP whose pins are all outputs reads 0 too, so some are made inputs.
    i2c.read_register(board, mcp::IODIR) == 0 && {
        i2c.write(board, &[mcp::IODIR, !ENABLE_BITS]);
        i2c.read_register(board, mcp::IODIR) == 0
    }
}

/// Tells the two MCPs apart, and checks with inputs alone that the module is where Adafruit puts it.
fn known_mcp_board(board: &mut impl Board, i2c: &mut I2c) -> Option<Via> {
    // The MCP23008 keeps bit 0 in its latch. The MCP23017 has IOCON there, which lacks that bit.
    [[mcp::IOCON, 0], [mcp::IODIR, 0xFF], [mcp::OLAT, 0x01]]
        .iter()
        .for_each(|bytes| i2c.write(board, bytes));
    if i2c.read_register(board, mcp::OLAT) == 0x01 {
        // No pull-up goes on E, or on the light, whose transistor holds it low.
        i2c.write(board, &[mcp::GPPU, 0x7B]);
        let pins = i2c.read_register(board, mcp::GPIO);
        i2c.write(board, &[mcp::GPPU, 0]);
        return (pins & 0xFB == 0x7B).then_some(Via::Mcp23008);
    }
    i2c.write(board, &[mcp::UNBANKED_IOCON, mcp::BANK]);
    i2c.write(board, &[mcp::IODIR + mcp::PORT_B, 0xFF]);
    // The module's own pull-ups raise RS, R/W and the data lines.
    (i2c.read_register(board, mcp::GPIO + mcp::PORT_B) & 0xDE == 0xDE).then_some(Via::RgbPlate)
}

/// The mapping with which the module gives back an address that was set. `likely` is tried first.
pub fn find_mapping(
    board: &mut impl Board,
    mut kind: protocol::Backpack,
    profile: &Profile,
    likely: Mapping,
) -> Option<Mapping> {
    let mut mappings = [Mapping::Common, Mapping::Mjkdz, Mapping::Lcdxio];
    let first = mappings.iter().position(|&mapping| mapping == likely).unwrap_or(0);
    mappings.rotate_left(first);
    let profile = &Profile { bus: BusWidth::Four, ..profile.clone() };
    mappings.into_iter().find(|&mapping| {
        kind.mapping = mapping;
        let mut backpack = Backpack::open(board, kind);
        let mut direct =
            Direct { board, bus: Bus::Backpack(&mut backpack, Controller::First), profile };
        direct.wait(profile.long);
        direct.resynchronise();
        direct.instruct(instruction::set_text_address(PROBE_ADDRESS));
        let status = direct.read(Register::Instruction);
        backpack.i2c.end_stream(board);
        status == PROBE_ADDRESS.0
    })
}

/// A light that is on when high is fed through a transistor's base, which holds the pin low.
fn find_polarity(board: &mut impl Board, mut kind: protocol::Backpack) -> Polarity {
    // With this polarity the light's pin starts high.
    kind.polarity = Polarity::Low;
    let mut backpack = Backpack::open(board, kind);
    if backpack.i2c.read(board) & backpack.bits.light == 0 { Polarity::High } else { Polarity::Low }
}
