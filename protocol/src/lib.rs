//! What an lcdbridge and its host say to each other.
//!
//! A host sends a [`Request`] in a [`frame`], and the bridge answers it with one [`Reply`]. Most
//! requests are [`Edit`]s to the [`ScreenState`] that the bridge keeps on the glass.
//!
//! The types here are the wire format. Enums grow only at the end, and no field is ever moved.
//! `docs/protocol.md` in the repository gives the same format byte by byte.

#![no_std]

mod catalogue;
mod edit;
pub mod frame;
mod geometry;
mod info;
mod message;
mod screen;
mod settings;
pub mod usb;

pub use catalogue::{Preset, UnknownModule};
pub use edit::{Edit, Edits};
pub use geometry::{
    Address, Controller, Font, Geometry, GeometryError, LineMode, Location, Position, Run,
};
pub use info::{ControllerExam, Examination, Health, Info, ResetCause, Wiring};
pub use message::{RawAccess, Refusal, Reply, Request, StartupScreen};
pub use screen::{Bank, Cursor, CursorStyle, Memory, ScreenState, Slot};
pub use settings::{
    BusWidth, Figure, Figures, Level, Levels, Name, NameError, ReadWriteLine, Rom, Settings, Timing,
};

/// The protocol version that [`Info`] reports. It rises when requests are added.
pub const VERSION: u8 = 1;
