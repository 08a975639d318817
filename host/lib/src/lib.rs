//! Shows text, glyphs and graphs on an HD44780 character LCD behind an lcdbridge USB board.
//!
//! ```no_run
//! let mut bridge = lcdbridge::Bridge::open()?;
//! bridge.write("Größe: 21.5°C\nПривет, мир")?;
//! # Ok::<(), lcdbridge::Error>(())
//! ```
//!
//! For more than plain text, fill in a [`Screen`] and present it. Only what changed is sent.
//!
//! ```
//! use lcdbridge::{Align, Area};
//! use std::fmt::Write;
//! # let mut bridge = lcdbridge::Bridge::over(lcdbridge::sim::Cable::simulate(&"16x2".parse()?))?;
//!
//! let mut screen = bridge.screen();
//! write!(screen, "Copying")?;
//! screen.text(Area::new(..1, 8..), "42%", Align::Right);
//! screen.bar(Area::row(1), 0.42);
//! bridge.present(&screen)?;
//! assert_eq!(bridge.read()?.text[0], "Copying      42%");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every call blocks until its effect is on the glass, and has a deadline. A program that keeps
//! running should [share](Bridge::shared) the bridge. Discovery, requests, resends and waits for the
//! port are logged through the `log` crate, at the debug level.

mod attached;
mod bridge;
mod cell;
mod compose;
mod diff;
mod error;
mod glyph;
mod link;
mod notice;
mod port;
mod screen;
#[cfg(feature = "sim")]
pub mod sim;
mod slots;
mod stored;
mod text;

pub use attached::Attached;
pub use bridge::{Bridge, Readout, Shift};
pub use compose::Presented;
pub use error::Error;
pub use glyph::{Glyph, GlyphError, GlyphFile, NamedGlyph, PassedOver};
pub use lcdbridge_protocol::{
    Address, Backpack, Booster, BuiltIn, BusWidth, Color, ColorError, Controller, ControllerExam,
    Cursor, CursorStyle, DisplayNumber, Examination, Figure, Figures, Font, Geometry,
    GeometryError, Health, I2cAddress, I2cExamination, Info, Key, KeyInput, Level, Levels, Light,
    LightChip, LightKind, LineMode, Mapping, Memory, Name, NameError, Options, PanicPlace,
    Polarity, Position, Preset, RawAccess, ReadWriteLine, Refusal, ResetCause, Rom, Run, Settings,
    Slot, StartupScreen, Status, TextPort, Timing, UnknownModule, Via, Wall, WallError, Wiring,
};
pub use notice::Notice;
pub use port::{Transport, list};
pub use screen::{Align, Area, Screen};
pub use text::{Language, Letter};
