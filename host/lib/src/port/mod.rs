//! Ways to reach a bridge.

mod discovery;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
mod locked;
mod serial;
mod stream;

pub use discovery::list;
pub(crate) use serial::{Serial, TURN};
pub(crate) use stream::Stream;

use crate::error::Error;
use std::{
    hash::{BuildHasher, RandomState},
    io,
    sync::LazyLock,
    time::{Duration, Instant},
};

/// A byte stream to a bridge's command port. It may lose, damage or repeat bytes.
pub trait Transport: Send {
    /// Sends all of `bytes`, without waiting long.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Returns bytes as soon as there are any, or none after `limit`.
    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>>;

    /// Makes one attempt to reach the bridge with this serial number again, after a lost link.
    fn reopen(&mut self, _serial: &str) -> Result<(), Error> {
        Ok(())
    }

    /// Leaves the bridge to other programs, if this transport keeps them out.
    fn release(&mut self) {}

    /// Takes the bridge again after [`release`](Self::release), waiting for its turn.
    fn acquire(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// What error messages call it.
    fn name(&self) -> String {
        "the stream".into()
    }

    /// A number for a new session, which no program has used with this bridge lately.
    fn new_session(&mut self) -> u32 {
        // Keyed by the system's randomness, which no program can have seeded.
        RandomState::new().hash_one(std::process::id()) as u32
    }

    /// The time by which deadlines are measured, from any start.
    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    /// Lets that time pass.
    fn sleep(&mut self, time: Duration) {
        std::thread::sleep(time);
    }
}
