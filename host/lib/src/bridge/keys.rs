//! Key presses.

use super::Bridge;
use crate::error::Error;
use lcdbridge_protocol::{DisplayNumber, Key, Reply, Request};
use std::time::Duration;

/// Faster than a finger, and seldom enough to leave the port to others.
const POLL_INTERVAL: Duration = Duration::from_millis(30);

impl Bridge {
    /// The keys pressed since this program last asked, oldest first. The first call gives none.
    ///
    /// The bridge keeps the last 128, and every program gets them all. A press that ends a notice
    /// is given to none.
    pub fn keys(&mut self) -> Result<Vec<Key>, Error> {
        self.fetch_keys()?;
        Ok(self.unread_keys.drain(..).collect())
    }

    /// Waits for the next press, for up to `limit`. Other programs may use the bridge meanwhile.
    pub fn next_key(&mut self, limit: Duration) -> Result<Option<Key>, Error> {
        let start = self.link.transport.now();
        while self.unread_keys.is_empty() {
            self.fetch_keys()?;
            let left = limit.saturating_sub(self.link.transport.now() - start);
            if left.is_zero() || !self.unread_keys.is_empty() {
                break;
            }
            self.release();
            self.link.transport.sleep(left.min(POLL_INTERVAL));
        }
        Ok(self.unread_keys.pop_front())
    }

    fn fetch_keys(&mut self) -> Result<(), Error> {
        self.require_update_for("keys")?;
        let Reply::Keys(log) = self.ask_of(DisplayNumber::First, &Request::Keys)? else {
            return Err(Error::BadReply);
        };
        let seen = self.keys_seen.replace(log.count).unwrap_or(log.count);
        self.unread_keys.extend(log.after(seen));
        Ok(())
    }
}
