//! `Simulator`: the module behind a simulated bridge, for users' own tests.

use crate::calls::{self, bad_value, named};
use lcdbridge::{
    DisplayNumber, Key, ResetCause,
    sim::{Cable, Rig},
};
use lcdbridge_sim::Glass;
use pyo3::prelude::*;
use std::{sync::Arc, time::Duration};

/// The simulated module. Its time passes only in calls, so tests repeat exactly.
#[pyclass(frozen, module = "lcdbridge")]
#[derive(Clone)]
pub struct Simulator(Arc<Cable>, Option<DisplayNumber>);

/// The dot rows of each cell. They are wider than bytes so that Python gets lists.
pub fn dots(glass: &Glass) -> Vec<Vec<Vec<u16>>> {
    let widen = |cell: Vec<u8>| cell.into_iter().map(u16::from).collect();
    glass.dots().into_iter().map(|row| row.into_iter().map(widen).collect()).collect()
}

/// The row and column of the cell on which the cursor's block blinks.
pub fn blinking(glass: &Glass) -> Option<(usize, usize)> {
    glass
        .rows()
        .enumerate()
        .find_map(|(row, cells)| Some((row, cells.iter().position(|cell| cell.blinking)?)))
}

impl Simulator {
    pub fn new(cable: Cable, display: Option<DisplayNumber>) -> Self {
        Self(Arc::new(cable), display)
    }

    /// The chosen display's glass, or else the first's or the whole wall's, with its light.
    fn seen(&self) -> (Glass, f32) {
        self.0.rig().seen(self.1)
    }

    pub fn run_for(&self, py: Python<'_>, time: Duration) -> PyResult<()> {
        let cable = self.0.clone();
        calls::blocking(py, move || {
            cable.rig().run_for(time);
            Ok(())
        })
    }
}

#[pymethods]
impl Simulator {
    /// Lets time pass, as for a notice to end.
    fn advance(&self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        self.run_for(py, calls::seconds(seconds)?)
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
        dots(&self.seen().0)
    }

    /// The row and column at which the cursor's block blinks, if it does. `dots` has only its line.
    #[getter]
    fn blinking(&self) -> Option<(usize, usize)> {
        blinking(&self.seen().0)
    }

    /// The backlight's duty, from 0 to 1.
    #[getter]
    fn backlight(&self) -> f32 {
        self.seen().1
    }

    /// The rules of the bus that have been broken.
    #[getter]
    fn violations(&self) -> Vec<String> {
        self.0.rig().all_violations()
    }
}
