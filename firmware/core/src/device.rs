//! The bridge as a whole: the main loop's step, and what each request does.

use crate::{
    Ticks,
    board::{Board, Identity, PACKET},
    display::Display,
    link::Link,
    store::{self, Saved},
    terminal::Terminal,
};
use lcdbridge_protocol::{
    Edits, Info, Refusal, Reply, Request, ScreenState, Settings, StartupScreen, VERSION,
    frame::LONGEST_MESSAGE, usb::Port,
};

/// A bridge. It holds the wanted screen, and keeps the glass in line with it.
pub struct Device {
    link: Link,
    state: State,
    /// The reply that is due once the glass has settled.
    owed: Option<Owed>,
}

/// Everything that requests act on.
struct State {
    identity: Identity,
    settings: Settings,
    stored: Settings,
    display: Display,
    terminal: Terminal,
    /// Whether the text port has changed the screen since a host last fetched it.
    changed_by_text: bool,
}

#[derive(Clone, Copy)]
enum Owed {
    /// Done, or the fault that kept the change off the glass.
    Drawn,
    /// Done: settings stand with or without a module.
    Configured,
}

impl Device {
    /// Starts a bridge with the settings in the board's flash.
    #[inline(never)]
    pub fn new(board: &mut impl Board, identity: Identity) -> Self {
        let Saved { settings, screen } = store::load(board, identity.widest_bus);
        board.set_levels(settings.levels);
        let state = State {
            identity,
            display: Display::new(&settings, screen.unwrap_or_default(), board.now()),
            terminal: Terminal::new(board.now()),
            stored: settings.clone(),
            settings,
            changed_by_text: false,
        };
        Self { link: Link::new(), state, owed: None }
    }

    /// Takes the bus steps that are due and does one short piece of other work.
    ///
    /// Returns how long nothing will need doing, unless a port becomes ready.
    pub fn step(&mut self, board: &mut impl Board) -> Ticks {
        let idle = self.state.display.serve(board);
        board.keep_alive();
        let worked = self.link.pump(board) || self.answer(board) || self.take_text(board);
        if worked { Ticks::ZERO } else { idle }
    }

    /// The screen changes only while the glass is settled, so each request is drawn whole.
    #[inline]
    fn answer(&mut self, board: &mut impl Board) -> bool {
        if !self.link.can_reply() {
            return false;
        }
        let settled = self.state.display.is_settled();
        match self.owed {
            Some(owed) if settled => self.pay(owed),
            None if self.link.has_frame() && (settled || self.link.is_hello()) => {
                self.carry_out(board)
            }
            _ => return false,
        }
        true
    }

    #[inline(never)]
    fn pay(&mut self, owed: Owed) {
        self.owed = None;
        self.link.reply(&match (owed, self.state.display.check_health()) {
            (Owed::Drawn, Err(fault)) => Reply::Refused(fault),
            _ => Reply::Done,
        });
    }

    #[inline(never)]
    fn carry_out(&mut self, board: &mut impl Board) {
        if !self.link.accept() {
            return;
        }
        let mut bytes = heapless::Vec::new();
        let bad_frames = self.link.bad_frames();
        let outcome = Request::decode(self.link.message())
            .and_then(|request| self.state.handle(board, request, bad_frames, &mut bytes));
        match outcome {
            Ok(Outcome::Now(reply)) => self.link.reply(&reply),
            Ok(Outcome::Later(owed)) => self.owed = Some(owed),
            Err(refusal) => self.link.reply(&Reply::Refused(refusal)),
        }
    }

    #[inline]
    fn take_text(&mut self, board: &mut impl Board) -> bool {
        self.state.display.is_settled() && self.state.take_text(board)
    }
}

#[expect(clippy::large_enum_variant, reason = "there is no heap to box a reply in")]
enum Outcome<'a> {
    Now(Reply<'a>),
    Later(Owed),
}

impl State {
    fn handle<'a>(
        &mut self,
        board: &mut impl Board,
        request: Request<'_>,
        bad_frames: u32,
        bytes: &'a mut heapless::Vec<u8, LONGEST_MESSAGE>,
    ) -> Result<Outcome<'a>, Refusal> {
        let reply = match request {
            Request::Hello | Request::Info => Reply::Info(self.info(bad_frames)),
            Request::Echo(echo) => {
                bytes.extend(echo.iter().copied());
                Reply::Bytes(bytes)
            }
            Request::Draw { guarded: true, .. } if self.changed_by_text => {
                return Err(Refusal::ScreenChanged);
            }
            Request::Draw { edits, .. } => return self.draw(board, edits),
            Request::Screen => {
                self.changed_by_text = false;
                Reply::Screen(self.display.screen().clone())
            }
            Request::Read(controller) => Reply::Memory(self.display.read(board, controller)?),
            Request::Levels(levels) => {
                self.settings.levels = levels;
                board.set_levels(levels);
                Reply::Done
            }
            Request::Configure(settings) => {
                settings.check(self.identity.widest_bus)?;
                return Ok(self.configure(board, settings));
            }
            Request::Save(startup) => {
                let screen = self.startup_screen(board, startup)?;
                self.save(board, Saved { settings: self.settings.clone(), screen })?;
                Reply::Done
            }
            Request::FactoryReset => {
                self.save(board, Saved::default())?;
                return Ok(self.configure(board, Settings::default()));
            }
            Request::Raw(controller, access) => {
                bytes.extend(self.display.raw(board, controller, access)?);
                Reply::Bytes(bytes)
            }
            Request::Examine => Reply::Examination(self.display.examine(board)),
            Request::Bootloader => {
                board.enter_bootloader_soon();
                Reply::Done
            }
            _ => return Err(Refusal::Malformed),
        };
        Ok(Outcome::Now(reply))
    }

    #[inline(never)]
    fn draw(
        &mut self,
        board: &mut impl Board,
        edits: Edits<'_>,
    ) -> Result<Outcome<'static>, Refusal> {
        let mut screen = self.display.screen().clone();
        for edit in edits {
            screen.apply(&self.settings.geometry, edit?)?;
        }
        if self.terminal.has_screen() && screen != *self.display.screen() {
            self.terminal.forget_screen();
        }
        self.display.show(&screen, board.now());
        Ok(Outcome::Later(Owed::Drawn))
    }

    #[inline(never)]
    fn configure(&mut self, board: &mut impl Board, settings: Settings) -> Outcome<'static> {
        if settings.geometry != self.settings.geometry {
            self.terminal.forget_screen();
        }
        board.set_levels(settings.levels);
        self.display.configure(&settings, board.now());
        self.settings = settings;
        Outcome::Later(Owed::Configured)
    }

    #[inline(never)]
    fn startup_screen(
        &self,
        board: &mut impl Board,
        choice: StartupScreen,
    ) -> Result<Option<ScreenState>, Refusal> {
        match choice {
            StartupScreen::Current => Ok(Some(self.display.screen().clone())),
            StartupScreen::Keep if self.stored.geometry == self.settings.geometry => {
                Ok(store::load(board, self.identity.widest_bus).screen)
            }
            StartupScreen::Keep | StartupScreen::Blank => Ok(None),
            _ => Err(Refusal::Malformed),
        }
    }

    #[inline(never)]
    fn save(&mut self, board: &mut impl Board, saved: Saved) -> Result<(), Refusal> {
        store::save(board, &saved, self.identity.widest_bus)?;
        self.stored = saved.settings;
        Ok(())
    }

    #[inline(never)]
    fn info(&self, bad_frames: u32) -> Info {
        let mut info = Info::default();
        info.protocol = VERSION;
        info.firmware = env!("CARGO_PKG_VERSION").try_into().unwrap_or_default();
        info.board = self.identity.board.try_into().unwrap_or_default();
        info.serial = self.identity.serial.try_into().unwrap_or_default();
        info.longest_message = LONGEST_MESSAGE as u16;
        info.widest_bus = self.identity.widest_bus;
        info.settings = self.settings.clone();
        info.saved = self.settings == self.stored;
        info.wiring = self.display.wiring();
        info.health = self.display.health().collect();
        info.repairs = self.display.repairs();
        info.bad_frames = bad_frames;
        info.reset = self.identity.reset;
        info
    }

    /// Takes one packet from the text port. Returns whether there was anything to do.
    fn take_text(&mut self, board: &mut impl Board) -> bool {
        let mut packet = [0; PACKET];
        let length = board.receive(Port::Text, &mut packet).min(PACKET);
        if length == 0 && !self.terminal.has_timed_out(board.now()) {
            return false;
        }
        self.feed_terminal(board, &packet[..length]);
        true
    }

    #[inline(never)]
    fn feed_terminal(&mut self, board: &mut impl Board, bytes: &[u8]) {
        let usual_contrast = self.stored.levels.contrast;
        let effect = self.terminal.feed(
            bytes,
            board.now(),
            self.display.screen(),
            &self.settings,
            usual_contrast,
        );
        if !effect.answer.is_empty() {
            // An answer that nobody reads is dropped, so that it cannot hold text up.
            board.transmit(Port::Text, &effect.answer);
        }
        if effect.levels != self.settings.levels {
            self.settings.levels = effect.levels;
            board.set_levels(effect.levels);
        }
        if let Some(screen) = effect.screen {
            self.changed_by_text |= screen != *self.display.screen();
            self.display.show(&screen, board.now());
        }
    }
}
