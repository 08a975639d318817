//! Text, and the number that it stands for.

use super::{Fault, Number, fail};
use crate::words::shortened;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Text {
    text: Arc<str>,
    made: Option<Arc<Made>>,
}

/// How text was made, where that matters later. The digits of what an operator has made out of
/// readings are not the figure that was meant: `'8' * 9` is `888888888`.
#[derive(Debug)]
pub enum Made {
    /// By `*`. Where a number is needed, it is this product.
    Repeated(Number),
    /// By `+`, which may have been meant to add or to join.
    Joined,
    /// By `safe` or `escape`, so that it is not escaped again.
    Safe,
}

impl Text {
    pub fn new(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), made: None }
    }

    pub fn made(text: String, how: Made) -> Self {
        Self { text: text.into(), made: Some(Arc::new(how)) }
    }

    pub fn is_safe(&self) -> bool {
        matches!(self.made.as_deref(), Some(Made::Safe))
    }

    /// Its number as a reading.
    pub fn number(&self) -> Result<Number, Fault> {
        match self.made.as_deref() {
            None | Some(Made::Safe) => Number::reading(self),
            Some(Made::Repeated(product)) => Ok(*product),
            Some(Made::Joined) => Err(fail(format!(
                "+ has joined two texts into '{}'; to add them, put `| float` after each",
                shortened(self, 40)
            ))),
        }
    }

    /// Its unit, if it is a reading that has one.
    pub fn unit(&self) -> Option<&str> {
        self.number().ok()?;
        let start = self.rfind(|each: char| each.is_ascii_digit())? + 1;
        Some(self[start..].trim_start_matches(['.', ',']).trim()).filter(|unit| !unit.is_empty())
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}
