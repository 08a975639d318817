//! A host controller with no driver of its own: it carries out the transfers of an outside one.

use super::{
    PACKET,
    bus::Bus,
    control::{Completion, Request, Transfer},
};
use crate::{
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::{MICROSECOND, MILLISECOND, Ticks},
};
use std::collections::{BTreeMap, VecDeque};

/// After SET_ADDRESS: USB 2.0, 9.2.6.3. The same is left after a bus reset, which may have 10 ms.
const RECOVERY: Ticks = 2 * MILLISECOND;

/// Work for the host controller.
pub enum Job {
    /// A bus reset.
    Reset,
    /// A control transfer.
    Control(Request),
    /// Bytes for a bulk endpoint.
    Write(u8, Vec<u8>),
    /// Up to this many bytes from a bulk endpoint.
    Read(u8, usize),
}

enum Queued {
    Reset,
    Control(Transfer),
    Write(VecDeque<u8>),
    Read(Vec<u8>, usize),
}

/// The queues of a host controller, one for each endpoint. No transfer ever times out here.
#[derive(Default)]
pub struct Relay {
    bus: Bus,
    queues: BTreeMap<u8, VecDeque<(u64, Queued)>>,
    completed: Vec<(u64, Completion)>,
    /// The endpoint that was served last.
    turn: u8,
    control_resumes: Ticks,
}

impl Relay {
    /// Queues a job, whose completion will carry `id`.
    pub fn submit(&mut self, id: u64, job: Job) {
        let (endpoint, queued) = match job {
            Job::Reset => (0, Queued::Reset),
            Job::Control(request) => (0, Queued::Control(Transfer::new(request))),
            Job::Write(endpoint, bytes) => (endpoint, Queued::Write(bytes.into())),
            Job::Read(endpoint, most) => (endpoint, Queued::Read(Vec::new(), most)),
        };
        self.queues.entry(endpoint).or_default().push_back((id, queued));
    }

    /// Drops a job.
    pub fn cancel(&mut self, id: u64) {
        self.queues.values_mut().for_each(|queue| queue.retain(|(each, _)| *each != id));
    }

    /// The jobs that have ended since the last call.
    pub fn take_completed(&mut self) -> Vec<(u64, Completion)> {
        std::mem::take(&mut self.completed)
    }

    /// Whether a control transfer or a reset is queued.
    fn has_control_work(&self) -> bool {
        self.queues.get(&0).is_some_and(|queue| !queue.is_empty())
    }

    pub(super) fn has_completed(&self) -> bool {
        !self.completed.is_empty()
    }

    /// Makes at most one transaction. Returns how long the bus is busy.
    pub(super) fn take_turn(
        &mut self,
        chip: &mut Chip,
        gap: impl FnOnce() -> Ticks,
    ) -> Outcome<Ticks> {
        let is_ready = |(endpoint, queue): &(&u8, &VecDeque<_>)| {
            !queue.is_empty() && (**endpoint != 0 || chip.now >= self.control_resumes)
        };
        let ready = || self.queues.iter().filter(is_ready).map(|(&endpoint, _)| endpoint);
        let Some(endpoint) = ready().find(|&each| each > self.turn).or(ready().next()) else {
            return Ok(MICROSECOND * if self.has_control_work() { 1 } else { 50 });
        };
        self.turn = endpoint;
        let queue = self.queues.entry(endpoint).or_default();
        let Some((id, job)) = queue.front_mut() else { return Ok(0) };
        let (number, address) = (usize::from(endpoint & 0x0F), self.bus.address);
        let (completion, time) = match job {
            Queued::Reset => {
                chip.usb.end_reset();
                self.bus = Bus::default();
                (Some(Completion::Done(Vec::new())), RECOVERY)
            }
            Queued::Control(transfer) => transfer.take_turn(chip, &mut self.bus)?,
            Queued::Write(bytes) => {
                let packet: Vec<_> = bytes.iter().copied().take(PACKET).collect();
                let (answer, time) = self.bus.transact(chip, number, Token::Out(&packet))?;
                let completion = end_of_bulk(answer, |_| {
                    bytes.drain(..packet.len());
                    bytes.is_empty().then(Vec::new)
                });
                (completion, time)
            }
            Queued::Read(bytes, most) => {
                let (answer, time) = self.bus.transact(chip, number, Token::In)?;
                let completion = end_of_bulk(answer, |packet| {
                    bytes.extend(&packet);
                    (packet.len() < PACKET || bytes.len() >= *most).then(|| std::mem::take(bytes))
                });
                (completion, time)
            }
        };
        if let Some(completion) = completion {
            self.completed.push((*id, completion));
            queue.pop_front();
            if endpoint == 0 {
                let pause = if self.bus.address == address { gap() } else { RECOVERY };
                self.control_resumes = chip.now + time + pause;
            }
        }
        Ok(time)
    }
}

fn end_of_bulk(
    answer: Answer,
    moved: impl FnOnce(Vec<u8>) -> Option<Vec<u8>>,
) -> Option<Completion> {
    match answer {
        Answer::Data(packet) => moved(packet).map(Completion::Done),
        Answer::Stall => Some(Completion::Stalled),
        Answer::Silence => Some(Completion::Failed("was ignored")),
        Answer::NotYet | Answer::Repeat => None,
    }
}
