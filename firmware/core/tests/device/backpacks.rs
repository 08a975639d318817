//! Modules behind an I²C expander.

use crate::desk::{Desk, TestRig};
use lcdbridge::{
    Color, Controller, Cursor, CursorStyle, Error, Health, I2cAddress, Level, Mapping, Notice,
    Polarity, RawAccess, Refusal, Via, Wiring,
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{
    Rig, Simulator,
    model::{Upset, Violation},
};

on_both!(
    each_kind_draws_within_the_rules,
    a_bridge_with_nothing_saved_finds_its_backpack,
    a_search_leaves_a_parallel_module_alone,
    the_probe_of_a_grounded_module_waits_for_slow_lines,
    an_unplugged_backpack_comes_back_with_its_screen,
    a_stuck_bus_is_freed_and_never_blocks_usb,
    the_plate_takes_its_colour_from_either_port_and_a_notice,
    raw_access_and_reading_go_through_it,
);
on_simulator!(
    an_examination_finds_the_bus_and_the_faults_behind_it,
    options_override_what_would_be_found,
    an_mcp_is_found_however_e_floats_and_whatever_it_acknowledges,
    a_first_search_breaks_a_rule_only_where_it_must_guess,
    a_new_size_a_restart_and_an_examination_break_no_rule,
    a_restart_in_the_middle_of_upkeep_finds_the_backpack_again,
    a_sensor_is_passed_over,
    a_cursor_behind_a_backpack_stays_in_its_cell,
    a_backpack_that_comes_later_is_found
);

const KINDS: [&str; 7] = [
    "20x4,via=pcf8574",
    "16x2,via=pcf8574,address=0x3F,mapping=mjkdz",
    "16x2,via=pcf8574,address=0x20,mapping=lcdxio",
    "16x2,via=pcf8574,mapping=common,polarity=low,rw=grounded",
    "40x4,via=pcf8574",
    "20x4,via=mcp23008",
    "16x2,via=rgb-plate",
];

/// Every rule that was broken, whether or not the bridge had to guess.
fn broken_rules<C: TestRig>(desk: &Desk<C>) -> Vec<Violation> {
    let mut rig = desk.rig();
    let module = rig.module();
    [module.guesses(), module.violations()].concat()
}

fn each_kind_draws_within_the_rules<C: TestRig>() {
    for spec in KINDS {
        let mut desk = Desk::<C>::new(&format!("{spec},khz=190"));
        desk.bridge.write("one ♥\ntwo").unwrap();
        desk.send(Port::Text, b"\xFE\x47\x05\x02text");
        desk.wait(200);
        assert_eq!(desk.text()[1], "two text", "{spec}");
        assert_eq!(desk.glass().dots()[0][4], [0, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0, 0], "{spec}");
        assert_eq!(desk.rig().backlight(), 1.0, "{spec}");
        desk.bridge.set_backlight(Level(0)).unwrap();
        desk.wait(1);
        assert_eq!(desk.rig().backlight(), 0.0, "{spec}");
        assert_eq!(desk.bridge.info().unwrap().repairs, 0, "{spec}");
        desk.assert_no_violation();
    }
}

fn a_bridge_with_nothing_saved_finds_its_backpack<C: TestRig>() {
    for (spec, via, address, mapping, polarity) in [
        ("via=pcf8574", Via::Pcf8574, 0x27, Mapping::Common, Polarity::High),
        (
            "via=pcf8574,address=0x3F,polarity=low",
            Via::Pcf8574,
            0x3F,
            Mapping::Common,
            Polarity::Low,
        ),
        (
            "via=pcf8574,address=0x20,mapping=mjkdz",
            Via::Pcf8574,
            0x20,
            Mapping::Mjkdz,
            Polarity::Low,
        ),
        (
            "via=pcf8574,address=0x24,mapping=lcdxio",
            Via::Pcf8574,
            0x24,
            Mapping::Lcdxio,
            Polarity::Low,
        ),
        ("via=mcp23008,address=0x21", Via::Mcp23008, 0x21, Mapping::Common, Polarity::High),
        ("via=rgb-plate", Via::RgbPlate, 0x20, Mapping::Common, Polarity::Low),
    ] {
        let mut desk = Desk::<C>::new(&format!("20x4,saved=no,{spec}"));
        // A restart finds the expander as the first run left it.
        for _ in 0..2 {
            let found = desk.bridge.status().unwrap().backpack.expect(spec);
            assert_eq!(
                (found.via, found.address.0, found.mapping, found.polarity),
                (via, address, mapping, polarity),
                "{spec}"
            );
            desk.bridge.write("found\n\n\nit").unwrap();
            desk.wait(1);
            assert_eq!(desk.text(), ["found", "", "", "it"], "{spec}");
            assert_eq!(desk.rig().backlight(), 1.0, "{spec}");
            assert!(!desk.rig().module().has_fought(), "{spec}");
            // At power-on nothing tells lcdxio from mjkdz.
            if mapping != Mapping::Lcdxio {
                assert_eq!(broken_rules(&desk), [], "{spec}");
            }
            desk.restart();
        }
    }
}

fn an_mcp_is_found_however_e_floats_and_whatever_it_acknowledges() {
    for (name, via) in [("mcp23008", Via::Mcp23008), ("rgb-plate", Via::RgbPlate)] {
        for (level, pointers) in ["high", "low"]
            .into_iter()
            .flat_map(|level| [(level, "refused"), (level, "acknowledged")])
        {
            let spec =
                format!("20x4,saved=no,via={name},floating-e={level},bad-pointers={pointers}");
            let mut desk = Desk::<Simulator>::new(&spec);
            for _ in 0..2 {
                assert_eq!(desk.bridge.status().unwrap().backpack.expect(&spec).via, via, "{spec}");
                desk.bridge.write("found").unwrap();
                assert_eq!((&desk.text()[0][..], broken_rules(&desk)), ("found", vec![]), "{spec}");
                desk.restart();
            }
        }
    }
}

fn a_first_search_breaks_a_rule_only_where_it_must_guess() {
    for nibble in 0..16 {
        // With these, a backpack with the data on the other half can read the same.
        let is_alike = matches!(nibble, 3 | 7 | 0xF);
        for (wiring, mapping, must_guess) in [
            ("mapping=common", Mapping::Common, false),
            ("rw=grounded", Mapping::Common, false),
            ("polarity=low", Mapping::Common, is_alike || nibble == 6),
            ("mapping=mjkdz", Mapping::Mjkdz, is_alike),
            ("mapping=lcdxio", Mapping::Lcdxio, true),
        ] {
            let spec = format!("20x4,via=pcf8574,saved=no,khz=190,first-read={nibble:x},{wiring}");
            let mut desk = Desk::<Simulator>::new(&spec);
            assert_eq!(desk.bridge.status().unwrap().backpack.unwrap().mapping, mapping, "{spec}");
            desk.bridge.write("found").unwrap();
            assert_eq!(desk.text()[0], "found", "{spec}");
            assert_eq!(desk.rig().module().violations(), [], "{spec}");
            assert!(
                must_guess || broken_rules(&desk).is_empty(),
                "{spec}: {:?}",
                broken_rules(&desk)
            );
            // This one reads exactly as the commonest backpack does with R/W grounded.
            let passes_for_common = nibble == 7 && mapping != Mapping::Common;
            assert!(passes_for_common || !desk.rig().module().has_fought(), "{spec}");
        }
    }
}

fn a_new_size_a_restart_and_an_examination_break_no_rule() {
    let unsaved = ["", ",mapping=mjkdz", ",mapping=lcdxio", ",polarity=low", ",rw=grounded"]
        .map(|wiring| format!("16x2,via=pcf8574,saved=no{wiring}"));
    let others = ["40x4,via=pcf8574", "16x2,via=mcp23008", "16x2,via=rgb-plate"]
        .map(|kind| format!("{kind},saved=no"));
    for spec in KINDS.map(String::from).into_iter().chain(unsaved).chain(others) {
        let mut desk = Desk::<Simulator>::new(&format!("{spec},khz=190"));
        let guesses = desk.rig().module().guesses().len();
        let own_size = spec.split(',').next().unwrap();
        for (turn, size) in (0..).zip(["8x2", own_size, "20x2", own_size]) {
            let mut settings = desk.bridge.settings().clone();
            settings.geometry = size.parse().unwrap();
            desk.bridge.configure(settings).unwrap();
            desk.bridge.write("size").unwrap();
            // Only a search can tell a named mapping that is wrong from a grounded R/W.
            if !spec.contains("polarity=low,rw=grounded") {
                desk.bridge.examine().unwrap();
                desk.bridge.examine_i2c().unwrap();
            }
            desk.bridge.write("again").unwrap();
            assert_eq!(desk.text()[0], "again", "{spec}");
            if turn % 2 == 1 {
                wait_for_quiet(&desk);
                desk.restart();
            }
            assert_eq!(broken_rules(&desk)[guesses..], [], "{spec}, at {size}");
        }
    }
}

fn wait_for_quiet(desk: &Desk<Simulator>) {
    let is_quiet = |_| {
        desk.rig().module().take_activity();
        desk.wait(2);
        desk.rig().module().take_activity().first_edge.is_none()
    };
    assert!((0..100).any(is_quiet));
}

fn a_restart_in_the_middle_of_upkeep_finds_the_backpack_again() {
    let unsaved = ["via=pcf8574", "via=pcf8574,mapping=mjkdz", "via=rgb-plate"]
        .map(|kind| format!("20x4,saved=no,{kind}"));
    for spec in KINDS.map(String::from).into_iter().chain(unsaved) {
        let mut desk = Desk::<Simulator>::new(&spec);
        let found = desk.bridge.status().unwrap().backpack;
        for millis in 0..24 {
            desk.wait(millis);
            desk.restart();
            assert_eq!(desk.bridge.status().unwrap().backpack, found, "{spec}");
        }
        assert!(!desk.rig().module().has_fought(), "{spec}");
        // Only that one has neither a light that tells its mapping, nor a mapping that is saved.
        if !spec.ends_with("saved=no,via=pcf8574,mapping=mjkdz") {
            assert_eq!(broken_rules(&desk), [], "{spec}");
        }
    }
}

fn a_sensor_is_passed_over() {
    for sensor in ["0x3F:0x18", "0x3F:0x00", "0x3F:0xFF", "0x27:0x00", "0x27:0x01"] {
        for (kind, address) in [("pcf8574", 0x38), ("mcp23008", 0x21), ("rgb-plate", 0x21)] {
            let spec = format!("20x4,saved=no,via={kind},address={address:x},sensor={sensor}");
            let mut desk = Desk::<Simulator>::new(&spec);
            assert_eq!(desk.bridge.status().unwrap().backpack.expect(&spec).address.0, address);
            let checks = desk.rig().module().bytes_to_sensor();
            desk.bridge.write("beside").unwrap();
            desk.wait(1100);
            assert_eq!(desk.text()[0], "beside", "{spec}");
            assert!(checks < 20 && desk.rig().module().bytes_to_sensor() == checks, "{spec}");
        }
    }
}

fn a_cursor_behind_a_backpack_stays_in_its_cell() {
    for via in ["pcf8574", "rgb-plate"] {
        let mut desk = Desk::<Simulator>::new(&format!("20x4,via={via}"));
        desk.bridge.write("cursor").unwrap();
        let cursor = Cursor { position: (1, 3).into(), style: CursorStyle::Underline };
        desk.bridge.set_cursor(cursor).unwrap();
        let (right, start) = (desk.glass(), desk.rig().now());
        desk.rig().module().watch_for(start, right);
        desk.wait(13_000);
        let now = desk.rig().now();
        let share = desk.rig().module().wrongness(now).total.div_duration_f32(now - start);
        assert!(share < 0.02, "{via}: away for {share} of the time");
        desk.upset(0, Upset::FlipText(0, 1));
        desk.wait(15_000);
        assert_eq!(desk.text()[0], "cursor", "{via}");
    }
}

/// The module takes the probe for a write of whatever the lines have risen to.
fn the_probe_of_a_grounded_module_waits_for_slow_lines<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,rw=grounded");
    desk.bridge.write("slow").unwrap();
    assert_eq!(desk.bridge.examine().unwrap().controllers[0].status, [0xFF; 2]);
    assert_eq!(desk.bridge.info().unwrap().wiring, Wiring::Grounded);
    desk.assert_no_violation();
}

fn a_search_leaves_a_parallel_module_alone<C: TestRig>() {
    for spec in ["20x4,saved=no", "20x4,saved=no,rw=grounded", "40x4"] {
        let mut desk = Desk::<C>::new(spec);
        desk.bridge.write("pins").unwrap();
        assert_eq!(desk.bridge.examine_i2c().unwrap().addresses, []);
        desk.wait(1100);
        assert_eq!((desk.bridge.status().unwrap().backpack, &desk.text()[0][..]), (None, "pins"));
        desk.assert_no_violation();
    }
}

fn an_unplugged_backpack_comes_back_with_its_screen<C: TestRig>() {
    for via in ["pcf8574", "mcp23008", "rgb-plate"] {
        let mut desk = Desk::<C>::new(&format!("16x2,via={via}"));
        desk.upset(0, Upset::Unplugged(true));
        let refusal = desk.bridge.write("waiting").unwrap_err();
        assert!(
            matches!(refusal, Error::Refused(Refusal::Module { health: Health::Missing, .. })),
            "{via}: {refusal}"
        );
        desk.upset(0, Upset::Unplugged(false));
        desk.wait(400);
        assert_eq!(desk.text(), ["waiting", ""], "{via}");
        assert_eq!(desk.rig().backlight(), 1.0, "{via}");
    }
}

fn a_stuck_bus_is_freed_and_never_blocks_usb<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,via=pcf8574");
    desk.upset(0, Upset::StuckSda(9));
    desk.bridge.write("freed").unwrap();
    assert_eq!(desk.text(), ["freed", ""]);
    for fault in ["sda-low", "scl-low", "no-pull-ups"] {
        let mut desk = Desk::<C>::new(&format!("16x2,via=pcf8574,fault={fault}"));
        assert!(
            matches!(desk.bridge.write("x"), Err(Error::Refused(Refusal::Module { .. }))),
            "{fault}"
        );
        assert_eq!(desk.bridge.echo(b"alive").unwrap(), b"alive");
        desk.assert_no_violation();
    }
}

fn the_plate_takes_its_colour_from_either_port_and_a_notice<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,via=rgb-plate");
    let lights = |desk: &Desk<C>| {
        desk.wait(1);
        desk.rig().module().backpack_lights().unwrap()
    };
    desk.bridge.set_color(Color(255, 0, 200)).unwrap();
    assert_eq!(lights(&desk), [true, false, true]);
    let mut notice = Notice::new("Alert");
    notice.color = Some(Color(90, 0, 0));
    desk.bridge.notify(&notice).unwrap();
    assert_eq!(lights(&desk), [true, false, false]);
    desk.bridge.dismiss().unwrap();
    assert_eq!(lights(&desk), [true, false, true]);
    desk.send(Port::Text, b"\xFE\xD0\x00\xFF\x10");
    assert_eq!(lights(&desk), [false, true, false]);
    assert_eq!(
        desk.bridge.options().unwrap().color,
        Color(255, 0, 200),
        "the text port's is never saved"
    );
    desk.assert_no_violation();
}

fn raw_access_and_reading_go_through_it<C: TestRig>() {
    for via in ["pcf8574", "rgb-plate"] {
        let mut desk = Desk::<C>::new(&format!("8x2,via={via}"));
        desk.bridge.write("żółw").unwrap();
        desk.bridge.raw(Controller::First, RawAccess::Instructions(&[0xC0])).unwrap();
        desk.bridge.raw(Controller::First, RawAccess::Write(b"raw")).unwrap();
        assert_eq!(desk.bridge.read().unwrap().text, ["żółw    ", "raw     "]);
        desk.bridge.resume().unwrap();
        assert_eq!(desk.text()[1], "");
        desk.assert_no_violation();
    }
    let unreadable = Desk::<C>::new("8x2,via=mcp23008").bridge.read().unwrap_err();
    assert!(matches!(unreadable, Error::Refused(Refusal::CannotRead)));
}

fn options_override_what_would_be_found() {
    let mut desk = Desk::<Simulator>::new("20x4,via=pcf8574,address=0x3C,saved=no");
    assert_eq!(desk.bridge.status().unwrap().backpack, None, "other displays live at this address");
    let mut options = desk.bridge.options().unwrap();
    (options.address, options.polarity) = (Some(I2cAddress(0x3C)), Some(Polarity::Low));
    desk.bridge.set_options(&options).unwrap();
    desk.bridge.write("named").unwrap();
    assert_eq!((&desk.text()[0][..], desk.rig().backlight()), ("named", 0.0));
    options.via = Via::Pins;
    desk.bridge.set_options(&options).unwrap();
    assert_eq!(desk.bridge.info().unwrap().health, [Health::Missing]);
}

fn a_backpack_that_comes_later_is_found() {
    let mut desk = Desk::<Simulator>::new("20x4,via=pcf8574,saved=no");
    desk.upset(0, Upset::Unplugged(true));
    desk.restart();
    desk.bridge.write("late").unwrap_err();
    desk.upset(0, Upset::Unplugged(false));
    desk.wait(1400);
    assert_eq!(desk.text()[0], "late");
}

fn an_examination_finds_the_bus_and_the_faults_behind_it() {
    let mut desk = Desk::<Simulator>::new("16x2,via=pcf8574,mapping=mjkdz,fault=bad-ram");
    let bus = desk.bridge.examine_i2c().unwrap();
    assert_eq!(
        (bus.pulled_up, &bus.addresses[..], bus.mapping),
        ([true; 2], &[I2cAddress(0x27)][..], Some(Mapping::Mjkdz))
    );
    let [first, _] = desk.bridge.examine().unwrap().controllers;
    assert_eq!((first.bad_bytes, first.first_bad_byte), (1, 64 + 5));
}
