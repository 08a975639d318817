//! A spec of two displays: `16x2,via=pcf8574+20x4,via=pcf8574,address=0x26`, or `80x4`.

use super::{Spec, SpecError};
use crate::panel::Panel;
use lcdbridge_protocol::{
    DisplayNumber, I2cAddress, KeyInput, Options, ReadWriteLine, Settings, Via, Wall,
};
use std::str::FromStr;

/// The options and faults that only the first half of an 80x4 takes.
const FIRST_ONLY: [&str; 6] =
    ["keys=", "address=", "sensor=", "fault=e", "fault=dead-second", "fault=stuck-busy"];

impl Spec {
    /// The second display, if there is one.
    pub fn second(&self) -> Option<&Self> {
        self.second.as_deref()
    }

    /// How the two displays stand, if they make one glass.
    pub fn wall(&self) -> Wall {
        self.wall
    }

    /// What a bridge that is set up for this spec has saved for each display.
    pub(crate) fn set_up(&self) -> impl Iterator<Item = (DisplayNumber, Settings, Options)> {
        let second = self.second().filter(|second| second.is_saved).map(|second| {
            let mut options = second.options();
            options.via = second.via;
            options.address = (second.via != Via::Pins).then(|| I2cAddress(second.address()));
            (DisplayNumber::Second, second.settings_beside(Some(self)), options)
        });
        let mut options = self.options();
        options.wall = self.wall;
        let first = (DisplayNumber::First, self.settings_beside(self.second()), options);
        [first].into_iter().chain(second)
    }

    /// A bridge must be told if only one of two modules on its pins has R/W grounded.
    fn settings_beside(&self, other: Option<&Self>) -> Settings {
        let mut settings = self.settings();
        if self.via == Via::Pins && self.rw_grounded && other.is_some_and(|each| !each.rw_grounded)
        {
            settings.read_write = ReadWriteLine::Grounded;
        }
        settings
    }

    pub(super) fn set_wall(&mut self, value: &str) -> Option<()> {
        let names =
            [("off", Wall::Off), ("side-by-side", Wall::SideBySide), ("stacked", Wall::Stacked)];
        self.wall = names.into_iter().find(|(name, _)| *name == value)?.1;
        Some(())
    }

    /// Both halves of a module with four controllers. Behind backpacks, the second is at 0x26.
    fn four_controllers(size: &str, options: &str) -> Option<Result<Self, SpecError>> {
        let (wall, geometry) = Wall::preset(size)?;
        let half = |options: &str| {
            let mut half = Self::one_display(&format!("40x4,{options}"))?;
            if wall == Wall::Stacked {
                (half.geometry, half.panel) = (geometry.clone(), Panel::one_line_each(80, 2));
            }
            Ok(half)
        };
        let is_shared = |item: &&str| !FIRST_ONLY.iter().any(|key| item.trim().starts_with(key));
        let shared: Vec<_> = options.split(',').filter(is_shared).collect();
        Some(half(options).and_then(|first| {
            let mut second = half(&shared.join(","))?;
            second.address = (second.via != Via::Pins).then_some(0x26);
            Self { wall, ..first }.beside(second)
        }))
    }

    fn beside(mut self, second: Self) -> Result<Self, SpecError> {
        let mistake = match (self.via == Via::Pins, second.via == Via::Pins) {
            (true, false) | (false, true) => {
                Some("both displays must be on the pins, or both on I²C, which needs the same pins")
            }
            (false, false) if [self.address(), second.address()] == [0x26; 2] => {
                Some("the two displays need different addresses; give the first another than 0x26")
            }
            (false, false) if self.address() == second.address() => {
                Some("the two displays need different addresses; add address=0x26 to the second")
            }
            _ if second.keys != KeyInput::Off => Some("the keys are the first display's"),
            _ => None,
        };
        if let Some(mistake) = mistake {
            return Err(SpecError(mistake.into()));
        }
        if second.wall != Wall::Off {
            self.wall = second.wall;
        }
        let fits = self.wall.check(&self.settings(), &second.settings());
        fits.map_err(|error| SpecError(error.to_string()))?;
        Ok(Self { second: Some(second.into()), ..self })
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let text = text.to_ascii_lowercase();
        let (size, options) = text.split_once(',').unwrap_or((&text, ""));
        match text.split('+').collect::<Vec<_>>()[..] {
            [first, second] => Self::one_display(first)?.beside(Self::one_display(second)?),
            [only] => Self::four_controllers(size.trim(), options).unwrap_or_else(|| {
                let spec = Self::one_display(only)?;
                match spec.wall {
                    Wall::Off => Ok(spec),
                    _ => Err(SpecError(
                        "a wall needs two displays, as in 16x2+16x2,wall=stacked".into(),
                    )),
                }
            }),
            _ => Err(SpecError("a bridge drives two displays at most; use one +".into())),
        }
    }
}
