//! The tools that link and pack. They come from PyPI, into `target/zig`.

use crate::{shell, venv};
use anyhow::Result;
use std::{path::PathBuf, process::Command};

const REQUIREMENTS: [&str; 4] =
    ["ziglang==0.17.1", "cargo-zigbuild==0.24.1", "maturin==1.16.0", "wheel==0.48.0"];

/// The folder of the tools' programs. They are installed on first use.
pub fn programs() -> Result<PathBuf> {
    venv::with_packages("target/zig", &REQUIREMENTS)
}

/// One of the tools, at the top of the checkout.
pub fn command(name: &str) -> Result<Command> {
    Ok(shell::at_root(programs()?.join(name)))
}
