//! A screen that covers two displays, and each one's part of it.

use super::Screen;
use crate::cell::Cell;
use lcdbridge_protocol::{Geometry, Position, Settings, Wall};
use std::borrow::Cow;

/// What a screen was made for, beyond its first display.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Beside {
    /// It was made from one display's settings, so on a wall it is drawn on the first.
    Unknown,
    Nothing,
    /// A second display, whose top left cell is this one of the wall.
    Second(Position, Geometry),
}

impl Screen {
    /// A blank screen for one display that is no part of a wall.
    pub(crate) fn of_one(settings: &Settings) -> Self {
        Self { beside: Beside::Nothing, ..Self::new(settings) }
    }

    /// A blank screen for this one's display and a second, which [fit](Wall::check) as such a wall.
    pub(crate) fn joined(mut self, second: &Settings, wall: Wall) -> Self {
        let geometry = second.geometry.clone();
        let corner = if wall == Wall::Stacked { (self.rows, 0) } else { (0, self.columns) };
        self.rows = corner.0.saturating_add(geometry.rows());
        self.columns = corner.1.saturating_add(geometry.columns());
        self.beside = Beside::Second(corner.into(), geometry);
        self.clear();
        self
    }

    /// Whether it suits the displays that `blank` was made for.
    pub(crate) fn is_made_for(&self, blank: &Self) -> bool {
        (&self.geometry, self.charset.rom) == (&blank.geometry, blank.charset.rom)
            && (self.beside == Beside::Unknown || self.beside == blank.beside)
    }

    /// Each display's top left cell on the glass, and its geometry.
    pub(crate) fn panes(&self) -> impl Iterator<Item = (Position, &Geometry)> + Clone {
        let second = match &self.beside {
            Beside::Second(corner, geometry) => Some((*corner, geometry)),
            _ => None,
        };
        std::iter::once((Position::default(), &self.geometry)).chain(second)
    }

    /// Which display has a cell of the glass, counted from 0, and which of its own cells that is.
    pub(crate) fn pane_at(&self, cell: Position) -> (usize, Position) {
        let within = |(index, (corner, _)): (usize, (Position, _))| {
            let (row, column) =
                (cell.row.checked_sub(corner.row)?, cell.column.checked_sub(corner.column)?);
            Some((index, Position { row, column }))
        };
        self.panes().enumerate().filter_map(within).last().unwrap_or((0, cell))
    }

    /// The rows of the glass, and the columns that every row can store. Displays side by side each
    /// have their own off-screen memory, which is no part of one long row.
    pub(super) fn stored_size(&self) -> (u8, u8) {
        let (corner, last) = self.panes().last().unwrap_or((Position::default(), &self.geometry));
        let rows = corner.row.saturating_add(last.rows());
        if corner.column > 0 {
            return (rows, corner.column.saturating_add(last.columns()));
        }
        let widths = self
            .panes()
            .flat_map(|(_, geometry)| (0..geometry.rows()).map(|row| geometry.stored_columns(row)));
        (rows, widths.min().unwrap_or(self.columns))
    }

    /// A lasting screen that blanks the cells which this one writes.
    pub(crate) fn blanked(&self) -> Self {
        let mut blank = Self { expiry: None, is_news: Some(self.is_news()), ..self.clone() };
        let written = blank.cells.iter_mut().filter(|(cell, _)| *cell != Cell::Transparent);
        written.for_each(|(cell, _)| *cell = Cell::Space);
        blank
    }

    /// A screen for each display, or `None` for one of a wall's that it leaves alone.
    pub(crate) fn parts(&self) -> Vec<Option<Cow<'_, Self>>> {
        match self.beside {
            Beside::Second(..) => self
                .panes()
                .enumerate()
                .map(|(index, (_, geometry))| self.part(index, geometry).map(Cow::Owned))
                .collect(),
            _ => vec![Some(Cow::Borrowed(self))],
        }
    }

    fn part(&self, index: usize, geometry: &Geometry) -> Option<Self> {
        let origin = self.origin.unwrap_or_default();
        let all = (0..self.rows).flat_map(|row| {
            (0..self.columns)
                .map(move |column| Position::from((origin.row + row, origin.column + column)))
        });
        let (places, cells): (Vec<_>, _) = (all.zip(&self.cells))
            .filter_map(|(position, &cell)| {
                let (pane, place) = self.pane_at(position);
                (pane == index).then_some((place, cell))
            })
            .unzip();
        let (first, last) = (*places.first()?, *places.last()?);
        let part = Self {
            geometry: geometry.clone(),
            beside: Beside::Nothing,
            origin: self.origin.and(Some(first)),
            rows: last.row - first.row + 1,
            columns: last.column - first.column + 1,
            cells,
            ..self.clone()
        };
        part.corners().and(Some(part))
    }
}
