//! `setup`, answered through a pseudo-terminal.

use crate::served::Served;
use rexpect::session::{PtySession, spawn_command};
use std::path::Path;

/// Runs the command in a terminal of 24 rows and 80 columns.
fn in_terminal(arguments: &[&str], folder: &Path) -> PtySession {
    let mut command = std::process::Command::new("sh");
    command.args([
        "-c",
        "stty rows 24 cols 80; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_lcdbridge"),
    ]);
    command.args(arguments).env("TERM", "xterm").current_dir(folder);
    spawn_command(command, Some(30_000)).unwrap()
}

fn start(served: &Served) -> PtySession {
    in_terminal(&["--device", "./lcd", "setup"], served.folder.path())
}

fn answer(session: &mut PtySession, question: &str, keys: &str) {
    session.exp_string(question).unwrap();
    // The prompt must have taken the terminal first.
    std::thread::sleep(std::time::Duration::from_millis(300));
    session.send(keys).and_then(|_| session.flush()).unwrap();
}

#[test]
fn it_asks_what_the_glass_shows_and_takes_no_wrong_answer() {
    let served = Served::new("16x2,via=pcf8574,rom=a02,saved=no");
    let mut session = start(&served);
    answer(&mut session, "I do not know", "\r");
    session.exp_string("5 V on a pin can destroy it").unwrap();
    answer(&mut session, "wired like that?", "y");
    session.exp_string("Found a module behind a pcf8574 at 0x27").unwrap();
    answer(&mut session, "go on anyway", "\r");
    served.wait_for("│abcdefghijklmnop│");
    answer(&mut session, "last character", "c\r");
    answer(&mut session, "No module ends there", "p\r");
    answer(&mut session, "Four", "\r");
    answer(&mut session, "English and Russian", "j\r");
    answer(&mut session, "dashboard.toml?", "y");
    session.exp_string("Saved: a 16x2 module with ROM a02").unwrap();
    session.exp_string("`lcdbridge service ").unwrap();
    session.exp_eof().unwrap();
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
    let mut session = start(&served);
    answer(&mut session, "I do not know", "j\r");
    answer(&mut session, "wired like that?", "y");
    answer(&mut session, "go on anyway", "\r");
    answer(&mut session, "last character", "\x03");
    session.exp_string("nothing was saved").unwrap();
    session.exp_eof().unwrap();
    assert_eq!(served.run("--json config").json(), before);
}

#[test]
fn a_5_volt_module_that_drives_the_pins_is_refused() {
    let served = Served::new("16x2,saved=no");
    let mut session = start(&served);
    answer(&mut session, "I do not know", "\r");
    answer(&mut session, "wired like that?", "y");
    answer(&mut session, "SN74LVC8T245", "\r");
    session.exp_string("driving 5 V into the board").unwrap();
    session.exp_eof().unwrap();
    assert_eq!(served.run("--json config").json()["settings"]["text_port"], "codes");
}

#[test]
fn each_failed_attempt_gets_a_diagnosis_and_no_question_comes_twice() {
    for (fault, words) in [("no-pull-ups", "no pull-up on SDA and SCL"), ("sda-low", "low: SDA")] {
        let sim = format!("--sim=1602,via=pcf8574,fault={fault}");
        let mut session = in_terminal(&[&sim, "setup"], Path::new("."));
        answer(&mut session, "RGB plate", "\r");
        answer(&mut session, "I do not know", "\r");
        session.exp_string(words).unwrap();
        answer(&mut session, "Ready?", "y");
        assert!(!session.exp_string(words).unwrap().contains("What does yours have"));
        answer(&mut session, "Ready?", "n");
        session.exp_string("nothing was saved").unwrap();
    }
}

#[test]
fn prose_fits_the_terminal_and_ends_with_the_warning() {
    let wiring = in_terminal(&["wiring", "--board", "xiao"], Path::new(".")).exp_eof().unwrap();
    let arguments = ["--sim=16x2,fault=no-module", "setup", "--via", "pins", "--volts", "5"];
    let setup =
        in_terminal(&arguments, Path::new(".")).exp_string("Unplug the board, wire").unwrap();
    for text in [wiring, setup] {
        // The session gives each byte as a character.
        let text = String::from_utf8(text.chars().map(|byte| byte as u8).collect()).unwrap();
        let lines: Vec<_> = text.lines().collect();
        assert!(lines.len() > 24 && lines.iter().all(|line| line.chars().count() <= 80), "{text}");
        assert!(lines[lines.len() - 6..].concat().contains("5 V on a pin can destroy"), "{text}");
    }
}

#[test]
fn it_asks_what_an_st7032_cannot_tell() {
    let served = Served::new("8x2,via=st7032,rom=st7032-6,volts=5,saved=no");
    let mut session = start(&served);
    session.exp_string("Something answers at 0x3E").unwrap();
    answer(&mut session, "jumper A0 closed", "j\r");
    answer(&mut session, "5 V", "j\r");
    answer(&mut session, "wired like that?", "y");
    answer(&mut session, "go on anyway", "j\r");
    session.exp_string("The contrast is now 88%").unwrap();
    answer(&mut session, "go on anyway", "\r");
    answer(&mut session, "last character", "h\r");
    answer(&mut session, "Four", "\r");
    served.wait_for("│A ¥ ¢ ｱ │");
    answer(&mut session, "English and Russian", "\r");
    answer(&mut session, "other signs", "j\r");
    answer(&mut session, "dashboard.toml?", "n");
    session.exp_string("Saved: an 8x2 module with ROM st7032-6").unwrap();
    session.exp_eof().unwrap();
    let settings = &served.run("--json config").json()["settings"];
    assert_eq!((&settings["via"], &settings["booster"]), (&"st7032".into(), &"off".into()));
}
