//! Gives each piece of a row its cells, and draws it.

use super::piece::{Piece, Side};
use lcdbridge::{Align, Area, Glyph, Screen};
use std::{collections::HashMap, ops::Range};

/// One dot at the least, so that an idle machine still has a line.
const LOWEST_SAMPLE: f32 = 0.1;

pub struct Context<'a> {
    /// How far lines that are too long have scrolled.
    pub step: usize,
    pub glyphs: &'a HashMap<String, Glyph>,
    /// The samples of a graph, by its row and its place among that row's graphs.
    pub history: &'a dyn Fn(usize, usize) -> &'a [f32],
}

/// Draws rows from the top. Returns whether any of them scrolls.
pub fn draw(screen: &mut Screen, rows: &[Vec<Piece>], context: &Context<'_>) -> bool {
    // The columns of each row that big digits above it leave free.
    let mut free = vec![0..screen.columns(); screen.rows().into()];
    let mut scrolls = false;
    for (row, pieces) in (0..screen.rows()).zip(rows) {
        let Range { start: mut left, end } = free[usize::from(row)].clone();
        let mut graphs = 0;
        for (piece, width) in pieces.iter().zip(widths(screen, pieces, (end - left).into())) {
            let columns = left..left + width.min((end - left).into()) as u8;
            let (area, width) = (Area::new(row..=row, columns.clone()), columns.len());
            left = columns.end;
            match piece {
                Piece::Text(text) => screen.text(area, text, Align::Left),
                Piece::Field { text, side, .. } => screen.text(
                    area,
                    text,
                    match side {
                        Side::Left => Align::Left,
                        Side::Center => Align::Center,
                        Side::Right => Align::Right,
                    },
                ),
                Piece::Fill { with, .. } => screen.text(area, &with.repeat(width), Align::Left),
                Piece::Bar { fraction, .. } => screen.bar(area, *fraction),
                Piece::Graph { .. } => {
                    let samples = std::iter::repeat_n(&0.0, width)
                        .chain((context.history)(row.into(), graphs));
                    screen.sparkline(
                        area,
                        &samples.map(|sample| sample.max(LOWEST_SAMPLE)).collect::<Vec<_>>(),
                    );
                    graphs += 1;
                }
                Piece::Scroll { text, .. } => {
                    scrolls |= screen.marquee(area, text, context.step) > 0
                }
                Piece::Labelled { text, labels, .. } => {
                    let room = width.saturating_sub(screen.width_of(text));
                    let label = labels.iter().find(|label| screen.width_of(label) < room);
                    let start = label
                        .map(|label| label.clone() + &" ".repeat(room - screen.width_of(label)));
                    scrolls |=
                        screen.marquee(area, &(start.unwrap_or_default() + text), context.step) > 0;
                }
                Piece::Big { text, rows: asked } => {
                    let is_last = usize::from(row) + 1 == rows.len();
                    let bottom = row
                        .saturating_add(asked.unwrap_or(if is_last { 4 } else { 2 }))
                        .min(screen.rows());
                    screen.big(Area::new(row..bottom, columns.clone()), text, Align::Center);
                    for span in free.iter_mut().take(bottom.into()).skip(usize::from(row) + 1) {
                        let (before, after) = (
                            span.start..columns.start.clamp(span.start, span.end),
                            columns.end.clamp(span.start, span.end)..span.end,
                        );
                        *span = if before.len() > after.len() { before } else { after };
                    }
                }
                Piece::Glyph(name) => context
                    .glyphs
                    .get(name)
                    .filter(|_| width > 0)
                    .into_iter()
                    .for_each(|&glyph| screen.glyph((row, columns.start), glyph)),
            }
        }
    }
    scrolls
}

/// The cells for each piece. Those with no width share the rest, but a scroll takes no more than it needs.
fn widths(screen: &Screen, pieces: &[Piece], room: usize) -> Vec<usize> {
    let fixed = |piece: &Piece| match piece {
        Piece::Text(text) => Some(screen.width_of(text)),
        Piece::Field { width, .. } => Some(*width),
        Piece::Big { text, .. } => Some(screen.width_of_big(text)),
        Piece::Glyph(_) => Some(1),
        Piece::Fill { width, .. }
        | Piece::Bar { width, .. }
        | Piece::Graph { width, .. }
        | Piece::Scroll { width, .. }
        | Piece::Labelled { width, .. } => *width,
    };
    let mut widths: Vec<_> = pieces.iter().map(fixed).collect();
    let spare = |widths: &[Option<usize>]| {
        widths.iter().flatten().fold(room, |room, width| room.saturating_sub(*width))
    };
    for (index, piece) in pieces.iter().enumerate() {
        if let Piece::Scroll { text, width: None } = piece {
            // Fills give way to it altogether.
            let rivals = pieces
                .iter()
                .zip(&widths)
                .filter(|(piece, width)| width.is_none() && !matches!(piece, Piece::Fill { .. }));
            widths[index] = Some(screen.width_of(text).min(spare(&widths) / rivals.count()));
        }
    }
    for index in 0..widths.len() {
        let (spare, sharers) =
            (spare(&widths), widths.iter().filter(|width| width.is_none()).count());
        widths[index].get_or_insert_with(|| spare / sharers);
    }
    widths.into_iter().flatten().collect()
}
