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
//! Every call blocks until its effect is on the glass, and has a deadline.

mod bridge;
mod compose;
mod diff;
mod error;
mod glyph;
mod link;
mod port;
mod screen;
#[cfg(feature = "sim")]
pub mod sim;
mod text;

pub use bridge::{Bridge, Presented, Readout, Shift};
pub use error::Error;
pub use glyph::{Glyph, GlyphError, NamedGlyph};
pub use lcdbridge_protocol::{
    Address, BusWidth, Controller, ControllerExam, Cursor, CursorStyle, Examination, Figure,
    Figures, Font, Geometry, GeometryError, Health, Info, Level, Levels, LineMode, Memory, Name,
    NameError, Position, Preset, RawAccess, ReadWriteLine, Refusal, ResetCause, Rom, Run, Settings,
    Slot, StartupScreen, Timing, UnknownModule, Wiring,
};
pub use port::{Attached, Transport, list};
pub use screen::{Align, Area, Screen};
