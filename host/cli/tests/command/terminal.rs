//! The command in a pseudo-terminal of 24 rows and 80 columns.
//!
//! The expect crates turn on every feature of `regex`, and so would test another one than we ship.

use rustix::{
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios::{self, Winsize},
};
use std::{
    fs::File,
    io::{Read, Write},
    path::Path,
    process::{Child, Command},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

const PATIENCE: Duration = Duration::from_secs(30);

pub struct Terminal {
    command: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    pub fn run(arguments: &[&str], folder: &Path) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = File::from(pty::openpt(flags).unwrap());
        pty::unlockpt(&keyboard).unwrap();
        let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        termios::tcsetwinsize(&keyboard, size).unwrap();
        let name = pty::ptsname(&keyboard, []).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let open = || rustix::fs::open(&name, flags, Mode::empty()).unwrap();
        let command = Command::new("setsid")
            .args(["--ctty", env!("CARGO_BIN_EXE_lcdbridge")])
            .args(arguments)
            .env("TERM", "xterm")
            .current_dir(folder)
            .stdin(open())
            .stdout(open())
            .stderr(open())
            .spawn()
            .unwrap();
        let (mut screen, (sender, output)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = screen.read(&mut buffer) {
                sender.send(buffer[..length].to_vec()).unwrap_or_default();
            }
        });
        Self { command, keyboard, output, unread: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for some words, and returns what came before them.
    #[track_caller]
    pub fn expect(&mut self, words: &str) -> String {
        let end = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self.unread.windows(words.len()).position(|it| it == words.as_bytes())
            {
                let read: Vec<_> = self.unread.drain(..at + words.len()).take(at).collect();
                return String::from_utf8(read).unwrap();
            }
            assert!(self.read_more(end), "{:?} lacks {words:?}", self.rest());
        }
    }

    /// Waits for the command's end, and returns the rest of its output.
    #[track_caller]
    pub fn finish(&mut self) -> String {
        let end = Instant::now() + PATIENCE;
        while self.read_more(end) {}
        self.rest()
    }

    /// Returns false at the end of the output.
    #[track_caller]
    fn read_more(&mut self, end: Instant) -> bool {
        let next = self.output.recv_timeout(end.saturating_duration_since(Instant::now()));
        assert!(next != Err(RecvTimeoutError::Timeout), "it waits after {:?}", self.rest());
        next.map(|bytes| self.unread.extend(bytes)).is_ok()
    }

    fn rest(&self) -> String {
        String::from_utf8_lossy(&self.unread).into()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.command.kill().unwrap_or_default();
        self.command.wait().unwrap();
    }
}
