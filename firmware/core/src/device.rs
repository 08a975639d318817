//! The main loop's step, and whose turn it is.
//!
//! A request is carried out when the module has settled, with one exception. A draw that arrives
//! while the one before it is on its way to the glass is applied to the wanted screen at once, in the
//! controller's busy time. So a draw passes through up to three places, each of which holds one:
//!
//! | Place | The draw is | Until |
//! |---|---|---|
//! | `ahead` | In the wanted screen, but not yet given to the module | The module settles |
//! | `drawing` | Being painted | The module settles again |
//! | `finished` | On the glass | Its reply can be sent |

use crate::{
    Instant, Ticks,
    board::{Board, Identity},
    bridge::{Bridge, Deferred, Outcome},
    link::Link,
    store::{self, Saved},
};
use core::mem::MaybeUninit;
use lcdbridge_protocol::{Refusal, Reply, Request, frame::Header};

/// A bridge. It holds the wanted screen, and keeps the glass in line with it.
// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Device {
    ahead: Option<(Header, Deferred)>,
    drawing: Option<(Header, Deferred)>,
    finished: Option<(Header, Result<(), Refusal>)>,
    /// Whether a request has been answered since the text port was last read.
    is_texts_turn: bool,
    bridge: Bridge,
    link: Link,
}

impl Device {
    /// Starts a bridge with the settings in the board's flash.
    pub fn new(board: &mut impl Board, identity: Identity) -> Self {
        let saved = store::load(board, identity.widest_bus);
        let mut device = Self::idle(&saved, identity, board.now());
        device.bridge.start(board, &saved);
        device
    }

    /// Does the same in `place`, for a board whose stack is too small to hold a device.
    #[inline(never)]
    pub fn start_in<'a>(
        place: &'a mut MaybeUninit<Self>,
        board: &mut impl Board,
        identity: Identity,
    ) -> &'a mut Self {
        let saved = store::load(board, identity.widest_bus);
        let device = Self::idle_in(place, &saved, identity, board.now());
        device.bridge.start(board, &saved);
        device
    }

    /// Its frame holds parts of the device for a moment, so it must not last while flash is read.
    #[inline(never)]
    fn idle_in<'a>(
        place: &'a mut MaybeUninit<Self>,
        saved: &Saved,
        identity: Identity,
        now: Instant,
    ) -> &'a mut Self {
        place.write(Self::idle(saved, identity, now))
    }

    #[inline(always)]
    fn idle(saved: &Saved, identity: Identity, now: Instant) -> Self {
        Self {
            ahead: None,
            drawing: None,
            finished: None,
            is_texts_turn: false,
            bridge: Bridge::new(saved, identity, now),
            link: Link::new(),
        }
    }

    /// Takes the bus steps that are due and does one short piece of other work.
    ///
    /// Returns how long nothing will need doing, unless a port becomes ready.
    pub fn step(&mut self, board: &mut impl Board) -> Ticks {
        let idle = self.bridge.display().module_mut().serve(board);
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
        let has_request = self.link.has_frame() && self.link.can_reply() && self.drawing.is_none();
        if !self.bridge.display().module().is_settled() {
            // A hello is answered at once, even while the module starts.
            let is_hello = has_request && self.link.is_hello();
            let may_go_ahead =
                self.link.has_next_draw() && self.drawing.is_some() && self.ahead.is_none();
            if is_hello {
                self.handle_request(board);
            } else if may_go_ahead {
                self.take_draw_ahead(board);
            }
            return is_hello || may_go_ahead;
        }
        if self.drawing.is_some() {
            self.finish_drawing(board);
            return true;
        }
        if self.bridge.display().show_timed_change(board) {
            return true;
        }
        if (core::mem::take(&mut self.is_texts_turn) || !has_request)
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
        let outcome = match Request::decode(self.link.message()) {
            Ok(Request::Draw { guarded, edits }) => self.bridge.draw(board, guarded, edits),
            _ => Err(Refusal::Malformed),
        };
        self.ahead = Some((header, outcome.map_or_else(Deferred::Refused, |()| Deferred::Drawn)));
    }

    #[inline(never)]
    fn finish_drawing(&mut self, board: &mut impl Board) {
        self.finished = self.drawing.take().map(|(header, deferred)| match deferred {
            Deferred::Drawn => (header, self.bridge.display().module().check_health()),
            Deferred::Configured => (header, Ok(())),
            Deferred::Refused(refusal) => (header, Err(refusal)),
        });
        self.drawing = self.ahead.take();
        if let Some((_, Deferred::Drawn)) = self.drawing {
            // The text port has a turn between any two draws, and what it changes is shown at once.
            self.bridge.take_text(board);
            if self.bridge.display().module().is_settled() {
                self.bridge.display().show(board);
            }
        }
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
        let outcome: Result<_, Refusal> = Request::decode(self.link.message())
            .and_then(|request| self.bridge.handle(board, request, tally, &mut bytes));
        match &outcome {
            Ok(Outcome::Now(answer)) => self.link.reply(header, answer),
            Ok(Outcome::Later(deferred)) => self.drawing = Some((header, *deferred)),
            Err(refusal) => self.link.reply(header, &Reply::Refused(*refusal).into()),
        }
    }
}
