//! The project's chores. They are a library so that the tests of the image can use them.

pub mod bench;
pub mod check;
pub mod compat;
pub mod control;
pub mod dist;
pub mod emulate;
pub mod flash;
pub mod home_assistant;
pub mod image;
pub mod interop;
#[cfg(unix)]
pub mod kernel;
pub mod loopback;
mod mosquitto;
pub mod python;
mod shell;
pub mod soak;
pub mod stack;
mod toolchain;
pub mod two_dashboards;
mod venv;
pub mod web;
