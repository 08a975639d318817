//! A `monitor` that runs on a served bridge.

use crate::served::{Served, eventually, terminate};
use std::{
    fs::{self, File},
    process::{Child, Command},
};

pub struct Monitor {
    pub served: Served,
    pub child: Child,
}

impl Monitor {
    /// Shows `file` as d.toml on a 16x2.
    pub fn start(file: &str) -> Self {
        Self::start_on(Served::new("16x2"), file, "monitor d.toml")
    }

    pub fn start_on(served: Served, file: &str, words: &str) -> Self {
        fs::write(served.path("d.toml"), file).unwrap();
        let notes = File::create(served.path("notes")).unwrap();
        Self { child: served.command(words).stderr(notes).spawn().unwrap(), served }
    }

    pub fn save(&self, name: &str, text: &str) {
        fs::write(self.served.path(name), text).unwrap();
    }

    /// The lines of a file so far. One that is missing has none.
    pub fn lines(&self, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.served.path(name)).unwrap_or_default();
        text.split_inclusive('\n')
            .filter_map(|line| line.strip_suffix('\n'))
            .map(Into::into)
            .collect()
    }

    /// Waits until the top row is `row`.
    #[track_caller]
    pub fn expect_row(&self, row: &str) {
        let is_shown = eventually(|| self.served.read()[0] == row);
        assert!(is_shown, "no {row:?} in {:?}; {:#?}", self.served.read(), self.lines("notes"));
    }

    pub fn count_notes(&self, text: &str) -> usize {
        self.lines("notes").iter().filter(|note| note.contains(text)).count()
    }

    #[track_caller]
    pub fn expect_note(&self, text: &str) {
        assert!(
            eventually(|| self.count_notes(text) > 0),
            "no {text:?} in {:#?}",
            self.lines("notes")
        );
    }

    /// Waits until a file has this many lines, and returns them.
    #[track_caller]
    pub fn expect_lines(&self, name: &str, count: usize) -> Vec<String> {
        assert!(eventually(|| self.lines(name).len() >= count), "{:#?}", self.lines("notes"));
        self.lines(name)
    }

    pub fn stop(&mut self) {
        terminate(&mut self.child);
    }

    pub fn kill(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Whether the process with this number runs, or any in a list with commas.
pub fn runs(process: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", process]).output().unwrap().stdout;
    String::from_utf8(state).unwrap().split_whitespace().any(|state| !state.starts_with('Z'))
}
