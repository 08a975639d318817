//! Tells a thread when a file has changed, where the system can tell us.
//!
//! This only ever makes a reading sooner. It stays silent for sysfs and most network mounts, and
//! when the system has no watch left to give.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "other.rs")]
mod system;

pub use system::{Watch, Watcher};

/// What has happened to a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// It has been written to, and more may follow.
    Begun,
    /// Its writer has closed it, or it has been replaced or removed. Only Linux tells this.
    Finished,
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{fs, sync::mpsc, thread, time::Duration};

    const PATIENCE: Duration = Duration::from_secs(30);

    /// The system may wake any of the threads, and the first watch has none, as on a dead mount.
    #[test]
    fn each_of_several_watches_hears_of_its_own_file() {
        let (folder, watcher) = (tempfile::tempdir().unwrap(), Watcher::default());
        let path = |number: usize| folder.path().join(number.to_string());
        let mut unattended = watcher.watch(&path(0));
        unattended.renew();
        let (starts, (news, heard)) = (mpsc::channel(), mpsc::channel());
        for number in 1..=4 {
            let (watcher, path, start, news) =
                (watcher.clone(), path(number), starts.0.clone(), news.clone());
            fs::write(&path, "").unwrap();
            thread::spawn(move || {
                let mut watch = watcher.watch(&path);
                watch.renew();
                start.send(()).unwrap();
                while news.send((number, watch.wait(2 * PATIENCE).is_some())).is_ok() {}
            });
        }
        assert_eq!(starts.1.iter().take(4).count(), 4);
        for number in [4, 2, 1, 3] {
            fs::write(path(number), "x").unwrap();
            while heard.recv_timeout(PATIENCE).unwrap() != (number, true) {}
        }
    }
}
