//! Turning pages, the light, and when to draw again.

use crate::{Bench, page, parse};
use lcdbridge::{Key, Level};
use lcdbridge_dashboard::{Data, Engine, Light};
use std::time::Duration;

/// The model: a list of the screenfuls whose page holds, and a place in it.
#[test]
fn pages_turn_by_time_keys_and_conditions() {
    let when = |bit: i64| format!("when = 'cpu | bitwise_and({bit})'\n");
    let file = [
        page(&["a0", "a1"]),
        when(1),
        page(&["b0"]),
        when(2),
        "time = '2s'\n[[page]]\ntext = \"c0\\nc1\\nc2\"\n".into(),
        when(4),
    ];
    let all = [("a0", 1), ("a1", 1), ("b0", 2), ("c0", 4), ("c1", 4), ("c2", 4)];
    let (mut bench, mut random) = (Bench::new("8x1", &file.concat()), fastrand::Rng::with_seed(1));
    let (mut bits, mut shown, mut age) = (7, Some("a0"), 0);
    assert_eq!(bench.set("cpu", Data::from(bits)).top(), "a0");
    for step in 0..400 {
        let event = random.u8(..5);
        match event {
            0 => bits = random.i64(0..8),
            1 => assert_eq!(bench.press(Key::Down), None),
            2 => assert_eq!(bench.press(Key::Up), None),
            _ => age += 1,
        }
        bench.set("cpu", Data::from(bits)).wait(f64::from(event > 2));
        let turns: Vec<_> =
            all.iter().filter(|(_, bit)| bits & bit != 0).map(|(text, _)| *text).collect();
        let is_over = age >= if shown == Some("b0") { 2 } else { 5 };
        if event == 2 {
            (shown, age) =
                (turns.iter().rfind(|&&turn| Some(turn) < shown).or(turns.last()).copied(), 0);
        } else if event == 1 || is_over || shown.is_none_or(|turn| !turns.contains(&turn)) {
            (shown, age) =
                (turns.iter().find(|&&turn| Some(turn) > shown).or(turns.first()).copied(), 0);
        }
        assert_eq!(bench.top(), shown.unwrap_or_default(), "step {step}");
    }
}

#[test]
fn a_key_with_a_command_turns_no_page() {
    let mut bench =
        Bench::new("8x1", &format!("key.down.command = 'beep'\n{}{}", page(&["a"]), page(&["b"])));
    assert_eq!(
        (bench.top(), bench.press(Key::Down), bench.top()),
        ("a".into(), Some("beep".into()), "a".into())
    );
}

#[test]
fn a_fixed_page_that_an_edit_removes_is_reported() {
    let file = page(&["a"]) + &page(&["b"]) + "when = false";
    let mut bench = Bench::new("16x2", &file);
    bench.engine = Engine::new(parse(&file)).with_page(Some(1));
    assert_eq!(bench.wait(60.0).top(), "b");
    bench.engine.replace(parse(&page(&["a"])));
    assert_eq!([bench.top(), bench.top()], ["No page 2"; 2]);
    bench.has_said("there is no page 2");
}

#[test]
fn conditions_may_be_written_as_in_home_assistant() {
    for (when, is_shown) in [
        ("{{ cpu > 5 }}", true),
        (" {{ cpu > 50 }} ", false),
        ("{% if cpu > 5 %}true{% else %}false{% endif %}", true),
        ("{% if cpu > 50 %}true{% else %}false{% endif %}", false),
        ("{{ cpu }} > 50", false),
    ] {
        let mut bench = Bench::new("8x1", &format!("{}when = '{when}'", page(&["a"])));
        assert_eq!(bench.set("cpu", Data::from(9_i64)).top() == "a", is_shown, "{when}");
    }
}

#[test]
fn the_light_is_the_pages_or_else_the_files() {
    let level = |percent| Some(Level::from_percent(percent));
    for (code, expected) in [
        ("30", level(30)),
        ("'5 * 4'", level(20)),
        ("true", level(100)),
        ("\"'off'\"", level(0)),
        ("\"'40%'\"", level(40)),
        ("'10 if hour > 20'", None),
    ] {
        let mut bench = Bench::new("8x1", &format!("backlight = {code}\n{}", page(&[])));
        assert_eq!((bench.draw().light.level, bench.notes.len()), (expected, 0), "{code}");
    }
    let mut bench =
        Bench::new("8x1", &format!("backlight = 9\ncolor = 'red'\n{}backlight = 70", page(&[])));
    let light = bench.draw().light;
    assert_eq!((light.level, light.color), (level(70), "red".parse().ok()));
}

#[test]
fn with_no_page_the_light_is_left_alone() {
    let mut bench = Bench::new(
        "8x1",
        &format!("backlight = 9\n{}color = 'red'\nwhen = 'disk > 90'", page(&[])),
    );
    assert!(bench.set("disk", Data::from(95_i64)).draw().light.color.is_some());
    assert_eq!(bench.set("disk", Data::from(5_i64)).draw().light, Light::default());
}

#[test]
fn it_asks_to_be_drawn_only_when_something_would_change() {
    for (file, milliseconds) in [
        (page(&["{{ cpu }}"]), None),
        (page(&["{{ time }}"]), Some(50_750)),
        (page(&["{{ now('%a %H:%M') }}"]), Some(50_750)),
        (page(&["{{ now('%T') }}"]), Some(750)),
        (page(&["{{ now().minute }}"]), Some(750)),
        (page(&["a"]) + &page(&["b"]), Some(5000)),
        (page(&["a"]) + &page(&["b"]) + "when = 'hour > 20'", Some(50_750)),
        (page(&["{{ scroll('far too long') }}"]), Some(4 * 333)),
    ] {
        let mut bench = Bench::new("8x1", &file);
        let frame = bench.wait(0.25).draw();
        assert_eq!(frame.redraw_in, milliseconds.map(Duration::from_millis), "{file}");
        assert!(frame.has_changed && !bench.draw().has_changed);
    }
}
