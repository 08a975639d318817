//! Gives each piece of a row its cells, and draws it.

use super::{DASHES, Inline, Piece, Sample, Stretch, line::Line};
use lcdbridge::{Align, Area, Screen};
use std::ops::Range;

/// One dot at the least, so that an idle machine still has a line.
const LOWEST_SAMPLE: f32 = 0.1;
/// More pieces than any row has cells.
const MOST_PIECES: usize = 255;

/// What a row shows that is not in its pieces, since it depends on what came before.
///
/// A scrolling text is known by its row, and by its place among that row's others.
pub trait Motion {
    /// The samples of a graph's series, the newest last.
    fn samples(&mut self, series: u64) -> &[Option<f32>];

    /// Calls `draw` with the cells by which a text has moved. That returns whether it is too long.
    /// It must move by `overhang` cells for its end to show.
    fn scroll(
        &mut self,
        place: (u8, usize),
        text: &str,
        overhang: usize,
        draw: &mut dyn FnMut(usize) -> bool,
    );
}

/// A piece with its text measured.
enum Block<'a> {
    Text(Line, Align),
    Big(&'a str, Option<u8>),
    Fill(Line),
    Bar(f32),
    Graph(Sample),
    Scroll(Line),
    Labelled(Line, &'a [Vec<Inline>]),
}

/// Draws rows from the top.
pub fn draw(screen: &mut Screen, rows: &[Vec<Piece>], motion: &mut impl Motion) {
    // The columns of each row that big digits above it leave free.
    let mut free = vec![0..screen.columns(); screen.rows().into()];
    for (row, pieces) in (0..screen.rows()).zip(rows) {
        let Range { start: mut left, end } = free[usize::from(row)].clone();
        let (blocks, fixed): (Vec<_>, Vec<_>) = blocks(screen, pieces).take(MOST_PIECES).unzip();
        let mut scrolls = 0;
        for (block, wanted) in blocks.iter().zip(widths(&blocks, fixed, (end - left).into())) {
            let columns = left..left + wanted.min((end - left).into()) as u8;
            let (area, width) = (Area::new(row..=row, columns.clone()), columns.len());
            left = columns.end;
            let mut scroll = |screen: &mut Screen, line: &Line| {
                let mut draw =
                    |step| line.scroll(screen, row, columns.clone(), step) > 0 && width > 0;
                motion.scroll(
                    (row, scrolls),
                    &line.text,
                    line.width.saturating_sub(width),
                    &mut draw,
                );
                scrolls += 1;
            };
            match block {
                Block::Text(line, align) => {
                    // The filter `left` is also the way to keep the start of a code.
                    let is_asked = *align == Align::Left && width == wanted;
                    let safe = (!is_asked).then(|| line.without_cut_number(screen, width));
                    safe.flatten().as_ref().unwrap_or(line).draw(screen, row, columns, *align);
                }
                Block::Fill(with) => {
                    let mut line = Line::default();
                    while with.width > 0 && line.width < width {
                        line.append(0, with);
                    }
                    line.draw(screen, row, columns, Align::Left);
                }
                Block::Bar(fraction) => screen.bar(area, *fraction),
                Block::Graph(Sample { series, height: Some(_) }) => {
                    screen.sparkline(area, &heights(motion.samples(*series), width));
                }
                Block::Graph(_) => screen.text(area, DASHES, Align::Left),
                Block::Scroll(line) => scroll(screen, line),
                Block::Labelled(value, labels) => {
                    let room = width.saturating_sub(value.width);
                    let mut labels = labels.iter().map(|label| Line::new(screen, label));
                    let label = labels.find(|label| label.width < room);
                    let gap = label.as_ref().map_or(0, |label| room - label.width);
                    let mut line = label.unwrap_or_default();
                    line.append(gap, value);
                    scroll(screen, &line);
                }
                Block::Big(text, asked) => {
                    let is_last = usize::from(row) + 1 == rows.len();
                    let height = asked.unwrap_or(if is_last { 4 } else { 2 });
                    let bottom = row.saturating_add(height).min(screen.rows());
                    screen.big(Area::new(row..bottom, columns.clone()), text, Align::Center);
                    for span in free.iter_mut().take(bottom.into()).skip(usize::from(row) + 1) {
                        let before = span.start..columns.start.clamp(span.start, span.end);
                        let after = columns.end.clamp(span.start, span.end)..span.end;
                        *span = if before.len() > after.len() { before } else { after };
                    }
                }
            }
        }
    }
}

/// The height of each of a graph's columns. A missing sample leaves a gap.
fn heights(samples: &[Option<f32>], width: usize) -> Vec<f32> {
    let height = |sample: &Option<f32>| sample.map_or(0.0, |sample| sample.max(LOWEST_SAMPLE));
    std::iter::repeat_n(LOWEST_SAMPLE, width).chain(samples.iter().map(height)).collect()
}

/// A row's blocks, each with its width unless it shares the spare cells.
fn blocks<'a>(
    screen: &Screen,
    pieces: &'a [Piece],
) -> impl Iterator<Item = (Block<'a>, Option<usize>)> {
    let line = |content: &[Inline]| Line::new(screen, content);
    let runs = pieces
        .chunk_by(|left, right| matches!((left, right), (Piece::Inline(_), Piece::Inline(_))));
    runs.map(move |run| match run {
        [Piece::Field { content, width, align }] => {
            (Block::Text(line(content), *align), Some((*width).into()))
        }
        [Piece::Big { text, rows }] => (Block::Big(text, *rows), Some(screen.width_of_big(text))),
        [Piece::Stretch { kind, width }] => {
            let block = match kind {
                Stretch::Fill(with) => Block::Fill(line(with)),
                Stretch::Bar(fraction) => Block::Bar(*fraction),
                Stretch::Graph(newest) => Block::Graph(*newest),
                Stretch::Scroll(content) => Block::Scroll(line(content)),
                Stretch::Labelled { content, labels } => Block::Labelled(line(content), labels),
            };
            (block, width.map(Into::into))
        }
        _ => {
            let line = line(&super::as_inline(run).unwrap_or_default());
            let width = line.width;
            (Block::Text(line, Align::Left), Some(width))
        }
    })
}

/// The cells for each block. Those with no width share the rest, but a scroll takes no more than it
/// needs.
fn widths(blocks: &[Block<'_>], mut widths: Vec<Option<usize>>, room: usize) -> Vec<usize> {
    let spare = |widths: &[Option<usize>]| {
        widths.iter().flatten().fold(room, |room, width| room.saturating_sub(*width))
    };
    for (index, block) in blocks.iter().enumerate() {
        if let (Block::Scroll(line), None) = (block, widths[index]) {
            // Fills give way to it altogether.
            let rivals = blocks
                .iter()
                .zip(&widths)
                .filter(|(block, width)| width.is_none() && !matches!(block, Block::Fill(_)));
            widths[index] = Some(line.width.min(spare(&widths) / rivals.count()));
        }
    }
    for index in 0..widths.len() {
        if widths[index].is_none() {
            let sharers = widths.iter().filter(|width| width.is_none()).count();
            widths[index] = Some(spare(&widths) / sharers);
        }
    }
    let mut widths: Vec<_> = widths.into_iter().flatten().collect();
    keep_numbers_apart(blocks, &mut widths);
    widths
}

/// Gives a cell back to each piece that has shrunk away between two numbers.
fn keep_numbers_apart(blocks: &[Block<'_>], widths: &mut [usize]) {
    for index in 2..widths.len() {
        if let [Block::Text(before, align), _, Block::Text(after, next)] =
            &blocks[index - 2..=index]
            && widths[index - 1] == 0
            && !matches!(&blocks[index - 1], Block::Text(..) | Block::Big(..))
        {
            let is_digit = |each: char| each.is_ascii_digit();
            let ends_in_digit = before.text.ends_with(is_digit)
                && (*align == Align::Right || before.width >= widths[index - 2]);
            let starts_with_digit = after.text.starts_with(is_digit)
                && (*next == Align::Left || after.width >= widths[index]);
            widths[index - 1] = usize::from(ends_in_digit && starts_with_digit);
        }
    }
}
