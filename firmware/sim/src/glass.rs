//! What a module shows.

use lcdbridge_protocol::Wall;

/// One character cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// The character code that the cell is driven from.
    pub code: u8,
    /// Whether the cursor's line is under it.
    pub underlined: bool,
    /// Whether the cursor's block blinks on it.
    pub blinking: bool,
    pub(crate) pattern: [u8; 11],
    pub(crate) height: usize,
}

impl Cell {
    /// The character's dot rows from the top, without the cursor. The leftmost dot is bit 4.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern[..self.height]
    }

    /// The dot rows with the cursor's line, and with its block if `blink_on`.
    pub fn dots(&self, blink_on: bool) -> Vec<u8> {
        let filled = |row| self.blinking && blink_on || self.underlined && row + 1 == self.height;
        let rows = self.pattern().iter().enumerate();
        rows.map(|(row, &dots)| if filled(row) { 0x1F } else { dots }).collect()
    }
}

/// The whole glass, as the controllers drive it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glass {
    pub(crate) columns: usize,
    pub(crate) cells: Vec<Cell>,
    pub(crate) tint: Option<[bool; 3]>,
    /// With I²C built in: red, green and blue in thousandths, and an ST7032's millivolts.
    pub(crate) levels: [u16; 4],
}

impl Glass {
    /// The cells, row by row.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Cell]> {
        self.cells.chunks(self.columns)
    }

    /// Whether each of red, green and blue lights it, if it has a colour backlight.
    pub fn tint(&self) -> Option<[bool; 3]> {
        self.tint
    }

    /// The character codes, row by row.
    pub fn codes(&self) -> Vec<Vec<u8>> {
        self.rows().map(|row| row.iter().map(|cell| cell.code).collect()).collect()
    }

    /// Each cell's dot rows, with the cursor's line but not its blinking block.
    pub fn dots(&self) -> Vec<Vec<Vec<u8>>> {
        self.rows().map(|row| row.iter().map(|cell| cell.dots(false)).collect()).collect()
    }

    /// This glass with `other` beside or below it, as `wall` says.
    pub(crate) fn joined(mut self, other: &Self, wall: Wall) -> Self {
        match wall {
            Wall::SideBySide => {
                let rows = self.rows().zip(other.rows());
                self.cells = rows.flat_map(|(left, right)| [left, right].concat()).collect();
                self.columns += other.columns;
            }
            Wall::Stacked => self.cells.extend(&other.cells),
            _ => {}
        }
        self
    }

    /// Whether an eye could tell no difference, whatever the codes.
    pub fn looks_like(&self, other: &Self) -> bool {
        let look = |cell: &Cell| Cell { code: 0, ..*cell };
        self.cells.iter().map(look).eq(other.cells.iter().map(look))
    }
}
