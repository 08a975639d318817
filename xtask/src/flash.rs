//! Builds an image, and puts it on a board as `lcdbridge flash` does.

use crate::image;
use anyhow::Result;
use lcdbridge_cli::flash::{self, Job};
use lcdbridge_emulator::{Board, Setup};
use std::path::Path;

/// Builds, reboots, copies and confirms.
pub fn run(board: Board, device: Option<&str>, drive: Option<&Path>) -> Result<()> {
    // Another compiler may need more stack than there is, which only running the image shows.
    image::boot(Setup::new(board, Default::default()))?;
    let (device, drive) = (device.map(Into::into), drive.map(Into::into));
    let info = flash::run(&Job {
        board: Some(board),
        device,
        drive,
        file: Some(image::path(board, "uf2")),
        images: None,
    })?;
    println!("{board} {} answers with firmware {}", info.serial, info.firmware);
    Ok(())
}
