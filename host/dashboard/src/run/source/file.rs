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

pub fn run(task: &mut Task, path: &Path) -> Result<Infallible, Stopped> {
    let (mut watch, mut throttle) = (task.surroundings().watcher.watch(path), Throttle::new());
    loop {
        let start = Instant::now();
        read_carefully(task, path, &mut watch)?;
        while let Some(mut change) = next_change(task, &watch, task.pause_since(start))? {
            throttle.count();
            if change == Change::Begun {
                let finish = || watch.take_change().filter(|&next| next == Change::Finished);
                change = task.wait_for(SETTLING, finish)?.unwrap_or(change);
            }
            match change {
                Change::Finished => read_carefully(task, path, &mut watch)?,
                // Its writer may keep it empty for as long as it works, as `curl > file` does.
                Change::Begun => drop(take_if_sound(task, path, &mut watch)),
            }
            if start.elapsed() >= task.source().every() {
                break;
            }
        }
    }
}

fn next_change(task: &mut Task, watch: &Watch, limit: Duration) -> Result<Option<Change>, Stopped> {
    task.wait_for(limit, || watch.take_change())
}

/// Reads it, and does so again a moment later if it gives nothing of use.
fn read_carefully(task: &mut Task, path: &Path, watch: &mut Watch) -> Result<(), Stopped> {
    if !take_if_sound(task, path, watch) {
        task.sleep(SETTLING)?;
        match read(task, path, watch) {
            Ok(text) => task.take_output(&text),
            Err(reason) => task.fail(reason),
        }
    }
    Ok(())
}

fn take_if_sound(task: &mut Task, path: &Path, watch: &mut Watch) -> bool {
    read(task, path, watch).is_ok_and(|text| !text.is_empty() && task.take_output_if_sound(&text))
}

fn read(task: &Task, path: &Path, watch: &mut Watch) -> Result<String, String> {
    let bytes = task.call(|| {
        watch.renew();
        File::open(path).and_then(|file| saved::read_within(file, Feed::MOST_BYTES))
    });
    let bytes = bytes.map_err(|error| format!("cannot read {}: {error}", paths::shown(path)))?;
    Ok(output::of_file(&bytes.ok_or(TOO_MUCH)?))
}
