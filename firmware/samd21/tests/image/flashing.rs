//! `cargo xtask flash`, against the emulated board.

use crate::{ms, open, setup};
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
    let links =
        xtask::emulate::Links { link: link.clone(), text_link: None, drive: Some(drive.clone()) };
    let flash = |board| {
        while !link.exists() {
            std::thread::sleep(ms(10));
        }
        xtask::flash::run(board, link.to_str(), Some(&drive))
    };
    xtask::image::build(Board::QtPy).unwrap();
    let (wrong_board, right_board) = std::thread::scope(|scope| {
        let flashing = scope.spawn(|| (flash(Board::QtPy), flash(Board::Xiao)));
        xtask::emulate::serve(&mut cable.rig(), &links, |_| Ok(!flashing.is_finished())).unwrap();
        flashing.join().unwrap()
    });
    assert!(wrong_board.unwrap_err().to_string().starts_with("the bridge is a xiao, not a qtpy"));
    right_board.unwrap();
    let info = Bridge::over(cable.clone()).unwrap().info().unwrap();
    assert_eq!((info.reset, info.settings.name.as_str()), (ResetCause::Software, "kept"));
}
