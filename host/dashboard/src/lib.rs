//! Dashboards for a character LCD. A file, its values, the time and a size go in; a screen, a
//! light and diagnoses come out.
//!
//! ```text
//! file ── Dashboard ──┐
//! output ── Feed ── State ── Engine ── Screen and Frame
//!            Moment ──┘
//! ```
//!
//! ```
//! use lcdbridge_dashboard::{Dashboard, Data, Engine, Moment, Options};
//! # let mut bridge = lcdbridge::Bridge::over(lcdbridge::sim::Cable::simulate(&"16x2".parse()?))?;
//!
//! let file = r#"
//!     [[page]]
//!     rows = ["Pond{{ fill() }}{{ pond | round(1) }}°C", "Air{{ fill() }}{{ air }}°C"]
//! "#;
//! let dashboard = Dashboard::parse(file, Options::new().with_names(["pond", "air"]))?;
//! let mut engine = Engine::new(dashboard);
//! engine.set("pond", Data::from(4.46));
//!
//! let moment = Moment::new("2026-03-01T09:30[UTC]".parse()?, std::time::Duration::ZERO);
//! let mut screen = bridge.screen();
//! let frame = engine.draw(&mut screen, &moment);
//! bridge.present(&screen)?;
//! assert_eq!(bridge.read()?.text, ["Pond       4.5°C", "Air         --°C"]);
//! assert_eq!(frame.diagnoses[0].to_string(), "line 3: air: it has been given no value");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A value is current or missing. Whatever is computed from a missing value is missing too, shows
//! as `--`, and has a [`Diagnosis`]. No template or value can take more than a fixed amount of work
//! and memory.
//!
//! Without features, this crate starts no process and reads no clock or file. The feature `system`
//! adds this computer's clock, time zones and locale, `run` adds the running of sources, and
//! `network` adds those on other machines.

mod data;
mod diagnosis;
mod engine;
mod figure;
mod file;
mod layout;
mod locale;
#[cfg(feature = "run")]
pub mod run;
#[cfg(feature = "saved")]
#[doc(hidden)]
pub mod saved;
mod source;
mod starter;
mod template;
mod value;
mod words;

pub use data::{Data, JsonError, State};
pub use diagnosis::{Diagnosis, FileError};
pub use engine::{Engine, Frame, Moment};
pub use figure::Figure;
pub use file::{Dashboard, Options};
pub use lcdbridge::Light;
pub use locale::{Locale, PatternError, UnknownLocale};
pub use source::{Feed, Origin, Source};
pub use starter::starting_file;
