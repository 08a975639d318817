//! All of an lcdbridge's behaviour, for any chip.
//!
//! A board implements the traits in [`board`], makes a [`Device`], and calls [`Device::step`] for
//! ever. The SAMD21 image and the simulator both do just that.

#![no_std]

pub mod board;
mod device;
mod display;
mod link;
mod store;
mod terminal;
mod time;

pub use device::Device;
pub use store::provision;
pub use time::{Instant, Ticks};
