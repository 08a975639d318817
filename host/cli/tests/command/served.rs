//! Commands against a running `lcdbridge sim`, through its pseudo-terminals.

use crate::{Run, finish, lcdbridge};
use std::{
    io::{BufRead, BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};

pub struct Served {
    pub folder: tempfile::TempDir,
    spec: &'static str,
    pub sim: Child,
}

fn start(folder: &tempfile::TempDir, spec: &str) -> Child {
    let mut command = lcdbridge(&["sim", spec, "--link", "lcd", "--text-link", "text"]);
    let pictures = std::fs::File::create(folder.path().join("pictures")).unwrap();
    let mut sim = command.current_dir(folder).stdout(pictures).spawn().unwrap();
    // It says so when both links are there.
    BufReader::new(sim.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    sim
}

/// Whether something comes true within 30 s.
pub fn eventually(mut is_so: impl FnMut() -> bool) -> bool {
    (0..600).any(|_| {
        thread::sleep(Duration::from_millis(50));
        is_so()
    })
}

/// Sends a signal, which is named as for `kill`.
pub fn signal(child: &Child, name: &str) {
    assert!(Command::new("kill").args([name, &child.id().to_string()]).status().unwrap().success());
}

pub fn terminate(child: &mut Child) {
    signal(child, "-TERM");
    assert!(child.wait().unwrap().success());
}

impl Served {
    pub fn new(spec: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { sim: start(&folder, spec), folder, spec }
    }

    pub fn unplug(&mut self) {
        terminate(&mut self.sim);
    }

    pub fn plug_in(&mut self) {
        self.sim = start(&self.folder, self.spec);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = lcdbridge(&words.split(' ').collect::<Vec<_>>());
        command.env("LCDBRIDGE_DEVICE", self.path("lcd")).current_dir(&self.folder);
        command
    }

    pub fn run(&self, words: &str) -> Run {
        finish(&mut self.command(words), b"")
    }

    pub fn read(&self) -> Vec<String> {
        self.run("read").succeeded().stdout.lines().map(|row| row.trim_end().into()).collect()
    }

    /// Waits until the simulator draws a row that holds `text`.
    pub fn wait_for(&self, text: &str) {
        let pictures = || std::fs::read_to_string(self.path("pictures")).unwrap();
        let is_shown = eventually(|| pictures().contains(text));
        assert!(is_shown, "no {text} in {}", pictures());
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.sim.kill().and_then(|()| self.sim.wait()).unwrap();
    }
}

#[test]
fn separate_runs_build_up_one_screen() {
    let served = Served::new("40x4");
    for words in [
        "write żółw b c d",
        "glyph 0 0,10,31,31,14,4",
        "write --at 3,2 --codes {0}",
        "backlight 40",
        "cursor blink --at 2,1",
    ] {
        served.run(words).succeeded();
    }
    served.run("write --at 4,0 x").failed(1, "rows are 0 to 3");
    assert_eq!(served.read(), ["żółw", "b", "c", "d ♥"]);
    assert_eq!(served.run("backlight").stdout, "40%\n");
    assert_eq!(served.run("cursor").stdout, "blink at 2,1\n");
    assert_eq!(served.run("--json config --name desk").json()["saved"], false);
    assert_eq!(served.run("--json config save").json()["saved"], true);
    assert_eq!(served.run("--json config reset").json()["settings"]["name"], "");
}

#[test]
fn the_text_port_takes_echo_and_turns_the_library_away() {
    let served = Served::new("16x2");
    served
        .run(&format!("--device {} clear", served.path("text").display()))
        .failed(1, "is the bridge's text port");
    std::fs::write(served.path("text"), "hello\n").unwrap();
    served.wait_for("│hello ");
    assert_eq!(served.read(), ["hello", ""]);
}

#[test]
fn runs_at_once_take_turns() {
    let served = Served::new("8x2");
    let writers: Vec<_> = (0..8)
        .map(|column| served.command(&format!("write --at 0,{column} {column}")).spawn().unwrap())
        .collect();
    writers.into_iter().for_each(|mut writer| assert!(writer.wait().unwrap().success()));
    assert_eq!(served.read(), ["01234567", ""]);
}

#[test]
fn monitor_shares_the_port_and_leaves_a_blank_screen() {
    let served = Served::new("40x4");
    let mut monitor = served.command("monitor").spawn().unwrap();
    served.wait_for("CPU");
    served.run("backlight 5").succeeded();
    terminate(&mut monitor);
    assert_eq!(served.read(), [""; 4]);
}

#[test]
fn clock_and_follow_carry_on_after_a_replug() {
    for (words, shown) in [("clock", ":"), ("follow", "kept")] {
        let mut served = Served::new("16x1-split");
        let mut running = served.command(words).stderr(Stdio::null()).spawn().unwrap();
        let mut input = running.stdin.take().unwrap();
        input.write_all(b"kept\n").unwrap();
        served.wait_for(shown);
        served.unplug();
        thread::sleep(Duration::from_millis(100));
        served.plug_in();
        served.wait_for(shown);
        terminate(&mut running);
    }
}

#[test]
fn a_file_is_no_bridge_and_is_not_replaced_by_a_link() {
    let served = Served::new("8x1");
    let file = served.path("notes").display().to_string();
    std::fs::write(&file, "mine").unwrap();
    served.run(&format!("--device {file} clear")).failed(1, "does not answer as an lcdbridge");
    served.run(&format!("sim --link {file}")).failed(1, "cannot make the link");
    assert_eq!(std::fs::read_to_string(file).unwrap(), "mine");
}

#[test]
fn programs_share_the_glass_by_area() {
    let served = Served::new("20x4");
    let mut clock = served.command("clock --area 0").spawn().unwrap();
    let mut marquee = served.command("marquee --area 1,0-9 żółw").spawn().unwrap();
    let mut follow = served.command("follow --area 2-3,4-19").spawn().unwrap();
    follow.stdin.as_mut().unwrap().write_all("one\ntwo\nęśą\n".as_bytes()).unwrap();
    served.run("write --at 3,0 ♥").succeeded();
    let expected = ["żółw", "    two", "♥   ęśą"];
    assert!(
        eventually(|| served.read()[1..] == expected && served.read()[0].contains(':')),
        "{:?}",
        served.read()
    );
    served.run("notify --hold Alert").succeeded();
    assert_eq!(served.read(), ["", "       Alert", "", ""]);
    served.run("notify --dismiss").succeeded();
    [&mut clock, &mut marquee, &mut follow].into_iter().for_each(terminate);
    assert_eq!(served.read(), [&[""], &expected[..]].concat());
}

#[test]
fn a_waiting_clock_starts_when_its_bridge_comes() {
    let mut served = Served::new("16x1-split");
    served.unplug();
    served.run("clock").failed(1, "no port");
    let mut clock = served.command("clock --wait").spawn().unwrap();
    BufReader::new(clock.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    served.plug_in();
    served.wait_for(":");
    terminate(&mut clock);
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let served = Served::new("16x1-split");
    let mut command = Command::new("nohup");
    command
        .args([env!("CARGO_BIN_EXE_lcdbridge"), "--device", "./lcd", "clock"])
        .current_dir(&served.folder);
    let mut clock = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn().unwrap();
    served.wait_for(":");
    signal(&clock, "-HUP");
    for _ in 0..2 {
        let before = served.read();
        assert!(eventually(|| served.read() != before && served.read()[0].contains(':')));
    }
    terminate(&mut clock);
}

#[test]
fn info_and_doctor_know_of_a_dark_or_paused_display() {
    let served = Served::new("16x2");
    served.run("display off").succeeded();
    assert!(served.run("info").stdout.contains("off; run `lcdbridge display on`"));
    served.run("doctor").succeeded();
    served.wait_for("1ABCxyz");
    served.run("raw status").succeeded();
    assert!(served.run("info").stdout.contains("paused by raw access"));
}

#[test]
fn a_write_expires_only_if_asked() {
    let served = Served::new("16x2");
    served.run("write plain").succeeded();
    served.run("write --at 1,0 --width 16 --expire 100ms 21°C").succeeded();
    served.wait_for("out of date");
    assert_eq!(served.read()[0], "plain");
}

#[test]
fn the_keyboard_works_a_simulators_keys() {
    let mut served = Served::new("16x2,via=rgb-plate");
    let mut keys = served.command("--json --verbose keys --count 2").spawn().unwrap();
    // Presses count from its first question.
    let mut log = BufReader::new(keys.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("Status")));
    served.run("write free").succeeded();
    served.sim.stdin.as_mut().unwrap().write_all(b"\x1b[A\n").unwrap();
    log.for_each(drop);
    assert_eq!(
        keys.wait_with_output().unwrap().stdout,
        b"{\"key\":\"up\"}\n{\"key\":\"select\"}\n"
    );
    Served::new("16x2").run("keys").failed(1, "--keys buttons");
}
