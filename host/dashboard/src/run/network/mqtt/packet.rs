//! The packets of MQTT 3.1.1 that a client needs at QoS 0. Sections are those of the OASIS standard.
//!
//! The usual clients end the connection at a message that is too large, and a retained one then ends
//! every connection. Here it is read past, and costs only its own topic.

use crate::Feed;
use std::io::{self, ErrorKind, Read};

pub const PING: &[u8] = &[0xC0, 0];
pub const DISCONNECT: &[u8] = &[0xE0, 0];

/// A message from the broker.
#[derive(Debug, PartialEq, Eq)]
pub struct Message {
    pub topic: String,
    /// `None` if it is larger than a source's output may be.
    pub payload: Option<Vec<u8>>,
    /// Whether the broker had kept it from before the subscription.
    pub is_retained: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Incoming {
    /// The answer to a connection. Code 0 accepts it.
    Welcome {
        code: u8,
    },
    Message(Message),
    Subscribed {
        id: u16,
        is_granted: bool,
    },
    /// An answer that says only that the broker is there.
    Other,
}

/// Who connects.
pub struct Login<'a> {
    pub client: &'a str,
    pub keep_alive_s: u16,
    /// The topic and payload that the broker publishes, retained, if the client vanishes.
    pub will: Option<(&'a str, &'a str)>,
    pub username: Option<&'a str>,
    pub password: Option<&'a str>,
}

/// Packets that are to be sent. Each text in them has been limited to far less than 64 KiB.
#[derive(Default)]
pub struct Outbox(pub Vec<u8>);

/// Whether the broker keeps a message for those who subscribe later.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retain {
    No,
    Yes,
}

fn counted(text: &str) -> Vec<u8> {
    [&(text.len() as u16).to_be_bytes(), text.as_bytes()].concat()
}

impl Outbox {
    /// Section 2.2.
    fn add(&mut self, first: u8, parts: &[&[u8]]) {
        let mut length: usize = parts.iter().map(|part| part.len()).sum();
        self.0.push(first);
        while length >= 0x80 {
            self.0.push(length as u8 | 0x80);
            length >>= 7;
        }
        self.0.push(length as u8);
        parts.iter().for_each(|part| self.0.extend(*part));
    }

    /// Section 3.1. The session is a clean one, so that nothing old waits for it.
    pub fn connect(&mut self, login: &Login<'_>) {
        let (topic, payload) = login.will.unzip();
        let fields = [
            (Some(login.client), 0x02),
            (topic, 0x04),
            (payload, 0x20),
            (login.username, 0x80),
            (login.password, 0x40),
        ];
        let flags = fields.iter().filter(|(text, _)| text.is_some()).map(|(_, flag)| flag).sum();
        let texts: Vec<_> = fields.iter().filter_map(|(text, _)| *text).flat_map(counted).collect();
        self.add(0x10, &[&counted("MQTT"), &[4, flags], &login.keep_alive_s.to_be_bytes(), &texts]);
    }

    /// Section 3.3.
    pub fn publish(&mut self, topic: &str, payload: &str, retain: Retain) {
        self.add(0x30 | u8::from(retain == Retain::Yes), &[&counted(topic), payload.as_bytes()]);
    }

    /// Section 3.8. The id is not 0.
    pub fn subscribe(&mut self, id: u16, filter: &str) {
        self.add(0x82, &[&id.to_be_bytes(), &counted(filter), &[0]]);
    }

    /// Section 3.10.
    pub fn unsubscribe(&mut self, id: u16, filter: &str) {
        self.add(0xA2, &[&id.to_be_bytes(), &counted(filter)]);
    }
}

fn malformed() -> io::Error {
    let why = "does not answer in MQTT; check the port, and whether it wants mqtts://";
    io::Error::new(ErrorKind::InvalidData, why)
}

fn array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn bytes(input: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    input.read_exact(&mut bytes).map(|()| bytes)
}

/// Section 2.2.3.
fn length(input: &mut impl Read) -> io::Result<usize> {
    let mut length = 0;
    for shift in [0, 7, 14, 21] {
        let [byte] = array(input)?;
        length |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(length);
        }
    }
    Err(malformed())
}

/// Reads the next packet.
pub fn read(input: &mut impl Read) -> io::Result<Incoming> {
    let [first] = array(input)?;
    match (first, length(input)?) {
        (0x20, 2) => array(input).map(|[_, code]| Incoming::Welcome { code }),
        (0x30 | 0x31, length) => message(input, length, first == 0x31).map(Incoming::Message),
        (0x90, 3) => array(input).map(|[high, low, code]| Incoming::Subscribed {
            id: u16::from_be_bytes([high, low]),
            is_granted: code < 0x80,
        }),
        (0xB0, 2) => array::<2>(input).map(|_| Incoming::Other),
        (0xD0, 0) => Ok(Incoming::Other),
        _ => Err(malformed()),
    }
}

fn message(input: &mut impl Read, length: usize, is_retained: bool) -> io::Result<Message> {
    let rest = length.checked_sub(2).ok_or_else(malformed)?;
    let topic_length = usize::from(u16::from_be_bytes(array(input)?));
    let size = rest.checked_sub(topic_length).ok_or_else(malformed)?;
    let topic = String::from_utf8(bytes(input, topic_length)?).map_err(|_| malformed())?;
    let payload = if size <= Feed::MOST_BYTES {
        Some(bytes(input, size)?)
    } else if io::copy(&mut input.take(size as u64), &mut io::sink())? == size as u64 {
        None
    } else {
        return Err(ErrorKind::UnexpectedEof.into());
    };
    Ok(Message { topic, payload, is_retained })
}

/// Whether a subscription takes a topic. Section 4.7.
pub fn matches(filter: &str, topic: &str) -> bool {
    if topic.starts_with('$') && filter.starts_with(['+', '#']) {
        return false;
    }
    // A shared subscription names its group first.
    let shared = filter.strip_prefix("$share/").and_then(|rest| rest.split_once('/'));
    let (mut wanted, mut levels) =
        (shared.map_or(filter, |(_, own)| own).split('/'), topic.split('/'));
    loop {
        match (wanted.next(), levels.next()) {
            (Some("#"), _) | (None, None) => return true,
            (Some(wanted), Some(level)) if wanted == "+" || wanted == level => {}
            _ => return false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_those_of_table_2_4() {
        for (size, expected) in [
            (127, &[0x7F][..]),
            (128, &[0x80, 0x01]),
            (16_383, &[0xFF, 0x7F]),
            (16_384, &[0x80, 0x80, 0x01]),
            (2_097_152, &[0x80, 0x80, 0x80, 0x01]),
        ] {
            let mut outbox = Outbox::default();
            outbox.add(0x30, &[&vec![0; size]]);
            assert_eq!(&outbox.0[1..=expected.len()], expected);
            assert_eq!(length(&mut &expected[..]).unwrap(), size);
        }
    }

    #[test]
    fn filters_take_the_topics_of_section_4_7() {
        for (filter, topic, is_taken) in [
            ("sport/tennis/player1/#", "sport/tennis/player1", true),
            ("sport/tennis/player1/#", "sport/tennis/player1/score/wimbledon", true),
            ("sport/tennis/+", "sport/tennis/player1/ranking", false),
            ("sport/+", "sport", false),
            ("sport/+", "sport/", true),
            ("+/+", "/finance", true),
            ("+", "/finance", false),
            ("#", "$SYS/x", false),
            ("$SYS/#", "$SYS/x", true),
            ("ACCOUNTS", "Accounts", false),
        ] {
            assert_eq!(matches(filter, topic), is_taken, "{filter} {topic}");
        }
    }

    #[test]
    fn a_message_that_is_too_large_is_read_past() {
        let mut outbox = Outbox::default();
        outbox.publish("a", &"x".repeat(Feed::MOST_BYTES + 1), Retain::Yes);
        let mut input = &[&outbox.0[..], b"\x30\x04\x00\x01b7"].concat()[..];
        let message = |topic: &str, payload, is_retained| {
            Incoming::Message(Message { topic: topic.into(), payload, is_retained })
        };
        assert_eq!(read(&mut input).unwrap(), message("a", None, true));
        assert_eq!(read(&mut input).unwrap(), message("b", Some(b"7".into()), false));
    }

    #[test]
    fn any_bytes_end_in_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let choices = [0, 1, 2, 3, 0x20, 0x30, 0x31, 0x90, 0xD0, 0x80, 0xFF];
            let bytes: Vec<u8> = (0..12).map(|_| random.choice(choices).unwrap()).collect();
            let mut input = &bytes[..];
            assert!((0..7).any(|_| read(&mut input).is_err()), "{bytes:?}");
        }
    }
}
