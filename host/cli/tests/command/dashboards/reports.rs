//! `--check`, `--figures` and `--init`.

use super::page;
use crate::{Run, finish, lcdbridge, served::Served};
use serde_json::json;
use std::{fs, process::Command};

/// Runs the command in a folder that holds `file` as d.toml, with no bridge.
fn without_bridge(words: &[&str], file: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("d.toml"), file).unwrap();
    let mut command = lcdbridge(words);
    finish(command.current_dir(&folder).env("LCDBRIDGE_DEVICE", folder.path().join("none")), b"")
}

#[test]
fn check_gives_each_value_and_each_failure_once() {
    let file = r#"source.room = { command = '''echo '{"t": 19.9}' ''', json = true }
        source.dead.command = "exit 3"
        source.unused.command = "exit 4"
        [[page]]
        rows = ["{{ room.t }} {{ dead }}", "{{ dead }}"]
        [[page]]
        rows = ["{{ room.humidity }}"]
    "#;
    let run = without_bridge(&["monitor", "--check", "d.toml"], file);
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!(
        lines[..6],
        [
            r#"room    {"t":19.9}"#,
            "dead    --",
            "unused  --",
            "",
            "d.toml, line 2: source dead: it failed (exit status: 3)",
            "d.toml, line 3: source unused: it failed (exit status: 4)",
        ]
    );
    assert!(lines[6].starts_with("d.toml, line 7: ") && lines[6].contains("humidity"));
    assert_eq!((run.status, &lines[7..], &run.stderr[..]), (1, &["3 failures."][..], ""));

    let run = without_bridge(&["--json", "monitor", "--check", "d.toml"], file);
    assert_eq!((run.status, &run.json()["failures"]), (1, &json!(lines[4..7])));
    assert_eq!(run.json()["sources"]["room"], json!({ "value": { "t": 19.9 } }));
    assert_eq!(run.json()["sources"]["dead"], json!({ "failure": "it failed (exit status: 3)" }));
}

#[test]
fn check_passes_a_sound_file_and_refuses_a_broken_one() {
    let check = |row| without_bridge(&["monitor", "--check", "d.toml"], &page(&[row]));
    assert_eq!(check("{{ cpu }} {{ disk }}").succeeded().stdout, "Nothing has failed.\n");
    let file = format!("source.price.command = 'echo 19.90'\n{}", page(&["{{ price }}"]));
    let run = without_bridge(&["monitor", "--check", "d.toml"], &file).succeeded();
    assert_eq!(run.stdout, "price  19.90\n\nNothing has failed.\n");
    check("{{ cpuu }}").failed(1, "error: d.toml, line 2");
}

#[test]
fn check_runs_a_command_once_while_it_waits_for_another() {
    let file = "source.often = { command = 'echo >> runs', every = '50ms' }\n\
                source.runs.command = 'until [ -e runs ]; do sleep 0.1; done; sleep 0.3; wc -l < runs'\n";
    let run = without_bridge(
        &["--json", "monitor", "--check", "d.toml"],
        &(file.to_owned() + &page(&["x"])),
    );
    assert_eq!(run.succeeded().json()["sources"]["runs"]["value"], 1);
}

#[test]
fn the_figures_are_this_computers() {
    let figures = without_bridge(&["--json", "monitor", "--figures"], "").succeeded().json();
    assert!(figures["memory_total"].as_u64() > Some(0));
    assert_eq!((&figures["columns"], &figures["rows"]), (&json!(20), &json!(4)));
    let df =
        String::from_utf8(Command::new("df").args(["-P", "/"]).output().unwrap().stdout).unwrap();
    let percent = df.split_whitespace().rev().nth(1).unwrap().trim_end_matches('%');
    for figure in [&figures["disk"], &figures["disks"]["/"]["percent"]] {
        assert!(figure.as_u64().unwrap().abs_diff(percent.parse().unwrap()) <= 1, "{figure}: {df}");
    }

    let list = without_bridge(&["--sim=16x2", "monitor", "--figures"], "").succeeded().stdout;
    let value_of = |name: &str| {
        let words = list.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        words.into_iter().find(|words| words[0] == name).unwrap()[1]
    };
    assert_eq!([value_of("columns"), value_of("rows")], ["16", "2"]);
    assert!(value_of("disks['/'].total").parse::<u64>().is_ok());
}

#[test]
fn the_starting_file_runs_and_replaces_nothing() {
    let served = Served::new("20x4");
    served.run("monitor --init d.toml").succeeded();
    served.run("monitor --check d.toml").succeeded();
    served.run("monitor --once d.toml").succeeded();
    assert!(served.read()[0].starts_with("Host"), "{:?}", served.read());
    served.run("monitor --init d.toml").failed(1, "choose a name that is not taken");
}

#[test]
fn the_command_that_init_suggests_can_be_pasted() {
    for name in ["my $(x).toml", "it's.toml"] {
        let said = without_bridge(&["--sim", "monitor", "--init", name], "").succeeded().stdout;
        let command = said.split('`').nth(1).unwrap().replace("lcdbridge monitor", "printf %s");
        let output = Command::new("sh").args(["-c", &command]).output().unwrap();
        assert_eq!(output.stdout, name.as_bytes());
    }
}
