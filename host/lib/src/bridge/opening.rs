//! Finding a bridge and opening it.

use super::{
    Bridge,
    displays::{Display, Displays},
};
use crate::{
    attached::Attached,
    error::Error,
    link::Link,
    port::{Serial, Stream, TURN, Transport, list},
};
use lcdbridge_protocol::DisplayNumber;
use std::{
    io::{Read, Write},
    path::Path,
    time::Duration,
};

impl Bridge {
    /// Opens the one attached bridge.
    pub fn open() -> Result<Self, Error> {
        match &list()[..] {
            [] => Err(Error::NoBridge),
            [only] => Self::open_attached(only, TURN),
            several => Err(Error::SeveralBridges(several.to_vec())),
        }
    }

    /// Opens a bridge by its port, its serial number, or the name in its settings.
    pub fn open_device(device: &str) -> Result<Self, Error> {
        if names_a_port(device) {
            return Self::over(Serial::open(device, TURN)?);
        }
        let attached = list();
        match attached.iter().find(|bridge| bridge.has_serial(device)) {
            Some(bridge) => Self::open_attached(bridge, TURN),
            None => by_name(device, &attached, Self::open_attached),
        }
    }

    /// Talks to a bridge through a reader and a writer, such as the two halves of a socket.
    ///
    /// Each gets a thread. The reader's ends when a read next returns after the bridge is dropped.
    pub fn over_stream(
        reader: impl Read + Send + 'static,
        writer: impl Write + Send + 'static,
    ) -> Result<Self, Error> {
        Self::over(Stream::new(reader, writer))
    }

    /// Talks to a bridge through any transport.
    pub fn over(transport: impl Transport + 'static) -> Result<Self, Error> {
        let mut link = Link::new(Box::new(transport));
        let info = link.hello().map_err(|error| match error {
            Error::Timeout => Error::NotABridge(link.transport.name()),
            other => other,
        })?;
        log::debug!(
            "{} is bridge {}, a {} with firmware {}",
            link.transport.name(),
            info.serial,
            info.board,
            info.firmware
        );
        let sharing = link.last_sharing();
        let mut displays = Displays::default();
        displays[DisplayNumber::First] =
            Display { settings: info.settings, is_known: true, sharing, ..Display::default() };
        let (has_second, wall) =
            sharing.map(|each| (each.has_second_display, each.wall)).unwrap_or_default();
        let mut bridge = Self {
            program: link.session().unwrap_or_default(),
            link,
            serial: info.serial.to_string(),
            protocol: info.protocol,
            displays,
            chosen: None,
            has_second,
            wall,
            first_session: None,
            queued: Default::default(),
            refused: Vec::new(),
            is_redraw_due: false,
            is_shared: false,
            depth: 0,
            keys_seen: None,
            unread_keys: Default::default(),
        };
        sharing.map_or(Ok(()), |sharing| bridge.catch_up_on_all(sharing))?;
        Ok(bridge)
    }

    fn open_attached(bridge: &Attached, turn: Duration) -> Result<Self, Error> {
        match (Self::over(Serial::open(&bridge.port, turn)?), &bridge.text_port) {
            (Err(Error::TextPort(_)), Some(other)) => Self::over(Serial::open(other, turn)?),
            (outcome, _) => outcome,
        }
    }
}

fn names_a_port(device: &str) -> bool {
    let number = device
        .split_at_checked(3)
        .filter(|(start, _)| start.eq_ignore_ascii_case("com"))
        .map(|parts| parts.1);
    let path = Path::new(device);
    device.contains(['/', '\\'])
        || cfg!(windows) && number.is_some_and(|number| number.parse::<u16>().is_ok())
        || path.exists() && !path.is_file() && !path.is_dir()
}

/// A name is known only to its bridge, so each is asked. Busy ones are waited for only if no free
/// one has the name.
fn by_name(
    name: &str,
    attached: &[Attached],
    mut open: impl FnMut(&Attached, Duration) -> Result<Bridge, Error>,
) -> Result<Bridge, Error> {
    let mut obstacle = None;
    let mut unasked: Vec<_> = attached.iter().filter(|_| !name.is_empty()).collect();
    for turn in [Duration::ZERO, TURN] {
        let mut named = Vec::new();
        for candidate in std::mem::take(&mut unasked) {
            match open(candidate, turn) {
                Ok(bridge) if bridge.settings().name.as_str().eq_ignore_ascii_case(name) => {
                    named.push((candidate.clone(), bridge));
                }
                Err(Error::Busy(_)) if turn.is_zero() => unasked.push(candidate),
                Err(error @ (Error::Busy(_) | Error::PermissionDenied(_))) => {
                    obstacle = Some(error)
                }
                _ => {}
            }
        }
        if named.len() > 1 {
            return Err(Error::SeveralBridges(named.into_iter().map(|(found, _)| found).collect()));
        }
        if let Some((_, bridge)) = named.pop() {
            return Ok(bridge);
        }
    }
    Err(obstacle.unwrap_or_else(|| Error::NoSuchDevice(name.into())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{Cable, Spec};

    /// Each port's name is also its bridge's, except that `busy` is free only to one who waits.
    fn find(name: &str, ports: &[&str]) -> Result<Bridge, Error> {
        let attached = |port: &&str| Attached {
            serial: None,
            port: (*port).into(),
            text_port: None,
            is_sure: true,
        };
        by_name(name, &ports.iter().map(attached).collect::<Vec<_>>(), |found, turn| {
            if found.port == "busy" && turn.is_zero() || found.port == "kept" {
                return Err(Error::Busy(found.port.clone()));
            }
            let mut bridge = Bridge::over(Cable::simulate(&Spec::default()))?;
            let mut settings = bridge.settings().clone();
            settings.name = found.port.parse().unwrap();
            bridge.configure(settings).map(|()| bridge)
        })
    }

    #[test]
    fn a_bridge_is_found_by_its_name() {
        let name =
            |found: Result<Bridge, Error>| found.unwrap().settings().name.as_str().to_owned();
        assert_eq!(name(find("RACK", &["desk", "kept", "rack"])), "rack");
        assert_eq!(name(find("busy", &["desk", "busy"])), "busy");
        assert!(matches!(find("hall", &["desk"]), Err(Error::NoSuchDevice(_))));
        assert!(matches!(find("hall", &["desk", "kept"]), Err(Error::Busy(_))));
        assert!(matches!(find("desk", &["desk", "desk"]), Err(Error::SeveralBridges(_))));
    }
}
