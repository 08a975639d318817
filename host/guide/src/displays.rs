//! Brings a second display into use, and makes a wall of a module that has four controllers.

use crate::wiring::{Part, SHARED_BUS};
use lcdbridge::{
    Bridge, BuiltIn, DisplayNumber, Error, Geometry, I2cAddress, Options, Rom, UnknownModule, Via,
    Wall,
};
use lcdbridge_boards::Board;
use std::{ops::RangeInclusive, str::FromStr};

/// Where the jumpers of an expander can put it. From 0x3A to 0x3E, other displays are likelier.
const BACKPACKS: [RangeInclusive<u8>; 3] = [0x20..=0x27, 0x38..=0x39, 0x3F..=0x3F];

/// The size of a whole glass: one display's, or that of a module with four controllers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GlassSize {
    /// The geometry of its display, or of each of its two.
    pub geometry: Geometry,
    /// How the two stand, or off if it is one.
    pub wall: Wall,
}

impl FromStr for GlassSize {
    type Err = UnknownModule;

    fn from_str(name: &str) -> Result<Self, UnknownModule> {
        let one = || name.parse().map(|geometry| (Wall::Off, geometry));
        let (wall, geometry) = Wall::preset(name.trim()).map_or_else(one, Ok)?;
        Ok(Self { geometry, wall })
    }
}

impl GlassSize {
    /// Which module of a bridge it is, on a display that may have been chosen.
    pub fn part(size: Option<&Self>, display: Option<DisplayNumber>) -> Part {
        match size.map_or(Wall::Off, |size| size.wall) {
            Wall::Off if display == Some(DisplayNumber::Second) => Part::Second,
            Wall::Off => Part::First,
            _ => Part::Both,
        }
    }
}

/// Why a second display could not be brought into use.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SecondError {
    /// The bridge failed, or refused.
    #[error(transparent)]
    Bridge(#[from] Error),
    /// No other backpack answers.
    #[error(
        "no second display answers; check its wires. A backpack needs an address of its own, so \
         close one of its jumpers A0 to A2. Two modules with I²C built in cannot share a bridge"
    )]
    NotFound,
    /// Several do.
    #[error(
        "several other backpacks answer, at {}; name one with `lcdbridge --display 2 config --address`",
        .0.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
    )]
    Several(Vec<I2cAddress>),
}

/// Makes calls on one display, and then goes back to the displays that the bridge had chosen.
pub fn on_display<T, E: From<Error>>(
    bridge: &mut Bridge,
    display: DisplayNumber,
    calls: impl FnOnce(&mut Bridge) -> Result<T, E>,
) -> Result<T, E> {
    let before = bridge.chosen_display();
    bridge.choose_display(Some(display))?;
    let outcome = calls(bridge);
    let returned = bridge.choose_display(before);
    outcome.and_then(|value| Ok(returned.map(|()| value)?))
}

/// Whether calls go to both displays of a wall.
pub fn is_whole_wall(bridge: &Bridge) -> bool {
    bridge.chosen_display().is_none() && bridge.wall() != Wall::Off
}

/// Words in which each command is for the display that was chosen.
pub fn for_display(words: &str, display: Option<DisplayNumber>) -> String {
    match display {
        Some(DisplayNumber::Second) => words.replace("`lcdbridge ", "`lcdbridge --display 2 "),
        _ => words.into(),
    }
}

/// Fills in what a second display's options leave open of the way to it. It is where the first is:
/// on the pins, or on I²C, at the one other address that could be its own.
pub fn complete_way(bridge: &mut Bridge, options: &mut Options) -> Result<(), SecondError> {
    if options.name_a_second_display() {
        return Ok(());
    }
    if options.via.is_built_in() {
        options.address = Some(BuiltIn::ADDRESS);
        return Ok(());
    }
    on_display(bridge, DisplayNumber::First, |first| {
        let status = first.status()?;
        let found =
            status.backpack.map(|each| each.address).or(status.built_in.map(|each| each.address));
        let is_on_i2c = found.is_some() || !matches!(first.options()?.via, Via::Auto | Via::Pins);
        if !is_on_i2c && options.via == Via::Auto {
            options.via = Via::Pins;
            return Ok(());
        }
        let taken = found.or(first.options()?.address);
        let mut others = first.examine_i2c()?.addresses.to_vec();
        // A second display is not read there until its kind is named.
        let may_be_built_in = options.via == Via::Auto
            && taken != Some(BuiltIn::ADDRESS)
            && others.contains(&BuiltIn::ADDRESS);
        others.retain(|&each| {
            Some(each) != taken && BACKPACKS.iter().any(|range| range.contains(&each.0))
        });
        options.address = match others[..] {
            [] if !is_on_i2c => return Err(Error::from(lcdbridge::Refusal::MixedWays).into()),
            [] if may_be_built_in => Some(BuiltIn::ADDRESS),
            [] => return Err(SecondError::NotFound),
            [only] => Some(only),
            _ => return Err(SecondError::Several(others)),
        };
        Ok(())
    })
}

/// Sets both displays up as the halves of one module, with the first's settings, and joins them.
pub fn make_wall(bridge: &mut Bridge, size: &GlassSize) -> Result<(), SecondError> {
    let (mut settings, mut options) = on_display(bridge, DisplayNumber::First, |first| {
        Ok::<_, Error>((first.info()?.settings, first.options()?))
    })?;
    (settings.geometry, options.wall) = (size.geometry.clone(), size.wall);
    // This goes first, since it is what a board may refuse.
    on_display(bridge, DisplayNumber::Second, |second| {
        let mut own = second.options()?;
        complete_way(second, &mut own)?;
        (own.light_timeout_s, own.color) = (options.light_timeout_s, options.color);
        second.set_options(&own)?;
        let mut half = settings.clone();
        half.name = Default::default();
        Ok::<_, SecondError>(second.configure(half)?)
    })?;
    on_display(bridge, DisplayNumber::First, |first| {
        first.configure(settings)?;
        Ok(first.set_options(&options)?)
    })
}

/// Sets those of size and ROM that are given. Unless a display has been chosen they are the whole
/// glass's, so a size makes or ends a wall.
pub fn set_module(
    bridge: &mut Bridge,
    size: Option<&GlassSize>,
    rom: Option<Rom>,
) -> Result<(), SecondError> {
    let is_whole = bridge.chosen_display().is_none();
    match size {
        Some(size) if size.wall != Wall::Off => make_wall(bridge, size)?,
        Some(_) if is_whole => {
            let mut options = bridge.options()?;
            options.wall = Wall::Off;
            bridge.set_options(&options)?;
        }
        _ => {}
    }
    let set = |one: &mut Bridge| {
        let mut settings = one.info()?.settings;
        settings.geometry = size.map_or(settings.geometry, |size| size.geometry.clone());
        settings.rom = rom.unwrap_or(settings.rom);
        one.configure(settings)
    };
    if is_whole && bridge.wall() != Wall::Off {
        on_display(bridge, DisplayNumber::Second, set)?;
    }
    Ok(set(bridge)?)
}

/// How to wire a second display beside a first that is wired `via`.
pub fn second_wiring(board: Board, via: Via) -> Result<String, lcdbridge::Refusal> {
    if via != Via::Pins {
        return Ok(SHARED_BUS.into());
    }
    let labels = board.label("E3").zip(board.label("E4"));
    let (third, fourth) = labels.ok_or(lcdbridge::Refusal::NoPinsForSecondDisplay)?;
    Ok(format!(
        "A second display shares every wire with the first, apart from its E lines and its trimmer. \
         Its E goes to {third}, and its E2, if it has one, to {fourth}, each with 10 kΩ to GND. \
         No key may then be on those pins."
    ))
}
