//! The steps of `setup` for a module with I²C built in, which tells the bridge nothing about itself.

use super::{Steps, prompt};
use crate::{output::note, prose::say};
use anyhow::Result;
use lcdbridge::{Area, BuiltIn, Geometry, Level, Rom, Via};

const LOOKS: [&str; 4] =
    ["Clear text", "Nothing, or faint text", "Dark boxes", "I cannot get any text; go on anyway"];
/// Steps of about 0.3 V on the glass. Levels above the default one are further apart.
const CONTRAST_UP: u8 = 7;
const CONTRAST_DOWN: u8 = 27;

impl Steps<'_> {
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
            _ => self.confirm_text()?,
        }
        match size {
            None if may_ask => self.settle_size(false)?,
            None => note(format_args!(
                "the size stays {}; --size sets another",
                self.bridge().settings().geometry
            )),
            Some(_) => {}
        }
        match self.args.rom.or(is_known.then_some(Rom::A00)) {
            Some(rom) => self.change(|settings| settings.rom = rom),
            None if may_ask => self.settle_rom(),
            None => Ok(()),
        }
    }

    /// An AiP31068 has no contrast to set.
    fn confirm_text(&mut self) -> Result<()> {
        self.target.draw_and_keep()?;
        if prompt::choose("What does the glass show?", &LOOKS[..2])? == 1 {
            say("This module has no contrast to set. Grove's RGB module up to v4 stays blank on \
                 3.3 V: run setup again with --volts 5 to see its wiring. If the module is thin \
                 glass with no light chip, run setup again with --via st7032.");
            anyhow::ensure!(
                prompt::confirm("Go on anyway?")?,
                "setup was stopped, and nothing was saved"
            );
        }
        Ok(())
    }

    fn settle_st7032_contrast(&mut self) -> Result<()> {
        loop {
            self.target.draw_and_keep()?;
            let Level(level) = self.bridge().settings().levels.contrast;
            let usual = lcdbridge::Levels::default().contrast.0;
            let step = |is_above: bool| if is_above { CONTRAST_UP } else { CONTRAST_DOWN };
            let level = Level(match prompt::choose("What does the glass show?", &LOOKS)? {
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
