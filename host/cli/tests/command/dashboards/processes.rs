//! No command outlives `monitor`.

use super::{
    page,
    running::{Monitor, runs},
};
use crate::served::{Served, eventually};
use std::io::Write;

/// A program that writes its number to the file `started`, and then stays.
const STAYS: &str = "sh -c 'echo $$ >> started; exec sleep 100'";

/// Lines that start it, most of them outside the shell's process group.
fn ways_to_start() -> Vec<String> {
    let mut ways = vec!["IT", "IT & wait", "env -i IT | cat"];
    if cfg!(target_os = "linux") {
        ways.extend([
            "timeout 100 IT",
            "timeout 100 IT | head -1",
            "timeout 100 env -i IT | cat",
            "setsid IT | cat",
            "(setsid IT > /dev/null 2>&1 &); sleep 100",
        ]);
    }
    ways.iter().map(|way| way.replace("IT", STAYS)).collect()
}

fn start_streams() -> (Monitor, Vec<String>) {
    let ways = ways_to_start();
    let source = |(index, line)| format!("source.s{index}.stream = \"{line}\"\n");
    let sources: String = ways.iter().enumerate().map(source).collect();
    let monitor = Monitor::start(&(sources + &page(&["x"])));
    let started = monitor.expect_lines("started", ways.len());
    assert!(started.iter().all(|process| runs(process)));
    (monitor, started)
}

#[track_caller]
fn expect_gone(processes: &[String]) {
    assert!(eventually(|| !processes.iter().any(|process| runs(process))));
}

#[test]
fn a_stop_ends_every_command() {
    let (mut monitor, started) = start_streams();
    monitor.stop();
    expect_gone(&started);
}

#[test]
fn so_does_a_kill() {
    let (mut monitor, started) = start_streams();
    monitor.kill();
    expect_gone(&started);
}

#[test]
fn so_does_a_save_that_drops_their_sources() {
    let (monitor, started) = start_streams();
    monitor.save("d.toml", &page(&["none"]));
    expect_gone(&started);
    monitor.expect_row("none");
}

#[test]
fn a_command_that_times_out_leaves_nothing_behind() {
    let source = |(index, line)| {
        format!("source.s{index} = {{ command = \"{line}\", timeout = '1s', every = '1s' }}\n")
    };
    let ways = ways_to_start();
    let sources: String = ways.iter().enumerate().map(source).collect();
    let monitor = Monitor::start(&(sources + &page(&["x"])));
    expect_gone(&monitor.expect_lines("started", 2 * ways.len()));
}

#[cfg(target_os = "linux")]
#[test]
fn nor_does_one_that_ends_and_the_others_run_on() {
    let leaves =
        format!("setsid {STAYS} >/dev/null 2>&1 & until [ -s started ]; do sleep 0.1; done");
    let others: String =
        (0..11).map(|n| format!("source.s{n}.stream = 'echo $$ >> others; sleep 100'\n")).collect();
    let file = format!("source.a = {{ command = \"{leaves}\", every = '1h' }}\n{others}");
    let monitor = Monitor::start(&(file + &page(&["x"])));
    let others = monitor.expect_lines("others", 11);
    expect_gone(&monitor.expect_lines("started", 1));
    assert!(others.iter().all(|process| runs(process)));
}

#[cfg(target_os = "linux")]
#[test]
fn nor_does_one_that_ends_while_its_program_is_still_starting() {
    let line = "setsid env env env sleep 100 >/dev/null 2>&1 & echo $! >> started; sleep 0.001";
    let file = format!("source.a = {{ command = '{line}', every = '50ms' }}\n");
    let monitor = Monitor::start(&(file + &page(&["x"])));
    expect_gone(&[monitor.expect_lines("started", 30).join(",")]);
}

#[test]
fn a_keys_command_is_reported_if_it_fails_and_may_leave_a_program_running() {
    let detach = if cfg!(target_os = "linux") { "setsid" } else { "" };
    let keys = format!(
        "key.left.command = \"{STAYS} & echo $$ >> shells\"\n\
         key.up.command = \"{detach} {STAYS} & echo $$ >> shells\"\n\
         key.right.command = 'echo >> tries; echo no player >&2; exit 1'\n"
    );
    let served = Served::new("16x2,via=rgb-plate");
    let mut monitor =
        Monitor::start_on(served, &(keys.clone() + &page(&["one"])), "monitor d.toml");
    let mut keyboard = monitor.served.sim.stdin.take().unwrap();
    monitor.expect_row("one");
    for (key, file, lines) in
        [("D", "started", 1), ("A", "started", 2), ("C", "tries", 1), ("C", "tries", 2)]
    {
        write!(keyboard, "\x1b[{key}").unwrap();
        monitor.expect_lines(file, lines);
    }
    let failure = "d.toml: the command of key right failed (exit status: 1): no player";
    monitor.expect_note(failure);
    expect_gone(&monitor.expect_lines("shells", 2));
    monitor.save("d.toml", &(keys + &page(&["two"])));
    monitor.expect_row("two");
    let started = monitor.lines("started");
    assert!(started.iter().all(|process| runs(process)));
    monitor.stop();
    expect_gone(&started);
}
