//! `stream`: a program that keeps running, whose lines are taken as they come.
//!
//! When it ends, it is started again after `every`. Its value outlasts an end with status 0, but
//! not a run that then gives no line.

use super::{
    command::run_once,
    task::{Stopped, TOO_MUCH, Task},
};
use crate::{
    Feed,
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

pub fn run(task: &mut Task, line: &str) -> Result<Infallible, Stopped> {
    loop {
        run_once(task, line, follow)?;
        task.sleep(task.pause_since(Instant::now()))?;
    }
}

fn follow(task: &mut Task, running: &Running) -> Result<(), Stopped> {
    let (start, mut unfinished, mut has_line) = (Instant::now(), Vec::new(), false);
    // The time that the first line may take. It is `None` once that is settled either way.
    let mut patience = Some(task.timeout());
    loop {
        let limit = patience.map_or(Duration::MAX, |time| time.saturating_sub(start.elapsed()));
        match task.wait_for(limit, || running.try_event())? {
            Some(Event::Printed(bytes)) => {
                let work_start = Instant::now();
                unfinished.extend(&bytes);
                if let Some(end) = unfinished.iter().rposition(|&byte| byte == b'\n') {
                    take_lines(task, &unfinished[..end]);
                    unfinished.drain(..=end);
                    (has_line, patience) = (true, None);
                }
                if unfinished.len() > Feed::MOST_BYTES {
                    task.fail(format!("{TOO_MUCH} in one line"));
                    return Ok(());
                }
                if bytes.len() >= FLOOD {
                    task.sleep(FLOOD_REST * work_start.elapsed().min(Duration::from_millis(50)))?;
                }
            }
            Some(Event::Ended(outcome)) => {
                let complaint = || output::complaint(&running.last_complaint());
                match outcome {
                    Err(failure) => task.fail(format!("it {failure}{}", complaint())),
                    Ok(()) if !unfinished.is_empty() => take_lines(task, &unfinished),
                    Ok(()) if has_line => {}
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

fn take_lines(task: &mut Task, bytes: &[u8]) {
    let mut lines = bytes.split(|&byte| byte == b'\n');
    match task.source().form {
        // Each line would only replace the one before.
        Form::Plain => task.take_lines(lines.next_back().into_iter().map(output::of_command)),
        _ => task.take_lines(lines.map(output::of_command)),
    }
}
