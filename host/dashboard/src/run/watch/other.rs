//! Watches through the `notify` crate. It watches the file's folder, since a file may be replaced.

use super::{Bell, Change};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// Makes watches.
#[derive(Clone, Default)]
pub struct Watcher(());

/// A watch on one path, which unparks the thread that made it.
pub struct Watch {
    path: PathBuf,
    bell: Arc<Bell>,
    watcher: Option<RecommendedWatcher>,
}

impl Watcher {
    pub fn watch(&self, path: &Path) -> Watch {
        Watch { path: path.into(), bell: Arc::new(Bell::for_this_thread()), watcher: None }
    }
}

impl Watch {
    /// Starts to watch, unless it does so already. Call it again after each change.
    pub fn renew(&mut self) {
        self.watcher = self.watcher.take().or_else(|| self.start());
    }

    /// What has happened since the last call.
    pub fn take_change(&self) -> Option<Change> {
        self.bell.take()
    }

    fn start(&self) -> Option<RecommendedWatcher> {
        let (name, bell) = (self.path.file_name()?.to_owned(), self.bell.clone());
        let on_event = move |event: notify::Result<Event>| {
            let is_ours = |path: &PathBuf| path.file_name() == Some(&name);
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
                bell.ring(Change::Begun);
            }
        };
        let mut watcher = notify::recommended_watcher(on_event).ok()?;
        watcher.watch(self.path.parent()?, RecursiveMode::NonRecursive).ok()?;
        Some(watcher)
    }
}
