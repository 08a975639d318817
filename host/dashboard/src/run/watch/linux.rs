//! Watches through inotify.
//!
//! It watches the file itself, and its folder only while the file is missing. So a busy folder
//! such as /tmp costs nothing. The `notify` crate would wake us whenever anything there is opened.

use super::{Bell, Change};
use crate::run::{lock, throttle::Throttle};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags},
    io::Errno,
};
use std::{
    mem::MaybeUninit,
    os::fd::OwnedFd,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    thread,
};

const FILE_EVENTS: WatchFlags = WatchFlags::MODIFY
    .union(WatchFlags::CLOSE_WRITE)
    .union(WatchFlags::ATTRIB)
    .union(WatchFlags::MOVE_SELF);
const FOLDER_EVENTS: WatchFlags = WatchFlags::CREATE.union(WatchFlags::MOVED_TO);
/// How long a write waits for the close that usually follows, so that both ring once.
const CLOSING: Timespec = Timespec { tv_sec: 0, tv_nsec: 2_000_000 };
/// The most events that wait like that.
const LONGEST_BATCH: usize = 4;

/// Serves all of a runner's watches with one thread, which runs only while there are any.
#[derive(Clone, Default)]
pub struct Watcher(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    inotify: Option<Arc<OwnedFd>>,
    /// Each bell, after the number of the system's watch that rings it.
    bells: Vec<(i32, Arc<Bell>)>,
}

/// A watch on one path, which unparks the thread that made it.
pub struct Watch {
    watcher: Watcher,
    path: PathBuf,
    bell: Arc<Bell>,
}

impl Watcher {
    pub fn watch(&self, path: &Path) -> Watch {
        Watch { watcher: self.clone(), path: path.into(), bell: Arc::new(Bell::for_this_thread()) }
    }

    fn inotify(&self) -> Option<Arc<OwnedFd>> {
        let mut state = lock(&self.0);
        if state.inotify.is_none() {
            let inotify = Arc::new(inotify::init(CreateFlags::CLOEXEC).ok()?);
            let (watcher, own) = (self.clone(), inotify.clone());
            thread::Builder::new().spawn(move || watcher.serve(&own)).ok()?;
            state.inotify = Some(inotify);
        }
        state.inotify.clone()
    }

    fn serve(&self, inotify: &OwnedFd) {
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let (mut reader, mut throttle) =
            (inotify::Reader::new(inotify, &mut buffer), Throttle::new());
        let (mut batch, mut due) = (Vec::new(), Vec::new());
        loop {
            match reader.next() {
                Ok(event) => batch.push((event.wd(), event.events())),
                Err(Errno::INTR) => continue,
                Err(_) => return,
            }
            let is_unfinished = batch.last().is_some_and(|&(_, events)| has_begun(events));
            if !reader.is_buffer_empty()
                || is_unfinished && batch.len() < LONGEST_BATCH && more_follows(inotify)
            {
                continue;
            }
            let mut state = lock(&self.0);
            // Removing the last watch gives an event too.
            if state.bells.is_empty() {
                state.inotify = None;
                return;
            }
            for (number, bell) in &state.bells {
                if let Some((_, events)) = batch.iter().rfind(|(other, _)| other == number) {
                    due.push((
                        bell.clone(),
                        if has_begun(*events) { Change::Begun } else { Change::Finished },
                    ));
                }
            }
            // A thread that was woken sooner would only wait for the lock.
            drop(state);
            due.drain(..).for_each(|(bell, change)| bell.ring(change));
            batch.clear();
            throttle.count();
        }
    }
}

fn has_begun(events: ReadFlags) -> bool {
    events.intersects(ReadFlags::MODIFY | ReadFlags::CREATE)
}

fn more_follows(inotify: &OwnedFd) -> bool {
    poll(&mut [PollFd::new(inotify, PollFlags::IN)], Some(&CLOSING)) == Ok(1)
}

impl Watch {
    /// Watches what is at the path now. Call it again after each change, since a file may be replaced.
    pub fn renew(&mut self) {
        let Some(inotify) = self.watcher.inotify() else { return };
        // No lock is held here, as a dead mount never answers.
        let add = |path, events| inotify::add_watch(&inotify, path, events).ok();
        let number = add(&*self.path, FILE_EVENTS).or_else(|| {
            let mut folders = self.path.ancestors().skip(1);
            folders.find_map(|folder| add(folder, FOLDER_EVENTS))
        });
        self.move_to(number);
    }

    /// What has happened since the last call.
    pub fn take_change(&self) -> Option<Change> {
        self.bell.take()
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
