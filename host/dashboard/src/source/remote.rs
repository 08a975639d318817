//! How other machines are reached, as a dashboard's file has it. Nothing here touches the network.

use std::{fmt, sync::Arc, time::Duration};

/// What a source on another machine needs beside its [`Origin`](super::Origin).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remote {
    Url(Arc<Request>),
    Topic(Arc<Broker>),
    Entity(Arc<HomeAssistant>),
}

/// Text that is never shown, or the place to get it from.
#[derive(Clone, PartialEq, Eq)]
pub enum Secret {
    Text(String),
    /// A path, as it is written.
    File(String),
    /// The name of an environment variable.
    Variable(String),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Request {
    /// Many services take their key in the address.
    pub url: Secret,
    pub headers: Vec<(String, Secret)>,
    /// The file of the certificates to trust in place of the system's.
    pub ca: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Broker {
    /// A name or an address, without brackets.
    pub host: String,
    pub port: u16,
    pub has_tls: bool,
    pub ca: Option<String>,
    pub username: Option<Secret>,
    pub password: Option<Secret>,
}

/// How the display announces itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Discovery {
    pub broker: Arc<Broker>,
    /// The part of its topics after `lcdbridge/`, unless that is left to the bridge.
    pub name: Option<String>,
    /// The start of Home Assistant's own topics.
    pub prefix: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct HomeAssistant {
    pub url: Secret,
    pub token: Secret,
    pub ca: Option<String>,
    pub every: Duration,
    pub timeout: Duration,
}

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Secret")
    }
}

/// The host and port, as in an address.
impl fmt::Display for Broker {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(out, "[{}]:{}", self.host, self.port),
            false => write!(out, "{}:{}", self.host, self.port),
        }
    }
}
