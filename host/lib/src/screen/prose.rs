//! Text on a screen: placed, aligned, wrapped or scrolling.

use super::{Align, Area, Screen};
use crate::{
    cell::Cell,
    text::{self, Language},
};
use lcdbridge_protocol::Position;
use std::fmt;

/// Blanks between the end of a marquee's text and its start.
const MARQUEE_GAP: usize = 3;
/// Bytes of one line that `write!` keeps: far more than any row can show.
const LONGEST_LINE: usize = 4096;
/// Bytes that a name in braces may have.
const LONGEST_NAME: usize = 256;

/// Where `write!` goes on. It keeps the line so far, because an accent, an escape sequence or a
/// name may be split between two writes.
#[derive(Clone, Debug, Default)]
pub struct Pen {
    row: usize,
    column: usize,
    line: String,
    /// What the line has covered.
    under: Vec<Cell>,
    after_return: bool,
}

impl Screen {
    /// Writes text from a `(row, column)` on, and changes no other cell. Further lines start in the
    /// same column. `write!` goes on where it ends.
    pub fn put(&mut self, position: impl Into<Position>, text: &str) {
        let Position { row, column } = position.into();
        self.pen = Pen { row: row.into(), column: column.into(), ..Pen::default() };
        self.write_at_pen(text);
    }

    /// Fills an area with text, one line to a row.
    pub fn text(&mut self, area: Area, text: &str, align: Align) {
        let area = self.clip(area);
        let lines = self.lay_out(text, &area, |mut cells| {
            cells.truncate(trimmed(&cells).len());
            [cells]
        });
        self.fill(&area, lines, align);
    }

    /// Fills an area with text, broken between words. A word longer than a row is split.
    pub fn wrap(&mut self, area: Area, text: &str, align: Align) {
        let area = self.clip(area);
        let lines = self.lay_out(text, &area, |cells| wrapped(&cells, area.columns.len()));
        self.fill(&area, lines, align);
    }

    /// Fills an area with the last rows of wrapped text, as a terminal would show it.
    pub fn wrap_tail(&mut self, area: Area, text: &str) {
        let area = self.clip(area);
        let all = Area { rows: 0..LONGEST_LINE, ..area.clone() };
        let mut rows = self.lay_out(text, &all, |cells| wrapped(&cells, area.columns.len()));
        rows.drain(..rows.len().saturating_sub(area.rows.len()));
        self.fill(&area, rows, Align::Left);
    }

    /// Fills an area with text in which each line that is too long has scrolled left by `step`
    /// cells, in a loop. Returns the steps in the longest loop, or 0 if all lines fit.
    pub fn marquee(&mut self, area: Area, text: &str, step: usize) -> usize {
        let area = self.clip(area);
        let width = area.columns.len();
        let mut longest_loop = 0;
        let lines = self.lay_out(text, &area, |cells| {
            let mut cells = trimmed(&cells).to_vec();
            if cells.len() > width {
                cells.extend([Cell::Code(b' '); MARQUEE_GAP]);
                let length = cells.len();
                longest_loop = longest_loop.max(length);
                cells.rotate_left(step % length);
                cells.truncate(width);
            }
            [cells]
        });
        self.fill(&area, lines, Align::Left);
        longest_loop
    }

    /// The cells that one line of text takes.
    pub fn width_of(&self, text: &str) -> usize {
        self.shape(text).len()
    }

    /// The rows for an area, and the first one past it that is not blank.
    fn lay_out<Rows: IntoIterator<Item = Vec<Cell>>>(
        &self,
        text: &str,
        area: &Area,
        break_up: impl FnMut(Vec<Cell>) -> Rows,
    ) -> Vec<Vec<Cell>> {
        let language = self.language.of(text).unwrap_or_default();
        let mut rows =
            text::lines(text).map(|line| self.shape_in(line, language)).flat_map(break_up);
        let mut wanted: Vec<_> = rows.by_ref().take(area.rows.len()).collect();
        wanted.extend(rows.find(|row| !row.is_empty()));
        wanted
    }

    /// Up to `most` rows of wrapped and aligned text, and whether there are more.
    pub(crate) fn wrap_to_rows(
        &self,
        text: &str,
        align: Align,
        most: usize,
    ) -> (Vec<Vec<Cell>>, bool) {
        let width = self.columns.into();
        let area = Area { rows: 0..most, columns: 0..width };
        let mut rows = self.lay_out(text.trim_end(), &area, |cells| wrapped(&cells, width));
        let is_cut = rows.len() > most;
        rows.truncate(most);
        if align == Align::Center {
            rows.splice(
                ..0,
                vec![Vec::new(); usize::from(self.rows).saturating_sub(rows.len()) / 2],
            );
        }
        rows.iter_mut().for_each(|row| {
            drop(row.splice(..0, vec![Cell::Space; align.indent(row.len(), width)]))
        });
        (rows, is_cut)
    }

    pub(super) fn shape(&self, line: &str) -> Vec<Cell> {
        self.shape_in(line, self.language.of(line).unwrap_or_default())
    }

    fn shape_in(&self, line: &str, language: Language) -> Vec<Cell> {
        let line = text::plain(line);
        let mut cells = Vec::with_capacity(line.len().min(LONGEST_LINE));
        let mut shaped = 0;
        for (open, _) in line.match_indices('{') {
            let inside = &line[open + 1..];
            let length = inside.bytes().take(LONGEST_NAME).position(|byte| byte == b'}');
            let named =
                length.and_then(|length| Some((self.named_cell(&inside[..length])?, length)));
            if let Some((cell, length)) = named.filter(|_| open >= shaped) {
                self.charset.shape(&line[shaped..open], language, &mut cells);
                cells.push(cell);
                shaped = open + length + 2;
            }
        }
        self.charset.shape(&line[shaped..], language, &mut cells);
        cells
    }

    fn named_cell(&self, name: &str) -> Option<Cell> {
        let code = match name.strip_prefix("0x") {
            Some(digits) => u8::from_str_radix(digits, 16),
            None => name.parse(),
        };
        let code = code.ok().filter(|_| self.takes_codes).map(Cell::Code);
        code.or_else(|| self.named.get(name).map(|&glyph| self.picture(glyph)))
    }

    fn write_at_pen(&mut self, text: &str) {
        self.start_field(true);
        for piece in text.split_inclusive(['\n', '\r']) {
            let after_return = std::mem::replace(&mut self.pen.after_return, piece.ends_with('\r'));
            if after_return && piece == "\n" {
                continue;
            }
            let body = piece.trim_end_matches(['\n', '\r']);
            let room = LONGEST_LINE.saturating_sub(self.pen.line.len());
            if !body.is_empty() && room > 0 {
                self.pen.line += &body[..body.floor_char_boundary(room)];
                self.redraw_pen_line();
            }
            if body.len() < piece.len() {
                self.pen.row += 1;
                self.pen.line.clear();
                self.pen.under.clear();
            }
        }
    }

    fn redraw_pen_line(&mut self) {
        let Pen { row, column, .. } = self.pen;
        let mut cells = self.shape(&self.pen.line);
        for offset in self.pen.under.len()..cells.len() {
            self.pen
                .under
                .extend(self.index(row, column + offset).map(|index| self.cells[index].0));
        }
        let uncovered = self.pen.under.split_off(cells.len().min(self.pen.under.len()));
        cells.extend(uncovered);
        self.place(row, column, &cells);
    }
}

impl fmt::Write for Screen {
    /// Writes at the top left, or where the last write or [`put`](Screen::put) ended.
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.write_at_pen(text);
        Ok(())
    }
}

fn trimmed(cells: &[Cell]) -> &[Cell] {
    &cells[..cells.iter().rposition(|cell| *cell != Cell::Space).map_or(0, |last| last + 1)]
}

fn wrapped(cells: &[Cell], width: usize) -> Vec<Vec<Cell>> {
    let mut rest = trimmed(cells);
    let mut rows = Vec::new();
    while width > 0 && rest.len() > width {
        let gap = rest[..=width].iter().rposition(|cell| *cell == Cell::Space);
        let (row, after) =
            rest.split_at(gap.filter(|&gap| !trimmed(&rest[..gap]).is_empty()).unwrap_or(width));
        rows.push(trimmed(row).to_vec());
        rest = &after[after.iter().take_while(|cell| **cell == Cell::Space).count()..];
    }
    rows.push(rest.to_vec());
    rows
}
