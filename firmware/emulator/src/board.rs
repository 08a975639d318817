//! The boards' headers, and the wires from them to the module.
//!
//! The headers come from the boards' schematics, and the wires from the table that users read.
//! Nothing comes from the firmware's pin map.

use std::{fmt, str::FromStr};

const HARDWARE_DOC: &str = include_str!("../../../docs/hardware.md");

const ADAFRUIT_M0: &str = "D0=A11 D1=A10 D9=A7 D10=A18 D11=A16 D12=A19 D13=A17 A0=A2 A1=B8 A2=B9 \
    A3=A4 A4=A5 A5=B2 SDA=A22 SCL=A23 MISO=A12 MOSI=B10 SCK=B11";
const FEATHER: &str = "D5=A15 D6=A20";
// D5 is left out: it is behind a 5 V buffer.
const ITSYBITSY: &str = "D2=A14 D3=A9 D4=A8 D7=A21";
const XIAO: &str = "A0=A2 D1=A4 D2=A10 D3=A11 D4=A8 D5=A9 D6=B8 D7=B9 D8=A7 D9=A5 D10=A6";
const QT_PY: &str = "A0=A2 A1=A3 A2=A4 A3=A5 SDA=A16 SCL=A17 TX=A6 RX=A7 SCK=A11 MISO=A9 MOSI=A10";

/// A board that has an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A pin of the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin {
    pub group: usize,
    pub number: usize,
}

/// The pin that each of the module's signals is wired to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wires {
    pub rs: Option<Pin>,
    pub rw: Option<Pin>,
    pub enable: [Option<Pin>; 2],
    pub data: [Option<Pin>; 8],
    pub backlight: Option<Pin>,
    pub contrast: Option<Pin>,
}

impl Board {
    /// Every board.
    pub const ALL: [Self; 4] = [Self::Feather, Self::ItsyBitsy, Self::Xiao, Self::QtPy];

    /// Its name in the docs, in file names and among the image's features.
    pub fn name(self) -> &'static str {
        ["feather-m0", "itsybitsy-m0", "xiao", "qtpy"][self as usize]
    }

    /// Whether the docs give it pins for DB0-DB3.
    pub fn has_eight_data_lines(self) -> bool {
        self.wires().data.iter().all(Option::is_some)
    }

    /// A signal whose label is missing from the table or the header is left unwired.
    pub(crate) fn wires(self) -> Wires {
        let wire = |signal: &str| self.pin(self.label(signal)?);
        Wires {
            rs: wire("RS"),
            rw: wire("R/W"),
            enable: ["E1", "E2"].map(wire),
            data: std::array::from_fn(|line| wire(&format!("DB{line}"))),
            backlight: wire("Backlight"),
            contrast: wire("Contrast"),
        }
    }

    fn label(self, signal: &str) -> Option<&'static str> {
        let cells =
            |line: &'static str| line.split('|').skip(1).map(|cell| cell.trim().trim_matches('`'));
        let row = |first: &str| {
            HARDWARE_DOC.lines().map(cells).find(|row| row.clone().next() == Some(first))
        };
        let column = row("Signal")?.position(|heading| heading == self.name())?;
        row(signal)?.nth(column)
    }

    fn pin(self, label: &str) -> Option<Pin> {
        let header: &[&str] = match self {
            Self::Feather => &[ADAFRUIT_M0, FEATHER],
            Self::ItsyBitsy => &[ADAFRUIT_M0, ITSYBITSY],
            Self::Xiao => &[XIAO],
            Self::QtPy => &[QT_PY],
        };
        let mut entries = header.iter().flat_map(|part| part.split(' '));
        let (group, number) =
            entries.find_map(|entry| entry.strip_prefix(label)?.strip_prefix('='))?.split_at(1);
        Some(Pin { group: usize::from(group == "B"), number: number.parse().ok()? })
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

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P{}{:02}", ["A", "B"][self.group], self.number)
    }
}
