//! Who owns a cell, a slot, the light and a key press. Random histories are in `host/lib/tests`.

use crate::desk::{Desk, TestRig, ms};
use lcdbridge::{
    Align, Area, Bridge, Color, Error, Glyph, Key, Level, Light, Notice, Refusal, Rom, Slot,
    StartupScreen,
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Simulator};

on_both!(
    what_was_written_last_stays_whole,
    a_programs_light_is_never_saved_and_ends_with_it,
    a_press_under_a_notice_only_ends_it,
    the_text_port_and_a_host_keep_each_others_glyphs,
);
on_simulator!(
    an_untouched_figure_still_expires,
    an_expiry_with_no_room_is_refused,
    an_expiry_takes_only_its_own_cells,
    a_scroll_makes_no_lasting_copy_of_a_figure,
    only_news_wakes_the_light,
    a_ninth_programs_light_is_refused,
    each_shared_program_gets_its_own_things_back,
    a_write_follows_anothers_new_size,
);

fn put<C: TestRig>(desk: &mut Desk<C>, at: (u8, u8), text: &str, millis: u64) -> Result<(), Error> {
    let mut screen = desk.bridge.screen().transparent().expiring(ms(millis), "out of date");
    screen.put(at, text);
    desk.bridge.present(&screen).map(drop)
}

fn what_was_written_last_stays_whole<C: TestRig>() {
    let mut desk = Desk::<C>::new("20x2");
    for newer in ["Boiler temp 75 C", "Boiler temp 61 C"] {
        put(&mut desk, (0, 0), "Boiler temp 61 C", 60).unwrap();
        desk.bridge.write_at((0, 0), newer).unwrap();
        desk.wait(100);
        assert_eq!(desk.text(), [newer, ""]);
    }
    for clear in ["\x0C", "\r"] {
        put(&mut desk, (0, 0), "Temp 21.5 C", 60).unwrap();
        desk.send(Port::Text, format!("{clear}Temp 22.0 C").as_bytes());
        desk.wait(100);
        assert_eq!(desk.text(), ["Temp 22.0 C", ""]);
    }
}

fn an_untouched_figure_still_expires() {
    let mut desk = Desk::<Simulator>::new("20x4");
    let mut screen = desk.bridge.screen().expiring(ms(100), "out of date");
    screen.text(Area::ALL, "Living room\n21.5C\nT21", Align::Left);
    desk.bridge.present(&screen).unwrap();
    desk.bridge.write_at((0, 0), "Kitchen    ").unwrap();
    desk.bridge.write_at((1, 10), "x").unwrap();
    desk.bridge.write_at((2, 1), "21").unwrap();
    desk.wait(200);
    assert_eq!(desk.text(), ["Kitchen", "--        x", " 21", ""]);
}

fn an_expiry_with_no_room_is_refused() {
    let mut desk = Desk::<Simulator>::new("20x4");
    (0..16).for_each(|field| put(&mut desk, (field % 4, field / 4 * 4), "t=2", 500).unwrap());
    assert!(matches!(
        put(&mut desk, (0, 16), "t=9", 500),
        Err(Error::Refused(Refusal::TooManyExpiries { most: 16 }))
    ));
    put(&mut desk, (0, 0), "t=3", 100).unwrap();
    assert_eq!(desk.text()[0], "t=3 t=2 t=2 t=2");
    desk.wait(600);
    assert_eq!(desk.text(), ["--  --  --  --"; 4]);
}

fn an_expiry_takes_only_its_own_cells() {
    let mut desk = Desk::<Simulator>::new("20x4");
    desk.bridge.write("Title of another\n     keep").unwrap();
    put(&mut desk, (3, 0), "the other's figure", 300).unwrap();
    put(&mut desk, (1, 0), "ab\nlong second row", 100).unwrap();
    assert_eq!(desk.text()[1..3], ["ab   keep", "long second row"]);
    desk.wait(150);
    assert_eq!(desk.text(), ["Title of another", "--   keep", "--", "the other's figure"]);
    desk.wait(200);
    assert_eq!(desk.text()[3], "   out of date");
}

fn a_scroll_makes_no_lasting_copy_of_a_figure() {
    let mut desk = Desk::<Simulator>::new("16x2");
    put(&mut desk, (1, 10), "21.5C", 100).unwrap();
    desk.send(Port::Text, b"one\ntwo\nthree");
    desk.wait(200);
    assert_eq!(desk.text(), ["two", "three"]);
}

fn dim(level: u8) -> Light {
    Light { level: Some(Level(level)), color: None }
}

fn a_programs_light_is_never_saved_and_ends_with_it<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    let night = Light { level: Some(Level(0)), color: Some(Color(255, 0, 0)) };
    desk.bridge.ask_light(night, ms(300)).unwrap();
    desk.bridge.set_backlight(Level(153)).unwrap();
    desk.bridge.save(StartupScreen::Keep).unwrap();
    assert_eq!((desk.bridge.asked_light().unwrap(), desk.rig().backlight()), (night, 0.0));
    desk.wait(320);
    assert_eq!(desk.rig().backlight(), 0.6);
    desk.restart();
    assert_eq!(desk.bridge.settings().levels.backlight, Level(153));
    assert_eq!(desk.bridge.options().unwrap().color, Color::default());
}

fn only_news_wakes_the_light() {
    let mut desk = Desk::<Simulator>::new("16x2");
    let mut options = desk.bridge.options().unwrap();
    options.light_timeout_s = 1;
    desk.bridge.set_options(&options).unwrap();
    desk.wait(1100);
    desk.bridge.ask_light(dim(51), ms(5000)).unwrap();
    for (text, wakes, duty) in [("tick", false, 0.0), ("Doorbell", true, 0.2)] {
        let mut screen = desk.bridge.screen().waking(wakes);
        screen.put((0, 0), text);
        desk.bridge.present(&if wakes { screen.expiring(ms(9000), "") } else { screen }).unwrap();
        desk.wait(20);
        assert_eq!(desk.rig().backlight(), duty);
    }
}

fn a_ninth_programs_light_is_refused() {
    let desk = Desk::<Simulator>::new("16x2");
    let ask = |level| Bridge::over(desk.cable.clone()).unwrap().ask_light(dim(level), ms(1000));
    (44..52).for_each(|level| ask(level).unwrap());
    assert!(matches!(ask(255), Err(Error::Refused(Refusal::TooManyLights { most: 8 }))));
    assert_eq!(desk.rig().backlight(), 0.2);
}

fn a_press_under_a_notice_only_ends_it<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,keys=buttons");
    desk.bridge.keys().unwrap();
    let mut notice = Notice::new("Alert");
    notice.duration = None;
    desk.bridge.notify(&notice).unwrap();
    desk.wait(20);
    assert!(desk.rig().press(Key::Select));
    assert_eq!((desk.text(), desk.bridge.keys().unwrap()), (vec![String::new(); 2], vec![]));
    assert!(desk.rig().press(Key::Up));
    assert_eq!(desk.bridge.keys().unwrap(), [Key::Up]);
    assert_eq!(desk.rig().receive(Port::Text), b"A");
}

fn the_text_port_and_a_host_keep_each_others_glyphs<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    let define = |slot: u8| [&[0xFE, 0x4E, slot][..], &[slot + 1; 8]].concat();
    desk.bridge.write_at((1, 0), "é").unwrap();
    let letter = desk.glass().dots()[1][0].clone();
    desk.send(Port::Text, &(0..8).flat_map(define).collect::<Vec<_>>());
    assert_eq!(desk.glass().dots()[1][0], letter);
    desk.bridge.write_at((1, 1), "ż").unwrap();
    let letters = desk.glass().dots()[1].clone();
    for slot in 0..8 {
        desk.send(Port::Text, &[b'\r', slot]);
        assert_eq!(desk.glass().dots()[0][0], [slot + 1; 8]);
        assert_eq!(desk.glass().dots()[1], letters);
    }
}

fn each_shared_program_gets_its_own_things_back() {
    let desk = Desk::<Simulator>::new("16x2,via=rgb-plate");
    let [mut one, mut other] = [(); 2].map(|()| Bridge::over(desk.cable.clone()).unwrap().shared());
    let heart = Glyph::new(&[0, 10, 31, 31, 14, 4]).unwrap();
    // The second program finds the level as it wants it.
    Bridge::over(desk.cable.clone()).unwrap().set_backlight(Level(102)).unwrap();
    one.set_color(Color(0, 0, 255)).unwrap();
    other.set_backlight(Level(102)).unwrap();
    other.define_glyph(Slot(0), &heart).unwrap();
    desk.rig().reset();
    one.reconnect(ms(1000)).unwrap();
    other.reconnect(ms(1000)).unwrap();
    assert!(one.needs_redraw().unwrap() && other.needs_redraw().unwrap());
    let mut screen = other.screen();
    screen.codes((0, 0), &[0]);
    other.present(&screen).unwrap();
    assert!(!other.needs_redraw().unwrap());
    assert_eq!(desk.glass().dots()[0][0], [0, 10, 31, 31, 14, 4, 0, 0]);
    assert_eq!(desk.glass().tint(), Some([false, false, true]));
    assert_eq!(one.info().unwrap().settings.levels.backlight, Level(102));
}

fn a_write_follows_anothers_new_size() {
    let desk = Desk::<Simulator>::new("16x2");
    let [mut one, mut other] = [(); 2].map(|()| Bridge::over(desk.cable.clone()).unwrap().shared());
    let mut settings = other.settings().clone();
    (settings.geometry, settings.rom) = ("8x2".parse().unwrap(), Rom::A02);
    other.configure(settings).unwrap();
    assert!(one.write("more than eight").unwrap().cut);
    assert_eq!(desk.text(), ["more tha", ""]);
}
