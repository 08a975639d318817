//! Recognises a PCF8574, and works out how it is wired.
//!
//! | Mapping | P0 | P1 | P2 | P3 | P4 | P5 | P6 | P7 |
//! |---|---|---|---|---|---|---|---|---|
//! | common | RS | R/W | E | light | DB4 | DB5 | DB6 | DB7 |
//! | dual | RS | E2 | E1 | light | DB4 | DB5 | DB6 | DB7 |
//! | mjkdz | DB4 | DB5 | DB6 | DB7 | E | R/W | RS | light |
//! | lcdxio | DB4 | DB5 | DB6 | DB7 | RS | R/W | E | light |
//!
//! While P1, P2, P4 and P6 are low, E is low in every mapping, and the other pins may do anything.
//! So those four are lowered first, and all that can be learnt from there is learnt before a
//! mapping is tried. Until then each transfer writes one byte, which an MCP takes for a pointer.

use crate::{
    board::{Board, Register},
    module::{
        bus::{
            Bus,
            backpack::{Backpack, PortBits},
            i2c::I2c,
        },
        direct::Direct,
        instruction::{self, PROBE_ADDRESS},
        profile::Profile,
    },
};
use lcdbridge_protocol::{
    self as protocol, BusWidth, Controller, I2cAddress,
    Mapping::{self, Common, Lcdxio, Mjkdz},
    Polarity,
};

const P0: u8 = 1 << 0;
const P1: u8 = 1 << 1;
const P2: u8 = 1 << 2;
const P3: u8 = 1 << 3;
const P4: u8 = 1 << 4;
const P5: u8 = 1 << 5;
const P6: u8 = 1 << 6;
const P7: u8 = 1 << 7;
/// RS, R/W and E are one of these two sets, and the other is data.
const LOW_THREE: u8 = P0 | P1 | P2;
const HIGH_THREE: u8 = P4 | P5 | P6;
const LIGHTS: u8 = P3 | P7;

/// What a port has shown, with no cycle made on the module's bus.
#[derive(Clone, Copy)]
pub struct Port {
    /// Whether it gives back what is written, as a PCF8574 does and a device with registers does not.
    pub echoes: bool,
    /// Its pins as they were found.
    found: u8,
    /// Which of P3 and P7 stay low when let go. A light that is on when high is fed through a
    /// transistor's base, which does that.
    held_low: u8,
}

impl Port {
    /// Takes E low, and looks at the port. Gives `None` if a byte was refused.
    pub fn inspect(
        board: &mut impl Board,
        address: I2cAddress,
        given: Option<Mapping>,
    ) -> Option<Self> {
        let mut i2c = I2c::open(board, address, 100);
        let found = i2c.read(board);
        // A pin that reads low is written low, so nothing moves but the pin that is meant to.
        let mut port = found;
        for pins in enable_order(found, given) {
            if port & pins != 0 {
                port &= !pins;
                i2c.write(board, &[port]);
            }
        }
        let mut echo = |byte| {
            i2c.write(board, &[byte]);
            i2c.read(board)
        };
        // One of the two pins may be tied low, by a fault or as a grounded R/W.
        let echoes = echo(0) == 0 && {
            let (first, second) = (echo(P0), echo(P5));
            let both = echo(P0 | P5);
            both != 0 && (first, second) == (both & P0, both & P5) && both == first | second
        };
        let held_low = !echo(LIGHTS) & LIGHTS;
        echo(0);
        (!i2c.has_failed).then_some(Self { echoes, found, held_low })
    }

    pub fn polarity(self, mapping: Mapping) -> Polarity {
        let is_held = self.held_low & PortBits::of_pcf8574(mapping).light != 0;
        if is_held { Polarity::High } else { Polarity::Low }
    }

    /// The mapping to drive the module with.
    pub fn mapping(
        self,
        board: &mut impl Board,
        kind: protocol::Backpack,
        profile: &Profile,
    ) -> Mapping {
        let candidates = self.candidates(board, kind.address);
        let tried =
            (candidates.len() > 1).then(|| first_to_answer(board, kind, profile, candidates));
        tried.flatten().unwrap_or(candidates[0])
    }

    /// The mappings that it may have, the likeliest first. Trying mjkdz on lcdxio, or the reverse,
    /// never raises E. Trying one with the data on the other half does, at the wrong moments.
    pub fn candidates(self, board: &mut impl Board, address: I2cAddress) -> &'static [Mapping] {
        let is_data_low = match (self.held_low, self.found & !LIGHTS) {
            (P3, _) => return &[Common],
            (P7, _) => true,
            // `Backpack::rest` has left RS alone high.
            (_, P0) => false,
            (_, P4 | P6) => true,
            // A restart between two reads leaves these, which power-on can give on the other half.
            _ if matches!(self.found, 0xF3 | 0x6F | 0x3F) => drives_low_half(board, address),
            // At power-on RS, R/W and E are high, and the module drives the data lines.
            (_, pins) => match (pins & LOW_THREE == LOW_THREE, pins & HIGH_THREE == HIGH_THREE) {
                (true, false) => false,
                (false, true) => true,
                _ => drives_low_half(board, address),
            },
        };
        if is_data_low { &[Mjkdz, Lcdxio, Common] } else { &[Common, Mjkdz, Lcdxio] }
    }
}

/// The order in which to lower the pins that may be E. The true one should come first: any other
/// either moves RS while E is high, or pulls a data line against the module.
fn enable_order(found: u8, given: Option<Mapping>) -> [u8; 4] {
    let may_be_common_read =
        found & (P1 | P2) == P1 | P2 && found & (HIGH_THREE | P0) != HIGH_THREE;
    match given {
        Some(Mjkdz) => [P4, P6, P2, P1],
        Some(Lcdxio) => [P6, P4, P2, P1],
        // Nothing tells the halves apart. Lowered together, none is pulled against the module.
        None if found | P7 == 0xFF => [P2 | P4 | P6, P1, 0, 0],
        None if !may_be_common_read => [P4, P6, P2, P1],
        _ => [P2, P4, P6, P1],
    }
}

/// The last resort: has the module read out some of its RAM, which it does in every mapping when
/// all pins are high. That breaks its set-up time, but pulls no line against it.
fn drives_low_half(board: &mut impl Board, address: I2cAddress) -> bool {
    let mut i2c = I2c::open(board, address, 100);
    for _ in 0..4 {
        i2c.write(board, &[0xFF]);
        let low = !i2c.read(board);
        i2c.write(board, &[!(P2 | P4 | P6), 0]);
        if low & !LIGHTS != 0 {
            return low & HIGH_THREE == 0;
        }
    }
    false
}

/// The first mapping with which the module gives back an address that was set.
pub fn first_to_answer(
    board: &mut impl Board,
    mut kind: protocol::Backpack,
    profile: &Profile,
    mappings: &[Mapping],
) -> Option<Mapping> {
    let profile = &Profile { bus: BusWidth::Four, ..profile.clone() };
    mappings.iter().copied().find(|&mapping| {
        kind.mapping = mapping;
        let mut backpack = Backpack::open(board, kind);
        let mut direct =
            Direct { board, bus: Bus::Backpack(&mut backpack, Controller::First), profile };
        direct.wait(profile.long);
        direct.resynchronise();
        direct.instruct(instruction::set_text_address(PROBE_ADDRESS));
        let status = direct.read(Register::Instruction);
        backpack.i2c.write(board, &[0]);
        status == PROBE_ADDRESS.0
    })
}
