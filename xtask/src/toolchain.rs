//! Finds, or sets up, a compiler for targets other than this machine.

use crate::shell::{self, apt, output, root};
use anyhow::{Context, Result, ensure};
use std::{
    env,
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
};

pub const THUMB: &str = "thumbv6m-none-eabi";
pub const WASM: &str = "wasm32-unknown-unknown";
/// Debian's compiler has no other targets either, but comes with the source to build them from.
const DEBIAN_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];
const DEBIAN_PROGRAMS: &str = "/usr/bin";
/// The `links` of the crate ring. Naming it in the configuration skips its build script, which needs
/// a C compiler for the target, and whose work a check does not use.
const RING_LIBRARY: &str = "ring_core_0_17_14_";

/// Where the standard library for a target comes from.
#[derive(PartialEq)]
pub enum Compiler {
    /// The usual compiler has it, from rustup.
    Usual,
    /// Debian's compiler builds these of its crates. `linker` is the variable that names the
    /// target's linker, if that must be the usual compiler's.
    Debian { crates: &'static str, linker: Option<&'static str> },
}

impl Compiler {
    /// The compiler that can run this subcommand of cargo for a target. If none can, one is set up.
    pub fn for_target(target: &str, subcommand: &str) -> Result<Self> {
        // Tasks that run side by side must not both install one.
        fs::create_dir_all(root().join("target"))?;
        let turn = File::create(root().join("target/toolchain.lock"))?;
        turn.lock()?;
        if !is_installed(target) && !has_debian_route(subcommand) {
            set_up(target)?;
        }
        let (crates, linker) = match target {
            _ if is_installed(target) => return Ok(Self::Usual),
            THUMB => ("core", Some("CARGO_TARGET_THUMBV6M_NONE_EABI_LINKER")),
            WASM => ("std,panic_abort", Some("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER")),
            _ => ("std", None),
        };
        Ok(Self::Debian { crates, linker })
    }

    /// Makes a cargo command, which has its subcommand, use this compiler, and find programs in `tools`.
    pub fn apply(&self, cargo: &mut Command, tools: &[PathBuf]) -> Result<()> {
        let mut path = tools.to_vec();
        if let Self::Debian { crates, linker } = *self {
            let programs = Path::new(DEBIAN_PROGRAMS);
            path.push(programs.into());
            cargo.arg(format!("-Zbuild-std={crates}"));
            cargo.env("CARGO", programs.join("cargo")).env("RUSTC", programs.join("rustc"));
            cargo.env("RUSTC_BOOTSTRAP", "1").env_remove("LD_LIBRARY_PATH");
            if let Some(variable) = linker {
                cargo.env(variable, usual_linker()?);
            }
        }
        path.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
        cargo.env("PATH", env::join_paths(path)?);
        // Flags that were meant for this machine's programs do not suit another's.
        cargo.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        Ok(())
    }
}

/// A cargo command for another target, with a target folder of its own.
pub fn cargo_for(target: &str, subcommand: &str) -> Result<Command> {
    cargo_with(&Compiler::for_target(target, subcommand)?, &[target], subcommand)
}

/// The same for several systems, in as few commands as can be. Cargo then works on them side by side.
pub fn cargo_for_systems(targets: &[&str], subcommand: &str) -> Result<Vec<Command>> {
    let mut groups = Vec::<(Compiler, Vec<_>)>::new();
    for &target in targets {
        let compiler = Compiler::for_target(target, subcommand)?;
        match groups.iter_mut().find(|(other, _)| *other == compiler) {
            Some((_, group)) => group.push(target),
            None => groups.push((compiler, vec![target])),
        }
    }
    groups.iter().map(|(compiler, group)| cargo_with(compiler, group, subcommand)).collect()
}

fn cargo_with(compiler: &Compiler, targets: &[&str], subcommand: &str) -> Result<Command> {
    let mut cargo = match compiler {
        Compiler::Usual => shell::cargo(""),
        Compiler::Debian { .. } => shell::at_root(Path::new(DEBIAN_PROGRAMS).join("cargo")),
    };
    compiler.apply(cargo.arg(subcommand), &[])?;
    let is_check = subcommand == "clippy";
    if is_check {
        // Cargo compiles the standard library in full even for a check, and none of it will run.
        cargo.args(shell::UNOPTIMISED);
    }
    for target in targets {
        if is_check {
            cargo.args(["--config", &format!("target.{target}.{RING_LIBRARY}.rustc-link-lib=[]")]);
        }
        cargo.args(["--target", target]);
    }
    cargo.args(["--locked", "--target-dir"]).arg(root().join("target/cross"));
    Ok(cargo)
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

/// The usual compiler's linker, since Debian's compiler has none for a microcontroller or for wasm.
fn usual_linker() -> Result<PathBuf> {
    let linker = ask_rustc("rustc", &["--print", "target-libdir"])?.with_file_name("bin/rust-lld");
    ensure!(linker.exists(), "rust-lld is missing; install Rust with rustup, which includes it");
    Ok(linker)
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
