//! Serves the running image to other programs.

use crate::image;
use anyhow::{Context, Result, ensure};
use lcdbridge::{BusWidth, sim::Cable};
use lcdbridge_emulator::{Board, Emulator, Image, Setup};
use lcdbridge_sim::{Rig, Server, Spec};
use std::{
    fs,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

/// Where the emulated board meets other programs.
#[derive(clap::Args)]
pub struct Links {
    /// Where to link the command port
    #[arg(long, value_name = "PATH")]
    pub link: PathBuf,
    /// Where to link the text port
    #[arg(long, value_name = "PATH")]
    pub text_link: Option<PathBuf>,
    /// A folder that stands for the bootloader's drive, for `cargo xtask flash --drive`
    #[arg(long, value_name = "FOLDER")]
    pub drive: Option<PathBuf>,
}

/// Serves a board and draws its glass, until Ctrl-C.
pub fn run(board: Board, spec: Spec, is_blank: bool, links: &Links) -> Result<()> {
    static STOP: AtomicBool = AtomicBool::new(false);
    ensure!(
        board.has_eight_data_lines() || spec.settings().bus == BusWidth::Four,
        "the {board} has pins for a 4-bit bus only; leave out bus=8"
    );
    let mut view = lcdbridge::sim::view(spec.settings().rom);
    let setup = Setup::new(board, spec);
    let cable = if is_blank { Cable::to(blank(setup)?) } else { image::boot(setup)? };
    ctrlc::set_handler(|| STOP.store(true, Ordering::SeqCst))?;
    eprintln!(
        "The {board} is running. Try `lcdbridge --device {} write Hello`; stop with Ctrl-C.",
        links.link.display()
    );
    let emulator = &mut *cable.rig();
    let mut server = Server::new(&links.link, links.text_link.as_deref())?;
    loop {
        let blink_on = emulator.now().subsec_millis() < 500;
        view.draw(&emulator.glass(), emulator.backlight(), blink_on)?;
        if STOP.load(Ordering::SeqCst) {
            return Ok(());
        }
        turn(&mut server, emulator, links.drive.as_deref())?;
    }
}

/// A board as it is sold: in its bootloader, with no image and no settings.
pub fn blank(setup: Setup) -> Result<Emulator> {
    let stack_floor = image::build(setup.board)?.image.stack_floor;
    let mut emulator = Emulator::new(&Image { uf2: Vec::new(), stack_floor }, setup);
    emulator.erase_flash();
    Ok(emulator)
}

/// Serves a board as `lcd` and `drive` in a folder, while another thread does `work`.
///
/// The port, and a bootloader's drive, are there when the work starts. `watch` sees each turn.
pub fn serve_during<T: Send>(
    emulator: &mut Emulator,
    folder: &Path,
    mut watch: impl FnMut(&mut Emulator),
    work: impl FnOnce() -> T + Send,
) -> Result<T> {
    thread::scope(|scope| {
        // An error drops it before the thread is waited for, so the work fails too.
        let mut server = Server::new(&folder.join("lcd"), None)?;
        let drive = folder.join("drive");
        turn(&mut server, emulator, Some(&drive))?;
        let working = scope.spawn(work);
        while !working.is_finished() {
            watch(emulator);
            turn(&mut server, emulator, Some(&drive))?;
        }
        working.join().ok().context("the work on the emulated board panicked")
    })
}

/// Lets a board run for a moment, and sees to its bootloader.
fn turn(server: &mut Server, emulator: &mut Emulator, drive: Option<&Path>) -> Result<()> {
    server.turn(emulator)?;
    match (drive, emulator.is_in_bootloader()) {
        (Some(drive), true) => offer_drive(emulator, drive)?,
        (None, true) => {
            eprintln!("The board entered its bootloader. With no --drive to copy to, it is reset.");
            emulator.press_reset();
        }
        (_, false) => {}
    }
    Ok(())
}

/// Shows the bootloader's description, and takes the first whole UF2 file that is copied there.
fn offer_drive(emulator: &mut Emulator, drive: &Path) -> Result<()> {
    let description = drive.join("INFO_UF2.TXT");
    if !description.exists() {
        fs::create_dir_all(drive)?;
        let id = emulator.board().bootloader_id();
        fs::write(
            &description,
            format!("UF2 Bootloader (emulated)\r\nBoard-ID: SAMD21G18A{id}v0\r\n"),
        )?;
    }
    for entry in fs::read_dir(drive)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("uf2"))
            && emulator.copy_to_drive(&fs::read(&path)?)
        {
            fs::remove_file(path)?;
            return Ok(fs::remove_file(description)?);
        }
    }
    Ok(())
}
