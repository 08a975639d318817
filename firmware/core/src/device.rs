//! The main loop's step, and whose turn it is.
//!
//! A request is carried out when its display has settled, with one exception. A draw that arrives
//! while the one before it is on its way to the glass is applied to the wanted screen at once, in the
//! controller's busy time. So a draw passes through up to three places, each of which holds one:
//!
//! | Place | The draw is | Until |
//! |---|---|---|
//! | `ahead` | In the wanted screen, but not yet given to the module | The module settles |
//! | `drawing` | Being painted | The module settles again |
//! | `finished` | On the glass | Its reply can be sent |
//!
//! A draw for the other display does not wait in `ahead`, so all the controllers of a wall work
//! together. On the pins, a draw is not begun while more bytes are coming in, since decoding them
//! beside the painting would be slow. Replies keep their order.

use crate::{
    Instant, Ticks,
    board::{Board, Identity},
    bridge::{Bridge, Deferred, Outcome},
    link::Link,
};
use core::mem::MaybeUninit;
use lcdbridge_protocol::{DisplayNumber, Refusal, Reply, Request, frame::Header};

/// A request whose reply waits for its display.
#[derive(Clone, Copy)]
struct Job {
    header: Header,
    display: DisplayNumber,
    deferred: Deferred,
    /// Whether the text port has had its turn before this draw.
    has_let_text_pass: bool,
}

/// A bridge. It holds the wanted screen, and keeps the glass in line with it.
// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Device {
    ahead: Option<Job>,
    drawing: Option<Job>,
    finished: Option<(Header, Result<(), Refusal>)>,
    /// Whether a request has been answered since the text port was last read.
    is_texts_turn: bool,
    bridge: Bridge,
    link: Link,
}

impl Device {
    /// Starts a bridge with the settings in the board's flash.
    pub fn new(board: &mut impl Board, identity: Identity) -> Self {
        let mut device = Self::idle(identity, board.now());
        device.bridge.start(board);
        device
    }

    /// Does the same in `place`, for a board whose stack is too small to hold a device.
    #[inline(never)]
    pub fn start_in<'a>(
        place: &'a mut MaybeUninit<Self>,
        board: &mut impl Board,
        identity: Identity,
    ) -> &'a mut Self {
        let device = Self::idle_in(place, identity, board.now());
        device.bridge.start(board);
        device
    }

    /// Its frame holds parts of the device for a moment, so it must not last while flash is read.
    #[inline(never)]
    fn idle_in(place: &mut MaybeUninit<Self>, identity: Identity, now: Instant) -> &mut Self {
        place.write(Self::idle(identity, now))
    }

    #[inline(always)]
    fn idle(identity: Identity, now: Instant) -> Self {
        Self {
            ahead: None,
            drawing: None,
            finished: None,
            is_texts_turn: false,
            bridge: Bridge::new(identity, now),
            link: Link::new(),
        }
    }

    /// Takes the bus steps that are due and does one short piece of other work.
    ///
    /// Returns how long nothing will need doing, unless a port becomes ready.
    pub fn step(&mut self, board: &mut impl Board) -> Ticks {
        let idle = self.bridge.serve(board);
        board.keep_alive();
        let until_tick = self.bridge.until_tick(board.now());
        if until_tick == Ticks::ZERO {
            self.bridge.tick(board);
            return Ticks::ZERO;
        }
        let worked = self.link.pump(board, idle) || self.change_screen(board);
        if worked { Ticks::ZERO } else { idle.min(until_tick) }
    }

    /// Serves whichever port has its turn, and returns whether there was anything to do.
    #[inline]
    fn change_screen(&mut self, board: &mut impl Board) -> bool {
        if self.finished.is_some() {
            return self.send_finished();
        }
        if let Some(job) = &self.drawing {
            // Until a draw has been shown, only one for the other display may follow it.
            let is_unshown = matches!(job.deferred, Deferred::Unshown);
            let may_go_ahead = self.ahead.is_none()
                && self.link.has_next_draw()
                && !(is_unshown && self.link.message().0 == job.display);
            if self.bridge.is_settled(job.display) && !(is_unshown && may_go_ahead) {
                self.advance(board);
                return true;
            }
            if may_go_ahead {
                self.take_draw_ahead(board);
                return true;
            }
        }
        // While the only display is busy, nothing but a hello can be served.
        let must_wait = self.drawing.is_some()
            || !self.link.has_frame() && !self.bridge.is_settled(DisplayNumber::First);
        if must_wait && !self.bridge.has_second_display() {
            return false;
        }
        if self.bridge.show_timed_change(board) {
            return true;
        }
        // A hello is answered at once, even while the module starts.
        let has_request = self.drawing.is_none()
            && self.link.has_frame()
            && self.link.can_reply()
            && (self.link.is_hello() || self.bridge.is_settled(self.link.message().0));
        if self.bridge.is_settled(DisplayNumber::First)
            && (core::mem::take(&mut self.is_texts_turn) || !has_request)
            && self.bridge.take_text(board)
        {
            return true;
        }
        if has_request {
            self.handle_request(board);
        }
        has_request
    }

    #[inline(never)]
    fn take_draw_ahead(&mut self, board: &mut impl Board) {
        let Some(header) = self.link.accept() else { return };
        let (display, message) = self.link.message();
        let outcome = match Request::decode(message) {
            Ok(Request::Draw { guarded, edits }) => {
                self.bridge.draw(board, display, guarded, edits)
            }
            _ => Err(Refusal::Malformed),
        };
        let deferred = outcome.map_or_else(Deferred::Refused, |()| Deferred::Unshown);
        let job = Job { header, display, deferred, has_let_text_pass: false };
        self.ahead = Some(job);
        if let Some(before) = self.drawing.filter(|before| before.display != display) {
            self.drawing = Some(self.show_if_settled(board, before));
            self.ahead = Some(self.show_if_settled(board, job));
        }
    }

    /// Moves the draw whose display has settled on to its next place.
    #[inline(never)]
    fn advance(&mut self, board: &mut impl Board) {
        let Some(job) = self.drawing else { return };
        let outcome = match job.deferred {
            Deferred::Unshown => None,
            Deferred::Drawn => Some(self.bridge.check_health(job.display)),
            Deferred::Configured => Some(Ok(())),
            Deferred::Refused(refusal) => Some(Err(refusal)),
        };
        self.finished = outcome.map(|outcome| (job.header, outcome));
        let next = if outcome.is_some() { self.ahead.take() } else { Some(job) };
        self.drawing = next.map(|job| self.show_if_settled(board, job));
    }

    fn show_if_settled(&mut self, board: &mut impl Board, mut job: Job) -> Job {
        if !matches!(job.deferred, Deferred::Unshown) || !self.bridge.is_settled(job.display) {
            return job;
        }
        // The text port has a turn between any two draws. If that gives the module work, this one
        // waits for it.
        if job.display == DisplayNumber::First
            && !job.has_let_text_pass
            && self.bridge.take_text(board)
        {
            job.has_let_text_pass = true;
            if !self.bridge.is_settled(job.display) {
                return job;
            }
        }
        self.bridge.show(board, job.display);
        Job { deferred: Deferred::Drawn, ..job }
    }

    #[inline(never)]
    fn send_finished(&mut self) -> bool {
        let finished = self.finished.take_if(|_| self.link.can_reply());
        if let Some((header, outcome)) = finished {
            self.link.reply(header, &outcome.map_or_else(Reply::Refused, |()| Reply::Done).into());
        }
        finished.is_some()
    }

    #[inline(never)]
    fn handle_request(&mut self, board: &mut impl Board) {
        let Some(header) = self.link.accept() else { return };
        self.is_texts_turn = true;
        let mut bytes = heapless::Vec::new();
        let tally = self.link.tally();
        let (display, message) = self.link.message();
        let outcome: Result<_, Refusal> = Request::decode(message)
            .and_then(|request| self.bridge.handle(board, display, request, tally, &mut bytes));
        match &outcome {
            Ok(Outcome::Now(answer)) => self.link.reply(header, answer),
            &Ok(Outcome::Later(deferred)) => {
                self.drawing = Some(Job { header, display, deferred, has_let_text_pass: false })
            }
            Err(refusal) => self.link.reply(header, &Reply::Refused(*refusal).into()),
        }
    }
}
