//! Endpoint 0, and the rules of USB 2.0 chapter 9.

use crate::{ms, open, setup};
use lcdbridge::sim::Rig;
use lcdbridge_emulator::{Board, Completion, Corner, Request};
use lcdbridge_protocol::usb::Port;
use std::time::Duration;
use xtask::control::{chain, enumerate};

const DONE: Completion = Completion::Done(Vec::new());
/// The text port's bulk endpoints, as its descriptors give them.
const TEXT_OUT: u16 = 0x02;
const TEXT_IN: u16 = 0x84;

#[test]
fn no_request_is_lost_at_any_gap() {
    let image = &xtask::image::build(Board::Xiao).unwrap().image;
    for corner in [Corner::Fast, Corner::Slow] {
        for gap in (0..=125).step_by(10) {
            enumerate(image, corner, Duration::from_micros(gap)).unwrap();
        }
        chain(image, corner, 3000).unwrap();
    }
}

#[test]
fn data_toggles_start_again_when_the_hosts_do() {
    let clear_halt = |endpoint| Request::set(0x02, 1, 0, endpoint);
    for requests in [
        vec![Request::set(0x00, 9, 0, 0), Request::set(0x00, 9, 1, 0)],
        vec![clear_halt(TEXT_OUT), clear_halt(TEXT_IN)],
        vec![],
    ] {
        let (cable, _) = open(setup(Board::Xiao, "16x2"));
        let emulator = &mut *cable.rig();
        // One packet each way leaves both toggles odd.
        for letter in [b'a', b'b'] {
            emulator.send(Port::Text, &[letter, 0xFE, 0x37]);
            emulator.run_for(ms(20));
            assert_eq!(emulator.receive(Port::Text), [0x34], "{requests:?}");
            assert!(emulator.control(requests.clone()).iter().all(|answer| *answer == DONE));
            if requests.is_empty() {
                emulator.reset_bus();
                emulator.enumerate(ms(200)).unwrap();
            }
        }
        assert_eq!(emulator.module().glass().codes()[0][..2], *b"ab", "{requests:?}");
    }
}

#[test]
fn a_halt_is_reported_and_what_does_not_exist_is_refused() {
    let (cable, mut bridge) = open(setup(Board::Xiao, "16x2"));
    let status = |endpoint| Request { data: vec![0; 2], ..Request::set(0x82, 0, 0, endpoint) };
    let halt = |code, endpoint| Request::set(0x02, code, 0, endpoint);
    let answers = cable.rig().control([halt(3, 0x83), status(0x83), halt(1, 0x83), status(0x83)]);
    assert_eq!(answers, [DONE, Completion::Done(vec![1, 0]), DONE, Completion::Done(vec![0, 0])]);

    let too_long = Request { data: vec![0; 300], ..Request::set(0x21, 0x20, 0, 0) };
    let absent = [0x03, 0x85, 0x8F].into_iter().flat_map(|each| [status(each), halt(3, each)]);
    assert_eq!(cable.rig().control(absent.chain([too_long])), vec![Completion::Stalled; 7]);
    bridge.write("still here").unwrap();
}
