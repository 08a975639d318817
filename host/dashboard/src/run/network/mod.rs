//! Other machines: URLs, an MQTT broker, and Home Assistant.
//!
//! ```text
//! url, entity ── http ─────────────────┐
//! topic ── Topics ──┬── mqtt::Client ──┴── Wire (TCP, perhaps with TLS)
//! Device ───────────┘
//! ```
//!
//! Invariants:
//!
//! - Nothing listens on a port, and nothing runs for a dashboard that names no other machine.
//! - The thread that draws never waits for a socket, but for up to 0.3 s when a device ends.
//! - All that comes in has a bounded place to wait, so a flood costs no memory.
//! - A reason may name a host and a port, but no other part of an address, and no secret.

mod arrivals;
mod backoff;
mod device;
mod http;
mod mqtt;
mod secret;
mod source;
mod tls;
mod topics;
mod wire;

pub use device::Device;
pub use mqtt::try_broker;
pub use source::run;

use super::lock;
use crate::source::remote::Broker;
use mqtt::Client;
use std::{
    path::Path,
    sync::{Arc, Mutex, Weak},
};
use topics::Topics;

type TopicsConnection = (Arc<Broker>, Weak<Client<Topics>>);

/// What the parts of one dashboard share.
#[derive(Default)]
pub struct Network {
    /// The connection of the topics. It lasts as long as any of them.
    topics: Mutex<Option<TopicsConnection>>,
    arrivals: Arc<Mutex<arrivals::Arrivals>>,
    /// What Home Assistant thinks of the token.
    login: source::Login,
    /// The text entity's value.
    text: source::SharedText,
}

impl Network {
    /// Has sources that start from now on connect afresh.
    pub fn forget_connections(&self) {
        *lock(&self.topics) = None;
    }

    fn topics(&self, broker: &Arc<Broker>, folder: &Path) -> Arc<Client<Topics>> {
        let mut kept = lock(&self.topics);
        let running = kept.as_ref().filter(|(other, _)| other == broker);
        running.and_then(|(_, client)| client.upgrade()).unwrap_or_else(|| {
            let topics = Topics::new(broker.to_string(), self.arrivals.clone());
            let client = Arc::new(Client::start(broker, folder, topics));
            *kept = Some((broker.clone(), Arc::downgrade(&client)));
            client
        })
    }
}
