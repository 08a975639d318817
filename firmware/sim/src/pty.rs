//! Serves a rig on pseudo-terminals, in real time. All of the crate's Unix-only code is here.

use crate::Rig;
use lcdbridge_protocol::usb::Port;
use std::{
    io,
    path::Path,
    time::{Duration, Instant},
};

/// The most virtual time that one turn adds, so that a slow rig lags instead of freezing.
const LONGEST_TURN: Duration = Duration::from_millis(10);
/// Input waits in the terminal while the bridge has this much left to take.
const BACKLOG: usize = 1024;

/// Pseudo-terminals that stand for a rig's serial ports. Dropping it removes their links.
pub struct Server {
    terminals: Vec<(Port, system::Terminal)>,
    last_turn: Instant,
    /// Whether the last turn passed output on, so that more of the same reply may follow.
    is_answering: bool,
    /// The input that the bridge had yet to take when it last ran.
    backlog: usize,
}

impl Server {
    /// Makes a symbolic link to the command port, and one to the text port if asked.
    ///
    /// An old symbolic link is replaced, but no other file is. It fails on systems other than Unix.
    pub fn new(command_link: &Path, text_link: Option<&Path>) -> io::Result<Self> {
        if text_link == Some(command_link) {
            return Err(io::Error::other("the two ports need different links"));
        }
        let mut terminals = Vec::new();
        // The command link comes last, so a script that waits for it can use both.
        for (port, link) in [(Port::Text, text_link), (Port::Command, Some(command_link))] {
            if let Some(link) = link {
                let explain = |error: io::Error| {
                    io::Error::new(
                        error.kind(),
                        format!("cannot make the link {}: {error}", link.display()),
                    )
                };
                terminals.push((port, system::Terminal::new(link).map_err(explain)?));
            }
        }
        Ok(Self { terminals, last_turn: Instant::now(), is_answering: false, backlog: 0 })
    }

    /// Waits a few milliseconds for input, lets the rig run, and passes its output on.
    pub fn turn(&mut self, rig: &mut dyn Rig) -> io::Result<()> {
        // Input that the bridge is holding back must not make virtual time race ahead of a client.
        let backlog: usize = self.terminals.iter().map(|(port, _)| rig.backlog(*port)).sum();
        let has_backlog = backlog > 0 && backlog < self.backlog;
        let is_busy = std::mem::take(&mut self.is_answering) || has_backlog;
        let patience = if is_busy { Duration::ZERO } else { LONGEST_TURN / 2 };
        system::wait_for_input(self.terminals.iter().map(|(_, terminal)| terminal), patience)?;
        let mut is_asked = has_backlog;
        for (port, terminal) in &mut self.terminals {
            if rig.backlog(*port) < BACKLOG {
                for piece in terminal.read()? {
                    is_asked = true;
                    rig.send(*port, &piece);
                }
            }
        }
        self.backlog = self.terminals.iter().map(|(port, _)| rig.backlog(*port)).sum();
        // While a client waits, virtual time runs as fast as it can.
        let passed = std::mem::replace(&mut self.last_turn, Instant::now()).elapsed();
        rig.run_until_output(if is_asked { LONGEST_TURN } else { passed.min(LONGEST_TURN) });
        for port in [Port::Command, Port::Text] {
            let output = rig.receive(port);
            self.is_answering |= !output.is_empty();
            if let Some((_, terminal)) = self.terminals.iter_mut().find(|(of, _)| *of == port) {
                terminal.write(&output)?;
            }
        }
        rig.failure().map_or(Ok(()), |failure| Err(io::Error::other(failure)))
    }
}

#[cfg(unix)]
mod system {
    use rustix::{
        event::{PollFd, PollFlags, poll},
        fs::{Mode, OFlags},
        io::{Errno, FdFlags},
        pty::{self, OpenptFlags},
        termios::{self, LocalModes, OutputModes},
    };
    use std::{
        ffi::OsString,
        fs, io,
        os::{fd::OwnedFd, unix::ffi::OsStringExt},
        path::{Path, PathBuf},
        time::Duration,
    };

    pub struct Terminal {
        master: OwnedFd,
        /// Held open so that the terminal outlives each client.
        slave: OwnedFd,
        device: PathBuf,
        link: PathBuf,
        /// Whether the terminal will echo output that it was given.
        echo_due: bool,
    }

    impl Terminal {
        pub fn new(link: &Path) -> io::Result<Self> {
            let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
            pty::grantpt(&master)?;
            pty::unlockpt(&master)?;
            let device = PathBuf::from(OsString::from_vec(pty::ptsname(&master, [])?.into_bytes()));
            let slave = rustix::fs::open(
                &device,
                OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
                Mode::empty(),
            )?;
            rustix::io::fcntl_setfd(&master, FdFlags::CLOEXEC)?;
            rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
            if link.is_symlink() {
                fs::remove_file(link)?;
            }
            if let Some(folder) = link.parent() {
                fs::create_dir_all(folder)?;
            }
            std::os::unix::fs::symlink(&device, link)?;
            Ok(Self { master, slave, device, link: link.into(), echo_due: false })
        }

        /// The input, in the pieces that Linux would hand to a USB port. The terminal starts
        /// cooked, as a real one does, and then each line end and each byte of an echo goes alone.
        pub fn read(&mut self) -> io::Result<Vec<Vec<u8>>> {
            // A real port loses a killed client's exclusive mode at its last close; this has none.
            termios::ioctl_tiocnxcl(&self.slave)?;
            let mut input = vec![0; 1024];
            let length = unless_blocked(rustix::io::read(&self.master, &mut input[..]))?;
            input.truncate(length);
            let adds_returns = OutputModes::OPOST | OutputModes::ONLCR;
            let is_cooked = termios::tcgetattr(&self.slave)?.output_modes.contains(adds_returns);
            let holds_echo = length > 0 && std::mem::take(&mut self.echo_due);
            let (mut pieces, mut rest) = (Vec::new(), &input[..]);
            while !rest.is_empty() {
                let length = match rest.windows(2).position(|pair| is_cooked && pair == b"\r\n") {
                    Some(0) => 2,
                    _ if holds_echo => 1,
                    line_end => line_end.unwrap_or(rest.len()),
                };
                pieces.extend(rest.split_off(..length).map(Vec::from));
            }
            Ok(pieces)
        }

        /// Drops what does not fit, as a port that nobody reads does.
        pub fn write(&mut self, output: &[u8]) -> io::Result<()> {
            if !output.is_empty() {
                self.echo_due =
                    termios::tcgetattr(&self.slave)?.local_modes.contains(LocalModes::ECHO);
                unless_blocked(rustix::io::write(&self.master, output))?;
            }
            Ok(())
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
                fs::remove_file(&self.link).unwrap_or_default();
            }
        }
    }

    pub fn wait_for_input<'a>(
        terminals: impl Iterator<Item = &'a Terminal>,
        limit: Duration,
    ) -> io::Result<()> {
        let mut watched: Vec<_> =
            terminals.map(|each| PollFd::new(&each.master, PollFlags::IN)).collect();
        unless_blocked(poll(&mut watched, Some(&limit.try_into().map_err(io::Error::other)?)))
            .map(drop)
    }

    fn unless_blocked(outcome: Result<usize, Errno>) -> io::Result<usize> {
        match outcome {
            Err(Errno::AGAIN | Errno::INTR) => Ok(0),
            other => Ok(other?),
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::{io, path::Path, time::Duration};

    pub enum Terminal {}

    impl Terminal {
        pub fn new(_: &Path) -> io::Result<Self> {
            Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "this system has no pseudo-terminals; use --sim",
            ))
        }

        pub fn read(&mut self) -> io::Result<Vec<Vec<u8>>> {
            match *self {}
        }

        pub fn write(&mut self, _: &[u8]) -> io::Result<()> {
            match *self {}
        }
    }

    pub fn wait_for_input<'a>(
        _: impl Iterator<Item = &'a Terminal>,
        _: Duration,
    ) -> io::Result<()> {
        Ok(())
    }
}
