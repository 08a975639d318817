//! Modules whose controller speaks I²C itself.

use crate::desk::{Desk, TestRig, framed};
use lcdbridge::{
    Align, Area, Color, Controller, DisplayNumber, Error, Glyph, Health, I2cAddress, Level,
    LightChip, LightKind, RawAccess, Refusal, Rom, Slot, Via,
};
use lcdbridge_protocol::{Request, frame::Direction, usb::Port};
use lcdbridge_sim::{Rig, Simulator, model::Upset};

on_both!(
    each_draws_text_glyphs_and_bars_at_its_slowest_oscillator,
    each_light_chip_is_found_and_dims_in_colour,
    a_dip_in_the_supply_is_mended_with_its_light_and_contrast,
);
on_simulator!(
    a_lone_controller_is_neither_read_nor_driven_unasked,
    the_contrast_follows_the_sheets_voltages,
    an_st7032s_start_suits_an_aip31068,
    fewer_glyphs_are_shared_among_fewer_cells,
    a_light_kind_says_what_the_chip_drives,
    raw_access_writes_and_never_reads,
    a_second_display_at_its_address_is_never_read,
    an_earlier_hosts_settings_leave_the_rom_alone,
    a_draw_behind_the_text_ports_contrast_is_still_shown,
);

const BLOCK: [u8; 8] = [0x1F; 8];
const LETTER_H: [u8; 8] = [0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x11, 0];

/// Red, green and blue, in percent.
fn light<C: TestRig>(desk: &Desk<C>) -> [u32; 3] {
    desk.rig().module().light().unwrap().map(|share| (share * 100.0).round() as u32)
}

fn each_draws_text_glyphs_and_bars_at_its_slowest_oscillator<C: TestRig>() {
    for (spec, khz) in [
        ("16x2,via=aip31068,khz=190", None),
        ("16x2,via=aip31068,khz=190,light=none", Some(400)),
        ("16x2,via=st7032,khz=350", None),
        ("16x2,via=st7032,khz=350,volts=5", Some(400)),
    ] {
        let mut desk = Desk::<C>::new(spec);
        let mut options = desk.bridge.options().unwrap();
        options.i2c_khz = khz;
        desk.bridge.set_options(&options).unwrap();
        let (mut screen, rows) = (desk.bridge.screen(), [1, 2, 3, 4, 5, 6, 7, 8]);
        screen.put((0, 0), "Hi");
        screen.glyph((0, 2), Glyph::new(&rows).unwrap());
        screen.bar(Area::row(1), 12.0 / 80.0);
        desk.bridge.present(&screen).unwrap();
        // Once as it is drawn, and once after a whole round of upkeep.
        for _ in 0..2 {
            let dots = desk.glass().dots();
            assert_eq!((&dots[0][0][..], &dots[0][2][..]), (&LETTER_H[..], &rows[..]), "{spec}");
            assert_eq!(dots[1][..4], [BLOCK, BLOCK, [0x18; 8], [0; 8]], "{spec}");
            desk.wait(950);
        }
        desk.assert_no_violation();
        assert_eq!(desk.bridge.info().unwrap().repairs, 0, "{spec}");
    }
}

fn each_light_chip_is_found_and_dims_in_colour<C: TestRig>() {
    for (part, chip, address, dimmed) in [
        ("pca9632", LightChip::Pca9633, 0x62, [40, 20, 0]),
        ("pca9633", LightChip::Pca9633, 0x60, [40, 20, 0]),
        ("sgm31323", LightChip::Sgm31323, 0x30, [40, 20, 0]),
        ("sn3193", LightChip::Sn3193, 0x6B, [40; 3]),
        ("dfrobot", LightChip::Dfrobot, 0x2D, [40, 20, 0]),
    ] {
        let mut desk = Desk::<C>::new(&format!("16x2,via=aip31068,light={part},saved=no"));
        desk.bridge.write("H").unwrap();
        let status = desk.bridge.status().unwrap();
        let found = status.built_in.unwrap();
        assert_eq!((found.via, found.light), (Via::Aip31068, Some((chip, I2cAddress(address)))));
        assert_eq!((status.backpack, &desk.glass().dots()[0][0][..]), (None, &LETTER_H[..]));
        assert_eq!(light(&desk), [100; 3], "{part}");
        desk.bridge.set_backlight(Level::from_percent(40)).unwrap();
        desk.bridge.set_color(Color(255, 127, 0)).unwrap();
        assert_eq!(light(&desk), dimmed, "{part}");
        desk.bridge.set_backlight(Level(0)).unwrap();
        assert_eq!(desk.rig().module().light(), Some([0.0; 3]), "{part}");
        desk.assert_no_violation();
    }
}

fn a_dip_in_the_supply_is_mended_with_its_light_and_contrast<C: TestRig>() {
    for spec in ["16x2,via=aip31068,light=sn3193", "16x2,via=st7032"] {
        let mut desk = Desk::<C>::new(spec);
        desk.bridge.set_backlight(Level(99)).and(desk.bridge.set_contrast(Level(240))).unwrap();
        desk.bridge.write("H\n█ő").unwrap();
        let right = desk.glass();
        desk.upset(0, Upset::BrownOut);
        assert!(!desk.glass().looks_like(&right));
        desk.wait(3700);
        assert_eq!(desk.glass(), right, "{spec}");
    }
}

fn a_lone_controller_is_neither_read_nor_driven_unasked() {
    for (spec, via) in [("via=aip31068,light=none", Via::Aip31068), ("via=st7032", Via::St7032)] {
        let mut desk = Desk::<Simulator>::new(&format!("16x2,{spec},saved=no"));
        desk.wait(3000);
        assert_eq!(desk.bridge.examine_i2c().unwrap().addresses, [I2cAddress(0x3E)]);
        assert_eq!(desk.bridge.info().unwrap().health, [Health::Missing]);
        assert_eq!(desk.rig().module().take_activity().writes, 0);
        let mut options = desk.bridge.options().unwrap();
        options.via = via;
        desk.bridge.set_options(&options).unwrap();
        desk.bridge.write("H").unwrap();
        assert_eq!(desk.glass().dots()[0][0], LETTER_H);
        desk.assert_no_violation();
    }
}

fn the_contrast_follows_the_sheets_voltages() {
    for (supply, volts) in [("3.3", [4.5, 2.4, 6.1]), ("5", [4.5, 3.6, 5.0])] {
        let mut desk = Desk::<Simulator>::new(&format!("8x2,via=st7032,volts={supply}"));
        for (level, expected) in [None, Some(0), Some(255)].into_iter().zip(volts) {
            level.into_iter().for_each(|level| desk.bridge.set_contrast(Level(level)).unwrap());
            let volts = desk.rig().module().glass_volts().unwrap();
            assert!((volts - expected).abs() < 0.05, "{volts} V at {level:?} on {supply} V");
        }
        desk.assert_no_violation();
    }
}

/// An AiP31068 takes the contrast for an address in CGRAM, so text must not follow it there.
fn an_st7032s_start_suits_an_aip31068() {
    let mut desk = Desk::<Simulator>::new("16x2,via=aip31068,light=none,khz=190");
    let mut options = desk.bridge.options().unwrap();
    options.via = Via::St7032;
    desk.bridge.set_options(&options).unwrap();
    for length in 1..=16_u8 {
        desk.bridge.write(&"H".repeat(length.into())).unwrap();
        desk.bridge.set_contrast(Level(length * 15)).unwrap();
    }
    assert_eq!(desk.glass().dots()[0], [LETTER_H; 16]);
    desk.assert_no_violation();
}

fn fewer_glyphs_are_shared_among_fewer_cells() {
    for (rom, slots) in [("st7032", 8), ("st7032-6", 6), ("st7032-0", 0)] {
        let mut desk = Desk::<Simulator>::new(&format!("16x2,via=st7032,rom={rom}"));
        let glyph_codes = |desk: &Desk<Simulator>| {
            let mut codes = desk.glass().codes().concat();
            codes.retain(|&code| code < 16);
            codes.sort();
            codes.dedup();
            codes
        };
        let (text, all) = ("ą ćęłńśźżő", Vec::from_iter(0..slots));
        assert_eq!(desk.bridge.write(text).unwrap().approximated, 9 - usize::from(slots));
        assert_eq!(glyph_codes(&desk), all, "{rom}");

        let mut screen = desk.bridge.screen();
        screen.big(Area::ALL, "12", Align::Left);
        desk.bridge.present(&screen).unwrap();
        assert_eq!(desk.glass().codes()[0].starts_with(b"12"), slots == 0, "{rom}");

        let mut options = desk.bridge.options().unwrap();
        options.text_port = lcdbridge::TextPort::Unicode;
        desk.bridge.set_options(&options).unwrap();
        desk.send(Port::Text, format!("\x0C{text}").as_bytes());
        assert_eq!(glyph_codes(&desk), all, "{rom}");

        let refused = desk.bridge.define_glyph(Slot(slots), &Glyph::new(&BLOCK).unwrap());
        assert!(
            matches!(refused, Err(Error::Refused(Refusal::Slot { slots: most, .. })) if most == slots)
        );
        let mut settings = desk.bridge.info().unwrap().settings;
        settings.rom = Rom::A00;
        desk.bridge.configure(settings).unwrap();
        assert_eq!(desk.bridge.info().unwrap().settings.rom, Rom::A00);
    }
}

fn a_light_kind_says_what_the_chip_drives() {
    for (spec, kind, red) in [
        ("light=pca9633,leds=mono", LightKind::Mono, [100; 3]),
        ("light=sn3193,leds=rgb", LightKind::Rgb, [100, 0, 0]),
        ("light=sn3193", LightKind::Mono42Ma, [420; 3]),
    ] {
        let mut desk = Desk::<Simulator>::new(&format!("16x2,via=aip31068,{spec}"));
        let mut options = desk.bridge.options().unwrap();
        (options.light_kind, options.color) = (kind, Color(255, 0, 0));
        desk.bridge.set_options(&options).unwrap();
        assert_eq!(light(&desk), red, "{spec}");
    }
    let mut desk = Desk::<Simulator>::new("16x2,via=aip31068,light=none,sensor=0x62:0,saved=no");
    let mut options = desk.bridge.options().unwrap();
    (options.via, options.light_kind) = (Via::Aip31068, LightKind::None);
    desk.bridge.set_options(&options).unwrap();
    let before = desk.rig().module().bytes_to_sensor();
    desk.wait(4000);
    assert_eq!(desk.rig().module().bytes_to_sensor(), before);
}

fn raw_access_writes_and_never_reads() {
    let mut desk = Desk::<Simulator>::new("16x2,via=aip31068,khz=190");
    desk.bridge.raw(Controller::First, RawAccess::Instructions(&[0x01, 0xC1])).unwrap();
    desk.bridge.raw(Controller::First, RawAccess::Write(b"ab")).unwrap();
    assert_eq!(desk.glass().codes()[1][..4], *b" ab ");
    let status = desk.bridge.raw(Controller::First, RawAccess::Status).map(drop);
    for outcome in [status, desk.bridge.read().map(drop)] {
        assert!(matches!(outcome, Err(Error::Refused(Refusal::CannotRead))));
    }
    desk.bridge.examine().unwrap();
    desk.bridge.write("H").unwrap();
    assert_eq!(desk.glass().dots()[0][0], LETTER_H);
    desk.assert_no_violation();
}

fn a_second_display_at_its_address_is_never_read() {
    for (light, health) in [("none", Health::Missing), ("sgm31323", Health::Ready)] {
        let spec = format!("16x2,via=pcf8574+16x2,via=aip31068,light={light}");
        let mut desk = Desk::<Simulator>::new(&spec);
        desk.bridge.choose_display(Some(DisplayNumber::Second)).unwrap();
        let mut options = desk.bridge.options().unwrap();
        options.via = Via::Auto;
        desk.bridge.set_options(&options).unwrap();
        desk.wait(2000);
        assert_eq!(desk.bridge.info().unwrap().health, [health]);
        desk.assert_no_violation();
    }
}

fn an_earlier_hosts_settings_leave_the_rom_alone() {
    for (sent, kept) in [(Rom::A00, Rom::St7032SixGlyphs), (Rom::A02, Rom::A02)] {
        let desk = Desk::<Simulator>::new("16x2,via=st7032,rom=st7032-6");
        let mut settings = desk.bridge.settings().clone();
        (settings.rom, settings.name) = (sent, "old".parse().unwrap());
        for (sequence, request) in (0..).zip([Request::Hello, Request::Configure(settings)]) {
            desk.send(Port::Command, &framed(Direction::Request, sequence, &request));
        }
        let settings = lcdbridge::Bridge::over(desk.cable.clone()).unwrap().settings().clone();
        assert_eq!((settings.rom, settings.name.as_str()), (kept, "old"));
    }
}

/// An ST7032's contrast gives the module work, though it is shown no new screen.
fn a_draw_behind_the_text_ports_contrast_is_still_shown() {
    let mut desk = Desk::<Simulator>::new("16x2,via=st7032");
    desk.bridge.write("start").unwrap();
    for text in ["aaaaaaaaaaaaaaaa", "bbbbbbbbbbbbbbbb"] {
        let mut screen = desk.bridge.screen();
        screen.put((0, 0), text);
        desk.bridge.queue(&screen).unwrap();
    }
    desk.rig().run_for(std::time::Duration::from_micros(500));
    desk.rig().send(Port::Text, &[0xFE, 0x50, 200]);
    desk.bridge.flush().unwrap();
    assert_eq!(desk.text()[0], "bbbbbbbbbbbbbbbb");
}
