//! `cargo xtask flash`, against the emulated board.

use crate::{open, setup};
use lcdbridge::{Bridge, ResetCause, StartupScreen};
use lcdbridge_emulator::Board;

#[test]
fn a_cut_off_file_leaves_the_board_in_its_bootloader() {
    let mut image = xtask::image::build(Board::Xiao).unwrap().image.clone();
    image.uf2.truncate(image.uf2.len() - 512);
    assert!(
        lcdbridge_emulator::Emulator::new(&image, setup(Board::Xiao, "16x2")).is_in_bootloader()
    );
}

#[cfg(unix)]
#[test]
fn flash_reboots_copies_and_confirms_and_the_settings_survive() {
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2"));
    let mut settings = bridge.settings().clone();
    settings.name = "kept".parse().unwrap();
    bridge.configure(settings).unwrap();
    bridge.save(StartupScreen::Blank).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let (link, drive) = (folder.path().join("lcd"), folder.path().join("drive"));
    let flash = |board| xtask::flash::run(board, link.to_str(), Some(&drive));
    xtask::image::build(Board::QtPy).unwrap();
    let flash_both = || (flash(Board::QtPy), flash(Board::Xiao));
    let (wrong_board, right_board) =
        xtask::emulate::serve_during(&mut cable.rig(), folder.path(), |_| {}, flash_both).unwrap();
    assert!(wrong_board.unwrap_err().to_string().starts_with("the bridge is a xiao, not a qtpy"));
    right_board.unwrap();
    let info = Bridge::over(cable.clone()).unwrap().info().unwrap();
    assert_eq!((info.reset, info.settings.name.as_str()), (ResetCause::Software, "kept"));
}
