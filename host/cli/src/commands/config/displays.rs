//! What `config` does about a second display and a wall.

use crate::{
    args::{Config, ConfigAction},
    output::note,
};
use anyhow::{Result, bail, ensure};
use lcdbridge::{
    Bridge,
    DisplayNumber::{self, First, Second},
    Error, Options, Refusal, Settings, StartupScreen, Via, Wall,
};
use lcdbridge_guide::displays::{complete_way, on_display};

/// The settings of both displays.
fn both_settings(bridge: &mut Bridge) -> Result<[Settings; 2], Error> {
    let mut of =
        |display| on_display(bridge, display, |one| Ok::<_, Error>(one.settings().clone()));
    Ok([of(First)?, of(Second)?])
}

/// The wall that the command asks for, if it says anything about one.
///
/// A size is that of the whole glass, so one display's size ends a wall.
pub fn asked_wall(bridge: &Bridge, args: &Config) -> Option<Wall> {
    let is_whole = bridge.chosen_display().is_none();
    let custom = (!args.run.is_empty()).then_some(Wall::Off);
    args.wall.or(args.size.as_ref().map(|size| size.wall).or(custom).filter(|_| is_whole))
}

/// Refuses a wall that the displays would not make once `change` has been made to each.
pub fn check_wall(
    bridge: &mut Bridge,
    wall: Wall,
    change: impl Fn(DisplayNumber, Settings) -> Result<Settings>,
) -> Result<()> {
    if wall == Wall::Off {
        return Ok(());
    }
    ensure!(bridge.shares_exactly(), Error::OldFirmware("a wall"));
    ensure!(bridge.displays().contains(&Second), Error::from(Refusal::NoSecondDisplay));
    let [first, second] = both_settings(bridge)?;
    let (first, second) = (change(First, first)?, change(Second, second)?);
    ensure!(
        first.rom.is_st7032() == second.rom.is_st7032(),
        "the displays of a wall must have the same ROM, and no other module has an ST7032's; \
         use them as two displays"
    );
    if let Err(error) = wall.check(&first, &second) {
        bail!("{error}; set each with `lcdbridge --display 1 config` or `--display 2 config`");
    }
    Ok(())
}

/// Finds the second display's address if only its kind was given, and blanks it before it goes out of use.
pub fn prepare_second(bridge: &mut Bridge, args: &Config, options: &mut Options) -> Result<()> {
    if args.via.is_some_and(|via| via != Via::Auto) {
        complete_way(bridge, options)?;
    }
    let is_in_use = bridge.displays().contains(&Second);
    match (is_in_use, options.name_a_second_display()) {
        (true, false) => {
            blank_second(bridge);
            note("display 2 has no address now, so it is out of use");
        }
        (false, false) if args.action != Some(ConfigAction::Reset) => {
            note("display 2 is not in use; `lcdbridge --display 2 setup` finds it")
        }
        _ => {}
    }
    Ok(())
}

/// Blanks the second display, since nothing will keep its figures current once it is out of use.
pub fn blank_second(bridge: &mut Bridge) {
    let blank = |second: &mut Bridge| second.dismiss().and(second.clear());
    // One that is faulty or missing cannot be blanked, and must still be able to go.
    on_display(bridge, Second, blank).unwrap_or_default();
}

/// Gives the second half of a new wall the first's light, so that they dim and wake as one.
pub fn share_light(bridge: &mut Bridge) -> Result<(), Error> {
    let (level, first) = on_display(bridge, First, |first| {
        Ok::<_, Error>((first.settings().levels.backlight, first.options()?))
    })?;
    on_display(bridge, Second, |second| {
        let mut options = second.options()?;
        (options.light_timeout_s, options.color) = (first.light_timeout_s, first.color);
        second.set_options(&options)?;
        second.set_backlight(level)
    })
}

/// Ends a wall whose second display has gone, so that it does not come back with the next one.
///
/// That is stored if the command `saves`, and if it stores nothing else of the first display's.
pub fn forget_wall(bridge: &mut Bridge, saves: bool) -> Result<(), Error> {
    on_display(bridge, First, |first| {
        let (was_saved, mut options) = (first.info()?.saved, first.options()?);
        options.wall = Wall::Off;
        first.set_options(&options)?;
        if saves && was_saved { first.save(StartupScreen::Keep) } else { Ok(()) }
    })
}

/// Says so if the displays are set to make a wall, and do not.
pub fn note_broken_wall(bridge: &mut Bridge) -> Result<()> {
    if bridge.displays().len() < 2 || bridge.wall() != Wall::Off {
        return Ok(());
    }
    let wall = on_display(bridge, First, Bridge::options)?.wall;
    let [first, second] = both_settings(bridge)?;
    if let Err(error) = wall.check(&first, &second) {
        note(format_args!("{error}; the wall is off for now, and comes back when they fit"));
    }
    Ok(())
}

/// The wall is among the first display's settings, so a save of the second's may leave it unsaved.
pub fn note_unsaved_wall(bridge: &mut Bridge) -> Result<()> {
    let is_half = bridge.chosen_display() == Some(Second) && bridge.wall() != Wall::Off;
    if is_half && !on_display(bridge, First, Bridge::info)?.saved {
        note(
            "display 1's settings, the wall among them, are not saved; `lcdbridge config save` keeps them",
        );
    }
    Ok(())
}
