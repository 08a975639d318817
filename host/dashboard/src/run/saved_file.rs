//! A file's bytes, and whether it has been saved with others since.

use super::saved;
use std::{
    fs::{self, File, Metadata},
    io,
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

/// The coarsest step of any file system's times, which is FAT's.
const TIME_STEP: Duration = Duration::from_secs(2);

/// An editor that saves may leave no file for this long, or an empty one.
const SAVING_TIME: Duration = Duration::from_secs(3);

/// A file as it was last read.
pub struct SavedFile {
    path: PathBuf,
    limit: usize,
    /// Its bytes, or `None` if they are over the limit.
    contents: io::Result<Option<Vec<u8>>>,
    /// Its stamp, and when that was first seen.
    stamp: Option<(Stamp, Instant)>,
    /// Whether it was read so long after that, that any later save must change the stamp.
    is_settled: bool,
    /// Since when it has been missing or empty.
    gone_since: Option<Instant>,
}

/// What a save changes, and costs less to ask for than the bytes.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// This also changes with its rights, and when a copy keeps the old time.
    #[cfg(unix)]
    node: (u64, i64, i64),
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            node: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

fn read(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    saved::read_within(File::open(path)?, limit)
}

/// A file's bytes, or `None` if they are over the limit. It refuses a pipe, which might never end.
pub fn read_plain(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    match fs::metadata(path)?.is_file() {
        true => read(path, limit),
        false => Err(io::Error::other("it is not a plain file")),
    }
}

impl SavedFile {
    /// Reads a file, which may be a pipe.
    pub fn read(path: PathBuf, limit: usize) -> Self {
        Self::new(read(&path, limit), path, limit)
    }

    /// Reads a file, but not a pipe.
    pub fn read_if_plain(path: PathBuf, limit: usize) -> Self {
        Self::new(read_plain(&path, limit), path, limit)
    }

    fn new(contents: io::Result<Option<Vec<u8>>>, path: PathBuf, limit: usize) -> Self {
        Self { path, limit, contents, stamp: None, is_settled: false, gone_since: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its bytes, or `None` if they are over the limit.
    pub fn bytes(&self) -> io::Result<Option<&[u8]>> {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        self.contents.as_ref().map(Option::as_deref).map_err(copy)
    }

    /// Reads it again if it may have been saved, and returns whether it has changed. A pipe never
    /// does, and being missing or empty counts only once it has lasted.
    pub fn refresh(&mut self) -> bool {
        let metadata = fs::metadata(&self.path).ok();
        if metadata.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return false;
        }
        let stamp = metadata.as_ref().map(Stamp::of).filter(|stamp| stamp.length > 0);
        self.gone_since = stamp.is_none().then(|| self.gone_since.unwrap_or_else(Instant::now));
        match (&self.stamp, stamp) {
            _ if self.gone_since.is_some_and(|since| since.elapsed() < SAVING_TIME) => {
                return false;
            }
            (Some((known, seen)), Some(stamp)) if *known == stamp => {
                if self.is_settled {
                    return false;
                }
                self.is_settled = seen.elapsed() > TIME_STEP;
            }
            (_, stamp) => {
                (self.stamp, self.is_settled) = (stamp.map(|stamp| (stamp, Instant::now())), false)
            }
        }
        let contents = read(&self.path, self.limit);
        let has_changed = match (&self.contents, &contents) {
            (_, Ok(Some(bytes))) if bytes.is_empty() && self.gone_since.is_none() => false,
            (Ok(old), Ok(new)) => old != new,
            (Err(old), Err(new)) => old.kind() != new.kind(),
            _ => true,
        };
        if has_changed {
            self.contents = contents;
        }
        has_changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_missing_or_empty_has_changed_only_once_that_lasts() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("d.toml");
        for is_removed in [true, false] {
            fs::write(&path, "x").unwrap();
            let mut file = SavedFile::read(path.clone(), 10);
            if is_removed { fs::remove_file(&path) } else { fs::write(&path, "") }.unwrap();
            assert!(!file.refresh());
            file.gone_since = Instant::now().checked_sub(SAVING_TIME);
            assert_eq!([file.refresh(), file.refresh()], [true, false]);
            fs::write(&path, "x").unwrap();
            assert!(file.refresh() && file.bytes().unwrap() == Some(b"x"));
        }
    }
}
