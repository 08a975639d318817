//! A serial port as a transport.

use super::{Transport, discovery, stream::is_passing};
use crate::Error;
use serialport::SerialPort;
use std::{
    io::{self, ErrorKind},
    thread,
    time::{Duration, Instant},
};

/// USB ignores the speed, except that 1200 starts the bootloader.
const BAUD: u32 = 115_200;
const WRITE_LIMIT: Duration = Duration::from_millis(200);
const TURN_POLL: Duration = Duration::from_millis(5);

pub struct Serial {
    path: String,
    /// Closed while reopening, so that the system can give the bridge its old name again.
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    /// Opens a port for this program alone, waiting up to `turn` for another to finish with it.
    pub fn open(path: &str, turn: Duration) -> Result<Self, Error> {
        let start = Instant::now();
        loop {
            match serialport::new(path, BAUD).open().map_err(|error| explain(path, error)) {
                Ok(port) => return Ok(Self { path: path.into(), port: Some(port) }),
                Err(Error::Busy(_)) if start.elapsed() < turn => thread::sleep(TURN_POLL),
                Err(error) => return Err(error),
            }
        }
    }

    fn port(&mut self, limit: Duration) -> io::Result<&mut dyn SerialPort> {
        let port = self.port.as_deref_mut().ok_or(ErrorKind::NotConnected)?;
        // Windows takes zero to mean no limit at all.
        port.set_timeout(limit.max(Duration::from_millis(1)))?;
        Ok(port)
    }
}

fn explain(path: &str, error: serialport::Error) -> Error {
    use serialport::ErrorKind::{Io, NoDevice};
    // Windows reports a port that is in use and one that is absent alike.
    let is_listed =
        || discovery::system_ports().iter().any(|port| port.port_name.eq_ignore_ascii_case(path));
    match error.kind() {
        Io(ErrorKind::PermissionDenied) => Error::PermissionDenied(path.into()),
        NoDevice if !cfg!(windows) || is_listed() => Error::Busy(path.into()),
        NoDevice | Io(ErrorKind::NotFound) => Error::NoSuchDevice(path.into()),
        _ => Error::NotABridge(path.into()),
    }
}

impl Transport for Serial {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.port(WRITE_LIMIT)?.write_all(bytes) {
            Err(error) if is_passing(&error) => Ok(()),
            outcome => outcome,
        }
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        let mut buffer = [0; 1024];
        match self.port(limit)?.read(&mut buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Ok(length) => Ok(buffer[..length].to_vec()),
            Err(error) if is_passing(&error) => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }

    fn reopen(&mut self, serial: &str) -> Result<(), Error> {
        self.port = None;
        let path = discovery::port_now(serial, &self.path);
        let path = path.ok_or_else(|| Error::NoSuchDevice(serial.into()))?;
        *self = Self::open(&path, Duration::ZERO)?;
        Ok(())
    }

    fn name(&self) -> String {
        self.path.clone()
    }
}

impl Drop for Serial {
    /// Closing waits for unsent bytes, which a device that is no bridge may never take.
    fn drop(&mut self) {
        if let Some(port) =
            self.port.as_ref().filter(|port| port.bytes_to_write().is_ok_and(|left| left > 0))
        {
            port.clear(serialport::ClearBuffer::Output).unwrap_or_default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn permission_denied_names_the_cure() {
        let denied = explain("ttyACM0", io::Error::from(ErrorKind::PermissionDenied).into());
        assert!(matches!(&denied, Error::PermissionDenied(port) if port == "ttyACM0"));
        assert!(denied.to_string().contains(if cfg!(target_os = "linux") {
            "dialout"
        } else {
            "access"
        }));
    }
}
