//! What `CharLCD` needs beyond the public `Bridge`.

use crate::{
    bridge::{Bridge, cursor_style},
    calls::{bad_value, seconds},
    connection::present_new,
};
use lcdbridge::{Align, Area, Cursor, CursorStyle, Error, Font, Glyph, Rom, Screen, Slot};
use pyo3::{prelude::*, types::PyString};
use std::collections::HashSet;

enum Cell {
    Code(u8),
    Character(String),
}

fn cell(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    Ok(match value.cast::<PyString>() {
        Ok(text) => Cell::Character(text.to_string_lossy().into_owned()),
        Err(_) => Cell::Code(value.extract()?),
    })
}

fn cells(rows: &[Vec<Bound<'_, PyAny>>]) -> PyResult<Vec<Vec<Cell>>> {
    rows.iter().map(|row| row.iter().map(cell).collect()).collect()
}

/// The glass's columns and rows, whether its ROM is A00, and whether its font is 5x10.
#[pyfunction]
pub fn describe(py: Python<'_>, bridge: &Bridge) -> PyResult<(u8, u8, bool, bool)> {
    let (rom, screen) =
        bridge.call(py, |bridge| Ok((bridge.info()?.settings.rom, bridge.screen())))?;
    Ok((screen.columns(), screen.rows(), rom == Rom::A00, screen.font() == Font::Dots5x10))
}

/// Defines glyphs and draws cells, in one turn at the port.
///
/// Each cell is a code or one character, and a row goes on past the glass's right edge. Only the
/// rows and columns in `written` are drawn, unless that is `None` or the bridge has lost its screen.
/// The cursor (a row, a column and a style) and `visible` stay as they are if they are `None`.
#[pyfunction]
pub fn paint(
    py: Python<'_>,
    bridge: &Bridge,
    rows: Vec<Vec<Bound<'_, PyAny>>>,
    written: Option<HashSet<(u8, u8)>>,
    glyphs: Vec<(u8, Vec<u8>)>,
    cursor: Option<(u8, u8, String)>,
    visible: Option<bool>,
) -> PyResult<()> {
    let rows = cells(&rows)?;
    let glyphs: Vec<_> = glyphs
        .into_iter()
        .map(|(slot, dots)| Ok((Slot(slot), Glyph::new(&dots).map_err(bad_value)?)))
        .collect::<PyResult<_>>()?;
    let cursor = cursor
        .map(|(row, column, style)| {
            cursor_style(&style).map(|style| Cursor { position: (row, column).into(), style })
        })
        .transpose()?;
    bridge.call(py, move |bridge| {
        let written = if bridge.needs_redraw()? { None } else { written };
        glyphs.iter().try_for_each(|(slot, glyph)| bridge.define_glyph(*slot, glyph))?;
        present_new(bridge, |bridge| {
            let screen = bridge.screen().with_offscreen();
            Ok(match &written {
                Some(written) => {
                    lay_out(screen.transparent(), &rows, |cell| written.contains(&cell))
                }
                None => lay_out(screen, &rows, |_| true),
            })
        })?;
        if let Some(cursor) = cursor {
            let hidden = Cursor { position: Default::default(), style: CursorStyle::Hidden };
            let is_on_glass = bridge.screen().check(cursor.position).is_ok();
            bridge.set_cursor(if is_on_glass { cursor } else { hidden })?;
        }
        visible.map_or(Ok(()), |visible| bridge.set_visible(visible))
    })
}

/// Shows these cells, and has the bridge blank them after `delay` seconds. Returns whether it can.
///
/// So the clear happens even if the script dies first, and spares what others write meanwhile.
#[pyfunction]
pub fn clear_later(
    py: Python<'_>,
    bridge: &Bridge,
    rows: Vec<Vec<Bound<'_, PyAny>>>,
    delay: f64,
) -> PyResult<bool> {
    let (rows, delay) = (cells(&rows)?, seconds(delay)?);
    bridge.call(py, move |bridge| {
        if !bridge.shares_exactly() {
            return Ok(false);
        }
        let make = |bridge: &lcdbridge::Bridge| {
            Ok(lay_out(bridge.screen(), &rows, |_| true).expiring(delay, ""))
        };
        match present_new(bridge, make) {
            Err(Error::Refused(_)) => Ok(false),
            outcome => outcome.map(|_| true),
        }
    })
}

fn lay_out(mut screen: Screen, rows: &[Vec<Cell>], is_drawn: impl Fn((u8, u8)) -> bool) -> Screen {
    for (row, cells) in (0..screen.rows()).zip(rows) {
        for (column, cell) in (0..screen.columns()).zip(cells) {
            match cell {
                _ if !is_drawn((row, column)) => {}
                Cell::Code(code) => screen.codes((row, column), &[*code]),
                // Half a number would be read as another: ⅓ as 1.
                Cell::Character(text)
                    if text.starts_with(char::is_numeric) && screen.width_of(text) > 1 =>
                {
                    screen.codes((row, column), b"?");
                }
                Cell::Character(text) => {
                    screen.text(Area::new(row..=row, column..=column), text, Align::Left);
                }
            }
        }
    }
    screen
}
