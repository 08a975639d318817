//! Checks descriptors against USB 2.0 and the CDC-ACM rules.

use std::collections::HashSet;

/// What the driver needs to know about a port.
#[derive(Clone, Copy, Default)]
pub struct SerialPort {
    pub interface: u8,
    pub data_in: usize,
    pub data_out: usize,
}

fn require(holds: bool, rule: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| format!("the descriptors break a rule: {rule}"))
}

/// The ids, and the indexes of the three strings.
pub fn device(bytes: &[u8]) -> Result<((u16, u16), [u8; 3]), String> {
    require(bytes.len() == 18 && bytes[..2] == [18, 1], "a device descriptor has 18 bytes")?;
    let half = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
    require(half(2) == 0x0200, "this host knows USB 2.0 only")?;
    require(
        bytes[4..7] == [0xEF, 2, 1],
        "a device with interface associations has class EF, 02, 01",
    )?;
    require(bytes[7] == 64, "this host needs 64-byte control packets")?;
    require(
        !bytes[14..17].contains(&0) && bytes[17] == 1,
        "there are three strings and one configuration",
    )?;
    Ok(((half(8), half(10)), [bytes[14], bytes[15], bytes[16]]))
}

pub fn total_length(bytes: &[u8]) -> Result<usize, String> {
    require(bytes.len() >= 9 && bytes[..2] == [9, 2], "a configuration descriptor has 9 bytes")?;
    Ok(u16::from_le_bytes([bytes[2], bytes[3]]).into())
}

pub fn string(bytes: &[u8]) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks::<2>();
    require(
        rest.is_empty() && units.first() == Some(&[bytes.len() as u8, 3]),
        "a string gives its own length",
    )?;
    let units = units[1..].iter().map(|&unit| u16::from_le_bytes(unit));
    char::decode_utf16(units).collect::<Result<_, _>>().map_err(|error| error.to_string())
}

pub fn configuration(bytes: &[u8]) -> Result<[SerialPort; 2], String> {
    require(total_length(bytes)? == bytes.len(), "the configuration gives its own length")?;
    require(bytes[4..6] == [4, 1], "configuration 1 has four interfaces")?;
    require(
        bytes[7] & 0x9F == 0x80 && bytes[8] <= 250,
        "the attributes are valid, and the current is 500 mA at most",
    )?;
    let (mut parts, mut rest) = (Vec::new(), &bytes[9..]);
    while let [length, ..] = *rest {
        require((2..=rest.len()).contains(&length.into()), "each descriptor fits")?;
        parts.extend(rest.split_off(..length.into()));
    }
    let functions: Vec<_> = parts.chunk_by(|_, next| next[1] != 0x0B).collect();
    require(functions.len() == 2, "there are two interface associations")?;
    let mut addresses = HashSet::new();
    let mut endpoints = parts.iter().filter(|part| part[1] == 5);
    require(
        endpoints.all(|part| addresses.insert(part.get(2))),
        "no two endpoints share an address",
    )?;
    Ok([serial_port(functions[0], 0)?, serial_port(functions[1], 2)?])
}

fn serial_port(parts: &[&[u8]], control: u8) -> Result<SerialPort, String> {
    let data = control + 1;
    let has = |start: &[u8]| parts.iter().any(|part| part.starts_with(start));
    require(
        parts[0].starts_with(&[8, 0x0B, control, 2, 2, 2]),
        "an association of two ACM interfaces comes first",
    )?;
    require(has(&[9, 4, control, 0, 1, 2, 2]), "the control interface is ACM, with one endpoint")?;
    require(
        parts.get(2).is_some_and(|part| part.starts_with(&[5, 0x24, 0])),
        "the CDC header comes next",
    )?;
    require(has(&[4, 0x24, 2]), "there is an ACM functional descriptor")?;
    require(has(&[5, 0x24, 6, control, data]), "the union names the two interfaces")?;
    require(has(&[9, 4, data, 0, 2, 0x0A]), "the data interface has two endpoints")?;
    let endpoint = |direction: u8, kind: u8| {
        parts.iter().find_map(|part| match **part {
            [7, 5, address, attributes, size, 0, interval]
                if (address & 0x80, attributes) == (direction, kind) =>
            {
                let is_valid = if kind == 2 { size == 64 } else { size <= 64 && interval > 0 };
                Some(usize::from(address & 0x7F))
                    .filter(|number| is_valid && (1..8).contains(number))
            }
            _ => None,
        })
    };
    require(endpoint(0x80, 3).is_some(), "there is an interrupt endpoint for notifications")?;
    let bulk = endpoint(0x80, 2).zip(endpoint(0, 2));
    require(bulk.is_some(), "there is a 64-byte bulk endpoint each way")?;
    let (data_in, data_out) = bulk.unwrap_or_default();
    Ok(SerialPort { interface: control, data_in, data_out })
}
