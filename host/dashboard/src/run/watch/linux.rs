//! Watches through inotify.
//!
//! It watches the file itself, and its folder only while the file is missing. So a busy folder
//! such as /tmp costs nothing. The `notify` crate would wake us whenever anything there is opened.
//!
//! A user may have only 128 inotify instances, so a runner's watches share one. It has no thread
//! of its own. The system wakes one of the threads that wait, and that passes each event on.

use super::Change;
use crate::run::{lock, throttle::Throttle};
use rustix::{
    event::{EventfdFlags, Timespec, epoll, eventfd},
    fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags},
    io,
};
use std::{
    mem::MaybeUninit,
    os::fd::OwnedFd,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock},
    thread,
    time::Duration,
};

const FILE_EVENTS: WatchFlags = WatchFlags::MODIFY
    .union(WatchFlags::CLOSE_WRITE)
    .union(WatchFlags::ATTRIB)
    .union(WatchFlags::MOVE_SELF);
const FOLDER_EVENTS: WatchFlags = WatchFlags::CREATE.union(WatchFlags::MOVED_TO);
/// As many events as the system queues. A flood must not keep a thread from its own work.
const MOST_EVENTS: usize = 16_384;
/// What has woken a thread.
const INOTIFY: u64 = 0;
const BELL: u64 = 1;

/// What a runner's watches share.
#[derive(Clone, Default)]
pub struct Watcher(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    inotify: Option<Arc<OwnedFd>>,
    /// Each bell, after the number of the system's watch that rings it.
    bells: Vec<(i32, Arc<Bell>)>,
}

/// Holds the latest change for one watch.
#[derive(Default)]
struct Bell {
    change: Mutex<Option<Change>>,
    eventfd: OnceLock<OwnedFd>,
}

/// A watch on one path.
pub struct Watch {
    watcher: Watcher,
    path: PathBuf,
    bell: Arc<Bell>,
    /// What waits for the inotify instance and the bell, unless the system has none to give.
    epoll: Option<OwnedFd>,
    throttle: Throttle,
}

impl Watcher {
    pub fn watch(&self, path: &Path) -> Watch {
        let (bell, epoll, throttle) = (Arc::default(), None, Throttle::new());
        Watch { watcher: self.clone(), path: path.into(), bell, epoll, throttle }
    }

    fn inotify(&self) -> Option<Arc<OwnedFd>> {
        let start = || inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok();
        let mut state = lock(&self.0);
        state.inotify = state.inotify.take().or_else(|| start().map(Arc::new));
        state.inotify.clone()
    }

    /// Gives each event that has come to its bells, and rings all of those but the caller's own.
    fn pass_events_on(&self, own: &Arc<Bell>) {
        let state = lock(&self.0);
        let Some(inotify) = &state.inotify else { return };
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut reader = inotify::Reader::new(inotify, &mut buffer);
        for _ in 0..MOST_EVENTS {
            let Ok(event) = reader.next() else { break };
            let change = match event.events().intersects(ReadFlags::MODIFY | ReadFlags::CREATE) {
                true => Change::Begun,
                false => Change::Finished,
            };
            for (_, bell) in state.bells.iter().filter(|(number, _)| *number == event.wd()) {
                let is_news = lock(&bell.change).replace(change).is_none();
                if is_news && !Arc::ptr_eq(bell, own) {
                    bell.ring();
                }
            }
        }
    }
}

impl Bell {
    fn ring(&self) {
        if let Some(eventfd) = self.eventfd.get() {
            let _ = io::write(eventfd, &1_u64.to_ne_bytes());
        }
    }
}

impl Watch {
    /// Watches what is at the path now. Call it again after each change, since a file may be replaced.
    pub fn renew(&mut self) {
        let Some(inotify) = self.watcher.inotify() else { return };
        self.epoll = self.epoll.take().or_else(|| self.new_epoll(&inotify).ok());
        // No lock is held here, as a dead mount never answers.
        let add = |path, events| inotify::add_watch(&inotify, path, events).ok();
        let number = add(&*self.path, FILE_EVENTS).or_else(|| {
            let mut folders = self.path.ancestors().skip(1);
            folders.find_map(|folder| add(folder, FOLDER_EVENTS))
        });
        self.move_to(number);
    }

    /// What has happened since the last call. If nothing has, it waits for up to `limit`.
    pub fn wait(&mut self, limit: Duration) -> Option<Change> {
        if !limit.is_zero() && lock(&self.bell.change).is_none() {
            self.pause(limit);
        }
        lock(&self.bell.change).take()
    }

    /// What ends a wait early, together with unparking its thread.
    pub fn waker(&self) -> impl Fn() + Send + use<> {
        let bell = self.bell.clone();
        move || bell.ring()
    }

    fn new_epoll(&self, inotify: &OwnedFd) -> io::Result<OwnedFd> {
        use epoll::{EventData, EventFlags};
        let (epoll, bell) =
            (epoll::create(epoll::CreateFlags::CLOEXEC)?, eventfd(0, EventfdFlags::CLOEXEC)?);
        let wakes_one = EventFlags::IN | EventFlags::EXCLUSIVE;
        epoll::add(&epoll, inotify, EventData::new_u64(INOTIFY), wakes_one)?;
        // Each ring is an edge, so its count need not be read.
        epoll::add(&epoll, &bell, EventData::new_u64(BELL), EventFlags::IN | EventFlags::ET)?;
        self.bell.eventfd.get_or_init(|| bell);
        Ok(epoll)
    }

    fn pause(&mut self, limit: Duration) {
        let Some(epoll) = &self.epoll else { return thread::park_timeout(limit) };
        let (mut room, limit) = ([MaybeUninit::uninit(); 2], Timespec::try_from(limit).ok());
        if let Ok((ready, _)) = epoll::wait(epoll, &mut room, limit.as_ref())
            && ready.iter().any(|event| event.data.u64() == INOTIFY)
        {
            self.watcher.pass_events_on(&self.bell);
            self.throttle.count();
        }
    }

    fn move_to(&self, number: Option<i32>) {
        let mut state = lock(&self.watcher.0);
        let place = state.bells.iter().position(|(_, bell)| Arc::ptr_eq(bell, &self.bell));
        let old = place.map(|place| state.bells.swap_remove(place).0);
        state.bells.extend(number.map(|number| (number, self.bell.clone())));
        if let Some((old, inotify)) = old.zip(state.inotify.as_ref())
            && state.bells.iter().all(|(other, _)| *other != old)
        {
            // The system has removed it already if its file has gone.
            let _ = inotify::remove_watch(inotify, old);
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.move_to(None);
    }
}
