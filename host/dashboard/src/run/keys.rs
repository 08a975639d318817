//! Runs the commands of keys.
//!
//! Such a command has no timeout. What it starts in the background runs on until the runner ends.

use super::{
    output,
    process::{Event, Running, Stdout},
    source::Surroundings,
};
use lcdbridge::Key;
use std::{io, thread, time::Duration};

/// How often it is asked whether what a command has left behind has ended.
const LEFTOVER_POLL: Duration = Duration::from_secs(1);

/// Starts a key's command. A failure comes through the inbox.
pub fn start(key: Key, line: &str, surroundings: &Surroundings) {
    let report = {
        let inbox = surroundings.inbox.clone();
        move |failure| inbox.post(|news| news.key_failures.push((key, failure)))
    };
    let cannot_run = |error: io::Error| format!("cannot be run: {error}");
    let (line, Surroundings { keeper, folder, .. }) = (line.to_owned(), surroundings.clone());
    let own_report = report.clone();
    let work = move || match Running::start(&keeper, &line, &folder, Stdout::Discard) {
        Ok(mut running) => {
            outcome(&running).unwrap_or_else(own_report);
            while !running.try_release() {
                thread::sleep(LEFTOVER_POLL);
            }
        }
        Err(error) => own_report(cannot_run(error)),
    };
    if let Err(error) = thread::Builder::new().spawn(work) {
        report(cannot_run(error));
    }
}

fn outcome(running: &Running) -> Result<(), String> {
    loop {
        if let Some(Event::Ended(outcome)) = running.try_event() {
            let complaint = || output::complaint(&running.last_complaint());
            return outcome.map_err(|failure| format!("{failure}{}", complaint()));
        }
        thread::park();
    }
}
