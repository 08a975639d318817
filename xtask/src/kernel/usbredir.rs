//! The device's end of QEMU's usbredir protocol, over the emulator's relay.
//!
//! A message is a header of type, length and id, and then a body. Everything is little-endian.

use anyhow::{Context, Result, bail};
use lcdbridge_emulator::{Completion, Emulator, Job, Request};
use lcdbridge_sim::Rig;
use std::{
    collections::HashMap,
    io::{ErrorKind, Read, Write},
    os::unix::net::UnixStream,
    time::Duration,
};

const HELLO: u32 = 0;
const CONNECT: u32 = 1;
const DISCONNECT: u32 = 2;
const RESET: u32 = 3;
const INTERFACE_INFO: u32 = 4;
const ENDPOINT_INFO: u32 = 5;
const SET_CONFIGURATION: u32 = 6;
const GET_CONFIGURATION: u32 = 7;
const CONFIGURATION_STATUS: u32 = 8;
const START_INTERRUPTS: u32 = 15;
const STOP_INTERRUPTS: u32 = 16;
const INTERRUPT_STATUS: u32 = 17;
const CANCEL: u32 = 21;
const CONTROL: u32 = 100;
const BULK: u32 = 101;

/// The device's version, packet sizes in the endpoint list, 64-bit ids and 32-bit bulk lengths.
const CAPABILITIES: u32 = 1 << 1 | 1 << 4 | 1 << 5 | 1 << 6;
/// The header within a control or bulk message.
const PACKET_HEADER: usize = 10;
/// The id of the transfers that QEMU knows nothing of.
const OWN_ID: u64 = u64::MAX;

/// How a transfer ended, as usbredir numbers it.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    Cancelled = 1,
    Error = 3,
    Stall = 4,
}

pub struct Adapter {
    socket: UnixStream,
    input: Vec<u8>,
    has_hello: bool,
    is_connected: bool,
    /// The type and the start of the body of each message whose transfer is under way.
    pending: HashMap<u64, (u32, Vec<u8>)>,
    /// Whether a control transfer has ended, and nothing has been sent to the device since.
    pub is_between_requests: bool,
}

/// Appends what a socket has. Returns false once it is closed.
pub fn read_available(socket: &mut UnixStream, input: &mut Vec<u8>) -> Result<bool> {
    socket.set_nonblocking(true)?;
    let outcome = socket.read_to_end(input);
    socket.set_nonblocking(false)?;
    Ok(outcome.is_err_and(|error| error.kind() == ErrorKind::WouldBlock))
}

fn reset_and_address(emulator: &mut Emulator) {
    // QEMU never passes SET_ADDRESS on.
    if let Some(relay) = emulator.relay() {
        relay.submit(OWN_ID, Job::Reset);
        relay.submit(OWN_ID, Job::Control(Request::set(0x00, 5, 1, 0)));
    }
}

impl Adapter {
    pub fn new(mut socket: UnixStream) -> Result<Self> {
        let mut name = b"lcdbridge emulator".to_vec();
        name.resize(64, 0);
        // In the hellos the id has four bytes.
        socket.write_all(
            &[
                [HELLO, 68, 0].map(u32::to_le_bytes).as_flattened(),
                &name,
                &CAPABILITIES.to_le_bytes(),
            ]
            .concat(),
        )?;
        Ok(Self {
            socket,
            input: Vec::new(),
            has_hello: false,
            is_connected: false,
            pending: HashMap::new(),
            is_between_requests: false,
        })
    }

    fn send(&mut self, kind: u32, id: u64, body: &[u8]) -> Result<()> {
        let message =
            [&kind.to_le_bytes()[..], &(body.len() as u32).to_le_bytes(), &id.to_le_bytes(), body]
                .concat();
        self.socket.write_all(&message).context("QEMU has gone")
    }

    /// Passes QEMU's messages to the board, which may be unplugged, and the board's answers back.
    pub fn exchange(&mut self, mut emulator: Option<&mut Emulator>) -> Result<()> {
        read_available(&mut self.socket, &mut self.input)?;
        emulator.take_if(|emulator| emulator.relay().is_none());
        match (&mut emulator, self.is_connected) {
            (Some(emulator), false) if self.has_hello => self.connect(emulator)?,
            (None, true) => {
                self.pending.clear();
                self.is_connected = false;
                self.send(DISCONNECT, 0, &[])?;
            }
            _ => {}
        }
        while let Some((kind, id, body)) = self.next_message() {
            match &mut emulator {
                _ if kind == HELLO => self.has_hello = true,
                Some(emulator) if self.is_connected => self.handle(emulator, kind, id, &body)?,
                _ => {}
            }
        }
        for (id, completion) in emulator
            .and_then(Emulator::relay)
            .map(|relay| relay.take_completed())
            .unwrap_or_default()
        {
            match completion {
                Completion::Done(bytes) => self.reply(id, Status::Success, &bytes)?,
                Completion::Stalled => self.reply(id, Status::Stall, &[])?,
                Completion::Failed(_) => self.reply(id, Status::Error, &[])?,
            }
        }
        Ok(())
    }

    fn next_message(&mut self) -> Option<(u32, u64, Vec<u8>)> {
        let number = |at: usize, size: usize| {
            Some(
                self.input
                    .get(at..at + size)?
                    .iter()
                    .rev()
                    .fold(0, |number, &byte| number << 8 | u64::from(byte)),
            )
        };
        let id_size = if self.has_hello { 8 } else { 4 };
        let (kind, length, id) =
            (number(0, 4)? as u32, number(4, 4)? as usize, number(8, id_size)?);
        let body = self.input.get(8 + id_size..8 + id_size + length)?.to_vec();
        self.input.drain(..8 + id_size + length);
        Some((kind, id, body))
    }

    /// Reads the descriptors, which QEMU wants before it lets the guest see the device.
    fn connect(&mut self, emulator: &mut Emulator) -> Result<()> {
        reset_and_address(emulator);
        let mut read = |request| {
            emulator.run_for(Duration::from_millis(10));
            emulator.relay()?.submit(OWN_ID, Job::Control(request));
            emulator.run_for(Duration::from_millis(10));
            match emulator.relay()?.take_completed().pop()? {
                (_, Completion::Done(bytes)) => Some(bytes),
                _ => None,
            }
        };
        let descriptors =
            read(Request::descriptor(0x0100, 0, 18)).zip(read(Request::descriptor(0x0200, 0, 255)));
        let (device, configuration) =
            descriptors.context("the image did not give its descriptors")?;
        let (mut interfaces, mut endpoints, mut rest) = ([0; 132], [0; 160], &configuration[..]);
        // An endpoint's slot is its number, plus 16 for IN. Type 255 is unused.
        endpoints[..32].fill(255);
        let mut list = |address: u8, kind: u8, interval: u8, interface: u8, size: u8| {
            let slot = usize::from(address & 0x0F | address >> 7 << 4);
            [
                endpoints[slot],
                endpoints[32 + slot],
                endpoints[64 + slot],
                endpoints[96 + 2 * slot],
            ] = [kind, interval, interface, size];
        };
        [0x00, 0x80].into_iter().for_each(|address| list(address, 0, 0, 0, device[7]));
        while let Some(descriptor) =
            rest.first().and_then(|&length| rest.split_off(..length.into()))
        {
            match *descriptor {
                [9, 4, number, _, _, class, subclass, protocol, _] => {
                    interfaces[0] = number + 1;
                    [number, class, subclass, protocol]
                        .into_iter()
                        .zip((4..).step_by(32))
                        .for_each(|(value, at)| interfaces[at + usize::from(number)] = value);
                }
                [7, 5, address, kind, size, _, interval] => {
                    list(address, kind & 3, interval, interfaces[0] - 1, size)
                }
                _ => {}
            }
        }
        self.send(INTERFACE_INFO, 0, &interfaces)?;
        self.send(ENDPOINT_INFO, 0, &endpoints)?;
        self.is_connected = true;
        // Speed 1 is full speed.
        self.send(CONNECT, 0, &[&[1], &device[4..7], &device[8..14]].concat())
    }

    fn handle(&mut self, emulator: &mut Emulator, kind: u32, id: u64, body: &[u8]) -> Result<()> {
        let half = |at: usize| u16::from_le_bytes([body[at], body[at + 1]]);
        let job = match (kind, body) {
            (RESET, _) => {
                self.is_between_requests = false;
                reset_and_address(emulator);
                return Ok(());
            }
            (SET_CONFIGURATION, &[number]) => Job::Control(Request::set(0x00, 9, number.into(), 0)),
            (GET_CONFIGURATION, _) => {
                Job::Control(Request { data: vec![0], ..Request::set(0x80, 8, 0, 0) })
            }
            // The image sends no notifications.
            (START_INTERRUPTS | STOP_INTERRUPTS, &[endpoint]) => {
                return self.send(INTERRUPT_STATUS, id, &[0, endpoint]);
            }
            (CANCEL, _) => {
                emulator.relay().into_iter().for_each(|relay| relay.cancel(id));
                return self.reply(id, Status::Cancelled, &[]);
            }
            (CONTROL, &[_, code, kind, _, _, _, _, _, _, _, ref data @ ..]) => {
                let data = if kind & 0x80 != 0 { vec![0; half(8).into()] } else { data.into() };
                Job::Control(Request { data, ..Request::set(kind, code, half(4), half(6)) })
            }
            (BULK, &[endpoint @ 0x80..=0xFF, ..]) => {
                Job::Read(endpoint, usize::from(half(2)) | usize::from(half(8)) << 16)
            }
            (BULK, &[endpoint, ..]) => Job::Write(endpoint, body[PACKET_HEADER..].into()),
            _ => bail!("QEMU sent a usbredir message of type {kind}, which is not modelled"),
        };
        self.is_between_requests &= matches!(job, Job::Read(..));
        self.pending.insert(id, (kind, body[..body.len().min(PACKET_HEADER)].into()));
        emulator.relay().context("the board has left the bus")?.submit(id, job);
        Ok(())
    }

    fn reply(&mut self, id: u64, status: Status, read: &[u8]) -> Result<()> {
        let Some((kind, mut header)) = self.pending.remove(&id) else { return Ok(()) };
        self.is_between_requests |= kind != BULK;
        let (status_at, length_at, direction_at) = match kind {
            CONTROL => (3, 8, 2),
            BULK => (1, 2, 0),
            _ => {
                return self.send(
                    CONFIGURATION_STATUS,
                    id,
                    &[status as u8, [read, &header, &[0]].concat()[0]],
                );
            }
        };
        header[status_at] = status as u8;
        if header[direction_at] & 0x80 != 0 || !matches!(status, Status::Success) {
            header[length_at..][..2].copy_from_slice(&(read.len() as u16).to_le_bytes());
        }
        self.send(kind, id, &[&header, read].concat())
    }
}
