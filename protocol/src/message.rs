//! Requests and replies.

use crate::{
    Color, Controller, Edits, Examination, I2cExamination, Info, KeyLog, Level, Levels, Light,
    Memory, Refusal, ScreenState, Settings, Status, edit::as_bytes,
};
use serde::{Deserialize, Serialize};

/// What a host can ask. The bridge answers in order, each request once its effect is on the glass.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Opens a session, or goes on with one, and is answered at once with [`Reply::Info`].
    Hello,
    /// Asks for [`Reply::Info`] once the module has been initialised or found faulty.
    Info,
    /// Asks for the same bytes back in [`Reply::Bytes`].
    Echo(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// Changes the wanted screen. Either every edit applies or none does.
    Draw {
        /// Refuse if the text port or an expiry has changed the screen since the last
        /// [`Request::Screen`].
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
    /// Applies settings without storing them. A new geometry empties the screen. A ROM that is the
    /// [stand-in](crate::Rom::stand_in) of the one in force leaves that one.
    Configure(Settings),
    /// Stores the settings in force in flash.
    Save(StartupScreen),
    /// Applies and stores the default settings.
    FactoryReset,
    /// Goes straight to a controller. Painting and repair pause until the next draw, notice or text
    /// on the text port. When they pause, the address counter is at the cursor's cell, or at 0 on
    /// the other controller.
    Raw(Controller, #[serde(borrow)] RawAccess<'a>),
    /// Measures the wiring into [`Reply::Examination`], then redraws the screen.
    Examine,
    /// Restarts into the bootloader, after replying.
    Bootloader,
    /// Asks for [`Reply::Status`]. This and all below it came with version 2.
    Status,
    /// Asks for the [`Options`](crate::Options) that are not at their defaults, in [`Reply::Bytes`].
    Options,
    /// Applies entries of [`Options`](crate::Options) without storing them: all, or none.
    SetOptions(#[serde(serialize_with = "as_bytes")] &'a [u8]),
    /// Sets those of the levels that are given, and wakes the light.
    Light {
        /// The backlight.
        backlight: Option<Level>,
        /// The contrast.
        contrast: Option<Level>,
        /// The backlight's colour.
        color: Option<Color>,
    },
    /// Shows a notice over the wanted screen, in place of any other. `None` dismisses it.
    Notice(#[serde(borrow)] Option<Notice<'a>>),
    /// Asks for [`Reply::Keys`].
    Keys,
    /// Measures the I²C bus into [`Reply::I2cExamination`], then redraws the screen.
    ExamineI2c,
    /// Lays a program's light over the user's, in place of what that program asked for before.
    /// It is never saved, and does not wake the light. This and all below it came with version 3.
    AskLight {
        /// A random number that the program keeps for as long as it runs.
        program: u32,
        /// What it asks for. Asking for nothing ends its layer.
        light: Light,
        /// How long the layer lasts unless it is asked for again. With 0 the program leaves its
        /// light behind, as the text port does, until the user sets another.
        millis: u32,
    },
    /// Asks for [`Reply::Saved`].
    Saved,
    /// As [`Request::Configure`], from a host that knows every ROM and means the one that it names.
    SetSettings(Settings),
}

/// Text that covers the wanted screen for a while.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notice<'a> {
    /// How long it shows, or 0 to hold it. It always stays until each page has had its turn.
    pub millis: u32,
    /// The backlight's colour meanwhile.
    pub color: Option<Color>,
    /// Up to 64 bytes for each controller's CGRAM.
    #[serde(serialize_with = "as_bytes")]
    pub glyphs: &'a [u8],
    /// Rows of character codes, with 0x0A between them. More than the glass has are shown in pages.
    #[serde(serialize_with = "as_bytes")]
    pub codes: &'a [u8],
}

impl Notice<'_> {
    /// The most bytes in [`Self::codes`].
    pub const LONGEST: usize = 400;
    /// How long each page shows.
    pub const PAGE_MILLIS: u32 = 2500;
}

impl<'a> Request<'a> {
    /// The number of variants, which tells a newer host's request from a malformed one.
    const KNOWN: u8 = 23;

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
    Refused(#[serde(serialize_with = "crate::refusal::after_stand_in")] Refusal),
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
    /// What the bridge is doing.
    Status(Status),
    /// The latest key presses.
    Keys(KeyLog),
    /// Measurements of the I²C bus.
    I2cExamination(I2cExamination),
    /// What the bridge starts with: the settings, and the entries of the options.
    Saved(Settings, #[serde(serialize_with = "as_bytes")] &'a [u8]),
}

impl<'a> Reply<'a> {
    /// Decodes the message of a frame. Later versions may append fields, which are skipped.
    pub fn decode(message: &'a [u8]) -> Option<Self> {
        crate::Answer::decode(message).map(|answer| answer.reply)
    }
}
