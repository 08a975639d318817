//! The reasons for which a request is refused.

use crate::{Controller, Figure, Geometry, GeometryError, Health, I2cAddress, Position, Slot};
use core::fmt;
use serde::{Deserialize, Serialize, Serializer};

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The request is newer than the firmware.
    #[error("the firmware does not know request {tag}; update it")]
    UnknownRequest {
        /// The first byte of the request.
        tag: u8,
    },
    /// The request could not be decoded.
    #[error("the firmware could not decode the request; it may need an update")]
    Malformed,
    /// No hello opened this session, or the bridge has restarted since.
    #[error("the bridge has restarted or serves another program; say hello again")]
    UnknownSession,
    /// An earlier request has not arrived.
    #[error("the bridge is waiting for request {expected}")]
    OutOfOrder {
        /// The sequence number that comes next.
        expected: u16,
    },
    /// A guarded draw found the screen changed by the text port, or by an expiry.
    #[error("the text port has changed the screen; fetch it and draw again")]
    ScreenChanged,
    /// A cell is not on the screen.
    #[error(
        "position {position} is off the screen; rows are 0 to {} and columns 0 to {}",
        .rows.saturating_sub(1), .columns.saturating_sub(1)
    )]
    Position {
        /// The cell asked for.
        position: Position,
        /// Rows on the glass.
        rows: u8,
        /// Columns on the glass.
        columns: u8,
    },
    /// A glyph slot does not exist.
    #[error(fmt = no_such_slot)]
    Slot {
        /// The slot asked for.
        slot: Slot,
        /// Slots in this font and ROM.
        slots: u8,
    },
    /// A glyph is taller than a cell.
    #[error("the glyph is too tall; this module's glyphs have 1 to {most} rows")]
    GlyphHeight {
        /// Dot rows in a cell.
        most: u8,
    },
    /// A shift is longer than a line.
    #[error("cannot shift by {cells}; shifts are 0 to {}", .length.saturating_sub(1))]
    Shift {
        /// The shift asked for.
        cells: u8,
        /// Cells in a line.
        length: u8,
    },
    /// The geometry has one controller.
    #[error("this module has only controller 1")]
    NoSecondController,
    /// An echo, a raw access, a notice or an expiry's message is too long.
    #[error("too many bytes; the range is 0 to {most}")]
    TooLong {
        /// The most bytes allowed.
        most: u16,
    },
    /// The address map describes no module.
    #[error("{0}")]
    Geometry(GeometryError),
    /// The board has too few pins for an 8-bit bus.
    #[error("this board has pins for a 4-bit bus only")]
    BusWidth,
    /// A custom time is out of range.
    #[error("{figure} cannot be {value}; the range is {least} to {most}")]
    Timing {
        /// Which time.
        figure: Figure,
        /// The value asked for.
        value: u16,
        /// The least allowed.
        least: u16,
        /// The most allowed.
        most: u16,
    },
    /// A controller is faulty. A draw is still kept, and appears when the controller works.
    #[error("the LCD's {controller} is {health}; check the wiring, or run `lcdbridge doctor`")]
    Module {
        /// The first faulty controller.
        controller: Controller,
        /// What is wrong with it.
        health: Health,
    },
    /// R/W is grounded.
    #[error(
        "the module cannot be read while its R/W pin is grounded; that is no fault, and R/W may \
         go to the board only from a 3.3 V module, or through a level translator"
    )]
    CannotRead,
    /// The flash did not hold what was written.
    #[error("the board's flash did not keep the settings; the old ones still apply at power-on")]
    Storage,
    /// An option is unknown to the firmware, or its value is.
    #[error(
        "the firmware does not take this value of option {tag}; check it, or run `lcdbridge flash`"
    )]
    Option {
        /// The option's tag.
        tag: u8,
    },
    /// The bridge has no room for another expiry, so nothing was drawn.
    #[error(
        "the bridge keeps {most} texts that expire, and all are in use; \
         write several fields as one, or wait until one has expired"
    )]
    TooManyExpiries {
        /// How many it keeps.
        most: u8,
    },
    /// The bridge has no room for another program's light.
    #[error("{most} programs ask for a light already, which is the most; stop one of them")]
    TooManyLights {
        /// How many it keeps.
        most: u8,
    },
    /// No second display has been set up.
    #[error("the bridge has no second display; set one up with `lcdbridge --display 2 setup`")]
    NoSecondDisplay,
    /// The board has no E3 and E4.
    #[error(
        "this board has no pins for a second display; put both on I²C, or use a Feather or an ItsyBitsy"
    )]
    NoPinsForSecondDisplay,
    /// One display would be on the pins, and the other on I²C.
    #[error("both displays must be on the pins, or both on I²C, since I²C needs the same pins")]
    MixedWays,
    /// The other display has this address.
    #[error(
        "the other display is at {0}; a backpack's jumpers give it another address, but most modules with I²C built in have only one"
    )]
    AddressInUse(I2cAddress),
}

fn no_such_slot(slot: &Slot, slots: &u8, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match slots.checked_sub(1) {
        Some(last) => write!(f, "there is no slot {}; slots are 0 to {last}", slot.0),
        None => {
            f.write_str("the ROM is set to one with no glyph slots; see `lcdbridge config --rom`")
        }
    }
}

impl Refusal {
    /// The refusal for a cell that `geometry` lacks.
    pub fn outside(geometry: &Geometry, position: Position) -> Self {
        Self::Position { position, rows: geometry.rows(), columns: geometry.columns() }
    }

    /// The nearest refusal that hosts of version 2 know, if they can cause this one but cannot
    /// decode it. The other later ones answer only requests that those hosts never send.
    fn stand_in(self) -> Option<Self> {
        match self {
            Self::TooManyExpiries { most } => Some(Self::TooLong { most: most.into() }),
            // The tags of `via` and `address`.
            Self::MixedWays => Some(Self::Option { tag: 3 }),
            Self::AddressInUse(_) => Some(Self::Option { tag: 4 }),
            _ => None,
        }
    }
}

/// Writes a refusal after its stand-in, if it has one. Earlier hosts pass over what follows that.
pub(crate) fn after_stand_in<S: Serializer>(
    refusal: &Refusal,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match refusal.stand_in() {
        Some(stand_in) => (&stand_in, refusal).serialize(serializer),
        None => refusal.serialize(serializer),
    }
}
