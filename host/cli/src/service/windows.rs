//! Windows: a value in the user's Run key, which starts the [supervisor] at log-on with no window.

use super::{
    Definition, Manager, Plan, Seat, Start, State, last_messages, programs::output, remove_file,
    supervisor,
};
use anyhow::{Result, ensure};
use std::{
    path::{Path, PathBuf},
    process::Command,
};

const KEY: &str = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run";
/// Windows passes over a longer value.
const LONGEST_VALUE: usize = 260;

pub struct RunKey(pub Seat);

/// The program beside the command for which Windows opens no console.
fn starter(plan: &Plan) -> PathBuf {
    Path::new(&plan.program).with_file_name("lcdbridgew.exe")
}

impl RunKey {
    fn value_name(&self) -> String {
        self.0.name("lcdbridge")
    }

    fn place(&self) -> String {
        format!(r"{KEY}\{}", self.value_name())
    }

    fn reg(&self, verb: &str, more: &[&str]) -> Result<String> {
        output(Command::new("reg").args([verb, KEY, "/v", &self.value_name()]).args(more))
    }
}

/// Starts a command line that outlives this program.
///
/// The standard library would hand it this program's pipes, and whoever reads those would wait for ever.
#[cfg(windows)]
fn start_apart(line: &str) -> Result<()> {
    let (flags, mut startup) = (winsafe::co::CREATE::NO_WINDOW, winsafe::STARTUPINFO::default());
    winsafe::CreateProcess(None, Some(line), None, None, false, flags, &[], None, &mut startup)
        .map(drop)
        .map_err(|error| anyhow::anyhow!("cannot start {line}: {error}"))
}

#[cfg(not(windows))]
fn start_apart(line: &str) -> Result<()> {
    anyhow::bail!("only Windows can start {line}")
}

impl Manager for RunKey {
    fn definition(&self, plan: &Plan) -> Result<Definition> {
        Ok(Definition {
            place: self.place(),
            text: format!("\"{}\" {}", starter(plan).display(), self.0.words("run")),
        })
    }

    fn require(&self, plan: &Plan) -> Result<()> {
        ensure!(
            starter(plan).is_file(),
            "{} is missing; run the `lcdbridge` command from the zip or the wheel, \
             or give `--features windowless` to `cargo install`",
            starter(plan).display()
        );
        ensure!(
            self.definition(plan)?.text.encode_utf16().count() <= LONGEST_VALUE,
            "the path of {} is too long for Windows to start it; move it",
            plan.program
        );
        Ok(())
    }

    fn install(&self, plan: &Plan) -> Result<Vec<String>> {
        let Definition { place, text } = self.definition(plan)?;
        supervisor::stop(self.0)?;
        self.reg("add", &["/t", "REG_SZ", "/d", &text, "/f"])?;
        start_apart(&text)?;
        Ok(vec![place])
    }

    fn remove(&self) -> Result<Vec<String>> {
        supervisor::stop(self.0)?;
        let mut removed = Vec::new();
        if self.reg("query", &[]).is_ok() {
            self.reg("delete", &["/f"])?;
            removed.push(self.place());
        }
        removed.extend(remove_file(&supervisor::log_path(self.0)?)?);
        Ok(removed)
    }

    fn state(&self) -> Result<State> {
        let start = if self.reg("query", &[]).is_ok() { Start::Login } else { Start::Never };
        Ok(State { is_running: supervisor::is_showing(self.0)?, start, problems: Vec::new() })
    }

    fn messages(&self) -> Vec<String> {
        last_messages(supervisor::log_path(self.0))
    }
}
