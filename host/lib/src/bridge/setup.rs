//! Levels, settings, reading back, and direct access.

use super::Bridge;
use crate::{error::Error, text};
use lcdbridge_protocol::{
    Color, Controller, Examination, I2cExamination, Info, Level, Memory, Options, RawAccess,
    Refusal, Reply, Request, ScreenState, Settings, Slot, StartupScreen, Status,
};

/// What the module's own RAM holds for each visible cell, row by row, before any shift.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Readout {
    /// The character codes.
    pub codes: Vec<Vec<u8>>,
    /// The characters that they look like. A glyph that is no known character is `▒`.
    pub text: Vec<String>,
}

impl Bridge {
    /// Fetches the bridge's identity, settings and state.
    pub fn info(&mut self) -> Result<Info, Error> {
        let Reply::Info(info) = self.ask(&Request::Info)? else { return Err(Error::BadReply) };
        self.note_settings(info.settings.clone());
        if let (Some(known), Some(now)) = (&mut self.sharing, self.link.last_sharing()) {
            (known.light, known.ticking) = (now.light, now.ticking);
        }
        Ok(info)
    }

    /// Sets the backlight.
    pub fn set_backlight(&mut self, level: Level) -> Result<(), Error> {
        self.set_levels(Some(level), None)
    }

    /// Sets the contrast, on a board whose DAC drives it.
    pub fn set_contrast(&mut self, level: Level) -> Result<(), Error> {
        self.set_levels(None, Some(level))
    }

    /// Applies settings until the bridge restarts. A new geometry blanks the screen.
    pub fn configure(&mut self, settings: Settings) -> Result<(), Error> {
        self.command(&Request::Configure(settings.clone()))?;
        self.own.note_settings(&self.settings, &settings);
        self.note_settings(settings);
        Ok(())
    }

    /// Fetches the settings that the bridge starts with.
    pub fn saved_settings(&mut self) -> Result<Settings, Error> {
        self.sharing.ok_or(Error::OldFirmware("reading the saved settings"))?;
        match self.ask(&Request::Saved)? {
            Reply::Saved(settings, _) => Ok(settings),
            _ => Err(Error::BadReply),
        }
    }

    /// Fetches what the bridge is doing.
    pub fn status(&mut self) -> Result<Status, Error> {
        self.require_update_for("a status")?;
        match self.ask(&Request::Status)? {
            Reply::Status(status) => Ok(status),
            _ => Err(Error::BadReply),
        }
    }

    /// Fetches the options in force. Firmware that has none works as with the default ones.
    pub fn options(&mut self) -> Result<Options, Error> {
        if !self.is_up_to_date() {
            return Ok(Options::default());
        }
        Ok(Options::from_entries(&self.ask_for_bytes(&Request::Options)?))
    }

    /// Applies options until the bridge restarts. [`save`](Self::save) stores them too.
    pub fn set_options(&mut self, options: &Options) -> Result<(), Error> {
        self.together(|bridge| {
            let before = bridge.options()?;
            if *options == before {
                return Ok(());
            }
            bridge.require_update_for("this setting")?;
            bridge.command(&Request::SetOptions(&options.changes_from(&before)))?;
            bridge.own.note_options(&before, options);
            Ok(())
        })
    }

    /// Sets the colour of a backlight that has one.
    pub fn set_color(&mut self, color: Color) -> Result<(), Error> {
        self.require_update_for("colour")?;
        self.command(&Request::Light { backlight: None, contrast: None, color: Some(color) })?;
        self.own.note_color(color);
        Ok(())
    }

    /// Stores the settings in force in the board's flash. No other call writes flash, except
    /// [`reset_settings`](Self::reset_settings), and saving the same values writes nothing.
    pub fn save(&mut self, startup: StartupScreen) -> Result<(), Error> {
        self.command(&Request::Save(startup))?;
        self.own.note_save();
        Ok(())
    }

    /// Applies and stores the default settings, with a blank start-up screen.
    pub fn reset_settings(&mut self) -> Result<(), Error> {
        self.command(&Request::FactoryReset)?;
        self.own = Default::default();
        self.info().map(drop)
    }

    /// Reads the screen back from the module. R/W must be wired, which is safe only with a 3.3 V
    /// module or a level translator.
    pub fn read(&mut self) -> Result<Readout, Error> {
        self.in_session(Self::read_all)
    }

    fn read_all(&mut self) -> Result<Readout, Error> {
        let mut held = ScreenState::default();
        for &controller in self.settings.geometry.controllers() {
            held.banks[controller as usize].memory = self.read_memory(controller)?;
        }
        let Settings { geometry, rom, .. } = &self.settings;
        let cell = |position| {
            let memory = &held.banks[geometry.locate(position)?.controller as usize].memory;
            let code = held.code(geometry, position)?;
            let dots = Slot::shown_by(code, geometry.font())
                .map(|slot| memory.glyph(slot, geometry.font()));
            Some((code, text::character(*rom, code, dots.unwrap_or_default())))
        };
        let row =
            |row| (0..geometry.columns()).filter_map(|column| cell((row, column).into())).unzip();
        let (codes, text) = (0..geometry.rows()).map(row).unzip();
        Ok(Readout { codes, text })
    }

    /// Reads all of one controller's CGRAM and DDRAM. It needs R/W, as [`read`](Self::read) does.
    pub fn read_memory(&mut self, controller: Controller) -> Result<Memory, Error> {
        match self.ask(&Request::Read(controller))? {
            Reply::Memory(memory) => Ok(memory),
            _ => Err(Error::BadReply),
        }
    }

    /// Goes straight to a controller, and returns any bytes read.
    ///
    /// Drawing and self-repair pause until [`resume`](Self::resume) or the next drawing call.
    pub fn raw(&mut self, controller: Controller, access: RawAccess<'_>) -> Result<Vec<u8>, Error> {
        if let RawAccess::Instructions(bytes) | RawAccess::Write(bytes) = access
            && bytes.len() > RawAccess::LONGEST.into()
        {
            return Err(Refusal::TooLong { most: RawAccess::LONGEST.into() }.into());
        }
        self.ask_for_bytes(&Request::Raw(controller, access))
    }

    /// Sends bytes to the bridge and returns what comes back, as a test of the link.
    pub fn echo(&mut self, bytes: &[u8]) -> Result<Vec<u8>, Error> {
        self.ask_for_bytes(&Request::Echo(bytes))
    }

    /// Measures the wiring and the module, then redraws the screen.
    pub fn examine(&mut self) -> Result<Examination, Error> {
        match self.ask(&Request::Examine)? {
            Reply::Examination(examination) => Ok(examination),
            _ => Err(Error::BadReply),
        }
    }

    /// Measures the I²C bus, then redraws the screen. With a module on the pins it does nothing.
    pub fn examine_i2c(&mut self) -> Result<I2cExamination, Error> {
        self.require_update_for("backpacks")?;
        match self.ask(&Request::ExamineI2c)? {
            Reply::I2cExamination(examination) => Ok(examination),
            _ => Err(Error::BadReply),
        }
    }

    /// Restarts the board into its bootloader, which ends the link.
    pub fn enter_bootloader(&mut self) -> Result<(), Error> {
        self.command(&Request::Bootloader)
    }

    fn ask_for_bytes(&mut self, request: &Request<'_>) -> Result<Vec<u8>, Error> {
        match self.ask(request)? {
            Reply::Bytes(bytes) => Ok(bytes.to_vec()),
            _ => Err(Error::BadReply),
        }
    }

    fn set_levels(
        &mut self,
        backlight: Option<Level>,
        contrast: Option<Level>,
    ) -> Result<(), Error> {
        self.together(|bridge| {
            // Version 1 sets both at once, and the text port may have changed the other.
            let before = if bridge.is_up_to_date() {
                bridge.settings.clone()
            } else {
                bridge.info()?.settings
            };
            let mut after = before.clone();
            after.levels.backlight = backlight.unwrap_or(before.levels.backlight);
            after.levels.contrast = contrast.unwrap_or(before.levels.contrast);
            let light = Request::Light { backlight, contrast, color: None };
            bridge.command(&if bridge.is_up_to_date() {
                light
            } else {
                Request::Levels(after.levels)
            })?;
            bridge.own.note_levels(backlight, contrast);
            bridge.settings.levels = after.levels;
            Ok(())
        })
    }
}
