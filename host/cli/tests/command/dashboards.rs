//! `monitor FILE`.

#[cfg(target_os = "linux")]
mod network;
mod processes;
mod reloads;
mod reports;
mod running;
mod sources;

use crate::{
    Run, finish, lcdbridge, run,
    served::{Served, eventually},
};
use running::Monitor;
use std::{fs, io::Write, path::Path, process::Stdio};

fn once(size: &str, file: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("d.toml"), file).unwrap();
    fs::write(folder.path().join("fan"), "1250\n").unwrap();
    finish(
        lcdbridge(&[&format!("--sim={size}"), "monitor", "--once", "d.toml"]).current_dir(&folder),
        b"",
    )
}

fn page(rows: &[&str]) -> String {
    format!("[[page]]\nrows = {}\n", serde_json::json!(rows))
}

#[test]
fn functions_and_filters_lay_a_row_out() {
    for (row, shown) in [
        ("a{{ fill() }}b", "a              b"),
        ("{{ fill('-') }}ab{{ fill('-') }}", "-------ab-------"),
        ("CPU {{ bar(50) }}", "CPU ██████"),
        (r#"{{ "it's | a" }}{{ 'b\' | c' | upper }}"#, "it's | aB' | C"),
        ("{{ bar(15, 20, min=10, width=4) }}|", "██  |"),
        ("{{ 7 | right(3) }}|{{ 'ab' | center(4) }}|{{ 'abcdef' | left(3) }}|", "  7| ab |abc|"),
        (
            "{{ 1250000 | bytes }} {{ 90061 | duration }} {{ 75 | duration('clock') }}",
            "1.2M 1d 1h 1:15",
        ),
        ("{{ scroll('short') }}{{ fill() }}x", "short          x"),
        ("{{ scroll('far too long for the glass') }}x", "far too long fox"),
        ("{{ labelled(5, 'A very long label', 'Short') }}", "Short          5"),
        ("{{ graph(100, width=3) }}", "▁▁█"),
        ("{{ columns }}x{{ rows }} {{ 1 // 0 }} ok", "16x2 -- ok"),
    ] {
        assert_eq!(once("16x2", page(&[row])).rows()[0], shown, "{row}");
    }
    let file =
        format!("[glyph]\nlove = '0,10,31,31,14,4'\n{}", page(&["I {{ glyph('love') }} it"]));
    assert_eq!(once("16x2", file).rows()[0], "I ♥ it");
    assert_eq!(
        once("8x2", page(&["{{ big(7) }}"])).rows(),
        run(&["--sim=8x2", "big", "--align", "left", "7"]).rows()
    );
}

#[test]
fn sources_give_numbers_text_and_json() {
    let file = r#"
        source.fan.file = "fan"
        source.song.stream = "printf 'old\n new \n'; sleep 60"
        source.code.command = "echo 007"
        source.room = { command = """echo '{"t": 21.46}'""", json = true }
        [[page]]
        when = "fan > 2000"
        rows = ["too fast"]
        [[page]]
        rows = ["{{ fan + 1 }} {{ code }} {{ room.t | round(1) }}°C", "{{ song }} {{ room.none }}"]
    "#;
    assert_eq!(once("16x2", file).rows(), ["1251 007 21.5°C", "new --"]);
}

#[test]
fn a_sources_output_stays_text() {
    let source =
        r#"source.s.command = '''printf '{{ 6*7 }}\001{"Fill":{"with":"x"}}\002\033[2J{0}' '''"#;
    assert_eq!(
        once("40x2", format!("{source}\n{}", page(&["{{ s }}"]))).rows()[0],
        r#"{{ 6*7 }}{"Fill":{"with":"x"}}{0}"#
    );
}

#[test]
fn a_mistake_has_its_line_and_the_nearest_word() {
    for (text, message) in [
        ("[[page]]\nrow = ['x']", "line 2: there is no key `row`; did you mean `rows`?"),
        ("[source.a]\ncomand = 'x'", "line 2: there is no key `comand`; did you mean `command`?"),
        (
            "[[page]]\nrows = [\n'x',\n'{{ memroy }}']",
            "line 4: there is no source, figure or function `memroy`; did you mean `memory`?",
        ),
        ("[[page]]\nrows = ['{{ scrol(host) }}']", "did you mean `scroll`?"),
        (
            "[[page]]\nrows = ['{{ up | byts }}']",
            "there is no filter `byts`; did you mean `bytes`?",
        ),
        ("[[page]]\nrows = ['{{ bar(cpu, widht=3) }}']", "widht"),
        ("[[page]]\nrows = ['{{ cpu ']", "line 2: this template is wrong"),
        (
            "[[page]]\nrows = []\nwhen = 'dsk > 90'",
            "line 3: there is no source, figure or function `dsk`; did you mean `disk`?",
        ),
        ("[[page]]\nrows = []\ntime = 5", "line 3: a time needs its unit"),
        ("color = 'gren'", "did you mean `green`?"),
        ("[key.selct]\ncommand = 'x'", "did you mean `select`?"),
        ("", "there is no page"),
        ("```toml\n[[page]]\nrows = ['x']\n```", "line 1: ``` is Markdown"),
        ("[[page]]\nrows\u{a0}= ['x']", "line 2: there is a no-break or invisible space, U+00A0"),
        ("[[page]]\nrows = [\n\u{a0}'x']", "line 3: there is a no-break or invisible space"),
        ("[[page]]\nrows = \"it's “x”\"", "line 2: `rows` takes a list"),
        ("[[page]]\nrows = [“x”]", "line 2: “ is a curly quote"),
        ("[[page]]\nrows = '“x”\u{a0}' # it’s no list", "line 2: `rows` takes a list"),
        (&"#".repeat(65 * 1024), "over the limit of 64 KiB"),
    ] {
        let run = once("16x2", text);
        assert!(run.stderr.contains("d.toml"), "{}", run.stderr);
        run.failed(1, message);
    }
}

#[test]
fn the_file_may_have_a_bom_crlf_or_be_utf_16() {
    let text = format!("\u{FEFF}{}", page(&["Größe"]).replace('\n', "\r\n"));
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        assert_eq!(once("8x1", bytes).rows(), ["Größe"]);
    }
}

#[test]
fn a_row_that_does_too_much_is_reported_and_the_others_go_on() {
    let source = "source.n.command = 'echo 2000000000'";
    for row in ["{{ ([1] * n) | sum }}", "{{ [1] | batch(n * n, 0) | list }}", "{{ 'x' * n }}"] {
        let run = once("16x2", format!("{source}\n{}", page(&["fine", row])));
        assert!(run.stderr.starts_with("note: d.toml, line 3: "), "{}", run.stderr);
        assert_eq!(run.rows(), ["fine", "--"]);
    }
}

#[test]
fn keys_turn_pages_dismiss_a_notice_and_run_a_command() {
    let served = Served::new("8x2,via=rgb-plate");
    let file = format!(
        "page_time = '1h'\nkey.left.command = 'touch pressed'\n{}{}backlight = 20",
        page(&["one"]),
        page(&["two"])
    );
    let mut monitor = Monitor::start_on(served, &file, "monitor d.toml");
    let mut keyboard = monitor.served.sim.stdin.take().unwrap();
    let served = &monitor.served;
    served.wait_for("one");
    keyboard.write_all(b"\x1b[B").unwrap();
    assert!(eventually(|| served.read()[0] == "two" && served.run("backlight").stdout == "20%\n"));
    served.run("notify --hold Alert").succeeded();
    keyboard.write_all(b"\x1b[B").unwrap();
    assert!(eventually(|| served.read()[0] == "two"));
    keyboard.write_all(b"\x1b[D").unwrap();
    assert!(eventually(|| served.path("pressed").exists()));
    monitor.stop();
}

#[test]
fn a_pages_colour_reaches_the_glass() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("d.toml"), page(&["x"]) + "color = 'red'").unwrap();
    let tint = |words: &[&str]| {
        let mut command = lcdbridge(&["--sim=8x2,via=rgb-plate", "--json"]);
        finish(command.args(words).current_dir(&folder), b"").succeeded().json()["glass"]["tint"]
            .take()
    };
    let shown = tint(&["monitor", "--once", "--page-time", "5s", "d.toml"]);
    assert_eq!(shown, tint(&["backlight", "--color", "red"]));
    assert_ne!(shown, tint(&["clear"]));
}

#[test]
fn every_example_shows_on_each_size() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/examples");
    for name in ["server", "now-playing", "desk-clock"] {
        for size in ["16x2", "20x4", "40x4"] {
            let mut command = lcdbridge(&[&format!("--sim={size}"), "monitor", "--once"]);
            let rows = finish(
                command.arg(examples.join(format!("{name}.toml"))).stderr(Stdio::null()),
                b"",
            )
            .rows();
            assert!(
                !rows.concat().is_empty() && !rows.concat().contains("--"),
                "{name}, {size}: {rows:?}"
            );
        }
    }
}
