//! What an lcdbridge and its host say to each other.
//!
//! A host sends a [`Request`] in a [`frame`], and the bridge answers it with one [`Reply`]. Most
//! requests are [`Edit`]s to the [`ScreenState`] that the bridge keeps on the glass.
//!
//! The types here are the wire format. Enums grow only at the end, and no field is ever moved.
//! `docs/protocol.md` in the repository gives the same format byte by byte.

#![no_std]

mod built_in;
mod catalogue;
mod cells;
mod displays;
mod edit;
pub mod frame;
mod geometry;
mod health;
mod info;
mod keys;
mod message;
mod options;
mod refusal;
mod screen;
mod settings;
mod sharing;
mod size;
mod status;
mod timing;
pub mod usb;

pub use built_in::{Booster, BuiltIn, LightChip, LightKind};
pub use catalogue::Preset;
pub use cells::Cells;
pub use displays::{Addressed, DisplayNumber, Wall, WallError};
pub use edit::{Edit, Edits, Expiry};
pub use geometry::{
    Address, Controller, Font, Geometry, GeometryError, LineMode, Location, Position, Run,
};
pub use health::Health;
pub use info::{ControllerExam, Examination, Info, ResetCause, Wiring};
pub use keys::{Key, KeyLog};
pub use message::{Notice, RawAccess, Reply, Request, StartupScreen};
pub use options::{
    Color, ColorError, I2cAddress, KeyInput, Mapping, Options, Polarity, TextPort, Via,
};
pub use refusal::Refusal;
pub use screen::{Bank, Cursor, CursorStyle, Memory, ScreenState, Slot};
pub use settings::{BusWidth, Level, Levels, Name, NameError, ReadWriteLine, Rom, Settings};
pub use sharing::{Answer, Light, Sharing};
pub use size::UnknownModule;
pub use status::{Backpack, I2cExamination, PanicPlace, Status};
pub use timing::{Figure, Figures, Timing};

/// The protocol version that [`Info`] reports. It rises when requests are added.
pub const VERSION: u8 = 3;
