//! A serial port as a transport.

use super::{Transport, discovery, locked::Locked, stream::is_passing};
use crate::error::Error;
use std::{
    io::{self, ErrorKind},
    thread,
    time::{Duration, Instant},
};

/// USB ignores the speed, except that 1200 starts the bootloader.
const BAUD: u32 = 115_200;
const WRITE_LIMIT: Duration = Duration::from_millis(200);
/// How long to wait for another program to finish with a port.
pub const TURN: Duration = Duration::from_secs(5);
/// How often a busy port is tried. A program that has had a turn tries less often than a new one.
const FIRST_TURN_POLL: Duration = Duration::from_millis(1);
const LATER_TURN_POLL: Duration = Duration::from_millis(3);
/// The least time for which a released port is left alone. Version 0.1.0 tries it every 5 ms.
const LEAST_BREAK: Duration = Duration::from_millis(6);

pub struct Serial {
    path: String,
    /// Closed while released or reopening, so that the system can give the bridge its old name again.
    port: Option<Locked>,
    /// What tells this device from a later one of the same name.
    node: Option<u64>,
    opened: Instant,
    /// When it may be taken again after a release.
    free_until: Instant,
}

/// A replug makes a new node. On Windows a port's name stays with its device.
fn node(path: &str) -> Option<u64> {
    let metadata = std::fs::metadata(path).ok().filter(|_| cfg!(unix));
    #[cfg(unix)]
    return metadata.as_ref().map(std::os::unix::fs::MetadataExt::ino);
    #[cfg(not(unix))]
    metadata.map(|_| 0)
}

fn open_once(path: &str) -> Result<Locked, Error> {
    let open = |baud| Locked::open(path, baud).map_err(|error| explain(path, error));
    match open(BAUD) {
        // macOS refuses to set a pseudo-terminal's speed, which serialport leaves alone only for 0.
        Err(Error::Open(..)) if cfg!(target_os = "macos") => open(0),
        outcome => outcome,
    }
}

impl Serial {
    /// Opens a port for this program alone, waiting up to `turn` for another to finish with it.
    pub fn open(path: &str, turn: Duration) -> Result<Self, Error> {
        let (port, opened) = (Some(open_in_turn(path, turn, FIRST_TURN_POLL)?), Instant::now());
        Ok(Self { path: path.into(), port, node: node(path), opened, free_until: opened })
    }

    fn port(&mut self) -> io::Result<&mut Locked> {
        Ok(self.port.as_mut().ok_or(ErrorKind::NotConnected)?)
    }
}

/// Opens a port, trying again at each `poll` for as long as `turn` while it is busy.
fn open_in_turn(path: &str, turn: Duration, poll: Duration) -> Result<Locked, Error> {
    let (start, mut has_waited) = (Instant::now(), false);
    loop {
        match open_once(path) {
            Ok(port) => {
                log::debug!("opened {path} after {:.1?}", start.elapsed());
                return Ok(port);
            }
            Err(Error::Busy(_)) if start.elapsed() < turn => {
                if !std::mem::replace(&mut has_waited, true) {
                    log::debug!("another program has {path}; waiting for up to {turn:?}");
                }
                thread::sleep(poll);
            }
            Err(error) => return Err(error),
        }
    }
}

fn explain(path: &str, error: serialport::Error) -> Error {
    use serialport::ErrorKind::{Io, NoDevice};
    // Windows reports a port that is in use and one that is absent alike.
    let name = path.trim_start_matches(r"\\.\");
    let is_listed =
        || discovery::system_ports().iter().any(|port| port.port_name.eq_ignore_ascii_case(name));
    match error.kind() {
        Io(ErrorKind::PermissionDenied) => Error::PermissionDenied(path.into()),
        NoDevice if !cfg!(windows) || is_listed() => Error::Busy(path.into()),
        NoDevice | Io(ErrorKind::NotFound) => Error::NoSuchDevice(path.into()),
        _ if std::path::Path::new(path).is_file() => Error::NotABridge(path.into()),
        _ => Error::Open(path.into(), error.into()),
    }
}

impl Transport for Serial {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.port()?.write_all(bytes, WRITE_LIMIT) {
            // Windows ends a write that times out with 0 bytes. Either way the frame is sent again.
            Err(error) if is_passing(&error) || error.kind() == ErrorKind::WriteZero => Ok(()),
            outcome => outcome,
        }
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        let mut buffer = [0; 1024];
        match self.port()?.read(&mut buffer, limit) {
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
        *self = Self::open(&path, TURN / 10)?;
        Ok(())
    }

    fn release(&mut self) {
        self.port = None;
        self.free_until =
            Instant::now() + (self.opened.elapsed() / 2).clamp(LEAST_BREAK, 4 * LEAST_BREAK);
    }

    fn acquire(&mut self) -> Result<(), Error> {
        thread::sleep(self.free_until.saturating_duration_since(Instant::now()));
        // The name may have gone to a stranger, who must not be opened or greeted.
        if node(&self.path) != self.node {
            return Err(Error::lost("it was unplugged"));
        }
        let port =
            open_in_turn(&self.path, TURN, LATER_TURN_POLL).map_err(|error| match error {
                Error::NoSuchDevice(_) | Error::Open(..) => Error::lost("it was unplugged"),
                other => other,
            })?;
        (self.port, self.opened) = (Some(port), Instant::now());
        Ok(())
    }

    fn name(&self) -> String {
        self.path.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_other_reason_is_kept() {
        let error = explain("ttyACM0", io::Error::other("Input/output error").into());
        assert!(
            error.to_string().starts_with("cannot open ttyACM0 (Input/output error)"),
            "{error}"
        );
    }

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
