//! Runs a dashboard's sources, each on a thread of its own.
//!
//! A kind of source is one file here, with one function that runs until its [`Task`] is stopped,
//! and one line in [`work`].

mod command;
mod file;
mod lines;
mod stream;
mod task;

#[cfg(feature = "network")]
pub use task::TOO_MUCH;
pub use task::{Stopped, Task};

use super::{
    inbox::Inbox,
    network::{self, Network},
    paths,
    process::Keeper,
    watch::Watcher,
};
use crate::{Origin, Source, State};
use std::{
    path::PathBuf,
    sync::Arc,
    thread::{self, Thread},
    time::{Duration, Instant},
};
use task::Slot;

/// A source that is silent for this long gets a note. One with the usual timeout has failed by then.
const LONG_WAIT: Duration = Duration::from_secs(11);

/// What a dashboard's sources have in common.
#[derive(Clone)]
pub struct Surroundings {
    /// Where commands run, and relative paths start.
    pub folder: PathBuf,
    pub keeper: Keeper,
    pub watcher: Watcher,
    pub inbox: Arc<Inbox>,
    pub network: Arc<Network>,
    /// Whether a source is tried again after its `every`.
    pub repeats: bool,
}

/// A source at work. Dropping it stops it.
pub struct Worker {
    source: Source,
    slot: Arc<Slot>,
    thread: Option<Thread>,
    /// When it started, until its long wait has had a note.
    started: Option<Instant>,
}

fn work(task: &mut Task, origin: &Origin) -> Stopped {
    let ended = match origin {
        Origin::Command(line) => command::run(task, line),
        Origin::Stream(line) => stream::run(task, line),
        Origin::File(path) => {
            let path = paths::resolve(path, &task.surroundings().folder);
            file::run(task, &path)
        }
        Origin::Url(_) | Origin::Topic(_) | Origin::Entity | Origin::Text => network::run(task),
    };
    let Err(stopped) = ended;
    stopped
}

impl Worker {
    pub fn start(source: &Source, surroundings: &Surroundings) -> Self {
        let slot = Arc::new(Slot::new(surroundings.inbox.clone()));
        let mut task = Task::new(source, surroundings, slot.clone());
        let origin = source.origin().clone();
        let thread = thread::Builder::new().spawn(move || work(&mut task, &origin));
        let thread = thread.map(|handle| handle.thread().clone());
        if let Err(error) = &thread {
            slot.publish(State::Failed(format!("it cannot be started: {error}")), Duration::ZERO);
        }
        Self { source: source.clone(), slot, thread: thread.ok(), started: Some(Instant::now()) }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its state, if that has changed since the last call.
    pub fn take_change(&self) -> Option<State> {
        self.slot.take_change()
    }

    pub fn state(&self) -> State {
        self.slot.state()
    }

    /// Whether it has given its first answer, or failed.
    pub fn has_answered(&self) -> bool {
        self.slot.has_answered()
    }

    /// Whether its value may be too old after the computer has slept, which its clock has not counted.
    pub fn is_outdated_by_sleep(&self) -> bool {
        match self.source.origin() {
            // The broker has given up on the connection, and messages have been missed.
            Origin::Topic(_) => true,
            origin if origin.sends() => self.source.timeout().is_some(),
            _ => true,
        }
    }

    /// What there is to say of it beside its state.
    pub fn take_remark(&mut self) -> Option<String> {
        self.slot.take_remark().or_else(|| self.take_reminder())
    }

    /// Says, once, that it is taking long to answer.
    fn take_reminder(&mut self) -> Option<String> {
        self.started.take_if(|started| started.elapsed() >= LONG_WAIT)?;
        let timeout = self.source.timeout().filter(|_| self.state() == State::Waiting)?;
        Some(format!("it has not answered yet; its timeout is {timeout:?}"))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.slot.stop();
        self.thread.iter().for_each(Thread::unpark);
    }
}
