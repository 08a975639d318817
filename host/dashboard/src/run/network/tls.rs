//! Whom to trust, and why a server is not trusted.

use super::secret;
use crate::run::paths;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_name,
    },
    crypto::CryptoProvider,
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

const LONGEST_FILE: usize = 1 << 20;

/// The authorities whose signatures count.
#[derive(Clone, Debug)]
pub enum Trust {
    System,
    /// Only those in this file.
    File(PathBuf),
}

impl Trust {
    pub fn new(ca: Option<&str>, folder: &Path) -> Self {
        ca.map_or(Self::System, |written| Self::File(paths::resolve(written, folder)))
    }

    pub fn config(&self) -> Result<Arc<ClientConfig>, String> {
        static SYSTEM: OnceLock<Arc<ClientConfig>> = OnceLock::new();
        match (self, SYSTEM.get()) {
            (Self::System, Some(config)) => Ok(config.clone()),
            (Self::System, None) => {
                let config = config(&rustls_native_certs::load_native_certs().certs, Vec::new());
                let lack = "this computer has no trusted certificates; install ca-certificates, or set ca = \"FILE\"";
                let config = config.ok_or(lack)?;
                Ok(SYSTEM.get_or_init(|| config).clone())
            }
            (Self::File(path), _) => {
                let name = paths::shown(path);
                let bytes = secret::read(path, LONGEST_FILE)
                    .map_err(|error| format!("cannot read the ca from {name}: {error}"))?;
                let mut all: Vec<_> = CertificateDer::pem_slice_iter(&bytes).flatten().collect();
                if all.is_empty() {
                    all.push(bytes.into());
                }
                config(&all, all.clone()).ok_or_else(|| {
                    format!(
                        "{name} holds no certificate; one starts with -----BEGIN CERTIFICATE-----"
                    )
                })
            }
        }
    }
}

#[expect(deprecated, reason = "it lacks only post-quantum key exchange")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// `None` if no root is a certificate.
fn config(
    roots: &[CertificateDer<'static>],
    named: Vec<CertificateDer<'static>>,
) -> Option<Arc<ClientConfig>> {
    let mut store = RootCertStore::empty();
    store.add_parsable_certificates(roots.iter().cloned());
    let usual =
        WebPkiServerVerifier::builder_with_provider(store.into(), provider()).build().ok()?;
    let builder = ClientConfig::builder_with_provider(provider());
    let builder = builder.with_safe_default_protocol_versions().ok()?.dangerous();
    let verifier = Arc::new(Verifier { usual, named });
    Some(Arc::new(builder.with_custom_certificate_verifier(verifier).with_no_client_auth()))
}

/// The usual checks, with one more way to pass: a server may show the very certificate that `ca`
/// names. `openssl req -x509` marks one as an authority's, which the usual checks refuse for that.
#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    named: Vec<CertificateDer<'static>>,
}

fn detail(error: &Error) -> Option<&webpki::Error> {
    let Error::InvalidCertificate(CertificateError::Other(other)) = error else { return None };
    other.0.downcast_ref()
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        others: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.usual.verify_server_cert(own, others, name, ocsp, now) {
            // Its dates have been checked by the time of this error, but not its name.
            Err(error)
                if matches!(detail(&error), Some(webpki::Error::CaUsedAsEndEntity))
                    && self.named.iter().any(|named| named[..] == own[..]) =>
            {
                verify_server_name(&ParsedCertificate::try_from(own)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            outcome => outcome,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}

/// What has gone wrong, in words that follow the server's name.
pub fn explain(error: &Error) -> String {
    use CertificateError as Why;
    const UNTRUSTED: &str = "has a certificate that no trusted authority has signed; \
         if it is your own, ca = \"FILE\" must name the very certificate that has signed it";
    match (error, detail(error)) {
        (Error::InvalidCertificate(Why::UnknownIssuer | Why::BadSignature), _)
        | (_, Some(webpki::Error::CaUsedAsEndEntity)) => UNTRUSTED,
        (Error::InvalidCertificate(Why::Expired | Why::ExpiredContext { .. }), _) => {
            "has a certificate that has expired; renew it, or correct this computer's clock"
        }
        (Error::InvalidCertificate(Why::NotValidYet | Why::NotValidYetContext { .. }), _) => {
            "has a certificate that is not valid yet; correct this computer's clock"
        }
        (
            Error::InvalidCertificate(Why::NotValidForName | Why::NotValidForNameContext { .. }),
            _,
        ) => "has a certificate for another name; use a name that is in its subjectAltName, or if it has none, make a certificate that has",
        (_, Some(webpki::Error::UnsupportedCertVersion)) => {
            "has a certificate of the old version 1; make one that has a subjectAltName"
        }
        (Error::InvalidMessage(_), _) => "does not speak TLS; check the port, or leave TLS out",
        _ => return format!("cannot be reached with TLS: {error}"),
    }
    .into()
}
