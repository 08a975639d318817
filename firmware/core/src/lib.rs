//! All of an lcdbridge's behaviour, for any chip.
//!
//! A board implements the traits in [`board`], makes a [`Device`], and calls [`Device::step`] for
//! ever. The SAMD21 image and the simulator both do just that.
//!
//! # Inlining
//!
//! Between two characters there are about 1,700 CPU cycles, and the loop must do one piece of other
//! work in them. So three attributes are used, in this crate and in the image, and for no other reason:
//!
//! - `#[inline(always)]` on what must end up inside a routine in RAM, by `Pins::without_delay`: the
//!   bus cycles, where a call would stretch a pulse, and the loop from one character to the next.
//! - `#[inline]` on the rest of what runs once for each character.
//! - `#[inline(never)]` on rare work with large locals, which would otherwise swell the loop's
//!   stack frame and push its variables out of reach of the short load instructions.
//!
//! The `new` of each large part is the one exception. Those are always inlined, so that
//! [`Device::start_in`] builds them where they stay, and not on the stack.

#![no_std]

pub mod board;
mod bridge;
mod device;
mod display;
mod displays;
mod keys;
mod light;
mod link;
mod module;
mod store;
mod terminal;
mod text_port;
mod time;

pub use device::Device;
pub use store::{provision, provision_display, provision_with_options};
pub use time::{Instant, Ticks};
