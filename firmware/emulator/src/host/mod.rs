//! A full-speed USB host with a CDC-ACM driver.
//!
//! Bulk transfers start at the first frame after they are asked for, and are reported at the first
//! frame after they end. That is slower than a modern host controller, so latencies are pessimistic.
//! Control transfers follow each other within microseconds, which is the hard case for a device.

mod bus;
mod control;
mod descriptors;
mod enumeration;
mod relay;

pub use control::{Completion, Request};
pub use enumeration::{Identity, System};
pub use relay::{Job, Relay};

use crate::{
    Problem,
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::{self, MICROSECOND, MILLISECOND, Ticks},
};
use enumeration::Enumeration;
use lcdbridge_protocol::usb::Port;
use std::{collections::VecDeque, ops::RangeInclusive, time::Duration};

const PACKET: usize = 64;
const FRAME: Ticks = MILLISECOND;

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
    /// With [`System::Outside`], this stands in for the driver.
    pub relay: Relay,
    pub control_gap: RangeInclusive<Duration>,
    random: fastrand::Rng,
    system: System,
    pub device: Option<Enumeration>,
    /// Enumerations so far, counting the one under way.
    appearances: u32,
    frame: Ticks,
    turn: usize,
    is_controls_turn: bool,
}

impl Host {
    pub fn new(system: System, control_gap: RangeInclusive<Duration>) -> Self {
        Self {
            pipes: Default::default(),
            next_turn: 0,
            relay: Relay::default(),
            control_gap,
            random: fastrand::Rng::with_seed(0),
            system,
            device: None,
            appearances: 0,
            frame: 0,
            turn: 0,
            is_controls_turn: false,
        }
    }

    pub fn identity(&self) -> Option<&Identity> {
        self.device.as_ref().filter(|device| device.is_ready).map(|device| &device.identity)
    }

    pub fn connection(&self) -> Option<u32> {
        self.identity().map(|_| self.appearances)
    }

    /// Whether there is something for the emulator's user to take.
    pub fn has_output(&self) -> bool {
        self.pipes.iter().any(|pipe| !pipe.received.is_empty()) || self.relay.has_completed()
    }

    /// Forgets the device and its transfers. If it is still attached, it is reset and enumerated.
    pub fn drop_device(&mut self) {
        (self.device, self.pipes, self.relay) = Default::default();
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
        let gaps = time::ticks(*self.control_gap.start())..=time::ticks(*self.control_gap.end());
        let gap = || self.random.u64(gaps);
        self.is_controls_turn ^= true;
        let busy = match (chip.is_on_usb(), &mut self.device) {
            (false, _) => {
                self.drop_device();
                100 * MICROSECOND
            }
            (true, _) if self.system == System::Outside => self.relay.take_turn(chip, gap)?,
            (true, None) => {
                (self.device, self.appearances) =
                    (Some(Enumeration::new(self.system)), self.appearances + 1);
                0
            }
            (true, Some(_)) if chip.usb.is_suspended => FRAME,
            (true, Some(device)) if !device.is_ready => device.take_turn(chip, gap)?,
            (true, Some(device)) if self.is_controls_turn && device.is_due(chip.now) => {
                device.take_turn(chip, gap)?
            }
            (true, Some(_)) => self.move_data(chip)?,
        };
        self.next_turn = (chip.now + busy).min((self.frame + 1) * FRAME).max(chip.now + 1);
        Ok(())
    }

    /// Goes round the two ports' four endpoints.
    fn move_data(&mut self, chip: &mut Chip) -> Outcome<Ticks> {
        self.turn = (self.turn + 1) % 4;
        let (Some(device), pipe) = (&mut self.device, &mut self.pipes[self.turn / 2]) else {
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
        let (answer, time) = device.bus.transact(chip, endpoint, token)?;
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
