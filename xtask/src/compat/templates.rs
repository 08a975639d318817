//! Has a released command show the templates that today's engine is tested with, so that the
//! expected texts are known to be its own.

use crate::shell::{self, root};
use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};
use std::{fs, path::Path, process::Command};

/// Rows of the simulated glass, which is 40 columns wide.
const ROWS: usize = 4;

/// Returns how many templates it has compared.
pub fn check(cli: &Path) -> Result<usize> {
    let tests = root().join("host/dashboard/src/template/tests");
    let values: Map<_, _> = serde_json::from_slice(&fs::read(tests.join("values.json"))?)?;
    let (folder, mut sources) = (tempfile::tempdir()?, String::new());
    for (name, value) in &values {
        fs::write(folder.path().join(name), Value::to_string(value))?;
        sources += &format!("source.{name} = {{ file = '{name}', json = true }}\n");
    }
    let table = fs::read_to_string(tests.join("released.txt"))?;
    let lines = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let cases: Option<Vec<_>> = lines.map(|line| line.split_once(" =>")).collect();
    let cases = cases.context("a line of released.txt has no =>")?;
    for page in cases.chunks(ROWS) {
        let rows: Vec<_> = page.iter().map(|(code, _)| as_template(code)).collect();
        fs::write(
            folder.path().join("d.toml"),
            format!("{sources}[[page]]\nrows = {}", json!(rows)),
        )?;
        let words = [&format!("--sim=40x{ROWS}"), "monitor", "--once", "d.toml"];
        let glass = shell::output(Command::new(cli).args(words).current_dir(&folder))?;
        let shown: Vec<_> = glass.lines().filter_map(|row| row.strip_prefix('│')).collect();
        ensure!(shown.len() == ROWS, "it printed no glass: {glass}");
        for ((code, expected), row) in page.iter().zip(shown) {
            let row = row.trim_end_matches(['│', ' ']);
            ensure!(row == expected.strip_prefix(' ').unwrap_or(expected), "{code} shows {row:?}");
        }
    }
    Ok(cases.len())
}

fn as_template(code: &str) -> String {
    if code.contains("{%") || code.contains("{{") {
        code.into()
    } else {
        format!("{{{{ {code} }}}}")
    }
}
