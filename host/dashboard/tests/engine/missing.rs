//! What the glass shows for a missing value, and how its cause is said.

use crate::{Bench, page, parse, with_output};

#[test]
fn the_rest_of_the_row_stays() {
    for (row, shown) in [
        ("a {{ s + 1 }} b {{ 2 }}", "a -- b 2"),
        ("[{{ s | right(4) }}]", "[  --]"),
        ("{{ s | right(4) | upper ~ '%' }}", "  --%"),
        ("{{ labelled(s, 'Pond') }}", "Pond          --"),
        ("{{ labelled('in ' ~ s | bytes, 'Net') }}", "Net        in --"),
        ("{{ '%-4s|' % (s | duration) }}", "--  |"),
        ("a{{ bar(s) }}b", "a--            b"),
        ("a{% if s %}b{% else %}c{% endif %}d", "a--d"),
        ("{% filter upper %}a {{ s }}{% endfilter %}", "A --"),
        ("{{ s | left(3) | replace('-', '0') }}", "--"),
    ] {
        let mut bench = with_output("", "", &[row]);
        assert_eq!(bench.fail("s", "it failed").top(), shown, "{row}");
        bench.has_said("line 2: source s: it failed");
    }
}

#[test]
fn a_source_is_reported_once_for_each_cause_in_a_spell_of_failure() {
    let mut bench =
        Bench::new("8x2", &format!("source.s.command = ''\n{}", page(&["{{ s }}", "{{ s * 2 }}"])));
    assert_eq!((bench.glass(), bench.notes.len()), (vec!["--".into(); 2], 0));
    for reason in ["off at 9:58", "off at 10:01", "refused", "off at 10:02"] {
        bench.fail("s", reason).draw();
    }
    assert_eq!(bench.output("s", "4").glass(), ["4", "8"]);
    bench.fail("s", "refused").draw();
    let said = ["off at 9:58", "refused", "refused"].map(|it| format!("line 3: source s: {it}"));
    assert_eq!(bench.notes, said);
    ('a'..='z').for_each(|letter| drop(bench.fail("s", &letter.to_string()).draw()));
    assert_eq!(bench.notes.len(), 7);
}

#[test]
fn a_failed_source_is_reported_even_if_the_template_handles_it() {
    let mut bench = with_output("", "", &["{{ s | default(0) }}"]);
    assert_eq!(bench.fail("s", "it failed").top(), "0");
    bench.has_said("line 3: source s: it failed");
}

#[test]
fn a_rows_failure_is_said_once_and_again_after_an_edit() {
    let mut bench = with_output("", "", &["{{ s / 2 }}"]);
    for output in ["off", "4", "unknown"] {
        bench.output("s", output).draw();
    }
    bench.has_said("line 2: s / 2: 'off' is not a number");
    bench.engine.replace(parse(&format!("source.s.command = ''\n{}", page(&["{{ s / 2 }}"]))));
    assert_eq!(bench.draw().diagnoses[0].to_string(), "line 3: s / 2: 'unknown' is not a number");
}

#[test]
fn an_edit_keeps_the_values_of_the_sources_that_it_leaves_alone() {
    let file = |command| {
        format!(
            "source.a.command = ''\nsource.b.command = '{command}'\n{}",
            page(&["{{ a }} {{ b }}"])
        )
    };
    let mut bench = Bench::new("8x1", &file("old"));
    assert_eq!(bench.output("a", "1").output("b", "2").top(), "1 2");
    bench.feeds.clear();
    bench.engine.replace(parse(&file("new")));
    assert_eq!(bench.top(), "1 --");
}

#[test]
fn with_no_page_left_the_glass_names_the_source() {
    let pages = page(&["high"]) + "when = 'pond > 5'\n" + &page(&["low"]) + "when = 'pond <= 5'\n";
    let mut bench = Bench::new("16x2", &format!("source.pond.command = ''\n{pages}"));
    assert_eq!(bench.glass(), ["", ""]);
    assert_eq!(bench.fail("pond", "it failed").glass(), ["pond failed", ""]);
    bench.has_said("line 4: source pond: it failed");
    assert_eq!(bench.output("pond", "dry").glass(), ["Line 4 failed", "Line 7 failed"]);
    assert_eq!(bench.output("pond", "3").top(), "low");
}

#[test]
fn check_gives_every_failure_of_every_page_that_could_show() {
    let file = [
        "backlight = 'load'\nsource.s.command = ''\n",
        &page(&["{{ s }}", "{{ s }}", "{{ 1 // 0 }}"]),
        &page(&["{{ 2 // 0 }}"]),
        "when = false\n",
        &page(&["{{ 3 // 0 }}"]),
        "color = \"'gren' ~ ''\"\n",
    ];
    let mut bench = Bench::new("8x1", &file.concat());
    bench.fail("s", "it failed").draw();
    let found = bench.engine.check(&bench.bridge.screen(), &bench.moment());
    assert_eq!(
        found.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "line 1: load: this computer does not give that figure",
            "line 4: source s: it failed",
            "line 4: 1 // 0: it divides by zero",
            "line 9: 3 // 0: it divides by zero",
            "line 10: 'gren' ~ '': there is no colour `gren`; did you mean `green`?",
        ]
    );
    assert_eq!(found[1].source(), Some("s"));
}

#[test]
fn an_absent_field_hides_its_page_quietly_but_is_no_level() {
    let alarm = page(&["alarm"]) + "when = 's.alarm'\nbacklight = 's.level'\n";
    let mut bench =
        Bench::new("8x1", &format!("source.s = {{ command = '', json = true }}\n{alarm}"));
    assert_eq!(bench.output("s", r#"{"t": 21}"#).top(), "");
    assert_eq!(bench.notes.len(), 0);
    assert_eq!(bench.output("s", r#"{"alarm": true}"#).top(), "alarm");
    assert!(bench.notes.concat().contains("there is no field `level`"), "{:?}", bench.notes);
}
