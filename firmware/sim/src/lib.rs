//! A simulated lcdbridge.
//!
//! [`model::Module`] is an HD44780 module driven by pin levels and virtual time. It is written from
//! the datasheets, shares no instruction code, address map or timing figure with the firmware, and
//! records every rule that is broken. [`Simulator`] runs the firmware's core against it.
//!
//! ```
//! use lcdbridge_protocol::usb::Port;
//! use lcdbridge_sim::{Rig, Simulator};
//! use std::time::Duration;
//!
//! let mut bridge = Simulator::new(&"16x2,bus=8".parse()?);
//! bridge.send(Port::Text, b"Hi");
//! bridge.run_for(Duration::from_millis(100));
//! assert_eq!(bridge.module().glass().codes()[0][..2], *b"Hi");
//! # Ok::<(), lcdbridge_sim::SpecError>(())
//! ```

mod board;
mod flash;
mod glass;
pub mod model;
mod panel;
pub mod picture;
mod pty;
mod rig;
mod simulator;
mod spec;

pub use flash::SettingsFlash;
pub use glass::{Cell, Glass};
pub use pty::Server;
pub use rig::Rig;
pub use simulator::Simulator;
pub use spec::{Fault, Spec, SpecError};
