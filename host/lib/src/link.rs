//! Requests and replies over a transport that may lose, damage or repeat them.

use crate::{error::Error, port::Transport};
use lcdbridge_protocol::{
    Addressed, Answer, DisplayNumber, Info, Refusal, Reply, Request, Sharing,
    frame::{self, Arrival, Decoder, Direction, Frame, Header, KNOCK, LONGEST_MESSAGE},
};
use std::{collections::VecDeque, time::Duration};

/// The bridge keeps its last two replies, so no more requests may be unanswered.
pub const WINDOW: usize = 2;
/// Short enough that a port with no bridge is reported within two seconds.
const HELLO_LIMIT: Duration = Duration::from_millis(1500);
const RESEND_AFTER: Duration = Duration::from_millis(150);

struct Pending {
    header: Header,
    bytes: Vec<u8>,
    reply: Option<Vec<u8>>,
}

/// A session that may be resumed.
#[derive(Clone, Copy)]
struct Left {
    next: Header,
    /// A forked copy would number its requests as its parent does, and they would pass for repeats.
    process: Option<u32>,
}

/// This process, on a system where one can fork.
fn process() -> Option<u32> {
    cfg!(unix).then(std::process::id)
}

pub struct Link {
    pub transport: Box<dyn Transport>,
    decoder: Box<Decoder>,
    /// The header of the next request. There is none after a failure, until the next hello.
    next: Option<Header>,
    /// The session that was open when the transport was released, until it is resumed or replaced.
    left: Option<Left>,
    pending: VecDeque<Pending>,
    /// The message that the last [`Reply`] borrows from.
    message: Vec<u8>,
    /// Whether the transport has been left to other programs.
    is_released: bool,
}

impl Link {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        let decoder = Box::new(Decoder::new(Direction::Reply));
        Self {
            transport,
            decoder,
            next: None,
            left: None,
            pending: VecDeque::new(),
            message: Vec::new(),
            is_released: false,
        }
    }

    pub fn has_session(&self) -> bool {
        self.next.is_some()
    }

    pub fn in_flight(&self) -> usize {
        self.pending.len()
    }

    /// The number of the session that is open.
    pub fn session(&self) -> Option<u32> {
        self.next.map(|header| header.session)
    }

    /// What followed the reply that was collected last, if that was an info of protocol 3 or later.
    pub fn last_sharing(&self) -> Option<Sharing> {
        Answer::decode(&self.message)?.sharing
    }

    /// Takes the transport back from other programs, if it has been left to them.
    pub fn acquire(&mut self) -> Result<(), Error> {
        if self.is_released {
            self.transport.acquire()?;
            self.is_released = false;
        }
        Ok(())
    }

    /// Goes on with the session that was left, and returns whether there was one.
    ///
    /// A bridge knows only its latest session. So if it has restarted or met another program since,
    /// it refuses the next request, which comes as a lost link.
    pub fn resume(&mut self) -> Result<bool, Error> {
        let Some(left) = self.left.take().filter(|left| left.process == process()) else {
            return Ok(false);
        };
        self.acquire()?;
        self.next = Some(left.next);
        Ok(true)
    }

    /// Opens a new session.
    pub fn hello(&mut self) -> Result<Info, Error> {
        self.close();
        self.acquire()?;
        self.next = Some(Header { session: self.transport.new_session(), sequence: 0 });
        self.submit(DisplayNumber::First, &Request::Hello)?;
        match self.collect(HELLO_LIMIT)? {
            Reply::Info(info) => Ok(info),
            _ => Err(Error::BadReply),
        }
    }

    /// Sends a request. Fewer than [`WINDOW`] must be in flight.
    pub fn submit(&mut self, display: DisplayNumber, request: &Request<'_>) -> Result<(), Error> {
        let header = self.next.ok_or_else(|| Error::lost("no session is open"))?;
        let mut frame = Frame::new();
        frame::encode(Direction::Request, header, &Addressed(display, request), &mut frame)
            // A tag and a two-byte length go before the bytes of an echo.
            .map_err(|_| Refusal::TooLong { most: LONGEST_MESSAGE as u16 - 3 })?;
        // Either opening ends in a zero, which parts the frame from any junk before it.
        let opening: &[u8] =
            if header.sequence == 0 && *request == Request::Hello { &KNOCK } else { &[0] };
        let bytes = [opening, &frame].concat();
        self.next = Some(Header { sequence: header.sequence.wrapping_add(1), ..header });
        log::debug!("request {}: {}, {} bytes", header.sequence, name(request), bytes.len());
        let sent = self.transport.send(&bytes);
        self.pending.push_back(Pending { header, bytes, reply: None });
        sent.map_err(|error| self.give_up(Error::LinkLost(error)))
    }

    /// Waits for the reply to the oldest request in flight. A refusal comes as an error.
    pub fn collect(&mut self, limit: Duration) -> Result<Reply<'_>, Error> {
        self.message = self.wait(limit).map_err(|error| self.give_up(error))?;
        self.last_reply().inspect_err(|error| log::debug!("refused: {error}"))
    }

    /// The reply that was collected last.
    pub fn last_reply(&self) -> Result<Reply<'_>, Error> {
        match Reply::decode(&self.message) {
            Some(Reply::Refused(refusal)) => Err(refusal.into()),
            Some(reply) => Ok(reply),
            None => Err(Error::BadReply),
        }
    }

    /// Ends the session, and forgets what is in flight.
    pub fn close(&mut self) {
        (self.next, self.left) = (None, None);
        self.pending.clear();
    }

    /// Leaves the session, and leaves the transport to other programs.
    pub fn release(&mut self) {
        let left = self.next.map(|next| Left { next, process: process() });
        let left = left.or(self.left).filter(|_| self.pending.is_empty());
        self.close();
        self.left = left;
        if !std::mem::replace(&mut self.is_released, true) {
            self.transport.release();
        }
    }

    /// Makes one attempt to reach the bridge with this serial number again.
    pub fn reopen(&mut self, serial: &str) -> Result<(), Error> {
        self.close();
        self.is_released = false;
        self.transport.reopen(serial)
    }

    fn give_up(&mut self, error: Error) -> Error {
        log::debug!("giving the session up: {error}");
        self.close();
        error
    }

    fn wait(&mut self, limit: Duration) -> Result<Vec<u8>, Error> {
        let start = self.transport.now();
        let mut resend_at = start + RESEND_AFTER;
        loop {
            if let Some(reply) = self.pending.front_mut().and_then(|oldest| oldest.reply.take()) {
                self.pending.pop_front();
                return Ok(reply);
            }
            let now = self.transport.now();
            if now >= start + limit {
                return Err(Error::Timeout);
            }
            if now >= resend_at {
                for unanswered in self.pending.iter().filter(|request| request.reply.is_none()) {
                    log::debug!(
                        "no reply to request {} in {:?}; sending it again",
                        unanswered.header.sequence,
                        now - start
                    );
                    self.transport.send(&unanswered.bytes).map_err(Error::LinkLost)?;
                }
                resend_at = now + RESEND_AFTER;
            }
            let patience = resend_at.min(start + limit) - now;
            let bytes = self.transport.receive(patience).map_err(Error::LinkLost)?;
            self.take_in(&bytes)?;
        }
    }

    fn take_in(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            let (taken, arrival) = self.decoder.feed(bytes);
            bytes = &bytes[taken..];
            let header = match arrival {
                Some(Arrival::Frame(header)) => header,
                Some(Arrival::TextPort) => return Err(Error::TextPort(self.transport.name())),
                _ => continue,
            };
            let Some(request) = self.pending.iter_mut().find(|request| request.header == header)
            else {
                continue;
            };
            match Reply::decode(self.decoder.message()) {
                // The request before it was lost. Both are sent again.
                Some(Reply::Refused(Refusal::OutOfOrder { .. })) => {}
                Some(Reply::Refused(Refusal::UnknownSession)) => {
                    return Err(Error::lost("it restarted"));
                }
                _ => request.reply = Some(self.decoder.message().to_vec()),
            }
        }
        Ok(())
    }
}

/// The request's kind, without what it carries, which may be the user's text.
fn name(request: &Request<'_>) -> String {
    format!("{request:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}
