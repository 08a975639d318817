//! What one cell of a screen is to show.

use crate::Glyph;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// Whatever the glass shows there already.
    Transparent,
    /// A blank that text may wrap at, or spread into.
    Space,
    Code(u8),
    Drawn(Drawn),
}

/// Dots that need a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drawn {
    pub glyph: Glyph,
    pub rank: Rank,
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
pub struct StandIn([u8; 4]);

impl StandIn {
    pub fn new(codes: &[u8]) -> Self {
        let codes = if codes.is_empty() { b"?" } else { codes };
        Self(std::array::from_fn(|index| codes.get(index).copied().unwrap_or(0)))
    }

    /// At least one code.
    pub fn codes(&self) -> &[u8] {
        &self.0[..self.0.iter().position(|&code| code == 0).unwrap_or(self.0.len()).max(1)]
    }
}

impl Cell {
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Space | Self::Code(b' '))
    }
}
