//! Fetches one address.
//!
//! Redirects are followed here, since ureq would send a header such as `X-Api-Key` on to any host.

mod address;
mod transport;

pub use address::Address;

use super::{secret::Hidden, tls::Trust, wire};
use crate::{
    Feed,
    run::{output, saved, source::TOO_MUCH},
};
use std::time::{Duration, Instant};
use transport::Dialler;
use ureq::{
    Agent, Error,
    http::{
        HeaderValue, Response, StatusCode,
        header::{CONTENT_ENCODING, LOCATION, WWW_AUTHENTICATE},
    },
    unversioned::resolver::DefaultResolver,
};

const MOST_REDIRECTS: usize = 5;
/// The most that a reply's headers may be.
const BUFFER: usize = 32 * 1024;

/// Keeps a connection from one request to the next.
pub struct Client {
    agent: Agent,
    /// Whether the last request was answered, so that its connection may still be there.
    is_warm: bool,
}

/// A request, with its secrets in the clear.
pub struct Query {
    pub address: Address,
    pub headers: Vec<(String, String)>,
    pub hidden: Hidden,
}

impl Query {
    /// Adds a header, in place of any of that name.
    pub fn set_header(&mut self, name: &str, text: String) {
        self.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        self.headers.push((name.into(), text));
    }
}

pub struct Reply {
    pub status: StatusCode,
    /// With an error status, it is empty if it could not be read.
    pub text: String,
    /// Who has answered, and whether the headers were kept from it.
    server: String,
    is_stranger: bool,
    wants_digest: bool,
}

/// Why there is no reply.
pub enum Failure {
    TimedOut,
    Other(String),
}

impl From<String> for Failure {
    fn from(reason: String) -> Self {
        Self::Other(reason)
    }
}

impl Reply {
    /// Whether the server that got the headers has found them wanting.
    pub fn refuses_login(&self) -> bool {
        self.status == StatusCode::UNAUTHORIZED && !self.is_stranger
    }

    /// The reason to give for an error status. The reply's own words may repeat a secret.
    pub fn complaint(&self) -> String {
        let words = self.status.canonical_reason().unwrap_or("as its status");
        let note = match self.status.as_u16() {
            _ if self.is_stranger => {
                "; a redirect led there, and headers are not passed on to another server"
            }
            401 if self.wants_digest => {
                "; it wants a Digest login, which needs a command such as `curl --digest`"
            }
            401 | 403 => "; check the key in `headers`, or the login in the url",
            404 => "; check the url's path",
            429 => "; give it a longer `every`",
            _ => "",
        };
        format!("{} answers {} {words}{note}", self.server, self.status.as_u16())
    }
}

impl Client {
    pub fn new(trust: Trust) -> Self {
        let config = Agent::config_builder()
            .user_agent(concat!("lcdbridge/", env!("CARGO_PKG_VERSION")))
            .accept_encoding("identity")
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .max_response_header_size(BUFFER)
            .input_buffer_size(BUFFER)
            .output_buffer_size(BUFFER)
            .build();
        let agent = Agent::with_parts(config, Dialler(trust), DefaultResolver::default());
        Self { agent, is_warm: false }
    }

    pub fn get(&mut self, query: &Query, timeout: Duration) -> Result<Reply, Failure> {
        let deadline = Instant::now() + timeout;
        let (mut address, mut is_stranger) = (query.address.clone(), false);
        for _ in 0..=MOST_REDIRECTS {
            let headers = if is_stranger { &[][..] } else { &query.headers };
            let mut response = self.send(&address, headers, deadline)?;
            let status = response.status();
            let location = response.headers().get(LOCATION).filter(|_| status.is_redirection());
            let Some(location) = location else {
                let text = match body(&mut response, &address) {
                    Ok(bytes) => query.hidden.strike_from(output::of_file(&bytes)),
                    Err(failure) if status.is_success() => return Err(failure),
                    Err(_) => String::new(),
                };
                let is_stranger = is_stranger && !query.headers.is_empty();
                let challenge = response.headers().get(WWW_AUTHENTICATE);
                let wants_digest = challenge.is_some_and(|it| it.as_bytes().starts_with(b"Digest"));
                let server = address.to_string();
                return Ok(Reply { status, text, server, is_stranger, wants_digest });
            };
            let location = String::from_utf8_lossy(location.as_bytes());
            let next = address.join(&location);
            let next = next.ok_or_else(|| format!("{address} redirects to no web address"))?;
            if address.has_tls() && !next.has_tls() {
                return Err(format!("{address} redirects from HTTPS to plain HTTP; to go without TLS, write that address yourself").into());
            }
            is_stranger |= !address.shares_secrets_with(&next);
            if is_stranger && query.hidden.strike_from(location.to_string()) != location {
                return Err(format!(
                    "{address} redirects to another server, with a secret in the address; if you trust that one, write it in the url"
                )
                .into());
            }
            address = next;
        }
        Err(format!("{} redirects more than {MOST_REDIRECTS} times", query.address).into())
    }

    fn send(
        &mut self,
        address: &Address,
        headers: &[(String, String)],
        deadline: Instant,
    ) -> Result<Response<ureq::Body>, Failure> {
        let mut request = self.agent.get(address.uri());
        for (name, text) in headers {
            let value = HeaderValue::from_bytes(text.as_bytes());
            let mut value = value.map_err(|_| format!("the header {name} is no line of text"))?;
            value.set_sensitive(true);
            request = request.header(name, value);
        }
        let left = deadline.checked_duration_since(Instant::now()).ok_or(Failure::TimedOut)?;
        let outcome = request.config().timeout_global(Some(left)).build().call();
        match (std::mem::replace(&mut self.is_warm, outcome.is_ok()), outcome) {
            // A server may close a kept connection just as it is used again.
            (true, Err(Error::Io(error))) if wire::is_closure(&error) => {
                self.send(address, headers, deadline)
            }
            (_, outcome) => outcome.map_err(|error| explain(error, address)),
        }
    }
}

fn body(response: &mut Response<ureq::Body>, address: &Address) -> Result<Vec<u8>, Failure> {
    if response.headers().get(CONTENT_ENCODING).is_some_and(|coding| coding != "identity") {
        let cure = "read it with a command such as `curl --compressed`";
        return Err(format!("{address} compresses its reply unasked; {cure}").into());
    }
    let bytes = saved::read_within(response.body_mut().as_reader(), Feed::MOST_BYTES);
    let bytes = bytes.map_err(|error| explain(error.into(), address))?;
    bytes.ok_or_else(|| format!("{TOO_MUCH}; ask the server for less").into())
}

/// ureq's own words are left out, since some of them quote the address.
fn explain(error: Error, address: &Address) -> Failure {
    let words = match error {
        Error::Timeout(ureq::Timeout::Resolve) | Error::HostNotFound => wire::NOT_FOUND.into(),
        Error::Timeout(_) => return Failure::TimedOut,
        Error::Io(error) if wire::is_timeout(&error) => return Failure::TimedOut,
        Error::Io(error) if wire::is_closure(&error) && !address.has_tls() => {
            "has closed the connection; if it always does, check whether it wants https://".into()
        }
        Error::Io(error) => wire::explain(&error),
        Error::Other(reason) => return reason.to_string().into(),
        Error::LargeResponseHeader(..) => "sends more than 32 KiB of headers".into(),
        _ => "does not answer in HTTP; check the port, and whether it wants https://".into(),
    };
    format!("{address} {words}").into()
}
