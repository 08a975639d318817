//! Bars and sparklines, to the dot.

use super::{Align, Area, Screen};
use crate::{
    cell::{Cell, Rank},
    glyph::Glyph,
};

const WIDTH: usize = 5;

impl Screen {
    /// Fills an area with a bar that grows from the left. `fraction` runs from 0 to 1.
    pub fn bar(&mut self, area: Area, fraction: f32) {
        let area = self.clip(area);
        let length = dots(fraction, area.columns.len() * WIDTH);
        let cell = |filled: usize| {
            let glyph =
                Glyph::from_dots(&lcdbridge_charset::bar(filled, self.charset.graph_height()));
            let rank = if filled == WIDTH { Rank::Picture } else { Rank::Bar };
            self.charset.drawn(glyph, rank, if 2 * filled > WIDTH { b"#" } else { b" " })
        };
        let mut row = Vec::with_capacity(area.columns.len() + 1);
        row.resize(length / WIDTH, cell(WIDTH));
        row.push(cell(length % WIDTH));
        row.resize(area.columns.len(), cell(0));
        self.fill(&area, vec![row; area.rows.len()], Align::Left);
    }

    /// Fills an area with a bar that grows from the bottom. `fraction` runs from 0 to 1.
    pub fn vertical_bar(&mut self, area: Area, fraction: f32) {
        self.sparkline(area, &vec![fraction; self.columns.into()]);
    }

    /// Fills an area with one vertical bar for each value, from 0 to 1. The last value is at the
    /// right edge, and the earliest are left out if there are too many.
    pub fn sparkline(&mut self, area: Area, fractions: &[f32]) {
        let area = self.clip(area);
        let height = self.charset.graph_height();
        let latest = &fractions[fractions.len().saturating_sub(area.columns.len())..];
        let row = |from_bottom: usize| {
            let filled = |&fraction| {
                dots(fraction, area.rows.len() * height).saturating_sub(from_bottom * height)
            };
            latest.iter().map(|fraction| self.column(filled(fraction).min(height))).collect()
        };
        let rows: Vec<_> = (0..area.rows.len()).rev().map(row).collect();
        self.fill(&area, rows, Align::Right);
    }

    fn column(&self, filled: usize) -> Cell {
        let height = self.charset.graph_height();
        let glyph = Glyph::from_dots(&lcdbridge_charset::column(filled, height));
        // Heights 4, then 2 and 6, then the odd ones.
        let turn = 3_u32.saturating_sub(filled.trailing_zeros()) as u8;
        let rank = if filled == height { Rank::Picture } else { Rank::Column(turn) };
        self.charset.drawn(glyph, rank, if 2 * filled > height { b"#" } else { b"_" })
    }
}

/// The nearest whole number of dots. NaN gives none.
fn dots(fraction: f32, most: usize) -> usize {
    (fraction.clamp(0.0, 1.0) * most as f32).round() as usize
}
