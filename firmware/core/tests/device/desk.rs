//! A bridge on either rig, with its module in view.

use lcdbridge::{Bridge, ResetCause, sim::Cable};
use lcdbridge_protocol::{
    Request,
    frame::{self, Direction, Frame, Header},
    usb::Port,
};
use lcdbridge_sim::{Glass, Rig, Simulator, model::Upset};
use std::{sync::MutexGuard, time::Duration};

pub trait TestRig: Rig + Sized + 'static {
    fn start(spec: &str) -> Cable<Self>;
    /// Restarts the firmware, and waits until it is on USB again. The module keeps its state.
    fn reset(&mut self);
    fn flash_writes(&mut self) -> usize;
}

impl TestRig for Simulator {
    fn start(spec: &str) -> Cable<Self> {
        Cable::simulate(&spec.parse().unwrap())
    }
    fn reset(&mut self) {
        self.restart(ResetCause::Button);
    }
    fn flash_writes(&mut self) -> usize {
        self.flash().operations()
    }
}

pub fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A frame of session 7, for a test that goes round the library.
pub fn framed(direction: Direction, sequence: u16, request: &Request<'_>) -> Vec<u8> {
    let mut frame = Frame::new();
    frame::encode(direction, Header { session: 7, sequence }, request, &mut frame).unwrap();
    frame.to_vec()
}

pub struct Desk<C> {
    pub cable: Cable<C>,
    pub bridge: Bridge,
}

impl<C: TestRig> Desk<C> {
    /// A bridge that has finished starting its module.
    pub fn new(spec: &str) -> Self {
        let cable = C::start(spec);
        let mut bridge = Bridge::over(cable.clone()).unwrap();
        bridge.info().unwrap();
        Self { cable, bridge }
    }

    pub fn rig(&self) -> MutexGuard<'_, C> {
        self.cable.rig()
    }

    /// Restarts the firmware, and opens it as a new program would.
    pub fn restart(&mut self) {
        self.rig().reset();
        self.bridge = Bridge::over(self.cable.clone()).unwrap();
        self.bridge.info().unwrap();
    }

    pub fn wait(&self, millis: u64) {
        self.rig().run_for(ms(millis));
    }

    pub fn upset(&self, chip: usize, upset: Upset) {
        let mut rig = self.rig();
        let now = rig.now();
        rig.module().upset(now, chip, upset);
    }

    /// Sends bytes to a port, and gives them time to be drawn.
    pub fn send(&self, port: Port, bytes: &[u8]) {
        let mut rig = self.rig();
        rig.send(port, bytes);
        rig.run_for(ms(25));
        while rig.backlog(port) > 0 && rig.failure().is_none() {
            rig.run_for(ms(25));
        }
    }

    pub fn glass(&self) -> Glass {
        self.rig().module().glass()
    }

    /// The rows as Latin-1 without trailing spaces. A cell with no dots counts as a space.
    pub fn text(&self) -> Vec<String> {
        let character =
            |cell: &lcdbridge_sim::Cell| match cell.pattern().iter().any(|&row| row != 0) {
                true => char::from(cell.code),
                false => ' ',
            };
        let glass = self.glass();
        glass
            .rows()
            .map(|row| row.iter().map(character).collect::<String>().trim_end_matches(' ').into())
            .collect()
    }

    /// Instructions and data writes since the last call.
    pub fn writes(&self) -> u64 {
        self.rig().module().take_activity().writes
    }

    /// Checks the rig, and each of its modules.
    #[track_caller]
    pub fn assert_no_violation(&self) {
        let mut rig = self.rig();
        let spec = rig.module().spec().clone();
        assert_eq!((rig.failure(), rig.all_violations()), (None, vec![]), "{spec:?}");
    }
}
