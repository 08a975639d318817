//! The `lcdbridge` command, as a separate process.

mod built_in;
mod contract;
#[cfg(unix)]
mod dashboards;
mod displays;
mod doctor;
mod files;
mod hints;
mod input;
#[cfg(unix)]
mod served;
mod service;
#[cfg(target_os = "linux")]
mod setup;
#[cfg(unix)]
mod sharing;
mod starting;
#[cfg(target_os = "linux")]
mod terminal;

use serde_json::Value;
use std::{
    io::Write,
    process::{Command, Stdio},
};

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

fn lcdbridge(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcdbridge"));
    command.args(arguments).env_remove("LCDBRIDGE_DEVICE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    // A command may refuse before it has read everything.
    child.stdin.take().unwrap().write_all(input).unwrap_or_default();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn run(arguments: &[&str]) -> Run {
    finish(&mut lcdbridge(arguments), b"")
}

impl Run {
    #[track_caller]
    fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    #[track_caller]
    fn failed(self, status: i32, message: &str) {
        assert!(self.stderr.contains(message), "{:?} lacks {message:?}", self.stderr);
        assert_eq!((self.status, &self.stdout[..]), (status, ""));
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The rows of the last plain-text picture, without trailing spaces.
    #[track_caller]
    fn rows(self) -> Vec<String> {
        let stdout = self.succeeded().stdout;
        let last = stdout.rsplit('┌').next().unwrap().lines();
        last.filter_map(|line| Some(line.strip_prefix('│')?.strip_suffix('│')?.trim_end().into()))
            .collect()
    }
}
