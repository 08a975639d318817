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

#[derive(Clone, Copy)]
pub struct Panel {
    pub columns: usize,
    pub rows: usize,
    split: bool,
}

impl Panel {
    /// The panel of a size such as `20x4` or `16x1-split`.
    pub fn of_size(size: &str) -> Self {
        let mut numbers = size.split(['x', '-']).filter_map(|number| number.parse().ok());
        let (columns, rows) = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(1));
        Self { columns, rows, split: size.ends_with("split") }
    }

    /// One controller drives at most 80 cells.
    pub fn chips(&self) -> usize {
        (self.columns * self.rows).div_ceil(80)
    }

    /// Whether the glass has a second group of common lines.
    pub fn has_two_lines(&self) -> bool {
        self.split || self.rows > 1
    }

    pub fn segment(&self, row: usize, column: usize) -> Segment {
        if self.split {
            Segment { chip: 0, line: column / 8, digit: column % 8 }
        } else if self.chips() == 2 {
            Segment { chip: row / 2, line: row % 2, digit: column }
        } else {
            Segment { chip: 0, line: row % 2, digit: row / 2 * self.columns + column }
        }
    }
}
