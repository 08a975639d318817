//! Plain text and Matrix Orbital commands.

use crate::desk::{Desk, TestRig};
use lcdbridge::{Bridge, Error, Level, Preset, Transport, sim::Cable};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Simulator, model::Upset};
use std::{io, time::Duration};

on_both!(
    it_behaves_as_a_small_terminal,
    commands_move_define_and_set_levels,
    identity_queries_match_the_size,
    other_hardwares_commands_take_their_arguments,
    a_cut_off_command_times_out,
    repeats_cost_nothing,
    a_full_block_shows_on_a02,
    the_library_notices_a_changed_screen,
    knocking_at_it_leaves_no_junk,
);
on_simulator!(
    lines_scroll_on_every_geometry,
    back_and_forward_go_round_the_screen,
    contrast_is_scaled_about_the_saved_level
);

fn it_behaves_as_a_small_terminal<C: TestRig>() {
    let desk = Desk::<C>::new("8x2");
    for (bytes, rows) in [
        ("hello\n", ["hello", ""]),
        ("12345678\r\n", ["hello", "12345678"]),
        ("wrap at eight", ["wrap at", "eight"]),
        ("\x08\x08s", ["wrap at", "eigs"]),
        ("\rE\tx", ["wrap at", "E   x"]),
        ("\x0Cnew", ["new", ""]),
    ] {
        desk.send(Port::Text, bytes.as_bytes());
        assert_eq!(desk.text(), rows, "after {bytes:?}");
    }
    desk.upset(0, Upset::BrownOut);
    desk.wait(500);
    assert_eq!(desk.text(), ["new", ""]);
}

fn lines_scroll_on_every_geometry() {
    for preset in Preset::ALL {
        let desk = Desk::<Simulator>::new(preset.name());
        let (rows, columns) = (preset.geometry().rows().into(), preset.geometry().columns().into());
        let lines: Vec<_> = "abcdef".chars().map(|letter| format!("{letter:->columns$}")).collect();
        desk.send(Port::Text, format!("{}{}\n", lines[0], lines[1..].join("\n")).as_bytes());
        assert_eq!(
            desk.text(),
            lines[lines.len().checked_sub(rows).unwrap()..],
            "{}",
            preset.name()
        );
    }
}

fn commands_move_define_and_set_levels<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x4");
    desk.send(Port::Text, b"old\xFE\x58\xFE\x4E\x00\x01\x02\x03\xFE\x05\x06\x07\x08\xFE\x47\x02\x04a\x00\xFE\x48b\xFE\x4A");
    assert_eq!(desk.text(), ["b", "", "", " a\0"]);
    assert_eq!(desk.glass().dots()[3][2], [1, 2, 3, 0x1E, 5, 6, 7, 8]);
    assert!(desk.glass().rows().next().unwrap()[1].underlined);
    // With wrap off, a row's overflow is dropped. With scroll off, the last cell leads to the first.
    desk.send(Port::Text, b"\xFE\x44\xFE\x47\x28\x02xyz\xFE\x43\xFE\x52\xFE\x47\x28\x0412");
    assert_eq!(
        desk.text(),
        ["2".into(), format!("{:>40}", "x"), String::new(), format!(" a\0{:>37}", "1")]
    );

    for (bytes, duty) in [
        (&b"\xFE\x99\x33"[..], 0.2),
        (b"\xFE\x46", 0.0),
        (b"\xFE\x42\x00", 0.2),
        (b"\xFE\x59\x03", 1.0),
    ] {
        desk.send(Port::Text, bytes);
        assert_eq!(desk.rig().backlight(), duty);
    }
    desk.send(Port::Text, b"\xFE\x50\xFF");
    assert_eq!(desk.bridge.info().unwrap().settings.levels.contrast, Level(255));
}

fn identity_queries_match_the_size<C: TestRig>() {
    for (size, model) in [("16x2", 0x34), ("20x4", 0x09), ("40x4", 0x0A)] {
        let desk = Desk::<C>::new(size);
        desk.send(Port::Text, b"\xFE\x37\xFE\x36\xFE\x35");
        assert_eq!(desk.rig().receive(Port::Text), [model, 0x10, 0, 0]);
    }
}

fn other_hardwares_commands_take_their_arguments<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    // Outputs with and without a number, PWM, a fan, colour, keys, and the Sure greeting.
    desk.send(Port::Text, b"\xFE\x56\x01a\xFE\x57b\xFE\x56\xFE\x57\x08c\xFE\xC0xx\xFE\xC1xd\xFE\xD0xxx\xFE\x41\xFE\x60e\xFESuref");
    assert_eq!(desk.text(), ["abcdef", ""]);
}

fn a_cut_off_command_times_out<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    desk.send(Port::Text, b"\xFE\x4E\x00\x1F");
    desk.wait(600);
    desk.send(Port::Text, b"hello");
    assert_eq!(desk.text(), ["hello", ""]);
}

fn repeats_cost_nothing<C: TestRig>() {
    let mut desk = Desk::<C>::new("20x4,rw=grounded");
    let mut settings = desk.bridge.settings().clone();
    settings.blind_repair = false;
    desk.bridge.configure(settings).unwrap();
    let frame = b"\xFE\x98\x80\xFE\x91\x70\xFE\x56\xFE\x4E\x00\x01\x02\x03\x04\x05\x06\x07\x08\xFE\x4B\xFE\x47\x01\x01\x00LCDproc";
    desk.send(Port::Text, frame);
    assert!(desk.writes() > 0);
    desk.send(Port::Text, &frame.repeat(8));
    assert_eq!(desk.writes(), 0);
    assert_eq!(desk.rig().flash_writes(), 0);
}

fn a_full_block_shows_on_a02<C: TestRig>() {
    let desk = Desk::<C>::new("16x2,rom=a02");
    desk.send(Port::Text, b"\xFF\xFE\x4E\x07\x01\x01\x01\x01\x01\x01\x01\x01\x07");
    assert_eq!(desk.glass().dots()[0][..2], [[0x1F; 8], [1; 8]]);
}

fn the_library_notices_a_changed_screen<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("mine").unwrap();
    desk.send(Port::Text, b"\x0Ctheirs");
    desk.bridge.write("mine").unwrap();
    assert_eq!(desk.text(), ["mine", ""]);
    desk.send(Port::Text, b"\x0Ctheirs");
    desk.bridge.write_at((1, 0), "too").unwrap();
    assert_eq!(desk.text(), ["theirs", "too"]);
    desk.send(Port::Text, b"\x0Cagain");
    let mut screen = desk.bridge.screen();
    screen.put((1, 0), "too");
    for _ in 0..3 {
        desk.bridge.queue(&screen).unwrap();
    }
    desk.bridge.flush().unwrap();
    assert_eq!(desk.text(), ["", "too"]);
}

struct WrongPort<C>(Cable<C>);

impl<C: TestRig> Transport for WrongPort<C> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.rig().send(Port::Text, bytes);
        Ok(())
    }
    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        self.0.rig().run_until_output(limit);
        Ok(self.0.rig().receive(Port::Text))
    }
    fn now(&self) -> Duration {
        self.0.now()
    }
}

fn knocking_at_it_leaves_no_junk<C: TestRig>() {
    let desk = Desk::<C>::new("16x2");
    desk.send(Port::Text, b"clean");
    assert!(matches!(Bridge::over(WrongPort(desk.cable.clone())), Err(Error::TextPort(_))));
    desk.send(Port::Text, b"!");
    assert_eq!(desk.text(), ["clean!", ""]);
}

fn back_and_forward_go_round_the_screen() {
    let desk = Desk::<Simulator>::new("8x2");
    desk.send(Port::Text, b"\xFE\x4Dab\xFE\x4C\xFE\x4Cc\xFE\x48\xFE\x4Cz");
    assert_eq!(desk.text(), [" cb", "       z"]);
}

fn contrast_is_scaled_about_the_saved_level() {
    let mut desk = Desk::<Simulator>::new("8x2");
    for (sent, level) in [(128, 217), (64, 108), (192, 236), (0, 0)] {
        desk.send(Port::Text, &[0xFE, 0x50, sent]);
        assert_eq!(desk.bridge.info().unwrap().settings.levels.contrast, Level(level));
    }
}
