//! The image as a USB device, and its two analogue outputs.

use crate::{desk, ms, open, setup};
use lcdbridge::{Bridge, BusWidth, Error, Health, Level, Refusal, sim::Rig};
use lcdbridge_emulator::{Board, Emulator, Identity, Setup, System};
use lcdbridge_protocol::{
    Reply, Request,
    frame::{Decoder, Direction},
    usb::{PRODUCT_ID, Port, VENDOR_ID},
};

/// The four words that the emulated chip holds, in the bootloader's order.
const SERIAL: &str = "0123456789ABCDEF50483230FF0A1B2C";

fn framed(sequence: u16, request: &Request<'_>) -> Vec<u8> {
    desk::framed(Direction::Request, sequence, request)
}

fn exchange(emulator: &mut Emulator, bytes: &[u8]) -> Vec<u8> {
    emulator.send(Port::Command, bytes);
    emulator.run_for(ms(10));
    emulator.receive(Port::Command)
}

#[test]
fn every_board_enumerates_on_both_systems_during_the_lcds_power_on_wait() {
    for (board, system) in
        Board::ALL.into_iter().flat_map(|board| [(board, System::Linux), (board, System::Windows)])
    {
        let cable =
            xtask::image::boot(Setup { system, ..setup(board, "16x2,chip=ws0010") }).unwrap();
        let strings = ["lcdbridge", "lcdbridge", SERIAL].map(String::from);
        assert_eq!(
            cable.rig().enumerate(ms(0)),
            Some(Identity { id: (VENDOR_ID, PRODUCT_ID), strings })
        );
        let mut bridge = Bridge::over(cable.clone()).unwrap();
        assert_eq!(cable.rig().module().take_activity().first_edge, None);
        let info = bridge.info().unwrap();
        assert_eq!(
            (&info.board[..], &info.serial[..], &info.health[..]),
            (board.name(), SERIAL, &[Health::Ready][..])
        );
    }
}

#[test]
fn requests_and_replies_of_any_length_round_a_packet_boundary() {
    let (cable, _) = open(setup(Board::Xiao, "16x2"));
    let emulator = &mut *cable.rig();
    exchange(emulator, &framed(0, &Request::Hello));
    for (sequence, length) in (1..).zip([63, 64, 65, 127, 128, 129, 256]) {
        let bytes = (0..length).map(|count| vec![0x5A; count]);
        let bytes = bytes
            .into_iter()
            .find(|bytes| framed(sequence, &Request::Echo(bytes)).len() == length)
            .unwrap();
        let reply = exchange(emulator, &framed(sequence, &Request::Echo(&bytes)));
        assert_eq!(reply.len(), length);
        let mut decoder = Decoder::new(Direction::Reply);
        decoder.feed(&reply);
        assert_eq!(Reply::decode(decoder.message()), Some(Reply::Bytes(&bytes)));
    }
}

#[test]
fn a_host_may_stop_reading_and_go_on_later() {
    let (cable, _) = open(setup(Board::Xiao, "16x2"));
    let emulator = &mut *cable.rig();
    exchange(emulator, &framed(0, &Request::Hello));
    emulator.set_reading(Port::Command, false);
    let requests: Vec<_> =
        (1..=6).flat_map(|sequence| framed(sequence, &Request::Echo(&[7; 200]))).collect();
    assert_eq!(exchange(emulator, &requests), [0; 0]);
    // Longer than the watchdog's patience. The other port and the glass go on meanwhile.
    emulator.send(Port::Text, b"on");
    emulator.run_for(ms(1200));
    assert_eq!(emulator.module().glass().codes()[0][..2], *b"on");
    emulator.set_reading(Port::Command, true);
    emulator.run_for(ms(30));
    assert_eq!(emulator.receive(Port::Command).len(), requests.len());
}

#[test]
fn a_bus_reset_in_mid_frame_loses_only_that_frame() {
    let (cable, mut bridge) = open(setup(Board::QtPy, "16x2"));
    bridge.write("stays").unwrap();
    exchange(&mut cable.rig(), &framed(0, &Request::Echo(&[1; 200]))[..64]);
    cable.rig().reset_bus();
    assert!(matches!(bridge.info(), Err(Error::LinkLost(_))));
    cable.rig().enumerate(ms(200)).unwrap();
    assert_eq!(Bridge::over(cable.clone()).unwrap().read().unwrap().text[0].trim_end(), "stays");
}

#[test]
fn the_backlight_is_off_while_the_host_sleeps() {
    let (cable, mut bridge) = open(setup(Board::Feather, "16x2"));
    for (asleep, duty) in [(true, 0.0), (false, 1.0)] {
        cable.rig().set_suspended(asleep);
        cable.rig().run_for(ms(30));
        assert_eq!(cable.rig().backlight(), duty);
    }
    bridge.write("awake").unwrap();
}

#[test]
fn with_no_lcd_it_enumerates_and_says_so() {
    let (_, mut bridge) = open(setup(Board::Feather, "20x4,fault=no-module"));
    assert_eq!(bridge.info().unwrap().health, [Health::Missing]);
}

#[test]
fn it_answers_whatever_dtr_is() {
    let (cable, mut bridge) = open(setup(Board::Feather, "16x2"));
    for dtr in [false, true, false] {
        cable.rig().set_line(Port::Command, 9600, dtr);
        assert_eq!(bridge.echo(b"here").unwrap(), b"here");
    }
}

#[test]
fn levels_reach_the_pins_of_every_board() {
    for board in Board::ALL {
        let (cable, mut bridge) = open(setup(board, "16x2"));
        for (level, duty, volts) in [(0, 0.0, 3.3), (51, 0.2, 2.64), (255, 1.0, 0.0)] {
            bridge.set_backlight(Level(level)).unwrap();
            bridge.set_contrast(Level(level)).unwrap();
            assert_eq!(cable.rig().backlight(), duty, "{board}");
            assert!((cable.rig().contrast_volts().unwrap() - volts).abs() < 0.01, "{board}");
        }
    }
}

#[test]
fn a_small_board_refuses_an_8_bit_bus() {
    let (_, mut bridge) = open(setup(Board::Xiao, "16x2"));
    let mut settings = bridge.settings().clone();
    settings.bus = BusWidth::Eight;
    assert!(matches!(bridge.configure(settings), Err(Error::Refused(Refusal::BusWidth))));
}

#[test]
fn the_image_measures_wiring_as_the_simulator_does() {
    for fault in [
        "khz=190",
        "khz=350",
        "fault=db1-short",
        "fault=db5-open",
        "fault=db6-high",
        "fault=no-module",
        "fault=bad-ram",
    ] {
        let spec = format!("40x4,bus=8,{fault}");
        let mut found = open(setup(Board::Feather, &spec)).1.examine().unwrap();
        let expected = Bridge::over(lcdbridge::sim::Cable::simulate(&spec.parse().unwrap()))
            .unwrap()
            .examine()
            .unwrap();
        for (found, expected) in found.controllers.iter_mut().zip(&expected.controllers) {
            assert!(
                found.home_us.abs_diff(expected.home_us) <= expected.home_us / 100,
                "{spec}: {found:?}, {expected:?}"
            );
            found.home_us = expected.home_us;
            // With DB5 open no address can be set, so the counter is wherever the last attempt to start left it.
            if fault == "fault=db5-open" {
                assert!(
                    found.status.iter().all(|status| status & 0xA0 == 0x20)
                        && found.status[0] == found.status[1]
                );
                found.status = expected.status;
            }
        }
        assert_eq!(found, expected, "{spec}");
    }
}
