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
        .args(plan.leading_arguments())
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_check_is_made_for_the_plans_display() {
        let echo = r#"printf '{"failures": ["%s"]}' "$*""#;
        let plan = Plan {
            program: "/bin/sh".into(),
            prelude: ["-c", echo, "sh"].map(String::from).into(),
            file: Some("d.toml".into()),
            device: Some("desk".into()),
            display: Some(lcdbridge::DisplayNumber::Second),
            ..Plan::default()
        };
        let words = "--device=desk --display=2 --json monitor --check d.toml";
        assert_eq!(failures(&plan).unwrap(), [words]);
    }
}
