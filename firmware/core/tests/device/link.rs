//! Junk, loss and restarts on the command port.

use crate::desk::{Desk, TestRig, framed, ms};
use fastrand::Rng;
use lcdbridge::{Bridge, Controller, Error, Level, RawAccess, Rom, Transport, sim::Cable};
use lcdbridge_protocol::{
    Edit, Edits, Refusal, Reply, Request,
    frame::{self, Arrival, Decoder, Direction, Frame, Header},
    usb::Port,
};
use lcdbridge_sim::Simulator;
use std::{io, time::Duration};

on_both!(
    junk_changes_nothing,
    a_newer_request_is_refused,
    requests_behind_a_draw_are_answered_in_order,
    a_restart_is_noticed_and_made_good,
    queued_screens_survive_a_bad_link
);
on_simulator!(each_of_100_000_requests_is_applied_once_or_reported_as_failed);

fn junk_changes_nothing<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("untouched").unwrap();
    let mut buffer = [0; 8];
    let clear = Request::Draw {
        guarded: false,
        edits: Edits::encode(&[Edit::Clear], &mut buffer).unwrap(),
    };
    let whole = framed(Direction::Request, 1, &clear);
    let mut damaged = whole.clone();
    damaged[5] ^= 0x10;
    let echoed = framed(Direction::Reply, 1, &clear);
    // The whole frame is from a session that no hello opened.
    for junk in [&b"AT+GCAP\r\n"[..], &whole[..9], &damaged, &echoed, &[0x55; 3000], &whole] {
        desk.send(Port::Command, junk);
        assert_eq!(desk.bridge.echo(b"alive").unwrap(), b"alive");
        assert_eq!(desk.text()[0], "untouched");
    }
    assert_eq!(desk.bridge.info().unwrap().bad_frames, 5);
}

fn a_newer_request_is_refused<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    desk.send(Port::Command, &framed(Direction::Request, 0, &Request::Hello));
    desk.rig().receive(Port::Command);
    let mut frame = Frame::new();
    frame::encode(
        Direction::Request,
        Header { session: 7, sequence: 1 },
        &[99_u8, 1, 2],
        &mut frame,
    )
    .unwrap();
    desk.send(Port::Command, &frame);
    let mut decoder = Decoder::new(Direction::Reply);
    assert!(matches!(decoder.feed(&desk.rig().receive(Port::Command)).1, Some(Arrival::Frame(_))));
    assert_eq!(
        Reply::decode(decoder.message()),
        Some(Reply::Refused(Refusal::UnknownRequest { tag: 99 }))
    );
}

fn a_restart_is_noticed_and_made_good<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    let mut settings = desk.bridge.settings().clone();
    settings.rom = Rom::Cyrillic;
    desk.bridge.configure(settings).unwrap();
    desk.bridge.write("Größe").unwrap();
    desk.bridge.set_backlight(Level(51)).unwrap();
    let before = desk.glass();
    desk.rig().reset();
    desk.wait(100);
    assert_ne!(desk.glass(), before);
    assert!(matches!(desk.bridge.info(), Err(Error::LinkLost(_))));
    desk.bridge.reconnect(ms(1000)).unwrap();
    assert_eq!((desk.glass(), desk.rig().backlight()), (before, 0.2));
    assert_eq!(desk.bridge.info().unwrap().settings.rom, Rom::Cyrillic);
}

/// Damages, drops or repeats one frame in twenty, each way. A repeat may come several frames late.
struct BadLink<C> {
    cable: Cable<C>,
    random: Rng,
    late: [Vec<u8>; 2],
}

impl<C: TestRig> BadLink<C> {
    fn open(cable: &Cable<C>) -> Bridge {
        Bridge::over(Self {
            cable: cable.clone(),
            random: Rng::with_seed(5),
            late: Default::default(),
        })
        .unwrap()
    }

    fn spoil(&mut self, way: usize, bytes: &[u8]) -> Vec<u8> {
        let mut passed = Vec::new();
        for piece in bytes.split_inclusive(|&byte| byte == 0) {
            let mut piece = piece.to_vec();
            match self.random.u8(..80) {
                _ if piece.len() < 4 => {}
                0 => piece.clear(),
                1 => *self.random.choice(&mut piece).unwrap() ^= self.random.u8(1..),
                2 => piece.extend_from_within(..),
                3 => self.late[way] = piece.clone(),
                4..30 => passed.append(&mut self.late[way]),
                _ => {}
            }
            passed.extend(piece);
        }
        passed
    }
}

impl<C: TestRig> Transport for BadLink<C> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let bytes = self.spoil(0, bytes);
        self.cable.send(&bytes)
    }
    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        self.cable.receive(limit).map(|bytes| self.spoil(1, &bytes))
    }
    fn new_session(&mut self) -> u32 {
        self.cable.new_session()
    }
    fn now(&self) -> Duration {
        self.cable.now()
    }
}

/// Raw access pauses upkeep, so each instruction that the model counts is one of these requests.
fn each_of_100_000_requests_is_applied_once_or_reported_as_failed() {
    const CURSOR_RIGHT: RawAccess = RawAccess::Instructions(&[0x14]);
    let desk = Desk::<Simulator>::new("16x2");
    let mut bridge = BadLink::open(&desk.cable);
    bridge.raw(Controller::First, CURSOR_RIGHT).unwrap();
    desk.writes();
    let mut failures = 0;
    for number in 0..100_000 {
        let is_done = bridge.raw(Controller::First, CURSOR_RIGHT).is_ok();
        failures += u32::from(!is_done);
        assert!((u64::from(is_done)..=1).contains(&desk.writes()), "request {number}");
    }
    assert_eq!(failures, 0, "thirteen tries at a request should not all be lost");
    assert!(bridge.info().unwrap().bad_frames > 1000);
}

fn queued_screens_survive_a_bad_link<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    let mut bridge = BadLink::open(&desk.cable);
    let mut screen = bridge.screen();
    // Each frame carries only its own cell, so none may be lost or come out of order.
    for (index, code) in (0..96).zip(b'0'..) {
        screen.codes((index / 16 % 2, index % 16), &[code % 64 + 48]);
        bridge.queue(&screen).unwrap();
    }
    bridge.flush().unwrap();
    assert_eq!(desk.text(), ["`abcdefghijklmno", "0123456789:;<=>?"]);
}

fn requests_behind_a_draw_are_answered_in_order<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    let mut buffers = [[0; 32]; 3];
    let [first, refused, last] = buffers.each_mut();
    let draw = |row, codes, buffer| Request::Draw {
        guarded: false,
        edits: Edits::encode(&[Edit::Text { position: (row, 0).into(), codes }], buffer).unwrap(),
    };
    let requests = [
        Request::Hello,
        draw(0, b"a long first row", first),
        draw(2, b"x", refused),
        draw(1, b"and a second one", last),
        Request::Echo(b"e"),
    ];
    let frames = (0..)
        .zip(&requests)
        .flat_map(|(sequence, request)| framed(Direction::Request, sequence, request));
    desk.send(Port::Command, &frames.collect::<Vec<_>>());
    let (bytes, mut decoder) = (desk.rig().receive(Port::Command), Decoder::new(Direction::Reply));
    let outside = Refusal::Position { position: (2, 0).into(), rows: 2, columns: 16 };
    let mut replies = bytes.split_inclusive(|&byte| byte == 0).skip(1);
    for (sequence, reply) in
        (1..).zip([Reply::Done, Reply::Refused(outside), Reply::Done, Reply::Bytes(b"e")])
    {
        assert_eq!(
            decoder.feed(replies.next().unwrap()).1,
            Some(Arrival::Frame(Header { session: 7, sequence }))
        );
        assert_eq!(Reply::decode(decoder.message()), Some(reply));
    }
    assert_eq!(desk.text(), ["a long first row", "and a second one"]);
}
