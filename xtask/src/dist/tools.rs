//! The tools that link and pack. They come from PyPI, into `target/zig`.

use crate::shell::{self, root};
use anyhow::{Context, Result};
use std::{fs, path::PathBuf, process::Command};

const REQUIREMENTS: [&str; 4] =
    ["ziglang==0.17.1", "cargo-zigbuild==0.24.1", "maturin==1.16.0", "wheel==0.48.0"];

/// The folder of the tools' programs. They are installed on first use.
pub fn programs() -> Result<PathBuf> {
    let folder = root().join("target/zig");
    let programs = folder.join(if cfg!(windows) { "Scripts" } else { "bin" });
    let (record, wanted) = (folder.join("requirements.txt"), REQUIREMENTS.join("\n"));
    if fs::read_to_string(&record).ok().as_ref() != Some(&wanted) {
        eprintln!("Installing {} into target/zig.", REQUIREMENTS.join(", "));
        let python = if cfg!(windows) { "python" } else { "python3" };
        shell::run(Command::new(python).args(["-m", "venv"]).arg(&folder))
            .context("making packages needs python3 with its venv module")?;
        shell::run(
            Command::new(programs.join("python"))
                .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"])
                .args(REQUIREMENTS),
        )?;
        fs::write(record, wanted)?;
    }
    Ok(programs)
}

/// One of the tools, at the top of the checkout.
pub fn command(name: &str) -> Result<Command> {
    Ok(shell::at_root(programs()?.join(name)))
}
