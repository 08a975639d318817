//! Finds bridges among the system's serial ports, without opening any.

use crate::attached::Attached;
use lcdbridge_protocol::usb::{PRODUCT, PRODUCT_ID, VENDOR_ID};
use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};
use std::{collections::BTreeMap, path::Path};

/// The attached bridges, each once, in order of serial number.
pub fn list() -> Vec<Attached> {
    let ports = system_ports();
    log::debug!("serial ports: {:?}", ports.iter().map(|port| &port.port_name).collect::<Vec<_>>());
    let bridges = among(ports);
    log::debug!(
        "bridges among them: {:?}",
        bridges.iter().map(|bridge| &bridge.port).collect::<Vec<_>>()
    );
    bridges
}

pub(super) fn system_ports() -> Vec<SerialPortInfo> {
    // Without /sys, as in some containers, the ports cannot be listed.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

/// Where to look for a bridge that was last at `old_path`.
pub(super) fn port_now(serial: &str, old_path: &str) -> Option<String> {
    port_among(system_ports(), serial, old_path)
}

fn port_among(ports: Vec<SerialPortInfo>, serial: &str, old_path: &str) -> Option<String> {
    let target = Path::new(old_path).canonicalize().unwrap_or(old_path.into());
    let is_old = |name: &String| name == old_path || Path::new(name) == target;
    let is_on_usb = |port: &SerialPortInfo| matches!(port.port_type, SerialPortType::UsbPort(_));
    // The old name may have gone to a stranger, who must not be opened or greeted.
    let is_taken = ports.iter().any(|port| is_old(&port.port_name) && is_on_usb(port));
    for bridge in among(ports) {
        let has_old_port = is_old(&bridge.port) || bridge.text_port.iter().any(is_old);
        if bridge.has_serial(serial) || bridge.serial.is_none() && has_old_port {
            return Some(if has_old_port && !bridge.is_sure {
                old_path.into()
            } else {
                bridge.port
            });
        }
    }
    (!is_taken).then(|| old_path.into())
}

fn among(mut ports: Vec<SerialPortInfo>) -> Vec<Attached> {
    // COM9 comes before COM10.
    ports.sort_by_key(|port| (port.port_name.len(), port.port_name.clone()));
    let mut by_serial = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
    for SerialPortInfo { port_name, port_type } in ports {
        let SerialPortType::UsbPort(usb) = port_type else { continue };
        if is_bridge(&port_name, &usb) {
            let (commands, texts) = by_serial.entry(usb.serial_number).or_default();
            // macOS gives a port's data interface, 1 or 3; Linux and Windows its control one.
            match usb.interface.map_or(commands.len() > texts.len(), |number| number >= 2) {
                true => texts.push(port_name),
                false => commands.push((port_name, usb.interface.is_some())),
            }
        }
    }
    let mut bridges = Vec::new();
    for (serial, (commands, texts)) in by_serial {
        let mut texts = texts.into_iter();
        for (port, is_sure) in commands {
            bridges.push(Attached {
                serial: serial.clone(),
                port,
                text_port: texts.next(),
                is_sure,
            });
        }
    }
    bridges
}

fn is_bridge(name: &str, usb: &UsbPortInfo) -> bool {
    // Other devices share the test id. Windows gives its driver's name in place of the product's.
    let is_chip_serial = |serial: &String| {
        serial.len() == 32 && serial.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    let is_ours = match usb.product.as_ref().filter(|_| !name.starts_with("COM")) {
        Some(product) => product.contains(PRODUCT),
        None => usb.serial_number.as_ref().is_none_or(is_chip_serial),
    };
    // macOS lists each port twice, and opening the tty form waits for a carrier.
    (usb.vid, usb.pid) == (VENDOR_ID, PRODUCT_ID) && is_ours && !name.starts_with("/dev/tty.")
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHIP_SERIAL: &str = "0123456789ABCDEF50483230FF0A1B2C";

    #[test]
    fn on_windows_another_user_of_the_test_id_is_told_by_its_serial_number() {
        assert_eq!(
            among(vec![port("COM4", Some("TEST"), "USB Serial Device (COM4)", Some(0))]),
            []
        );
    }

    fn port(
        name: &str,
        serial: Option<&str>,
        product: &str,
        interface: Option<u8>,
    ) -> SerialPortInfo {
        let usb = UsbPortInfo {
            vid: VENDOR_ID,
            pid: PRODUCT_ID,
            serial_number: serial.map(Into::into),
            manufacturer: None,
            product: Some(product.into()),
            interface,
        };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
    }

    fn pairs(ports: Vec<SerialPortInfo>) -> Vec<String> {
        let pair = |bridge: Attached| format!("{} {}", bridge.port, bridge.text_port.unwrap());
        among(ports).into_iter().map(pair).collect()
    }

    #[test]
    fn linux_with_two_bridges_and_strangers() {
        let ports = vec![
            SerialPortInfo { port_name: "/dev/ttyS0".into(), port_type: SerialPortType::Unknown },
            port("/dev/ttyACM0", Some("B2"), "lcdbridge", Some(2)),
            port("/dev/ttyACM1", Some("A1"), "lcdbridge", Some(0)),
            port("/dev/ttyACM2", Some("A1"), "lcdbridge", Some(2)),
            port("/dev/ttyACM3", Some("B2"), "lcdbridge", Some(0)),
            port("/dev/ttyACM4", Some("C3"), "Keyboard prototype", Some(0)),
        ];
        assert_eq!(pairs(ports), ["/dev/ttyACM1 /dev/ttyACM2", "/dev/ttyACM3 /dev/ttyACM0"]);
    }

    #[test]
    fn macos_lists_each_port_twice_by_its_data_interface() {
        let ports = ["tty", "cu"].into_iter().flat_map(|form| {
            [3, 1].map(|number| {
                port(
                    &format!("/dev/{form}.usbmodem10{number}"),
                    Some("A1"),
                    "lcdbridge",
                    Some(number),
                )
            })
        });
        assert_eq!(pairs(ports.collect()), ["/dev/cu.usbmodem101 /dev/cu.usbmodem103"]);
    }

    #[test]
    fn windows_hides_the_product_and_may_hide_the_serial_number() {
        for serial in [Some(CHIP_SERIAL), None] {
            let ports = vec![
                port("COM9", serial, "USB Serial Device (COM9)", Some(2)),
                port("COM10", serial, "USB Serial Device (COM10)", Some(0)),
            ];
            assert_eq!(pairs(ports), ["COM10 COM9"]);
        }
    }

    #[test]
    fn a_replugged_bridge_is_followed_and_a_stranger_in_its_place_is_left_alone() {
        let stranger = port("/dev/ttyACM0", Some("C3"), "Keyboard prototype", Some(0));
        let moved = port("/dev/ttyACM1", Some("A1"), "lcdbridge", Some(0));
        let look = |ports: &[&SerialPortInfo], old| {
            port_among(ports.iter().copied().cloned().collect(), "A1", old)
        };
        assert_eq!(look(&[&stranger, &moved], "/dev/ttyACM0").unwrap(), "/dev/ttyACM1");
        assert_eq!(look(&[&stranger], "/dev/ttyACM0"), None);
        assert_eq!(look(&[&stranger], "target/lcd").unwrap(), "target/lcd");
    }

    #[test]
    fn without_interface_numbers_the_first_port_is_a_guess() {
        let ports = ["COM10", "COM9"].map(|name| port(name, Some(CHIP_SERIAL), "lcdbridge", None));
        assert!(!among(ports.to_vec())[0].is_sure);
        assert_eq!(pairs(ports.to_vec()), ["COM9 COM10"]);
    }
}
