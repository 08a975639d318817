//! The native part of the Python package: a thin binding of the library, and the command.

mod backpack;
mod bridge;
mod calls;
mod connection;
mod dashboard;
mod process;
mod results;
mod rplcd;
mod screen;
mod simulator;

use pyo3::prelude::*;
use std::{ffi::OsString, path::PathBuf};

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run_command(
    py: Python<'_>,
    arguments: Vec<OsString>,
    images: PathBuf,
    launcher: Vec<OsString>,
) -> u8 {
    process::detach(py, || lcdbridge_cli::run(arguments, Some(images), launcher))
}

/// The command ports of the attached bridges, with their serial numbers.
#[pyfunction]
fn attached() -> Vec<(String, Option<String>)> {
    lcdbridge::list().into_iter().map(|bridge| (bridge.port, bridge.serial)).collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        attached,
        backpack::Backpack,
        bridge::Bridge,
        calls::{BusyError, DisconnectedError, Error, FirmwareError, NotFoundError, RefusedError},
        dashboard::Runner,
        results::{Presented, Readout},
        rplcd::{clear_later, describe, paint},
        run_command,
        screen::{Screen, parse_glyphs},
        simulator::Simulator,
    };

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        super::process::watch(module.py())
    }
}
