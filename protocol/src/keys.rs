//! Key presses.

use core::fmt;
use serde::{Deserialize, Serialize};

/// A key. A rotary encoder gives [`Key::Down`] for each step clockwise, and [`Key::Up`] the other way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Key {
    /// Up.
    Up,
    /// Down.
    Down,
    /// Left, or back.
    Left,
    /// Right.
    Right,
    /// Select, or an encoder's push button.
    Select,
}

impl Key {
    /// Every key.
    pub const ALL: &[Self] = &[Self::Up, Self::Down, Self::Left, Self::Right, Self::Select];

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        ["up", "down", "left", "right", "select"][self as usize]
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The latest presses. Reading them takes none away, so every program sees them all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeyLog {
    /// Presses since the firmware started.
    pub count: u32,
    /// The last of them, oldest first.
    pub latest: heapless::Vec<Key, { KeyLog::LENGTH }>,
}

impl KeyLog {
    /// How many presses the bridge keeps.
    pub const LENGTH: usize = 128;

    /// Adds a press.
    pub fn push(&mut self, key: Key) {
        if self.latest.is_full() {
            self.latest.remove(0);
        }
        self.latest.extend([key]);
        self.count = self.count.saturating_add(1);
    }

    /// The presses after the first `seen`. A count that has fallen means a restart, so all are new.
    pub fn after(&self, seen: u32) -> &[Key] {
        let new = self.count.checked_sub(seen).unwrap_or(self.count) as usize;
        &self.latest[self.latest.len().saturating_sub(new)..]
    }
}
