//! The ways in which the image restarts.

use crate::{ms, open, setup};
use lcdbridge::{
    Bridge, Health, ResetCause,
    sim::{Cable, Rig},
};
use lcdbridge_emulator::{Board, Bootloader, Emulator, Image, Setup};
use lcdbridge_protocol::usb::Port;

#[test]
fn the_bootloader_command_leaves_each_bootloaders_own_magic_word() {
    for bootloader in [Bootloader::Uf2, Bootloader::SamBa] {
        let (cable, mut bridge) = open(Setup { bootloader, ..setup(Board::Feather, "16x2") });
        bridge.enter_bootloader().unwrap();
        cable.rig().run_for(ms(300));
        assert!(cable.rig().is_in_bootloader(), "{bootloader:?}");
        assert!(!cable.rig().watchdog_ran_into_reset());
    }
}

#[test]
fn only_a_1200_baud_touch_of_the_command_port_starts_the_bootloader() {
    let starts_bootloader = |settings: &[(Port, u32, bool)]| {
        let (cable, _) = open(setup(Board::ItsyBitsy, "16x2"));
        let mut emulator = cable.rig();
        settings.iter().for_each(|&(port, baud, dtr)| emulator.set_line(port, baud, dtr));
        emulator.run_for(ms(300));
        emulator.is_in_bootloader()
    };
    assert!(starts_bootloader(&[(Port::Command, 1200, true), (Port::Command, 1200, false)]));
    assert!(!starts_bootloader(&[(Port::Command, 1200, true)]));
    assert!(!starts_bootloader(&[(Port::Command, 1200, false), (Port::Command, 9600, false)]));
    assert!(!starts_bootloader(&[(Port::Text, 1200, true), (Port::Text, 1200, false)]));
}

#[test]
fn it_comes_back_from_a_hang_a_panic_and_the_button_and_says_which() {
    let built = xtask::image::build(Board::Xiao).unwrap();
    let (handler, _) =
        built.symbols.iter().find(|(_, name)| name.ends_with("reset::after_panic")).unwrap();
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2"));
    assert_eq!(bridge.info().unwrap().reset, ResetCause::PowerOn);
    bridge.write("back").unwrap();
    let mut check = |mishap: &dyn Fn(&mut Emulator), cause| {
        mishap(&mut cable.rig());
        assert!(bridge.info().unwrap_err().is_disconnection());
        bridge.reconnect(ms(3000)).unwrap();
        assert_eq!(bridge.info().unwrap().reset, cause);
        assert_eq!(cable.rig().module().glass().codes()[0][..4], *b"back");
    };
    check(&Emulator::hang, ResetCause::Watchdog);
    check(&|emulator| emulator.jump(handler.start), ResetCause::Panic);
    check(&Emulator::press_reset, ResetCause::Button);
}

/// No request makes the image panic, so the CPU is sent to where a failed bounds check would go.
#[test]
fn a_panic_leaves_its_place_until_the_next_restart() {
    let built = xtask::image::build(Board::Xiao).unwrap();
    let (target, _) =
        built.symbols.iter().find(|(_, name)| name.ends_with("panic_bounds_check")).unwrap();
    let flash = std::fs::read(xtask::image::path(Board::Xiao, "bin")).unwrap();
    let code: Vec<_> =
        flash.as_chunks().0.iter().map(|&pair| u32::from(u16::from_le_bytes(pair))).collect();
    // `ldr r2, =place`, and then `bl` by less than 4 MiB.
    let calls_it = |&(address, words): &(u32, &[u32])| {
        let offset =
            ((words[1] << 21 | (words[2] & 0x7FF) << 10).cast_signed() >> 9).cast_unsigned();
        (words[0] >> 8, words[1] >> 11, words[2] >> 11) == (0x4A, 0x1E, 0x1F)
            && (address + 6).wrapping_add(offset) == target.start
    };
    let (site, _) = (0x2000..).step_by(2).zip(code.windows(3)).find(calls_it).unwrap();

    for bootloader in [Bootloader::Uf2, Bootloader::SamBa] {
        let (cable, mut bridge) = open(Setup { bootloader, ..setup(Board::Xiao, "16x2") });
        assert_eq!(bridge.status().unwrap().panic, None);
        cable.rig().jump(site);
        bridge.info().unwrap_err();
        bridge.reconnect(ms(3000)).unwrap();
        let place = bridge.status().unwrap().panic.unwrap();
        assert!(place.file.ends_with(".rs") && place.line > 0, "{place}");
        cable.rig().press_reset();
        bridge.reconnect(ms(3000)).unwrap();
        assert_eq!(bridge.status().unwrap().panic, None);
    }
}

/// No request overflows the stack, so the CPU is sent to an endless recursion behind the image.
#[test]
fn a_stack_overflow_spoils_no_data_and_restarts_the_chip() {
    let built = xtask::image::build(Board::Xiao).unwrap();
    let mut flash = std::fs::read(xtask::image::path(Board::Xiao, "bin")).unwrap();
    let stack_top = u32::from_le_bytes(*flash.first_chunk().unwrap());
    flash.resize(flash.len().next_multiple_of(4), 0xFF);
    let recursion = 0x2000 + flash.len() as u32;
    // push {r4-r7, lr}; bl to that push
    flash.extend([0xB5F0_u16, 0xF7FF, 0xFFFD].into_iter().flat_map(u16::to_le_bytes));
    let image = Image { uf2: xtask::image::encode_uf2(&flash), ..built.image.clone() };
    let cable = Cable::to(xtask::image::power_up(&image, setup(Board::Xiao, "16x2")).unwrap());
    let mut bridge = Bridge::over(cable.clone()).unwrap();
    bridge.write("back").unwrap();
    {
        let mut emulator = cable.rig();
        let data =
            |emulator: &Emulator| emulator.ram()[(stack_top - 0x2000_0000) as usize..].to_vec();
        let before = data(&emulator);
        emulator.jump(recursion);
        emulator.run_for(ms(5));
        assert_eq!(emulator.failure(), None);
        assert!(emulator.is_locked_up() && data(&emulator) == before);
    }
    assert!(bridge.info().unwrap_err().is_disconnection());
    bridge.reconnect(ms(3000)).unwrap();
    assert_eq!(bridge.info().unwrap().reset, ResetCause::Watchdog);
    assert_eq!(cable.rig().module().glass().codes()[0][..4], *b"back");
}

#[test]
fn an_i2c_controller_that_stalls_does_not_hang_the_bridge() {
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2,via=pcf8574"));
    cable.rig().stall_i2c();
    cable.rig().run_for(ms(1200));
    let info = bridge.info().unwrap();
    assert_eq!((info.reset, &info.health[..]), (ResetCause::PowerOn, &[Health::Missing][..]));
}
