//! Finds a backpack, and works out its kind, its mapping and the polarity of its light.
//!
//! Nothing is clocked unless both lines are pulled up. Whatever answers may be a sensor, so it is
//! driven only once it has behaved like an expander, or the user has named its kind and address.
//!
//! A module with I²C built in cannot be asked what it is. With a light chip beside it, it is an
//! AiP31068. Alone, it is driven only once the user has named its kind.

mod mcp;
pub mod pcf8574;

use super::{
    Place,
    bus::{
        i2c::{self, I2c},
        light_chip,
    },
    profile::Profile,
};
use crate::board::Board;
use lcdbridge_protocol::{
    Backpack, BuiltIn, I2cAddress, LightKind, Mapping, Options, Polarity, ReadWriteLine, Via,
};
use pcf8574::Port;

/// The usual addresses first.
const ADDRESSES: [u8; 12] =
    [0x27, 0x3F, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x38, 0x39, 0x3E];
/// Displays with I²C built in live here, and reading one can lock the bus until it loses power.
const UNSAFE_TO_READ: core::ops::RangeInclusive<u8> = 0x3A..=0x3E;
/// From here on only a PCF8574A is an expander.
const FIRST_PCF8574A: u8 = 0x38;

/// The addresses that may be the module's.
fn candidates(options: &Options, place: Place) -> impl Iterator<Item = I2cAddress> {
    let taken = if let Place::I2c { taken } = place { taken } else { None };
    let usual = ADDRESSES.into_iter().filter(move |&address| match options.via {
        _ if options.address.is_some() => false,
        Via::Auto => true,
        via if address == BuiltIn::ADDRESS.0 => via.is_built_in(),
        Via::Pcf8574 => true,
        via => !via.is_built_in() && address < FIRST_PCF8574A,
    });
    options
        .address
        .into_iter()
        .chain(usual.map(I2cAddress))
        .filter(move |&address| Some(address) != taken)
}

/// Frees the bus, and returns the first address that answers.
pub fn find_address(board: &mut impl Board, options: &Options, place: Place) -> Option<I2cAddress> {
    if i2c::free_bus(board) != [true; 2] {
        return None;
    }
    candidates(options, place).find(|&address| I2c::answers(board, address))
}

/// The first backpack on a bus that is free.
pub fn find_backpack(
    board: &mut impl Board,
    options: &Options,
    place: Place,
    profile: &Profile,
) -> Option<Backpack> {
    candidates(options, place).find_map(|address| {
        I2c::answers(board, address).then(|| identify(board, address, options, place, profile))?
    })
}

/// The fastest clock that an expander's datasheet allows. With I²C built in, it is the fastest
/// usual one at which bytes need no pause between them.
pub fn rated_khz(via: Via) -> u16 {
    if matches!(via, Via::Mcp23008 | Via::RgbPlate) { 400 } else { 100 }
}

fn identify(
    board: &mut impl Board,
    address: I2cAddress,
    options: &Options,
    place: Place,
    profile: &Profile,
) -> Option<Backpack> {
    let mut kind = Backpack::default();
    kind.address = address;
    let may_have_light = (options.via, address) == (Via::Auto, BuiltIn::ADDRESS)
        && options.light_kind != LightKind::None;
    let via = if may_have_light && light_chip::find(board).is_some() {
        Via::Aip31068
    } else {
        options.via
    };
    if via.is_built_in() {
        (kind.via, kind.khz) = (via, options.i2c_khz.unwrap_or(rated_khz(via)));
        return Some(kind);
    }
    // A first display's address has always stood for a backpack. A second's is all that names it.
    let is_second = place == Place::I2c { taken: None };
    if via == Via::Auto
        && UNSAFE_TO_READ.contains(&address.0)
        && (options.address.is_none() || is_second)
    {
        return None;
    }
    let is_named = options.address.is_some() && options.via != Via::Auto;
    let is_dual = profile.geometry.controllers().len() == 2;
    let given = options.mapping.or(is_dual.then_some(Mapping::Dual));
    let port = matches!(options.via, Via::Auto | Via::Pcf8574)
        .then(|| Port::inspect(board, address, given))
        .flatten();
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
