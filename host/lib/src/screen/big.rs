//! Digits that are two or four rows tall.

use super::{Align, Area, Screen};
use crate::{
    cell::{Cell, Rank},
    glyph::Glyph,
    text,
};
use std::collections::HashSet;
use unicode_segmentation::UnicodeSegmentation;

/// The segments a to g that each digit lights, with a in bit 0, and then those of a minus sign.
const SEGMENTS: [u8; 11] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x40];
const DOT: [u8; 8] = [0, 0, 0, 0x0E, 0x0E, 0x0E, 0, 0];
const POINT: [u8; 8] = [0, 0, 0, 0, 0, 0x0E, 0x0E, 0x0E];

impl Screen {
    /// Fills an area with big digits: four rows tall if it has four rows, or else two.
    ///
    /// A digit is three cells wide, with a gap before another. `:`, `.` and `-` are big too. Any
    /// other text keeps its size, as does everything in an area of one row.
    ///
    /// A number is never cut. If it is too wide, or the module has too few glyphs, its digits
    /// become one cell wide and two tall, or else plain. If even those do not fit, the area is
    /// filled with `#`.
    pub fn big(&mut self, area: Area, text: &str, align: Align) {
        let area = self.clip(area);
        let (width, height) = (area.columns.len(), area.rows.len());
        let plain = text::plain(text);
        let fits = |rows: &Vec<Vec<Cell>>, counts_letters: bool| {
            let glyphs = rows.iter().flatten().filter_map(|cell| match cell {
                Cell::Drawn(drawn) if counts_letters || drawn.rank == Rank::Picture => {
                    Some(drawn.glyph)
                }
                _ => None,
            });
            rows[0].len() <= width
                && glyphs.collect::<HashSet<_>>().len() <= self.charset.slots().into()
        };
        let wide =
            (height >= 2).then(|| self.big_rows(&plain, if height < 4 { 2 } else { 4 }, false));
        let narrow = || {
            (height >= 2).then(|| self.big_rows(&plain, 2, true)).filter(|rows| fits(rows, true))
        };
        if let Some(rows) = wide.filter(|rows| fits(rows, false)).or_else(narrow) {
            return self.fill(&area, rows, align);
        }
        let cells = self.shape(text);
        let is_digit = |cell: &Cell| matches!(cell, Cell::Code(b'0'..=b'9'));
        if cells.iter().skip(width * height).any(is_digit) {
            self.fill(&area, vec![vec![Cell::Code(b'#'); width]; height], align);
            self.is_cut = true;
        } else if height < 2 {
            self.text(area, text, align);
        } else {
            self.fill(&area, cells.chunks(width.max(1)).map(Vec::from), align);
        }
    }

    /// The cells that `text` takes as big digits.
    pub fn width_of_big(&self, text: &str) -> usize {
        self.big_rows(&text::plain(text), 2, false)[0].len()
    }

    fn big_rows(&self, text: &str, height: usize, is_narrow: bool) -> Vec<Vec<Cell>> {
        let mut rows = vec![Vec::new(); height];
        let mut after_figure = false;
        // No row is long enough to show more.
        for cluster in text.graphemes(true).take(u8::MAX.into()) {
            // A digit, or `None` for a minus sign.
            let figure = cluster.parse::<u8>().ok().map(Some).or((cluster == "-").then_some(None));
            for (row, cells) in rows.iter_mut().enumerate() {
                match figure {
                    None => cells.extend(self.beside_digits(cluster, row, height)),
                    Some(digit) if is_narrow => {
                        cells.push(self.part_of_digit(&narrow_digit(digit, row)))
                    }
                    Some(digit) => {
                        cells.extend(after_figure.then_some(Cell::Code(b' ')));
                        let columns = usize::from(digit.is_none())..3;
                        cells.extend(columns.map(|column| {
                            self.part_of_digit(&lcdbridge_charset::big_digit(
                                digit, height, row, column,
                            ))
                        }));
                    }
                }
            }
            after_figure = figure.is_some();
        }
        rows
    }

    fn part_of_digit(&self, dots: &[u8]) -> Cell {
        let glyph = Glyph::from_dots(dots);
        let stand_in = if glyph.rows().iter().all(|&dots| dots != 0) { b"#" } else { b"=" };
        self.charset.drawn(glyph, Rank::Picture, stand_in)
    }

    fn beside_digits(&self, cluster: &str, row: usize, height: usize) -> Vec<Cell> {
        let dot =
            |rows: [u8; 8]| vec![self.charset.drawn(Glyph::from_dots(&rows), Rank::Picture, b".")];
        let is_middle = (height / 2 - 1..=height / 2).contains(&row);
        let own_row = if cluster == "°" { 0 } else { height - 1 };
        match cluster {
            ":" if is_middle => dot(DOT),
            "." if row == own_row => dot(POINT),
            _ if row == own_row && cluster != ":" => self.shape(cluster),
            _ => vec![Cell::Code(b' '); self.width_of(cluster)],
        }
    }
}

/// The upper or lower half of a seven-segment digit that is one cell wide.
fn narrow_digit(digit: Option<u8>, row: usize) -> [u8; 8] {
    let lit = |segment: u8, dots: u8| {
        dots * (SEGMENTS[usize::from(digit.unwrap_or(10))] >> (segment - b'a') & 1)
    };
    let (top, sides, bottom) = match row {
        0 => (lit(b'a', 0x1F), lit(b'f', 0x10) | lit(b'b', 0x01), lit(b'g', 0x1F)),
        _ => (0, lit(b'e', 0x10) | lit(b'c', 0x01), lit(b'd', 0x1F)),
    };
    let mut dots = [sides; 8];
    (dots[0], dots[7]) = (sides | top, sides | bottom);
    dots
}
