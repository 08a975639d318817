//! Has ureq speak over a [`Wire`], so that URLs and brokers are connected to and trusted alike.

use crate::run::network::{
    tls::Trust,
    wire::{self, Wire},
};
use std::time::{Duration, Instant};
use ureq::{
    Error,
    unversioned::transport::{
        Buffers, ConnectionDetails, Connector, LazyBuffers, NextTimeout, Transport,
    },
};

/// Every request has a timeout, so this only stands for "never".
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

#[derive(Debug)]
pub struct Dialler(pub Trust);

#[derive(Debug)]
pub struct Connection {
    wire: Wire,
    buffers: LazyBuffers,
}

fn deadline(timeout: NextTimeout) -> Instant {
    Instant::now() + (*timeout.after).min(LONGEST_WAIT)
}

impl Connector for Dialler {
    type Out = Connection;

    /// A fault of the certificates to trust comes back as `Error::Other`.
    fn connect(
        &self,
        details: &ConnectionDetails<'_>,
        _: Option<()>,
    ) -> Result<Option<Connection>, Error> {
        let host = details.uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let session = details.needs_tls().then(|| wire::session(host, &self.0));
        let session = session.transpose().map_err(|reason| Error::Other(reason.into()))?;
        let wire = Wire::open(&details.addrs, session, deadline(details.timeout));
        let sizes = (details.config.input_buffer_size(), details.config.output_buffer_size());
        Ok(Some(Connection {
            wire: wire.map_err(Error::Io)?,
            buffers: LazyBuffers::new(sizes.0, sizes.1),
        }))
    }
}

impl Transport for Connection {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.wire.write(&self.buffers.output()[..amount], deadline(timeout)).map_err(Error::Io)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        let amount = self.wire.read(self.buffers.input_append_buf(), deadline(timeout));
        let amount = amount.map_err(Error::Io)?;
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.wire.is_quiet()
    }

    fn is_tls(&self) -> bool {
        self.wire.has_tls()
    }
}
