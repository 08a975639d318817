//! `service`, as far as it changes nothing. `cargo xtask boot` and `prove` try the rest.

use crate::{Run, finish, lcdbridge};
use std::{fs, path::Path};

const DASHBOARD: &str = "# $GREETING\n[[page]]\nrows = [\"Hello\"]\n";

/// Runs a command in a home folder of its own.
fn run_at_home(home: &Path, arguments: &[&str]) -> Run {
    let mut command = lcdbridge(arguments);
    command.env("LCDBRIDGE_DEVICE", home.join("no bridge"));
    command.current_dir(home).env("HOME", home).env("USERPROFILE", home);
    finish(command.env("GREETING", "a secret").env("UNRELATED", "x"), b"")
}

fn print(home: &Path, more: &[&str]) -> Run {
    run_at_home(home, &[&["--json", "service", "install", "--print"], more].concat())
}

#[test]
fn print_shows_the_service_and_writes_nothing() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("my 50%.toml"), DASHBOARD).unwrap();
    let report = print(home.path(), &["my 50%.toml", "--", "--area", "0-1"]).succeeded().json();
    let file = Path::new(report["file"].as_str().unwrap());
    assert!(file.is_absolute() && fs::read_to_string(file).unwrap() == DASHBOARD);
    let variables = report["variables"].as_array().unwrap();
    assert!(variables.contains(&"GREETING".into()) && !variables.contains(&"UNRELATED".into()));
    if cfg!(target_os = "linux") {
        let unit = report["definition"].as_str().unwrap();
        assert!(unit.contains("/my 50%%.toml\" --area 0-1\n") && !unit.contains("a secret"));
    }
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
}

#[test]
fn what_could_never_start_is_refused() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("broken.toml"), "[[page").unwrap();
    print(home.path(), &["broken.toml"]).failed(1, "line 1");
    print(home.path(), &["absent.toml"]).failed(1, "monitor --init");
    print(home.path(), &["--env", "ABSENT"]).failed(1, "ABSENT");
    print(home.path(), &["--", "--aera", "1"]).failed(2, "--aera");
    print(home.path(), &["--", "--help"]).failed(2, "lcdbridge help monitor");
    print(home.path(), &["--", "--device", "desk"]).failed(2, "before the `--`");
    print(home.path(), &["."]).failed(1, "not a plain file");
    print(home.path(), &["--", "--sim"]).failed(2, "simulate");
    print(home.path(), &["--sim"]).failed(1, "leave out --sim");
    for ending in ["--once", "--figures", "other.toml"] {
        print(home.path(), &["--", ending]).failed(2, "after `--`");
    }
}

#[test]
fn status_fails_when_nothing_is_installed() {
    let home = tempfile::tempdir().unwrap();
    let status = run_at_home(home.path(), &["service", "status"]);
    assert!(status.status == 1 && status.stdout.contains("service install"), "{}", status.stdout);
}

#[cfg(unix)]
#[test]
fn an_area_that_is_off_the_glass_is_refused() {
    let served = crate::served::Served::new("20x4");
    served.run("service install --print -- --area 9").failed(1, "off the screen");
    served.run("service install --print -- --area 3").succeeded();
}

#[test]
fn the_second_display_has_a_service_of_its_own() {
    let home = tempfile::tempdir().unwrap();
    let [first, second] =
        ["1", "2"].map(|display| print(home.path(), &["--display", display]).succeeded().json());
    assert_ne!(first["place"], second["place"]);
    assert_eq!(first["place"], print(home.path(), &[]).succeeded().json()["place"]);
    let definition = second["definition"].as_str().unwrap();
    assert!(definition.contains(if cfg!(windows) { "--display 2" } else { "--display=2" }));
    assert!(!cfg!(target_os = "linux") || definition.contains("/service-2.env\n"));
    print(home.path(), &["--", "--display", "2"]).failed(2, "--display before the `--`");

    let folder = if cfg!(windows) { "AppData/Local/lcdbridge" } else { ".config/lcdbridge" };
    fs::create_dir_all(home.path().join(folder)).unwrap();
    fs::write(home.path().join(folder).join("service-2.json"), "damaged").unwrap();
    let status = run_at_home(home.path(), &["service", "status"]).stdout;
    assert!(status.contains("no dashboard for display 1"), "{status}");
    assert!(status.contains("`lcdbridge --display 2 service status`"), "{status}");
    run_at_home(home.path(), &["--display", "2", "service", "status"])
        .failed(1, "`lcdbridge --display 2 service install` writes it anew");
}
