//! A wall must look like one module of its size, and two displays like two bridges.

use crate::Panel;
use fastrand::Rng;
use lcdbridge::{
    Align, Area, Bridge, Cursor, CursorStyle, DisplayNumber, Error, Glyph, Notice, ResetCause,
    Screen, Slot, Wall, sim::Rig,
};
use std::time::Duration;

/// Each wall, and a single module that is as large.
const TWINS: [(&str, &str); 4] = [
    ("16x2+24x2,wall=side-by-side", "40x2"),
    ("20x2+20x2,wall=stacked", "20x4"),
    ("20x4,via=pcf8574+20x4,via=pcf8574,address=0x26,wall=side-by-side", "40x4"),
    ("20x1+20x2,wall=stacked", "20x3"),
];
/// With a bar's end and the defined glyph, these never run a controller out of slots.
const WORDS: [&str; 8] =
    ["a", "Größe", "21°C", "é", "status", "ok\nnext", "longer words here", "\n"];

/// One call, chosen by the seed.
fn act(bridge: &mut Bridge, mut random: Rng) {
    let blank = bridge.screen();
    let (row, column) = (random.u8(..blank.rows()), random.u8(..blank.columns()));
    let area =
        Area::new(row..=random.u8(row..blank.rows()), column..=random.u8(column..blank.columns()));
    let words: Vec<_> = (0..random.usize(..14)).map(|_| random.choice(WORDS).unwrap()).collect();
    let (text, align) =
        (words.join(" "), random.choice([Align::Left, Align::Center, Align::Right]).unwrap());
    let mut present = |mut screen: Screen, draw: &dyn Fn(&mut Screen)| {
        draw(&mut screen);
        bridge.present(&screen).map(drop)
    };
    let outcome = match random.u8(..10) {
        0 => present(blank, &|screen| screen.wrap(Area::ALL, &text, align)),
        1 => {
            present(blank.with_area(area).unwrap(), &|screen| screen.text(Area::ALL, &text, align))
        }
        2 => present(blank.transparent(), &|screen| screen.bar(area.clone(), 0.55)),
        3 => present(blank.transparent(), &|screen| screen.codes((row, column), &[7, 7])),
        4 => bridge.write_at((row, column), &text).map(drop),
        5 => bridge.define_glyph(Slot(7), &Glyph::new(&[random.u8(1..32); 7]).unwrap()),
        6 => {
            let style = random.choice([CursorStyle::Underline, CursorStyle::Blink]).unwrap();
            let cursor = Cursor { position: (row, column).into(), style };
            bridge.set_cursor(cursor).map(|()| assert_eq!(bridge.cursor().unwrap(), cursor))
        }
        7 => {
            let mut notice = Notice::new(text);
            notice.align = align;
            bridge.notify(&notice).map(drop)
        }
        8 => bridge.dismiss(),
        _ => bridge.set_visible(random.u8(..4) > 0),
    };
    outcome.unwrap();
}

/// Makes a call, and returns the dots that it leaves. Then it ends any notice, and reads the text.
fn outcome(
    panel: &mut Panel,
    display: Option<DisplayNumber>,
    seed: u64,
) -> (Vec<String>, Vec<Vec<Vec<u8>>>) {
    let mut random = Rng::with_seed(seed);
    if random.u8(..4) == 0 {
        panel.reopen();
    }
    panel.bridge.choose_display(display).unwrap();
    act(&mut panel.bridge, random.fork());
    // This is the middle of a notice's second page.
    panel.cable.rig().run_for(Duration::from_millis(if random.u8(..4) == 0 { 3700 } else { 0 }));
    // Upkeep takes a cursor from its cell for under 5 ms, so it can spoil only one of these looks.
    let [first, second, third] = [(); 3].map(|()| {
        panel.cable.rig().run_for(Duration::from_millis(6));
        panel.cable.rig().seen(display).0.dots()
    });
    let dots = if first == second { first } else { third };
    panel.bridge.dismiss().unwrap();
    (panel.text(), dots)
}

#[test]
fn random_calls_leave_a_wall_looking_like_one_module() {
    for (wall, single) in TWINS {
        let [mut ours, mut theirs] = [wall, single].map(Panel::new);
        for seed in 0..200 {
            let expected = outcome(&mut theirs, None, seed);
            assert_eq!(outcome(&mut ours, None, seed), expected, "{wall}, call {seed}");
        }
        assert_eq!(ours.cable.rig().all_violations(), [""; 0]);
    }
}

#[test]
fn random_calls_leave_two_displays_looking_like_two_bridges() {
    for pair in [["16x2", "40x4"], ["16x2,via=rgb-plate", "20x4,via=pcf8574"]] {
        let (mut ours, mut theirs) = (Panel::new(&pair.join("+")), pair.map(Panel::new));
        let mut random = Rng::with_seed(1);
        for seed in 0..200 {
            let display = random.choice(DisplayNumber::BOTH).unwrap();
            let expected = outcome(&mut theirs[display as usize], None, seed);
            assert_eq!(outcome(&mut ours, Some(display), seed), expected, "{pair:?}, call {seed}");
            let other = ours.cable.rig().seen(Some(display.other())).0.codes();
            assert_eq!(other, theirs[display.other() as usize].cable.rig().glass().codes());
        }
        assert_eq!(ours.cable.rig().all_violations(), [""; 0]);
    }
}

#[test]
fn both_maps_of_an_80x4_show_every_cell() {
    let rows: Vec<String> = (0..4)
        .map(|row| (0..80).map(|column| char::from(b'A' + (7 * row + column) % 26)).collect())
        .collect();
    for spec in ["80x4", "80x4-rows", "4x80,via=pcf8574"] {
        let panel = Panel::showing(spec, &rows.join("\n"));
        let codes = panel.cable.rig().glass().codes();
        assert_eq!(codes, rows.iter().map(String::as_bytes).collect::<Vec<_>>(), "{spec}");
    }
}

#[test]
fn both_halves_of_a_silent_programs_screen_expire() {
    let mut panel = Panel::new("80x4");
    let mut screen = panel.bridge.screen().with_area(Area::new(1..=1, 30..50)).unwrap();
    screen = screen.expiring(Duration::from_secs(1), "old");
    screen.put((0, 0), "01234567890123456789");
    panel.bridge.present(&screen).unwrap();
    panel.cable.rig().run_for(Duration::from_millis(1100));
    assert_eq!(panel.text()[1].split_whitespace().collect::<Vec<_>>(), ["old", "old"]);
}

#[test]
fn a_program_hears_when_a_wall_is_made_or_broken() {
    let mut panel = Panel::new("16x2+16x2");
    let mut running = Bridge::over(panel.cable.clone()).unwrap().shared();
    let narrow = running.screen();
    running.present(&narrow).unwrap();
    let mut options = panel.reopen().options().unwrap();
    options.wall = Wall::SideBySide;
    panel.bridge.set_options(&options).unwrap();
    assert_eq!(panel.bridge.screen().columns(), 32);
    assert!(matches!(running.present(&narrow), Err(Error::WrongScreen)));
    assert!(running.needs_redraw().unwrap() && running.screen().columns() == 32);
    // A screen made from the settings alone is the first display's.
    running.present(&Screen::new(running.settings())).unwrap();

    panel.reopen().choose_display(Some(DisplayNumber::Second)).unwrap();
    let mut settings = panel.bridge.settings().clone();
    settings.geometry = "20x4".parse().unwrap();
    panel.bridge.configure(settings).unwrap();
    assert!(running.needs_redraw().unwrap());
    assert_eq!((running.wall(), running.screen().columns()), (Wall::Off, 16));
}

#[test]
fn an_unsaved_wall_and_its_text_come_back_after_a_restart() {
    let mut panel = Panel::new("20x4,saved=no+20x4,wall=side-by-side");
    let mut set = |display, change: fn(&mut lcdbridge::Options)| {
        panel.bridge.choose_display(display).unwrap();
        let mut options = panel.bridge.options().unwrap();
        change(&mut options);
        panel.bridge.set_options(&options).unwrap();
    };
    set(Some(DisplayNumber::Second), |options| options.via = lcdbridge::Via::Pins);
    set(None, |options| options.wall = Wall::SideBySide);
    panel.bridge.write_at((0, 17), "across").unwrap();
    panel.cable.rig().restart(ResetCause::PowerOn);
    panel.bridge.reconnect(Duration::from_secs(1)).unwrap();
    assert_eq!(panel.text()[0], format!("{:17}across", ""));
    assert_eq!(panel.cable.rig().all_violations(), [""; 0]);
}

#[test]
fn a_wall_that_begins_ends_or_turns_leaves_no_half_of_anything() {
    let mut panel = Panel::new("16x2+16x2");
    for wall in [Wall::SideBySide, Wall::Stacked, Wall::Off] {
        panel.bridge.write("Power drawn:  1234567 W\n1\n2\n3").unwrap();
        let mut notice = Notice::new("Overdue: EUR 1234567890 now");
        notice.duration = None;
        panel.bridge.notify(&notice).unwrap();
        let mut options = panel.bridge.options().unwrap();
        options.wall = wall;
        panel.bridge.set_options(&options).unwrap();
        panel.cable.rig().run_for(Duration::from_millis(20));
        for display in DisplayNumber::BOTH {
            let codes = panel.cable.rig().seen(Some(display)).0.codes();
            assert_eq!(codes, [[b' '; 16]; 2], "{wall:?}, {display}");
        }
    }
}

#[test]
fn a_new_size_for_one_half_of_a_wall_empties_the_other_too() {
    for display in DisplayNumber::BOTH {
        let mut panel = Panel::new("16x2+16x2,wall=side-by-side");
        panel.bridge.write("Power drawn:  1234567 W").unwrap();
        panel.bridge.choose_display(Some(display)).unwrap();
        let mut settings = panel.bridge.settings().clone();
        settings.geometry = "8x2".parse().unwrap();
        panel.bridge.configure(settings).unwrap();
        assert_eq!(panel.bridge.wall(), Wall::SideBySide);
        panel.cable.rig().run_for(Duration::from_millis(20));
        let codes = panel.cable.rig().seen(Some(display.other())).0.codes();
        assert_eq!(codes, [[b' '; 16]; 2], "{display}");
    }
}

#[test]
fn text_that_one_display_refuses_is_not_left_on_the_other() {
    let mut panel = Panel::new("16x2+16x2,wall=side-by-side");
    let mut write = |position: (u8, u8), text| {
        let mut screen = panel.bridge.screen().transparent().expiring(Duration::from_secs(60), "");
        screen.put(position, text);
        panel.bridge.present(&screen)
    };
    (16..32).for_each(|column| assert!(write((1, column), "z").is_ok()));
    assert!(matches!(write((0, 12), "12345678"), Err(Error::Refused(_))));
    assert_eq!(panel.text()[0], "");
}
