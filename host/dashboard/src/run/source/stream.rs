//! `stream`: a program that keeps running, whose lines are taken as they come.
//!
//! When it ends, it is started again after `every`. Its value outlasts an end with status 0, but
//! not a run that then gives no line.

use super::{
    command::{pass_on_complaint, run_once},
    lines::{Lines, TooLong},
    task::{Stopped, TOO_MUCH, Task},
};
use crate::{
    run::{
        output,
        process::{Event, Running},
    },
    source::Form,
};
use std::{
    convert::Infallible,
    time::{Duration, Instant},
};

/// This much at once means that the program prints faster than it is read.
const FLOOD: usize = 16 * 1024;
/// After such a helping, it rests this many times as long as it has worked.
const FLOOD_REST: u32 = 20;
const LONGEST_REST: Duration = Duration::from_secs(1);

pub fn run(task: &mut Task, line: &str) -> Result<Infallible, Stopped> {
    loop {
        run_once(task, line, follow)?;
        task.sleep(task.pause_since(Instant::now()))?;
    }
}

fn follow(task: &mut Task, running: &Running) -> Result<(), Stopped> {
    let (start, mut lines, mut has_line) = (Instant::now(), Lines::default(), false);
    // The time that the first line may take. It is `None` once that is settled either way.
    let mut patience = Some(task.timeout());
    loop {
        let limit = patience.map_or(Duration::MAX, |time| time.saturating_sub(start.elapsed()));
        match task.wait_for(limit, || running.try_event())? {
            Some(Event::Printed(bytes)) => {
                let work_start = Instant::now();
                if take_bytes(task, &mut lines, &bytes) {
                    (has_line, patience) = (true, None);
                }
                if bytes.len() >= FLOOD {
                    task.sleep((FLOOD_REST * work_start.elapsed()).min(LONGEST_REST))?;
                }
            }
            Some(Event::Ended(outcome)) => {
                has_line |= lines.has_unfinished() && take_bytes(task, &mut lines, b"\n");
                let complaint = || output::complaint(&running.last_complaint());
                match outcome {
                    Err(failure) => task.fail(format!("it {failure}{}", complaint())),
                    Ok(()) if has_line => pass_on_complaint(task, running),
                    Ok(()) => task.fail(format!("it ended with no line{}", complaint())),
                }
                return Ok(());
            }
            None => {
                patience = None;
                task.fail(format!(
                    "it has printed no line yet{}; if it buffers its output, put `stdbuf -oL` before it",
                    output::complaint(&running.complaint())
                ));
            }
        }
    }
}

/// Takes the lines that these bytes end, and returns whether there were any.
fn take_bytes(task: &mut Task, lines: &mut Lines, bytes: &[u8]) -> bool {
    let keeps_only_last = task.source().form == Form::Plain;
    let (mut whole, mut was_too_long) = (Vec::<Vec<u8>>::new(), false);
    lines.push(bytes, |line| match (line, whole.last_mut()) {
        (Ok(line), Some(last)) if keeps_only_last => line.clone_into(last),
        (Ok(line), _) => whole.push(line.into()),
        (Err(TooLong), _) => (whole, was_too_long) = (Vec::new(), true),
    });
    if was_too_long {
        task.fail(format!("{TOO_MUCH} in one line"));
    }
    if !whole.is_empty() {
        task.take_lines(whole.iter().map(|line| output::of_command(line)));
    }
    was_too_long || !whole.is_empty()
}
