//! A web server that says what a test tells it to.

use super::certificates::Certificates;
use rustls::{
    ServerConfig, ServerConnection, StreamOwned,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};
use std::{
    collections::HashMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

/// What makes it keep a request waiting until the client gives up.
pub const SILENCE: &str = "";

#[derive(Default)]
struct Log {
    /// The whole reply for each path.
    replies: HashMap<String, String>,
    requests: Vec<(Instant, String)>,
    delay: Duration,
}

pub struct Server {
    /// Its scheme, address and port.
    pub url: String,
    log: Arc<Mutex<Log>>,
}

pub fn reply(status: u16, body: &str) -> String {
    format!("HTTP/1.1 {status} X\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

pub fn redirect(location: &str) -> String {
    format!("HTTP/1.1 302 X\r\nLocation: {location}\r\nContent-Length: 0\r\n\r\n")
}

impl Server {
    pub fn plain() -> Self {
        Self::start(None)
    }

    #[expect(deprecated, reason = "ring is the provider that the command has")]
    pub fn with_tls(certificates: &Certificates, name: &str) -> Self {
        let [certificate, key] = certificates.pair(name);
        let config = ServerConfig::builder().with_no_client_auth().with_single_cert(
            vec![CertificateDer::from_pem_file(certificate).unwrap()],
            PrivateKeyDer::from_pem_file(key).unwrap(),
        );
        Self::start(Some(Arc::new(config.unwrap())))
    }

    fn start(tls: Option<Arc<ServerConfig>>) -> Self {
        let (listener, log) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::default());
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let server = Self { url, log: Arc::clone(&log) };
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (tls, log) = (tls.clone(), Arc::clone(&log));
                thread::spawn(move || match tls {
                    Some(tls) => {
                        answer(StreamOwned::new(ServerConnection::new(tls).unwrap(), socket), &log)
                    }
                    None => answer(socket, &log),
                });
            }
        });
        server
    }

    pub fn set(&self, path: &str, reply: impl Into<String>) {
        self.log.lock().unwrap().replies.insert(path.into(), reply.into());
    }

    /// Has it wait before each reply.
    pub fn set_delay(&self, delay: Duration) {
        self.log.lock().unwrap().delay = delay;
    }

    /// Each request so far, in lower case.
    pub fn requests(&self) -> Vec<String> {
        self.log.lock().unwrap().requests.iter().map(|(_, text)| text.to_lowercase()).collect()
    }

    pub fn times(&self) -> Vec<Instant> {
        self.log.lock().unwrap().requests.iter().map(|&(time, _)| time).collect()
    }
}

/// Answers a connection's requests. It is closed after any reply that is not a whole one.
fn answer(stream: impl Read + Write, log: &Mutex<Log>) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let mut request = String::new();
        while !request.ends_with("\r\n\r\n") {
            if stream.read_line(&mut request)? == 0 {
                return Ok(());
            }
        }
        let mut log = log.lock().unwrap();
        let set = log.replies.get(request.split([' ', '?']).nth(1).unwrap()).cloned();
        log.requests.push((Instant::now(), request));
        let delay = log.delay;
        drop(log);
        thread::sleep(delay);
        let text = set.unwrap_or_else(|| reply(404, "404: Not Found"));
        stream.get_mut().write_all(text.as_bytes())?;
        stream.get_mut().flush()?;
        let (head, body) = text.split_once("\r\n\r\n").unwrap_or_default();
        if text != SILENCE && !head.ends_with(&format!("Content-Length: {}", body.len())) {
            return Ok(());
        }
    }
}
