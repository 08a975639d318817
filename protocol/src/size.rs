//! Sizes: how they are written on listings and in part numbers, and the address map of each.

use crate::{Address, Controller, Font, Geometry, LineMode, Run};
use core::fmt;

/// A size that one or two controllers can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    columns: u8,
    rows: u8,
    /// Whether its one row is two half-width lines side by side.
    is_split: bool,
}

/// A name that is no size of a module that a bridge can drive. Its text says why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
#[non_exhaustive]
pub struct UnknownModule(Reason);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
enum Reason {
    #[error("not a known size or part number; try 16x2, 20x4 or 40x4, or see `lcdbridge modules`")]
    Unknown,
    #[error("that is a graphic module; a bridge drives character modules, such as 16x2 or 20x4")]
    Graphic,
    #[error(
        "that has four controllers, and so is a wall of two displays; set it with `lcdbridge config --size 80x4`"
    )]
    Wall,
    #[error(
        "that is more than two controllers hold; the largest sizes are 40x4, 80x2 and 80x4, and `lcdbridge modules` lists the usual ones. Two displays make a larger glass with `lcdbridge config --wall`"
    )]
    TooLarge,
    #[error("that names the controller, not a size; count the cells, and write it like 16x2")]
    Controller,
    #[error(
        "that part has a serial interface of its own; a bridge drives the HD44780's, and the I²C of an AiP31068 or ST7032i"
    )]
    Serial,
}

/// The order of the digits in a part number, for makers who do not write 16x2 as `1602`.
#[derive(Clone, Copy)]
enum Order {
    /// `0216`.
    RowsColumns,
    /// `216`, then the character height.
    RowColumns,
    /// `162`, then a serial number.
    ColumnsRow,
}

/// Makers' prefixes, each before any shorter one that it starts with.
const MAKERS: &[(&str, Order)] = &[
    ("NHDC", Order::RowsColumns),
    ("NHD", Order::RowsColumns),
    ("MCCOG", Order::RowColumns),
    ("MCOB", Order::RowColumns),
    ("MC", Order::RowColumns),
    ("MD", Order::RowColumns),
    ("DEM", Order::ColumnsRow),
    ("DMC", Order::ColumnsRow),
    ("LK", Order::ColumnsRow),
    ("VK", Order::ColumnsRow),
    ("JHD", Order::ColumnsRow),
    ("DISPLAYTECH", Order::ColumnsRow),
];

const CONTROLLERS: &[&str] = &[
    "HD44780", "KS0066", "SPLC780", "ST7066", "WS0010", "PCF8574", "MCP230", "AIP31068", "ST7032",
];

/// Dots across and down, as graphic modules are named.
const GRAPHIC: &[&str] = &[
    "12864", "12832", "12232", "14432", "16032", "16064", "16080", "19232", "19264", "24064",
    "25664", "128128", "160128", "160160", "240128", "320240", "10016", "8448", "5110", "128064",
];

impl UnknownModule {
    pub(crate) fn is_wall(self) -> bool {
        self.0 == Reason::Wall
    }
}

impl Size {
    pub const fn new(columns: u8, rows: u8) -> Self {
        Self { columns, rows, is_split: false }
    }

    pub const fn split(columns: u8) -> Self {
        Self { columns, rows: 1, is_split: true }
    }

    /// Reads a size, or a part number by its maker's rule.
    pub fn parse(name: &str) -> Result<Self, UnknownModule> {
        let mut text = heapless::String::<64>::new();
        for character in name.chars() {
            let plain =
                if "×*хХ".contains(character) { 'X' } else { character.to_ascii_uppercase() };
            text.push(plain).map_err(|_| UnknownModule(Reason::Unknown))?;
        }
        Self::parse_upper_case(text.trim()).map_err(UnknownModule)
    }

    fn parse_upper_case(text: &str) -> Result<Self, Reason> {
        let is_controller = |word: &&str| CONTROLLERS.iter().any(|chip| word.starts_with(chip));
        let from_words = || {
            let mut words = text.split_whitespace().filter(|word| !is_controller(word)).peekable();
            words.peek().ok_or(if text.is_empty() {
                Reason::Unknown
            } else {
                Reason::Controller
            })?;
            // A maker's prefix may stand apart from its number, as in DEM 16217.
            let whole = part_number(text);
            let mut readings = core::iter::once(whole).chain(words.map(part_number));
            readings.find(|reading| *reading != Err(Reason::Unknown)).unwrap_or(whole)
        };
        let (columns, rows) = product(text).map_or_else(from_words, Ok)?;
        let is_split =
            text.ends_with("SPLIT") || (columns, rows) == (16, 1) && !text.ends_with("LINEAR");
        match (columns, rows) {
            (0, _) | (_, 0) => Err(Reason::Unknown),
            (48.., 16..) => Err(Reason::Graphic),
            (80, 4) => Err(Reason::Wall),
            _ if rows > 4 || columns > 160 / rows.next_power_of_two() => Err(Reason::TooLarge),
            (..=80, 1) if is_split && columns % 2 == 0 => Ok(Self::split(columns as u8)),
            _ if is_split => Err(Reason::Unknown),
            _ => Ok(Self::new(columns as u8, rows as u8)),
        }
    }

    /// The address map, with the 5x8 font.
    pub fn geometry(self) -> Geometry {
        let Self { columns, rows, is_split } = self;
        let lines = if rows == 1 && !is_split { LineMode::One } else { LineMode::Two };
        let run = |row, column, length, controller, address| Run {
            start: (row, column).into(),
            length,
            controller,
            address: Address(address),
        };
        let mut runs = heapless::Vec::new();
        for row in 0..rows {
            let (line, most) = (row % 2 * 0x40, lines.length());
            if is_split {
                let half = columns / 2;
                runs.extend([
                    run(0, 0, half, Controller::First, 0),
                    run(0, half, half, Controller::First, 0x40),
                ]);
            } else if columns > most {
                runs.extend([
                    run(row, 0, most, Controller::First, line),
                    run(row, most, columns - most, Controller::Second, line),
                ]);
            } else if 2 * columns > most {
                runs.extend([run(row, 0, columns, Controller::BOTH[usize::from(row / 2)], line)]);
            } else {
                // Rows 2 and 3 continue the lines of rows 0 and 1.
                runs.extend([run(row, 0, columns, Controller::First, line + row / 2 * columns)]);
            }
        }
        Geometry { lines, font: Font::Dots5x8, runs }
    }
}

/// Columns and rows from the first `16X2` or `2 X 16` in the text. A number up to 4 is the rows.
fn product(text: &str) -> Option<(u32, u32)> {
    text.match_indices('X').find_map(|(at, _)| {
        let left = text[..at].trim_end().rsplit(|each: char| !each.is_ascii_digit()).next()?;
        let right =
            text[at + 1..].trim_start().split(|each: char| !each.is_ascii_digit()).next()?;
        match (left.parse().ok()?, right.parse().ok()?) {
            // The size of a cell.
            (5, 7 | 8 | 10 | 11) => None,
            (rows @ ..=4, columns @ 5..) => Some((columns, rows)),
            size => Some(size),
        }
    })
}

/// Columns and rows from the first digits of a part number.
fn part_number(text: &str) -> Result<(u32, u32), Reason> {
    let (prefix, rest) =
        text.split_at(text.find(|each: char| each.is_ascii_digit()).ok_or(Reason::Unknown)?);
    let (digits, suffix) =
        rest.split_at(rest.find(|each: char| !each.is_ascii_digit()).unwrap_or(rest.len()));
    let letters = || prefix.bytes().filter(u8::is_ascii_alphabetic);
    let maker = MAKERS.iter().find(|(name, _)| letters().eq(name.bytes()));
    let number =
        |from: usize, to: usize| digits.get(from..to).and_then(|part| part.parse::<u32>().ok());
    if GRAPHIC.iter().any(|dots| digits.starts_with(dots)) {
        return Err(Reason::Graphic);
    }
    let (columns, rows) = match (maker.map(|&(_, order)| order), digits.len()) {
        (Some(Order::RowsColumns), _)
            if suffix.starts_with(['D', 'K']) && suffix[1..].starts_with("3Z") =>
        {
            return Err(Reason::Serial);
        }
        (Some(Order::RowsColumns), 4) => (number(2, 4), number(0, 2)),
        (Some(Order::RowColumns), 3..) => (number(1, 3), number(0, 1)),
        (Some(Order::ColumnsRow), 3 | 5) | (None, 3) if !digits.starts_with("80") => {
            (number(0, 2), number(2, 3))
        }
        (None, 3) => (number(0, 1), number(1, 3)),
        (None | Some(Order::ColumnsRow), 4..) if digits.len() == 4 || !prefix.is_empty() => {
            (number(0, 2), number(2, 4))
        }
        _ => (None, None),
    };
    // Any number can be cut up so. Only the widths that are made are believed.
    let columns =
        columns.filter(|columns| [8, 10, 12, 16, 20, 24, 27, 32, 40, 80].contains(columns));
    columns.zip(rows.filter(|rows| [1, 2, 4].contains(rows))).ok_or(Reason::Unknown)
}

impl fmt::Display for Geometry {
    /// The size's name, without the font.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (columns, rows) = (self.columns(), self.rows());
        let is = |size: Size| {
            let map = size.geometry();
            (map.lines, &map.runs) == (self.lines, &self.runs)
        };
        match (columns, rows) {
            (..=80, 1) if is(Size::split(columns)) => write!(f, "{columns}x1-split"),
            (16, 1) if is(Size::new(16, 1)) => f.write_str("16x1-linear"),
            (..=160, 1) | (..=80, 2) | (..=40, 3..=4) if is(Size::new(columns, rows)) => {
                write!(f, "{columns}x{rows}")
            }
            _ => write!(f, "custom {columns}x{rows}"),
        }
    }
}
