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

impl SavedFile {
    /// Reads a file, which may be a pipe.
    pub fn read(path: PathBuf, limit: usize) -> Self {
        Self { contents: read(&path, limit), path, limit, stamp: None, is_settled: false }
    }

    /// Reads a file, but not a pipe, which might never end.
    pub fn read_if_regular(path: PathBuf, limit: usize) -> Self {
        let contents = fs::metadata(&path).and_then(|metadata| match metadata.is_file() {
            true => read(&path, limit),
            false => Err(io::Error::other("it is not a plain file")),
        });
        Self { contents, path, limit, stamp: None, is_settled: false }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its bytes, or `None` if they are over the limit.
    pub fn bytes(&self) -> io::Result<Option<&[u8]>> {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        self.contents.as_ref().map(Option::as_deref).map_err(copy)
    }

    /// Reads it again if it may have been saved, and returns whether it has changed. Nothing
    /// changes while it is missing or empty, nor if it is a pipe.
    pub fn refresh_unless_empty(&mut self) -> bool {
        let Some(metadata) = fs::metadata(&self.path).ok().filter(Metadata::is_file) else {
            return false;
        };
        let stamp = Stamp::of(&metadata);
        match &self.stamp {
            Some((known, _)) if *known == stamp && self.is_settled => return false,
            Some((known, seen)) if *known == stamp => self.is_settled = seen.elapsed() > TIME_STEP,
            _ => (self.stamp, self.is_settled) = (Some((stamp, Instant::now())), false),
        }
        let contents = read(&self.path, self.limit);
        let has_changed = match (&self.contents, &contents) {
            (_, Ok(Some(bytes))) if bytes.is_empty() => false,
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
