//! A picture of the whole display that a program fills in.

mod area;
mod big;
mod cell;
mod graphs;
mod prose;

pub use area::{Align, Area};
pub(crate) use cell::{Cell, Drawn, Rank, StandIn};

use crate::{Glyph, text::Charset};
use lcdbridge_protocol::{Geometry, Position, Refusal, Settings};
use std::collections::HashMap;

/// What the display should show. Fill it in, then [present](crate::Bridge::present) it.
///
/// Any text can be drawn. Each character becomes the ROM's own, else a built-in glyph, else a
/// transliteration, else a box. Control characters and ANSI escape sequences are dropped, and tabs
/// become spaces. What does not fit is cut.
///
/// Letters, bars, big digits and custom glyphs share each controller's slots. When those run out,
/// the glyphs last in line get stand-ins: custom glyphs and big digits come first, then horizontal
/// bars, letters in reading order, and vertical bars.
#[derive(Clone, Debug)]
pub struct Screen {
    pub(crate) geometry: Geometry,
    pub(crate) charset: Charset,
    /// What a cell holds until it is drawn on.
    pub(crate) ground: Cell,
    pub(crate) is_cut: bool,
    columns: u8,
    cells: Vec<Cell>,
    named: HashMap<String, Glyph>,
    takes_codes: bool,
    pen: prose::Pen,
}

impl Screen {
    /// A blank screen for a bridge with these settings.
    pub fn new(settings: &Settings) -> Self {
        let geometry = settings.geometry.clone();
        let mut screen = Self {
            charset: Charset { rom: settings.rom, font: geometry.font() },
            columns: geometry.columns(),
            geometry,
            ground: Cell::Space,
            is_cut: false,
            cells: Vec::new(),
            named: HashMap::new(),
            takes_codes: false,
            pen: prose::Pen::default(),
        };
        screen.clear();
        screen
    }

    /// An empty screen that leaves the glass alone wherever it is not drawn on.
    #[must_use]
    pub fn transparent(mut self) -> Self {
        self.ground = Cell::Transparent;
        self.clear();
        self
    }

    /// An empty screen as wide as the module's memory, whose right part a
    /// [shift](crate::Bridge::shift) brings into view.
    #[must_use]
    pub fn with_offscreen(mut self) -> Self {
        let widths = (0..self.rows()).map(|row| self.geometry.stored_columns(row));
        self.columns = widths.min().unwrap_or(self.columns);
        self.clear();
        self
    }

    /// A screen on whose text `{0}` to `{255}`, or `{0x00}` to `{0xFF}`, stand for raw codes.
    #[must_use]
    pub fn with_codes(mut self) -> Self {
        self.takes_codes = true;
        self
    }

    /// Makes `{name}` stand for a glyph in all text drawn from now on.
    pub fn name_glyph(&mut self, name: &str, glyph: Glyph) {
        self.named.insert(name.into(), glyph);
    }

    /// The height in cells.
    pub fn rows(&self) -> u8 {
        self.geometry.rows()
    }

    /// The width in cells.
    pub fn columns(&self) -> u8 {
        self.columns
    }

    /// Returns a position if it is on this screen, or else a refusal with the valid range.
    pub fn check(&self, position: Position) -> Result<Position, Refusal> {
        let (rows, columns) = (self.rows(), self.columns);
        let is_inside = position.row < rows && position.column < columns;
        is_inside.then_some(position).ok_or(Refusal::Position { position, rows, columns })
    }

    /// Undoes all drawing. Named glyphs stay.
    pub fn clear(&mut self) {
        self.cells = vec![self.ground; usize::from(self.rows()) * usize::from(self.columns)];
        (self.is_cut, self.pen) = Default::default();
    }

    /// Draws a custom glyph in one cell.
    pub fn glyph(&mut self, position: impl Into<Position>, glyph: Glyph) {
        let Position { row, column } = position.into();
        self.place(row.into(), column.into(), &[self.picture(glyph)]);
    }

    /// Puts raw character codes in a row. Codes below 16 show the
    /// [defined glyphs](crate::Bridge::define_glyph), and are blank where none is defined.
    pub fn codes(&mut self, position: impl Into<Position>, codes: &[u8]) {
        let Position { row, column } = position.into();
        let cells: Vec<_> = codes.iter().map(|&code| Cell::Code(code)).collect();
        self.place(row.into(), column.into(), &cells);
    }

    pub(crate) fn is_made_for(&self, settings: &Settings) -> bool {
        (&self.geometry, self.charset.rom) == (&settings.geometry, settings.rom)
    }

    pub(crate) fn cell(&self, position: Position) -> Cell {
        self.index(position.row.into(), position.column.into())
            .map_or(self.ground, |at| self.cells[at])
    }

    fn picture(&self, glyph: Glyph) -> Cell {
        self.charset.drawn(glyph, Rank::Picture, b"*")
    }

    fn index(&self, row: usize, column: usize) -> Option<usize> {
        let index = row * usize::from(self.columns) + column;
        (column < self.columns.into() && index < self.cells.len()).then_some(index)
    }

    /// Puts cells in a row, and notes any that fall off the screen.
    fn place(&mut self, row: usize, column: usize, cells: &[Cell]) {
        for (column, cell) in (column..).zip(cells) {
            match self.index(row, column) {
                Some(index) => self.cells[index] = *cell,
                None => self.is_cut |= !cell.is_blank(),
            }
        }
    }

    fn clip(&self, area: Area) -> Area {
        area.within(self.rows(), self.columns)
    }

    /// Replaces all of a clipped area with lines of cells.
    fn fill(&mut self, area: &Area, lines: impl IntoIterator<Item = Vec<Cell>>, align: Align) {
        let width = area.columns.len();
        let mut lines = lines.into_iter();
        let has_ink = |cells: &[Cell]| !cells.iter().all(Cell::is_blank);
        for row in area.rows.clone() {
            let line = lines.next().unwrap_or_default();
            let mut cells = vec![Cell::Space; align.indent(line.len(), width)];
            cells.extend(line);
            self.is_cut |= cells.get(width..).is_some_and(has_ink);
            cells.resize(width, Cell::Space);
            self.place(row, area.columns.start, &cells);
        }
        self.is_cut |= lines.any(|line| has_ink(&line));
    }
}
