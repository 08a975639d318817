//! Levels, settings, reading back, and direct access.

use super::Bridge;
use crate::{error::Error, text};
use lcdbridge_protocol::{
    Color, Controller, DisplayNumber, Examination, I2cExamination, Info, Level, Memory, Options,
    RawAccess, Refusal, Reply, Request, ScreenState, Settings, Slot, StartupScreen, Status,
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
        let lead = self.lead();
        self.note_settings(lead, info.settings.clone());
        if let (Some(known), Some(now)) =
            (&mut self.displays[lead].sharing, self.link.last_sharing())
        {
            (known.light, known.ticking) = (now.light, now.ticking);
        }
        Ok(info)
    }

    /// Sets the backlight.
    pub fn set_backlight(&mut self, level: Level) -> Result<(), Error> {
        self.set_levels(Some(level), None)
    }

    /// Sets the contrast, of an ST7032 or where the board's DAC drives it.
    pub fn set_contrast(&mut self, level: Level) -> Result<(), Error> {
        self.set_levels(None, Some(level))
    }

    /// Applies settings until the bridge restarts. A new geometry blanks the screen.
    pub fn configure(&mut self, settings: Settings) -> Result<(), Error> {
        self.in_session(|bridge| {
            let lead = bridge.lead();
            bridge.send_settings(lead, &settings)?;
            let known = &mut bridge.displays[lead];
            known.own.note_settings(&known.settings, &settings);
            bridge.note_settings(lead, settings);
            bridge.follow_other_display()
        })
    }

    /// Fetches the settings that the bridge starts with.
    pub fn saved_settings(&mut self) -> Result<Settings, Error> {
        self.shares_exactly()
            .then_some(())
            .ok_or(Error::OldFirmware("reading the saved settings"))?;
        match self.ask(&Request::Saved)? {
            Reply::Saved(settings, _) => Ok(settings),
            _ => Err(Error::BadReply),
        }
    }

    /// Fetches what the bridge is doing.
    pub fn status(&mut self) -> Result<Status, Error> {
        self.status_of(self.lead())
    }

    pub(super) fn status_of(&mut self, display: DisplayNumber) -> Result<Status, Error> {
        self.require_update_for("a status")?;
        match self.ask_of(display, &Request::Status)? {
            Reply::Status(status) => Ok(status),
            _ => Err(Error::BadReply),
        }
    }

    /// Fetches the options in force. Firmware that has none works as with the default ones.
    pub fn options(&mut self) -> Result<Options, Error> {
        self.options_of(self.lead())
    }

    pub(super) fn options_of(&mut self, display: DisplayNumber) -> Result<Options, Error> {
        if !self.is_up_to_date() {
            return Ok(Options::default());
        }
        Ok(Options::from_entries(&self.ask_for_bytes(display, &Request::Options)?))
    }

    /// Applies options until the bridge restarts. [`save`](Self::save) stores them too.
    pub fn set_options(&mut self, options: &Options) -> Result<(), Error> {
        self.together(|bridge| {
            let before = bridge.options()?;
            if *options == before {
                return Ok(());
            }
            bridge.require_update_for("this setting")?;
            let lead = bridge.lead();
            bridge.command(lead, &Request::SetOptions(&options.changes_from(&before)))?;
            bridge.displays[lead].own.note_options(&before, options);
            bridge.follow_other_display()
        })
    }

    /// Sets the colour of a backlight that has one.
    pub fn set_color(&mut self, color: Color) -> Result<(), Error> {
        self.require_update_for("colour")?;
        self.on_each(|bridge, display| {
            let light = Request::Light { backlight: None, contrast: None, color: Some(color) };
            bridge.command(display, &light).map(|()| bridge.displays[display].own.note_color(color))
        })
    }

    /// Stores the settings in force in the board's flash. No other call writes flash, except
    /// [`reset_settings`](Self::reset_settings), and saving the same values writes nothing.
    pub fn save(&mut self, startup: StartupScreen) -> Result<(), Error> {
        self.on_each(|bridge, display| {
            bridge.command(display, &Request::Save(startup))?;
            bridge.displays[display].own.note_save();
            Ok(())
        })
    }

    /// Applies and stores the default settings, with a blank start-up screen.
    pub fn reset_settings(&mut self) -> Result<(), Error> {
        self.together(|bridge| {
            bridge.on_each(|bridge, display| {
                bridge.command(display, &Request::FactoryReset)?;
                bridge.displays[display].own = Default::default();
                Ok(())
            })?;
            bridge.follow_other_display()?;
            bridge.info().map(drop)
        })
    }

    /// Reads the screen back from the module. R/W must be wired, which is safe only with a 3.3 V
    /// module or a level translator.
    pub fn read(&mut self) -> Result<Readout, Error> {
        self.in_session(|bridge| {
            let (mut whole, blank) =
                (Readout { codes: Vec::new(), text: Vec::new() }, bridge.screen());
            whole.codes.resize(blank.rows().into(), Vec::new());
            whole.text.resize(blank.rows().into(), String::new());
            for (&display, (corner, _)) in bridge.in_use().iter().zip(blank.panes()) {
                let part = bridge.read_display(display)?;
                let rows = whole.codes.iter_mut().zip(&mut whole.text).skip(corner.row.into());
                for ((codes, text), more) in rows.zip(part.codes.into_iter().zip(part.text)) {
                    codes.extend(more.0);
                    text.push_str(&more.1);
                }
            }
            Ok(whole)
        })
    }

    fn read_display(&mut self, display: DisplayNumber) -> Result<Readout, Error> {
        let mut held = ScreenState::default();
        for &controller in self.displays[display].settings.geometry.controllers() {
            held.banks[controller as usize].memory = self.read_memory_of(display, controller)?;
        }
        let Settings { geometry, rom, .. } = &self.displays[display].settings;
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
        self.read_memory_of(self.lead(), controller)
    }

    fn read_memory_of(
        &mut self,
        display: DisplayNumber,
        controller: Controller,
    ) -> Result<Memory, Error> {
        match self.ask_of(display, &Request::Read(controller))? {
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
        self.ask_for_bytes(self.lead(), &Request::Raw(controller, access))
    }

    /// Sends bytes to the bridge and returns what comes back, as a test of the link.
    pub fn echo(&mut self, bytes: &[u8]) -> Result<Vec<u8>, Error> {
        self.ask_for_bytes(DisplayNumber::First, &Request::Echo(bytes))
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
        self.command(DisplayNumber::First, &Request::Bootloader)
    }

    /// Hears whether new settings have brought in the second display, or made or broken a wall.
    fn follow_other_display(&mut self) -> Result<(), Error> {
        let may_have = self.has_second || self.lead() == DisplayNumber::Second;
        if may_have { self.renew_session() } else { Ok(()) }
    }

    fn ask_for_bytes(
        &mut self,
        display: DisplayNumber,
        request: &Request<'_>,
    ) -> Result<Vec<u8>, Error> {
        match self.ask_of(display, request)? {
            Reply::Bytes(bytes) => Ok(bytes.to_vec()),
            _ => Err(Error::BadReply),
        }
    }

    fn set_levels(
        &mut self,
        backlight: Option<Level>,
        contrast: Option<Level>,
    ) -> Result<(), Error> {
        self.on_each(|bridge, display| {
            // Version 1 sets both at once, and the text port may have changed the other.
            let before = if bridge.is_up_to_date() {
                bridge.displays[display].settings.clone()
            } else {
                bridge.info()?.settings
            };
            let mut after = before.clone();
            after.levels.backlight = backlight.unwrap_or(before.levels.backlight);
            after.levels.contrast = contrast.unwrap_or(before.levels.contrast);
            let light = Request::Light { backlight, contrast, color: None };
            bridge.command(
                display,
                &if bridge.is_up_to_date() { light } else { Request::Levels(after.levels) },
            )?;
            let known = &mut bridge.displays[display];
            known.own.note_levels(backlight, contrast);
            known.settings.levels = after.levels;
            Ok(())
        })
    }
}
