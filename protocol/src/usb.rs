//! How a bridge presents itself on USB.

/// The vendor id: pid.codes, unless `LCDBRIDGE_USB_VID` gave four hex digits at build time.
pub const VENDOR_ID: u16 = id_or(option_env!("LCDBRIDGE_USB_VID"), 0x1209);

/// The product id, unless `LCDBRIDGE_USB_PID` gave four hex digits at build time.
///
/// The default is a pid.codes test id. It is not unique, and no device that is sold or passed on
/// may use it.
pub const PRODUCT_ID: u16 = id_or(option_env!("LCDBRIDGE_USB_PID"), 0x0001);

/// The product string, which tells a bridge from other users of the test id.
pub const PRODUCT: &str = "lcdbridge";

/// The two serial ports of a bridge, in the order of their USB interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// Interfaces 0 and 1: framed requests and replies.
    Command,
    /// Interfaces 2 and 3: plain text and Matrix Orbital commands.
    Text,
}

const fn id_or(digits: Option<&str>, default: u16) -> u16 {
    let Some(digits) = digits else { return default };
    match u16::from_str_radix(digits, 16) {
        Ok(id) => id,
        Err(_) => panic!("LCDBRIDGE_USB_VID and LCDBRIDGE_USB_PID take four hex digits, like 1209"),
    }
}
