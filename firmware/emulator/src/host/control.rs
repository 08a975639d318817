//! Control transfers.

use super::{PACKET, transact};
use crate::{
    Problem,
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::{MILLISECOND, Ticks},
};

/// The strictest of the limits in USB 2.0, section 9.2.6.4.
const LIMIT: Ticks = 50 * MILLISECOND;

#[derive(Clone, Debug)]
pub struct Request {
    pub kind: u8,
    pub code: u8,
    pub value: u16,
    pub index: u16,
    /// What to send, or for a request that reads, as many bytes as it may return.
    pub data: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Setup,
    Data,
    Status,
}

pub enum Progress {
    Pending,
    Done(Vec<u8>),
    Stalled,
}

pub struct Transfer {
    request: Request,
    stage: Stage,
    read: Vec<u8>,
    deadline: Ticks,
}

impl Transfer {
    pub fn new(request: Request, now: Ticks) -> Self {
        Self { request, stage: Stage::Setup, read: Vec::new(), deadline: now + LIMIT }
    }

    pub fn take_turn(&mut self, chip: &mut Chip, address: u8) -> Outcome<(Progress, Ticks)> {
        let Request { kind, code, value, index, ref data } = self.request;
        let complaint =
            |what: &str| Problem::Usb(format!("request {kind:02X} {code:02X} {value:04X} {what}"));
        if chip.now > self.deadline {
            return Err(complaint("got no answer in 50 ms"));
        }
        let setup = [
            [kind, code],
            value.to_le_bytes(),
            index.to_le_bytes(),
            (data.len() as u16).to_le_bytes(),
        ];
        let reads = kind & 0x80 != 0;
        let token = match (self.stage, reads) {
            (Stage::Setup, _) => Token::Setup(setup.as_flattened()),
            (Stage::Data, false) => Token::Out(data),
            (Stage::Status, true) => Token::Out(&[]),
            _ => Token::In,
        };
        let (answer, time) = transact(chip, address, 0, token)?;
        let packet = match answer {
            Answer::Data(packet) => packet,
            Answer::Stall => return Ok((Progress::Stalled, time)),
            Answer::NotYet | Answer::Silence => return Ok((Progress::Pending, time)),
        };
        self.read.extend(&packet);
        if self.read.len() > if reads { data.len() } else { 0 } {
            return Err(complaint("got more bytes than it asked for"));
        }
        self.stage = match self.stage {
            Stage::Setup if !data.is_empty() => Stage::Data,
            Stage::Data if packet.len() == PACKET && self.read.len() < data.len() => Stage::Data,
            Stage::Setup | Stage::Data => Stage::Status,
            Stage::Status => return Ok((Progress::Done(std::mem::take(&mut self.read)), time)),
        };
        Ok((Progress::Pending, time))
    }
}
