//! The steps of `setup` for a module with I²C built in, which tells the bridge nothing about itself.

use super::{LOOKS, Steps, prompt};
use crate::{output::note, prose::say};
use anyhow::{Result, ensure};
use lcdbridge::{Area, Booster, BuiltIn, Geometry, Level, Rom, Via};
use lcdbridge_guide::{
    displays::for_display,
    doctor::is_old_grove,
    wiring::{Supply, WAYS},
};

/// Steps of about 0.3 V on the glass. Levels above the default one are further apart.
const CONTRAST_UP: u8 = 7;
const CONTRAST_DOWN: u8 = 27;

impl Steps<'_> {
    /// Asks what it is that answers at 0x3E, which the bridge does not drive unasked.
    pub(super) fn ask_what_answers(&mut self) -> Result<Via> {
        ensure!(
            !self.args.yes,
            for_display(
                "something answers at 0x3E, and the bridge cannot safely find out what it is; add \
                 `--via aip31068` for a Grove 16x2, or `--via st7032` with its `--volts` for an \
                 AQM0802 or the like. For a backpack, first run \
                 `lcdbridge config --via pcf8574 --address 0x3E`",
                self.bridge().chosen_display()
            )
        );
        let built_in = WAYS.iter().copied().filter(|(via, _)| via.is_built_in());
        let backpack = (Via::Pcf8574, "A separate backpack (PCF8574A), with its jumper A0 closed");
        let (ways, kinds): (Vec<_>, Vec<_>) = built_in.chain([backpack]).unzip();
        let via = ways[prompt::choose("Something answers at 0x3E. What does yours have?", &kinds)?];
        if via == Via::Pcf8574 {
            let mut options = self.bridge().options()?;
            (options.via, options.address) = (via, Some(BuiltIn::ADDRESS));
            self.bridge().set_options(&options)?;
        }
        Ok(via)
    }

    /// The supply of a module for which `--volts` gives none.
    pub(super) fn built_in_supply(&mut self, via: Via) -> Result<Supply> {
        if self.bridge().status()?.built_in.is_some_and(is_old_grove) {
            say(
                "This is Grove's RGB module up to v4, whose glass stays blank on 3.3 V. It needs 5 V.",
            );
            return Ok(Supply::Five);
        }
        if !self.args.yes {
            let answers = ["3.3 V, which suits most", "5 V"];
            let answer = prompt::choose("Which supply does the module get?", &answers)?;
            return Ok(if answer == 1 { Supply::Five } else { Supply::ThreePointThree });
        }
        match (via, self.bridge().options()?.booster) {
            // A booster that has been switched off says that the supply is 5 V.
            (Via::St7032, Booster::Off) => return Ok(Supply::Five),
            (Via::St7032, Booster::On) => note(
                "the supply is taken to be 3.3 V, so the booster goes on; on 5 V that can harm the \
                 chip, so run this again at once with --volts 5",
            ),
            _ => {}
        }
        Ok(Supply::ThreePointThree)
    }

    /// Settles the size, the contrast and the ROM. Every module with a light chip is a 16x2 with A00.
    pub(super) fn settle_built_in(&mut self, module: BuiltIn) -> Result<()> {
        let (is_known, may_ask) = (module.light.is_some(), !self.args.yes);
        let usual: Geometry = "16x2".parse()?;
        let size = self.size().or(is_known.then_some(usual));
        if let Some(geometry) = size.clone() {
            self.change(|settings| settings.geometry = geometry)?;
        }
        self.check_wiring()?;
        match module.via {
            _ if !may_ask => {}
            Via::St7032 => self.settle_st7032_contrast()?,
            _ => self.confirm_text(module)?,
        }
        match size {
            None if may_ask => self.settle_size(false)?,
            None => self.note_kept_size(),
            Some(_) => {}
        }
        match self.args.rom.or(is_known.then_some(Rom::A00)) {
            Some(rom) => self.change(|settings| settings.rom = rom),
            None if may_ask => self.settle_rom(),
            None => Ok(()),
        }
    }

    /// An AiP31068 has no contrast to set.
    fn confirm_text(&mut self, module: BuiltIn) -> Result<()> {
        if self.ask_how_it_looks(&LOOKS[..2])? == 1 {
            say(match module.light {
                Some(_) if is_old_grove(module) => {
                    "Check that VCC is on 5 V, as in the table above."
                }
                Some(_) => "This module has no contrast to set. Check its supply.",
                None => {
                    "This module has no contrast to set. If it is thin glass such as an AQM0802, \
                     run setup again with --via st7032."
                }
            });
            ensure!(prompt::confirm("Go on anyway?")?, "setup was stopped, and nothing was saved");
        }
        Ok(())
    }

    fn settle_st7032_contrast(&mut self) -> Result<()> {
        loop {
            let Level(level) = self.bridge().settings().levels.contrast;
            let usual = lcdbridge::Levels::default().contrast.0;
            let step = |is_above: bool| if is_above { CONTRAST_UP } else { CONTRAST_DOWN };
            let level = Level(match self.ask_how_it_looks(&LOOKS)? {
                1 => level.saturating_add(step(level >= usual)),
                2 => level.saturating_sub(step(level > usual)),
                _ => return Ok(()),
            });
            self.bridge().set_contrast(level)?;
            say(format_args!("The contrast is now {}%.", level.percent()));
        }
    }

    /// Shows eight glyphs. Each that the module's maker has left no room for shows a sign of the ROM.
    pub(super) fn settle_glyphs(&mut self) -> Result<()> {
        let mut screen = self.bridge().screen();
        let heights: Vec<_> = (1..=8_u8).map(|dots| f32::from(dots) / 8.0).collect();
        screen.sparkline(Area::new(0..1, 0..8), &heights);
        self.bridge().present(&screen)?;
        self.target.draw_and_keep()?;
        let answers = ["Eight", "Six, and two arrows", "None, but other signs"];
        let answer = prompt::choose("How many bars like ▂▄▆ does the top row show?", &answers)?;
        let rom = [Rom::St7032, Rom::St7032SixGlyphs, Rom::St7032NoGlyphs][answer];
        self.change(|settings| settings.rom = rom)
    }
}
