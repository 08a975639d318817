//! Tells a thread when a file has changed, where the system can tell us.
//!
//! This only ever makes a reading sooner. It stays silent for sysfs and most network mounts, and
//! when the system has no watch left to give.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "other.rs")]
mod system;

pub use system::{Watch, Watcher};

use super::lock;
use std::{
    sync::Mutex,
    thread::{self, Thread},
};

/// What has happened to a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// It has been written to, and more may follow.
    Begun,
    /// Its writer has closed it, or it has been replaced or removed. Only Linux tells this.
    Finished,
}

/// Holds the latest change for one thread.
struct Bell {
    change: Mutex<Option<Change>>,
    thread: Thread,
}

impl Bell {
    fn for_this_thread() -> Self {
        Self { change: Mutex::new(None), thread: thread::current() }
    }

    fn ring(&self, change: Change) {
        *lock(&self.change) = Some(change);
        self.thread.unpark();
    }

    fn take(&self) -> Option<Change> {
        lock(&self.change).take()
    }
}
