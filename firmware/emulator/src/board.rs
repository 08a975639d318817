//! The boards' headers, and the wires from them to the module.
//!
//! The headers come from the boards' schematics, and the wires from the table that users read.
//! Nothing comes from the firmware's pin map.

use lcdbridge_boards::Board;
use std::fmt;

const ADAFRUIT_M0: &str = "D0=A11 D1=A10 D9=A7 D10=A18 D11=A16 D12=A19 D13=A17 A0=A2 A1=B8 A2=B9 \
    A3=A4 A4=A5 A5=B2 SDA=A22 SCL=A23 MISO=A12 MOSI=B10 SCK=B11";
const FEATHER: &str = "D5=A15 D6=A20";
// D5 is left out: it is behind a 5 V buffer.
const ITSYBITSY: &str = "D2=A14 D3=A9 D4=A8 D7=A21";
const XIAO: &str = "A0=A2 D1=A4 D2=A10 D3=A11 D4=A8 D5=A9 D6=B8 D7=B9 D8=A7 D9=A5 D10=A6";
const QT_PY: &str = "A0=A2 A1=A3 A2=A4 A3=A5 SDA=A16 SCL=A17 TX=A6 RX=A7 SCK=A11 MISO=A9 MOSI=A10";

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
    /// E3 and E4.
    pub second_enable: [Option<Pin>; 2],
    pub data: [Option<Pin>; 8],
    pub backlight: Option<Pin>,
    pub contrast: Option<Pin>,
    /// SDA and SCL.
    pub i2c: [Option<Pin>; 2],
    pub keys: [Option<Pin>; 4],
}

impl Wires {
    /// A signal whose label is missing from the table or the header is left unwired.
    pub fn of(board: Board) -> Self {
        let wire = |signal: &str| pin(board, board.label(signal)?);
        Self {
            rs: wire("RS"),
            rw: wire("R/W"),
            enable: ["E1", "E2"].map(wire),
            second_enable: ["E3", "E4"].map(wire),
            data: std::array::from_fn(|line| wire(&format!("DB{line}"))),
            backlight: wire("Backlight"),
            contrast: wire("Contrast"),
            i2c: ["SDA", "SCL"].map(wire),
            keys: ["K1", "K2", "K3", "K4"].map(wire),
        }
    }
}

fn pin(board: Board, label: &str) -> Option<Pin> {
    let header: &[&str] = match board {
        Board::Feather => &[ADAFRUIT_M0, FEATHER],
        Board::ItsyBitsy => &[ADAFRUIT_M0, ITSYBITSY],
        Board::Xiao => &[XIAO],
        Board::QtPy => &[QT_PY],
        _ => &[],
    };
    let mut entries = header.iter().flat_map(|part| part.split(' '));
    let (group, number) =
        entries.find_map(|entry| entry.strip_prefix(label)?.strip_prefix('='))?.split_at(1);
    Some(Pin { group: usize::from(group == "B"), number: number.parse().ok()? })
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P{}{:02}", ["A", "B"][self.group], self.number)
    }
}
