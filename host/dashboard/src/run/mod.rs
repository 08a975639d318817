//! Runs a dashboard on this computer: its sources, its figures, its keys' commands, and its file.
//!
//! ```text
//! sources (a thread each) ─┐
//! a program's own values  ─┼─ Runner ── Engine ── Screen
//! figures, and the file   ─┘
//! ```
//!
//! ```
//! use lcdbridge_dashboard::run::{Options, Runner};
//! use std::time::Duration;
//! # let mut bridge = lcdbridge::Bridge::over(lcdbridge::sim::Cable::simulate(&"16x2".parse()?))?;
//!
//! let file = r#"
//!     source.word.command = "echo Copying"
//!     [[page]]
//!     rows = ["{{ word }}", "{{ done }} of 8"]
//! "#;
//! let mut runner = Runner::from_text(file, &Options::new().with_names(["done"]))?;
//! runner.wait_for_sources(Duration::MAX);
//! for done in 0..=8_u64 {
//!     runner.values().set("done", done)?;
//!     let mut screen = bridge.screen();
//!     runner.draw(&mut screen);
//!     bridge.present(&screen)?;
//!     runner.take_notes().iter().for_each(|note| eprintln!("{note}"));
//! }
//! assert_eq!(bridge.read()?.text, ["Copying         ", "8 of 8          "]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program with no pace of its own calls [`Runner::wait`] between screens.
//!
//! Invariants:
//!
//! - Drawing never waits for a source. It only takes their latest states.
//! - A source that hangs, fails or floods has no value, and is tried again.
//! - No command outlives the [`Runner`], nor this process.

mod check;
mod figures;
mod inbox;
mod keys;
mod loader;
#[cfg_attr(not(feature = "network"), path = "network/absent.rs")]
mod network;
mod note;
mod options;
mod output;
mod paths;
mod process;
mod runner;
mod saved_file;
mod source;
mod throttle;
mod ticker;
mod watch;

pub use check::{Report, read_figures};
pub use inbox::{UnknownName, Values};
pub use loader::LoadError;
#[cfg(feature = "network")]
pub use network::Device;
pub use note::Note;
pub use options::Options;
pub use runner::Runner;

use crate::saved;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// No lock here guards anything that a panic could leave half made.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
