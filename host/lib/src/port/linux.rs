//! An open serial port that keeps other programs out, and lets them in again when it is dropped.
//!
//! A shared bridge opens its port for every screen. The serialport crate, which serves the other
//! systems, takes about twice as many system calls for that.

use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::{FlockOperation, Mode, OFlags, flock},
    io::Errno,
    termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector, SpecialCodeIndex},
};
use std::{
    fs::File,
    io::{self, ErrorKind, Read, Write},
    time::Duration,
};

pub struct Locked {
    /// It never blocks.
    port: File,
    /// The process that opened it. A forked copy must leave that one's lock and bytes alone.
    process: u32,
}

impl Locked {
    pub fn open(path: &str, baud: u32) -> serialport::Result<Self> {
        Self::lock(path).and_then(|port| port.set_up(baud).map(|()| port)).map_err(|error| {
            match error {
                Errno::BUSY | Errno::WOULDBLOCK => {
                    serialport::Error::new(serialport::ErrorKind::NoDevice, "it is in use")
                }
                other => io::Error::from(other).into(),
            }
        })
    }

    /// Takes both locks: root passes the terminal's own, and many programs ignore `flock`.
    fn lock(path: &str) -> Result<Self, Errno> {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let port = File::from(rustix::fs::open(path, flags, Mode::empty())?);
        flock(&port, FlockOperation::NonBlockingLockExclusive)?;
        termios::ioctl_tiocexcl(&port)?;
        Ok(Self { port, process: std::process::id() })
    }

    /// Makes it pass bytes as they are, unless it still does.
    fn set_up(&self, baud: u32) -> Result<(), Errno> {
        let old = termios::tcgetattr(&self.port)?;
        let mut new = old.clone();
        new.make_raw();
        new.input_modes -= InputModes::IXOFF;
        new.control_modes -= ControlModes::CRTSCTS;
        new.control_modes |= ControlModes::CREAD | ControlModes::CLOCAL;
        new.set_speed(baud)?;
        let facts = |all: &termios::Termios| {
            let modes = (all.input_modes, all.output_modes, all.control_modes, all.local_modes);
            (modes, all.output_speed(), all.special_codes[SpecialCodeIndex::VMIN])
        };
        if facts(&old) == facts(&new) {
            return Ok(());
        }
        termios::tcsetattr(&self.port, OptionalActions::Now, &new)
    }

    /// Writes all of `bytes`, waiting up to `limit` at a time.
    pub fn write_all(&mut self, mut bytes: &[u8], limit: Duration) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.port.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(length) => bytes = &bytes[length..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.wait_for(PollFlags::OUT, limit)?
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Reads what has come, waiting up to `limit` for the first byte.
    pub fn read(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        self.wait_for(PollFlags::IN, limit)?;
        self.port.read(buffer)
    }

    fn wait_for(&self, event: PollFlags, limit: Duration) -> io::Result<()> {
        let mut port = [PollFd::new(&self.port, event)];
        poll(&mut port, Timespec::try_from(limit).ok().as_ref())?;
        match port[0].revents() {
            events if events == event => Ok(()),
            events if events.is_empty() => Err(ErrorKind::TimedOut.into()),
            _ => Err(Errno::PIPE.into()),
        }
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return;
        }
        // Closing waits for unsent bytes, which a device that is no bridge may never take.
        termios::tcflush(&self.port, QueueSelector::OFlush).unwrap_or_default();
        // Closing is not enough, since a child that was forked meanwhile shares both locks.
        termios::ioctl_tiocnxcl(&self.port).unwrap_or_default();
        flock(&self.port, FlockOperation::Unlock).unwrap_or_default();
    }
}
