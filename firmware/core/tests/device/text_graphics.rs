//! What the text port draws by itself: accents, bars, digits and glyph banks.

use crate::desk::{Desk, TestRig};
use lcdbridge::TextPort;
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::Simulator;

on_both!(utf_8_and_latin_1_show_the_same_dots_as_the_library, bars_have_their_length_in_dots);
on_simulator!(
    accents_take_only_slots_that_the_client_is_not_showing,
    a_character_may_be_split_or_cut_off,
    every_command_of_the_model_takes_its_arguments,
    banks_are_saved_and_loaded,
    digits_look_as_the_librarys_do,
    a_cooked_ports_additions_are_undone,
    slots_go_to_accents_unused_ones_first,
    odd_commands_leave_the_text_after_them_whole,
);

fn unicode<C: TestRig>(spec: &str) -> Desk<C> {
    let mut desk = Desk::<C>::new(spec);
    let mut options = desk.bridge.options().unwrap();
    options.text_port = TextPort::Unicode;
    desk.bridge.set_options(&options).unwrap();
    desk
}

fn written(spec: &str, text: &str) -> Vec<Vec<Vec<u8>>> {
    let mut desk = Desk::<Simulator>::new(spec);
    desk.bridge.write(text).unwrap();
    desk.glass().dots()
}

fn utf_8_and_latin_1_show_the_same_dots_as_the_library<C: TestRig>() {
    for spec in ["20x2", "20x2,rom=a02", "20x2,rom=cyrillic"] {
        let desk = unicode::<C>(spec);
        for (bytes, text) in [
            ("Größe 21°C\n".as_bytes(), "Größe 21°C"),
            (b"21\xB0C M\xFCller caf\xE9 \xFF", "21°C Müller café █"),
            (b"Stra\xDFe \xC4\xD6 \xC3\xA9", "Straße ÄÖ é"),
            ("Привет 5€ ガ\n".as_bytes(), "Привет 5€ ガ"),
        ] {
            desk.send(Port::Text, &[b"\x0C", bytes].concat());
            assert_eq!(desk.glass().dots(), written(spec, text), "{spec}: {text}");
        }
    }
    let desk = unicode::<C>("16x2");
    desk.send(Port::Text, "ö°".as_bytes());
    assert_eq!(desk.glass().codes()[0][..3], [0xEF, 0xDF, b' ']);
}

fn accents_take_only_slots_that_the_client_is_not_showing() {
    let desk = unicode::<Simulator>("16x2");
    for slot in 0..8 {
        desk.send(Port::Text, &[&[0xFE, 0x4E, slot][..], &[slot + 1; 8]].concat());
    }
    desk.send(Port::Text, "\0\x01\x02\x03\x04\x05\x06éż".as_bytes());
    let own = |count: u8| (1..=count).map(|row| vec![row; 8]).collect::<Vec<_>>();
    assert_eq!(desk.glass().dots()[0][..9], [&own(7), &written("16x2", "éz")[0][..2]].concat());
    desk.send(Port::Text, b"\x07");
    assert_eq!(
        desk.glass().dots()[0][7..10],
        [&written("16x2", "ez")[0][..2], &own(8)[7..]].concat()
    );
}

fn a_character_may_be_split_or_cut_off() {
    let desk = unicode::<Simulator>("16x2");
    [&b"\xE2"[..], b"\x82", b"\xAC caf\xE9"].iter().for_each(|bytes| desk.send(Port::Text, bytes));
    desk.wait(150);
    assert_eq!(desk.glass().dots(), written("16x2", "€ café"));
}

/// The dark dots along the middle of a row.
fn middle(desk: &Desk<impl TestRig>, row: usize) -> String {
    let cells = desk.glass().dots().remove(row);
    cells.iter().map(|cell| format!("{:05b}", cell[3])).collect()
}

fn bars_have_their_length_in_dots<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    for length in [52, 80, 13, 0] {
        desk.send(
            Port::Text,
            &[0xFE, 0x68, 0xFE, 0x7C, 1, 1, 0, length, 0xFE, 0x7C, 16, 2, 1, length],
        );
        let bar = "1".repeat(length.into());
        assert_eq!(
            [middle(&desk, 0), middle(&desk, 1)],
            [format!("{bar:0<80}"), format!("{bar:0>80}")]
        );
    }
    desk.send(Port::Text, b"\xFE\x76\xFE\x3D\x02\x0B\xFE\x73\xFE\x3D\x03\x03");
    let dots = desk.glass().dots();
    assert_eq!([&dots[0][1], &dots[1][1]], [&[0, 0, 0, 0, 0, 31, 31, 31], &[31; 8]]);
    assert_eq!([&dots[0][2], &dots[1][2]], [&[0; 8], &[0, 0, 0, 0, 0, 6, 6, 6]]);
}

/// The counts are from the LK204-25's manual.
fn every_command_of_the_model_takes_its_arguments() {
    for (command, count) in [
        (0x55, 1),
        (0x7E, 1),
        (0xC2, 9),
        (0xC1, 10),
        (0x26, 0),
        (0x33, 1),
        (0x39, 1),
        (0x34, 2),
        (0xA4, 2),
        (0xC3, 2),
        (0xCA, 3),
        (0xCB, 3),
        (0xD5, 50),
        (0x40, 80),
        (0x93, 1),
        (0xA0, 1),
    ] {
        let desk = Desk::<Simulator>::new("20x4");
        desk.send(
            Port::Text,
            &[&[0xFE, command][..], &vec![if command == 0xC1 { 1 } else { b'x' }; count], b"ready"]
                .concat(),
        );
        assert_eq!(desk.text()[0], "ready", "{command:02X}");
    }
}

fn banks_are_saved_and_loaded() {
    let desk = Desk::<Simulator>::new("16x2");
    desk.send(Port::Text, b"\xFE\xC1\x02\x03\x01\x02\x03\x04\x05\x06\x07\x08\x03");
    assert_eq!(desk.glass().dots()[0][0], [0; 8]);
    desk.send(Port::Text, b"\xFE\xC0\x02ok");
    assert_eq!(
        (&desk.glass().dots()[0][0][..], &desk.text()[0][..]),
        (&[1, 2, 3, 4, 5, 6, 7, 8][..], "\x03ok")
    );
    // lcd4linux asks for a fan's speed, and sets one, with the same two numbers.
    desk.send(Port::Text, b"\xFE\xC1\x01\xFE\xC0\x01\x80\xFE\x47\x01\x02fan");
    assert_eq!(desk.text(), ["\x03ok", "fan"]);
}

fn digits_look_as_the_librarys_do() {
    for (bytes, rows) in
        [(&b"\xFE\x6E\xFE\x23\x01\x08"[..], 0..4), (b"\xFE\x6D\xFE\x6F\x02\x01\x08", 1..3)]
    {
        let [desk, mut library] = ["20x4"; 2].map(Desk::<Simulator>::new);
        desk.send(Port::Text, bytes);
        let mut screen = library.bridge.screen();
        screen.big(lcdbridge::Area::new(rows, ..), "8", lcdbridge::Align::Left);
        library.bridge.present(&screen).unwrap();
        assert_eq!(desk.glass().dots(), library.glass().dots());
    }
}

/// A cooked port sends 0A as a packet of 0D 0A, and echoes the answer to a query.
fn a_cooked_ports_additions_are_undone() {
    let desk = Desk::<Simulator>::new("16x2");
    for packet in [&b"\xFE\x37"[..], b"4", b"\xFE\x36", b"^P", b"\xFE\x47", b"\r\n", b"\x02ten 4"] {
        desk.send(Port::Text, packet);
    }
    assert_eq!(desk.text(), ["", "         ten 4"]);
}

fn slots_go_to_accents_unused_ones_first() {
    let mut desk = unicode::<Simulator>("16x2");
    desk.send(
        Port::Text,
        &[b"\xFE\x4E\x07\x01\x01\x01\x01\x01\x01\x01\x01", "é".as_bytes()].concat(),
    );
    assert_eq!(desk.glass().codes()[0][0], 6);
    // A slot that the host has reserved is free again once the text port defines it.
    desk.bridge.define_glyph(lcdbridge::Slot(3), &Default::default()).unwrap();
    desk.send(Port::Text, b"\xFE\x4E\x03\x01\x01\x01\x01\x01\x01\x01\x01");
    assert_eq!(desk.bridge.write("ążśźęćńł").unwrap().approximated, 0);
}

fn odd_commands_leave_the_text_after_them_whole() {
    for (bytes, row) in [
        // A 1-Wire exchange of 24 bits, a digit with one row of room, and loading bank 0.
        (&b"\xFE\xC8\x01\x00\x18\x00xyzready"[..], "ready"),
        (b"\xFE\x6F\x01\x02\x07", " 7"),
        (b"\xFE\xC0\x00r\xFE\x48", "r"),
    ] {
        let desk = Desk::<Simulator>::new("8x1");
        desk.send(Port::Text, bytes);
        assert_eq!(desk.text(), [row]);
    }
}
