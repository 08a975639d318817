//! Programs that keep running, beside each other and through what happens to the bridge.

use crate::served::{Served, eventually, signal, terminate};
use lcdbridge::Bridge;
use std::{
    fs::{self, File},
    io::Write,
    process::Child,
    thread,
    time::Duration,
};

/// A program whose messages go to a file of its name.
fn start(served: &Served, name: &str, words: &str) -> Child {
    served.command(words).stderr(File::create(served.path(name)).unwrap()).spawn().unwrap()
}

fn monitor(served: &Served, name: &str, options: &str, dashboard: &str) -> Child {
    fs::write(served.path(&format!("{name}.toml")), dashboard).unwrap();
    start(served, name, &format!("monitor {name}.toml {options}"))
}

fn say(program: &mut Child, line: &str) {
    writeln!(program.stdin.as_mut().unwrap(), "{line}").unwrap();
}

#[track_caller]
fn expect_row(served: &Served, row: usize, text: &str) {
    assert!(eventually(|| served.read()[row] == text), "{:?} lacks {text:?}", served.read());
}

#[track_caller]
fn expect_note(served: &Served, name: &str, part: &str) {
    let notes = || fs::read_to_string(served.path(name)).unwrap();
    assert!(eventually(|| notes().contains(part)), "{:?} lacks {part:?}", notes());
}

fn open(served: &Served) -> Bridge {
    Bridge::open_device(served.path("lcd").to_str().unwrap()).unwrap()
}

#[test]
fn a_write_that_expires_takes_only_its_texts_cells() {
    let served = Served::new("20x4");
    served.run("write --at 1,5 keep").succeeded();
    served.run("write --at 0,0 --expire 100ms long-first-row ab").succeeded();
    expect_row(&served, 0, " out of date");
    assert_eq!(served.read()[1], "     keep");
}

#[test]
fn a_clean_stop_ends_the_expiry_of_a_blank_area() {
    let served = Served::new("20x4");
    let is_claimed = || {
        let bridge = open(&served);
        bridge.overlaps_running_program(&bridge.screen())
    };
    let mut alarms =
        monitor(&served, "alarms", "--area 3", "[[page]]\nwhen = 'false'\nrows = ['x']");
    assert!(eventually(is_claimed));
    assert!(served.run("write --at 3,0 mine").stderr.contains("lcdbridge notify"));
    assert_eq!(served.run("write --at 2,0 mine").stderr, "");
    assert!(eventually(|| served.read()[3].is_empty()));
    terminate(&mut alarms);
    assert!(!is_claimed());
}

#[test]
fn a_dashboards_light_stays_its_own() {
    let served = Served::new("16x2,via=rgb-plate");
    let night = "backlight = 10\ncolor = 'red'\n[[page]]\nrows = ['night']";
    let mut night = monitor(&served, "night", "--area 0", night);
    assert!(eventually(|| served.run("backlight").stdout == "10%\n"));
    assert!(served.run("backlight 60").succeeded().stderr.contains("running dashboard"));
    let saved = served.run("config save").succeeded().stdout;
    assert!(saved.contains("60%") && !saved.contains(" red"), "{saved}");
    terminate(&mut night);
    assert_eq!(served.run("backlight").stdout, "60%\n");

    let hidden = "[[page]]\nwhen = 'now().year < 0'\nbacklight = 5\nrows = ['x']";
    assert!(monitor(&served, "hidden", "--once", hidden).wait().unwrap().success());
    assert_eq!(served.run("backlight").stdout, "60%\n");
}

#[test]
fn a_key_that_ends_a_notice_runs_no_command() {
    let mut served = Served::new("16x2,via=rgb-plate");
    let file = "key.select.command = 'echo hit >> hits'\nkey.up.command = 'echo up >> hits'\n\
                [[page]]\nrows = ['on']";
    let mut both =
        [0, 1].map(|row| monitor(&served, &format!("m{row}"), &format!("--area {row}"), file));
    assert!(eventually(|| served.read() == ["on", "on"]));
    served.run("notify --hold Alert").succeeded();
    served.sim.stdin.as_mut().unwrap().write_all(b"\n\x1b[A").unwrap();
    let hits = || fs::read_to_string(served.path("hits")).unwrap_or_default();
    assert!(eventually(|| hits().matches("up").count() == 2));
    assert_eq!((hits(), served.read()), ("up\nup\n".into(), vec!["on".into(); 2]));
    both.iter_mut().for_each(terminate);
}

#[test]
fn follow_shows_its_newest_line_once_the_port_is_free() {
    let served = Served::new("16x1-split");
    let (mut follow, mut stopped) =
        (start(&served, "a", "follow"), start(&served, "b", "follow --area 0,12-15"));
    say(&mut follow, "old");
    // Each blanks its area at its start, and the first one's area holds the other's.
    assert!(eventually(|| served.read()[0].starts_with("old")));
    say(&mut stopped, "x");
    assert!(eventually(|| served.read()[0].ends_with('x')));
    let keeper = open(&served);
    say(&mut follow, "new");
    say(&mut stopped, "lost");
    drop(follow.stdin.take());
    expect_note(&served, "a", "another program keeps");
    signal(&stopped, "-TERM");
    assert_eq!(stopped.wait().unwrap().code(), Some(1));
    expect_note(&served, "b", "were not shown");
    drop(keeper);
    assert!(follow.wait().unwrap().success());
    assert_eq!(served.read(), ["new"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_suspended_program_has_let_go_of_the_port() {
    let served = Served::new("16x2,via=rgb-plate");
    let mut marquee = start(&served, "notes", "marquee --speed 50 a-line-that-is-far-too-long");
    served.wait_for("too-long");
    let is_stopped =
        || fs::read_to_string(format!("/proc/{}/stat", marquee.id())).unwrap().contains(") T ");
    // Drawing through the plate keeps the port for most of the time.
    for round in 0..12 {
        thread::sleep(Duration::from_millis(20 + 3 * round));
        signal(&marquee, "-TSTP");
        assert!(eventually(is_stopped));
        drop(open(&served));
        signal(&marquee, "-CONT");
    }
    terminate(&mut marquee);
}

#[test]
fn follow_draws_again_after_a_new_size_a_new_rom_and_the_doctor() {
    let served = Served::new("20x4");
    let mut follow = start(&served, "notes", "follow --area 0");
    say(&mut follow, "21°C ä");
    for words in ["info", "config --size 16x2", "config --rom a02", "doctor"] {
        served.run(words).succeeded();
        expect_row(&served, 0, "21°C ä");
    }
    served.run("write --at 0,0 another").succeeded();
    thread::sleep(Duration::from_millis(1500));
    assert_eq!(served.read()[0], "another");
    terminate(&mut follow);
}

#[test]
fn a_program_outlasts_a_size_that_has_no_room_for_its_area() {
    let served = Served::new("20x4");
    let mut clock = start(&served, "clock", "clock --area 3");
    let mut rows = monitor(&served, "rows", "--area 0-2", "[[page]]\nrows = ['a', 'b']");
    assert!(eventually(|| served.read()[3].contains(':') && served.read()[0] == "a"));
    served.run("config --size 16x2").succeeded();
    expect_note(&served, "clock", "the size has changed");
    assert!(eventually(|| served.read() == ["a", "b"]));
    served.run("config --size 20x4").succeeded();
    assert!(eventually(|| served.read()[3].contains(':')));
    [&mut clock, &mut rows].into_iter().for_each(terminate);
}

#[test]
fn letters_with_no_slot_are_reported_and_get_one_when_it_is_free() {
    let served = Served::new("20x4");
    served.run("write --at 1,0 ążśźęćńł").succeeded();
    let mut follow = start(&served, "notes", "follow --area 0");
    say(&mut follow, "Привет");
    expect_row(&served, 0, "Privet");
    expect_note(&served, "notes", "slots ran out");
    served.run("write --at 1,0 abcdefgh").succeeded();
    assert!(eventually(|| served.read()[0].starts_with('П')));
    terminate(&mut follow);
}

#[test]
fn config_says_what_is_saved_and_what_a_change_has_ended() {
    let served = Served::new("20x4");
    fs::write(served.path("text"), b"\xFE\x46").unwrap();
    assert!(eventually(|| served.run("backlight").stdout == "0%\n"));
    assert_eq!(served.run("--json config save").json()["settings"]["backlight"], 100);
    served.run("notify --hold Alert").succeeded();
    assert!(served.run("config --size 16x2").stderr.contains("the notice has ended"));
    assert!(served.run("config --rom a02").stderr.contains("write it again"));
}

#[test]
fn writing_to_a_display_that_is_off_says_so() {
    let served = Served::new("16x2");
    assert_eq!(served.run("write seen").succeeded().stderr, "");
    served.run("display off").succeeded();
    for words in ["write unseen", "glyph 0 31 --at 0,0", "clock --once", "marquee --loops 1 x"] {
        let notes = served.run(words).succeeded().stderr;
        assert_eq!(notes.matches("`lcdbridge display on`").count(), 1, "{words}: {notes}");
    }
}
