//! What one cell of a screen is to show.

use crate::glyph::Glyph;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// Whatever the glass shows there already.
    Transparent,
    /// A blank that text may wrap at, or spread into.
    Space,
    Code(u8),
    /// A Greek or Cyrillic letter that the ROM has, and how to spell it if its word is transliterated.
    Letter(u8, StandIn),
    Drawn(Drawn),
    /// One cell of the transliteration of a character that has no glyph.
    Spelt {
        code: u8,
        is_first: bool,
        /// The character.
        of: char,
        /// Whether the character is of a script that the glass can otherwise show.
        is_in_word: bool,
    },
    /// A character that has lost its slot, or whose word has. Only composing makes these.
    Replaced(StandIn),
}

/// Dots that need a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drawn {
    pub glyph: Glyph,
    pub rank: Rank,
    /// Whether it is a letter of a script other than Latin, whose words must not be mixed with it.
    pub is_in_word: bool,
    /// Unknown for dots that were found on the glass. Looking those up takes milliseconds, so it
    /// waits until they lose their slot.
    pub stand_in: Option<StandIn>,
}

/// The order in which glyphs get slots. Those whose stand-ins are poorest go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// On the glass already, under a transparent cell.
    Kept,
    /// A custom glyph, or part of a big digit.
    Picture,
    /// The end of a horizontal bar.
    Bar,
    Letter,
    /// The top of a vertical bar. Lower numbers go to heights that are spread evenly.
    Column(u8),
    /// The replacement mark.
    Mark,
}

/// ROM codes to show when no slot is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StandIn {
    codes: [u8; 4],
    /// The character that they stand for, if it is one.
    pub of: Option<char>,
}

impl StandIn {
    pub fn new(codes: &[u8]) -> Self {
        let codes = if codes.is_empty() { b"?" } else { codes };
        let codes = std::array::from_fn(|index| codes.get(index).copied().unwrap_or(0));
        Self { codes, of: None }
    }

    pub fn of(character: char, codes: &[u8]) -> Self {
        Self { of: Some(character), ..Self::new(codes) }
    }

    /// At least one code.
    pub fn codes(&self) -> &[u8] {
        let length = self.codes.iter().position(|&code| code == 0).unwrap_or(self.codes.len());
        &self.codes[..length.max(1)]
    }

    /// The code to show where there is room for only one.
    pub fn in_one_cell(&self) -> u8 {
        match self.codes() {
            // Half of a number, or of a sign such as `>=` or `+-`, would be read as another.
            codes @ [_, _, ..] if codes.iter().any(u8::is_ascii_digit) => b'?',
            [first @ (b'+' | b'-' | b'<' | b'>' | b'='), second, ..] if first != second => b'?',
            codes => codes[0],
        }
    }
}

impl Cell {
    /// Whether it belongs to a word that is shown in its own script or not at all.
    pub fn is_in_word(&self) -> bool {
        matches!(
            self,
            Self::Letter(..)
                | Self::Drawn(Drawn { is_in_word: true, .. })
                | Self::Spelt { is_in_word: true, .. }
        )
    }

    /// Its character code, if it needs no slot.
    pub fn code(&self) -> Option<u8> {
        match *self {
            Self::Code(code) | Self::Letter(code, _) | Self::Spelt { code, .. } => Some(code),
            Self::Space => Some(b' '),
            _ => None,
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Space | Self::Code(b' '))
    }
}

/// The drawing call that a cell came from. A stand-in spreads only within its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Field {
    /// Counted from 1. Cells that nothing has drawn on have 0.
    pub number: u32,
    /// Whether it has no right edge, and so may grow into such cells.
    pub is_open: bool,
}
