//! The parts of a row, and the marks by which they pass through a template as text.

use serde::{Deserialize, Serialize};

/// A mark is a piece in JSON, between these. JSON escapes them, and no value holds them.
const OPEN: char = '\u{1}';
const CLOSE: char = '\u{2}';

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Side {
    Left,
    Center,
    Right,
}

/// Pieces with no `width` share the cells that the others leave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    Text(String),
    Field {
        text: String,
        width: usize,
        side: Side,
    },
    Fill {
        with: String,
        width: Option<usize>,
    },
    Bar {
        fraction: f32,
        width: Option<usize>,
    },
    /// The newest sample of a graph.
    Graph {
        fraction: f32,
        width: Option<usize>,
    },
    Scroll {
        text: String,
        width: Option<usize>,
    },
    /// A value at the right, after the first label that there is room for.
    Labelled {
        text: String,
        labels: Vec<String>,
        width: Option<usize>,
    },
    Big {
        text: String,
        rows: Option<u8>,
    },
    Glyph(String),
}

impl Piece {
    pub fn mark(&self) -> String {
        format!("{OPEN}{}{CLOSE}", serde_json::to_string(self).unwrap_or_default())
    }

    pub fn graph_sample(&self) -> Option<f32> {
        if let Self::Graph { fraction, .. } = self { Some(*fraction) } else { None }
    }

    /// The text, if a change of it should start scrolling afresh.
    pub fn scrolled_text(&self) -> Option<&str> {
        if let Self::Scroll { text, .. } = self { Some(text) } else { None }
    }
}

/// Text for one row, without any marks.
pub fn plain(text: &str) -> String {
    let pieces = split(text).into_iter();
    pieces
        .filter_map(|piece| {
            if let Piece::Text(text) | Piece::Field { text, .. } = piece {
                Some(text)
            } else {
                None
            }
        })
        .collect()
}

/// The pieces of a rendered row.
pub fn split(row: &str) -> Vec<Piece> {
    let text = |text: &str| Piece::Text(text.replace(['\n', '\r'], " "));
    let mut pieces = Vec::new();
    for (index, part) in row.split(OPEN).enumerate() {
        let (mark, after) =
            if index == 0 { ("", part) } else { part.split_once(CLOSE).unwrap_or_default() };
        pieces.extend(serde_json::from_str(mark).ok());
        pieces.extend((!after.is_empty()).then(|| text(after)));
    }
    pieces
}
