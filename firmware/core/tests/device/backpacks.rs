//! Modules behind an I²C expander.

use crate::desk::{Desk, TestRig};
use lcdbridge::{
    Color, Controller, Error, Health, I2cAddress, Level, Mapping, Notice, Polarity, RawAccess,
    Refusal, Via,
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Simulator, model::Upset};

on_both!(
    each_kind_draws_within_the_rules,
    a_bridge_with_nothing_saved_finds_its_backpack,
    a_search_leaves_a_parallel_module_alone,
    an_unplugged_backpack_comes_back_with_its_screen,
    a_stuck_bus_is_freed_and_never_blocks_usb,
    the_plate_takes_its_colour_from_either_port_and_a_notice,
    raw_access_and_reading_go_through_it,
);
on_simulator!(
    an_examination_finds_the_bus_and_the_faults_behind_it,
    options_override_what_would_be_found,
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
            // Trying a mapping breaks the module's timing, but no two outputs may ever fight.
            let violations = desk.rig().module().violations().to_vec();
            assert!(
                violations.iter().all(|each| each.rule != lcdbridge_sim::model::Rule::Contention),
                "{spec}: {violations:?}"
            );
            desk.restart();
        }
    }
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
