//! Arguments, text and logs as people bring them.

use crate::{finish, lcdbridge, run};

#[test]
fn text_may_start_with_a_hyphen() {
    for text in ["-5°C", "-- idle --", "---", "-> go", "--=--", "-x-"] {
        assert_eq!(run(&["--sim=16x2", "write", text, "b"]).rows(), [text, "b"]);
    }
    assert_eq!(
        run(&["--sim=16x2", "big", "-3°"]).rows(),
        run(&["--sim=16x2", "big", "--", "-3°"]).rows()
    );
    run(&["--sim", "write", "--alin", "right", "x"]).failed(2, "--align");
    run(&["--sim", "big", "--rws", "2", "5"]).failed(2, "--rows");
}

#[test]
fn a_decimal_comma_is_a_point() {
    assert_eq!(
        run(&["--sim=20x2", "bar", "35,5"]).rows(),
        run(&["--sim=20x2", "bar", "35.5"]).rows()
    );
    run(&["--sim", "notify", "--for", "0,5s", "x"]).succeeded();
}

#[test]
fn the_size_that_was_understood_is_said() {
    let written = run(&["--sim=lcd1602", "write", "x"]);
    assert_eq!(written.stderr, "note: lcd1602 is taken as 16x2\n");
    assert_eq!(written.rows().len(), 2);
    assert_eq!(
        run(&["--sim", "--json", "config", "--size", "4x20"]).succeeded().json()["settings"]["size"],
        "20x4"
    );
    assert_eq!(run(&["--sim=12x4", "write", "a", "b", "c", "d"]).rows(), ["a", "b", "c", "d"]);
    assert_eq!(run(&["--sim=80x2", "write", "--align", "right", "a"]).rows()[0].len(), 80);
    run(&["--sim", "config", "--size", "12864"]).failed(2, "graphic");
}

#[test]
fn stand_ins_get_a_note_and_are_counted() {
    let report = |text: &str| {
        let run = run(&["--sim=40x2", "--json", "write", text]).succeeded();
        (run.json()["approximated"].as_u64().unwrap(), run.stderr)
    };
    assert_eq!(report("21℃ 70℉ 5㎏ 3Ω"), (0, String::new()));
    let (count, note) = report("Việt");
    assert!(count == 1 && note.contains("approximate"), "{count}: {note}");
    assert_eq!(run(&["--sim=20x2", "write", "21℃ 70℉ 5㎏"]).rows()[0], "21°C 70°F 5kg");
}

/// `read` gives the ROM's Latin letter for a Cyrillic one that looks the same.
#[test]
fn a_word_stays_in_one_script_when_the_slots_run_out() {
    let row = run(&["--sim=40x2", "write", "Давление Влажность Цена"]).rows().remove(0);
    assert_eq!(row, "Дaвлeниe Bлaжнocть Tsena");
}

#[test]
fn kanji_are_not_read_as_mandarin() {
    assert!(!run(&["--sim=20x2", "write", "東京の天気"]).rows()[0].contains("Dong"));
    assert_eq!(run(&["--sim=20x2", "write", "--language", "zh", "北京"]).rows()[0], "BeiJing");
    assert!(!run(&["--sim=20x2", "write", "--language", "ja", "北京"]).rows()[0].contains("Jing"));
}

#[test]
fn big_never_cuts_a_number() {
    assert!(run(&["--sim=16x2", "big", "1234567890"]).rows().concat().contains("1234567890"));
    let dots = |text| {
        run(&["--sim=16x2", "--json", "big", text]).succeeded().json()["glass"]["dots"].clone()
    };
    assert_ne!(dots("20000"), dots("2000"));
    assert_ne!(dots("20001"), dots("20000"));
    let too_long = run(&["--sim=8x1", "big", "1234567890"]);
    assert!(too_long.stderr.contains("shows as #"), "{}", too_long.stderr);
    assert_eq!(too_long.stderr.matches("note:").count(), 1, "{}", too_long.stderr);
    assert_eq!(too_long.rows(), ["########"]);
}

#[test]
fn follow_takes_controls_as_a_terminal_does() {
    for (log, options, rows) in [
        (&b"start\n10%\r55%\r99%"[..], &[][..], ["start", "99%"]),
        (b"longer\rab\n", &[], ["abnger", ""]),
        (b"longer\r\x1b[Kab\n", &[], ["ab", ""]),
        (b"wait |\x08/\x08-", &[], ["wait -", ""]),
        (b"old\nframe\n\x0Cnew\n", &[], ["new", ""]),
        (b"old\nframe\n\x1b[H\x1b[2Jnew\n", &[], ["new", ""]),
        (b"Dec 22 attic sshd: disk is full\n", &["--wrap"], ["sshd: disk", "is full"]),
    ] {
        assert_eq!(
            finish(lcdbridge(&["--sim=12x2", "follow"]).args(options), log).rows(),
            rows,
            "{}",
            log.escape_ascii()
        );
    }
}

#[test]
fn one_odd_line_does_not_spoil_the_rest_of_a_log() {
    for odd in [&b"a\0\n"[..], b"caf\xE9\n"] {
        let log = [b"first\nsecond\n", odd, "Größe\nlast\n".as_bytes()].concat();
        assert_eq!(
            finish(&mut lcdbridge(&["--sim=8x2", "follow"]), &log).rows(),
            ["Größe", "last"]
        );
    }
}

#[test]
fn what_a_glyph_file_gave_is_said() {
    let sketch = b"int pins[] = {2, 3, 4};\nbyte love[8] = {0, 10, 31, 31, 14, 4, 0, 0};\nvoid setup() { lcd.createChar(0, love); }";
    let run = finish(&mut lcdbridge(&["--sim=8x1", "glyph", "0", "-", "--at", "0,0"]), sketch);
    assert!(
        run.stderr.contains("read love for slot 0") && run.stderr.contains("pins"),
        "{}",
        run.stderr
    );
    assert_eq!(run.rows(), ["♥"]);
}

#[test]
fn verbose_shows_requests_but_not_their_text() {
    let log = run(&["--sim", "--verbose", "write", "secret"]).succeeded().stderr;
    assert!(log.contains("Hello") && log.contains("Draw") && !log.contains("secret"), "{log}");
}
