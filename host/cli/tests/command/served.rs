//! Commands against a running `lcdbridge sim`, through its pseudo-terminals.

use crate::{Run, finish, lcdbridge};
use std::{
    io::{BufRead, BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};

struct Served {
    folder: tempfile::TempDir,
    spec: &'static str,
    sim: Child,
}

fn start(folder: &tempfile::TempDir, spec: &str) -> Child {
    let mut command = lcdbridge(&["sim", spec, "--link", "lcd", "--text-link", "text"]);
    let pictures = std::fs::File::create(folder.path().join("pictures")).unwrap();
    let mut sim = command.current_dir(folder).stdout(pictures).spawn().unwrap();
    // It says so when both links are there.
    BufReader::new(sim.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    sim
}

fn terminate(child: &mut Child) {
    assert!(Command::new("kill").arg(child.id().to_string()).status().unwrap().success());
    assert!(child.wait().unwrap().success());
}

impl Served {
    fn new(spec: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { sim: start(&folder, spec), folder, spec }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, words: &str) -> Command {
        let mut command = lcdbridge(&words.split(' ').collect::<Vec<_>>());
        command.env("LCDBRIDGE_DEVICE", self.path("lcd"));
        command
    }

    fn run(&self, words: &str) -> Run {
        finish(&mut self.command(words), b"")
    }

    fn read(&self) -> Vec<String> {
        self.run("read").succeeded().stdout.lines().map(|row| row.trim_end().into()).collect()
    }

    /// Waits until the simulator draws a row that holds `text`.
    fn wait_for(&self, text: &str) {
        let pictures = || std::fs::read_to_string(self.path("pictures")).unwrap();
        let is_shown = (0..600).any(|_| {
            thread::sleep(Duration::from_millis(50));
            pictures().contains(text)
        });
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
fn monitor_keeps_the_port_and_leaves_a_blank_screen() {
    let served = Served::new("40x4");
    let mut monitor = served.command("monitor").spawn().unwrap();
    served.wait_for("CPU");
    served.run("clear").failed(1, "another program keeps");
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
        terminate(&mut served.sim);
        thread::sleep(Duration::from_millis(100));
        served.sim = start(&served.folder, served.spec);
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
