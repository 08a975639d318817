//! What `CharLCD` needs beyond the public `Bridge`.

use crate::{
    bridge::{Bridge, cursor_style},
    calls::bad_value,
    connection::present_new,
};
use lcdbridge::{Align, Area, Cursor, CursorStyle, Font, Glyph, Rom, Slot};
use pyo3::{prelude::*, types::PyString};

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

/// The module's columns and rows, whether its ROM is A00, and whether its font is 5x10.
#[pyfunction]
pub fn describe(py: Python<'_>, bridge: &Bridge) -> PyResult<(u8, u8, bool, bool)> {
    let settings = bridge.call(py, |bridge| Ok(bridge.info()?.settings))?;
    let geometry = settings.geometry;
    let is_tall = geometry.font() == Font::Dots5x10;
    Ok((geometry.columns(), geometry.rows(), settings.rom == Rom::A00, is_tall))
}

/// Defines glyphs and replaces the module's memory, in one turn at the port.
///
/// Each cell is a code or one character, and a row goes on past the glass's right edge. The cursor
/// (a row, a column and a style) and `visible` stay as they are if they are `None`.
#[pyfunction]
pub fn paint(
    py: Python<'_>,
    bridge: &Bridge,
    rows: Vec<Vec<Bound<'_, PyAny>>>,
    glyphs: Vec<(u8, Vec<u8>)>,
    cursor: Option<(u8, u8, String)>,
    visible: Option<bool>,
) -> PyResult<()> {
    let rows: Vec<Vec<Cell>> =
        rows.iter().map(|row| row.iter().map(cell).collect()).collect::<PyResult<_>>()?;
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
        glyphs.iter().try_for_each(|(slot, glyph)| bridge.define_glyph(*slot, glyph))?;
        present_new(bridge, |bridge| Ok(lay_out(bridge.screen().with_offscreen(), &rows)))?;
        if let Some(cursor) = cursor {
            let hidden = Cursor { position: Default::default(), style: CursorStyle::Hidden };
            let is_on_glass = bridge.screen().check(cursor.position).is_ok();
            bridge.set_cursor(if is_on_glass { cursor } else { hidden })?;
        }
        visible.map_or(Ok(()), |visible| bridge.set_visible(visible))
    })
}

fn lay_out(mut screen: lcdbridge::Screen, rows: &[Vec<Cell>]) -> lcdbridge::Screen {
    for (row, cells) in (0..screen.rows()).zip(rows) {
        for (column, cell) in (0..screen.columns()).zip(cells) {
            match cell {
                Cell::Code(code) => screen.codes((row, column), &[*code]),
                Cell::Character(text) => {
                    screen.text(Area::new(row..=row, column..=column), text, Align::Left);
                }
            }
        }
    }
    screen
}
