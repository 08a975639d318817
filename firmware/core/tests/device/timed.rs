//! What the bridge does on its own clock: notices, stale areas and the light's time-out.

use crate::desk::{Desk, TestRig, ms};
use lcdbridge::{Align, Area, Key, Level, Notice};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Simulator};

on_both!(
    a_notice_ends_by_itself_over_what_was_drawn_meanwhile,
    stale_figures_are_replaced_until_drawing_resumes,
    drawing_goes_on_across_the_tick_counters_wrap,
);
on_simulator!(
    a_notice_is_held_replaced_and_dismissed,
    a_long_notice_shows_every_page,
    what_replaces_figures_does_not_expire_with_them,
    the_light_times_out_and_news_wakes_it,
    the_text_ports_minutes_put_the_light_out,
    the_second_wrap_passes_too,
);

fn notice(text: &str, millis: Option<u64>) -> Notice {
    let mut notice = Notice::new(text);
    (notice.duration, notice.align) = (millis.map(ms), Align::Left);
    notice
}

fn a_notice_ends_by_itself_over_what_was_drawn_meanwhile<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("ążśźęćńł").unwrap();
    let letters = desk.glass().dots()[0][..8].to_vec();
    desk.bridge.set_backlight(Level(0)).unwrap();
    desk.bridge.notify(&notice("Żuk ♥", Some(600))).unwrap();
    desk.bridge.write_at((1, 0), "host").unwrap();
    desk.send(Port::Text, b"\xFE\x47\x06\x02text");
    assert_eq!(desk.bridge.read().unwrap().text, [format!("{:16}", "Żuk ♥"), " ".repeat(16)]);
    assert_eq!((desk.bridge.status().unwrap().notice, desk.rig().backlight()), (true, 1.0));
    desk.wait(600);
    assert_eq!((&desk.glass().dots()[0][..8], &desk.text()[1][..]), (&letters[..], "host text"));
    assert_eq!(desk.rig().backlight(), 0.0);
    desk.assert_no_violation();
}

fn a_notice_is_held_replaced_and_dismissed() {
    let mut desk = Desk::<Simulator>::new("40x4");
    desk.bridge.write("under").unwrap();
    desk.bridge.notify(&notice("short", Some(100))).unwrap();
    desk.bridge.notify(&notice("held\n\n\nhere", None)).unwrap();
    desk.wait(20_000);
    assert_eq!(desk.text(), ["held", "", "", "here"]);
    desk.bridge.dismiss().unwrap();
    assert_eq!(desk.text(), ["under", "", "", ""]);
}

fn a_long_notice_shows_every_page() {
    let mut desk = Desk::<Simulator>::new("8x2");
    desk.bridge.notify(&notice("backup of attic has failed twice", Some(100))).unwrap();
    for page in [["backup", "of attic"], ["has", "failed"], ["twice", ""], ["", ""]] {
        desk.wait(100);
        assert_eq!(desk.text(), page);
        desk.wait(2300);
        assert_eq!(desk.text(), page);
        desk.wait(100);
    }
    assert!(desk.bridge.notify(&notice(&"word ".repeat(200), None)).unwrap().cut);
}

fn show_figures<C: TestRig>(desk: &mut Desk<C>, area: Area, text: &str) {
    let mut screen = desk.bridge.screen().with_area(area).unwrap().expiring(ms(300), "quiet");
    screen.text(Area::ALL, text, Align::Left);
    desk.bridge.present(&screen).unwrap();
}

fn stale_figures_are_replaced_until_drawing_resumes<C: TestRig>() {
    let mut desk = Desk::<C>::new("8x2");
    desk.bridge.write("\nplain").unwrap();
    for _ in 0..3 {
        show_figures(&mut desk, Area::row(0), "CPU 5%");
        desk.wait(200);
        assert_eq!(desk.text(), ["CPU 5%", "plain"]);
    }
    desk.wait(150);
    assert_eq!(desk.text(), [" quiet", "plain"]);
    show_figures(&mut desk, Area::row(0), "CPU 5%");
    assert_eq!(desk.text(), ["CPU 5%", "plain"]);
}

fn what_replaces_figures_does_not_expire_with_them() {
    type Draw = fn(&mut Desk<Simulator>);
    let cases: [(Draw, _); 4] = [
        (|desk| _ = desk.bridge.write("CPU 5%\nMem 9%").unwrap(), ["CPU 5%", "Mem 9%"]),
        (|desk| desk.send(Port::Text, b"\x0Cecho"), ["echo", ""]),
        (|desk| _ = desk.bridge.write_at((1, 7), "*").unwrap(), [" quiet", "       *"]),
        (
            |desk| _ = desk.bridge.write_at((0, 0), "new text\nall over").unwrap(),
            ["new text", "all over"],
        ),
    ];
    for (draw, rows) in cases {
        let mut desk = Desk::<Simulator>::new("8x2");
        show_figures(&mut desk, Area::ALL, "CPU 5%\nMem 9%");
        draw(&mut desk);
        desk.wait(1000);
        assert_eq!(desk.text(), rows);
    }
}

fn the_light_times_out_and_news_wakes_it() {
    let mut desk = Desk::<Simulator>::new("16x2,keys=buttons");
    let mut options = desk.bridge.options().unwrap();
    options.light_timeout_s = 2;
    desk.bridge.set_options(&options).unwrap();
    let news: [fn(&mut Desk<Simulator>); 5] = [
        |desk| _ = desk.bridge.write("text").unwrap(),
        |desk| desk.send(Port::Text, b"echo"),
        |desk| _ = desk.rig().press(Key::Up),
        |desk| _ = desk.bridge.notify(&notice("notice", Some(10))).unwrap(),
        |desk| desk.bridge.set_backlight(Level(255)).unwrap(),
    ];
    for bring in news {
        bring(&mut desk);
        desk.wait(1800);
        assert_eq!(desk.rig().backlight(), 1.0);
        desk.wait(300);
        assert_eq!(desk.rig().backlight(), 0.0);
    }
    show_figures(&mut desk, Area::ALL, "12:00");
    desk.wait(50);
    assert_eq!(desk.rig().backlight(), 0.0, "a clock's ticking is no news");
}

fn the_text_ports_minutes_put_the_light_out() {
    let desk = Desk::<Simulator>::new("8x1");
    desk.send(Port::Text, b"\xFE\x42\x02");
    desk.wait(119_000);
    assert_eq!(desk.rig().backlight(), 1.0);
    desk.wait(1100);
    assert_eq!(desk.rig().backlight(), 0.0);
}

/// Draws without a pause for 300 ms, and then needs a repair.
fn draw_and_repair<C: TestRig>(desk: &mut Desk<C>) {
    let end = desk.rig().now() + ms(300);
    for letter in ('a'..='z').cycle() {
        let (text, start) = (letter.to_string().repeat(16), desk.rig().now());
        desk.bridge.write(&text).unwrap();
        assert!(desk.rig().now() - start < ms(15), "at {start:?}");
        assert_eq!(desk.text()[0], text);
        if start > end {
            break;
        }
    }
    let right = desk.text();
    desk.upset(0, lcdbridge_sim::model::Upset::FlipText(0, 1));
    desk.wait(500);
    assert_eq!(desk.text(), right);
    desk.assert_no_violation();
}

/// The counter starts 350 ms before its wrap.
fn drawing_goes_on_across_the_tick_counters_wrap<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.wait(100);
    assert!((ms(100)..ms(340)).contains(&desk.rig().now()));
    draw_and_repair(&mut desk);
}

/// 2³² ticks take 89.48 s.
fn the_second_wrap_passes_too() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.wait(89_600);
    draw_and_repair(&mut desk);
}
