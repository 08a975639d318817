//! Features that meet each other: two ports, several programs, and restarts.

use crate::desk::{Desk, TestRig, ms};
use fastrand::Rng;
use lcdbridge::{
    Align, Area, Bridge, Cursor, CursorStyle, Error, Level, Rom, Shift, StartupScreen, Transport,
    sim::Cable,
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Simulator, model::Upset};
use std::{io, time::Duration};

on_both!(
    no_queued_screen_is_lost_to_the_text_port,
    writing_at_a_cell_loses_nothing_of_a_fast_stream,
    a_stream_of_screens_leaves_the_text_port_its_turn,
    random_clients_agree_with_a_plain_reference,
);
on_simulator!(
    a_reconnection_restores_only_this_programs_changes,
    a_reconnection_refuses_another_bridge,
    the_text_port_keeps_its_place_until_the_screen_is_cleared,
    the_text_ports_levels_are_never_saved,
    an_oled_shifts_as_an_hd44780_does,
    the_text_ports_equal_slots_stay_apart,
    a_slot_borrowed_for_the_block_is_not_kept_from_the_host,
    the_cursor_is_fetched_afresh,
    a_start_up_screen_goes_with_its_size,
    many_more_random_clients_agree,
);

fn no_queued_screen_is_lost_to_the_text_port<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("").unwrap();
    desk.send(Port::Text, b"x");
    for (column, text) in (0..).zip(["a", "b", "c"]) {
        let mut screen = desk.bridge.screen().transparent();
        screen.put((1, column), text);
        desk.bridge.queue(&screen).unwrap();
    }
    desk.bridge.flush().unwrap();
    assert_eq!(desk.text(), ["x", "abc"]);
}

fn writing_at_a_cell_loses_nothing_of_a_fast_stream<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x2");
    // Each packet has a cell of its own, so any that a stale screen undoes stays missing.
    for column in 1..=40 {
        desk.rig().send(Port::Text, &[&[0xFE, 0x47, column, 1, b'#'][..], &[0x0E; 59]].concat());
    }
    for column in 0..10 {
        desk.bridge.write_at((1, column), "*").unwrap();
    }
    desk.send(Port::Text, b"");
    assert_eq!(desk.text(), ["#".repeat(40), "*".repeat(10)]);
}

fn a_stream_of_screens_leaves_the_text_port_its_turn<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    for round in 0..20 {
        if round == 5 {
            desk.rig().send(Port::Text, b"turn");
        }
        let mut screen = desk.bridge.screen().transparent();
        screen.put((1, 0), &(round % 10).to_string().repeat(16));
        desk.bridge.queue(&screen).unwrap();
    }
    assert_eq!(desk.text()[0], "turn");
}

/// The letters are in neither ROM A00 nor ASCII, and there are few enough for the slots.
const LETTERS: [char; 9] = ['a', 'b', 'c', 'd', ' ', 'ż', 'ł', 'ę', 'ś'];

/// Two shared clients and the text port take turns at random. The reference is a grid of characters.
fn interleave<C: TestRig>(spec: &str, seed: u64) {
    let (desk, mut random) = (Desk::<C>::new(spec), Rng::with_seed(seed));
    let (rows, columns) = (desk.bridge.screen().rows(), desk.bridge.screen().columns());
    let mut clients = [(); 2].map(|()| Bridge::over(desk.cable.clone()).unwrap().shared());
    let mut grid = vec![vec![' '; columns.into()]; rows.into()];
    for turn in 0..25 {
        let client = &mut clients[random.usize(..2)];
        let action = random.u8(..8);
        let mut word = |letters: &[char], row: Option<u8>| {
            let (row, column) = (row.unwrap_or(random.u8(..rows)), random.u8(..columns - 3));
            let word = [(); 3].map(|()| *random.choice(letters).unwrap());
            grid[usize::from(row)][column.into()..][..3].copy_from_slice(&word);
            ((row, column), String::from_iter(word))
        };
        let type_word = |(row, column): (u8, u8), text: String| {
            desk.rig()
                .send(Port::Text, &[&[0xFE, 0x47, column + 1, row + 1], text.as_bytes()].concat());
        };
        match action {
            0 | 1 => {
                let (at, text) = word(&LETTERS, None);
                client.write_at(at, &text).unwrap();
            }
            2 => {
                let (at, text) = word(&LETTERS[..5], None);
                type_word(at, text);
            }
            // The text port has the top row meanwhile, since the order of the two is open.
            3..6 => client.together(|client| {
                for queued in 0..4 {
                    let ((at, text), mut screen) =
                        (word(&LETTERS, Some(rows - 1)), client.screen().transparent());
                    screen.put(at, &text);
                    client.queue(&screen).unwrap();
                    if (queued + turn) % 3 == 0 {
                        let (at, text) = word(&LETTERS[..5], Some(0));
                        type_word(at, text);
                    }
                }
                client.flush().unwrap();
            }),
            6 => {
                let row = random.u8(..rows);
                let mut screen = client.screen().with_area(Area::new(row..=row, 2..6)).unwrap();
                screen.text(Area::ALL, "żab", Align::Right);
                grid[usize::from(row)][2..6].copy_from_slice(&[' ', 'ż', 'a', 'b']);
                client.present(&screen).unwrap();
            }
            _ => {
                grid.iter_mut().for_each(|row| row.fill(' '));
                if random.bool() { client.clear().unwrap() } else { desk.send(Port::Text, b"\x0C") }
            }
        }
        desk.wait(8);
        let expected: Vec<String> = grid.iter().map(String::from_iter).collect();
        let mut reader = Bridge::over(desk.cable.clone()).unwrap();
        assert_eq!(
            reader.read().unwrap().text,
            expected,
            "{spec}, seed {seed}, turn {turn}, action {action}"
        );
    }
    desk.assert_no_violation();
}

fn random_clients_agree_with_a_plain_reference<C: TestRig>() {
    interleave::<C>("16x2", 0);
}

fn many_more_random_clients_agree() {
    (1..60)
        .for_each(|seed| interleave::<Simulator>(["8x2", "20x4", "40x4"][seed as usize % 3], seed));
}

fn a_reconnection_restores_only_this_programs_changes() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.bridge.set_backlight(Level(51)).unwrap();
    let mut options = desk.bridge.options().unwrap();
    options.light_timeout_s = 60;
    desk.bridge.set_options(&options).unwrap();
    let mut other = Bridge::over(desk.cable.clone()).unwrap();
    let mut settings = other.settings().clone();
    (settings.geometry, settings.rom, settings.levels.backlight) =
        ("8x2".parse().unwrap(), Rom::A02, Level(255));
    other.configure(settings.clone()).unwrap();
    other.set_options(&Default::default()).unwrap();
    other.save(StartupScreen::Blank).unwrap();
    desk.bridge.reconnect(ms(100)).unwrap();
    assert_eq!(desk.bridge.info().unwrap().settings, settings, "the bridge has not restarted");

    desk.rig().reset();
    desk.bridge.reconnect(ms(1000)).unwrap();
    settings.levels.backlight = Level(51);
    assert_eq!(
        (desk.bridge.info().unwrap().settings, desk.bridge.options().unwrap()),
        (settings, options)
    );
}

/// A cable whose bridge answers with another serial number once it has been reopened.
struct Swapped(Cable, bool);

impl Transport for Swapped {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.send(bytes)
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        use lcdbridge_protocol::{
            Reply,
            frame::{self, Arrival, Decoder, Direction, Frame},
        };
        let (mut bytes, mut decoder, mut frame) =
            (self.0.receive(limit)?, Decoder::new(Direction::Reply), Frame::new());
        while bytes.last().is_some_and(|&last| last != 0) {
            bytes.extend(self.0.receive(limit)?);
        }
        let (_, Some(Arrival::Frame(header))) = decoder.feed(&bytes) else { return Ok(bytes) };
        let Some(Reply::Info(mut info)) = Reply::decode(decoder.message()).filter(|_| self.1)
        else {
            return Ok(bytes);
        };
        info.serial = "STRANGER".try_into().unwrap();
        frame::encode(Direction::Reply, header, &Reply::Info(info), &mut frame).unwrap();
        Ok(frame.to_vec())
    }

    fn new_session(&mut self) -> u32 {
        self.0.new_session()
    }

    fn now(&self) -> Duration {
        self.0.now()
    }

    fn reopen(&mut self, _serial: &str) -> Result<(), Error> {
        self.1 = true;
        Ok(())
    }
}

fn a_reconnection_refuses_another_bridge() {
    let desk = Desk::<Simulator>::new("16x2");
    let mut bridge = Bridge::over(Swapped(desk.cable.clone(), false)).unwrap();
    assert!(
        matches!(bridge.reconnect(Duration::ZERO), Err(Error::NoSuchDevice(serial)) if serial == "SIMULATED")
    );
    assert!(bridge.write("not here").unwrap_err().is_disconnection());
    assert_eq!(desk.text(), ["", ""]);
}

fn the_text_port_keeps_its_place_until_the_screen_is_cleared() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.send(Port::Text, b"one\ntwo\n");
    desk.bridge.write_at((0, 15), "*").unwrap();
    desk.send(Port::Text, b"three\n");
    assert_eq!(desk.text(), ["two", "three"]);
    desk.bridge.clear().unwrap();
    desk.send(Port::Text, b"top\n");
    assert_eq!(desk.text(), ["top", ""]);
}

fn the_text_ports_levels_are_never_saved() {
    let mut desk = Desk::<Simulator>::new("16x2");
    let levels = desk.bridge.settings().levels;
    for name in ["a", "b", "c"] {
        desk.send(Port::Text, b"\xFE\x50\x60\xFE\x46");
        let mut settings = desk.bridge.info().unwrap().settings;
        assert!(settings.levels.contrast < levels.contrast && desk.rig().backlight() == 0.0);
        settings.name = name.parse().unwrap();
        desk.bridge.configure(settings).unwrap();
        desk.bridge.save(StartupScreen::Keep).unwrap();
    }
    desk.restart();
    assert_eq!(desk.bridge.settings().levels, levels);
}

fn an_oled_shifts_as_an_hd44780_does() {
    let [mut oled, mut lcd] = ["16x2,chip=ws0010", "16x2"].map(Desk::<Simulator>::new);
    for desk in [&mut oled, &mut lcd] {
        let mut screen = desk.bridge.screen().with_offscreen();
        screen.put((0, 0), "0123456789abcdefghijklmnopqrstuvwxyzABCD\nsecond");
        desk.bridge.present(&screen).unwrap();
        desk.bridge
            .set_cursor(Cursor { position: (0, 3).into(), style: CursorStyle::Underline })
            .unwrap();
    }
    for shift in [Shift::Left(24), Shift::Left(10), Shift::Right(39), Shift::Home, Shift::Left(2)] {
        oled.bridge.shift(shift, None).unwrap();
        lcd.bridge.shift(shift, None).unwrap();
        assert_eq!(oled.glass(), lcd.glass(), "{shift:?}");
        assert_eq!(oled.bridge.read().unwrap(), lcd.bridge.read().unwrap());
    }
    oled.upset(0, Upset::FlipText(0, 1));
    oled.wait(1100);
    assert_eq!(oled.glass(), lcd.glass());
}

fn the_text_ports_equal_slots_stay_apart() {
    let mut desk = Desk::<Simulator>::new("16x2");
    let define = |slot, row| [&[0xFE, 0x4E, slot][..], &[row; 8]].concat();
    desk.send(Port::Text, &[define(0, 5), define(1, 5), vec![0, 1]].concat());
    desk.bridge.write_at((1, 0), "ż").unwrap();
    desk.send(Port::Text, &define(1, 9));
    assert_eq!(desk.glass().dots()[0][..2], [[5; 8], [9; 8]]);
}

fn a_slot_borrowed_for_the_block_is_not_kept_from_the_host() {
    let mut desk = Desk::<Simulator>::new("16x2,rom=a02");
    desk.send(Port::Text, b"\xFF");
    assert_eq!(desk.bridge.write("ążśźęćńł").unwrap().approximated, 0);
    let letters = desk.glass().dots()[0].clone();
    desk.send(Port::Text, b"\xFE\x47\x01\x02\xFF");
    assert_eq!((&desk.glass().dots()[0], &desk.text()[1][..]), (&letters, "#"));
}

fn the_cursor_is_fetched_afresh() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.bridge.write("drawn").unwrap();
    desk.send(Port::Text, b"\xFE\x47\x04\x02\xFE\x4A");
    assert_eq!(
        desk.bridge.cursor().unwrap(),
        Cursor { position: (1, 3).into(), style: CursorStyle::Underline }
    );
}

fn a_start_up_screen_goes_with_its_size() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.bridge.write("for 16x2").unwrap();
    desk.bridge.save(StartupScreen::Current).unwrap();
    let mut settings = desk.bridge.settings().clone();
    settings.geometry = "8x2".parse().unwrap();
    desk.bridge.configure(settings).unwrap();
    desk.bridge.save(StartupScreen::Keep).unwrap();
    desk.restart();
    assert_eq!(desk.text(), ["", ""]);
}
