//! `setup`, answered through a pseudo-terminal.

use crate::{served::Served, terminal::Terminal};
use std::path::Path;

fn start(served: &Served) -> Terminal {
    Terminal::run(&["--device", "./lcd", "setup"], served.folder.path())
}

fn answer(terminal: &mut Terminal, question: &str, keys: &str) {
    terminal.expect(question);
    // The prompt must have taken the terminal first.
    std::thread::sleep(std::time::Duration::from_millis(300));
    terminal.press(keys);
}

#[test]
fn it_asks_what_the_glass_shows_and_takes_no_wrong_answer() {
    let served = Served::new("16x2,via=pcf8574,rom=a02,saved=no");
    let mut terminal = start(&served);
    answer(&mut terminal, "I do not know", "\r");
    terminal.expect("5 V on a pin can destroy it");
    answer(&mut terminal, "wired like that?", "y");
    terminal.expect("Found a module behind a pcf8574 at 0x27");
    answer(&mut terminal, "go on anyway", "\r");
    served.wait_for("│abcdefghijklmnop│");
    answer(&mut terminal, "last character", "c\r");
    answer(&mut terminal, "No module ends there", "p\r");
    answer(&mut terminal, "Four", "\r");
    answer(&mut terminal, "English and Russian", "j\r");
    answer(&mut terminal, "dashboard.toml?", "y");
    terminal.expect("Saved: a 16x2 module with ROM a02");
    terminal.expect("`lcdbridge service ");
    terminal.finish();
    let config = served.run("--json config").json();
    assert_eq!(
        (&config["saved"], &config["settings"]["text_port"]),
        (&true.into(), &"unicode".into())
    );
    served.run("monitor --once dashboard.toml").succeeded();
}

#[test]
fn ctrl_c_leaves_nothing_half_done() {
    let served = Served::new("16x2,saved=no");
    let before = served.run("--json config").json();
    let mut terminal = start(&served);
    answer(&mut terminal, "I do not know", "j\r");
    answer(&mut terminal, "wired like that?", "y");
    answer(&mut terminal, "go on anyway", "\r");
    answer(&mut terminal, "last character", "\x03");
    terminal.expect("nothing was saved");
    terminal.finish();
    assert_eq!(served.run("--json config").json(), before);
}

#[test]
fn a_5_volt_module_that_drives_the_pins_is_refused() {
    let served = Served::new("16x2,saved=no");
    let mut terminal = start(&served);
    answer(&mut terminal, "I do not know", "\r");
    answer(&mut terminal, "wired like that?", "y");
    answer(&mut terminal, "SN74LVC8T245", "\r");
    terminal.expect("driving 5 V into the board");
    terminal.finish();
    assert_eq!(served.run("--json config").json()["settings"]["text_port"], "codes");
}

#[test]
fn each_failed_attempt_gets_a_diagnosis_and_no_question_comes_twice() {
    for (fault, words) in [("no-pull-ups", "no pull-up on SDA and SCL"), ("sda-low", "low: SDA")] {
        let sim = format!("--sim=1602,via=pcf8574,fault={fault}");
        let mut terminal = Terminal::run(&[&sim, "setup"], Path::new("."));
        answer(&mut terminal, "RGB plate", "\r");
        answer(&mut terminal, "I do not know", "\r");
        terminal.expect(words);
        answer(&mut terminal, "Ready?", "y");
        assert!(!terminal.expect(words).contains("What does yours have"));
        answer(&mut terminal, "Ready?", "n");
        terminal.expect("nothing was saved");
    }
}

#[test]
fn prose_fits_the_terminal_and_ends_with_the_warning() {
    let wiring = Terminal::run(&["wiring", "--board", "xiao"], Path::new(".")).finish();
    let arguments = ["--sim=16x2,fault=no-module", "setup", "--via", "pins", "--volts", "5"];
    let setup = Terminal::run(&arguments, Path::new(".")).expect("Unplug the board, wire");
    for text in [wiring, setup] {
        let lines: Vec<_> = text.lines().collect();
        assert!(lines.len() > 24 && lines.iter().all(|line| line.chars().count() <= 80), "{text}");
        assert!(lines[lines.len() - 6..].concat().contains("5 V on a pin can destroy"), "{text}");
    }
}

#[test]
fn it_asks_what_an_st7032_cannot_tell() {
    let served = Served::new("8x2,via=st7032,rom=st7032-6,volts=5,saved=no");
    let mut terminal = start(&served);
    terminal.expect("Something answers at 0x3E");
    answer(&mut terminal, "jumper A0 closed", "j\r");
    answer(&mut terminal, "5 V", "j\r");
    answer(&mut terminal, "wired like that?", "y");
    answer(&mut terminal, "go on anyway", "j\r");
    terminal.expect("The contrast is now 88%");
    answer(&mut terminal, "go on anyway", "\r");
    answer(&mut terminal, "last character", "h\r");
    answer(&mut terminal, "Four", "\r");
    served.wait_for("│A ¥ ¢ ｱ │");
    answer(&mut terminal, "English and Russian", "\r");
    answer(&mut terminal, "other signs", "j\r");
    answer(&mut terminal, "dashboard.toml?", "n");
    terminal.expect("Saved: an 8x2 module with ROM st7032-6");
    terminal.finish();
    let settings = &served.run("--json config").json()["settings"];
    assert_eq!((&settings["via"], &settings["booster"]), (&"st7032".into(), &"off".into()));
}
