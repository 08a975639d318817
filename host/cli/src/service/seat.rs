//! The names that keep the services of two displays apart.

use super::home;
use anyhow::Result;
use lcdbridge::DisplayNumber;
use std::path::PathBuf;

/// The place for one of a user's services. There is one for each display, and a wall takes the first.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Seat(DisplayNumber);

impl Seat {
    /// The seat for what `--display` says.
    pub fn of(display: Option<DisplayNumber>) -> Self {
        Self(display.unwrap_or_default())
    }

    pub fn other(self) -> Self {
        Self(self.0.other())
    }

    /// Its display's number, from 1.
    pub fn number(self) -> u8 {
        self.0 as u8 + 1
    }

    /// The name for this seat's unit, agent or file.
    pub fn name(self, stem: &str) -> String {
        match self.0 {
            DisplayNumber::First => stem.into(),
            DisplayNumber::Second => format!("{stem}-2"),
        }
    }

    /// The words that follow the program's name, for one of `service`'s commands on this seat.
    pub fn words(self, action: &str) -> String {
        match self.0 {
            DisplayNumber::First => format!("service {action}"),
            DisplayNumber::Second => format!("--display 2 service {action}"),
        }
    }

    /// The same as a whole command, fit for a message.
    pub fn command(self, action: &str) -> String {
        format!("`lcdbridge {}`", self.words(action))
    }

    /// A file of this seat's, in the folder that lcdbridge keeps for this user.
    pub fn file(self, name: &str) -> Result<PathBuf> {
        // No variable may move it, since the system starts the dashboard without the shell's variables.
        let folder = if cfg!(windows) { r"AppData\Local\lcdbridge" } else { ".config/lcdbridge" };
        let (stem, extension) = name.split_at(name.find('.').unwrap_or(name.len()));
        Ok(home()?.join(folder).join(self.name(stem) + extension))
    }
}
