//! A picture of the whole display that a program fills in.

mod area;
mod big;
mod expiry;
mod graphs;
mod prose;
mod wall;

pub use area::{Align, Area};
pub(crate) use expiry::ExpiryMessage;

use crate::{
    cell::{Cell, Field, Rank},
    glyph::Glyph,
    text::{Charset, Language},
};
use lcdbridge_protocol::{Cells, Font, Geometry, Position, Refusal, Settings};
use std::{collections::HashMap, time::Duration};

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
    /// That of its display, or of a wall's first.
    pub(crate) geometry: Geometry,
    beside: wall::Beside,
    pub(crate) charset: Charset,
    /// What a cell holds until it is drawn on.
    ground: Cell,
    pub(crate) is_cut: bool,
    /// How long it stays current, and what the bridge then shows.
    pub(crate) expiry: Option<(Duration, String)>,
    /// Whether a change wakes the light, if the program has said.
    is_news: Option<bool>,
    /// The glass's cell that is its top left one, if it covers only an area.
    origin: Option<Position>,
    rows: u8,
    columns: u8,
    cells: Vec<(Cell, Field)>,
    /// The drawing call that is under way.
    field: Field,
    language: Language,
    named: HashMap<String, Glyph>,
    takes_codes: bool,
    pen: prose::Pen,
}

impl Screen {
    /// The time after which the screen of a dashboard or a clock [expires](Self::expiring).
    pub const STALE_AFTER: Duration = Duration::from_secs(12);
    /// The usual message of a screen that [expires](Self::expiring).
    pub const OUT_OF_DATE: &str = "out of date";

    /// A blank screen for a bridge with these settings. On a wall it covers the first display.
    pub fn new(settings: &Settings) -> Self {
        let geometry = settings.geometry.clone();
        let mut screen = Self {
            charset: Charset { rom: settings.rom, font: geometry.font() },
            columns: geometry.columns(),
            rows: geometry.rows(),
            origin: None,
            expiry: None,
            is_news: None,
            field: Field::default(),
            language: Language::Detect,
            geometry,
            beside: wall::Beside::Unknown,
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
        ((self.rows, self.columns), self.origin) = (self.stored_size(), None);
        self.clear();
        self
    }

    /// An empty screen the size of an area, which leaves the rest of the glass to other programs.
    ///
    /// Positions then count from the area's top left cell. It is refused if that is off the screen.
    pub fn with_area(mut self, area: Area) -> Result<Self, Refusal> {
        let narrow = |index: usize| index.min(u8::MAX.into()) as u8;
        let Position { row, column } =
            self.check((narrow(area.rows.start), narrow(area.columns.start)).into())?;
        let (area, outer) = (self.clip(area), self.origin.unwrap_or_default());
        if (area.rows.len(), area.columns.len()) != (self.rows.into(), self.columns.into()) {
            (self.rows, self.columns) =
                (narrow(area.rows.len().max(1)), narrow(area.columns.len().max(1)));
            self.origin = Some((outer.row + row, outer.column + column).into());
        }
        self.clear();
        Ok(self)
    }

    /// A screen that the bridge replaces with `message`, unless it is presented again within `time`.
    ///
    /// So the last figures of a program that has died are not taken for current ones. Only the cells
    /// that it writes expire, and of those only the ones that nobody has written since. If the
    /// message no longer fits in them, `--` is shown. The bridge keeps 16 such screens at a time.
    ///
    /// It counts as ticking, which does not [wake](Self::waking) a backlight that has timed out.
    #[must_use]
    pub fn expiring(mut self, time: Duration, message: &str) -> Self {
        self.expiry = Some((time, message.into()));
        self
    }

    /// A screen whose changes wake a backlight that has timed out, or with `false` one that only
    /// ticks, as a clock does. Unless this is called, every screen wakes it but one that expires.
    #[must_use]
    pub fn waking(mut self, wakes: bool) -> Self {
        self.is_news = Some(wakes);
        self
    }

    /// A screen that takes Han characters for this language's.
    #[must_use]
    pub fn with_language(mut self, language: Language) -> Self {
        self.language = language;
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
        self.rows
    }

    /// The width in cells.
    pub fn columns(&self) -> u8 {
        self.columns
    }

    /// How many glyphs each controller can show at once.
    pub fn slots(&self) -> u8 {
        self.charset.slots()
    }

    /// The font, which gives the height of a cell.
    pub fn font(&self) -> Font {
        self.charset.font
    }

    /// Returns a position if it is on this screen, or else a refusal with the valid range.
    pub fn check(&self, position: Position) -> Result<Position, Refusal> {
        let (rows, columns) = (self.rows(), self.columns);
        let is_inside = position.row < rows && position.column < columns;
        is_inside.then_some(position).ok_or(Refusal::Position { position, rows, columns })
    }

    /// Undoes all drawing. Named glyphs stay.
    pub fn clear(&mut self) {
        let count = usize::from(self.rows) * usize::from(self.columns);
        self.cells.clear();
        self.cells.resize(count, (self.ground, Field::default()));
        (self.is_cut, self.pen) = Default::default();
    }

    /// Draws a custom glyph in one cell.
    pub fn glyph(&mut self, position: impl Into<Position>, glyph: Glyph) {
        let Position { row, column } = position.into();
        self.start_field(false);
        self.place(row.into(), column.into(), &[self.picture(glyph)]);
    }

    /// Puts raw character codes in a row. Codes below 16 show the
    /// [defined glyphs](crate::Bridge::define_glyph), and are blank where none is defined.
    pub fn codes(&mut self, position: impl Into<Position>, codes: &[u8]) {
        let Position { row, column } = position.into();
        let cells: Vec<_> = codes.iter().map(|&code| Cell::Code(code)).collect();
        self.start_field(false);
        self.place(row.into(), column.into(), &cells);
    }

    /// Whether it leaves nothing of what the glass showed.
    pub(crate) fn replaces_all(&self) -> bool {
        self.ground != Cell::Transparent && self.origin.is_none()
    }

    /// Whether its changes wake the light.
    pub(crate) fn is_news(&self) -> bool {
        self.is_news.unwrap_or(self.expiry.is_none())
    }

    /// The glass's cells that it has drawn on or blanks.
    fn covered(&self) -> impl Iterator<Item = Position> {
        let (origin, columns) = (self.origin.unwrap_or_default(), usize::from(self.columns));
        let covered =
            self.cells.iter().enumerate().filter(|(_, (cell, _))| *cell != Cell::Transparent);
        covered.map(move |(index, _)| {
            (origin.row + (index / columns) as u8, origin.column + (index % columns) as u8).into()
        })
    }

    /// The cells that presenting it writes.
    pub(crate) fn written(&self) -> Cells {
        if self.replaces_all() { Cells::ALL } else { Cells::at(&self.geometry, self.covered()) }
    }

    /// The top left and bottom right of the least rectangle around the cells that it covers.
    pub(crate) fn corners(&self) -> Option<(Position, Position)> {
        let origin = self.origin.unwrap_or_default();
        let is_covered = |(cell, _): &(Cell, Field)| !matches!(cell, Cell::Transparent);
        let rows = (origin.row..).zip(self.cells.chunks(usize::from(self.columns).max(1)));
        let spans = rows.filter_map(|(row, cells)| {
            let at = |index: usize| Position { row, column: origin.column + index as u8 };
            Some((at(cells.iter().position(is_covered)?), at(cells.iter().rposition(is_covered)?)))
        });
        spans.reduce(|(top, bottom), (left, right)| {
            (
                Position { column: top.column.min(left.column), ..top },
                Position { column: bottom.column.max(right.column), ..right },
            )
        })
    }

    /// An empty screen like this one, the size of the rectangle between two corners.
    fn sized(&self, (first, last): (Position, Position)) -> Self {
        let (rows, columns) = (last.row - first.row + 1, last.column - first.column + 1);
        let mut screen = Self { rows, columns, ..self.clone() };
        screen.clear();
        screen
    }

    /// What it has for a cell of the glass, and the field that the cell is in if it is on this screen.
    pub(crate) fn cell(&self, position: Position) -> (Cell, Option<Field>) {
        let origin = self.origin.unwrap_or_default();
        let own =
            position.row.checked_sub(origin.row).zip(position.column.checked_sub(origin.column));
        match own.and_then(|(row, column)| self.index(row.into(), column.into())) {
            Some(index) => (self.cells[index].0, Some(self.cells[index].1)),
            None => (if self.replaces_all() { Cell::Space } else { Cell::Transparent }, None),
        }
    }

    fn start_field(&mut self, is_open: bool) {
        self.field = Field { number: self.field.number.wrapping_add(1), is_open };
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
                Some(index) => self.cells[index] = (*cell, self.field),
                None => self.is_cut |= !cell.is_blank(),
            }
        }
    }

    fn clip(&self, area: Area) -> Area {
        area.within(self.rows(), self.columns)
    }

    /// Replaces all of a clipped area with lines of cells.
    fn fill(&mut self, area: &Area, lines: impl IntoIterator<Item = Vec<Cell>>, align: Align) {
        self.start_field(false);
        let width = area.columns.len();
        let mut lines = lines.into_iter();
        let has_ink = |cells: &[Cell]| !cells.iter().all(Cell::is_blank);
        for row in area.rows.clone() {
            let line = lines.next().unwrap_or_default();
            let indent = align.indent(line.len(), width);
            let (shown, rest) = line.split_at(line.len().min(width - indent));
            self.is_cut |= has_ink(rest);
            if let Some(start) = self.index(row, area.columns.start) {
                let cells = &mut self.cells[start..start + width];
                cells.fill((Cell::Space, self.field));
                cells[indent..].iter_mut().zip(shown).for_each(|((cell, _), new)| *cell = *new);
            }
        }
        self.is_cut |= lines.any(|line| has_ink(&line));
    }
}
