//! The USB peripheral in device mode, one transaction at a time.

use super::{Access, RAM_START};
use crate::{Problem, failure::Outcome};

const ENABLE: u32 = 1 << 1;
const DETACH: u32 = 1 << 0;
const ADDRESS_ENABLED: u32 = 1 << 7;
const END_OF_RESET: u32 = 1 << 3;
const RECEIVED_SETUP: u32 = 1 << 4;
/// These are for bank 0, which takes OUT packets. Bank 1, for IN packets, has the next bit up.
const COMPLETE: u32 = 1 << 0;
const STALLED: u32 = 1 << 5;
const TOGGLE: u32 = 1 << 0;
const STALL_REQUEST: u32 = 1 << 4;
const BANK_READY: u32 = 1 << 6;
const BYTE_COUNT: u32 = 0x3FFF;

/// What the device answers to a token.
#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// ACK, or a data packet.
    Data(Vec<u8>),
    /// A data packet with the wrong toggle, which the host acknowledges and throws away.
    Repeat,
    NotYet,
    Stall,
    Silence,
}

#[derive(Clone, Copy)]
pub enum Token<'a> {
    Setup(&'a [u8]),
    Out(&'a [u8]),
    In,
}

#[derive(Clone, Copy, Default)]
struct Endpoint {
    config: u32,
    status: u32,
    flags: u32,
    enabled_flags: u32,
}

pub struct Usb {
    pub is_suspended: bool,
    control_a: u32,
    control_b: u32,
    address: u32,
    flags: u32,
    descriptors: u32,
    pad_calibration: u32,
    endpoints: [Endpoint; 8],
}

impl Default for Usb {
    fn default() -> Self {
        Self {
            is_suspended: false,
            control_a: 0,
            control_b: DETACH,
            address: 0,
            flags: 0,
            descriptors: 0,
            pad_calibration: 0,
            endpoints: Default::default(),
        }
    }
}

impl Usb {
    pub(super) fn is_attached(&self) -> bool {
        self.control_a & ENABLE != 0 && self.control_b & DETACH == 0
    }

    /// Ends a bus reset, which leaves only endpoint 0 configured. The datasheet does not list
    /// EPSTATUS as cleared, so the toggles and full banks stay.
    pub fn end_reset(&mut self) {
        (self.address, self.flags) = (0, self.flags | END_OF_RESET);
        for (number, endpoint) in self.endpoints.iter_mut().enumerate() {
            let config = if number == 0 { endpoint.config } else { 0 };
            *endpoint = Endpoint { config, status: endpoint.status, ..Endpoint::default() };
        }
    }

    /// Takes one token. `toggle` is the one that the host sends, or expects.
    pub fn transact(
        &mut self,
        ram: &mut [u8],
        address: u8,
        number: usize,
        token: Token<'_>,
        toggle: bool,
    ) -> Outcome<Answer> {
        let own_address = if self.address & ADDRESS_ENABLED != 0 { self.address & 0x7F } else { 0 };
        let bank = u32::from(matches!(token, Token::In));
        let endpoint = &mut self.endpoints[number];
        if own_address != address.into() || endpoint.config >> (4 * bank) & 7 == 0 {
            return Ok(Answer::Silence);
        }
        let is_full = endpoint.status & BANK_READY << bank != 0;
        let is_in_step = (endpoint.status & TOGGLE << bank != 0) == toggle;
        // Datasheet 32.6.2.6 to 32.6.2.8. A SETUP overwrites bank 0 even if that is full.
        match token {
            Token::Setup(_) if endpoint.flags & RECEIVED_SETUP != 0 => return Ok(Answer::Silence),
            Token::Setup(_) => {
                endpoint.status &= !(STALL_REQUEST | STALL_REQUEST << 1 | BANK_READY << 1);
                endpoint.status |= TOGGLE | TOGGLE << 1;
            }
            _ if endpoint.status & STALL_REQUEST << bank != 0 => {
                endpoint.flags |= STALLED << bank;
                return Ok(Answer::Stall);
            }
            Token::Out(_) if !is_in_step => return Ok(Answer::Data(Vec::new())),
            _ if is_full != (bank == 1) => return Ok(Answer::NotYet),
            _ => endpoint.status ^= TOGGLE << bank,
        }
        let descriptor = self.descriptors + number as u32 * 32 + bank * 16;
        let (buffer, size_word) = (word(ram, descriptor)?, word(ram, descriptor + 4)?);
        let packet_size = 8 << (size_word >> 28 & 7);
        let length = match token {
            Token::Setup(bytes) | Token::Out(bytes) => bytes.len(),
            Token::In => (size_word & BYTE_COUNT) as usize,
        };
        if length > packet_size || !buffer.is_multiple_of(4) {
            return Err(Problem::Usb(format!(
                "endpoint {number} has a bad buffer for {length} bytes"
            )));
        }
        endpoint.flags |=
            if matches!(token, Token::Setup(_)) { RECEIVED_SETUP } else { COMPLETE << bank };
        let (Token::Setup(bytes) | Token::Out(bytes)) = token else {
            endpoint.status &= !(BANK_READY << 1);
            let packet = memory(ram, buffer, length)?.to_vec();
            return Ok(if is_in_step { Answer::Data(packet) } else { Answer::Repeat });
        };
        endpoint.status |= BANK_READY;
        memory(ram, buffer, length)?.copy_from_slice(bytes);
        memory(ram, descriptor + 4, 4)?
            .copy_from_slice(&(size_word & !BYTE_COUNT | length as u32).to_le_bytes());
        Ok(Answer::Data(Vec::new()))
    }

    #[inline]
    pub(super) fn read(&self, access: Access) -> Outcome<u32> {
        let endpoint = &self.endpoints[access.0 as usize / 0x20 % 8];
        Ok(match access {
            (at @ 0x100.., 1) if at % 0x20 == 0 => endpoint.config,
            (at @ 0x100.., 1) if at % 0x20 == 6 => endpoint.status,
            (at @ 0x100.., 1) if at % 0x20 == 7 => endpoint.flags,
            (0x00, 1) => self.control_a,
            // SYNCBUSY and QOSCTRL.
            (0x02 | 0x03, 1) => 0,
            (0x08, 2) => self.control_b,
            // FSMSTATUS.
            (0x0D, 1) => {
                if self.is_suspended {
                    0x04
                } else {
                    0x02
                }
            }
            (0x1C, 2) => self.flags,
            // EPINTSMRY.
            (0x20, 2) => self
                .endpoints
                .iter()
                .rev()
                .fold(0, |all, each| all << 1 | u32::from(each.flags & each.enabled_flags != 0)),
            (0x28, 2) => self.pad_calibration,
            _ => return Err(Problem::Unmodelled),
        })
    }

    pub(super) fn write(&mut self, access: Access, value: u32) -> Outcome {
        let endpoint = &mut self.endpoints[access.0 as usize / 0x20 % 8];
        match access {
            (at @ 0x100.., 1) => match at % 0x20 {
                0 => endpoint.config = value,
                4 => endpoint.status &= !value,
                5 => endpoint.status |= value,
                7 => endpoint.flags &= !value,
                9 => endpoint.enabled_flags |= value,
                _ => return Err(Problem::Unmodelled),
            },
            (0x00, 1) if value & 1 == 1 => *self = Self::default(),
            // Not host mode.
            (0x00, 1) if value & 0x80 == 0 => self.control_a = value,
            // QOSCTRL, and INTENSET, which matters only to the interrupt controller.
            (0x03, 1) | (0x18, 2) => {}
            // Full speed.
            (0x08, 2) if value & !DETACH == 0 => self.control_b = value,
            (0x0A, 1) => self.address = value,
            (0x1C, 2) => self.flags &= !value,
            (0x24, 4) => self.descriptors = value,
            (0x28, 2) => self.pad_calibration = value,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }
}

fn memory(ram: &mut [u8], address: u32, length: usize) -> Outcome<&mut [u8]> {
    let start = address.wrapping_sub(RAM_START) as usize;
    ram.get_mut(start..start + length)
        .ok_or_else(|| Problem::Usb(format!("{address:#010x} is not in RAM")))
}

fn word(ram: &mut [u8], address: u32) -> Outcome<u32> {
    Ok(memory(ram, address, 4)?.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)))
}
