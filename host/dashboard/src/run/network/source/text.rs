//! The source `text`, which is the value of the display's text entity.

use crate::run::{
    lock,
    source::{Stopped, Task},
    throttle::Throttle,
};
use std::{
    convert::Infallible,
    sync::Mutex,
    thread::{self, Thread},
    time::Duration,
};

/// The text, and the thread to unpark when it changes.
#[derive(Default)]
pub struct SharedText(Mutex<(String, Option<Thread>)>);

impl SharedText {
    pub fn set(&self, text: &str) {
        let (kept, listener) = &mut *lock(&self.0);
        text.clone_into(kept);
        listener.iter().for_each(Thread::unpark);
    }

    /// The text, unless it is the one that is known.
    fn news(&self, known: Option<&String>) -> Option<String> {
        let (text, listener) = &mut *lock(&self.0);
        *listener = Some(thread::current());
        (known != Some(text)).then(|| text.clone())
    }
}

pub fn run(task: &mut Task) -> Result<Infallible, Stopped> {
    let network = task.surroundings().network.clone();
    let (mut known, mut throttle) = (None, Throttle::new());
    loop {
        known = task.wait_for(Duration::MAX, || network.text.news(known.as_ref()))?;
        known.iter().for_each(|text| task.take_output(text));
        throttle.count();
    }
}
