//! What can go wrong.

use lcdbridge_protocol::Refusal;
use std::io;

use crate::attached::Attached;

const PERMISSION_CURE: &str = if cfg!(target_os = "linux") {
    "run `lcdbridge service allow-port`, or run `sudo usermod -aG dialout $USER` and log in again"
} else {
    "give your account access to serial ports"
};

/// Why a call failed. Each message names the cause and what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No bridge is attached.
    #[error(
        "no bridge found; plug one in with a cable that carries data, or flash the board first"
    )]
    NoBridge,
    /// More than one bridge is attached, or fits the name given.
    #[error("several bridges fit; choose one by port or serial number: {}", describe(.0))]
    SeveralBridges(Vec<Attached>),
    /// Nothing has this port, serial number or name.
    #[error(
        "no port, serial number or bridge name matches '{0}'; `lcdbridge list` shows what is attached"
    )]
    NoSuchDevice(String),
    /// The user may not open this port.
    #[error("permission denied on {0}; {PERMISSION_CURE}")]
    PermissionDenied(String),
    /// Another program kept this port for longer than a turn.
    #[error(
        "another program keeps {0} open; stop it (a serial terminal or a suspended job, perhaps), then try again"
    )]
    Busy(String),
    /// Whatever is on this port does not answer as a bridge.
    #[error("{0} does not answer as an lcdbridge; `lcdbridge list` shows the ports that do")]
    NotABridge(String),
    /// This is a bridge's text port.
    #[error("{0} is the bridge's text port; use its other port, which `lcdbridge list` shows")]
    TextPort(String),
    /// The bridge did not answer in time. The request may or may not have been carried out.
    #[error(
        "the bridge did not answer in time; check its cable, or unplug it and plug it in again"
    )]
    Timeout,
    /// The bridge answered with something that makes no sense here.
    #[error("the bridge's reply was not understood; update this program or the firmware")]
    BadReply,
    /// The bridge was unplugged or restarted. [`Bridge::reconnect`](crate::Bridge::reconnect)
    /// finds it again.
    #[error("lost the link to the bridge ({0}); check its cable")]
    LinkLost(io::Error),
    /// The request is out of range, or the module cannot carry it out.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The screen was laid out for another geometry or ROM than the bridge has now.
    #[error("the screen was made for other settings; get a new one from the bridge")]
    WrongScreen,
    /// The system would not open this port, for a reason of its own.
    #[error(
        "cannot open {0} ({1}); check that it is a bridge's port, which `lcdbridge list` shows"
    )]
    Open(String, io::Error),
    /// The bridge's firmware came before this feature.
    #[error("the bridge's firmware is too old for {0}; update it with `lcdbridge flash`")]
    OldFirmware(&'static str),
}

impl Error {
    /// Whether [`Bridge::reconnect`](crate::Bridge::reconnect) may cure it.
    pub fn is_disconnection(&self) -> bool {
        matches!(self, Self::LinkLost(_) | Self::Timeout)
    }

    pub(crate) fn lost(reason: &str) -> Self {
        Self::LinkLost(io::Error::new(io::ErrorKind::ConnectionReset, reason))
    }
}

fn describe(bridges: &[Attached]) -> String {
    let describe = |bridge: &Attached| match &bridge.serial {
        Some(serial) => format!("{} ({serial})", bridge.port),
        None => bridge.port.clone(),
    };
    bridges.iter().map(describe).collect::<Vec<_>>().join(", ")
}
