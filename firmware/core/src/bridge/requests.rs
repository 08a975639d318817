//! What each request does.

use super::Bridge;
use crate::{board::Board, link::Tally, store::Saved};
use lcdbridge_protocol::{
    Answer, Color, Info, KeyInput, Level, Options, Refusal, Reply, Request, Settings, Sharing,
    StartupScreen, Status, VERSION, Via, frame::LONGEST_MESSAGE,
};

/// A reply that waits until the display has settled.
#[derive(Clone, Copy)]
pub enum Deferred {
    /// Done, or the fault that kept the change off the glass.
    Drawn,
    /// Done: settings stand with or without a module.
    Configured,
    /// A refusal that must not overtake the reply before it.
    Refused(Refusal),
}

#[expect(clippy::large_enum_variant, reason = "there is no heap to box a reply in")]
pub enum Outcome<'a> {
    Now(Answer<'a>),
    Later(Deferred),
}

impl Bridge {
    /// Carries out a request. A reply may borrow `bytes`.
    pub fn handle<'a>(
        &mut self,
        board: &mut impl Board,
        request: Request<'_>,
        tally: Tally,
        bytes: &'a mut heapless::Vec<u8, LONGEST_MESSAGE>,
    ) -> Result<Outcome<'a>, Refusal> {
        let reply = match request {
            Request::Draw { guarded, edits } => {
                self.draw(board, guarded, edits)?;
                self.display.show(board);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Notice(notice) => {
                self.display.set_notice(board, notice)?;
                if notice.is_some() {
                    self.lights.wake();
                }
                self.apply_light(board);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Hello | Request::Info => {
                let mut answer = Answer::from(Reply::Info(self.info(tally)));
                answer.sharing = Some(self.sharing(tally));
                return Ok(Outcome::Now(answer));
            }
            Request::Echo(echo) => {
                bytes.extend(echo.iter().copied());
                Reply::Bytes(bytes)
            }
            Request::Screen => {
                self.text_port.note_fetch();
                Reply::Screen(self.display.fetch().clone())
            }
            Request::Read(controller) => {
                Reply::Memory(self.display.module_mut().read(board, controller)?)
            }
            Request::Save(startup) => self.save(board, startup).map(|()| Reply::Done)?,
            Request::Raw(controller, access) => {
                bytes.extend(self.display.module_mut().raw(board, controller, access)?);
                Reply::Bytes(bytes)
            }
            Request::Examine => {
                // A test screen follows, after which running programs want their cells back.
                self.display.ask_for_redraws();
                Reply::Examination(self.display.module_mut().examine(board))
            }
            Request::ExamineI2c => {
                Reply::I2cExamination(self.display.module_mut().examine_i2c(board))
            }
            Request::Bootloader => {
                board.enter_bootloader_soon();
                Reply::Done
            }
            Request::Status => Reply::Status(self.status(board)),
            Request::Options => {
                bytes.extend(self.display.options().changes_from(&Options::default()));
                Reply::Bytes(bytes)
            }
            Request::Keys => Reply::Keys(self.keys.log().clone()),
            Request::Saved => {
                bytes.extend(self.store.options().changes_from(&Options::default()));
                Reply::Saved(self.store.settings().clone(), bytes)
            }
            setting => {
                self.set(board, setting)?;
                self.apply_light(board);
                return Ok(Outcome::Later(Deferred::Configured));
            }
        };
        Ok(Outcome::Now(reply.into()))
    }

    /// Carries out a request that changes the settings or the light.
    #[inline(never)]
    fn set(&mut self, board: &mut impl Board, request: Request<'_>) -> Result<(), Refusal> {
        let (mut settings, mut options) =
            (self.reported_settings(), self.display.options().clone());
        match request {
            Request::AskLight { program, light, millis } => {
                return self.lights.ask(program, light, millis);
            }
            Request::Light { backlight, contrast, color } => {
                self.set_light(backlight, contrast, color);
                return Ok(());
            }
            Request::Levels(levels) => settings.levels = levels,
            Request::Configure(new) => {
                new.check(self.identity.widest_bus)?;
                settings = new;
            }
            Request::SetOptions(entries) => options.apply(entries)?,
            Request::FactoryReset => {
                self.store.save(board, &Saved::default())?;
                self.lights.yield_all();
                (settings, options) = Default::default();
            }
            _ => return Err(Refusal::Malformed),
        }
        if settings.geometry != self.display.settings().geometry {
            self.text_port.follow_new_size();
        }
        if options.color != self.display.options().color {
            self.lights.yield_color();
        }
        settings.levels = self.lights.merge(self.display.settings().levels, settings.levels);
        self.display.configure(board, settings, options);
        self.lights.wake();
        Ok(())
    }

    fn set_light(
        &mut self,
        backlight: Option<Level>,
        contrast: Option<Level>,
        color: Option<Color>,
    ) {
        self.display.set_levels(backlight, contrast);
        if backlight.is_some() {
            self.lights.yield_backlight();
        }
        if contrast.is_some() {
            self.lights.yield_contrast();
        }
        if let Some(color) = color {
            self.display.set_color(color);
            self.lights.yield_color();
        }
        self.lights.wake();
    }

    #[inline(never)]
    fn save(&mut self, board: &mut impl Board, startup: StartupScreen) -> Result<(), Refusal> {
        let (settings, options) = (self.display.settings().clone(), self.display.options().clone());
        let screen = match startup {
            StartupScreen::Current => Some(self.display.wanted().clone()),
            StartupScreen::Keep => self.store.startup_screen(board, &settings.geometry),
            StartupScreen::Blank => None,
            _ => return Err(Refusal::Malformed),
        };
        self.store.save(board, &Saved { settings, screen, options })
    }

    /// The settings, with the levels that hosts are told.
    fn reported_settings(&self) -> Settings {
        let mut settings = self.display.settings().clone();
        settings.levels = self.lights.levels(settings.levels);
        settings
    }

    #[inline(never)]
    fn info(&self, tally: Tally) -> Info {
        let (mut info, module) = (Info::default(), self.display.module());
        info.protocol = VERSION;
        info.firmware = env!("CARGO_PKG_VERSION").try_into().unwrap_or_default();
        info.board = self.identity.board.try_into().unwrap_or_default();
        info.serial = self.identity.serial.try_into().unwrap_or_default();
        info.longest_message = LONGEST_MESSAGE as u16;
        info.widest_bus = self.identity.widest_bus;
        info.settings = self.reported_settings();
        info.saved = self.display.settings() == self.store.settings()
            && self.display.options() == self.store.options();
        info.wiring = module.wiring();
        info.health = module.health().collect();
        info.repairs = module.repairs();
        info.bad_frames = tally.bad_frames;
        info.reset = self.identity.reset;
        info
    }

    #[inline(never)]
    fn sharing(&self, tally: Tally) -> Sharing {
        let mut sharing = Sharing::default();
        sharing.first_session = tally.first_session.unwrap_or_default();
        sharing.redraws = self.display.redraws();
        sharing.needs_written = self.display.has_expiries() || self.text_port.is_in_use();
        sharing.ticking = self.display.ticking_cells();
        sharing.light = self.lights.of_programs();
        sharing
    }

    #[inline(never)]
    fn status(&self, board: &mut impl Board) -> Status {
        let (mut status, display) = (Status::default(), &self.display);
        status.paused = display.module().is_paused();
        status.hidden = display.wanted().hidden;
        status.notice = display.has_notice();
        status.settings_changed = display.have_settings_changed();
        status.screen_changed = display.has_screen_changed();
        status.backpack = display.module().backpack();
        status.has_keys = display.options().keys != KeyInput::Off
            || status.backpack.is_some_and(|each| each.via == Via::RgbPlate);
        status.panic = board.panic_place();
        status
    }
}
