//! Running other programs.

use anyhow::{Context, Result, ensure};
use std::{
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

/// Cargo's options for code that must only compile soon.
pub const UNOPTIMISED: [&str; 4] =
    ["--config", "profile.dev.opt-level=0", "--config", "profile.dev.debug=false"];

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

/// The cargo that started this, at the top of the checkout, with these words as arguments.
pub fn cargo(words: &str) -> Command {
    let mut command = at_root(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(words.split_whitespace());
    command
}

/// A program that runs at the top of the checkout, and may itself run cargo.
pub fn at_root(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    // What cargo told this program about its own package would make build scripts run again.
    let is_about_xtask =
        |name: &String| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for name in
        std::env::vars_os().filter_map(|(name, _)| name.into_string().ok()).filter(is_about_xtask)
    {
        command.env_remove(name);
    }
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| cannot_start(command))?;
    ensure!(status.success(), "`{}` failed", describe(command));
    Ok(())
}

/// What a program prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().with_context(|| cannot_start(command))?;
    ensure!(
        output.status.success(),
        "`{}` failed: {}",
        describe(command),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// What a shell script prints, if every command in it succeeds.
pub fn script(folder: &Path, script: &str) -> Result<String> {
    output(Command::new("sh").args(["-ec", script]).current_dir(folder))
}

pub fn is_root() -> bool {
    output(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0")
}

/// Debian's apt-get, set to ask nothing.
pub fn apt(words: &[&str]) -> Result<String> {
    output(Command::new("apt-get").args(words).env("DEBIAN_FRONTEND", "noninteractive"))
}

/// Updates apt's lists, if this user may. Whether they are good enough shows in the next step.
pub fn update_package_lists() {
    if is_root() {
        drop(apt(&["update"]));
    }
}

/// The mirror that this machine gets Debian 12 from.
pub fn debian_mirror() -> Result<String> {
    update_package_lists();
    let mirrors = apt(&["indextargets", "--format", "$(REPO_URI)", "Codename: bookworm"])?;
    mirrors.lines().next().map(String::from).context("this needs Debian 12")
}

/// Installs the Debian package of each program that is missing, or says which to install.
pub fn require_packages(programs: &[(&str, &str)]) -> Result<()> {
    let missing: Vec<_> = programs
        .iter()
        .filter(|(program, _)| !Path::new(program).exists())
        .map(|(_, package)| *package)
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    ensure!(is_root(), "this needs Debian's {}; install them as root", missing.join(", "));
    eprintln!("Installing Debian's {}.", missing.join(", "));
    update_package_lists();
    apt(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat()).map(drop)
}

/// Builds the `lcdbridge` command for release, and returns its path.
pub fn build_cli() -> Result<PathBuf> {
    // Naming the Python package gives each crate the features that it has in the wheel, whose build
    // then finds them all done.
    let packages = "--package lcdbridge-cli --package lcdbridge-python --bin lcdbridge";
    run(&mut cargo(&format!("build --quiet --release --locked {packages} --target-dir target")))?;
    Ok(root().join("target/release").join(format!("lcdbridge{}", std::env::consts::EXE_SUFFIX)))
}

/// Asks again and again until there is an answer, or `limit` has passed.
pub fn wait_for<T>(limit: Duration, mut ask: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match ask() {
            None if start.elapsed() < limit => thread::sleep(Duration::from_millis(50)),
            answer => return answer,
        }
    }
}

/// A program that runs until this is dropped.
pub struct Background(pub Child);

impl Background {
    pub fn start(command: &mut Command) -> Result<Self> {
        command.spawn().map(Self).with_context(|| cannot_start(command))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn cannot_start(command: &Command) -> String {
    format!("cannot start {}; install it", command.get_program().display())
}

fn describe(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let words: Vec<_> = [program]
        .into_iter()
        .chain(command.get_args())
        .map(|word| word.to_string_lossy())
        .collect();
    words.join(" ")
}
