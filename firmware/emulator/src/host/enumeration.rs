//! The requests by which an operating system gets to know a device and opens its ports.

use super::{
    bus::Bus,
    control::{Completion, Request, Transfer},
    descriptors::{self, SerialPort},
};
use crate::{
    Problem,
    chip::Chip,
    failure::Outcome,
    time::{MILLISECOND, Ticks},
};
use std::collections::VecDeque;

/// The strictest of the limits in USB 2.0, section 9.2.6.4.
const LIMIT: Ticks = 50 * MILLISECOND;
const ADDRESS: u8 = 7;
const DEVICE: u16 = 0x0100;
const CONFIGURATION: u16 = 0x0200;
const STRING: u16 = 0x0300;
const QUALIFIER: u16 = 0x0600;
/// The string in which Windows looks for Microsoft's own descriptors.
const MICROSOFT_STRING: u16 = STRING | 0xEE;
const US_ENGLISH: u16 = 0x0409;

/// Whose order of requests the host follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum System {
    /// Linux, which raises DTR on opening a port.
    #[default]
    Linux,
    /// Windows, which leaves DTR low.
    Windows,
    /// None: a real one drives the bus through the emulator's [`Relay`](crate::Relay).
    Outside,
}

/// What a device told the host about itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// Its vendor id and product id.
    pub id: (u16, u16),
    /// Its manufacturer, product and serial number.
    pub strings: [String; 3],
}

#[derive(Clone)]
enum Step {
    Wait(Ticks),
    EndReset,
    Ask(Request, Expect),
    /// These two need what earlier steps have found out.
    AskString(usize),
    OpenPorts,
    Ready,
}

#[derive(Clone, Copy)]
enum Expect {
    Anything,
    Stall,
    /// Whatever comes is kept for the emulator's user.
    Reported,
    Device,
    ConfigurationStart,
    Configuration,
    String(usize),
    LineCoding([u8; 7]),
}

pub struct Enumeration {
    pub identity: Identity,
    pub is_ready: bool,
    pub bus: Bus,
    pub reported: Vec<Completion>,
    pub ports: [SerialPort; 2],
    system: System,
    steps: VecDeque<Step>,
    current: Option<(Transfer, Expect, Ticks)>,
    resume_at: Ticks,
    string_indexes: [u8; 3],
}

fn get(descriptor: u16, length: usize, expect: Expect) -> Step {
    let index = if descriptor > STRING && descriptor < MICROSOFT_STRING { US_ENGLISH } else { 0 };
    Step::Ask(Request::descriptor(descriptor, index, length), expect)
}

fn set(code: u8, value: u16, expect: Expect) -> Step {
    Step::Ask(Request::set(0x00, code, value, 0), expect)
}

impl Enumeration {
    /// Real hosts wait 100 ms before they start, and 10 ms after a reset. This one is harder to
    /// please, and so also catches the LCD in its power-on wait.
    pub fn new(system: System) -> Self {
        let reset = [Step::Wait(10 * MILLISECOND), Step::EndReset, Step::Wait(MILLISECOND)];
        let first_look = [get(DEVICE, 64, Expect::Anything)];
        let address = [
            set(5, ADDRESS.into(), Expect::Anything),
            Step::Wait(2 * MILLISECOND),
            get(DEVICE, 18, Expect::Device),
        ];
        let (qualifier, languages) =
            (get(QUALIFIER, 10, Expect::Stall), get(STRING, 255, Expect::Anything));
        let configuration = get(CONFIGURATION, 9, Expect::ConfigurationStart);
        let [manufacturer, product, serial] = [0, 1, 2].map(Step::AskString);
        let questions = match system {
            System::Linux | System::Outside => vec![
                qualifier.clone(),
                qualifier,
                configuration,
                languages,
                product,
                manufacturer,
                serial,
            ],
            System::Windows => {
                let (whole, microsoft) = (
                    get(CONFIGURATION, 255, Expect::Configuration),
                    get(MICROSOFT_STRING, 18, Expect::Stall),
                );
                vec![
                    whole,
                    microsoft,
                    serial,
                    languages,
                    product,
                    qualifier,
                    configuration,
                    manufacturer,
                ]
            }
        };
        let opening = [set(9, 1, Expect::Anything), Step::OpenPorts];
        Self {
            identity: Identity::default(),
            is_ready: false,
            bus: Bus::default(),
            reported: Vec::new(),
            ports: Default::default(),
            system,
            steps: [&reset[..], &first_look, &reset, &address, &questions, &opening]
                .concat()
                .into(),
            current: None,
            resume_at: 0,
            string_indexes: [0; 3],
        }
    }

    pub fn has_work(&self) -> bool {
        self.current.is_some() || !self.steps.is_empty()
    }

    pub fn is_due(&self, now: Ticks) -> bool {
        self.has_work() && now >= self.resume_at
    }

    pub fn ask(&mut self, request: Request) {
        self.steps.push_back(Step::Ask(request, Expect::Reported));
    }

    /// Sets a port to 8N1 at some speed, reads that back, and sets DTR.
    pub fn set_line(&mut self, port: usize, baud: u32, dtr: bool) {
        let [a, b, c, d] = baud.to_le_bytes();
        let (coding, index) = ([a, b, c, d, 0, 0, 8], self.ports[port].interface.into());
        let request = |kind, code, value, data: &[u8]| Request {
            kind,
            code,
            value,
            index,
            data: data.to_vec(),
        };
        self.steps.extend([
            Step::Ask(request(0x21, 0x20, 0, &coding), Expect::Anything),
            Step::Ask(request(0xA1, 0x21, 0, &coding), Expect::LineCoding(coding)),
            Step::Ask(request(0x21, 0x22, dtr.into(), &[]), Expect::Anything),
        ]);
    }

    /// Returns how long the bus is busy.
    pub fn take_turn(&mut self, chip: &mut Chip, gap: impl FnOnce() -> Ticks) -> Outcome<Ticks> {
        if chip.now < self.resume_at {
            return Ok(self.resume_at - chip.now);
        }
        if let Some((transfer, expect, deadline)) = &mut self.current {
            let expect = *expect;
            let (completion, time) = transfer.take_turn(chip, &mut self.bus)?;
            let broken = |what: &str| Err(Problem::Usb(format!("{} {what}", transfer.request)));
            match (completion, expect) {
                (None, _) if chip.now > *deadline => return broken("got no answer in 50 ms"),
                (None, _) => return Ok(time),
                (Some(Completion::Failed(what)), _) => return broken(what),
                (Some(completion), Expect::Reported) => self.reported.push(completion),
                (Some(Completion::Stalled), Expect::Stall) => {}
                (Some(Completion::Stalled), _) => return broken("must work, but was stalled"),
                (Some(Completion::Done(bytes)), _) => {
                    self.learn(expect, &bytes).map_err(Problem::Usb)?
                }
            }
            (self.current, self.resume_at) = (None, chip.now + time + gap());
            return Ok(time);
        }
        match self.steps.pop_front() {
            Some(Step::Wait(time)) => self.resume_at = chip.now + time,
            Some(Step::EndReset) => chip.usb.end_reset(),
            Some(Step::Ask(request, expect)) => {
                self.current = Some((Transfer::new(request), expect, chip.now + LIMIT))
            }
            Some(Step::AskString(which)) => {
                self.steps.push_front(get(
                    STRING | u16::from(self.string_indexes[which]),
                    255,
                    Expect::String(which),
                ));
            }
            Some(Step::OpenPorts) => {
                (0..2).for_each(|port| self.set_line(port, 115_200, self.system == System::Linux));
                self.steps.push_back(Step::Ready);
            }
            Some(Step::Ready) => self.is_ready = true,
            None => {}
        }
        Ok(0)
    }

    fn learn(&mut self, expect: Expect, bytes: &[u8]) -> Result<(), String> {
        match expect {
            Expect::Anything | Expect::Reported => {}
            Expect::Stall => {
                return Err(
                    "a full-speed device must stall a request for a descriptor that it lacks"
                        .into(),
                );
            }
            Expect::Device => (self.identity.id, self.string_indexes) = descriptors::device(bytes)?,
            Expect::ConfigurationStart => {
                self.steps.push_front(get(
                    CONFIGURATION,
                    descriptors::total_length(bytes)?,
                    Expect::Configuration,
                ));
            }
            Expect::Configuration => self.ports = descriptors::configuration(bytes)?,
            Expect::String(which) => self.identity.strings[which] = descriptors::string(bytes)?,
            Expect::LineCoding(coding) if bytes == coding => {}
            Expect::LineCoding(_) => {
                return Err("the line coding did not read back as it was set".into());
            }
        }
        Ok(())
    }
}
