//! The supply, the current that the bridge draws, and margins on the pins.

use crate::{ms, open, setup};
use lcdbridge::{Level, ResetCause, sim::Rig};
use lcdbridge_emulator::{Board, Corner, Emulator, Setup, System};
use std::time::Duration;

#[test]
fn a_sagging_supply_resets_the_chip_and_holds_it_until_it_is_good() {
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2"));
    cable.rig().set_supply(2.9);
    bridge.write("enough").unwrap();
    cable.rig().set_supply(2.65);
    cable.rig().run_for(ms(1500));
    let rig = cable.rig();
    assert_eq!((rig.failure(), rig.connection()), (None, None));
    drop(rig);
    cable.rig().set_supply(3.3);
    bridge.reconnect(ms(1000)).unwrap();
    assert_eq!(bridge.info().unwrap().reset, ResetCause::BrownOut);
}

#[test]
fn the_backlight_waits_for_the_hosts_leave_unless_there_is_no_host() {
    let image = &xtask::image::build(Board::Xiao).unwrap().image;
    let mut on_host = Emulator::new(image, setup(Board::Xiao, "16x2"));
    while on_host.now() < ms(25) {
        assert_eq!(on_host.backlight(), 0.0, "at {:?}", on_host.now());
        on_host.run_for(ms(1));
    }
    on_host.enumerate(ms(100)).unwrap();
    assert_eq!(on_host.backlight(), 1.0);

    let mut on_charger =
        Emulator::new(image, Setup { system: System::Outside, ..setup(Board::Xiao, "16x2") });
    on_charger.run_for(ms(2200));
    assert_eq!(on_charger.backlight(), 1.0);
}

#[test]
fn a_lost_write_to_the_pwm_is_made_good() {
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2"));
    bridge.set_backlight(Level(0)).unwrap();
    for _ in 0..3 {
        cable.rig().lose_pwm_write();
        bridge.set_backlight(Level(51)).unwrap();
        cable.rig().run_for(ms(11));
        assert_eq!(cable.rig().backlight(), 0.2);
        bridge.set_backlight(Level(0)).unwrap();
    }
}

#[test]
fn e_is_high_for_50_ns_longer_than_the_datasheets_450() {
    for (board, spec) in
        [(Board::Feather, "40x4,bus=8"), (Board::Xiao, "16x2"), (Board::QtPy, "16x2,rw=grounded")]
    {
        let (cable, mut bridge) = open(Setup { corner: Corner::Fast, ..setup(board, spec) });
        bridge.write("Größe").unwrap();
        bridge.examine().unwrap();
        cable.rig().run_for(ms(200));
        let shortest = cable.rig().module().take_activity().shortest_pulse.unwrap();
        assert!(shortest >= Duration::from_nanos(500), "{board}: {shortest:?}");
    }
}
