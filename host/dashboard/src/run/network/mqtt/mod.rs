//! A connection to a broker that is made again whenever it is lost.
//!
//! One thread connects and writes, and while it is connected a second one reads. They share a
//! [`Role`] with the client's owner, who only ever changes that and so never waits for the network.
//!
//! For a role, each [`connected`](Role::connected) is followed by messages, and then by one
//! [`lost`](Role::lost). A connection that cannot be made gives only the latter.

mod packet;

pub use packet::{Message, Outbox, Retain, matches};

use super::{
    backoff::Backoff,
    secret::reveal,
    tls::Trust,
    wire::{self, Wire},
};
use crate::{run::lock, source::remote::Broker};
use packet::{Incoming, Login};
use std::{
    io::{self, BufReader, Read},
    net::ToSocketAddrs,
    path::{Path, PathBuf},
    sync::{
        Arc, Condvar, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

const PING_INTERVAL: Duration = Duration::from_secs(5);
/// A broker that sends nothing for this long is lost. Connecting may take as long.
const PATIENCE: Duration = Duration::from_secs(10);
/// The broker publishes the will after one and a half times this without a packet.
const KEEP_ALIVE_S: u16 = 10;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);
/// The least time between two writes, so that a flood is not answered with one.
const WRITE_GAP: Duration = Duration::from_millis(10);
/// How long an owner that ends waits for its last words to go out.
const FAREWELL: Duration = Duration::from_millis(300);

/// What a connection is for. No call may wait.
pub trait Role: Send + 'static {
    /// The topic and payload to be published, retained, when the connection ends.
    fn will(&self) -> Option<(String, &'static str)> {
        None
    }

    /// Starts on a connection that has no subscription.
    fn connected(&mut self);

    /// Adds what is to be sent now. Returns when there may be more, unless something changes first.
    fn write(&mut self, outbox: &mut Outbox) -> Option<Instant>;

    /// Takes a message, and returns whether there is now something to be sent.
    fn receive(&mut self, message: Message) -> bool;

    /// Takes the answer to a subscription.
    fn subscribed(&mut self, id: u16, is_granted: bool);

    fn lost(&mut self, reason: &str);
}

/// Dropping it ends the connection.
pub struct Client<R> {
    shared: Arc<Shared<R>>,
    writer: Option<Thread>,
}

struct Shared<R> {
    role: Mutex<R>,
    is_stopped: AtomicBool,
    is_connected: Mutex<bool>,
    disconnection: Condvar,
}

impl<R: Role> Client<R> {
    pub fn start(broker: &Arc<Broker>, folder: &Path, role: R) -> Self {
        let (is_stopped, is_connected, disconnection) = Default::default();
        let role = Mutex::new(role);
        let shared = Arc::new(Shared { role, is_stopped, is_connected, disconnection });
        let (own, broker, folder) = (shared.clone(), broker.clone(), PathBuf::from(folder));
        let writer = thread::Builder::new().spawn(move || own.keep_connected(&broker, &folder));
        if let Err(error) = &writer {
            lock(&shared.role).lost(&format!("the connection cannot be started: {error}"));
        }
        Self { shared, writer: writer.ok().map(|handle| handle.thread().clone()) }
    }

    /// The role, for a call that leaves nothing to be sent.
    pub fn role(&self) -> MutexGuard<'_, R> {
        lock(&self.shared.role)
    }

    /// Changes the role, and has what follows from that sent.
    pub fn change<T>(&self, change: impl FnOnce(&mut R) -> T) -> T {
        let outcome = change(&mut self.role());
        self.writer.iter().for_each(Thread::unpark);
        outcome
    }
}

impl<R> Drop for Client<R> {
    fn drop(&mut self) {
        let Shared { is_stopped, is_connected, disconnection, .. } = &*self.shared;
        is_stopped.store(true, Ordering::SeqCst);
        self.writer.iter().for_each(Thread::unpark);
        let waited = disconnection.wait_timeout_while(lock(is_connected), FAREWELL, |is| *is);
        drop(waited.unwrap_or_else(PoisonError::into_inner));
    }
}

impl<R: Role> Shared<R> {
    fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }

    fn keep_connected(&self, broker: &Broker, folder: &Path) {
        let mut backoff = Backoff::new(FIRST_PAUSE, LONGEST_PAUSE);
        while !self.is_stopped() {
            let will = lock(&self.role).will();
            let will = will.as_ref().map(|(topic, payload)| (&topic[..], *payload));
            match connect(broker, folder, will) {
                Ok(wire) => {
                    let start = Instant::now();
                    self.converse(&wire, broker, will);
                    // A broker that accepts and then drops every connection is failing too.
                    if start.elapsed() >= PING_INTERVAL {
                        backoff.reset();
                    }
                }
                Err(reason) => lock(&self.role).lost(&reason),
            }
            let end = Instant::now() + backoff.after_failure();
            while !self.is_stopped() && Instant::now() < end {
                thread::park_timeout(end.saturating_duration_since(Instant::now()));
            }
        }
    }

    fn converse(&self, wire: &Wire, broker: &Broker, will: Option<(&str, &str)>) {
        *lock(&self.is_connected) = true;
        lock(&self.role).connected();
        let (writer, is_lost) = (thread::current(), AtomicBool::new(false));
        let lose = |error: io::Error| lock(&self.role).lost(&reason(broker, &error));
        thread::scope(|scope| {
            let reader = thread::Builder::new().spawn_scoped(scope, || {
                let Err(error) = self.read(wire, &writer);
                if !self.is_stopped() {
                    lose(error);
                }
                is_lost.store(true, Ordering::SeqCst);
                wire.close();
                writer.unpark();
            });
            match reader {
                // The reader reports a failure, as the connection is closed under it.
                Ok(_) => self.write(wire, &is_lost, will).unwrap_or_default(),
                Err(error) => lose(error),
            }
            wire.close();
            *lock(&self.is_connected) = false;
            self.disconnection.notify_all();
        });
    }

    fn read(&self, wire: &Wire, writer: &Thread) -> io::Result<std::convert::Infallible> {
        let mut input = BufReader::with_capacity(16 * 1024, Patient(wire));
        loop {
            match packet::read(&mut input)? {
                Incoming::Message(message) => {
                    if lock(&self.role).receive(message) {
                        writer.unpark();
                    }
                }
                Incoming::Subscribed { id, is_granted } => {
                    lock(&self.role).subscribed(id, is_granted);
                }
                Incoming::Welcome { .. } | Incoming::Other => {}
            }
        }
    }

    fn write(
        &self,
        wire: &Wire,
        is_lost: &AtomicBool,
        will: Option<(&str, &str)>,
    ) -> io::Result<()> {
        let mut next_ping = Instant::now() + PING_INTERVAL;
        while !is_lost.load(Ordering::SeqCst) {
            let mut outbox = Outbox::default();
            if self.is_stopped() {
                // After a clean end, the broker does not publish the will.
                will.iter().for_each(|(topic, text)| outbox.publish(topic, text, Retain::Yes));
                outbox.0.extend(packet::DISCONNECT);
                return wire.write(&outbox.0, Instant::now() + FAREWELL);
            }
            let next_news = lock(&self.role).write(&mut outbox);
            if next_ping <= Instant::now() {
                outbox.0.extend(packet::PING);
                next_ping = Instant::now() + PING_INTERVAL;
            }
            if outbox.0.is_empty() {
                let wake = next_news.map_or(next_ping, |next| next.min(next_ping));
                thread::park_timeout(wake.saturating_duration_since(Instant::now()));
            } else {
                wire.write(&outbox.0, Instant::now() + PATIENCE)?;
                thread::sleep(WRITE_GAP);
            }
        }
        Ok(())
    }
}

/// Reads a connection that must not fall silent.
struct Patient<'a>(&'a Wire);

impl Read for Patient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer, Instant::now() + PATIENCE)
    }
}

fn reason(broker: &Broker, error: &io::Error) -> String {
    format!("the broker {broker} {}", wire::explain(error))
}

/// Whether a broker lets this dashboard in, and if not, why.
pub fn try_broker(broker: &Broker, folder: &Path) -> Result<(), String> {
    let wire = connect(broker, folder, None)?;
    wire.write(packet::DISCONNECT, Instant::now() + FAREWELL)
        .map_err(|error| reason(broker, &error))
}

fn connect(broker: &Broker, folder: &Path, will: Option<(&str, &str)>) -> Result<Wire, String> {
    let username = broker.username.as_ref().map(|it| reveal(it, "username", folder)).transpose()?;
    let password = broker.password.as_ref().map(|it| reveal(it, "password", folder)).transpose()?;
    let trust = Trust::new(broker.ca.as_deref(), folder);
    let session = broker.has_tls.then(|| wire::session(&broker.host, &trust)).transpose()?;
    let addresses = (&broker.host[..], broker.port).to_socket_addrs();
    let addresses = addresses.map_err(|_| format!("the broker {broker} {}", wire::NOT_FOUND))?;

    // Every broker takes 23 letters and digits. Two clients with one name would oust each other.
    let client = format!("lcdbridge{:014x}", fastrand::u64(..1 << 56));
    let mut outbox = Outbox::default();
    outbox.connect(&Login {
        client: &client,
        keep_alive_s: KEEP_ALIVE_S,
        will,
        username: username.as_deref(),
        password: password.as_deref(),
    });
    let deadline = Instant::now() + PATIENCE;
    let wire = Wire::open(addresses.as_slice(), session, deadline);
    let wire = wire.map_err(|error| reason(broker, &error))?;
    let answer = wire.write(&outbox.0, deadline).and_then(|()| packet::read(&mut Patient(&wire)));
    let refusal = match answer {
        Ok(Incoming::Welcome { code: 0 }) => return Ok(wire),
        Ok(Incoming::Welcome { code: 4 | 5 }) if username.is_some() => {
            "refuses the username or the password"
        }
        Ok(Incoming::Welcome { code: 4 | 5 }) => "wants a username and a password under [mqtt]",
        Ok(Incoming::Welcome { code: 1 }) => "does not speak MQTT 3.1.1",
        Ok(_) => "takes no clients now",
        Err(error) if wire::is_closure(&error) && !broker.has_tls => {
            "has closed the connection at once; check the port, and whether it wants mqtts://"
        }
        Err(error) => return Err(reason(broker, &error)),
    };
    Err(format!("the broker {broker} {refusal}"))
}
