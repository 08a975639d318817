//! A bridge's two displays, and the wall that they can make. They came with version 3.

use crate::{
    Address, BuiltIn, Controller, Font, Geometry, LineMode, Refusal, Request, Run, Settings,
};
use crate::{Options, Via, size::Size};
use core::fmt;
use serde::{Deserialize, Serialize, Serializer};

/// One of a bridge's displays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum DisplayNumber {
    /// The one that every bridge has. The text port, the keys and the pins' light are its own.
    #[default]
    First,
    /// The one at another I²C address, or on E3 and E4.
    Second,
}

impl DisplayNumber {
    /// Both displays, in order.
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];

    /// The other one.
    #[must_use]
    pub const fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

impl fmt::Display for DisplayNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "display {}", *self as u8 + 1)
    }
}

/// The whole message of a request's frame: a request, and the display that it is for.
///
/// One byte before the request marks the second display. Earlier firmware refuses that as unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Addressed<'a>(pub DisplayNumber, pub &'a Request<'a>);

impl Addressed<'_> {
    /// No request will have this tag.
    const SECOND: u8 = 0x7F;

    /// The display that a message is for, and the bytes of its request.
    #[inline]
    pub fn split(message: &[u8]) -> (DisplayNumber, &[u8]) {
        match message {
            [Self::SECOND, request @ ..] => (DisplayNumber::Second, request),
            request => (DisplayNumber::First, request),
        }
    }
}

impl Serialize for Addressed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            DisplayNumber::First => self.1.serialize(serializer),
            DisplayNumber::Second => (Self::SECOND, self.1).serialize(serializer),
        }
    }
}

/// Whether hosts draw the two displays as one glass, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Wall {
    /// Each is a glass of its own.
    #[default]
    Off,
    /// The second is to the right of the first.
    SideBySide,
    /// The second is below the first.
    Stacked,
}

/// Why two displays cannot be drawn as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WallError {
    /// They are side by side, and have these numbers of rows.
    #[error("displays side by side must be equally high, and these have {0} and {1} rows")]
    Heights(u8, u8),
    /// One is above the other, and they have these numbers of columns.
    #[error("stacked displays must be equally wide, and these have {0} and {1} columns")]
    Widths(u8, u8),
    /// Their ROMs or fonts differ.
    #[error("the displays of a wall must have the same ROM and font")]
    Characters,
    /// Together they have more columns than a position can name.
    #[error("a wall has at most 255 columns")]
    TooWide,
}

impl Wall {
    /// Checks that displays with these settings make such a wall.
    pub fn check(self, first: &Settings, second: &Settings) -> Result<(), WallError> {
        let [rows, columns] = [Geometry::rows, Geometry::columns]
            .map(|size| (size(&first.geometry), size(&second.geometry)));
        match self {
            Self::Off => Ok(()),
            _ if (first.rom, first.geometry.font()) != (second.rom, second.geometry.font()) => {
                Err(WallError::Characters)
            }
            Self::SideBySide if rows.0 != rows.1 => Err(WallError::Heights(rows.0, rows.1)),
            Self::SideBySide => {
                columns.0.checked_add(columns.1).map(drop).ok_or(WallError::TooWide)
            }
            Self::Stacked if columns.0 != columns.1 => Err(WallError::Widths(columns.0, columns.1)),
            Self::Stacked => Ok(()),
        }
    }

    /// The wall, and the geometry of each display, for a module that has four controllers.
    ///
    /// No manual gives an 80x4's address map. `80x4` takes it for two 40x4 side by side, and
    /// `80x4-rows` gives each row a controller, from the top.
    pub fn preset(name: &str) -> Option<(Self, Geometry)> {
        let (size, suffix) =
            name.split_at_checked(name.len().saturating_sub(5)).unwrap_or((name, ""));
        let is_by_rows = suffix.eq_ignore_ascii_case("-rows");
        if !Size::parse(if is_by_rows { size } else { name }).is_err_and(|error| error.is_wall()) {
            return None;
        }
        if !is_by_rows {
            return Some((Self::SideBySide, Size::new(40, 4).geometry()));
        }
        let row = |controller: Controller| Run {
            start: (controller as u8, 0).into(),
            length: 80,
            controller,
            address: Address(0),
        };
        let runs = Controller::BOTH.into_iter().map(row).collect();
        Some((Self::Stacked, Geometry { lines: LineMode::One, font: Font::Dots5x8, runs }))
    }
}

impl Options {
    /// Whether a second display with these options is in use: on the pins, or at an address.
    ///
    /// It is never searched for, so that no backpack is taken into use unasked.
    pub fn name_a_second_display(&self) -> bool {
        self.via == Via::Pins || self.address.is_some()
    }

    /// Checks that a first display with these options can have a second beside it.
    pub fn check_beside(&self, second: &Self) -> Result<(), Refusal> {
        let is_on_pins = second.via == Via::Pins;
        let is_on_i2c = !matches!(self.via, Via::Auto | Via::Pins);
        let own = self.address.or(self.via.is_built_in().then_some(BuiltIn::ADDRESS));
        match second.address.filter(|_| !is_on_pins) {
            None if is_on_pins && is_on_i2c => Err(Refusal::MixedWays),
            Some(_) if self.via == Via::Pins => Err(Refusal::MixedWays),
            Some(address) if own == Some(address) => Err(Refusal::AddressInUse(address)),
            _ => Ok(()),
        }
    }
}
