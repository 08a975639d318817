//! What a bridge's calls return.

use pyo3::prelude::*;

/// How a screen came out.
#[pyclass(frozen, get_all, module = "lcdbridge")]
pub struct Presented {
    /// Whether some text did not fit, and was cut.
    cut: bool,
    /// Characters that are shown by a stand-in.
    approximated: usize,
}

impl From<lcdbridge::Presented> for Presented {
    fn from(shown: lcdbridge::Presented) -> Self {
        Self { cut: shown.cut, approximated: shown.approximated }
    }
}

#[pymethods]
impl Presented {
    fn __repr__(&self) -> String {
        format!(
            "Presented(cut={}, approximated={})",
            if self.cut { "True" } else { "False" },
            self.approximated
        )
    }
}

/// What the module's own RAM holds, row by row.
#[pyclass(frozen, get_all, module = "lcdbridge")]
pub struct Readout {
    /// The characters that the cells look like.
    text: Vec<String>,
    /// Their character codes.
    codes: Vec<Vec<u8>>,
}

impl From<lcdbridge::Readout> for Readout {
    fn from(readout: lcdbridge::Readout) -> Self {
        Self { text: readout.text, codes: readout.codes }
    }
}

#[pymethods]
impl Readout {
    fn __repr__(&self) -> String {
        format!("Readout(text={:?})", self.text)
    }
}
