//! Blocking calls, and their errors as exceptions.

use crate::process::{self, Work};
use pyo3::{
    create_exception,
    exceptions::{PyException, PyValueError},
    prelude::*,
};
use std::{
    fmt::Display,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

/// How often a call that waits looks for Ctrl-C.
const SIGNAL_POLL: Duration = Duration::from_millis(50);

create_exception!(
    lcdbridge,
    Error,
    PyException,
    "Any failure of a bridge. Its text names the cause and the cure."
);
create_exception!(lcdbridge, NotFoundError, Error, "No one bridge could be found and opened.");
create_exception!(
    lcdbridge,
    BusyError,
    Error,
    "Another program kept the bridge for more than five seconds."
);
create_exception!(
    lcdbridge,
    DisconnectedError,
    Error,
    "The bridge was unplugged or restarted. `Bridge.reconnect` finds it again."
);
create_exception!(
    lcdbridge,
    RefusedError,
    Error,
    "The request is out of range, or the module cannot carry it out."
);
create_exception!(lcdbridge, FirmwareError, Error, "The bridge's firmware is too old for this.");

pub fn raise(error: lcdbridge::Error) -> PyErr {
    use lcdbridge::Error::*;
    let text = error.to_string();
    match error {
        NoBridge | SeveralBridges(_) | NoSuchDevice(_) | PermissionDenied(_) | NotABridge(_)
        | TextPort(_) | Open(..) => NotFoundError::new_err(text),
        Busy(_) => BusyError::new_err(text),
        Refused(_) | WrongScreen => RefusedError::new_err(text),
        OldFirmware(_) => FirmwareError::new_err(text),
        _ if error.is_disconnection() => DisconnectedError::new_err(format!(
            "{text}. Once it is back, Bridge.reconnect() finds it"
        )),
        _ => Error::new_err(text),
    }
}

pub fn bad_value(reason: impl Display) -> PyErr {
    PyValueError::new_err(reason.to_string())
}

pub fn seconds(seconds: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| bad_value("a time is a number of seconds, from 0 up"))
}

/// The value that has this name.
pub fn named<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    let found = choices.iter().find(|(each, _)| each.eq_ignore_ascii_case(name));
    found
        .map(|&(_, value)| value)
        .ok_or_else(|| bad_value(format!("{what} cannot be {name:?}; use one of {}", names())))
}

/// Does work on another thread, without the GIL. Ctrl-C ends the wait, and the work runs out by itself.
pub fn blocking<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let _work = Work::start();
        sender.send(work()).is_ok()
    })?;
    loop {
        let lent = &mut receiver;
        match process::detach(py, move || lent.recv_timeout(SIGNAL_POLL)) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("the call panicked; please report it"));
            }
        }
    }
}
