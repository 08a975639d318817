//! Web addresses: reading them, following them, and naming them without their secrets.

use crate::run::network::secret::Hidden;
use base64::{Engine, engine::general_purpose::STANDARD};
use percent_encoding::percent_decode_str;
use std::fmt;
use ureq::http::Uri;

/// An address with HTTP or HTTPS, and a host. It is shown as only that host and its port.
#[derive(Clone)]
pub struct Address(Uri);

impl Address {
    /// Reads an address as a browser would take it, with spaces and letters of any language.
    pub fn parse(text: &str) -> Option<Self> {
        let (address, fragment) = text.trim().split_once('#').unwrap_or((text.trim(), ""));
        let (scheme, rest) = address.split_once("://")?;
        // That `#` is in a password, whose start would be taken for a port.
        if fragment.contains('@') && !rest.contains(['/', '@']) {
            return None;
        }
        let mut escaped = scheme.to_lowercase() + "://";
        for byte in rest.bytes() {
            match byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte) {
                true => escaped.push(byte.into()),
                false => escaped += &format!("%{byte:02X}"),
            }
        }
        let uri: Uri = escaped.parse().ok()?;
        // A password with a bare `/` in it would be taken for a port, and its user for the host.
        let (host, place) = (uri.host()?, uri.authority()?.as_str().rsplit('@').next()?);
        let is_sound = !host.is_empty() && (place == host || uri.port_u16().is_some());
        (is_sound && matches!(uri.scheme_str()?, "http" | "https")).then_some(Self(uri))
    }

    pub fn uri(&self) -> &Uri {
        &self.0
    }

    pub fn has_tls(&self) -> bool {
        self.0.scheme_str() == Some("https")
    }

    fn host(&self) -> &str {
        self.0.host().unwrap_or_default()
    }

    fn port(&self) -> u16 {
        self.0.port_u16().unwrap_or(if self.has_tls() { 443 } else { 80 })
    }

    /// Where a redirect from here leads.
    pub fn join(&self, location: &str) -> Option<Self> {
        let (scheme, place, path) = (self.0.scheme_str()?, self.0.authority()?, self.0.path());
        let has_scheme = location.split(['/', '?']).next()?.contains(':');
        Self::parse(&match location.as_bytes() {
            _ if has_scheme => location.into(),
            [b'/', b'/', ..] => format!("{scheme}:{location}"),
            [b'/', ..] => format!("{scheme}://{place}{location}"),
            [b'?', ..] => format!("{scheme}://{place}{path}{location}"),
            _ => format!("{scheme}://{place}{}/{location}", path.rsplit_once('/')?.0),
        })
    }

    /// Whether what is meant for this address may go to another: it is the same server, perhaps
    /// moved from the usual port for HTTP to the usual one for HTTPS.
    pub fn shares_secrets_with(&self, other: &Self) -> bool {
        let (own, others) = ((self.has_tls(), self.port()), (other.has_tls(), other.port()));
        self.host().eq_ignore_ascii_case(other.host())
            && (own == others || (own, others) == ((false, 80), (true, 443)))
    }

    /// Takes its login out, and returns that as the value of an `Authorization` header.
    ///
    /// ureq would send it with its escapes still in it.
    pub fn take_login(&mut self, hidden: &mut Hidden) -> Option<String> {
        let (login, place) = self.0.authority()?.as_str().rsplit_once('@')?;
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let plain: Vec<u8> = percent_decode_str(&format!("{user}:{password}")).collect();
        let header = format!("Basic {}", STANDARD.encode(plain));
        let plain_password: Vec<u8> = percent_decode_str(password).collect();
        for secret in [&header[..], password, &String::from_utf8_lossy(&plain_password)] {
            hidden.add(secret);
        }
        let rest = self.0.path_and_query().map_or("/", |rest| rest.as_str());
        let rest = rest.strip_prefix('/').unwrap_or(rest);
        *self = Self::parse(&format!("{}://{place}/{rest}", self.0.scheme_str()?))?;
        Some(header)
    }

    /// Adds any key among its parameters.
    pub fn add_secrets_to(&self, hidden: &mut Hidden) {
        let parameters = self.0.query().unwrap_or_default().split('&');
        for (name, text) in parameters.filter_map(|parameter| parameter.split_once('=')) {
            hidden.add_by_name(name, text);
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.host())?;
        // What looks like a port may be the start of a password that has a bare `/` or `?`.
        let is_doubtful = self.0.path_and_query().is_some_and(|rest| rest.as_str().contains('@'));
        self.0.port_u16().filter(|_| !is_doubtful).map_or(Ok(()), |port| write!(out, ":{port}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(text: &str) -> Address {
        Address::parse(text).unwrap()
    }

    #[test]
    fn a_redirect_leads_where_rfc_3986_says() {
        // From its section 5.4.1. Servers resolve the dots.
        for (location, whole) in [
            ("g", "http://a/b/c/g"),
            ("g/", "http://a/b/c/g/"),
            ("/g", "http://a/g"),
            ("//g/", "http://g/"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g?y#s", "http://a/b/c/g?y"),
            ("https://h/i", "https://h/i"),
        ] {
            assert_eq!(address("http://a/b/c/d;p?q").join(location).unwrap().0.to_string(), whole);
        }
        assert!(address("http://a/").join("file:///etc/passwd").is_none());
    }

    #[test]
    fn secrets_stay_with_their_server() {
        let shares = |from, to| address(from).shares_secrets_with(&address(to));
        assert!(shares("http://a/x", "http://A:80/y") && shares("http://a", "https://a"));
        assert!(!shares("http://a", "http://b") && !shares("http://a", "http://a:81"));
        assert!(!shares("https://a", "http://a") && !shares("http://a", "http://a@b"));
    }

    #[test]
    fn a_login_loses_its_escapes() {
        let (mut whole, mut hidden) =
            (address("http://Aladdin:open%20sesame@a:81?b"), Hidden::default());
        // The example of RFC 7617.
        let header = whole.take_login(&mut hidden).unwrap();
        assert_eq!(header, "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
        assert_eq!(hidden.strike_from(header + " open sesame"), "Basic *** ***");
        assert_eq!(whole.0.to_string(), "http://a:81/?b");
    }

    #[test]
    fn an_address_is_escaped_and_shown_without_its_secrets() {
        let whole = address("HTTP://me:word@a:81/Köln x?format=%l&key=k");
        assert_eq!(whole.0.path_and_query().unwrap(), "/K%C3%B6ln%20x?format=%l&key=k");
        assert_eq!(whole.to_string(), "a:81");
        assert!(Address::parse("http://me:pass/word@a/").is_none());
        assert!(Address::parse("http://me:2024#Home@a/").is_none());
        for doubtful in ["http://me:2024/Home@a/", "http://me:2024?Home@a/"] {
            assert_eq!(address(doubtful).to_string(), "me");
        }
    }
}
