//! `command`: a line for the shell, which is run every `every`. All that it prints is its answer.

use super::task::{Stopped, TOO_MUCH, Task};
use crate::{
    Feed,
    run::{
        output,
        process::{Event, Running, Stdout},
    },
    words::{printable, shortened},
};
use std::{
    convert::Infallible,
    time::{Duration, Instant},
};

/// What makes the shell take any exit status for a success.
const ALWAYS_SUCCEED: &str = if cfg!(windows) { "|| exit 0" } else { "|| true" };
const NOWHERE: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };
/// The first pause of a command that has never succeeded, unless `every` is shorter.
const FIRST_RETRY: Duration = Duration::from_secs(2);
/// How often a killed command is looked at, if it does not go at once.
const GONE_POLL: Duration = Duration::from_secs(1);

pub fn run(task: &mut Task, line: &str) -> Result<Infallible, Stopped> {
    let (first_start, mut has_succeeded) = (Instant::now(), false);
    loop {
        let start = Instant::now();
        run_once(task, line, |task, running| {
            read_answer(task, running).map(|is_success| has_succeeded |= is_success)
        })?;
        let mut pause = task.pause_since(start);
        // Just after a boot, what it needs may not be up yet. These pauses double.
        if !has_succeeded && task.surroundings().repeats {
            pause = pause.min(first_start.elapsed().max(FIRST_RETRY));
        }
        task.sleep(pause)?;
    }
}

/// Starts a command, has `read` deal with it, and then kills whatever is left of it.
pub fn run_once(
    task: &mut Task,
    line: &str,
    read: impl FnOnce(&mut Task, &Running) -> Result<(), Stopped>,
) -> Result<(), Stopped> {
    let surroundings = task.surroundings();
    match Running::start(&surroundings.keeper, line, &surroundings.folder, Stdout::Read) {
        Ok(running) => {
            read(task, &running)?;
            // One that cannot be killed, as on a dead mount, must not be joined by more.
            let killed = running.kill();
            while task.wait_for(GONE_POLL, || killed.has_gone().then_some(()))?.is_none() {}
        }
        Err(error) => task.fail(format!("it cannot be run: {error}")),
    }
    Ok(())
}

/// Returns whether the command has succeeded.
fn read_answer(task: &mut Task, running: &Running) -> Result<bool, Stopped> {
    let (start, mut bytes) = (Instant::now(), Vec::new());
    loop {
        let left = task.timeout().saturating_sub(start.elapsed());
        match task.wait_for(left, || running.try_event())? {
            Some(Event::Printed(more)) if bytes.len() + more.len() <= Feed::MOST_BYTES => {
                bytes.extend(more);
                continue;
            }
            Some(Event::Printed(_)) => task.fail(TOO_MUCH),
            Some(Event::Ended(Ok(()))) => {
                pass_on_complaint(task, running);
                task.take_output(&output::of_command(&bytes));
                return Ok(true);
            }
            Some(Event::Ended(Err(failure))) => {
                let complaint = output::complaint(&running.last_complaint());
                task.fail(format!("it {failure}{complaint}{}", advice(&bytes)));
            }
            None if running.has_shell_ended() => task.fail(format!(
                "it has ended, but a program that it started keeps its output open; \
                 put `> {NOWHERE}` after that program"
            )),
            None => task.time_out(),
        }
        return Ok(false);
    }
}

/// A pipeline succeeds if its last program does, so a complaint may be all that shows of a fault.
pub fn pass_on_complaint(task: &mut Task, running: &Running) {
    task.remark_once(|| {
        let complaint = output::complaint(&running.last_complaint());
        (!complaint.is_empty()).then(|| format!("it succeeded, but complained{complaint}"))
    });
}

/// `grep -c` and `systemctl is-active` answer, and still fail.
fn advice(printed: &[u8]) -> String {
    match printable(&output::of_command(printed)) {
        text if text.is_empty() => text,
        text => format!(
            "; it printed '{}', and if that is its answer, put `{ALWAYS_SUCCEED}` after the command",
            shortened(&text, 40)
        ),
    }
}
