//! What a source's thread works with.
//!
//! The thread owns a [`Task`], and shares only a [`Slot`] with the runner. It waits for everything
//! in [`Task::wait_for`] or [`Task::wait_in`], so that a stop ends it at once and values run out on
//! time. Whatever it waits for must wake it.

use super::Surroundings;
use crate::{
    Feed, Source, State,
    run::{inbox::Inbox, lock},
    source::USUAL_TIMEOUT,
};
use std::{
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

/// The least pause between two tries, however short `every` is.
const SHORTEST_PAUSE: Duration = Duration::from_millis(10);
/// Programs often start with a few messages at once, so one first message is not yet the answer.
const FIRST_BURST: Duration = Duration::from_millis(250);
/// Some of the system's calls cannot wait for weeks at a time.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

/// The reason of a source that gives too much at once.
pub const TOO_MUCH: &str = Feed::TOO_MUCH;

/// The source is no longer wanted.
pub struct Stopped;

/// A source's state, on its way to the runner.
pub struct Slot {
    contents: Mutex<Contents>,
    inbox: Arc<Inbox>,
}

struct Contents {
    state: State,
    has_changed: bool,
    answered: Option<Instant>,
    /// When a call that may hang began, and how long it may take.
    call: Option<(Instant, Duration)>,
    remark: Option<String>,
    is_stopped: bool,
    waker: Option<Box<dyn Fn() + Send>>,
}

/// One source's feed, and the means to wait.
pub struct Task {
    source: Source,
    surroundings: Surroundings,
    slot: Arc<Slot>,
    feed: Feed,
    /// The feed's times count from here.
    start: Instant,
    next_expiry: Option<Duration>,
    has_remarked: bool,
}

fn too_slow(timeout: Duration) -> String {
    format!("it takes longer than its timeout of {timeout:?}")
}

impl Slot {
    pub fn new(inbox: Arc<Inbox>) -> Self {
        let (has_changed, answered, call, remark, is_stopped, waker) = Default::default();
        let contents = Contents {
            state: State::Waiting,
            has_changed,
            answered,
            call,
            remark,
            is_stopped,
            waker,
        };
        Self { contents: Mutex::new(contents), inbox }
    }

    /// Passes a state on. If it is the first, it counts as the answer only after `delay`.
    pub fn publish(&self, state: State, delay: Duration) {
        let mut contents = lock(&self.contents);
        if contents.state != state {
            (contents.state, contents.has_changed) = (state, true);
            contents.answered.get_or_insert_with(|| Instant::now() + delay);
            drop(contents);
            self.inbox.ring();
        }
    }

    pub fn take_change(&self) -> Option<State> {
        let mut contents = lock(&self.contents);
        if let Some((_, limit)) = contents.call.take_if(|(start, limit)| start.elapsed() > *limit) {
            (contents.state, contents.has_changed) = (State::Failed(too_slow(limit)), true);
            contents.answered.get_or_insert_with(Instant::now);
        }
        std::mem::take(&mut contents.has_changed).then(|| contents.state.clone())
    }

    pub fn take_remark(&self) -> Option<String> {
        lock(&self.contents).remark.take()
    }

    pub fn state(&self) -> State {
        lock(&self.contents).state.clone()
    }

    pub fn has_answered(&self) -> bool {
        lock(&self.contents).answered.is_some_and(|answered| answered <= Instant::now())
    }

    pub fn stop(&self) {
        let mut contents = lock(&self.contents);
        contents.is_stopped = true;
        contents.waker.iter().for_each(|wake| wake());
    }
}

impl Task {
    pub fn new(source: &Source, surroundings: &Surroundings, slot: Arc<Slot>) -> Self {
        Self {
            source: source.clone(),
            surroundings: surroundings.clone(),
            slot,
            feed: Feed::new(source),
            start: Instant::now(),
            next_expiry: None,
            has_remarked: false,
        }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn surroundings(&self) -> &Surroundings {
        &self.surroundings
    }

    /// How long the source may take to answer.
    pub fn timeout(&self) -> Duration {
        self.source.timeout().unwrap_or(USUAL_TIMEOUT)
    }

    /// The time on its feed's clock, which starts early enough for a message from before the task.
    fn now(&self) -> Duration {
        Duration::from_secs(366 * 24 * 3600) + self.start.elapsed()
    }

    /// The pause before the next try, if `every` counts from `start`.
    pub fn pause_since(&self, start: Instant) -> Duration {
        match self.surroundings.repeats {
            true => self.source.every().saturating_sub(start.elapsed()).max(SHORTEST_PAUSE),
            false => Duration::MAX,
        }
    }

    /// Takes one whole answer.
    pub fn take_output(&mut self, text: &str) {
        self.feed.take_output(text, self.now());
        self.publish(Duration::ZERO);
    }

    /// Takes an answer only if it gives a value, and returns whether it did.
    pub fn take_output_if_sound(&mut self, text: &str) -> bool {
        let (mut feed, now) = (self.feed.clone(), self.now());
        feed.take_output(text, now);
        let is_sound = matches!(feed.state(now), State::Current(_));
        if is_sound {
            self.feed = feed;
            self.publish(Duration::ZERO);
        }
        is_sound
    }

    /// Takes the next lines of a source that sends when it likes.
    pub fn take_lines(&mut self, lines: impl Iterator<Item = impl AsRef<str>>) {
        let now = self.now();
        lines.for_each(|line| self.feed.take_line(line.as_ref(), now));
        self.publish(FIRST_BURST);
    }

    /// Takes the next whole messages of such a source, each with its age.
    #[cfg(feature = "network")]
    pub fn take_messages(&mut self, messages: impl Iterator<Item = (String, Duration)>) {
        for (message, age) in messages {
            self.feed.take_message(&message, self.now().saturating_sub(age));
        }
        self.publish(FIRST_BURST);
    }

    #[cfg(feature = "network")]
    pub fn has_value(&self) -> bool {
        matches!(self.slot.state(), State::Current(_))
    }

    /// Drops the value, for a reason such as "it failed".
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.feed.fail(reason);
        self.publish(Duration::ZERO);
    }

    /// Drops the value, because the source has not answered within its timeout.
    pub fn time_out(&mut self) {
        self.fail(too_slow(self.timeout()));
    }

    /// Tells the user something that is no failure, unless this source has done so before.
    pub fn remark_once(&mut self, make: impl FnOnce() -> Option<String>) {
        if !self.has_remarked
            && let Some(remark) = make()
        {
            self.has_remarked = true;
            lock(&self.slot.contents).remark = Some(remark);
        }
    }

    /// Makes a call that may never return, such as a read of a dead mount. The runner then fails
    /// the source at its timeout, so this also returns whether the call was in time.
    pub fn call<T>(&self, call: impl FnOnce() -> T) -> (T, bool) {
        lock(&self.slot.contents).call = Some((Instant::now(), self.timeout()));
        let outcome = call();
        (outcome, lock(&self.slot.contents).call.take().is_some())
    }

    /// Waits until `poll` gives something, or for `limit`.
    pub fn wait_for<T>(
        &mut self,
        limit: Duration,
        mut poll: impl FnMut() -> Option<T>,
    ) -> Result<Option<T>, Stopped> {
        self.wait_in(limit, |time| {
            let outcome = poll();
            if outcome.is_none() && !time.is_zero() {
                thread::park_timeout(time);
            }
            outcome
        })
    }

    /// The same with a call that itself waits, for up to the time that it is given. Unless
    /// unparking ends that wait, name what does with [`wake_with`](Self::wake_with).
    pub fn wait_in<T>(
        &mut self,
        limit: Duration,
        mut wait: impl FnMut(Duration) -> Option<T>,
    ) -> Result<Option<T>, Stopped> {
        let end = self.now().saturating_add(limit);
        loop {
            if lock(&self.slot.contents).is_stopped {
                return Err(Stopped);
            }
            let now = self.now();
            if self.next_expiry.is_some_and(|expiry| expiry <= now) {
                self.publish(Duration::ZERO);
            }
            let wake = self.next_expiry.map_or(end, |expiry| expiry.min(end));
            match wait(wake.saturating_sub(now).min(LONGEST_WAIT)) {
                None if now < end => {}
                outcome => return Ok(outcome),
            }
        }
    }

    /// Has a stop call `waker`.
    pub fn wake_with(&self, waker: impl Fn() + Send + 'static) {
        lock(&self.slot.contents).waker = Some(Box::new(waker));
    }

    pub fn sleep(&mut self, time: Duration) -> Result<(), Stopped> {
        self.wait_for(time, || None::<()>).map(drop)
    }

    fn publish(&mut self, delay: Duration) {
        let now = self.now();
        self.next_expiry = self.feed.next_expiry(now);
        self.slot.publish(self.feed.state(now), delay);
    }
}
