//! A TCP connection, perhaps with TLS. One thread may read it while another writes.

use super::tls::{self, Trust};
use crate::run::lock;
use rustls::{ClientConnection, pki_types::ServerName};
use std::{
    io::{self, ErrorKind, Read, Write},
    net::{Shutdown, SocketAddr, TcpStream},
    sync::Mutex,
    time::{Duration, Instant},
};

#[derive(Debug)]
pub struct Wire {
    socket: TcpStream,
    /// It is never held while the socket is waited for.
    tls: Option<Mutex<ClientConnection>>,
}

fn time_until(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.saturating_duration_since(Instant::now());
    if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
}

pub fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock)
}

/// Whether the other side has ended the connection.
pub fn is_closure(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe)
}

/// What has gone wrong, in words that follow the server's name.
pub fn explain(error: &io::Error) -> String {
    match error.kind() {
        _ if let Some(error) = error.get_ref().and_then(|inner| inner.downcast_ref()) => {
            tls::explain(error)
        }
        _ if is_timeout(error) => "does not answer".into(),
        _ if is_closure(error) => "has closed the connection".into(),
        ErrorKind::ConnectionRefused => {
            "refuses the connection; check that it runs, and on that port".into()
        }
        ErrorKind::InvalidData => error.to_string(),
        _ => format!("cannot be reached: {error}"),
    }
}

/// The words for a name that has no address.
pub const NOT_FOUND: &str = "cannot be found; check its name, and this computer's network";

/// Makes a call again if a signal has cut it short.
fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// The start of a TLS session with a host.
pub fn session(host: &str, trust: &Trust) -> Result<ClientConnection, String> {
    let name = ServerName::try_from(host.to_owned());
    let name = name.map_err(|_| format!("no certificate can be for the name {host}"))?;
    ClientConnection::new(trust.config()?, name).map_err(|error| error.to_string())
}

impl Wire {
    /// Connects to the first address that answers. Each gets its share of the time.
    pub fn open(
        addresses: &[SocketAddr],
        session: Option<ClientConnection>,
        deadline: Instant,
    ) -> io::Result<Self> {
        let mut socket = Err(ErrorKind::AddrNotAvailable.into());
        for (address, left) in addresses.iter().zip((1..=addresses.len() as u32).rev()) {
            let share = (time_until(deadline)? / left).max(Duration::from_millis(1));
            socket = TcpStream::connect_timeout(address, share);
            if socket.is_ok() {
                break;
            }
        }
        let wire = Self { socket: socket?, tls: session.map(Mutex::new) };
        wire.socket.set_nodelay(true)?;
        if let Some(tls) = &wire.tls {
            wire.write(&[], deadline)?;
            while lock(tls).is_handshaking() {
                if !wire.take_records(tls, deadline)? {
                    let why = "has closed the connection at the start of TLS; check that the port is one for TLS";
                    return Err(io::Error::new(ErrorKind::InvalidData, why));
                }
                wire.write(&[], deadline)?;
            }
        }
        Ok(wire)
    }

    pub fn has_tls(&self) -> bool {
        self.tls.is_some()
    }

    /// Reads some bytes, or none if the other side has closed.
    pub fn read(&self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        let Some(tls) = &self.tls else {
            return self.before(deadline, |mut socket| socket.read(buffer));
        };
        loop {
            let outcome = lock(tls).reader().read(buffer);
            match outcome {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            // Many small servers close without saying so in TLS.
            if !self.take_records(tls, deadline)? {
                return Ok(0);
            }
        }
    }

    /// Writes all of the bytes. Only one thread may write.
    pub fn write(&self, bytes: &[u8], deadline: Instant) -> io::Result<()> {
        let mut records = Vec::new();
        if let Some(tls) = &self.tls {
            let mut tls = lock(tls);
            tls.set_buffer_limit(None);
            tls.writer().write_all(bytes)?;
            while tls.wants_write() {
                tls.write_tls(&mut records)?;
            }
        }
        self.socket.set_write_timeout(Some(time_until(deadline)?))?;
        (&self.socket).write_all(if self.has_tls() { &records } else { bytes })
    }

    /// Whether the other side has neither closed nor sent anything.
    pub fn is_quiet(&self) -> bool {
        let peeked = self.socket.set_nonblocking(true).and_then(|()| self.socket.peek(&mut [0]));
        self.socket.set_nonblocking(false).is_ok()
            && peeked.is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    }

    /// Ends the connection, and with it any read or write that is under way.
    pub fn close(&self) {
        self.socket.shutdown(Shutdown::Both).unwrap_or_default();
    }

    fn before(
        &self,
        deadline: Instant,
        mut read: impl FnMut(&TcpStream) -> io::Result<usize>,
    ) -> io::Result<usize> {
        uninterrupted(|| {
            self.socket.set_read_timeout(Some(time_until(deadline)?))?;
            read(&self.socket)
        })
    }

    /// Waits for bytes, and gives them to TLS. Returns false if the other side has closed.
    fn take_records(&self, tls: &Mutex<ClientConnection>, deadline: Instant) -> io::Result<bool> {
        match self.before(deadline, |socket| socket.peek(&mut [0])) {
            Ok(0) => return Ok(false),
            Err(error) if is_closure(&error) && lock(tls).is_handshaking() => return Ok(false),
            outcome => outcome?,
        };
        let mut tls = lock(tls);
        uninterrupted(|| tls.read_tls(&mut &self.socket))?;
        tls.process_new_packets().map(|_| true).map_err(io::Error::other)
    }
}
