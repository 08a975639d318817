//! Text and layout, as they are joined together.

use crate::{
    layout::{Inline, Piece},
    value::{Fault, ITEM_WEIGHT, Missing, Value, check_weight},
};
use std::sync::Arc;

/// It stays within the weight of a value.
#[derive(Default)]
pub struct Output {
    pieces: Vec<Piece>,
    weight: usize,
    /// The first missing value among the pieces.
    missing: Option<Arc<Missing>>,
}

impl Output {
    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn push_text(&mut self, text: &str) -> Result<(), Fault> {
        self.weight += text.len();
        check_weight(self.weight)?;
        match self.pieces.last_mut() {
            Some(Piece::Inline(Inline::Text(last))) => *last += text,
            _ if text.is_empty() => {}
            _ => {
                self.weight += ITEM_WEIGHT;
                self.pieces.push(Piece::text(text));
            }
        }
        Ok(())
    }

    pub fn push_piece(&mut self, piece: &Piece) -> Result<(), Fault> {
        if let Piece::Inline(Inline::Text(text)) = piece {
            return self.push_text(text);
        }
        self.weight += piece.weight();
        self.pieces.push(piece.clone());
        check_weight(self.weight)
    }

    /// Adds what stands for a missing value.
    pub fn push_missing(&mut self, missing: &Arc<Missing>) -> Result<(), Fault> {
        self.missing.get_or_insert_with(|| missing.clone());
        let shape = missing.shape.as_deref().unwrap_or(&[Piece::DASHES]);
        shape.iter().try_for_each(|piece| self.push_piece(piece))
    }

    /// Adds a value. A missing one fails, unless it has a shape to keep.
    pub fn push(&mut self, value: &Value) -> Result<(), Fault> {
        match value {
            Value::Layout(pieces) => pieces.iter().try_for_each(|piece| self.push_piece(piece)),
            Value::Missing(missing) if missing.shape.is_some() => self.push_missing(missing),
            _ => self.push_text(&value.text()?),
        }
    }

    pub fn into_pieces(self) -> Vec<Piece> {
        self.pieces
    }

    /// It as text if that is all that it is, or else as layout. It is missing if a part of it is.
    pub fn into_value(self) -> Result<Value, Fault> {
        match (self.missing, &self.pieces[..]) {
            (Some(missing), _) => Err(Fault::Missing(missing.with_shape(Some(self.pieces)))),
            (None, []) => Ok("".into()),
            (None, [Piece::Inline(Inline::Text(text))]) => Ok(text.as_str().into()),
            (None, _) => Value::layout(self.pieces),
        }
    }

    pub fn joined<'a>(values: impl IntoIterator<Item = &'a Value>) -> Result<Value, Fault> {
        let mut output = Self::default();
        values.into_iter().try_for_each(|value| output.push(value))?;
        output.into_value()
    }
}
