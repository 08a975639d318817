//! `test` and `lint`.

use crate::{
    image, loopback,
    shell::{self, cargo},
    toolchain::{self, THUMB},
};
use anyhow::Result;
use lcdbridge_emulator::Board;

const DENY_WARNINGS: [&str; 3] = ["--", "--deny", "warnings"];
/// Each platform that gets packages, beside x86-64 Linux, on which CI runs. Checking for Windows
/// with the packages' own GNU target would need MinGW's tools, and covers the same code.
const OTHER_SYSTEMS: [&str; 4] = [
    "aarch64-unknown-linux-gnu",
    "arm-unknown-linux-gnueabihf",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
];

/// Builds the images, and runs every test and the emulated loopback.
pub fn test() -> Result<()> {
    image::build_and_report(&Board::ALL)?;
    // Windows cannot replace the xtask that is running, so the tests get a folder of their own there.
    let folder = if cfg!(windows) { "--target-dir target/test" } else { "" };
    shell::run(&mut cargo(&format!(
        "test --workspace --exclude lcdbridge-python --locked --no-fail-fast {folder}"
    )))?;
    loopback::on_emulator(&Board::ALL)?;
    println!("All tests passed.");
    Ok(())
}

/// Checks the form of all code, and that the library and command compile for other systems.
pub fn lint() -> Result<()> {
    for manifest in ["Cargo.toml", "firmware/samd21/Cargo.toml", "xtask/fuzz/Cargo.toml"] {
        shell::run(&mut cargo(&format!("fmt --all --check --manifest-path {manifest}")))?;
    }
    for scope in ["--workspace", "--manifest-path xtask/fuzz/Cargo.toml --target-dir target"] {
        shell::run(
            cargo(&format!("clippy --quiet --locked --all-targets {scope}")).args(DENY_WARNINGS),
        )?;
    }
    shell::run(
        cargo("doc --quiet --locked --workspace --no-deps").env("RUSTDOCFLAGS", "--deny warnings"),
    )?;
    for board in Board::ALL {
        let image = [
            "--quiet",
            "--manifest-path",
            "firmware/samd21/Cargo.toml",
            "--features",
            board.name(),
        ];
        shell::run(toolchain::cargo_for(THUMB, "clippy")?.args(image).args(DENY_WARNINGS))?;
    }
    for mut clippy in toolchain::cargo_for_systems(&OTHER_SYSTEMS, "clippy")? {
        let command = ["--quiet", "--package", "lcdbridge-cli", "--features", "windowless"];
        shell::run(clippy.args(command).args(DENY_WARNINGS))?;
    }
    println!("No warnings.");
    Ok(())
}
