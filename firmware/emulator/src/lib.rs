//! A SAMD21 board that runs a UF2 image, with a USB host on one side and an LCD on the other.
//!
//! The CPU comes from `rp2040-emu`. The peripherals are modelled here, strictly: whatever the real
//! chip would punish, or this model does not know, ends the run with a [`Failure`].
//! `docs/testing.md` lists the checks, the two timing corners, and what is not modelled.

mod board;
mod bootloader;
mod chip;
mod cpu;
mod emulator;
mod failure;
mod host;
mod time;

pub use bootloader::Bootloader;
pub use emulator::{Emulator, Image, Setup};
pub use failure::{Failure, Problem};
pub use host::{Completion, Identity, Job, Relay, Request, System};
pub use lcdbridge_boards::Board;
pub use time::Corner;
