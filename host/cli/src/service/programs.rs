//! Running the system's own programs, as the user or as root.

use anyhow::{Context, Result, ensure};
use std::{
    io::{self, IsTerminal, Write},
    process::{Command, Stdio},
};

/// What a program prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let output =
        command.stdin(Stdio::null()).output().with_context(|| format!("cannot run `{line}`"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{line}` failed: {}", complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// The user's number, where the system has such numbers.
pub fn user_id() -> Option<u32> {
    #[cfg(unix)]
    return Some(rustix::process::geteuid().as_raw());
    #[cfg(not(unix))]
    None
}

pub fn is_root() -> bool {
    user_id() == Some(0)
}

pub fn user_name() -> Result<String> {
    output(Command::new("id").arg("-un"))
}

/// A program that runs as root. sudo asks for a password only if someone is there to type it.
pub fn as_root(program: &str) -> Command {
    if is_root() {
        return Command::new(program);
    }
    let mut sudo = Command::new("sudo");
    sudo.args((!io::stdin().is_terminal()).then_some("--non-interactive")).arg(program);
    sudo
}

/// Writes a file that belongs to root, and that everyone may read.
pub fn write_as_root(path: &str, text: &str) -> Result<()> {
    let mut draft = tempfile::NamedTempFile::new()?;
    draft.write_all(text.as_bytes())?;
    output(as_root("install").args(["-D", "-m", "644"]).arg(draft.path()).arg(path)).map(drop)
}

/// A word as a person would type it into a shell.
pub fn for_shell(word: &str) -> String {
    let is_plain = |each: char| each.is_alphanumeric() || "/._-=:,+".contains(each);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
