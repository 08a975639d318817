//! What each command prints and draws on the simulator, and its exit status.

use crate::{finish, lcdbridge, run};
use serde_json::json;

#[test]
fn the_first_command_draws_a_panel() {
    let run = run(&["--sim=8x2", "write", "Hello", "world"]).succeeded();
    assert_eq!(
        (&run.stdout[..], &run.stderr[..]),
        ("┌────────┐\n│Hello   │\n│world   │\n└────────┘\n", "")
    );
}

#[test]
fn json_holds_the_models_codes_dots_and_violations() {
    let glass = run(&["--sim=8x1", "--json", "write", "T"]).succeeded().json()["glass"].clone();
    assert_eq!(glass["codes"], json!([[84, 32, 32, 32, 32, 32, 32, 32]]));
    assert_eq!(glass["dots"][0][0], json!([31, 4, 4, 4, 4, 4, 4, 0]));
    assert_eq!(glass["violations"], json!([]));
    let read = run(&["read", "--json", "--sim=dmc50448"]).succeeded().json();
    assert_eq!(
        (&read["text"], &read["codes"][1][7]),
        (&json!(["        ", "        "]), &json!(32))
    );
}

#[test]
fn text_that_is_cut_gets_a_note() {
    let run = run(&["--sim=8x1", "write", "123456789"]);
    assert_eq!(run.stderr, "note: text was cut to fit the 8x1 screen\n");
    assert_eq!(run.rows(), ["12345678"]);
}

#[test]
fn drawing_commands_draw() {
    for (command, rows) in [
        ("write --at 1,2 Hi", ["", "  Hi"]),
        ("write --align right -5 b", ["      -5", "       b"]),
        ("write --at 0,2 --width 4 --align right 7", ["     7", ""]),
        ("write --wrap twelveletters", ["twelvele", "tters"]),
        ("write --codes {0x41}{66}{x}", ["AB{x}", ""]),
        ("bar 50 100", ["████", "████████"]),
        ("bar --label A 50", ["A ███", ""]),
        ("bar --vertical 25 75 100", [" ▄█", "▄██"]),
        ("big 7", ["  ▒▒█", "    █"]),
        ("glyph 3 0,10,31,31,14,4 --at 1,1", ["", " ♥"]),
        ("glyph 3 ..... .#.#. ##### ##### .###. ..#.. --at 0,0", ["♥", ""]),
        ("raw write 0x41 66", ["AB", ""]),
        ("marquee --speed 100 --loops 1 0123456789 b", ["01234567", "b"]),
        ("identify", ["A ¥ µ ｱ", "ROM?"]),
    ] {
        let mut arguments = vec!["--sim=8x2"];
        arguments.extend(command.split(' '));
        assert_eq!(run(&arguments).rows(), rows, "{command}");
    }
}

#[test]
fn follow_ends_on_the_newest_lines() {
    let log: String = (1..=50_000).map(|number| format!("\x1b[32m{number}\x1b[0m\r\n")).collect();
    assert_eq!(
        finish(&mut lcdbridge(&["--sim=8x2", "follow"]), log.as_bytes()).rows(),
        ["49999", "50000"]
    );
}

#[test]
fn a_range_is_named_with_its_refusal() {
    for (command, status, message) in [
        (
            "write --at 2,0 x",
            1,
            "position 2,0 is off the screen; rows are 0 to 1 and columns 0 to 15",
        ),
        ("cursor --at 0,-1", 1, "rows are 0 to 1 and columns 0 to 15"),
        ("write --at 0,4 --width 13 x", 1, "the range is 1 to 12"),
        ("glyph 300 1", 1, "the slot cannot be 300; the range is 0 to 7"),
        ("glyph 0 1 1 1 1 1 1 1 1 1", 1, "1 to 8 rows"),
        ("glyph 0 missing.txt", 1, "cannot read missing.txt"),
        ("shift left 40", 1, "the range is 0 to 39"),
        ("bar 1 2 3", 1, "the range is 1 to 2"),
        ("write --codes {256}", 1, "the range is 0 to 255"),
        ("raw --controller 2 status", 1, "only controller 1"),
        ("monitor --page 5", 1, "the range is 1 to 4"),
        ("config --font 5x10", 1, "needs a one-line module"),
        ("config --run 0,0,41,1,0", 1, "leaves its line of memory"),
        ("config --size 99x9", 2, "lcdbridge modules"),
        ("config --timing gap-us=9999", 2, "the range of gap-us is 0 to 2000"),
        ("config --startup blank", 2, "config save --startup"),
        ("backlight 101", 2, "the range is 0 to 100"),
        ("--device x clear", 2, "leave it out"),
    ] {
        run(&["--sim=16x2"].into_iter().chain(command.split(' ')).collect::<Vec<_>>())
            .failed(status, message);
    }
    run(&["--sim=16x2,khz=5", "clear"]).failed(2, "50 to 1100");
    run(&["--sim", "16x2", "clear"]).failed(2, "write --sim=16x2");
    run(&["--png", "x.png", "clear"]).failed(2, "add --sim");
    run(&["--sim=16x2,rw=grounded", "read"]).failed(1, "R/W pin is grounded");
    run(&["--sim=16x2,via=mcp23008", "read"]).failed(1, "this backpack cannot read");
    run(&["--sim=16x2,via=mcp23008", "raw", "status"]).failed(1, "this backpack cannot read");
    run(&["--device", "./no/such/port", "clear"])
        .failed(1, "no port, serial number or bridge name matches");
}

#[test]
fn the_picture_and_the_trace_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let [png, vcd] = ["a.png", "a.vcd"].map(|name| folder.path().join(name).display().to_string());
    run(&["--sim", "--png", &png, "--trace", &vcd, "write", "x"]).succeeded();
    assert!(std::fs::read(png).unwrap().starts_with(b"\x89PNG"));
    let trace = std::fs::read_to_string(vcd).unwrap();
    assert!(trace.contains("$var wire 1 k E1 $end") && trace.matches("\n1k\n").count() > 100);
}

#[test]
fn the_reports_name_what_they_should() {
    let info = run(&["--sim=40x4,fault=no-module", "info"]).succeeded().stdout;
    assert!(info.contains("no LCD found") && info.contains("\nsize          40x4\n"), "{info}");
    assert!(run(&["modules"]).succeeded().stdout.contains("DMC-40457"));
    assert!(run(&["--json", "list"]).succeeded().json()["bridges"].is_array());
    assert!(run(&["man"]).succeeded().stdout.contains(".SS doctor"));
    assert!(run(&["completions", "bash"]).succeeded().stdout.contains("--page-time"));
}
