//! The module's model with no bridge, so that our tests can drive it with the real RPLCD.

use crate::{
    calls::{self, bad_value},
    simulator,
};
use lcdbridge_sim::model::Module;
use pyo3::prelude::*;
use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

/// One clock of the I²C bus, at 100 kHz.
const CLOCK: Duration = Duration::from_micros(10);

/// A module behind a backpack, on an I²C bus of its own. It is no part of the package's API.
#[pyclass(module = "lcdbridge._native")]
pub struct Backpack {
    /// A Python class must be `Sync`.
    module: Mutex<Module>,
    now: Duration,
}

impl Backpack {
    fn module(&self) -> MutexGuard<'_, Module> {
        self.module.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Backpack {
    #[new]
    fn new(spec: &str) -> PyResult<Self> {
        let module = Module::new(&spec.parse().map_err(bad_value)?);
        Ok(Self { module: Mutex::new(module), now: Duration::ZERO })
    }

    /// Lets time pass.
    fn advance(&mut self, seconds: f64) -> PyResult<()> {
        self.now = self.now.saturating_add(calls::seconds(seconds)?);
        Ok(())
    }

    /// Makes one write transfer. Returns whether all of it was acknowledged.
    fn write(&mut self, address: u8, data: Vec<u8>) -> bool {
        let module = self.module.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut next_byte = || {
            self.now = self.now.saturating_add(9 * CLOCK);
            self.now
        };
        let is_taken = module.i2c_start(next_byte(), address << 1, CLOCK)
            && data.into_iter().all(|byte| module.i2c_write(next_byte(), byte));
        module.i2c_stop();
        is_taken
    }

    /// As `Simulator.dots`.
    #[getter]
    fn dots(&self) -> Vec<Vec<Vec<u16>>> {
        simulator::dots(&self.module().glass())
    }

    /// As `Simulator.blinking`.
    #[getter]
    fn blinking(&self) -> Option<(usize, usize)> {
        simulator::blinking(&self.module().glass())
    }

    /// As `Simulator.backlight`.
    #[getter]
    fn backlight(&self) -> f32 {
        self.module().backpack_duty().unwrap_or_default()
    }
}
