//! `Simulator`: the module behind a simulated bridge, for users' own tests.

use crate::calls::{self, bad_value, named};
use lcdbridge::{
    Key, ResetCause,
    sim::{Cable, Rig},
};
use pyo3::prelude::*;

/// The simulated module. Its time passes only in calls, so tests repeat exactly.
#[pyclass(frozen, module = "lcdbridge")]
pub struct Simulator(pub Cable);

#[pymethods]
impl Simulator {
    /// Lets time pass, as for a notice to end.
    fn advance(&self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        let (cable, time) = (self.0.clone(), calls::seconds(seconds)?);
        calls::blocking(py, move || {
            cable.rig().run_for(time);
            Ok(())
        })
    }

    /// Presses a key: up, down, left, right or select. The spec must have keys.
    fn press(&self, key: &str) -> PyResult<()> {
        let keys: Vec<_> = Key::ALL.iter().map(|&key| (key.name(), key)).collect();
        let is_there = self.0.rig().press(named("a key", key, &keys)?);
        is_there.then_some(()).ok_or_else(|| {
            bad_value("this module has no such key; add keys=buttons or via=rgb-plate to its spec")
        })
    }

    /// Restarts the bridge, as a replug would.
    fn restart(&self) {
        self.0.rig().restart(ResetCause::PowerOn);
    }

    /// The dot rows of each cell, row by row, with the leftmost dot in bit 4.
    #[getter]
    fn dots(&self) -> Vec<Vec<Vec<u16>>> {
        let glass = self.0.rig().module().glass().dots();
        glass
            .into_iter()
            .map(|row| {
                row.into_iter().map(|cell| cell.into_iter().map(u16::from).collect()).collect()
            })
            .collect()
    }

    /// The backlight's duty, from 0 to 1.
    #[getter]
    fn backlight(&self) -> f32 {
        self.0.rig().backlight()
    }

    /// The rules of the bus that have been broken.
    #[getter]
    fn violations(&self) -> Vec<String> {
        self.0.rig().module().violations().iter().map(ToString::to_string).collect()
    }
}
