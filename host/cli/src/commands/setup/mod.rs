//! `setup`. Nothing is stored before its last step, and if it is left, the settings are put back.

mod built_in;
mod connecting;
mod prompt;

use super::{monitor, service};
use crate::{
    args::{
        Flash, Global, Setup,
        values::{ROMS, name_of},
    },
    flash::{self, Job},
    output::{Output, note},
    prose::{self, say, with_article},
    signals,
    target::Target,
};
use anyhow::{Result, ensure};
use lcdbridge::{
    Align, Area, Bridge, ControllerExam, DisplayNumber, Error, Geometry, Level, Options, Polarity,
    Settings, StartupScreen, TextPort, Via, Wall, Wiring, sim::Simulator,
};
use lcdbridge_guide::{
    displays::{for_display, is_whole_wall, make_wall, on_display, set_module},
    identify,
};
use lcdbridge_sim::SettingsFlash;
use serde_json::json;
use std::{
    io::{self, IsTerminal},
    path::Path,
};

/// One character for each column of the top row.
const RULER: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN";
const LOOKS: [&str; 4] =
    ["Clear text", "Nothing, or faint text", "Dark boxes", "I cannot get any text; go on anyway"];
const CONTRAST_STEP: u8 = 20;
/// The dashboard file that is offered.
const DASHBOARD: &str = "dashboard.toml";

pub fn flash_job(global: &Global, args: &Flash) -> Job {
    Job {
        board: args.board,
        device: global.device(),
        drive: args.drive.clone(),
        file: args.file.clone(),
        images: global.images.clone(),
    }
}

pub fn run(global: &Global, args: &Setup) -> Result<bool> {
    set_up(global, args).map_err(prose::fitted)
}

fn set_up(global: &Global, args: &Setup) -> Result<bool> {
    ensure!(
        args.yes || io::stdin().is_terminal() && io::stderr().is_terminal(),
        "setup asks questions, and needs a terminal; to run it unattended, add --yes and --size"
    );
    signals::catch()?;
    let mut target = match &global.sim {
        Some(spec) => {
            Target::simulate(global, Simulator::with_flash(spec, SettingsFlash::holding(&[])))?
        }
        None => open_allowed(global, args)?,
    };
    let before = settings_in_force(&mut target.bridge, global, args)?;
    // The steps are about one module, and a wall's other half follows at the end.
    let was_wall = target.bridge.wall() != Wall::Off && global.display.is_none();
    if was_wall {
        target.bridge.choose_display(Some(DisplayNumber::First))?;
    }
    let outcome = Steps { target: &mut target, args }.take_all(was_wall);
    for (display, settings, options) in before.into_iter().filter(|_| outcome.is_err()) {
        // The bridge may be gone, and then its unsaved settings have gone with it.
        let _ = on_display(&mut target.bridge, display, |one| {
            one.configure(settings).and_then(|()| one.set_options(&options))
        });
    }
    let mut output = outcome?;
    let new_file = match &args.dashboard {
        Some(path) => Some(path.as_path()),
        None if args.yes => None,
        None => Some(Path::new(DASHBOARD)).filter(|path| {
            let question = format!("Write a starting dashboard to {DASHBOARD}?");
            !path.exists() && prompt::confirm(&question).unwrap_or(false)
        }),
    };
    let advice = match new_file {
        Some(path) => monitor::write_starter(&target.bridge.screen(), path)?,
        None => "Try `lcdbridge monitor`, or `lcdbridge write Hello`.".into(),
    };
    output.text = prose::for_stdout(&(output.text + &for_display(&advice, global.display)));
    // A virtual bridge will not be there after a restart.
    let serial = target.bridge.info()?.serial.to_string();
    let is_on_usb = lcdbridge::list().iter().any(|found| found.serial.as_ref() == Some(&serial));
    // This lets go of the port, which the service needs.
    target.finish(Ok(output))?;
    let may_ask = is_on_usb && !args.yes && !global.json && !signals::must_stop();
    let file = new_file.or(Some(Path::new(DASHBOARD)).filter(|path| path.is_file()));
    service::offer_dashboard(global, file, may_ask)
}

/// The settings of each display that the steps may change.
fn settings_in_force(
    bridge: &mut Bridge,
    global: &Global,
    args: &Setup,
) -> Result<Vec<(DisplayNumber, Settings, Options)>, Error> {
    let makes_wall = args.size.as_ref().is_some_and(|size| size.wall != Wall::Off);
    let is_whole = global.display.is_none() && (makes_wall || bridge.wall() != Wall::Off);
    let one = [global.display.unwrap_or_default()];
    let displays = if is_whole { &DisplayNumber::BOTH[..] } else { &one };
    let fetch = |&display: &DisplayNumber| {
        on_display(bridge, display, |one| Ok((display, one.info()?.settings, one.options()?)))
    };
    displays.iter().map(fetch).collect()
}

/// Opens the bridge, and offers the udev rule if the port is refused.
fn open_allowed(global: &Global, args: &Setup) -> Result<Target> {
    open_flashed(global, args).or_else(|error| match error.downcast_ref() {
        Some(Error::PermissionDenied(port))
            if !args.yes
                && service::offer_port_rule(global, &format!("You may not use {port} yet."))? =>
        {
            open_flashed(global, args)
        }
        _ => Err(error),
    })
}

/// Opens the bridge, after flashing a board that is blank or out of date.
fn open_flashed(global: &Global, args: &Setup) -> Result<Target> {
    let job = flash_job(global, &args.flash);
    if !job.has_bootloader()? && job.file.is_none() {
        match Target::open(global) {
            Ok(mut target) => {
                let newer = flash::newer_image(&target.bridge.info()?, global.images.as_deref());
                if newer.is_none() && target.bridge.is_up_to_date() {
                    return Ok(target);
                }
                if !args.yes
                    && !prompt::confirm(
                        "The bridge's firmware is out of date. Update it? Its settings stay",
                    )?
                {
                    ensure!(target.bridge.is_up_to_date(), Error::OldFirmware("setup"));
                    return Ok(target);
                }
            }
            Err(error)
                if matches!(error.downcast_ref(), Some(Error::NoBridge)) || job.drive.is_some() => {
            }
            Err(error) => return Err(error),
        }
    }
    let info = flash::run(&job)?;
    say(format_args!("The {} now runs firmware {}.", info.board, info.firmware));
    Target::open(global)
}

/// What the user says about the end of the ruler.
enum RowEnd {
    Columns(usize),
    Size(Geometry),
}

impl RowEnd {
    fn from_answer(answer: &str) -> Result<Self, String> {
        let size =
            |name: &str| name.parse().map(Self::Size).map_err(|error| format!("That is {error}."));
        match RULER.find(answer).filter(|_| answer.len() == 1) {
            Some(index @ 7..) => Ok(Self::Columns(index + 1)),
            _ if answer == "-" => size("16x1-split"),
            _ if answer.chars().count() == 1 => {
                Err("No module ends there. Type a letter such as p, a dash, or a size.".into())
            }
            _ => size(answer),
        }
    }
}

struct Steps<'a> {
    target: &'a mut Target,
    args: &'a Setup,
}

impl Steps<'_> {
    fn bridge(&mut self) -> &mut Bridge {
        &mut self.target.bridge
    }

    fn change(&mut self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        let mut settings = self.bridge().settings().clone();
        change(&mut settings);
        Ok(self.bridge().configure(settings)?)
    }

    /// The geometry that `--size` gives this display.
    fn size(&self) -> Option<Geometry> {
        self.args.size.as_ref().map(|size| size.geometry.clone())
    }

    /// Gives a wall's second display the first's ROM, or ends the wall if the first has a new size.
    fn follow_with_wall(&mut self, is_resized: bool) -> Result<()> {
        let rom = self.bridge().settings().rom;
        if is_resized {
            let mut options = self.bridge().options()?;
            options.wall = Wall::Off;
            self.bridge().set_options(&options)?;
            note("the size has changed, so the wall has ended");
        } else {
            on_display(self.bridge(), DisplayNumber::Second, |second| {
                set_module(second, None, Some(rom))
            })?;
        }
        Ok(self.bridge().choose_display(None)?)
    }

    fn take_all(&mut self, was_wall: bool) -> Result<Output> {
        let old_geometry = self.bridge().settings().geometry.clone();
        // A notice would cover the screens that the questions are about.
        if self.bridge().status()?.notice {
            self.bridge().dismiss()?;
        }
        if self.bridge().chosen_display() == Some(DisplayNumber::Second) {
            self.bring_in_second()?;
        }
        self.find_module()?;
        if let Some(module) = self.bridge().status()?.built_in {
            self.settle_built_in(module)?;
        } else {
            self.settle_hd44780()?;
        }
        self.settle_options()?;
        let wall = self.args.size.as_ref().filter(|size| size.wall != Wall::Off);
        if let Some(size) = wall {
            make_wall(self.bridge(), size)?;
            self.bridge().choose_display(Some(DisplayNumber::Second))?;
            self.check_wiring()?;
            self.bridge().choose_display(None)?;
        } else if was_wall {
            let is_resized = self.bridge().settings().geometry != old_geometry;
            self.follow_with_wall(is_resized)?;
        }
        self.bridge().write("Ready ✓\n21°C Größe")?;
        ensure!(!signals::must_stop(), "setup was stopped, and nothing was saved");
        self.bridge().save(StartupScreen::Keep)?;
        let Settings { geometry, rom, .. } = self.bridge().settings();
        let (size, rom) = (geometry.to_string(), name_of(ROMS, *rom));
        let whole = self.bridge().screen();
        let is_wall = is_whole_wall(self.bridge());
        let size = if is_wall { format!("{}x{}", whole.columns(), whole.rows()) } else { size };
        let kind = if is_wall { "wall" } else { "module" };
        let module = format!("{} {kind} with ROM {rom}", with_article(&size));
        let text = match self.bridge().chosen_display() {
            Some(DisplayNumber::Second) => {
                format!("Saved: display 2 is {module}. Add --display 2 to each command for it.\n")
            }
            _ => format!("Saved: {module}, and Unicode on the text port.\n"),
        };
        Ok(Output::new(text, json!({ "size": size, "rom": rom, "saved": true })))
    }

    fn settle_hd44780(&mut self) -> Result<()> {
        let has_second =
            self.bridge().examine()?.controllers[1].status == ControllerExam::ADDRESSES;
        let known = self.size().or_else(|| "40x4".parse().ok().filter(|_| has_second));
        if let Some(geometry) = known {
            self.change(|settings| settings.geometry = geometry)?;
        }
        self.check_wiring()?;
        if !self.args.yes {
            self.set_contrast()?;
        }
        match self.args.size {
            None if self.args.yes && !has_second => self.note_kept_size(),
            None if !self.args.yes => self.settle_size(has_second)?,
            _ => {}
        }
        match self.args.rom {
            Some(rom) => self.change(|settings| settings.rom = rom)?,
            None if !self.args.yes => self.settle_rom()?,
            None => {}
        }
        Ok(())
    }

    fn settle_options(&mut self) -> Result<()> {
        let mut options = self.bridge().options()?;
        options.text_port = TextPort::Unicode;
        // Where the light is on when low, the bridge must guess the mapping at each power-on.
        let is_read = self.bridge().info()?.wiring == Wiring::Wired;
        let guessed = self.bridge().status()?.backpack.filter(|backpack| {
            is_read && backpack.via == Via::Pcf8574 && backpack.polarity == Polarity::Low
        });
        options.mapping = options.mapping.or(guessed.map(|backpack| backpack.mapping));
        Ok(self.bridge().set_options(&options)?)
    }

    /// The index of the answer.
    fn ask_how_it_looks(&mut self, answers: &[&str]) -> Result<usize> {
        self.target.draw_and_keep()?;
        prompt::choose("What does the glass show?", answers)
    }

    fn note_kept_size(&mut self) {
        let size = &self.bridge().settings().geometry;
        note(format_args!("the size stays {size}; --size sets another"));
    }

    fn set_contrast(&mut self) -> Result<()> {
        loop {
            let Level(level) = self.bridge().settings().levels.contrast;
            let level = match self.ask_how_it_looks(&LOOKS)? {
                1 => level.saturating_add(CONTRAST_STEP),
                2 => level.saturating_sub(CONTRAST_STEP),
                _ => return Ok(()),
            };
            // This counts only where the DAC drives VO.
            self.bridge().set_contrast(Level(level))?;
            say(
                "Turn the contrast trimmer slowly from end to end, until the text is clear. On a backpack it is the small blue one.",
            );
        }
    }

    fn settle_size(&mut self, has_second: bool) -> Result<()> {
        let widest: Geometry = if has_second { "40x4" } else { "40x2" }.parse()?;
        self.change(|settings| settings.geometry = widest)?;
        let mut screen = self.bridge().screen();
        screen.text(Area::ALL, &[RULER, &"-".repeat(40)].join("\n"), Align::Left);
        self.bridge().present(&screen)?;
        self.target.draw_and_keep()?;
        let question = "Type the last character of the top row, or the size (such as 16x2)";
        let geometry = match prompt::ask(question, RowEnd::from_answer)? {
            RowEnd::Size(geometry) => geometry,
            RowEnd::Columns(columns) => {
                let may_have_four = columns <= 20 && !has_second;
                let has_four = has_second
                    || may_have_four
                        && prompt::choose("How many rows show something?", &["Two", "Four"])? == 1;
                format!("{columns}x{}", if has_four { 4 } else { 2 }).parse()?
            }
        };
        self.change(|settings| settings.geometry = geometry)
    }

    fn settle_rom(&mut self) -> Result<()> {
        let mut screen = self.bridge().screen();
        screen.codes((0, 0), &identify::CODES);
        self.bridge().present(&screen)?;
        self.target.draw_and_keep()?;
        let mut choices = identify::LOOKS;
        // The likeliest comes first, and an ST7032's differs from A00 in one sign alone.
        if self.bridge().settings().rom.is_st7032() {
            choices.sort_by_key(|(rom, ..)| !rom.is_st7032());
        }
        let looks = choices.map(|(_, look, about)| format!("{look}   {about}"));
        let (rom, ..) = choices[prompt::choose("Which of these does the top row show?", &looks)?];
        self.change(|settings| settings.rom = rom)?;
        if rom.is_st7032() { self.settle_glyphs() } else { Ok(()) }
    }
}
