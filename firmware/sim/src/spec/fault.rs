//! The faults that a spec can name.

/// A lasting fault in a module or its wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// `no-module`: nothing is connected.
    NoModule,
    /// `db5-low`: a data line is tied to ground.
    DataLow(u8),
    /// `db5-high`: a data line is tied to the supply.
    DataHigh(u8),
    /// `db5-open`: a data line is not connected.
    DataOpen(u8),
    /// `db5-short`: a data line touches the next higher one.
    DataShort(u8),
    /// `low-nibble-open`: DB0-DB3 are not connected.
    LowNibbleOpen,
    /// `rs-open`: RS is not connected, so the module's pull-up holds it high.
    RsOpen,
    /// `rs-low`: RS is tied to ground.
    RsLow,
    /// `rw-open`: R/W is not connected, so the module's pull-up holds it high.
    RwOpen,
    /// `e1-open` or `e-open`: the first controller never sees E.
    FirstEnableOpen,
    /// `e2-open` or `dead-second`: the second controller never sees E.
    SecondEnableOpen,
    /// `unconfigured-second`: the module is a 40x4, but the bridge is set up for a 40x2.
    UnconfiguredSecond,
    /// `bad-ram`: bit 0 of DDRAM address 0x05 does not store a one.
    BadRam,
    /// `stuck-busy`: the first controller's busy flag never falls.
    StuckBusy,
    /// `sda-low`: on I²C, SDA is tied to ground.
    SdaLow,
    /// `scl-low`: SCL is tied to ground.
    SclLow,
    /// `no-pull-ups`: neither line has a pull-up.
    NoPullUps,
}

pub const NAMES: &str = "no-module, dbN-low, dbN-high, dbN-open, dbN-short (N is 0 to 7, or to 6 \
    for a short), low-nibble-open, rs-open, rs-low, rw-open, e1-open, e2-open, unconfigured-second, \
    bad-ram, stuck-busy, sda-low, scl-low or no-pull-ups";

impl Fault {
    pub(super) fn named(name: &str) -> Option<Self> {
        if let Some((line, kind)) = name.strip_prefix("db").and_then(|rest| rest.split_once('-')) {
            return match (line.parse().ok()?, kind) {
                (line @ 0..8, "low") => Some(Self::DataLow(line)),
                (line @ 0..8, "high") => Some(Self::DataHigh(line)),
                (line @ 0..8, "open") => Some(Self::DataOpen(line)),
                (line @ 0..7, "short") => Some(Self::DataShort(line)),
                _ => None,
            };
        }
        Some(match name {
            "no-module" => Self::NoModule,
            "low-nibble-open" => Self::LowNibbleOpen,
            "rs-open" => Self::RsOpen,
            "rs-low" => Self::RsLow,
            "rw-open" => Self::RwOpen,
            "e-open" | "e1-open" => Self::FirstEnableOpen,
            "e2-open" | "dead-second" => Self::SecondEnableOpen,
            "unconfigured-second" => Self::UnconfiguredSecond,
            "sda-low" => Self::SdaLow,
            "scl-low" => Self::SclLow,
            "no-pull-ups" => Self::NoPullUps,
            "bad-ram" => Self::BadRam,
            "stuck-busy" => Self::StuckBusy,
            _ => return None,
        })
    }
}
