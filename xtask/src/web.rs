//! The page in the browser: its one file, its checks and its benchmark.

use crate::{
    compat, image,
    shell::{self, root},
    toolchain::{self, WASM},
};
use anyhow::{Context, Result, ensure};
use lcdbridge_emulator::Board;
use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

/// Where every package has the page, under its prefix.
pub const PLACE: &str = "share/doc/lcdbridge/lcdbridge.html";
const SIZE_LIMIT: u64 = 6_000_000;
const BINDGEN: &str = "--manifest-path xtask/bindgen/Cargo.toml";
/// A template may nest as deeply here as on a thread of the command's.
const STACK: &str = "-Clink-arg=-zstack-size=4194304";
const CHROMIUM: &str = "/usr/bin/chromium";

/// Builds `target/dist/lcdbridge.html`, and returns its path.
pub fn build() -> Result<PathBuf> {
    install_tools()?;
    let crate_type = ["--package", "lcdbridge-web", "--crate-type", "cdylib", "--", STACK];
    shell::run(wasm_cargo("rustc")?.args(crate_type))?;
    let wasm = format!("target/cross/{WASM}/web/lcdbridge_web.wasm");
    shell::run(bindgen_cargo("run").args(["--", &wasm, "target/web"]))?;

    let page = root().join("target/dist/lcdbridge.html");
    fs::create_dir_all(root().join("target/dist"))?;
    shell::run(&mut npm("run --silent compile"))?;
    let mut pack = node("pack");
    pack.arg(&page);
    for board in Board::ALL {
        image::build(board)?;
        pack.arg(format!("{board}={}", image::path(board, "uf2").display()));
    }
    shell::run(&mut pack)?;
    let size = page.metadata()?.len();
    ensure!(size < SIZE_LIMIT, "the page takes {size} bytes; the limit is {SIZE_LIMIT}");
    Ok(page)
}

/// Builds the page, and prints its size.
pub fn build_and_report() -> Result<()> {
    let size = build()?.metadata()?.len();
    println!("target/dist/lcdbridge.html: {size} of {SIZE_LIMIT} bytes");
    Ok(())
}

/// Lints the page's Rust and its script, and drives it in Chromium.
pub fn check() -> Result<()> {
    build_and_report()?;
    let deny_warnings = ["--", "--deny", "warnings"];
    shell::run(wasm_cargo("clippy")?.args(["--package", "lcdbridge-web"]).args(deny_warnings))?;
    shell::run(&mut shell::cargo(&format!("fmt --check {BINDGEN}")))?;
    shell::run(bindgen_cargo("clippy").args(deny_warnings))?;
    shell::run(&mut npm("run --silent lint"))?;

    let cli = shell::build_cli()?;
    let tests = |name| {
        let mut tests = in_browser(name)?;
        tests.env("LCDBRIDGE", &cli).env("XTASK", env::current_exe()?);
        anyhow::Ok(tests)
    };
    shell::run(&mut tests("tests/all")?)?;
    let mut old_firmware = tests("tests/old-firmware")?;
    compat::serve_first_release(|port| shell::run(old_firmware.env("OLD_BRIDGE", port)))?;
    println!("The page passed.");
    Ok(())
}

/// Times the first glass and a keystroke in Chromium, and fails if a target is missed.
pub fn bench() -> Result<()> {
    build_and_report()?;
    shell::run(&mut in_browser("tests/bench")?)
}

/// Saves pictures of every part in `target/web/pictures`.
pub fn pictures() -> Result<()> {
    build()?;
    shell::run(in_browser("tests/pictures")?.env("XTASK", env::current_exe()?))
}

fn folder() -> PathBuf {
    root().join("host/web")
}

fn wasm_cargo(subcommand: &str) -> Result<Command> {
    let mut cargo = toolchain::cargo_for(WASM, subcommand)?;
    cargo.args(["--quiet", "--profile", "web"]);
    Ok(cargo)
}

fn bindgen_cargo(subcommand: &str) -> Command {
    shell::cargo(&format!("{subcommand} --quiet --locked {BINDGEN} --target-dir target/bindgen"))
}

fn npm(words: &str) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.args(words.split(' ')).current_dir(folder());
    npm
}

/// One of the programs in `host/web`, as `npm run compile` has left it.
fn node(program: &str) -> Command {
    let mut node = Command::new("node");
    node.arg(format!("node_modules/.compiled/{program}.mjs")).current_dir(folder());
    node
}

/// The same for one that starts a browser: Debian's, unless `CHROMIUM` names another.
fn in_browser(program: &str) -> Result<Command> {
    let mut node = node(program);
    if env::var_os("CHROMIUM").is_none() {
        shell::require_packages(&[(CHROMIUM, "chromium")])?;
        node.env("CHROMIUM", CHROMIUM);
    }
    Ok(node)
}

/// Installs what `package-lock.json` lists, unless that has been done.
fn install_tools() -> Result<()> {
    if shell::output(&mut npm("--version")).is_err() {
        ensure!(Path::new("/etc/debian_version").exists(), "the page needs Node.js 18 or later");
        shell::require_packages(&[("/usr/bin/npm", "npm")])?;
    }
    let wanted = fs::read(folder().join("package-lock.json"))?;
    let record = folder().join("node_modules/.installed");
    if fs::read(&record).ok().as_ref() != Some(&wanted) {
        shell::run(&mut npm("ci --loglevel=error")).context("cannot install the page's tools")?;
        fs::write(record, wanted)?;
    }
    Ok(())
}
