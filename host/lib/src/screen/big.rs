//! Digits that are two or four rows tall.

use super::{Align, Area, Cell, Rank, Screen};
use crate::{Glyph, text};
use unicode_segmentation::UnicodeSegmentation;

/// Each figure is three cells by five bands. These are its rows, with the left cell in bit 2.
const DIGITS: [[u8; 5]; 10] = [
    [7, 5, 5, 5, 7],
    [6, 2, 2, 2, 7],
    [7, 1, 7, 4, 7],
    [7, 1, 3, 1, 7],
    [5, 5, 7, 1, 1],
    [7, 4, 7, 1, 7],
    [7, 4, 7, 5, 7],
    [7, 1, 1, 1, 1],
    [7, 5, 7, 5, 7],
    [7, 5, 7, 1, 7],
];
const MINUS: [u8; 5] = [0, 0, 3, 0, 0];
const CELL_HEIGHT: usize = 8;
/// The dot row at which each band ends. They are chosen so that all digits together need only
/// three or four glyphs and the full block.
const TWO_ROW_BANDS: [usize; 5] = [2, 6, 8, 14, 16];
const FOUR_ROW_BANDS: [usize; 5] = [4, 14, 18, 28, 32];
const DOT: [u8; 8] = [0, 0, 0, 0x0E, 0x0E, 0x0E, 0, 0];
const POINT: [u8; 8] = [0, 0, 0, 0, 0, 0x0E, 0x0E, 0x0E];

impl Screen {
    /// Fills an area with big digits: four rows tall if it has four rows, or else two.
    ///
    /// A digit is three cells wide, with a gap before another. `:`, `.` and `-` are big too. Any
    /// other text keeps its size, as does everything in an area of one row.
    pub fn big(&mut self, area: Area, text: &str, align: Align) {
        let area = self.clip(area);
        let (height, bands) = match area.rows.len() {
            ..2 => return self.text(area, text, align),
            2 | 3 => (2, TWO_ROW_BANDS),
            _ => (4, FOUR_ROW_BANDS),
        };
        let mut rows = vec![Vec::new(); height];
        let mut after_figure = false;
        // No row is long enough to show more.
        for cluster in text::plain(text).graphemes(true).take(u8::MAX.into()) {
            let figure = match cluster.parse::<usize>() {
                Ok(digit) => Some((DIGITS[digit], 3)),
                Err(_) => (cluster == "-").then_some((MINUS, 2)),
            };
            for (row, cells) in rows.iter_mut().enumerate() {
                let Some((figure, width)) = figure else {
                    cells.extend(self.beside_digits(cluster, row, height));
                    continue;
                };
                cells.extend(after_figure.then_some(Cell::Code(b' ')));
                cells.extend((0..width).rev().map(|bit| self.slice(figure, bit, row, bands)));
            }
            after_figure = figure.is_some();
        }
        self.fill(&area, rows, align);
    }

    fn slice(&self, figure: [u8; 5], bit: u8, row: usize, bands: [usize; 5]) -> Cell {
        let band =
            |dot_row| bands.iter().filter(|&&end| end <= row * CELL_HEIGHT + dot_row).count();
        let glyph =
            Glyph::from_fn(CELL_HEIGHT, |dot_row| (figure[band(dot_row)] >> bit & 1) * 0x1F);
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
