//! Keeps the process whole when it forks or exits while other threads are in calls.
//!
//! **A fork** copies each lock and open port as it is, but only the thread that forks. So it waits
//! until no [`Work`] is under way, and none starts until it is over.
//!
//! **An exit** ends any other thread that asks for the interpreter, by unwinding its stack, and that
//! aborts the process if Rust is on the stack. So after the last `atexit` handler, the threads that
//! are on their way back from [`detach`] get in, and all later ones sleep for good.
//!
//! The counts are atomics, because a mutex could itself be copied while locked. Each side raises
//! its own count before it reads the other's, so at least one of them sees the other.

use pyo3::{prelude::*, types::PyDict};
use std::{
    sync::{
        OnceLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    thread::{self, ThreadId},
    time::Duration,
};

const POLL: Duration = Duration::from_millis(1);

static WORKING: AtomicUsize = AtomicUsize::new(0);
static FORKING: AtomicUsize = AtomicUsize::new(0);
/// Threads that have leave to take the interpreter back, and do not have it yet.
static RETURNING: AtomicUsize = AtomicUsize::new(0);
/// The thread that shuts the interpreter down, once it has run the `atexit` handlers.
static EXITING: OnceLock<ThreadId> = OnceLock::new();

/// Holds forks back while it lives. Its holder must not wait for the interpreter.
pub struct Work(());

impl Work {
    /// Waits until no fork is under way.
    pub fn start() -> Self {
        loop {
            WORKING.fetch_add(1, SeqCst);
            if FORKING.load(SeqCst) == 0 {
                return Self(());
            }
            WORKING.fetch_sub(1, SeqCst);
            thread::sleep(POLL);
        }
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        WORKING.fetch_sub(1, SeqCst);
    }
}

/// Lets other Python threads run during `wait`. It never returns to a daemon thread after the exit.
pub fn detach<T: Send>(py: Python<'_>, wait: impl FnOnce() -> T + Send) -> T {
    let outcome = py.detach(|| {
        let outcome = wait();
        RETURNING.fetch_add(1, SeqCst);
        if EXITING.get().is_some_and(|&exiting| exiting != thread::current().id()) {
            RETURNING.fetch_sub(1, SeqCst);
            loop {
                thread::park();
            }
        }
        outcome
    });
    RETURNING.fetch_sub(1, SeqCst);
    outcome
}

fn wait_for_zero(py: Python<'_>, count: &AtomicUsize) {
    detach(py, || {
        while count.load(SeqCst) > 0 {
            thread::sleep(POLL);
        }
    });
}

#[pyfunction]
fn before_fork(py: Python<'_>) {
    FORKING.fetch_add(1, SeqCst);
    wait_for_zero(py, &WORKING);
}

#[pyfunction]
fn after_fork_in_parent() {
    FORKING.fetch_sub(1, SeqCst);
}

#[pyfunction]
fn after_fork_in_child() {
    for count in [&WORKING, &FORKING, &RETURNING] {
        count.store(0, SeqCst);
    }
}

/// An `atexit` handler that acts when it is dropped, which is after every handler has run.
///
/// Acting in its own turn would hang a later handler that joins a thread which is in a call.
#[pyclass(frozen)]
#[derive(Default)]
struct LastHandler {
    /// A forked child may drop its handlers without exiting.
    was_called: AtomicBool,
}

#[pymethods]
impl LastHandler {
    fn __call__(&self) {
        self.was_called.store(true, SeqCst);
    }
}

impl Drop for LastHandler {
    fn drop(&mut self) {
        if *self.was_called.get_mut() {
            EXITING.get_or_init(|| thread::current().id());
            std::sync::atomic::fence(SeqCst);
            Python::attach(|py| wait_for_zero(py, &RETURNING));
        }
    }
}

/// Has Python tell us of its forks and its exit.
pub fn watch(py: Python<'_>) -> PyResult<()> {
    py.import("atexit")?.call_method1("register", (LastHandler::default(),))?;
    if cfg!(unix) {
        let hooks = PyDict::new(py);
        hooks.set_item("before", wrap_pyfunction!(before_fork, py)?)?;
        hooks.set_item("after_in_parent", wrap_pyfunction!(after_fork_in_parent, py)?)?;
        hooks.set_item("after_in_child", wrap_pyfunction!(after_fork_in_child, py)?)?;
        py.import("os")?.call_method("register_at_fork", (), Some(&hooks))?;
    }
    Ok(())
}
