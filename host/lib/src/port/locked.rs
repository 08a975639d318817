//! An open serial port that keeps other programs out, and lets them in again when it is dropped.

use serialport::{ClearBuffer, SerialPort};
use std::{
    io::{self, Read, Write},
    time::Duration,
};

#[cfg(unix)]
type Native = serialport::TTYPort;
#[cfg(not(unix))]
type Native = Box<dyn SerialPort>;

pub struct Locked {
    port: Native,
    /// The process that opened it. A forked copy must leave that one's lock and bytes alone.
    process: u32,
}

impl Locked {
    pub fn open(path: &str, baud: u32) -> serialport::Result<Self> {
        #[cfg(unix)]
        let port = serialport::new(path, baud).open_native()?;
        #[cfg(not(unix))]
        let port = serialport::new(path, baud).open()?;
        Ok(Self { port, process: std::process::id() })
    }

    /// Writes all of `bytes`, waiting up to `limit` at a time.
    pub fn write_all(&mut self, bytes: &[u8], limit: Duration) -> io::Result<()> {
        self.port_within(limit)?.write_all(bytes)
    }

    /// Reads what has come, waiting up to `limit` for the first byte.
    pub fn read(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        self.port_within(limit)?.read(buffer)
    }

    fn port_within(&mut self, limit: Duration) -> io::Result<&mut Native> {
        // Windows takes zero to mean no limit at all.
        self.port.set_timeout(limit.max(Duration::from_millis(1)))?;
        Ok(&mut self.port)
    }

    /// Closing is not enough, since a child that was forked meanwhile shares both locks.
    #[cfg(unix)]
    fn unlock(&mut self) {
        use nix::fcntl::{FlockArg, flock};
        use std::os::fd::AsRawFd;
        self.port.set_exclusive(false).unwrap_or_default();
        flock(self.port.as_raw_fd(), FlockArg::Unlock).unwrap_or_default();
    }

    #[cfg(not(unix))]
    fn unlock(&mut self) {}
}

impl Drop for Locked {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return;
        }
        // Closing waits for unsent bytes, which a device that is no bridge may never take.
        if self.port.bytes_to_write().is_ok_and(|left| left > 0) {
            self.port.clear(ClearBuffer::Output).unwrap_or_default();
        }
        self.unlock();
    }
}
