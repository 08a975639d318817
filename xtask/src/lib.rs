//! The project's chores. They are a library so that the tests of the image can use them.

pub mod bench;
pub mod check;
pub mod dist;
pub mod emulate;
pub mod flash;
pub mod image;
pub mod interop;
pub mod loopback;
mod shell;
pub mod soak;
mod toolchain;
