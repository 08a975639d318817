//! An open serial port that keeps other programs out, and lets them in again when it is dropped.

use serialport::{ClearBuffer, SerialPort};

#[cfg(unix)]
type Native = serialport::TTYPort;
#[cfg(windows)]
type Native = serialport::COMPort;

pub struct Locked {
    port: Native,
    /// The process that opened it. A forked copy must leave that one's lock and bytes alone.
    process: u32,
}

impl Locked {
    pub fn open(path: &str, baud: u32) -> serialport::Result<Self> {
        Ok(Self { port: serialport::new(path, baud).open_native()?, process: std::process::id() })
    }

    pub fn port(&mut self) -> &mut dyn SerialPort {
        &mut self.port
    }

    /// Closing is not enough, since a child that was forked meanwhile shares both locks.
    #[cfg(unix)]
    fn unlock(&mut self) {
        use nix::fcntl::{FlockArg, flock};
        use std::os::fd::AsRawFd;
        self.port.set_exclusive(false).unwrap_or_default();
        flock(self.port.as_raw_fd(), FlockArg::Unlock).unwrap_or_default();
    }

    #[cfg(windows)]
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
