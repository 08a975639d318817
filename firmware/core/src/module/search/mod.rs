//! Finds a backpack, and works out its kind, its mapping and the polarity of its light.
//!
//! Nothing is clocked unless both lines are pulled up. Whatever answers may be a sensor, so it is
//! driven only once it has behaved like an expander, or the user has named its kind and address.

mod mcp;
pub mod pcf8574;

use super::{
    bus::i2c::{self, I2c},
    profile::Profile,
};
use crate::board::Board;
use lcdbridge_protocol::{Backpack, I2cAddress, Mapping, Options, Polarity, ReadWriteLine, Via};
use pcf8574::Port;

/// The usual addresses first. 0x3A to 0x3E are left out: other displays live there, and reading one
/// can lock the bus until it loses power.
const ADDRESSES: [u8; 11] = [0x27, 0x3F, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x38, 0x39];
/// From here on only a PCF8574A is an expander.
const FIRST_PCF8574A: u8 = 0x38;

/// The addresses that may be the backpack's. The other display's is `taken`.
fn candidates(options: &Options, taken: Option<I2cAddress>) -> impl Iterator<Item = I2cAddress> {
    let may_be_pcf = matches!(options.via, Via::Auto | Via::Pcf8574);
    let usual = ADDRESSES.into_iter().filter(move |&address| {
        options.address.is_none() && (may_be_pcf || address < FIRST_PCF8574A)
    });
    options
        .address
        .into_iter()
        .chain(usual.map(I2cAddress))
        .filter(move |&address| Some(address) != taken)
}

/// Frees the bus, and returns the first address that answers.
pub fn find_address(
    board: &mut impl Board,
    options: &Options,
    taken: Option<I2cAddress>,
) -> Option<I2cAddress> {
    if i2c::free_bus(board) != [true; 2] {
        return None;
    }
    candidates(options, taken).find(|&address| I2c::answers(board, address))
}

/// The first backpack on a bus that is free.
pub fn find_backpack(
    board: &mut impl Board,
    options: &Options,
    taken: Option<I2cAddress>,
    profile: &Profile,
) -> Option<Backpack> {
    candidates(options, taken).find_map(|address| {
        I2c::answers(board, address).then(|| identify(board, address, options, profile))?
    })
}

/// The fastest clock that an expander's datasheet allows.
pub fn rated_khz(via: Via) -> u16 {
    if matches!(via, Via::Mcp23008 | Via::RgbPlate) { 400 } else { 100 }
}

fn identify(
    board: &mut impl Board,
    address: I2cAddress,
    options: &Options,
    profile: &Profile,
) -> Option<Backpack> {
    let is_named = options.address.is_some() && options.via != Via::Auto;
    let is_dual = profile.geometry.controllers().len() == 2;
    let given = options.mapping.or(is_dual.then_some(Mapping::Dual));
    let port = matches!(options.via, Via::Auto | Via::Pcf8574)
        .then(|| Port::inspect(board, address, given))
        .flatten();
    let mut kind = Backpack::default();
    kind.address = address;
    if let Some(port) = port.filter(|port| port.echoes || is_named) {
        (kind.via, kind.khz) = (Via::Pcf8574, options.i2c_khz.unwrap_or(rated_khz(Via::Pcf8574)));
        kind.mapping = match given {
            None if profile.read_write == ReadWriteLine::Detect => {
                port.mapping(board, kind, profile)
            }
            given => given.unwrap_or_default(),
        };
        kind.polarity = port.polarity(kind.mapping);
    } else {
        kind.via = match options.via {
            Via::Pcf8574 => return None,
            named if is_named => named,
            _ if address.0 >= FIRST_PCF8574A => return None,
            wanted => mcp::identify(board, address, wanted)?,
        };
        kind.khz = options.i2c_khz.unwrap_or(rated_khz(kind.via));
        kind.polarity = if kind.via == Via::RgbPlate { Polarity::Low } else { Polarity::High };
    }
    kind.polarity = options.polarity.unwrap_or(kind.polarity);
    Some(kind)
}
