//! What only the image can show: USB, pins, resets and flashing.

mod flashing;
mod resets;
mod usb;

use lcdbridge::{Bridge, sim::Cable};
use lcdbridge_emulator::{Board, Emulator, Setup};
use std::time::Duration;

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

fn setup(board: Board, spec: &str) -> Setup {
    Setup::new(board, spec.parse().unwrap())
}

/// A bridge that has finished starting its module.
fn open(setup: Setup) -> (Cable<Emulator>, Bridge) {
    let cable = xtask::image::boot(setup).unwrap();
    let mut bridge = Bridge::over(cable.clone()).unwrap();
    bridge.info().unwrap();
    (cable, bridge)
}
