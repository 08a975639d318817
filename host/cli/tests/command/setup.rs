//! `setup`, answered through a pseudo-terminal.

use crate::served::Served;
use rexpect::session::{PtySession, spawn_command};

fn start(served: &Served) -> PtySession {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lcdbridge"));
    command.args(["--device", "./lcd", "setup"]).env("TERM", "xterm").current_dir(&served.folder);
    spawn_command(command, Some(30_000)).unwrap()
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
    session.exp_string("5 V on a pin can destroy it").unwrap();
    session.exp_string("Found a module behind a pcf8574 at 0x27").unwrap();
    answer(&mut session, "go on anyway", "\r");
    served.wait_for("│abcdefghijklmnop│");
    answer(&mut session, "last character", "c\r");
    answer(&mut session, "No module ends there", "p\r");
    answer(&mut session, "Four", "\r");
    answer(&mut session, "English and Russian", "j\r");
    answer(&mut session, "dashboard.toml?", "y");
    session.exp_string("Saved: a 16x2 module with ROM a02").unwrap();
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
    answer(&mut session, "go on anyway", "\r");
    answer(&mut session, "last character", "\x03");
    session.exp_string("nothing was saved").unwrap();
    session.exp_eof().unwrap();
    assert_eq!(served.run("--json config").json(), before);
}
