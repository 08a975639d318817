//! Where each cell of the glass lives in the controllers' memory.

use core::fmt;
use serde::{Deserialize, Serialize};

/// One of the two controllers that a module can have, each with its own E line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Controller {
    /// The controller on E (or E1).
    First,
    /// The controller on E2.
    Second,
}

impl Controller {
    /// Both controllers, in order.
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];
}

impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "controller {}", *self as u8 + 1)
    }
}

/// A DDRAM address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Address(pub u8);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:02X}", self.0)
    }
}

/// A cell of the screen, counted from 0 at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// The row.
    pub row: u8,
    /// The column.
    pub column: u8,
}

impl From<(u8, u8)> for Position {
    fn from((row, column): (u8, u8)) -> Self {
        Self { row, column }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.row, self.column)
    }
}

/// How a controller divides its 80 bytes of DDRAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LineMode {
    /// One line at 0x00-0x4F.
    One,
    /// Two lines at 0x00-0x27 and 0x40-0x67.
    Two,
}

impl LineMode {
    /// Cells in one line, which is also the period of the display shift.
    pub const fn length(self) -> u8 {
        match self {
            Self::One => 80,
            Self::Two => 40,
        }
    }

    /// The place of `address` among the 80 bytes, if it exists in this mode.
    pub const fn offset(self, address: Address) -> Option<u8> {
        match (self, address.0) {
            (Self::One, 0..80) | (Self::Two, 0..40) => Some(address.0),
            (Self::Two, 0x40..0x68) => Some(address.0 - 0x40 + 40),
            _ => None,
        }
    }

    /// The address of the byte at `offset`, from 0 to 79.
    pub const fn address(self, offset: u8) -> Address {
        match (self, offset) {
            (Self::Two, 40..80) => Address(offset - 40 + 0x40),
            _ => Address(offset),
        }
    }
}

/// The size of a character cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Font {
    /// Eight dot rows, the last shared with the cursor.
    Dots5x8,
    /// Ten dot rows and a cursor row, in one-line mode only.
    Dots5x10,
}

impl Font {
    /// Glyphs that one controller's CGRAM holds.
    pub const fn slots(self) -> u8 {
        match self {
            Self::Dots5x8 => 8,
            Self::Dots5x10 => 4,
        }
    }

    /// Dot rows in a cell, the cursor's included.
    pub const fn height(self) -> u8 {
        match self {
            Self::Dots5x8 => 8,
            Self::Dots5x10 => 11,
        }
    }
}

/// Neighbouring cells of one row that have consecutive addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// The leftmost cell.
    pub start: Position,
    /// The number of cells.
    pub length: u8,
    /// The controller that drives them.
    pub controller: Controller,
    /// The address of the leftmost cell.
    pub address: Address,
}

/// Where a cell is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The controller that holds it.
    pub controller: Controller,
    /// Its place among that controller's 80 bytes of DDRAM.
    pub offset: u8,
    /// How many cells of the row, from this one on, are stored consecutively.
    pub room: u8,
}

/// Why an address map describes no module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// There are no runs, or too many.
    #[error("an address map has 1 to {} runs", Geometry::MOST_RUNS)]
    RunCount,
    /// A run is empty or leaves its line of DDRAM.
    #[error(
        "the run at {0} leaves its line of memory; lines are 0x00-0x27 and 0x40-0x67, \
         or 0x00-0x4F in one-line mode"
    )]
    Addresses(Position),
    /// A cell is in no run, or in two.
    #[error("cell {0} must be in exactly one run")]
    Coverage(Position),
    /// Two runs use the same memory.
    #[error("the run at {0} shares addresses with another; give each cell its own")]
    Overlap(Position),
    /// The tall font was asked for in two-line mode.
    #[error("the 5x10 font needs a one-line module, such as 16x1-linear or 40x1")]
    TallFont,
    /// Only the second controller is used.
    #[error("the map uses controller 2 alone; a single controller is number 1")]
    NoFirstController,
}

/// The shape of a module: its font, its line mode, and the address of every cell.
///
/// Parse one from a size or a part number, or build one from [`Run`]s.
///
/// ```
/// use lcdbridge_protocol::Geometry;
///
/// let geometry: Geometry = "DMC-40457".parse().unwrap();
/// assert_eq!((geometry.columns(), geometry.rows()), (40, 4));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Geometry {
    pub(crate) lines: LineMode,
    pub(crate) font: Font,
    pub(crate) runs: heapless::Vec<Run, { Geometry::MOST_RUNS }>,
}

impl Geometry {
    /// The most runs in an address map.
    pub const MOST_RUNS: usize = 8;

    /// A custom address map with the 5x8 font. The runs must tile a rectangle.
    pub fn custom(lines: LineMode, runs: &[Run]) -> Result<Self, GeometryError> {
        let runs = heapless::Vec::from_slice(runs).map_err(|_| GeometryError::RunCount)?;
        let geometry = Self { lines, font: Font::Dots5x8, runs };
        geometry.check().map(|()| geometry)
    }

    /// The same map with another font.
    pub fn with_font(mut self, font: Font) -> Result<Self, GeometryError> {
        self.font = font;
        self.check().map(|()| self)
    }

    /// Checks a geometry that came from the wire or from storage.
    pub fn check(&self) -> Result<(), GeometryError> {
        if self.runs.is_empty() {
            return Err(GeometryError::RunCount);
        }
        if self.font == Font::Dots5x10 && self.lines == LineMode::Two {
            return Err(GeometryError::TallFont);
        }
        let mut taken = [[false; 80]; 2];
        for run in &self.runs {
            let offset = self.lines.offset(run.address);
            let fits = |&offset: &u8| (1..=self.line_end(offset) - offset).contains(&run.length);
            let offset = offset.filter(fits).ok_or(GeometryError::Addresses(run.start))?;
            let cells = &mut taken[run.controller as usize][offset.into()..][..run.length.into()];
            if cells.contains(&true) {
                return Err(GeometryError::Overlap(run.start));
            }
            cells.fill(true);
            // Beyond these the sizes below would not fit a byte, and no rectangle can be tiled.
            if usize::from(run.start.row) >= Self::MOST_RUNS || run.start.column >= 160 {
                return Err(GeometryError::Coverage(Position::default()));
            }
        }
        if self.runs.iter().all(|run| run.controller == Controller::Second) {
            return Err(GeometryError::NoFirstController);
        }
        let covering = |cell| self.runs.iter().filter(|run| run.covers(cell)).count();
        match self.positions().find(|&cell| covering(cell) != 1) {
            Some(cell) => Err(GeometryError::Coverage(cell)),
            None => Ok(()),
        }
    }

    /// Rows on the glass.
    pub fn rows(&self) -> u8 {
        self.runs.iter().map(|run| run.start.row.saturating_add(1)).max().unwrap_or(0)
    }

    /// Columns on the glass.
    pub fn columns(&self) -> u8 {
        self.runs.iter().map(Run::end).max().unwrap_or(0)
    }

    /// The controllers' line mode.
    pub fn lines(&self) -> LineMode {
        self.lines
    }

    /// The size of a cell.
    pub fn font(&self) -> Font {
        self.font
    }

    /// The address map.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The controllers that the module has.
    pub fn controllers(&self) -> &'static [Controller] {
        match self.runs.iter().any(|run| run.controller == Controller::Second) {
            true => &Controller::BOTH,
            false => &[Controller::First],
        }
    }

    /// Every visible cell, row by row.
    pub fn positions(&self) -> impl Iterator<Item = Position> + use<> {
        let columns = self.columns();
        (0..self.rows()).flat_map(move |row| (0..columns).map(move |column| (row, column).into()))
    }

    /// Columns that `row` can store: the visible ones, and the off-screen memory to their right
    /// that a display shift brings into view.
    pub fn stored_columns(&self, row: u8) -> u8 {
        self.hidden_tail(row).map_or(0, |tail| tail.end())
    }

    /// Where a cell is stored, whether it is visible or off-screen.
    pub fn locate(&self, cell: Position) -> Option<Location> {
        let run = match self.runs.iter().find(|run| run.covers(cell)) {
            Some(run) => *run,
            None => self.hidden_tail(cell.row).filter(|tail| tail.covers(cell))?,
        };
        let skipped = cell.column - run.start.column;
        let offset = self.lines.offset(run.address)?.checked_add(skipped)?;
        Some(Location { controller: run.controller, offset, room: run.length - skipped })
    }

    /// The last run of `row`, lengthened up to the next run's memory or the end of its line.
    fn hidden_tail(&self, row: u8) -> Option<Run> {
        let last =
            self.runs.iter().filter(|run| run.start.row == row).max_by_key(|run| run.end())?;
        let offset = self.lines.offset(last.address)?;
        let neighbours = self.runs.iter().filter(|run| run.controller == last.controller);
        let starts = neighbours.filter_map(|run| self.lines.offset(run.address));
        let end = starts.filter(|&start| start > offset).fold(self.line_end(offset), u8::min);
        Some(Run { length: end - offset, ..*last })
    }

    fn line_end(&self, offset: u8) -> u8 {
        if offset < self.lines.length() { self.lines.length() } else { 80 }
    }
}

impl Run {
    fn end(&self) -> u8 {
        self.start.column.saturating_add(self.length)
    }

    fn covers(&self, cell: Position) -> bool {
        cell.row == self.start.row && (self.start.column..self.end()).contains(&cell.column)
    }
}
