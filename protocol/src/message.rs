//! Requests and replies.

use crate::{
    Controller, Edits, Examination, Figure, Geometry, GeometryError, Health, Info, Levels, Memory,
    Position, ScreenState, Settings, Slot,
};
use serde::{Deserialize, Serialize, Serializer};

/// What a host can ask. The bridge answers in order, each request once its effect is on the glass.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Opens a session, and is answered at once with [`Reply::Info`].
    Hello,
    /// Asks for [`Reply::Info`] once the module has been initialised or found faulty.
    Info,
    /// Asks for the same bytes back in [`Reply::Bytes`].
    Echo(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// Changes the wanted screen. Either every edit applies or none does.
    Draw {
        /// Refuse if the text port has changed the screen since the last [`Request::Screen`].
        guarded: bool,
        /// The changes, in order.
        #[serde(borrow)]
        edits: Edits<'a>,
    },
    /// Asks for the wanted screen in [`Reply::Screen`].
    Screen,
    /// Reads a controller's RAM over the bus into [`Reply::Memory`].
    Read(Controller),
    /// Sets backlight and contrast.
    Levels(Levels),
    /// Applies settings without storing them. A new geometry empties the screen.
    Configure(Settings),
    /// Stores the settings in force in flash.
    Save(StartupScreen),
    /// Applies and stores the default settings.
    FactoryReset,
    /// Goes straight to a controller. Painting and repair pause until the next draw. When they
    /// pause, the address counter is at the cursor's cell, or at 0 on the other controller.
    Raw(Controller, #[serde(borrow)] RawAccess<'a>),
    /// Measures the wiring into [`Reply::Examination`], then redraws the screen.
    Examine,
    /// Restarts into the bootloader, after replying.
    Bootloader,
}

impl<'a> Request<'a> {
    /// The number of variants, which tells a newer host's request from a malformed one.
    const KNOWN: u8 = 13;

    /// Decodes the message of a frame.
    pub fn decode(message: &'a [u8]) -> Result<Self, Refusal> {
        match (postcard::take_from_bytes(message), message.first()) {
            (Ok((request, [])), _) => Ok(request),
            (_, Some(&tag)) if tag >= Self::KNOWN => Err(Refusal::UnknownRequest { tag }),
            _ => Err(Refusal::Malformed),
        }
    }
}

/// What a save does about the screen shown at power-on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StartupScreen {
    /// Keep the stored one, if it was made for the same geometry.
    Keep,
    /// Store what is shown now, with its glyphs.
    Current,
    /// Start blank.
    Blank,
}

/// A direct access to a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum RawAccess<'a> {
    /// Sends instruction bytes.
    Instructions(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// Writes data bytes at the address counter.
    Write(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// Reads the busy flag and address counter into [`Reply::Bytes`].
    Status,
    /// Reads this many data bytes at the address counter into [`Reply::Bytes`].
    Read(u8),
}

impl RawAccess<'_> {
    /// The most bytes in one access: all of DDRAM.
    pub const LONGEST: u8 = 80;
}

/// What a bridge answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reply<'a> {
    /// The request was carried out.
    Done,
    /// The request was not carried out, except as [`Refusal::Module`] says.
    Refused(Refusal),
    /// Identity, settings and state.
    Info(Info),
    /// Echoed or read bytes.
    Bytes(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// The wanted screen.
    Screen(ScreenState),
    /// A controller's RAM, as read over the bus.
    Memory(Memory),
    /// Measurements of the wiring.
    Examination(Examination),
}

impl<'a> Reply<'a> {
    /// Decodes the message of a frame. Later versions may append fields, which are skipped.
    pub fn decode(message: &'a [u8]) -> Option<Self> {
        postcard::from_bytes(message).ok()
    }
}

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
    /// A guarded draw found the screen changed by the text port.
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
    #[error("there is no slot {}; slots are 0 to {}", .slot.0, .slots.saturating_sub(1))]
    Slot {
        /// The slot asked for.
        slot: Slot,
        /// Slots in this font.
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
    /// An echo or a raw access is too long.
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
    #[error("the module cannot be read while its R/W pin is grounded; wire R/W to the board")]
    CannotRead,
    /// The flash did not hold what was written.
    #[error("the board's flash did not keep the settings; the old ones still apply at power-on")]
    Storage,
}

impl Refusal {
    /// The refusal for a cell that `geometry` lacks.
    pub fn outside(geometry: &Geometry, position: Position) -> Self {
        Self::Position { position, rows: geometry.rows(), columns: geometry.columns() }
    }
}

/// Writes a slice in one piece. The wire form is the same as element by element.
pub(crate) fn as_bytes<S: Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}
