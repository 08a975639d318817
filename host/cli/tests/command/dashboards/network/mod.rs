//! Other machines: Mosquitto and a web server of the tests' own, both on loopback.

mod broker;
mod certificates;
mod device;
mod entities;
mod server;
mod topics;
mod urls;

use super::{Monitor, page};
use crate::{Run, finish, lcdbridge};
use serde_json::Value;
use std::{fs, path::Path};

/// Runs `monitor --check` on `file` in a folder.
fn check_in(folder: &Path, options: &[&str], file: &str) -> Run {
    fs::write(folder.join("d.toml"), file).unwrap();
    let mut command = lcdbridge(&["--sim", "monitor", "--check", "d.toml"]);
    finish(command.args(options).current_dir(folder).env("TEST_SECRET", "from-the-variable"), b"")
}

/// What a check says of each source.
#[track_caller]
fn sources_in(folder: &Path, file: &str) -> Value {
    let run = check_in(folder, &["--json"], &format!("{file}\n{}", page(&["x"])));
    assert!(!run.stdout.is_empty(), "{}", run.stderr);
    run.json()["sources"].clone()
}

#[track_caller]
fn assert_fails(source: &Value, words: &str) {
    assert!(
        source["failure"].as_str().is_some_and(|it| it.contains(words)),
        "{source} lacks {words}"
    );
}
