//! A full-speed USB host with a CDC-ACM driver.
//!
//! Transfers start at the first frame after they are asked for, and are reported at the first frame
//! after they end. That is slower than a modern host controller, so latencies here are pessimistic.

mod control;
mod descriptors;
mod enumeration;

pub use enumeration::{Identity, System};

use crate::{
    Problem,
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::{MICROSECOND, MILLISECOND, Ticks},
};
use enumeration::Enumeration;
use lcdbridge_protocol::usb::Port;
use std::collections::VecDeque;

const PACKET: usize = 64;
const FRAME: Ticks = MILLISECOND;
/// Bytes of token, handshake, CRC and gaps round each packet: USB 2.0, table 5-9.
const OVERHEAD: usize = 13;
/// Ticks for one byte at 12 Mbit/s.
const BYTE: Ticks = 32;

/// The data endpoints of one serial port.
#[derive(Default)]
pub struct Pipe {
    pub is_ignored: bool,
    /// Packets to send, each with the frame from which it may go.
    outgoing: VecDeque<(Ticks, Vec<u8>)>,
    /// A read that no short packet has ended yet, and ended ones that wait for the next frame.
    unfinished: Vec<u8>,
    finished: Vec<u8>,
    pub received: Vec<u8>,
}

pub struct Host {
    pub pipes: [Pipe; 2],
    /// When the bus is next free.
    pub next_turn: Ticks,
    system: System,
    device: Option<Enumeration>,
    /// Enumerations so far, counting the one under way.
    appearances: u32,
    frame: Ticks,
    turn: usize,
}

impl Host {
    pub fn new(system: System) -> Self {
        Self {
            pipes: Default::default(),
            next_turn: 0,
            system,
            device: None,
            appearances: 0,
            frame: 0,
            turn: 0,
        }
    }

    pub fn identity(&self) -> Option<&Identity> {
        self.device.as_ref().filter(|device| device.is_ready).map(|device| &device.identity)
    }

    pub fn connection(&self) -> Option<u32> {
        self.identity().map(|_| self.appearances)
    }

    /// Forgets the device and its transfers. If it is still attached, it is reset and enumerated.
    pub fn drop_device(&mut self) {
        (self.device, self.pipes) = Default::default();
    }

    pub fn set_line(&mut self, port: Port, baud: u32, dtr: bool) {
        self.device.iter_mut().for_each(|device| device.set_line(port as usize, baud, dtr));
    }

    /// A write whose length is a multiple of 64 gets no empty packet after it, as on Linux.
    pub fn send(&mut self, port: Port, bytes: &[u8], now: Ticks) {
        if self.identity().is_some() {
            let packets = bytes.chunks(PACKET).map(|packet| (now / FRAME + 1, packet.to_vec()));
            self.pipes[port as usize].outgoing.extend(packets);
        }
    }

    pub fn backlog(&self, port: Port) -> usize {
        self.pipes[port as usize].outgoing.iter().map(|(_, packet)| packet.len()).sum()
    }

    /// Makes at most one transaction.
    pub fn take_turn(&mut self, chip: &mut Chip) -> Outcome {
        if std::mem::replace(&mut self.frame, chip.now / FRAME) != self.frame {
            self.pipes.iter_mut().for_each(|pipe| pipe.received.append(&mut pipe.finished));
        }
        let busy = match (chip.is_on_usb(), &mut self.device) {
            (false, _) => {
                self.drop_device();
                100 * MICROSECOND
            }
            (true, None) => {
                (self.device, self.appearances) =
                    (Some(Enumeration::new(self.system)), self.appearances + 1);
                0
            }
            (true, Some(_)) if chip.usb.is_suspended => FRAME,
            (true, Some(device)) if device.has_work() => device.take_turn(chip)?,
            (true, Some(_)) => self.move_data(chip)?,
        };
        self.next_turn = (chip.now + busy).min((self.frame + 1) * FRAME).max(chip.now + 1);
        Ok(())
    }

    /// Goes round the two ports' four endpoints.
    fn move_data(&mut self, chip: &mut Chip) -> Outcome<Ticks> {
        self.turn = (self.turn + 1) % 4;
        let (Some(device), pipe) = (&self.device, &mut self.pipes[self.turn / 2]) else {
            return Ok(0);
        };
        let port = device.ports[self.turn / 2];
        let (endpoint, token) = match (self.turn % 2, pipe.outgoing.front()) {
            (0, Some((frame, packet))) if *frame <= self.frame => {
                (port.data_out, Token::Out(packet))
            }
            (1, _) if !pipe.is_ignored => (port.data_in, Token::In),
            _ => return Ok(MICROSECOND),
        };
        let (answer, time) = transact(chip, device.address, endpoint, token)?;
        match (answer, token) {
            (Answer::NotYet, _) => {}
            (Answer::Data(packet), Token::In) => {
                pipe.unfinished.extend(&packet);
                if packet.len() < PACKET {
                    pipe.finished.append(&mut pipe.unfinished);
                }
            }
            (Answer::Data(_), _) => drop(pipe.outgoing.pop_front()),
            (wrong, _) => {
                return Err(Problem::Usb(format!(
                    "data endpoint {endpoint} answered with {wrong:?}"
                )));
            }
        }
        Ok(time)
    }
}

/// One transaction, and the time that it holds the bus.
fn transact(
    chip: &mut Chip,
    address: u8,
    endpoint: usize,
    token: Token<'_>,
) -> Outcome<(Answer, Ticks)> {
    let answer = chip.usb.transact(&mut chip.ram[..], address, endpoint, token)?;
    let length = match (token, &answer) {
        (Token::Setup(bytes) | Token::Out(bytes), _) => bytes.len(),
        (Token::In, Answer::Data(bytes)) => bytes.len(),
        (Token::In, _) => 0,
    };
    Ok((answer, (length + OVERHEAD) as Ticks * BYTE))
}
