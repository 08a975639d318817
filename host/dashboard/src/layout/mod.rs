//! The pieces of a row, which pass through a template as values.

mod draw;
mod line;
pub mod numbers;
pub mod symbols;

pub use draw::{Motion, draw};

use crate::value::{Fault, ITEM_WEIGHT, fail};
use lcdbridge::{Align, Glyph};

/// What stands for a value that is missing.
pub const DASHES: &str = "--";
/// Characters of a text that are laid out.
const LONGEST_TEXT: usize = 1000;

/// What runs along a line, and so can go in a field or scroll.
#[derive(Clone, Debug, PartialEq)]
pub enum Inline {
    Text(String),
    Glyph(Glyph),
    /// A missing value, which no filter may turn into a figure.
    Dashes,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Inline(Inline),
    Field {
        content: Vec<Inline>,
        width: u8,
        align: Align,
    },
    Big {
        text: String,
        rows: Option<u8>,
    },
    /// Those with no `width` share the cells that the other pieces leave.
    Stretch {
        kind: Stretch,
        width: Option<u8>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stretch {
    Fill(Vec<Inline>),
    Bar(f32),
    Graph(Sample),
    Scroll(Vec<Inline>),
    /// A value at the right, after the first label that there is room for.
    Labelled {
        content: Vec<Inline>,
        labels: Vec<Vec<Inline>>,
    },
}

/// The newest sample of a graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// Names its history, wherever on a page it is.
    pub series: u64,
    /// From 0 to 1, unless it is missing.
    pub height: Option<f32>,
}

/// About the bytes that a line takes.
pub fn weight_of(content: &[Inline]) -> usize {
    let weight = |inline: &Inline| match inline {
        Inline::Text(text) => ITEM_WEIGHT + text.len(),
        _ => ITEM_WEIGHT,
    };
    ITEM_WEIGHT + content.iter().map(weight).sum::<usize>()
}

impl Piece {
    pub const DASHES: Self = Self::Inline(Inline::Dashes);

    pub fn text(text: impl Into<String>) -> Self {
        Self::Inline(Inline::Text(text.into()))
    }

    /// About the bytes that it takes.
    pub fn weight(&self) -> usize {
        ITEM_WEIGHT
            + match self {
                Self::Inline(Inline::Text(text)) | Self::Big { text, .. } => text.len(),
                Self::Field { content, width, .. } => weight_of(content) + usize::from(*width),
                Self::Stretch {
                    kind: Stretch::Fill(content) | Stretch::Scroll(content), ..
                } => weight_of(content),
                Self::Stretch { kind: Stretch::Labelled { content, labels }, .. } => {
                    labels.iter().chain([content]).map(|content| weight_of(content)).sum()
                }
                _ => 0,
            }
    }

    /// Its runs of text and glyphs.
    pub fn contents(&mut self) -> Vec<&mut Vec<Inline>> {
        match self {
            Self::Field { content, .. }
            | Self::Stretch { kind: Stretch::Fill(content) | Stretch::Scroll(content), .. } => {
                vec![content]
            }
            Self::Stretch { kind: Stretch::Labelled { content, labels }, .. } => {
                labels.iter_mut().chain([content]).collect()
            }
            _ => Vec::new(),
        }
    }

    fn function_name(&self) -> &'static str {
        match self {
            Self::Stretch { kind: Stretch::Fill(_), .. } => "fill",
            Self::Stretch { kind: Stretch::Bar(_), .. } => "bar",
            Self::Stretch { kind: Stretch::Graph(_), .. } => "graph",
            Self::Stretch { kind: Stretch::Scroll(_), .. } => "scroll",
            Self::Stretch { kind: Stretch::Labelled { .. }, .. } => "labelled",
            _ => "big",
        }
    }
}

/// Pieces as one line. A field becomes as many characters as it has cells.
pub fn as_inline(pieces: &[Piece]) -> Result<Vec<Inline>, Fault> {
    let mut line = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Inline(inline) => line.push(inline.clone()),
            Piece::Field { content, width, align } => {
                let (content, length) = cut(content, (*width).into());
                let spare = usize::from(*width) - length;
                let indent = indent(*align, spare);
                line.push(Inline::Text(" ".repeat(indent)));
                line.extend(content);
                line.push(Inline::Text(" ".repeat(spare - indent)));
            }
            _ => {
                let name = piece.function_name();
                return Err(fail(format!("{name}() is no text, and must stand in the row itself")));
            }
        }
    }
    Ok(line)
}

/// Pieces as text, if they are only text and fields.
pub fn as_text(pieces: &[Piece]) -> Result<String, Fault> {
    let text = |inline| match inline {
        Inline::Text(text) => Ok(text),
        Inline::Glyph(_) => Err(fail("a glyph is no text; join it to the result with ~")),
        Inline::Dashes => Ok(DASHES.into()),
    };
    as_inline(pieces)?.into_iter().map(text).collect()
}

/// The first `most` characters and glyphs of a line, and how many those are.
pub fn cut(content: &[Inline], most: usize) -> (Vec<Inline>, usize) {
    let (mut kept, mut length) = (Vec::new(), 0);
    for inline in content {
        let (inline, own_length) = match inline {
            Inline::Text(text) => {
                let text: String = text.chars().take(most - length).collect();
                let own_length = text.chars().count();
                (Inline::Text(text), own_length)
            }
            Inline::Glyph(_) => (inline.clone(), 1),
            Inline::Dashes => (Inline::Dashes, DASHES.len()),
        };
        if length == most {
            break;
        }
        kept.push(inline);
        length = most.min(length + own_length);
    }
    (kept, length)
}

/// The spare cells that go before what is aligned.
fn indent(align: Align, spare: usize) -> usize {
    match align {
        Align::Right => spare,
        Align::Center => spare / 2,
        _ => 0,
    }
}

/// The rows that the line ends in a page's text make. Blank rows at the end are left out.
pub fn split_rows(pieces: Vec<Piece>) -> Vec<Vec<Piece>> {
    let (mut rows, mut row) = (Vec::new(), Vec::new());
    for piece in pieces {
        let Piece::Inline(Inline::Text(text)) = &piece else {
            row.push(piece);
            continue;
        };
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                rows.push(std::mem::take(&mut row));
            }
            row.extend((!line.is_empty()).then(|| Piece::text(line)));
        }
    }
    rows.push(row);
    let is_blank = |piece: &Piece| matches!(piece, Piece::Inline(Inline::Text(text)) if text.trim().is_empty());
    while rows.pop_if(|row| row.iter().all(is_blank)).is_some() {}
    rows
}
