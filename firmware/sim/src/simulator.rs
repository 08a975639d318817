//! The firmware's core on a virtual board.

use crate::{
    Rig, SettingsFlash, Spec,
    board::VirtualBoard,
    model::{Harness, Module},
};
use lcdbridge_core::{
    Device, Ticks,
    board::{Identity, PACKET},
};
use lcdbridge_protocol::{BusWidth, DisplayNumber, Levels, ResetCause, usb::Port};
use std::time::Duration;

/// The time that one turn of the main loop takes, apart from its pauses.
const STEP: u64 = Ticks::from_micros(1).0 as u64;
/// There is no bootloader to stay in, so this long after being asked the firmware just restarts.
const BOOTLOADER_DELAY: Duration = Duration::from_millis(250);

/// A simulated bridge, at the moment of power-on.
pub struct Simulator {
    board: VirtualBoard,
    device: Box<Device>,
    connection: u32,
}

impl Simulator {
    /// A bridge that has been set up for its module.
    pub fn new(spec: &Spec) -> Self {
        Self::with_flash(spec, SettingsFlash::for_module(spec))
    }

    /// A bridge that starts from whatever `flash` holds.
    pub fn with_flash(spec: &Spec, flash: SettingsFlash) -> Self {
        let mut board = VirtualBoard {
            ticks: 0,
            harness: Harness::new(spec),
            second_enable: Default::default(),
            pins: Default::default(),
            pipes: Default::default(),
            flash,
            levels: Levels::default(),
            bootloader_asked: None,
            i2c: Default::default(),
            key_pins: 0,
        };
        let is_blank = board.flash.bytes().iter().all(|&byte| byte == 0xFF);
        for display in DisplayNumber::BOTH.into_iter().filter(|_| is_blank) {
            match board.harness.module(display) {
                Some(module) if module.spec().hides_mapping() => module.expect_guesses(),
                _ => {}
            }
        }
        Self { device: boot(&mut board, ResetCause::PowerOn), board, connection: 0 }
    }

    /// Restarts the firmware. The module keeps its power and its state.
    pub fn restart(&mut self, cause: ResetCause) {
        self.board.pipes = Default::default();
        self.board.bootloader_asked = None;
        self.board.second_enable = Default::default();
        self.device = boot(&mut self.board, cause);
        self.connection += 1;
    }

    /// The flash that holds the settings.
    pub fn flash(&mut self) -> &mut SettingsFlash {
        &mut self.board.flash
    }

    fn run(&mut self, time: Duration, done: impl Fn(&VirtualBoard) -> bool) {
        let ticks = (time.as_nanos() * u128::from(Ticks::PER_MICROSECOND)).div_ceil(1000);
        let end = self.board.ticks.saturating_add(ticks.try_into().unwrap_or(u64::MAX));
        while self.board.ticks < end && !done(&self.board) {
            let idle = u64::from(self.device.step(&mut self.board).0);
            self.board.ticks += idle.min(end.saturating_sub(self.board.ticks)).max(STEP);
            if self.board.bootloader_asked.is_some_and(|at| self.now() > at + BOOTLOADER_DELAY) {
                self.restart(ResetCause::Software);
            }
        }
    }
}

fn boot(board: &mut VirtualBoard, reset: ResetCause) -> Box<Device> {
    let identity =
        Identity { board: "simulator", serial: "SIMULATED", widest_bus: BusWidth::Eight, reset };
    Box::new(Device::new(board, identity))
}

impl Rig for Simulator {
    fn now(&self) -> Duration {
        self.board.time()
    }

    fn run_for(&mut self, time: Duration) {
        self.run(time, |_| false);
    }

    fn run_until_output(&mut self, limit: Duration) {
        self.run(limit, |board| board.pipes.iter().any(|pipe| !pipe.to_host.is_empty()));
    }

    fn send(&mut self, port: Port, bytes: &[u8]) {
        self.board.pipes[port as usize].to_bridge.extend(bytes.chunks(PACKET).map(Vec::from));
    }

    fn backlog(&self, port: Port) -> usize {
        self.board.pipes[port as usize].to_bridge.iter().map(Vec::len).sum()
    }

    fn receive(&mut self, port: Port) -> Vec<u8> {
        std::mem::take(&mut self.board.pipes[port as usize].to_host)
    }

    fn connection(&self) -> Option<u32> {
        Some(self.connection)
    }

    fn module(&mut self) -> &mut Module {
        self.board.harness.first_mut()
    }

    fn second_module(&mut self) -> Option<&mut Module> {
        self.board.harness.module(DisplayNumber::Second)
    }

    fn backlight(&self) -> f32 {
        self.board
            .harness
            .first()
            .backpack_duty()
            .unwrap_or(f32::from(self.board.levels.backlight.0) / 255.0)
    }
}
