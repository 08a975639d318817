//! `Screen`, and the Python forms of areas and glyphs.

use crate::calls::{bad_value, named};
use lcdbridge::{Align, Area, Glyph};
use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyDict, PyRange, PyRangeMethods, PyString},
};
use std::ops::RangeInclusive;

/// Rows or columns: one number, a `range`, or `None` for all.
pub type Span<'py> = Option<Bound<'py, PyAny>>;

fn span(span: Span<'_>) -> PyResult<RangeInclusive<u8>> {
    let Some(span) = span else { return Ok(0..=u8::MAX) };
    let (first, last) = match span.cast::<PyRange>() {
        Ok(range) if range.step()? == 1 => (range.start()?, range.stop()? - 1),
        _ if span.hasattr("__index__")? => (span.extract()?, span.extract()?),
        _ => {
            return Err(PyTypeError::new_err(
                "rows and columns are a number, or a range with no step, such as range(2, 4)",
            ));
        }
    };
    let ends = u8::try_from(first)
        .ok()
        .zip(u8::try_from(last.min(255)).ok())
        .filter(|(first, last)| first <= last);
    ends.map(|(first, last)| first..=last)
        .ok_or_else(|| bad_value("rows and columns count from 0, and a range must not be empty"))
}

pub fn area(rows: Span<'_>, columns: Span<'_>) -> PyResult<Area> {
    Ok(Area::new(span(rows)?, span(columns)?))
}

pub fn align(name: &str) -> PyResult<Align> {
    named(
        "align",
        name,
        &[("left", Align::Left), ("center", Align::Center), ("right", Align::Right)],
    )
}

/// A glyph from dot art, or from its rows.
pub fn glyph(dots: &Bound<'_, PyAny>) -> PyResult<Glyph> {
    // A derived `FromPyObject` lets go of the interpreter at each miss, which is unsafe at exit.
    if dots.is_instance_of::<PyString>() {
        return dots.extract::<String>()?.parse().map_err(bad_value);
    }
    let narrow = |row: i64| {
        u8::try_from(row)
            .map_err(|_| bad_value(format!("a row cannot be {row}; the range is 0 to 31")))
    };
    let rows: Vec<u8> =
        dots.extract::<Vec<i64>>()?.into_iter().map(narrow).collect::<PyResult<_>>()?;
    Glyph::new(&rows).map_err(bad_value)
}

/// The glyphs in the text of a sketch, a script or dot art, as rows by name or else by number.
#[pyfunction]
pub fn parse_glyphs<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyDict>> {
    let glyphs = PyDict::new(py);
    for (number, found) in Glyph::parse_all(text).map_err(bad_value)?.into_iter().enumerate() {
        let rows: Vec<u16> = found.glyph.rows().iter().map(|&row| u16::from(row)).collect();
        glyphs.set_item(found.name.unwrap_or(number.to_string()), rows)?;
    }
    Ok(glyphs)
}

/// What the display should show. Get one from `Bridge.screen`, fill it in, and present it.
///
/// `rows` and `columns` are a number or a range, and all of them if left out. They count from 0 at
/// this screen's own top left cell, and what lies beyond its edges is cut.
#[pyclass(module = "lcdbridge")]
pub struct Screen(pub lcdbridge::Screen);

#[pymethods]
impl Screen {
    /// The height in cells.
    #[getter]
    fn rows(&self) -> u8 {
        self.0.rows()
    }

    /// The width in cells.
    #[getter]
    fn columns(&self) -> u8 {
        self.0.columns()
    }

    /// Undoes all drawing.
    fn clear(&mut self) {
        self.0.clear();
    }

    /// Writes text from a cell on, and changes no other cell.
    fn put(&mut self, row: u8, column: u8, text: &str) {
        self.0.put((row, column), text);
    }

    /// Fills an area with text, one line to a row, or with `wrap` broken between words.
    #[pyo3(signature = (text, *, rows=None, columns=None, align="left", wrap=false))]
    fn text(
        &mut self,
        text: &str,
        rows: Span<'_>,
        columns: Span<'_>,
        align: &str,
        wrap: bool,
    ) -> PyResult<()> {
        let (area, align) = (area(rows, columns)?, self::align(align)?);
        if wrap {
            self.0.wrap(area, text, align)
        } else {
            self.0.text(area, text, align)
        }
        Ok(())
    }

    /// Fills an area with text whose long lines have scrolled by `step`. Returns the steps in a loop.
    #[pyo3(signature = (text, step, *, rows=None, columns=None))]
    fn marquee(
        &mut self,
        text: &str,
        step: usize,
        rows: Span<'_>,
        columns: Span<'_>,
    ) -> PyResult<usize> {
        Ok(self.0.marquee(area(rows, columns)?, text, step))
    }

    /// Fills an area with a bar. `fraction` runs from 0 to 1.
    #[pyo3(signature = (fraction, *, rows=None, columns=None))]
    fn bar(&mut self, fraction: f32, rows: Span<'_>, columns: Span<'_>) -> PyResult<()> {
        area(rows, columns).map(|area| self.0.bar(area, fraction))
    }

    /// Fills an area with one vertical bar for each value from 0 to 1, the last at the right.
    #[pyo3(signature = (fractions, *, rows=None, columns=None))]
    fn sparkline(
        &mut self,
        fractions: Vec<f32>,
        rows: Span<'_>,
        columns: Span<'_>,
    ) -> PyResult<()> {
        area(rows, columns).map(|area| self.0.sparkline(area, &fractions))
    }

    /// Fills an area with digits two or four rows tall.
    #[pyo3(signature = (text, *, rows=None, columns=None, align="center"))]
    fn big(&mut self, text: &str, rows: Span<'_>, columns: Span<'_>, align: &str) -> PyResult<()> {
        self.0.big(area(rows, columns)?, text, self::align(align)?);
        Ok(())
    }

    /// Draws a glyph in one cell. It is dot art, or rows from 0 to 31.
    fn glyph(&mut self, row: u8, column: u8, dots: &Bound<'_, PyAny>) -> PyResult<()> {
        glyph(dots).map(|glyph| self.0.glyph((row, column), glyph))
    }

    /// Makes `{name}` stand for a glyph in all text drawn from now on.
    fn name_glyph(&mut self, name: &str, dots: &Bound<'_, PyAny>) -> PyResult<()> {
        glyph(dots).map(|glyph| self.0.name_glyph(name, glyph))
    }

    /// Puts raw character codes in a row. 0 to 7 show the defined glyphs.
    fn codes(&mut self, row: u8, column: u8, codes: Vec<u8>) {
        self.0.codes((row, column), &codes);
    }
}
