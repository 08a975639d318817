//! `file`: read every `every`, and at once when the system says that it has changed.
//!
//! A program that rewrites a file first empties it. That must not show, so a reading that is empty,
//! missing or broken counts only if a second one agrees. While its writer is known to be at work,
//! such a reading waits for the clock.

use super::task::{Stopped, TOO_MUCH, Task};
use crate::{
    Feed,
    run::{
        output, paths, saved,
        throttle::Throttle,
        watch::{Change, Watch},
    },
};
use std::{
    convert::Infallible,
    fs::File,
    path::Path,
    time::{Duration, Instant},
};

/// How long a writer gets to finish.
const SETTLING: Duration = Duration::from_millis(50);
/// The readings in a row that may be put down to a busy writer.
const MOST_TRIES: usize = 5;

/// A file's bytes, or why there are none.
type Reading = Result<Vec<u8>, String>;

struct Reader<'a> {
    task: &'a mut Task,
    path: &'a Path,
    watch: Watch,
    /// The reading that the source's state comes from.
    taken: Option<Reading>,
    /// Whether nothing has happened since the watch was renewed, so that it is on the right file.
    is_quiet: bool,
}

pub fn run(task: &mut Task, path: &Path) -> Result<Infallible, Stopped> {
    let watch = task.surroundings().watcher.watch(path);
    task.wake_with(watch.waker());
    let mut reader = Reader { task, path, watch, taken: None, is_quiet: false };
    let mut throttle = Throttle::new();
    loop {
        let mut start = Instant::now();
        reader.take_with_care()?;
        while let Some(change) = reader.next_change(start)? {
            throttle.count();
            match change {
                Change::Finished => {
                    start = Instant::now();
                    reader.take_with_care()?
                }
                // Its writer may keep it empty for as long as it works, as `curl > file` does.
                Change::Begun => drop(reader.take_if_sound()),
            }
            if start.elapsed() >= reader.task.source().every() {
                break;
            }
        }
    }
}

impl Reader<'_> {
    /// Waits for a change until the next reading is due, and gives its writer a moment to finish.
    fn next_change(&mut self, last_due: Instant) -> Result<Option<Change>, Stopped> {
        let Self { task, watch, .. } = self;
        let change = task.wait_in(task.pause_since(last_due), |time| watch.wait(time))?;
        self.is_quiet &= change.is_none();
        if change != Some(Change::Begun) {
            return Ok(change);
        }
        let finish = |time| watch.wait(time).filter(|&next| next == Change::Finished);
        Ok(task.wait_in(SETTLING, finish)?.or(change))
    }

    /// Takes a reading. If it gives nothing of use, it takes another a moment later in its place.
    fn take_with_care(&mut self) -> Result<(), Stopped> {
        for _ in 0..MOST_TRIES {
            if self.take_if_sound() {
                return Ok(());
            }
            let Self { task, watch, .. } = self;
            // A writer that is still at work may have emptied it again by the next reading.
            if task.wait_in(SETTLING, |time| watch.wait(time))?.is_none() {
                break;
            }
            self.is_quiet = false;
            self.task.sleep(SETTLING / 5)?;
        }
        if let Some(reading) = self.read_if_changed() {
            match &reading {
                Ok(bytes) => self.task.take_output(&output::of_file(bytes)),
                Err(reason) => self.task.fail(reason),
            }
            self.taken = Some(reading);
        }
        Ok(())
    }

    /// Takes a reading only if it gives a value. Returns whether the source is now up to date.
    fn take_if_sound(&mut self) -> bool {
        let Some(reading) = self.read_if_changed() else { return true };
        let is_taken = reading.as_ref().is_ok_and(|bytes| {
            !bytes.is_empty() && self.task.take_output_if_sound(&output::of_file(bytes))
        });
        if is_taken {
            self.taken = Some(reading);
        }
        is_taken
    }

    fn read_if_changed(&mut self) -> Option<Reading> {
        let (bytes, was_in_time) = self.task.call(|| {
            if !self.is_quiet {
                self.watch.renew();
            }
            File::open(self.path).and_then(|file| saved::read_within(file, Feed::MOST_BYTES))
        });
        let reading = bytes
            .map_err(|error| format!("cannot read {}: {error}", paths::shown(self.path)))
            .and_then(|bytes| bytes.ok_or_else(|| TOO_MUCH.into()));
        self.taken.take_if(|_| !was_in_time);
        let is_same = self.taken.as_ref() == Some(&reading);
        // A change of which a standing watch said nothing may mean that it is on the wrong file.
        if !is_same && self.is_quiet {
            self.task.call(|| self.watch.renew());
        }
        self.is_quiet = true;
        (!is_same).then_some(reading)
    }
}
