//! Tries a dashboard's sources as the service would meet them.

use super::Plan;
use anyhow::{Context, Result, bail};
use serde::Deserialize;

/// The part of `monitor --check`'s report that matters here.
#[derive(Deserialize)]
struct Report {
    failures: Vec<String>,
}

/// A line for each source or row that fails. It is an error if the file cannot be used at all.
///
/// This takes another process, so that the sources have only the variables that the service keeps.
pub fn failures(plan: &Plan) -> Result<Vec<String>> {
    let Some(file) = &plan.file else { return Ok(Vec::new()) };
    let output = plan
        .command()
        .args(&plan.prelude)
        .args(["--json", "monitor", "--check", file])
        .output()
        .with_context(|| format!("cannot start {}", plan.program))?;
    if let Ok(Report { failures }) = serde_json::from_slice(&output.stdout) {
        return Ok(failures);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    match complaint.trim().trim_start_matches("error: ") {
        "" => bail!("`monitor --check {file}` ended with {}", output.status),
        complaint => bail!("{complaint}"),
    }
}
