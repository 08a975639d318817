//! What each request does.

use super::Bridge;
use crate::{board::Board, display::Display, light::Lights, link::Tally, store::Saved};
use lcdbridge_protocol::{
    Answer, Color,
    DisplayNumber::{self, First},
    Health, Info, KeyInput, Level, Options, Refusal, Reply, Request, Settings, Sharing,
    StartupScreen, Status, VERSION, Via, Wiring,
    frame::LONGEST_MESSAGE,
};

/// A reply that waits until the display has settled.
#[derive(Clone, Copy)]
pub enum Deferred {
    /// A draw that is in the wanted screen, which the module has yet to be given.
    Unshown,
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
        number: DisplayNumber,
        request: Request<'_>,
        tally: Tally,
        bytes: &'a mut heapless::Vec<u8, LONGEST_MESSAGE>,
    ) -> Result<Outcome<'a>, Refusal> {
        if needs_module(&request) {
            self.check_in_use(number)?;
        }
        let display = self.displays.get(board, number);
        let reply = match request {
            Request::Draw { guarded, edits } => {
                self.draw(board, number, guarded, edits)?;
                // The other half of a wall may be right behind, and should start at the same time.
                if self.displays.share_pins() {
                    return Ok(Outcome::Later(Deferred::Unshown));
                }
                self.show(board, number);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Notice(notice) => {
                display.set_notice(board, notice)?;
                if notice.is_some() {
                    self.lights[number as usize].wake();
                }
                self.apply_light(board, number);
                return Ok(Outcome::Later(Deferred::Drawn));
            }
            Request::Hello | Request::Info => {
                let mut answer = Answer::from(Reply::Info(self.info(number, tally)));
                answer.sharing = Some(self.sharing(number, tally));
                return Ok(Outcome::Now(answer));
            }
            Request::Echo(echo) => {
                bytes.extend(echo.iter().copied());
                Reply::Bytes(bytes)
            }
            Request::Screen => {
                if number == First {
                    self.text_port.note_fetch();
                }
                Reply::Screen(display.fetch().clone())
            }
            Request::Read(controller) => {
                self.displays.check_present(number)?;
                let module = self.displays.get(board, number).module_mut();
                Reply::Memory(module.read(board, controller)?)
            }
            Request::Save(startup) => self.save(board, number, startup).map(|()| Reply::Done)?,
            Request::Raw(controller, access) => {
                bytes.extend(display.module_mut().raw(board, controller, access)?);
                Reply::Bytes(bytes)
            }
            Request::Examine => {
                // A test screen follows, after which running programs want their cells back.
                display.ask_for_redraws();
                Reply::Examination(display.module_mut().examine(board))
            }
            Request::ExamineI2c => Reply::I2cExamination(display.module_mut().examine_i2c(board)),
            Request::Bootloader => {
                board.enter_bootloader_soon();
                Reply::Done
            }
            Request::Status => Reply::Status(self.status(board, number)),
            Request::Options => {
                bytes.extend(display.options().changes_from(&Options::default()));
                Reply::Bytes(bytes)
            }
            Request::Keys => Reply::Keys(self.keys.log().clone()),
            Request::Saved => {
                bytes.extend(
                    self.stores[number as usize].options().changes_from(&Options::default()),
                );
                Reply::Saved(self.stores[number as usize].settings().clone(), bytes)
            }
            setting => {
                self.set(board, number, setting)?;
                self.apply_light(board, number);
                return Ok(Outcome::Later(Deferred::Configured));
            }
        };
        Ok(Outcome::Now(reply.into()))
    }

    /// Carries out a request that changes the settings or the light.
    #[inline(never)]
    fn set(
        &mut self,
        board: &mut impl Board,
        number: DisplayNumber,
        request: Request<'_>,
    ) -> Result<(), Refusal> {
        let (mut settings, mut options) =
            (self.reported_settings(number), self.displays[number].options().clone());
        let lights = &mut self.lights[number as usize];
        match request {
            Request::AskLight { program, light, millis } => {
                return lights.ask(program, light, millis);
            }
            Request::Light { backlight, contrast, color } => {
                let display = self.displays.get(board, number);
                set_light(display, lights, backlight, contrast, color);
                return Ok(());
            }
            Request::Levels(levels) => settings.levels = levels,
            Request::Configure(ref new) | Request::SetSettings(ref new) => {
                new.check(self.identity.widest_bus)?;
                // An earlier host sends back the stand-in that it was told.
                let keeps_rom =
                    matches!(request, Request::Configure(_)) && new.rom == settings.rom.stand_in();
                let rom = if keeps_rom { settings.rom } else { new.rom };
                settings.clone_from(new);
                settings.rom = rom;
            }
            Request::SetOptions(entries) => {
                options.apply(entries)?;
                self.displays.check(board, number, &options)?;
            }
            Request::FactoryReset => {
                self.stores[number as usize].save(board, &Saved::default())?;
                lights.yield_all();
                (settings, options) = Default::default();
            }
            _ => return Err(Refusal::Malformed),
        }
        let display = &self.displays[number];
        if number == First && settings.geometry != display.settings().geometry {
            self.text_port.follow_new_size();
        }
        if options.color != display.options().color {
            lights.yield_color();
        }
        settings.levels = lights.merge(display.settings().levels, settings.levels);
        if self.displays.configure(board, number, settings, options) {
            self.text_port.follow_new_size();
        }
        lights.wake();
        Ok(())
    }

    #[inline(never)]
    fn save(
        &mut self,
        board: &mut impl Board,
        number: DisplayNumber,
        startup: StartupScreen,
    ) -> Result<(), Refusal> {
        let display = &self.displays[number];
        let (settings, options) = (display.settings().clone(), display.options().clone());
        let screen = match startup {
            StartupScreen::Current => Some(display.wanted().clone()),
            StartupScreen::Keep => {
                self.stores[number as usize].startup_screen(board, &settings.geometry)
            }
            StartupScreen::Blank => None,
            _ => return Err(Refusal::Malformed),
        };
        self.stores[number as usize].save(board, &Saved { settings, screen, options })
    }

    /// The settings, with the levels that hosts are told.
    fn reported_settings(&self, number: DisplayNumber) -> Settings {
        let mut settings = self.displays[number].settings().clone();
        settings.levels = self.lights[number as usize].levels(settings.levels);
        settings
    }

    #[inline(never)]
    fn info(&self, number: DisplayNumber, tally: Tally) -> Info {
        let display = &self.displays[number];
        let (mut info, module) = (Info::default(), display.module());
        info.protocol = VERSION;
        info.firmware = env!("CARGO_PKG_VERSION").try_into().unwrap_or_default();
        info.board = self.identity.board.try_into().unwrap_or_default();
        info.serial = self.identity.serial.try_into().unwrap_or_default();
        info.longest_message = LONGEST_MESSAGE as u16;
        info.widest_bus = self.identity.widest_bus;
        info.settings = self.reported_settings(number);
        info.saved = display.settings() == self.stores[number as usize].settings()
            && display.options() == self.stores[number as usize].options();
        info.wiring = module.wiring();
        info.health = module.health().collect();
        if self.displays.check_present(number).is_err() {
            info.wiring = Wiring::Unknown;
            info.health.fill(Health::Missing);
        }
        info.repairs = module.repairs();
        info.bad_frames = tally.bad_frames;
        info.reset = self.identity.reset;
        info
    }

    #[inline(never)]
    fn sharing(&self, number: DisplayNumber, tally: Tally) -> Sharing {
        let display = &self.displays[number];
        let mut sharing = Sharing::default();
        sharing.first_session = tally.first_session.unwrap_or_default();
        sharing.redraws = display.redraws();
        sharing.needs_written =
            display.has_expiries() || number == First && self.text_port.is_in_use();
        sharing.ticking = display.ticking_cells();
        sharing.light = self.lights[number as usize].of_programs();
        sharing.has_second_display = self.displays.has_second();
        sharing.wall = self.displays.wall();
        sharing.rom = Some(display.settings().rom);
        sharing
    }

    #[inline(never)]
    fn status(&self, board: &mut impl Board, number: DisplayNumber) -> Status {
        let (mut status, display) = (Status::default(), &self.displays[number]);
        status.paused = display.module().is_paused();
        status.hidden = display.wanted().hidden;
        status.notice = display.has_notice();
        status.settings_changed = display.have_settings_changed();
        status.screen_changed = display.has_screen_changed();
        status.backpack = display.module().backpack().filter(|each| !each.via.is_built_in());
        status.built_in = display.module().built_in();
        let first = &self.displays[First];
        status.has_keys = first.options().keys != KeyInput::Off
            || first.module().backpack().is_some_and(|each| each.via == Via::RgbPlate);
        status.panic = board.panic_place();
        status
    }
}

fn set_light(
    display: &mut Display,
    lights: &mut Lights,
    backlight: Option<Level>,
    contrast: Option<Level>,
    color: Option<Color>,
) {
    display.set_levels(backlight, contrast);
    if backlight.is_some() {
        lights.yield_backlight();
    }
    if contrast.is_some() {
        lights.yield_contrast();
    }
    if let Some(color) = color {
        display.set_color(color);
        lights.yield_color();
    }
    lights.wake();
}

/// Whether a request makes sense only for a display that is in use. Draws are checked where they apply.
fn needs_module(request: &Request<'_>) -> bool {
    use Request::{Examine, ExamineI2c, Notice, Raw, Read};
    matches!(request, Notice(Some(_)) | Read(_) | Raw(..) | Examine | ExamineI2c)
}
