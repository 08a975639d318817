//! What each request does.

use super::state::State;
use crate::{
    board::Board,
    notice::ShownNotice,
    store::{self, Saved},
    time::Countdown,
};
use lcdbridge_protocol::{
    Edit, Edits, Info, KeyInput, Options, Refusal, Reply, Request, ScreenState, Settings,
    StartupScreen, Status, VERSION, Via, frame::LONGEST_MESSAGE,
};

/// How long the text port waits for a host whose draw it has spoilt once.
const TEXT_HOLD: Countdown = Countdown::new(250);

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
    Now(Reply<'a>),
    Later(Deferred),
}

impl State {
    /// Carries out a request. A reply may borrow `bytes`.
    pub fn handle<'a>(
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
            Request::Draw { guarded, edits } => {
                self.apply_draw(board, guarded, edits)?;
                self.show(board);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Screen => {
                self.is_host_behind = false;
                if core::mem::take(&mut self.has_refused_draw) {
                    self.text_hold = TEXT_HOLD;
                }
                Reply::Screen(self.screen.clone())
            }
            Request::Read(controller) => Reply::Memory(self.display.read(board, controller)?),
            Request::Levels(levels) => {
                return Ok(self.configure(board, self.with_levels(levels), self.options.clone()));
            }
            Request::Configure(settings) => {
                settings.check(self.identity.widest_bus)?;
                return Ok(self.configure(board, settings, self.options.clone()));
            }
            Request::Save(startup) => {
                let screen = self.startup_screen(board, startup)?;
                self.save(
                    board,
                    Saved {
                        settings: self.settings.clone(),
                        screen,
                        options: self.options.clone(),
                    },
                )?;
                Reply::Done
            }
            Request::FactoryReset => {
                self.save(board, Saved::default())?;
                self.light = Default::default();
                return Ok(self.configure(board, Settings::default(), Options::default()));
            }
            Request::Raw(controller, access) => {
                bytes.extend(self.display.raw(board, controller, access)?);
                Reply::Bytes(bytes)
            }
            Request::Examine => Reply::Examination(self.display.examine(board)),
            Request::ExamineI2c => Reply::I2cExamination(self.display.examine_i2c(board)),
            Request::Bootloader => {
                board.enter_bootloader_soon();
                Reply::Done
            }
            Request::Status => Reply::Status(self.status(board)),
            Request::Options => {
                bytes.extend(self.options.changes_from(&Options::default()));
                Reply::Bytes(bytes)
            }
            Request::SetOptions(entries) => {
                let mut options = self.options.clone();
                options.apply(entries)?;
                return Ok(self.configure(
                    board,
                    self.with_levels(self.light.levels(self.settings.levels)),
                    options,
                ));
            }
            Request::Light { backlight, contrast, color } => {
                if let Some(level) = backlight {
                    self.settings.levels.backlight = level;
                    self.light.forget_text_backlight();
                }
                if let Some(level) = contrast {
                    (self.settings.levels.contrast, self.light.contrast) = (level, None);
                }
                if let Some(color) = color {
                    (self.options.color, self.light.color) = (color, None);
                }
                self.have_settings_changed |= backlight.or(contrast).is_some() || color.is_some();
                self.light.wake();
                self.update_light(board);
                return Ok(Outcome::Later(Deferred::Configured));
            }
            Request::Notice(notice) => {
                self.notice = notice
                    .map(|notice| ShownNotice::new(notice, &self.settings.geometry))
                    .transpose()?;
                self.show(board);
                self.update_light(board);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Keys => Reply::Keys(self.key_log.clone()),
            _ => return Err(Refusal::Malformed),
        };
        Ok(Outcome::Now(reply))
    }

    /// Changes the wanted screen, without showing it. The screen before it may still be on its way.
    #[inline(never)]
    pub fn apply_draw(
        &mut self,
        board: &mut impl Board,
        guarded: bool,
        edits: Edits<'_>,
    ) -> Result<(), Refusal> {
        if guarded && self.is_host_behind {
            self.has_refused_draw = true;
            return Err(Refusal::ScreenChanged);
        }
        self.display.keep_drawing(board);
        let geometry = &self.settings.geometry;
        let (mut screen, mut clears, mut expiry) = (self.screen.clone(), false, None);
        for edit in edits {
            self.display.keep_drawing(board);
            let edit = edit?;
            screen.apply(geometry, edit)?;
            match edit {
                Edit::Clear => clears = true,
                Edit::Expire(area) => expiry = Some(area),
                _ => {}
            }
        }
        self.display.keep_drawing(board);
        match expiry {
            _ if clears => self.expiries.clear(),
            None if !self.expiries.is_empty() => {
                self.expiries.note_change(&self.screen, &screen, geometry)
            }
            _ => {}
        }
        match expiry {
            Some(area) => self.expiries.add(area, &self.screen, geometry),
            // A clock's ticking is no news.
            None if self.options.light_timeout_s > 0 && screen != self.screen => self.light.wake(),
            None => {}
        }
        self.terminal.follow(&self.screen, &screen, clears);
        (self.screen, self.has_screen_changed, self.text_hold) =
            (screen, true, Countdown::default());
        Ok(())
    }

    fn with_levels(&self, levels: lcdbridge_protocol::Levels) -> Settings {
        let mut settings = self.settings.clone();
        settings.levels = levels;
        settings
    }

    #[inline(never)]
    fn configure(
        &mut self,
        board: &mut impl Board,
        mut settings: Settings,
        options: Options,
    ) -> Outcome<'static> {
        if settings.geometry != self.settings.geometry {
            (self.screen, self.notice) = Default::default();
            self.terminal.follow_new_size();
            self.expiries.clear();
        }
        if options.color != self.options.color {
            self.light.color = None;
        }
        settings.levels = self.light.merge(self.settings.levels, settings.levels);
        (self.settings, self.options, self.have_settings_changed) = (settings, options, true);
        if self.display.configure(board, &self.settings, &self.options) {
            self.show(board);
        }
        self.light.wake();
        self.update_light(board);
        Outcome::Later(Deferred::Configured)
    }

    #[inline(never)]
    fn startup_screen(
        &self,
        board: &mut impl Board,
        choice: StartupScreen,
    ) -> Result<Option<ScreenState>, Refusal> {
        match choice {
            StartupScreen::Current => Ok(Some(self.screen.clone())),
            StartupScreen::Keep if self.stored.0.geometry == self.settings.geometry => {
                Ok(store::load(board, self.identity.widest_bus).screen)
            }
            StartupScreen::Keep | StartupScreen::Blank => Ok(None),
            _ => Err(Refusal::Malformed),
        }
    }

    #[inline(never)]
    fn save(&mut self, board: &mut impl Board, saved: Saved) -> Result<(), Refusal> {
        store::save(board, &saved, self.identity.widest_bus)?;
        self.stored = (saved.settings, saved.options);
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
        info.settings = self.with_levels(self.light.levels(self.settings.levels));
        info.saved = (&self.settings, &self.options) == (&self.stored.0, &self.stored.1);
        info.wiring = self.display.wiring();
        info.health = self.display.health().collect();
        info.repairs = self.display.repairs();
        info.bad_frames = bad_frames;
        info.reset = self.identity.reset;
        info
    }

    #[inline(never)]
    fn status(&self, board: &mut impl Board) -> Status {
        let mut status = Status::default();
        status.paused = self.display.is_paused();
        status.hidden = self.screen.hidden;
        status.notice = self.notice.is_some();
        status.settings_changed = self.have_settings_changed;
        status.screen_changed = self.has_screen_changed;
        status.backpack = self.display.backpack();
        status.has_keys = self.options.keys != KeyInput::Off
            || status.backpack.is_some_and(|each| each.via == Via::RgbPlate);
        status.panic = board.panic_place();
        status
    }
}
