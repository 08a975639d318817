//! Saving a dashboard, or a glyph file, while it is shown.

use super::{page, running::Monitor};
use crate::served::{Served, eventually};

#[test]
fn a_save_is_taken_up_and_a_broken_one_is_reported() {
    let mut monitor = Monitor::start(&format!("backlight = '5 * 4'\n{}", page(&["first"])));
    monitor.expect_row("first");
    assert!(eventually(|| monitor.served.run("backlight").stdout == "20%\n"));
    monitor.save("d.toml", &page(&["{{ cpuu }}"]));
    let notes = monitor.expect_lines("notes", 2);
    assert!(notes[0].contains("d.toml, line 2") && notes[0].contains("did you mean `cpu`?"));
    assert_eq!(notes[1].trim(), "The last good dashboard stays.");
    assert_eq!(monitor.served.read()[0], "first");
    monitor
        .save("d.toml", &format!("page_time = '300ms'\n{}{}", page(&["second"]), page(&["third"])));
    monitor.served.wait_for("second");
    monitor.served.wait_for("third");
    monitor.stop();
    assert_eq!(monitor.lines("notes")[2..], ["note: d.toml was read again"]);
    assert_eq!(monitor.served.run("backlight").stdout, "100%\n");
}

#[test]
fn a_glyph_file_is_followed_from_before_it_is_made() {
    let monitor = Monitor::start(&page(&["none"]));
    monitor.expect_row("none");
    monitor.save("d.toml", &format!("glyph_files = ['g.txt']\n{}", page(&["{{ glyph('g') }}"])));
    monitor.expect_note("d.toml, line 1: cannot read");
    monitor.save("g.txt", "0,10,31,31,14,4");
    monitor.expect_row("♥");
    monitor.save("g.txt", "0,0,0,0,31,31,31,31");
    monitor.expect_row("▄");
}

#[test]
fn a_save_that_takes_away_the_chosen_page_says_so() {
    let file = page(&["one"]) + &page(&["two"]);
    let monitor = Monitor::start_on(Served::new("16x2"), &file, "monitor d.toml --page 2");
    monitor.expect_row("two");
    monitor.save("d.toml", &page(&["one"]));
    monitor.expect_note("there is no page 2");
    assert!(eventually(|| monitor.served.read().concat().contains("page 2")));
}

#[test]
fn an_unchanged_source_runs_on_and_a_new_figure_is_read() {
    let source = "source.s.stream = 'echo >> runs; echo kept; sleep 100'\n";
    let monitor = Monitor::start(&format!("{source}{}", page(&["{{ s }}"])));
    monitor.expect_row("kept");
    monitor.save("d.toml", &format!("\n{source}{}", page(&["{{ s }} {{ cpu <= 100 }}"])));
    monitor.expect_row("kept True");
    assert_eq!(monitor.lines("runs").len(), 1);
    assert_eq!(monitor.lines("notes"), ["note: d.toml was read again"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_edited_source_leaves_no_thread_behind() {
    let sources = "source.c = { command = 'echo 1', every = '1h' }\n\
                   source.f = { file = 'd.toml', every = '1h' }\n\
                   source.s.stream = 'echo 1; sleep 100'\n";
    let monitor = Monitor::start(&page(&["before"]));
    let threads =
        || std::fs::read_dir(format!("/proc/{}/task", monitor.child.id())).unwrap().count();
    monitor.expect_row("before");
    let before = threads();
    monitor.save("d.toml", &format!("{sources}{}", page(&["{{ c }}{{ s }}{{ f[0] }}"])));
    monitor.expect_row("11s");
    assert!(threads() > before);
    monitor.save("d.toml", &page(&["after"]));
    assert!(eventually(|| threads() == before), "{} threads, and {before} before", threads());
}
