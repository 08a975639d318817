//! Commands, streams and files: when they have a value, and what is said when they have none.

use super::{once, page, running::Monitor};
use crate::{finish, lcdbridge, served::Served};
use std::{
    fs,
    io::Write,
    process::Command,
    time::{Duration, Instant},
};

#[test]
fn a_source_that_hangs_fails_or_floods_disturbs_nothing_else() {
    let file = r#"
        source.hangs = { command = "sleep 60", timeout = "100ms" }
        source.fails.command = "echo no >&2; exit 3"
        source.floods.command = "yes"
        source.endless.stream = "cat /dev/zero"
        source.missing.file = "nowhere"
        source.fan.file = "fan"
        source.chatty.stream = "yes 7"
        source.noisy = { command = "yes >&2", timeout = "100ms" }
        [[page]]
        rows = [
            "{{ hangs }} {{ fails + 1 }} {{ floods }} {{ endless }} {{ missing | round }}",
            "{{ fan }} {{ chatty }} {{ noisy }}",
        ]
    "#;
    let run = once("16x2", file);
    for reason in [
        "d.toml, line 12: source hangs: it takes longer than its timeout of 100ms",
        "fails: it failed (exit status: 3): no",
        "floods: it gives more than 64 KiB",
        "endless: it gives more than 64 KiB in one line",
        "missing: cannot read",
        "noisy: it takes longer",
    ] {
        assert_eq!(run.stderr.matches(reason).count(), 1, "{reason}: {}", run.stderr);
    }
    assert_eq!(run.rows(), ["-- -- -- -- --", "1250 7 --"]);
}

#[test]
fn a_command_that_answers_and_fails_is_told_the_cure() {
    let run = once("16x2", format!("source.n.command = 'echo 0; exit 1'\n{}", page(&["{{ n }}"])));
    assert!(run.stderr.contains("it printed '0'") && run.stderr.contains("`|| true`"));
    assert_eq!(run.rows()[0], "--");
}

#[test]
fn a_complaint_that_comes_in_pieces_is_whole() {
    let source =
        "source.n.command = 'printf \"sh: 1: \" >&2; sleep 0.1; echo no such >&2; exit 127'";
    let run = once("16x2", format!("{source}\n{}", page(&["{{ n }}"])));
    assert!(run.stderr.contains("sh: 1: no such"), "{}", run.stderr);
}

#[test]
fn a_complaint_is_passed_on_even_if_the_pipeline_succeeds() {
    let file = format!("source.n.command = 'cat nowhere | wc -l'\n{}", page(&["{{ n }}"]));
    let run = once("16x2", file);
    assert!(run.stderr.contains("line 1: source n: it succeeded, but complained: cat: nowhere"));
    assert_eq!(run.rows()[0], "0");
}

#[test]
fn a_program_that_holds_the_output_open_is_named_as_the_cause() {
    let source = "source.n = { command = 'sleep 100 & echo 4', timeout = '2s' }";
    let stderr = once("16x2", format!("{source}\n{}", page(&["{{ n }}"]))).stderr;
    assert!(stderr.contains("keeps its output open; put `> /dev/null`"), "{stderr}");
}

#[test]
fn a_source_that_comes_and_goes_is_reported_once() {
    let line = "echo >> runs; [ $(($(wc -l < runs) % 2)) = 0 ]";
    let file = format!("source.n = {{ command = '{line}', every = '100ms' }}\n");
    let monitor = Monitor::start(&(file + &page(&["{{ n }}"])));
    monitor.expect_note("source n: it failed");
    monitor.expect_lines("runs", monitor.lines("runs").len() + 6);
    assert_eq!(monitor.lines("notes").len(), 1);
}

#[test]
fn a_command_that_has_never_succeeded_does_not_wait_for_its_every() {
    let source = "source.n = { command = 'cat flag', every = '1h' }\n";
    let monitor = Monitor::start(&(source.to_owned() + &page(&["{{ n }}"])));
    monitor.expect_note("source n: it failed");
    monitor.save("flag", "up");
    monitor.expect_row("up");
}

#[test]
fn a_stream_goes_on_after_a_line_that_is_too_long_and_may_end_one_with_cr() {
    let line = "head -c 100000 /dev/zero; echo; printf '1%%\\r2%%\\r'; sleep 100";
    let monitor = Monitor::start(&format!("source.n.stream = \"{line}\"\n{}", page(&["{{ n }}"])));
    monitor.expect_row("2%");
}

#[test]
fn once_waits_for_a_slow_source_and_says_why_a_silent_one_is_missing() {
    let file = r#"
        source.slow = { command = "sleep 3.2; echo late", timeout = "1m" }
        source.silent = { stream = "sleep 60", timeout = "200ms" }
        [[page]]
        rows = ["{{ slow }} {{ silent }}"]
    "#;
    let run = once("16x2", file);
    assert!(run.stderr.contains("silent: it has printed no line yet; if it buffers"));
    assert_eq!(run.rows()[0], "late --");
}

#[test]
fn a_misspelt_field_and_a_forgotten_json_each_have_their_line() {
    let file = r#"source.a = { command = '''echo '{"percent": 5}' ''', json = true }
        source.b.command = '''echo '{"percent": 5}' '''
        [[page]]
        rows = [
            "{{ a.precent }}",
            "{{ b.percent }}",
        ]
    "#;
    let run = once("16x2", file);
    let notes: Vec<_> = run.stderr.lines().collect();
    assert!(notes[0].contains("d.toml, line 5") && notes[0].contains("`percent`"), "{notes:?}");
    assert!(notes[1].contains("d.toml, line 6") && notes[1].contains("json = true"), "{notes:?}");
    assert_eq!(run.rows(), ["--", "--"]);
}

#[test]
fn a_streams_value_lasts_for_its_timeout() {
    let source = "source.a = { stream = 'while :; do echo 21; sleep 0.1; [ -e quiet ] && break; done; \
                  until [ -e again ]; do sleep 0.1; done; exec yes 22', timeout = '1s' }";
    let monitor = Monitor::start(&format!("{source}\n{}", page(&["a={{ a }}"])));
    monitor.expect_row("a=21");
    monitor.save("quiet", "");
    monitor.expect_row("a=--");
    monitor.expect_note("source a: it has given nothing for 1s");
    monitor.save("again", "");
    monitor.expect_row("a=22");
}

#[test]
fn a_stream_that_starts_again_and_gives_no_line_loses_its_value() {
    let served = Served::new("16x2");
    fs::write(served.path("reading"), "55\n").unwrap();
    let source = "source.b = { stream = 'echo >> runs; cat reading | tr -d x', every = '50ms' }";
    let file = format!("{source}\n{}", page(&["b={{ b }}"]));
    let monitor = Monitor::start_on(served, &file, "monitor d.toml");
    monitor.expect_row("b=55");
    fs::remove_file(monitor.served.path("reading")).unwrap();
    monitor.expect_row("b=--");
    monitor.expect_lines("runs", monitor.lines("runs").len() + 3);
    assert_eq!(monitor.lines("notes").len(), 1, "{:?}", monitor.lines("notes"));
    monitor.expect_note("d.toml, line 3: source b: it ended with no line: cat: reading:");
}

#[test]
fn a_streams_every_counts_from_its_end() {
    let source = "source.s = { stream = 'echo >> runs; echo x; sleep 1', every = '1s' }";
    let start = Instant::now();
    let monitor = Monitor::start(&format!("{source}\n{}", page(&["{{ s }}"])));
    monitor.expect_lines("runs", 2);
    assert!(start.elapsed() >= Duration::from_secs(2));
}

#[test]
fn a_file_shows_at_once_however_it_is_rewritten() {
    let file = format!("source.f = {{ file = 'a/f', every = '1h' }}\n{}", page(&["[{{ f }}]"]));
    let monitor = Monitor::start(&file);
    let path = |name| monitor.served.path(name);
    monitor.expect_row("[--]");
    fs::create_dir(path("a")).unwrap();
    for text in ["made", "rewritten"] {
        monitor.save("a/f", text);
        monitor.expect_row(&format!("[{text}]"));
    }
    for text in ["replaced", "again"] {
        monitor.save("a/new", text);
        fs::rename(path("a/new"), path("a/f")).unwrap();
        monitor.expect_row(&format!("[{text}]"));
    }
    let mut kept_open = fs::File::create(path("a/f")).unwrap();
    kept_open.write_all(b"still open").unwrap();
    monitor.expect_row("[still open]");
    assert!(!monitor.lines("pictures").iter().any(|row| row.contains("[]")), "it showed empty");
    drop(kept_open);
    if cfg!(target_os = "linux") {
        fs::remove_file(path("a/f")).unwrap();
        monitor.expect_row("[--]");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_tells_of_no_change_is_still_read() {
    let source = "source.f = { file = '/proc/uptime', every = '50ms' }";
    let monitor = Monitor::start(&format!("{source}\n{}", page(&["{{ f }}"])));
    let mut seen = std::collections::HashSet::new();
    assert!(crate::served::eventually(|| {
        seen.insert(monitor.served.read());
        seen.len() > 4
    }));
}

#[test]
fn a_file_that_never_answers_times_out() {
    let served = Served::new("16x2");
    assert!(Command::new("mkfifo").arg(served.path("pipe")).status().unwrap().success());
    let source = "source.f = { file = 'pipe', timeout = '100ms' }";
    fs::write(served.path("d.toml"), format!("{source}\n{}", page(&["{{ f }}"]))).unwrap();
    let run = served.run("monitor --once d.toml").succeeded();
    assert!(run.stderr.contains("source f: it takes longer than its timeout of 100ms"));
}

#[test]
fn a_tilde_is_the_home_folder() {
    let (home, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::write(home.path().join("x"), "home").unwrap();
    fs::write(home.path().join("heart.txt"), "0,10,31,31,14,4").unwrap();
    fs::write(folder.path().join("~x"), "here").unwrap();
    let file = "glyph_files = ['~/heart.txt']\nsource.a.file = '~/x'\nsource.b.file = '~x'";
    let file = format!("{file}\n{}", page(&["{{ a }} {{ b }} {{ glyph('heart') }}"]));
    fs::write(folder.path().join("d.toml"), file).unwrap();
    let mut command = lcdbridge(&["--sim=16x2", "monitor", "--once"]);
    command.arg(folder.path().join("d.toml")).env("HOME", home.path());
    assert_eq!(finish(&mut command, b"").rows()[0], "home here ♥");
}

#[test]
fn no_path_or_complaint_brings_an_escape_to_the_terminal() {
    for setting in [
        r#"source.f.file = "\u001b[31m""#,
        r#"glyph_files = ["\u001b[31m"]"#,
        r#"source.f.command = '''printf '\033[31m'; printf '\033]0;x\007no' >&2; exit 1'''"#,
    ] {
        let stderr = once("16x2", format!("{setting}\n{}", page(&["x"]))).stderr;
        assert!(stderr.contains("d.toml, line 1") && !stderr.contains('\x1b'), "{stderr:?}");
    }
}
