//! Watches through the `notify` crate. It watches the file's folder, since a file may be replaced.

use super::Change;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

/// Makes watches.
#[derive(Clone, Default)]
pub struct Watcher(());

/// A watch on one path. It must stay on the thread that first renews it.
pub struct Watch {
    path: PathBuf,
    has_changed: Arc<AtomicBool>,
    watcher: Option<RecommendedWatcher>,
}

impl Watcher {
    pub fn watch(&self, path: &Path) -> Watch {
        Watch { path: path.into(), has_changed: Arc::default(), watcher: None }
    }
}

impl Watch {
    /// Starts to watch, unless it does so already. Call it again after each change.
    pub fn renew(&mut self) {
        self.watcher = self.watcher.take().or_else(|| self.start());
    }

    /// What has happened since the last call. If nothing has, it waits for up to `limit`.
    pub fn wait(&mut self, limit: Duration) -> Option<Change> {
        if !self.has_changed.load(Ordering::Acquire) {
            thread::park_timeout(limit);
        }
        self.has_changed.swap(false, Ordering::Acquire).then_some(Change::Begun)
    }

    /// What ends a wait early, together with unparking its thread. Here that is enough by itself.
    pub fn waker(&self) -> impl Fn() + Send + use<> {
        || {}
    }

    fn start(&self) -> Option<RecommendedWatcher> {
        let name = self.path.file_name()?.to_owned();
        let (has_changed, thread) = (self.has_changed.clone(), thread::current());
        let on_event = move |event: notify::Result<Event>| {
            let is_ours = |path: &PathBuf| path.file_name() == Some(&name);
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
                has_changed.store(true, Ordering::Release);
                thread.unpark();
            }
        };
        let mut watcher = notify::recommended_watcher(on_event).ok()?;
        watcher.watch(self.path.parent()?, RecursiveMode::NonRecursive).ok()?;
        Some(watcher)
    }
}
