//! How the glass is wired to its controllers, from the Optrex manual's section 1.7.6.

/// A cell's place in a controller's scan.
#[derive(Clone, Copy)]
pub struct Segment {
    pub chip: usize,
    /// Which group of common lines drives it: the first line's or the second's.
    pub line: usize,
    /// Its place along that line.
    pub digit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    pub columns: usize,
    pub rows: usize,
    split: bool,
    /// Whether each row is the one line of a controller of its own.
    is_by_rows: bool,
}

impl Panel {
    /// A panel of this size. A `split` one has one row, made of two half-width lines.
    pub fn new(columns: usize, rows: usize, split: bool) -> Self {
        Self { columns, rows, split, is_by_rows: false }
    }

    /// A panel with a controller for each row.
    pub fn one_line_each(columns: usize, rows: usize) -> Self {
        Self { is_by_rows: true, ..Self::new(columns, rows, false) }
    }

    /// One controller drives at most 80 cells.
    pub fn chips(&self) -> usize {
        (self.columns * self.rows.next_power_of_two()).div_ceil(80)
    }

    /// Whether the glass has a second group of common lines.
    pub fn has_two_lines(&self) -> bool {
        self.split || self.rows > 1 && !self.is_by_rows
    }

    pub fn segment(&self, row: usize, column: usize) -> Segment {
        if self.is_by_rows {
            Segment { chip: row, line: 0, digit: column }
        } else if self.split {
            Segment { chip: 0, line: 2 * column / self.columns, digit: column % (self.columns / 2) }
        } else if self.chips() == 2 && self.rows <= 2 {
            let line_length = 80 / self.rows;
            Segment { chip: column / line_length, line: row, digit: column % line_length }
        } else if self.chips() == 2 {
            Segment { chip: row / 2, line: row % 2, digit: column }
        } else {
            Segment { chip: 0, line: row % 2, digit: row / 2 * self.columns + column }
        }
    }
}
