//! A run of text and glyphs, ready to draw.

use super::{
    DASHES, Inline, LONGEST_TEXT, cut, indent,
    numbers::{is_misread, numbers_in},
    symbols,
};
use lcdbridge::{Align, Area, Glyph, Screen};
use std::ops::Range;
use unicode_segmentation::UnicodeSegmentation;

/// Keeps a cell in the text for a glyph, which is then drawn over it. Every ROM has it.
const KEPT_CELL: char = '#';

#[derive(Clone, Default)]
pub struct Line {
    pub text: String,
    /// Each glyph, with the cells before it.
    glyphs: Vec<(usize, Glyph)>,
    pub width: usize,
}

impl Line {
    pub fn new(screen: &Screen, content: &[Inline]) -> Self {
        let mut line = Self::default();
        // The text since the last glyph, which is measured in one piece.
        let mut run = String::new();
        for inline in cut(content, LONGEST_TEXT).0 {
            match inline {
                Inline::Dashes => run += DASHES,
                Inline::Glyph(glyph) => line.add(screen, &mut run, Some(glyph)),
                Inline::Text(text) if text.is_ascii() => run += &text,
                Inline::Text(text) => {
                    for cluster in text.graphemes(true) {
                        match cluster.chars().next().and_then(symbols::for_character) {
                            Some(glyph) => line.add(screen, &mut run, Some(glyph)),
                            None => run += cluster,
                        }
                    }
                }
            }
        }
        line.add(screen, &mut run, None);
        line
    }

    fn add(&mut self, screen: &Screen, run: &mut String, glyph: Option<Glyph>) {
        let text = std::mem::take(run).replace(['\n', '\r'], " ");
        let is_plain = text.bytes().all(|byte| byte == b' ' || byte.is_ascii_alphanumeric());
        self.width += if is_plain { text.len() } else { screen.width_of(&text) };
        self.text += &text;
        if let Some(glyph) = glyph {
            self.glyphs.push((self.width, glyph));
            self.text.push(KEPT_CELL);
            self.width += 1;
        }
    }

    pub fn append(&mut self, gap: usize, other: &Self) {
        let start = self.width + gap;
        self.glyphs.extend(other.glyphs.iter().map(|&(cell, glyph)| (start + cell, glyph)));
        self.text.extend(std::iter::repeat_n(' ', gap).chain(other.text.chars()));
        self.width = start + other.width;
    }

    /// A copy with `#` for the number that a cut after `width` cells would make a wrong one, if any.
    pub fn without_cut_number(&self, screen: &Screen, width: usize) -> Option<Self> {
        if self.width <= width {
            return None;
        }
        // The digit keeps blanks before it from being trimmed.
        let cells_before = |start: usize| screen.width_of(&self.text[..=start]).saturating_sub(1);
        let numbers = numbers_in(&self.text).map(|number| (cells_before(number.start), number));
        let (cell, number) = numbers.take_while(|&(cell, _)| cell < width).last()?;
        is_misread(&self.text[number.clone()], width - cell).then(|| {
            let mut line = self.clone();
            line.text.replace_range(number.clone(), &"#".repeat(number.len()));
            line
        })
    }

    pub fn draw(&self, screen: &mut Screen, row: u8, columns: Range<u8>, align: Align) {
        screen.text(Area::new(row..=row, columns.clone()), &self.text, align);
        let indent = indent(align, columns.len().saturating_sub(self.width));
        self.draw_glyphs(screen, row, columns, |cell| indent + cell);
    }

    /// Draws it moved left by `step` cells if it is too long. Returns the steps in its loop, or 0.
    pub fn scroll(&self, screen: &mut Screen, row: u8, columns: Range<u8>, step: usize) -> usize {
        let steps = screen.marquee(Area::new(row..=row, columns.clone()), &self.text, step);
        self.draw_glyphs(screen, row, columns, |cell| match steps {
            0 => cell,
            _ => (cell + steps - step % steps) % steps,
        });
        steps
    }

    fn draw_glyphs(
        &self,
        screen: &mut Screen,
        row: u8,
        columns: Range<u8>,
        moved: impl Fn(usize) -> usize,
    ) {
        for &(cell, glyph) in &self.glyphs {
            if let Some(column) = columns.clone().nth(moved(cell)) {
                screen.glyph((row, column), glyph);
            }
        }
    }
}
