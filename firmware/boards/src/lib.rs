//! The boards that have an image, and the one table of what is wired to which pin.
//!
//! `lcdbridge wiring`, the hardware page and the emulator's wires all come from here. The firmware
//! has its own pin map, by port and number, so the emulator checks one against the other.

use std::{fmt, str::FromStr};

/// A board that has an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Board {
    /// Adafruit Feather M0 Basic.
    Feather,
    /// Adafruit ItsyBitsy M0.
    ItsyBitsy,
    /// Seeed XIAO SAMD21.
    Xiao,
    /// Adafruit QT Py M0.
    QtPy,
}

/// Each signal's label on the header of each board, in the order of [`Board::ALL`], or `-`.
pub const PINS: &[(&str, [&str; 4])] = &[
    ("RS", ["A1", "A1", "D6", "SDA"]),
    ("R/W", ["A2", "A2", "D7", "SCL"]),
    ("E1", ["SDA", "SDA", "D2", "TX"]),
    ("E2", ["SCL", "SCL", "D3", "RX"]),
    ("E3", ["D9", "D9", "-", "-"]),
    ("E4", ["MISO", "MISO", "-", "-"]),
    ("DB0", ["D0", "D0", "-", "-"]),
    ("DB1", ["D1", "D1", "-", "-"]),
    ("DB2", ["A3", "A3", "-", "-"]),
    ("DB3", ["A4", "A4", "-", "-"]),
    ("DB4", ["D6", "D7", "D4", "A1"]),
    ("DB5", ["D10", "D10", "D5", "A3"]),
    ("DB6", ["D11", "D11", "D8", "SCK"]),
    ("DB7", ["D12", "D12", "D9", "MISO"]),
    ("Backlight", ["D5", "D2", "D1", "A2"]),
    ("Contrast", ["A0", "A0", "A0", "A0"]),
    ("SDA", ["SDA", "SDA", "D4", "SDA"]),
    ("SCL", ["SCL", "SCL", "D5", "SCL"]),
    ("K1", ["A5", "A5", "D10", "MOSI"]),
    ("K2", ["SCK", "SCK", "D3", "RX"]),
    ("K3", ["MOSI", "MOSI", "D8", "SCK"]),
    ("K4", ["MISO", "MISO", "D9", "MISO"]),
    ("GND", ["GND", "G", "GND", "GND"]),
    ("3.3 V", ["3V", "3V", "3V3", "3V"]),
    ("5 V", ["USB", "USB", "5V", "5V"]),
];

/// The left and right header of each board from the USB end, seen from above. `-` is no pin.
const HEADERS: [[&str; 2]; 4] = [
    [
        "RST 3V ARef GND A0 A1 A2 A3 A4 A5 SCK MOSI MISO D0 D1 GND",
        "- - - - BAT EN USB D13 D12 D11 D10 D9 D6 D5 SCL SDA",
    ],
    [
        "RST 3V ARef Vhi A0 A1 A2 A3 A4 A5 SCK MOSI MISO D2",
        "BAT G USB D13 D12 D11 D10 D9 D7 D5 SCL SDA D1 D0",
    ],
    ["A0 D1 D2 D3 D4 D5 D6", "5V GND 3V3 D10 D9 D8 D7"],
    ["A0 A1 A2 A3 SDA SCL TX", "5V GND 3V MOSI MISO SCK RX"],
];

impl Board {
    /// Every board.
    pub const ALL: [Self; 4] = [Self::Feather, Self::ItsyBitsy, Self::Xiao, Self::QtPy];

    /// Its name in options, in file names and among the image's features.
    pub fn name(self) -> &'static str {
        ["feather-m0", "itsybitsy-m0", "xiao", "qtpy"][self as usize]
    }

    /// The name that it is sold under.
    pub fn product(self) -> &'static str {
        ["Feather M0", "ItsyBitsy M0", "XIAO SAMD21", "QT Py M0"][self as usize]
    }

    /// What its UF2 bootloader has in its Board-ID.
    pub fn bootloader_id(self) -> &'static str {
        ["-Feather-", "-ItsyBitsy-", "-XIAO-", "-QTPy-"][self as usize]
    }

    /// How to start its bootloader by hand.
    pub fn double_tap(self) -> &'static str {
        match self {
            Self::Xiao => "short its two RST pads twice, quickly",
            _ => "press its reset button twice, quickly",
        }
    }

    /// The label of the pin for a signal in [`PINS`], if it has one.
    pub fn label(self, signal: &str) -> Option<&'static str> {
        let (_, labels) = PINS.iter().find(|(name, _)| *name == signal)?;
        Some(labels[self as usize]).filter(|label| *label != "-")
    }

    /// Whether it has pins for DB0-DB3.
    pub fn has_eight_data_lines(self) -> bool {
        self.label("DB0").is_some()
    }

    /// The labels down its left and its right header, seen from above with the USB socket at the top.
    pub fn headers(self) -> [Vec<Option<&'static str>>; 2] {
        HEADERS[self as usize].map(|side| {
            side.split(' ').map(|label| Some(label).filter(|label| *label != "-")).collect()
        })
    }
}

impl FromStr for Board {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|board| board.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("the boards are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signal_is_on_a_header() {
        for (board, (signal, _)) in
            Board::ALL.into_iter().flat_map(|board| PINS.iter().map(move |pin| (board, pin)))
        {
            let label = board.label(signal);
            assert!(
                label.is_none() || board.headers().concat().contains(&label),
                "{board} {signal}"
            );
        }
    }
}
