//! A simulated bridge, for testing a program without a board. It needs the `sim` feature.
//!
//! ```
//! use lcdbridge::{Bridge, sim::{Cable, Rig}};
//!
//! let cable = Cable::simulate(&"16x2".parse()?);
//! Bridge::over(cable.clone())?.write("Hi")?;
//! assert_eq!(cable.rig().module().glass().codes()[0][..2], *b"Hi");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use lcdbridge_sim::{Rig, Simulator, Spec};

use crate::{error::Error, port::Transport, text};
use lcdbridge_protocol::{Rom, usb::Port};
use lcdbridge_sim::picture::View;
use std::{
    io,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU32, Ordering},
    },
    time::Duration,
};

/// Far from the small numbers that tests pick for frames of their own.
const FIRST_SESSION: u32 = 0x5E55_1001;

/// The USB cable to a simulated bridge. Time is virtual: it passes only while a call waits.
///
/// Clones lead to the same bridge.
pub struct Cable<R = Simulator> {
    rig: Arc<Mutex<R>>,
    /// The next session's number. They are counted, so that a simulation repeats exactly.
    session: Arc<AtomicU32>,
    /// The appearance on USB that this cable was opened to.
    connection: Option<u32>,
}

impl Cable {
    /// A cable to a new simulator that is set up for its module.
    pub fn simulate(spec: &Spec) -> Self {
        Self::to(Simulator::new(spec))
    }
}

impl<R: Rig> Cable<R> {
    /// A cable to any rig.
    pub fn to(rig: R) -> Self {
        let session = Arc::new(AtomicU32::new(FIRST_SESSION));
        Self { connection: rig.connection(), session, rig: Arc::new(Mutex::new(rig)) }
    }

    /// The bridge and its module. Calls through the cable wait while this is held.
    pub fn rig(&self) -> MutexGuard<'_, R> {
        self.rig.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn plugged_in(&self) -> io::Result<MutexGuard<'_, R>> {
        let rig = self.rig();
        if let Some(failure) = rig.failure() {
            return Err(io::Error::other(failure));
        }
        match self.connection.is_some() && rig.connection() == self.connection {
            true => Ok(rig),
            false => Err(io::Error::new(io::ErrorKind::NotConnected, "it left USB")),
        }
    }
}

impl<R: Rig> Clone for Cable<R> {
    fn clone(&self) -> Self {
        Self {
            rig: self.rig.clone(),
            session: self.session.clone(),
            connection: self.rig().connection(),
        }
    }
}

impl<R: Rig> Transport for Cable<R> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.plugged_in()?.send(Port::Command, bytes);
        Ok(())
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        let mut rig = self.plugged_in()?;
        let before = rig.now();
        rig.run_until_output(limit);
        let bytes = rig.receive(Port::Command);
        if bytes.is_empty() && rig.now() == before {
            // An unread answer on the text port must not stop the clock.
            rig.run_for(limit.min(Duration::from_millis(1)));
        }
        Ok(bytes)
    }

    fn reopen(&mut self, _serial: &str) -> Result<(), Error> {
        *self = self.clone();
        self.plugged_in().map(drop).map_err(Error::LinkLost)
    }

    fn name(&self) -> String {
        "the simulated bridge".into()
    }

    fn new_session(&mut self) -> u32 {
        self.session.fetch_add(1, Ordering::Relaxed)
    }

    fn now(&self) -> Duration {
        self.rig().now()
    }

    fn sleep(&mut self, time: Duration) {
        self.rig().run_for(time);
    }
}

/// A terminal view of the glass of a module that has this ROM.
pub fn view(rom: Rom) -> View {
    View::new(move |cell| text::character(rom, cell.code, cell.pattern()))
}
