//! How other threads reach the runner.

use super::lock;
use crate::{Data, State};
use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    thread::{self, Thread},
};

/// Holds news for the runner, and wakes the thread that waits for it.
#[derive(Default)]
pub struct Inbox(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    news: Option<News>,
    listener: Option<Thread>,
}

/// What has come in. A source's change is not here, but with that source.
#[derive(Default)]
pub struct News {
    pub values: BTreeMap<String, State>,
    /// Each key whose command has failed, and how.
    pub key_failures: Vec<(lcdbridge::Key, String)>,
    /// What there is to say of the dashboard as a whole.
    pub remarks: Vec<String>,
}

impl Inbox {
    /// Says that something has changed.
    pub fn ring(&self) {
        self.post(|_| {});
    }

    /// Has something said to the user, unless much waits to be said already.
    #[cfg(feature = "network")]
    pub fn remark(&self, remark: String) {
        const MOST_REMARKS: usize = 8;
        self.post(|news| {
            if news.remarks.len() < MOST_REMARKS && !news.remarks.contains(&remark) {
                news.remarks.push(remark);
            }
        });
    }

    pub fn post(&self, add: impl FnOnce(&mut News)) {
        let mut contents = lock(&self.0);
        let listener = contents.listener.clone().filter(|_| contents.news.is_none());
        add(contents.news.get_or_insert_default());
        // It would only wait for the lock if it were woken sooner.
        drop(contents);
        listener.iter().for_each(Thread::unpark);
    }

    /// Whether there is news. If not, the next news unparks this thread.
    pub fn listen(&self) -> bool {
        let mut contents = lock(&self.0);
        contents.listener = Some(thread::current());
        contents.news.is_some()
    }

    pub fn take(&self) -> News {
        lock(&self.0).news.take().unwrap_or_default()
    }
}

/// Gives a running dashboard a program's own values, from any thread.
#[derive(Clone)]
pub struct Values {
    pub(super) inbox: Arc<Inbox>,
    pub(super) names: Arc<[String]>,
}

/// A name that was not given to [`Options::with_names`](super::Options::with_names).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownName(String);

impl Values {
    /// Gives a name a value, which lasts until the next.
    pub fn set(&self, name: &str, data: impl Into<Data>) -> Result<(), UnknownName> {
        self.post(name, State::Current(data.into()))
    }

    /// Takes a name's value away, for a reason such as "the printer is off".
    pub fn fail(&self, name: &str, reason: &str) -> Result<(), UnknownName> {
        self.post(name, State::Failed(reason.into()))
    }

    fn post(&self, name: &str, state: State) -> Result<(), UnknownName> {
        if !self.names.iter().any(|known| known == name) {
            let known = self.names.iter().map(String::as_str);
            return Err(UnknownName(crate::words::unknown("value", name, known)));
        }
        self.inbox.post(|news| drop(news.values.insert(name.into(), state)));
        Ok(())
    }
}
