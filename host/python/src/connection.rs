//! One bridge, as the threads and forked children of a script share it.

use crate::calls::{self, raise};
use lcdbridge::{Bridge, Error, Key, Presented, Screen};
use pyo3::PyResult;
use std::{
    collections::VecDeque,
    process,
    sync::mpsc::{self, Receiver, Sender},
    time::{Duration, Instant},
};

/// How often a thread that waits for a key looks: faster than a finger.
pub const KEY_POLL: Duration = Duration::from_millis(30);
/// As many presses as the bridge itself keeps for a program that does not ask.
const MOST_UNREAD_KEYS: usize = 128;

/// The library's bridge, with the keys that have been fetched from it.
///
/// While one thread waits for a key, the calls of others fetch the keys in their own turns at the
/// port. So the waiting thread needs no turns between theirs.
pub struct Connection {
    /// `None` once it is closed.
    bridge: Option<Bridge>,
    /// The process that keeps the port open between calls, if one does.
    keeper: Option<u32>,
    unread_keys: VecDeque<Key>,
    /// Each dashboard gets every key too.
    key_copies: Vec<Sender<Key>>,
    keys_fetched: Instant,
    /// When a waiting thread last found no key.
    key_wanted: Option<Instant>,
}

impl Connection {
    /// `keeps_port` says that the bridge has a real port, and is not shared.
    pub fn new(mut bridge: Bridge, keeps_port: bool) -> PyResult<Self> {
        // Presses count from now on.
        if bridge.is_up_to_date() {
            bridge.keys().map_err(raise)?;
        }
        Ok(Self {
            bridge: Some(bridge),
            keeper: keeps_port.then(process::id),
            unread_keys: VecDeque::new(),
            key_copies: Vec::new(),
            keys_fetched: Instant::now(),
            key_wanted: None,
        })
    }

    /// Does work in one turn at the port.
    pub fn call<T>(&mut self, work: impl FnOnce(&mut Bridge) -> Result<T, Error>) -> PyResult<T> {
        let are_keys_due = self.key_wanted.is_some_and(|time| time.elapsed() < 3 * KEY_POLL)
            && self.keys_fetched.elapsed() >= KEY_POLL / 2;
        let (outcome, keys) = self.bridge()?.together(|bridge| {
            let outcome = work(bridge);
            // The waiting thread meets any failure when it fetches them itself.
            let keys = (are_keys_due && outcome.is_ok()).then(|| bridge.keys().ok());
            (outcome, keys.flatten())
        });
        if let Some(keys) = keys {
            self.keep_keys(keys);
        }
        outcome.map_err(raise)
    }

    /// Takes every key that has been pressed.
    pub fn keys(&mut self) -> PyResult<Vec<Key>> {
        self.fetch_keys()?;
        Ok(self.unread_keys.drain(..).collect())
    }

    /// Takes the oldest key, for a thread that will ask again after [`KEY_POLL`] if there is none.
    pub fn poll_key(&mut self) -> PyResult<Option<Key>> {
        self.bridge()?;
        if self.unread_keys.is_empty() && self.keys_fetched.elapsed() >= KEY_POLL {
            self.fetch_keys()?;
            if self.unread_keys.is_empty() {
                // Even a bridge that is not shared leaves the port to others while it waits.
                self.bridge()?.release();
            }
        }
        self.key_wanted = self.unread_keys.is_empty().then(Instant::now);
        Ok(self.unread_keys.pop_front())
    }

    /// Takes the oldest key, and asks the bridge however lately it was asked.
    pub fn next_key(&mut self) -> PyResult<Option<Key>> {
        if self.unread_keys.is_empty() {
            self.fetch_keys()?;
        }
        Ok(self.unread_keys.pop_front())
    }

    /// Passes on every key from now on, without taking it. `None` if the bridge has no keys.
    pub fn copy_keys(&mut self) -> PyResult<Option<Receiver<Key>>> {
        if !self.call(|bridge| Ok(bridge.is_up_to_date() && bridge.status()?.has_keys))? {
            return Ok(None);
        }
        self.fetch_keys()?;
        let (sender, receiver) = mpsc::channel();
        self.key_copies.push(sender);
        Ok(Some(receiver))
    }

    /// Fetches the keys, unless that has just been done.
    pub fn fetch_due_keys(&mut self) -> PyResult<()> {
        if self.keys_fetched.elapsed() >= KEY_POLL { self.fetch_keys() } else { Ok(()) }
    }

    pub fn is_closed(&self) -> bool {
        self.bridge.is_none()
    }

    /// Closes the port, unless it is another process's.
    pub fn close(&mut self) {
        let bridge = self.bridge.take();
        if self.is_inherited() {
            // Closing would unlock the port, which the parent still counts on.
            std::mem::forget(bridge);
        }
    }

    fn fetch_keys(&mut self) -> PyResult<()> {
        let keys = self.bridge()?.keys().map_err(raise)?;
        self.keep_keys(keys);
        Ok(())
    }

    fn keep_keys(&mut self, keys: Vec<Key>) {
        self.key_copies.retain(|copy| keys.iter().all(|&key| copy.send(key).is_ok()));
        self.unread_keys.extend(keys);
        self.unread_keys.drain(..self.unread_keys.len().saturating_sub(MOST_UNREAD_KEYS));
        self.keys_fetched = Instant::now();
    }

    fn is_inherited(&self) -> bool {
        self.keeper.is_some_and(|keeper| keeper != process::id())
    }

    fn bridge(&mut self) -> PyResult<&mut Bridge> {
        if self.bridge.is_some() && self.is_inherited() {
            if self.keeper.is_some_and(stays_our_parent) {
                return Err(calls::Error::new_err(
                    "the parent process keeps this bridge's port; \
                     open it with shared=True to use it on both sides of a fork",
                ));
            }
            self.keeper = Some(process::id());
        }
        self.bridge
            .as_mut()
            .ok_or_else(|| calls::Error::new_err("the bridge is closed; open another"))
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}

/// False if that process leaves within a second, as the parent of a new daemon does.
#[cfg(unix)]
fn stays_our_parent(id: u32) -> bool {
    (0..100).all(|_| {
        std::thread::sleep(Duration::from_millis(10));
        std::os::unix::process::parent_id() == id
    })
}

#[cfg(not(unix))]
fn stays_our_parent(_id: u32) -> bool {
    false
}

/// Presents the screen that `make` makes, and a new one if the size or ROM has changed under it.
pub fn present_new(
    bridge: &mut Bridge,
    make: impl Fn(&Bridge) -> Result<Screen, Error>,
) -> Result<Presented, Error> {
    let size = |screen: Screen| (screen.rows(), screen.columns());
    let made_for = size(bridge.screen());
    match make(bridge).and_then(|screen| bridge.present(&screen)) {
        Err(Error::WrongScreen) => {}
        // A position may be on the screen that the bridge has now.
        Err(Error::Refused(_)) if bridge.info().map(|_| size(bridge.screen()))? != made_for => {}
        outcome => return outcome,
    }
    bridge.present(&make(bridge)?)
}
