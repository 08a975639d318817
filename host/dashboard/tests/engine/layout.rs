//! Fields, bars, graphs and scrolling.

use crate::{Bench, page, parse, with_output};
use lcdbridge_dashboard::{Dashboard, Data, Options};

const LONG: &str = "A very long song title that needs to scroll END";

#[test]
fn functions_and_filters_lay_a_row_out() {
    for (row, shown) in [
        ("a{{ fill() }}b", "a              b"),
        ("{{ fill('-') }}ab{{ fill('=+') }}", "-------ab=+=+=+="),
        ("CPU {{ bar(50) }}", "CPU ██████"),
        ("{{ bar(15, 20, min=10, width=4) }}|", "██  |"),
        ("{{ bar('50%') | left(4) }}|", "██  |"),
        ("{{ 7 | right(3) }}|{{ 'ab' | center(4) }}|{{ 'abcdef' | left(3) }}|", "  7| ab |abc|"),
        ("{{ scroll('short') }}{{ fill() }}x", "short          x"),
        ("{{ scroll('far too long for the glass') }}x", "far too long fox"),
        ("{{ labelled(5, 'A very long label', 'Short') }}", "Short          5"),
        ("{{ 'a' ~ fill('.') ~ 'b' }}", "a..............b"),
        ("{{ ['a', 'b', 'c'] | join(fill()) }}", "a      b       c"),
    ] {
        assert_eq!(with_output("", "", &[row]).top(), shown, "{row}");
    }
}

#[test]
fn no_cut_and_no_lack_of_room_makes_a_number_another() {
    for (row, shown) in [
        ("Temperature {{ fill() }}{{ 12345 }}", "Temperature ####"),
        ("Größe in all {{ 21.46 }}", "Größe in all 21."),
        ("Traffic in   {{ 1200000 | bytes }}", "Traffic in   ###"),
        ("Total of all 1,234", "Total of all ###"),
        ("IP 192.168.100.123", "IP #############"),
        ("Started at 12:35:10", "Started at 12:35"),
        ("Finished at 12:35", "Finished at ####"),
        ("1 and 2 and 3 and 4", "1 and 2 and 3 an"),
        ("{{ 12345678 }}{{ fill() }}{{ 12345678 }}", "12345678 #######"),
        ("Temperature{{ fill() }}{{ 12345 }}", "Temperature12345"),
        ("{{ '12:05' | right(4) }}|{{ '$1234' | center(3) }}|", "####|$##|"),
        ("{{ '1200 RPM' | left(3) }}|{{ '1.2M' | left(3) }}|", "###|###|"),
        ("{{ 'a1b23456' | left(5) }}|{{ '20261224' | left(4) }}|", "a1b23|2026|"),
    ] {
        assert_eq!(with_output("", "", &[row]).top(), shown, "{row}");
    }
}

#[test]
fn a_filter_after_layout_works() {
    for (row, shown) in [
        ("[{{ 'attic' | left(4) | upper }}]", "[ATTI]"),
        ("[{{ 'Hi NAME' | left(14) | replace('NAME', s) }}]", "[Hi say \"hi\"   ]"),
        ("{% filter upper %}cpu {{ bar(50) }}{% endfilter %}", "CPU ██████"),
        ("{{ labelled('on', 'pump') | upper }}", "PUMP          ON"),
        ("{{ scroll(glyph('h') ~ ' song') }}", "♥ song"),
        ("{{ (glyph('h') ~ 'a') | right(4) }}|", "  ♥a|"),
        ("{{ labelled(glyph('h') * 2, glyph('h') ~ 'x') }}", "♥x            ♥♥"),
        ("{{ 'I <3 it' | replace('<3', glyph('h')) }}", "I ♥ it"),
        ("{{ '%s%3s' | format(glyph('h'), glyph('h')) }}", "♥  ♥"),
        ("{{ fill(glyph('h'), width=3) }}", "♥♥♥"),
    ] {
        let mut bench = with_output("[glyph]\nh = '0,10,31,31,14,4'", "say \"hi\"", &[row]);
        assert_eq!((bench.top(), bench.notes), (shown.into(), vec![]), "{row}");
    }
    let mut bench = with_output("", "", &["a {{ scroll(bar(5)) }}"]);
    assert_eq!(bench.top(), "a --");
    bench.has_said("bar() is no text");
}

#[test]
fn glyph_files_come_through_the_callers_loader() {
    let file = format!("glyph_files = ['icons.txt']\n{}", page(&["{{ glyph('love') }}"]));
    let heart = "0,10,31,31,14,4".parse().unwrap();
    let options = Options::new().with_glyph_loader(|path| {
        assert_eq!(path, "icons.txt");
        Ok(vec![("love".into(), heart)])
    });
    assert_eq!(Bench::showing("8x1", Dashboard::parse(&file, options).unwrap()).top(), "♥");
    let options = Options::new().with_glyph_loader(|_| Err("no \x1b[31m".into()));
    assert_eq!(Dashboard::parse(&file, options).unwrap_err().to_string(), "line 1: no  [31m");
}

#[test]
fn a_glyph_moves_with_its_text() {
    let row = "{{ scroll('abc' ~ glyph('h') ~ 'defghijklmnopq') }}";
    let mut bench = with_output("[glyph]\nh = '0,10,31,31,14,4'", "", &[row]);
    assert_eq!(bench.top(), "abc♥defghijklmno");
    assert_eq!(bench.wait(5.0 * 0.334).top(), "c♥defghijklmnopq");
    assert_eq!(bench.wait(8.0 * 0.334).top(), "jklmnopq   abc♥d");
}

#[test]
fn each_text_scrolls_by_its_own_clock() {
    let mut bench =
        with_output("", "", &[&format!("{{{{ scroll('{LONG}') }}}}"), "{{ scroll(s) }}"]);
    for title in ["One", "Two", "Three", "Four"] {
        assert!(bench.output("s", &format!("{title} {LONG}")).glass()[1].starts_with(title));
        bench.wait(1.0);
    }
    assert_eq!(bench.top(), LONG[9..25]);
}

#[test]
fn a_counter_in_a_text_does_not_hold_it_still() {
    let mut bench = with_output("", LONG, &["{{ scroll(now('%S ') ~ s) }}"]);
    (0..4).for_each(|_| drop((bench.draw(), bench.wait(1.0))));
    assert_eq!(bench.top(), LONG[6..22]);
}

#[test]
fn a_long_text_shows_its_end_over_several_turns() {
    let mut bench =
        Bench::new("20x4", &(page(&[&format!("{{{{ scroll('{LONG}') }}}}")]) + &page(&["other"])));
    let seen: Vec<_> = (0..100).map(|_| bench.wait(0.333).top()).collect();
    let end = seen.iter().position(|row| row.ends_with("END")).unwrap();
    let next_turn =
        seen[end..].iter().skip_while(|row| *row != "other").find(|row| *row != "other");
    assert_eq!(next_turn.unwrap(), &LONG[..20]);
}

#[test]
fn a_graph_has_dashes_while_its_value_is_missing_and_then_a_gap() {
    let mut bench = with_output("", "100", &["{{ graph(s, width=5) }}|"]);
    assert!(bench.engine.dashboard().has_graphs());
    assert_eq!(bench.sample().top(), "▁▁▁▁█|");
    assert_eq!(bench.fail("s", "gone").sample().top(), "--   |");
    assert_eq!(bench.output("s", "50").sample().top(), "▁▁█ ▄|");
    assert!(!bench.draw().has_changed && bench.sample().draw().has_changed);
}

#[test]
fn after_an_edit_no_graph_shows_another_values_history() {
    let file = |command: &str, second: &str| {
        let rows = page(&["{{ graph(s, width=3) }}", second]);
        parse(&format!("source.s.command = '{command}'\n{rows}"))
    };
    let mut bench = Bench::showing("8x2", file("a", "{{ graph(100, width=3) }}"));
    assert_eq!(bench.output("s", "100").sample().glass(), ["▁▁█"; 2]);
    bench.engine.replace(file("a", "{{ graph(50, width=3) }}"));
    assert_eq!(bench.sample().glass(), ["▁██", "▁▁▄"]);
    bench.engine.replace(file("b", ""));
    assert_eq!(bench.output("s", "50").sample().top(), "▁▁▄");
}

#[test]
fn a_graph_that_takes_anothers_place_starts_afresh() {
    for row in [
        "{{ graph(s.a, width=3) if s.a else graph(s.b, width=3) }}",
        "{% for name, n in s.items() %}{{ graph(n, width=3) }}{% endfor %}",
        "{% for name in s %}{{ graph(s[name], width=3) }}{% endfor %}",
    ] {
        let mut bench = with_output("pairs = true", "a=100", &[row]);
        assert_eq!(bench.sample().output("s", "a=50").sample().top(), "▁█▄", "{row}");
        assert_eq!(bench.output("s", "b=100").top(), "▁▁▁", "{row}");
        assert_eq!(bench.sample().top(), "▁▁█", "{row}");
    }
}

#[test]
fn a_graph_keeps_its_history_when_the_one_before_it_goes() {
    let object = [r#"{"a": 100, "b": 50}"#, r#"{"b": 50}"#];
    for (each, value, [both, one]) in [
        ("name in s", "s[name]", object),
        ("name in s | sort", "s[name]", object),
        ("name, n in s.items()", "n", object),
        (
            "it in s",
            "it.n",
            [r#"[{"name": "a", "n": 100}, {"name": "b", "n": 50}]"#, r#"[{"name": "b", "n": 50}]"#],
        ),
        ("line in s", "line.split()[1]", [r#"["a 100", "b 50"]"#, r#"["b 50.0"]"#]),
    ] {
        let row = format!("{{% for {each} %}}{{{{ graph({value}, width=3) }}}}{{% endfor %}}");
        let mut bench = with_output("json = true", both, &[&row]);
        assert_eq!(bench.sample().top(), "▁▁█▁▁▄", "{row}");
        assert_eq!(bench.output("s", one).sample().top(), "▁▄▄", "{row}");
    }
}

#[test]
fn graphs_with_no_name_go_by_their_places_and_a_pause_leaves_a_gap() {
    for row in [
        "{% for n in s %}{{ graph(n, width=3) }}{% endfor %}",
        "{% macro g(n) %}{{ graph(n, width=3) }}{% endmacro %}{{ g(s[0]) }}{{ g(s[1]) }}",
    ] {
        let mut bench = with_output("json = true", r#"["100%", 50]"#, &[row]);
        bench.sample().engine.skip_samples(1);
        assert_eq!(bench.output("s", r#"["50%", 100]"#).sample().top(), "█ ▄▄ █", "{row}");
    }
}

#[test]
fn a_pages_text_gives_a_row_for_each_line() {
    let text =
        "text = '''\n{% for name, t in s.items() %}{{ name }}{{ fill() }}{{ t }}\n{% endfor %}'''";
    let mut bench = Bench::new(
        "8x2",
        &format!("source.s = {{ command = '', pairs = true }}\n[[page]]\n{text}"),
    );
    assert_eq!(bench.output("s", "sda=31\nsdb=35").glass(), ["sda   31", "sdb   35"]);
    assert_eq!(bench.draw().redraw_in, None);
    assert_eq!(bench.output("s", "sda=31\nsdb=35\nsdc=9").wait(5.0).glass(), ["sdc    9", ""]);
    assert_eq!(bench.output("s", "sda=31").glass(), ["sda   31", ""]);
    let mut bench = Bench::new("8x2", "[[page]]\ntext = '{{ host }}'");
    assert_eq!(bench.set("host", Data::from("a\nb")).glass(), ["a", "b"]);
}

#[test]
fn a_fill_can_replace_text_and_have_another_name() {
    let row = "{% set gap = fill %}{{ 'a b' | replace(' ', gap('.')) }}";
    assert_eq!(Bench::new("8x1", &page(&[row])).top(), "a......b");
}
