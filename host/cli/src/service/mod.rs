//! Starts a dashboard by itself, as the user who asks for it.
//!
//! A [`Plan`] says what to run. Each system has a [`Manager`] that keeps it running. The plan is also
//! kept in the user's own folder as a [`Record`], so that `status` and `remove` need parse no unit.
//! Each display has a [`Seat`], with its own record and its own names.

pub mod check;
mod launchd;
pub mod plan;
pub mod port;
mod programs;
mod seat;
pub mod supervisor;
mod systemd;
mod windows;

pub use plan::Plan;
pub use programs::is_root;
pub use seat::Seat;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::{
    env, fs,
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

/// How many of the dashboard's latest messages `status` shows.
const MESSAGES: usize = 6;

/// What starts a program on one system, and starts it again if it fails.
pub trait Manager {
    /// What would tell the system about this plan.
    fn definition(&self, plan: &Plan) -> Result<Definition>;
    /// Fails, with the cure, if this manager cannot be used on this computer.
    fn require(&self, plan: &Plan) -> Result<()>;
    /// Writes the definition, and starts the plan in place of any earlier one. Returns the places written.
    fn install(&self, plan: &Plan) -> Result<Vec<String>>;
    /// Stops the dashboard, and takes the definition away. Returns the places removed.
    fn remove(&self) -> Result<Vec<String>>;
    fn state(&self) -> Result<State>;
    /// The dashboard's latest messages, oldest first.
    fn messages(&self) -> Vec<String>;
}

/// A unit, an agent or a registry value.
pub struct Definition {
    pub place: String,
    pub text: String,
}

/// When the system will next start the dashboard.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    Boot,
    Login,
    Never,
}

pub struct State {
    pub is_running: bool,
    pub start: Start,
    /// What is wrong with the way that it is started, each with its cure.
    pub problems: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    SystemdUser,
    SystemdSystem,
    Launchd,
    Windows,
}

impl Kind {
    /// The manager that suits this user on this computer.
    pub fn here() -> Self {
        if cfg!(windows) {
            Self::Windows
        } else if cfg!(target_os = "macos") {
            Self::Launchd
        } else if systemd::needs_system_unit() {
            Self::SystemdSystem
        } else {
            Self::SystemdUser
        }
    }

    pub fn manager(self, seat: Seat) -> Box<dyn Manager> {
        match self {
            Self::SystemdUser => Box::new(systemd::Unit { scope: systemd::Scope::User, seat }),
            Self::SystemdSystem => Box::new(systemd::Unit { scope: systemd::Scope::System, seat }),
            Self::Launchd => Box::new(launchd::Agent(seat)),
            Self::Windows => Box::new(windows::RunKey(seat)),
        }
    }
}

/// What was installed.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub manager: Kind,
    pub plan: Plan,
}

impl Record {
    pub fn path(seat: Seat) -> Result<PathBuf> {
        seat.file("service.json")
    }

    /// The record, or `None` if this user has installed nothing there.
    pub fn load(seat: Seat) -> Result<Option<Self>> {
        let path = Self::path(seat)?;
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => bytes.with_context(|| format!("cannot read {}", path.display()))?,
        };
        serde_json::from_slice(&bytes).map(Some).with_context(|| {
            format!("{} is damaged; {} writes it anew", path.display(), seat.command("install"))
        })
    }

    pub fn manager(&self) -> Box<dyn Manager> {
        self.manager.manager(self.plan.seat())
    }

    pub fn save(&self) -> Result<()> {
        write_private(&Self::path(self.plan.seat())?, &serde_json::to_string_pretty(self)?)
    }
}

fn home() -> Result<PathBuf> {
    env::home_dir().filter(|home| home.is_absolute()).context("you have no home folder; set HOME")
}

/// Replaces a file in one step. Only its owner can read it, since a variable may hold a secret.
fn write_private(path: &Path, text: &str) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        // A small computer is often switched off at the wall.
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Removes a file, and returns its path if it was there.
pub fn remove_file(path: &Path) -> Result<Option<String>> {
    match fs::remove_file(path) {
        Ok(()) => Ok(Some(path.display().to_string())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot remove {}", path.display())),
    }
}

/// The last messages in a log file.
fn last_messages(log: Result<PathBuf>) -> Vec<String> {
    let bytes = log.ok().and_then(|path| fs::read(path).ok()).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.lines().map(String::from).collect();
    lines[lines.len().saturating_sub(MESSAGES)..].to_vec()
}
