//! The command port: turns packets into requests, each exactly once and in order, and sends replies.

use crate::{
    Ticks,
    board::{PACKET, Ports},
};
use core::ops::Range;
use lcdbridge_protocol::{
    Addressed, Answer, DisplayNumber, Refusal, Reply,
    frame::{self, Arrival, Decoder, Direction, Frame, Header},
    usb::Port,
};

/// Bytes decoded in one step: few enough to fit in a controller's busy time.
const SLICE: usize = 8;
/// With this much time to spare, a whole packet is decoded in one step.
const TIME_FOR_PACKET: Ticks = Ticks::from_micros(250);
/// The encoding of `Request::Hello`.
const HELLO: &[u8] = &[0];
/// The first byte of a `Request::Draw`.
const DRAW: u8 = 3;
/// The outbox for refusals that leave the session as it was. The two before it keep the latest
/// replies, one for each request that a host may have in flight.
const ASIDE: usize = 2;

/// What the link has seen since the firmware started.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub bad_frames: u32,
    /// The board has no source of chance, so this number of a host's tells one start from another.
    pub first_session: Option<u32>,
}

// In this order, the main loop reaches its fields with fewer instructions.
#[repr(C)]
pub struct Link {
    packet: [u8; PACKET],
    unread: Range<usize>,
    decoder: Decoder,
    /// The frame that the decoder holds.
    arrived: Option<Header>,
    /// The latest request that was accepted.
    latest: Option<Header>,
    outboxes: [(Option<Header>, Frame); 3],
    /// The outbox being sent, and how much of it has gone.
    sending: Option<(usize, usize)>,
    tally: Tally,
}

impl Link {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            packet: [0; PACKET],
            unread: 0..0,
            decoder: Decoder::new(Direction::Request),
            arrived: None,
            latest: None,
            outboxes: [(None, Frame::new()), (None, Frame::new()), (None, Frame::new())],
            sending: None,
            tally: Tally::default(),
        }
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// Sends a packet, or takes one in, or decodes a slice. Returns whether it got anywhere.
    ///
    /// `idle` is the time until the module needs serving.
    #[inline]
    pub fn pump(&mut self, ports: &mut impl Ports, idle: Ticks) -> bool {
        self.send(ports) || self.arrived.is_none() && self.receive(ports, idle)
    }

    /// Whether a reply can be taken.
    #[inline]
    pub fn can_reply(&self) -> bool {
        self.sending.is_none()
    }

    /// Whether a frame waits for [`Self::accept`].
    #[inline]
    pub fn has_frame(&self) -> bool {
        self.arrived.is_some()
    }

    /// Whether the frame that arrived last is a hello.
    pub fn is_hello(&self) -> bool {
        self.message().1 == HELLO
    }

    /// Whether the waiting frame is a draw, and the next request of the session.
    #[inline]
    pub fn has_next_draw(&self) -> bool {
        self.arrived.is_some()
            && self.message().1.first() == Some(&DRAW)
            && self.arrived
                == self
                    .latest
                    .map(|latest| Header { sequence: latest.sequence.wrapping_add(1), ..latest })
    }

    /// The display and the request of the frame that arrived last. It stays until the next pump.
    pub fn message(&self) -> (DisplayNumber, &[u8]) {
        Addressed::split(self.decoder.message())
    }

    /// Takes the waiting frame. Returns its header if it is a new request, which then needs a reply;
    /// any other frame is answered here.
    pub fn accept(&mut self) -> Option<Header> {
        let header = self.arrived.take()?;
        let refusal = match self.latest.filter(|latest| latest.session == header.session) {
            None if !self.is_hello() => Refusal::UnknownSession,
            Some(latest) if header.sequence != latest.sequence.wrapping_add(1) => {
                if let Some(kept) =
                    self.outboxes[..ASIDE].iter().position(|(of, _)| *of == Some(header))
                {
                    self.sending = Some((kept, 0));
                    return None;
                }
                Refusal::OutOfOrder { expected: latest.sequence.wrapping_add(1) }
            }
            _ => {
                self.tally.first_session.get_or_insert(header.session);
                self.latest = Some(header);
                return self.latest;
            }
        };
        self.post(ASIDE, header, &Reply::Refused(refusal).into());
        None
    }

    /// Answers a request that was accepted.
    pub fn reply(&mut self, header: Header, reply: &Answer<'_>) {
        self.post(usize::from(header.sequence % 2), header, reply);
    }

    fn post(&mut self, outbox: usize, header: Header, reply: &Answer<'_>) {
        let (of, frame) = &mut self.outboxes[outbox];
        // Every reply fits a frame: the longest is an echo, which is no longer than its request.
        *of = frame::encode(Direction::Reply, header, reply, frame).ok().map(|()| header);
        self.sending = of.map(|_| (outbox, 0));
    }

    #[inline]
    fn send(&mut self, ports: &mut impl Ports) -> bool {
        let Some((outbox, sent)) = self.sending else { return false };
        let rest = &self.outboxes[outbox].1[sent..];
        let packet = &rest[..rest.len().min(PACKET)];
        let taken = ports.transmit(Port::Command, packet);
        if taken {
            // A host ends a read only at a short packet, so a full one is never the last.
            self.sending = (packet.len() == PACKET).then_some((outbox, sent + PACKET));
        }
        taken
    }

    #[inline]
    fn receive(&mut self, ports: &mut impl Ports, idle: Ticks) -> bool {
        if self.unread.is_empty() {
            self.unread = 0..ports.receive(Port::Command, &mut self.packet).min(PACKET);
            return !self.unread.is_empty();
        }
        let slice = if idle < TIME_FOR_PACKET { SLICE } else { PACKET };
        let end = self.unread.end.min(self.unread.start + slice);
        let (taken, arrival) = self.decoder.feed(&self.packet[self.unread.start..end]);
        self.unread.start += taken;
        match arrival {
            Some(Arrival::Frame(header)) => self.arrived = Some(header),
            Some(Arrival::Junk | Arrival::TextPort) => {
                self.tally.bad_frames = self.tally.bad_frames.saturating_add(1)
            }
            Some(Arrival::Knock) | None => {}
        }
        true
    }
}
