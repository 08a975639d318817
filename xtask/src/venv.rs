//! Python's virtual environments.

use crate::shell;
use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// What installs packages, after the name of an environment's Python.
pub const PIP_INSTALL: [&str; 5] =
    ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];

fn programs_in(folder: &Path) -> PathBuf {
    folder.join(if cfg!(windows) { "Scripts" } else { "bin" })
}

/// Makes an environment, and returns the folder of its programs.
pub fn make(folder: &Path) -> Result<PathBuf> {
    let python = if cfg!(windows) { "python" } else { "python3" };
    shell::run(Command::new(python).args(["-m", "venv"]).arg(folder))
        .context("this needs python3 with its venv module")?;
    Ok(programs_in(folder))
}

/// The same for a folder of the checkout with some packages, unless it has them already.
pub fn with_packages(place: &str, requirements: &[&str]) -> Result<PathBuf> {
    let folder = shell::root().join(place);
    let (record, wanted) = (folder.join("requirements.txt"), requirements.join("\n"));
    if fs::read_to_string(&record).ok().as_ref() != Some(&wanted) {
        eprintln!("Installing {} into {place}.", requirements.join(", "));
        let python = make(&folder)?.join("python");
        shell::run(Command::new(python).args(PIP_INSTALL).args(requirements))?;
        fs::write(record, wanted)?;
    }
    Ok(programs_in(&folder))
}
