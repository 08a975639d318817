//! The text port's turn at the first display.
//!
//! A host's draw is refused when the text port has changed the screen under it. So that a fast
//! stream cannot starve that host, the port is not read from the host's next fetch until its next
//! draw, or for 250 ms if none comes.

use crate::{
    board::{Board, PACKET},
    display::{Change, Display},
    displays::Displays,
    light::Lights,
    terminal::{Surroundings, Terminal},
    time::Countdown,
};
use lcdbridge_protocol::{Cells, DisplayNumber, Key, Levels, Position, usb::Port};

const HOLD: Countdown = Countdown::new(250);

pub struct TextPort {
    /// While this runs, the port waits for a host to finish its change.
    hold: Countdown,
    /// Whether it has spoilt a host's draw since the last fetch.
    has_spoilt_draw: bool,
    terminal: Terminal,
}

impl TextPort {
    /// A port whose first character goes to `at`.
    #[inline(always)]
    pub fn new(at: Position) -> Self {
        Self { hold: Countdown::default(), has_spoilt_draw: false, terminal: Terminal::new(at) }
    }

    /// Whether any byte has come.
    pub fn is_in_use(&self) -> bool {
        self.terminal.is_in_use()
    }

    pub fn note_refused_draw(&mut self) {
        self.has_spoilt_draw = true;
    }

    pub fn note_fetch(&mut self) {
        if core::mem::take(&mut self.has_spoilt_draw) {
            self.hold = HOLD;
        }
    }

    /// Keeps in step with a host's draw, which ends any wait for one.
    #[inline]
    pub fn follow_draw(&mut self, change: &Change<'_>) {
        self.hold = Countdown::default();
        self.terminal.follow(change);
    }

    /// Keeps in step with an expiry.
    pub fn follow_expiry(&mut self, change: &Change<'_>) {
        self.terminal.follow(change);
    }

    /// Keeps in step with a new size, which has emptied the screen.
    pub fn follow_new_size(&mut self) {
        self.terminal.follow_new_size();
    }

    pub fn press(&mut self, key: Key) {
        self.terminal.press(key);
    }

    /// Lets time pass, and sends any keys that are to go unasked.
    pub fn pass(&mut self, board: &mut impl Board, millis: u32) {
        self.hold.pass(millis);
        self.terminal.pass(board, millis);
    }

    /// Takes one packet. Returns whether there was anything to do.
    #[inline]
    pub fn serve(
        &mut self,
        board: &mut impl Board,
        displays: &mut Displays,
        lights: &mut Lights,
        saved: &Levels,
    ) -> bool {
        if self.hold.is_running() {
            return false;
        }
        let mut packet = [0; PACKET];
        let length = board.receive(Port::Text, &mut packet).min(PACKET);
        let has_work = length > 0 || self.terminal.has_timed_out();
        if has_work {
            let display = displays.get(board, DisplayNumber::First);
            self.feed(board, &packet[..length], display, lights, *saved);
        }
        has_work
    }

    #[inline(never)]
    fn feed(
        &mut self,
        board: &mut impl Board,
        bytes: &[u8],
        display: &mut Display,
        lights: &mut Lights,
        saved: Levels,
    ) {
        let (encoding, mut written) = (display.options().text_port, None);
        let has_changed = display.write_text(|screen, settings, expiring| {
            let saved_contrast = saved.contrast;
            let around =
                Surroundings { screen, lights, settings, encoding, saved_contrast, expiring };
            written = self.terminal.feed(board, bytes, around);
            written.unwrap_or(Cells::NONE)
        });
        if has_changed {
            lights.wake();
        }
        if written.is_some() {
            display.show(board);
        }
        lights.apply(board, display, saved);
    }
}
