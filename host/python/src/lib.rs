//! The native part of the Python package: a thin binding of the library, and the command.

mod bridge;
mod calls;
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
    py.detach(|| lcdbridge_cli::run(arguments, Some(images), launcher))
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
        bridge::{Bridge, Presented, Readout},
        calls::{BusyError, DisconnectedError, Error, FirmwareError, NotFoundError, RefusedError},
        run_command,
        screen::{Screen, parse_glyphs},
        simulator::Simulator,
    };
}
