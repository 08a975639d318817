//! Reads a dashboard from disk, at the start and after each save.

use super::{file::Dashboard, trial::Trial};
use crate::{input, output::note};
use anyhow::{Context, Result, anyhow};
use std::{
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

const SIZE_LIMIT: usize = 64 * 1024;

/// A dashboard file that is read again when it changes.
pub struct Watched {
    path: PathBuf,
    launcher: Vec<OsString>,
    /// What it held when it was last read.
    bytes: Option<Vec<u8>>,
    /// The dashboard that has not yet been taken.
    unseen: Option<Dashboard>,
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let cannot = || {
        format!("cannot read {}; `lcdbridge monitor --init FILE` makes a dashboard", path.display())
    };
    fs::File::open(path)
        .and_then(|file| input::read_within(file, SIZE_LIMIT))
        .with_context(cannot)?
        .with_context(|| format!("{} is over the limit of 64 KiB; shorten it", path.display()))
}

fn parse(bytes: &[u8], path: &Path, launcher: &[OsString]) -> Result<Dashboard> {
    let (text, encoding) = input::decode(bytes, None).map_err(|_| {
        anyhow!("{}: its encoding cannot be told; save it as UTF-8", path.display())
    })?;
    if !encoding.name().starts_with("UTF") {
        note(format_args!(
            "{} is not Unicode, and was read as {}; if that is wrong, save it as UTF-8",
            path.display(),
            encoding.name()
        ));
    }
    let trial = Trial::start(launcher).with_context(|| {
        format!(
            "cannot start a second lcdbridge to check {}; if it was moved, run it from its new place",
            path.display()
        )
    })?;
    Dashboard::parse(&text.replace("\r\n", "\n").replace('\r', "\n"), path, Some(trial))
}

impl Watched {
    /// Reads the file. `launcher` is the program and arguments that run this command.
    pub fn open(path: &Path, launcher: &[OsString]) -> Result<Self> {
        let bytes = read(path)?;
        let unseen = Some(parse(&bytes, path, launcher)?);
        Ok(Self { path: path.into(), launcher: launcher.into(), unseen, bytes: Some(bytes) })
    }

    /// The dashboard, the first time and after each sound edit. A broken edit is reported once.
    pub fn take_new(&mut self) -> Option<Dashboard> {
        // A pipe can be read only once, and an editor that saves may leave no file for a moment.
        if self.unseen.is_some() || !self.path.is_file() {
            return self.unseen.take();
        }
        let bytes = read(&self.path);
        let now = bytes.as_ref().ok().cloned();
        if now.as_ref().is_some_and(Vec::is_empty)
            || std::mem::replace(&mut self.bytes, now) == self.bytes
        {
            return None;
        }
        let dashboard = bytes.and_then(|bytes| parse(&bytes, &self.path, &self.launcher));
        match &dashboard {
            Ok(_) => note(format_args!("{} was read again", self.path.display())),
            Err(error) => note(format_args!("{error:#}\n      The last good dashboard stays.")),
        }
        dashboard.ok()
    }
}
