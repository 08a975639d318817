//! Control transfers.

use super::{PACKET, bus::Bus};
use crate::{
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::Ticks,
};
use std::fmt;

/// A host controller gives a transaction up after this many get no answer at all.
const STRIKES: u8 = 3;

/// A control request.
#[derive(Clone, Debug)]
pub struct Request {
    /// bmRequestType.
    pub kind: u8,
    /// bRequest.
    pub code: u8,
    /// wValue.
    pub value: u16,
    /// wIndex.
    pub index: u16,
    /// What to send, or for a request that reads, as many bytes as it may return.
    pub data: Vec<u8>,
}

/// How a transfer ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Completion {
    /// It worked, and read these bytes.
    Done(Vec<u8>),
    /// The device refused it.
    Stalled,
    /// The device broke a rule of the bus.
    Failed(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Setup,
    Data,
    Status,
}

pub struct Transfer {
    pub request: Request,
    stage: Stage,
    read: Vec<u8>,
    written: usize,
    strikes: u8,
}

impl Request {
    /// A request that sends no data.
    pub fn set(kind: u8, code: u8, value: u16, index: u16) -> Self {
        Self { kind, code, value, index, data: Vec::new() }
    }

    /// GET_DESCRIPTOR, with the type in the high byte of `value`.
    pub fn descriptor(value: u16, index: u16, length: usize) -> Self {
        Self { kind: 0x80, code: 6, value, index, data: vec![0; length] }
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "request {:02X} {:02X} {:04X}", self.kind, self.code, self.value)
    }
}

impl Transfer {
    pub fn new(request: Request) -> Self {
        Self { request, stage: Stage::Setup, read: Vec::new(), written: 0, strikes: 0 }
    }

    /// Makes one transaction. Returns the end, if this was it, and the time on the bus.
    pub fn take_turn(
        &mut self,
        chip: &mut Chip,
        bus: &mut Bus,
    ) -> Outcome<(Option<Completion>, Ticks)> {
        let Request { kind, code, value, index, ref data } = self.request;
        let length = (data.len() as u16).to_le_bytes();
        let setup = [[kind, code], value.to_le_bytes(), index.to_le_bytes(), length];
        let reads = kind & 0x80 != 0 && !data.is_empty();
        let unsent = &data[self.written..data.len().min(self.written + PACKET)];
        let token = match (self.stage, reads) {
            (Stage::Setup, _) => Token::Setup(setup.as_flattened()),
            (Stage::Data, false) => Token::Out(unsent),
            (Stage::Status, true) => Token::Out(&[]),
            _ => Token::In,
        };
        let (answer, time) = bus.transact(chip, 0, token)?;
        self.strikes = if answer == Answer::Silence { self.strikes + 1 } else { 0 };
        let end = |completion| Ok((Some(completion), time));
        let packet = match answer {
            Answer::Data(packet) => packet,
            Answer::Stall => return end(Completion::Stalled),
            _ if self.strikes == STRIKES => return end(Completion::Failed("was ignored")),
            _ => return Ok((None, time)),
        };
        self.read.extend(&packet);
        if self.read.len() > if reads { data.len() } else { 0 } {
            return end(Completion::Failed("got more bytes than it asked for"));
        }
        if (self.stage, reads) == (Stage::Data, false) {
            self.written += unsent.len();
        }
        self.stage = match self.stage {
            Stage::Setup if !data.is_empty() => Stage::Data,
            Stage::Data if packet.len() == PACKET && self.read.len() < data.len() => Stage::Data,
            Stage::Data if !reads && self.written < data.len() => Stage::Data,
            Stage::Setup | Stage::Data => Stage::Status,
            Stage::Status => {
                self.apply(bus);
                return end(Completion::Done(std::mem::take(&mut self.read)));
            }
        };
        Ok((None, time))
    }

    /// Does the host's part of a request that has worked: USB 2.0, 9.1.1.5, 9.4.5 and 9.4.6.
    fn apply(&self, bus: &mut Bus) {
        let Request { kind, code, value, index, .. } = self.request;
        match (kind, code) {
            (0x00, 5) => bus.address = value as u8,
            (0x00, 9) => bus.toggles = Default::default(),
            (0x02, 1) => {
                bus.toggles[usize::from(index & 0x0F)][usize::from(index >> 7 & 1)] = false
            }
            _ => {}
        }
    }
}
