//! Finds, or sets up, a compiler for targets other than this machine.

use crate::shell::{self, apt, output, root};
use anyhow::{Context, Result, ensure};
use std::{
    path::{Path, PathBuf},
    process::Command,
};

pub const THUMB: &str = "thumbv6m-none-eabi";
/// Debian's compiler has no other targets either, but comes with the source to build them from.
const DEBIAN_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];
const DEBIAN_PROGRAMS: &str = "/usr/bin";

/// A cargo command for another target, with a target folder of its own.
pub fn cargo_for(target: &str, subcommand: &str) -> Result<Command> {
    if !is_installed(target) && !has_debian_route(subcommand) {
        set_up(target)?;
    }
    let mut command = if is_installed(target) {
        shell::cargo(subcommand)
    } else {
        debian_cargo(target, subcommand)?
    };
    command.args(["--locked", "--target", target, "--target-dir"]).arg(root().join("target/cross"));
    // Flags that were meant for this machine's programs do not suit another's.
    command.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
    Ok(command)
}

fn ask_rustc(rustc: &str, arguments: &[&str]) -> Result<PathBuf> {
    Ok(output(Command::new(rustc).args(arguments))?.trim().into())
}

fn is_installed(target: &str) -> bool {
    ask_rustc("rustc", &["--print", "target-libdir", "--target", target])
        .is_ok_and(|folder| folder.is_dir())
}

fn has_debian_route(subcommand: &str) -> bool {
    let program = if subcommand == "clippy" { "cargo-clippy" } else { "cargo" };
    let sysroot = ask_rustc(&format!("{DEBIAN_PROGRAMS}/rustc"), &["--print", "sysroot"]);
    Path::new(DEBIAN_PROGRAMS).join(program).exists()
        && sysroot
            .is_ok_and(|sysroot| sysroot.join("lib/rustlib/src/rust/library/Cargo.lock").exists())
}

fn debian_cargo(target: &str, subcommand: &str) -> Result<Command> {
    let programs = Path::new(DEBIAN_PROGRAMS);
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([programs.into()].into_iter().chain(std::env::split_paths(&path)))?;
    let mut command = Command::new(programs.join("cargo"));
    command.current_dir(root()).arg(subcommand).arg(if target == THUMB {
        "-Zbuild-std=core"
    } else {
        "-Zbuild-std=std"
    });
    command.env("PATH", path).env("RUSTC", programs.join("rustc")).env("RUSTC_BOOTSTRAP", "1");
    command.env_remove("CARGO").env_remove("LD_LIBRARY_PATH");
    // Debian's compiler has no linker for the target; the ordinary one does.
    let linker = ask_rustc("rustc", &["--print", "target-libdir"])?.with_file_name("bin/rust-lld");
    ensure!(linker.exists(), "rust-lld is missing; install Rust with rustup, which includes it");
    command.env("CARGO_TARGET_THUMBV6M_NONE_EABI_LINKER", linker);
    Ok(command)
}

fn set_up(target: &str) -> Result<()> {
    let install =
        |flag| apt(&[&["install", flag, "--no-install-recommends"][..], &DEBIAN_PACKAGES].concat());
    shell::update_package_lists();
    if shell::is_root() && install("--simulate").is_ok() {
        eprintln!(
            "No compiler for {target} is here; installing Debian's {}.",
            DEBIAN_PACKAGES.join(", ")
        );
        return install("--yes").map(drop);
    }
    eprintln!("No compiler for {target} is here; running `rustup target add {target}`.");
    shell::run(Command::new("rustup").args(["target", "add", target])).with_context(|| {
        format!(
            "cannot get a compiler for {target}; on Debian, install {} as root",
            DEBIAN_PACKAGES.join(" ")
        )
    })
}
