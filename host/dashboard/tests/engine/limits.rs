//! No template and no value takes more than its share. Its row shows `--`, and the others go on.

use crate::{Bench, page, with_output};
use lcdbridge_dashboard::{Dashboard, Data, Options};

const HUGE: &str = "2000000000";

#[test]
fn a_row_that_does_too_much_fails_alone() {
    let text = "a".repeat(60_000);
    for (output, row) in [
        (HUGE, "{{ ([1] * s) | list | length }}"),
        (HUGE, "{{ ([1] * s) | sum }}"),
        (HUGE, "{{ '#' * s }}"),
        (HUGE, "{{ glyph('sun') * s }}"),
        (HUGE, "{{ range(s) | length }}"),
        (HUGE, "{{ [1] | batch(s, 0) | list }}"),
        (HUGE, "{{ [1] | slice(s) | list }}"),
        (HUGE, "{{ ('%' ~ s ~ 'd') | format(1) }}"),
        (HUGE, "{{ '%*d' % (s, 1) }}"),
        (HUGE, "{{ '{:{}}'.format(1, s) }}"),
        (HUGE, "{{ 'a'.center(s) }}"),
        (HUGE, "{{ 'a'.zfill(s) }}"),
        (HUGE, "{{ 'a' | indent(s) }}"),
        (HUGE, "{{ [[1]] | tojson(s) }}"),
        (HUGE, "{{ ('x' * s) | default('a limit cannot be handled') }}"),
        ("%3000000000d", "{{ s | format(1) }}"),
        (&text, "{{ s | replace('a', s) | replace('a', s) }}"),
        (&text, "{{ s | join(s) }}"),
        (&text, "{{ s | wordwrap(1, true, s) }}"),
        (&text, "{{ s | regex_replace('a', s) }}"),
        (&text, "{{ s | regex_findall('a.*b|a') }}"),
        (&text, "{{ s | regex_search('(a{1,40}){1,40}b') }}"),
        (&text, "{{ s | map('ord') | map('multiply', s ~ s) | list }}"),
        (&text, "{{ s }}{{ s }}{{ s }}"),
        ("", "{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}"),
        (
            "",
            "{% set n = namespace(s='x') %}{% for i in range(99) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
        ),
        (
            "",
            "{% set n = namespace(s=1) %}{% for i in range(99) %}{% set n.s = [n.s, n.s] %}{% endfor %}",
        ),
        (
            "",
            "{% set n = namespace(s=1) %}{% for i in range(9999) %}{% set n.s = [n.s] %}{% endfor %}",
        ),
        ("", "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}"),
        ("", "{% for x in [1] recursive %}{{ loop([1, 2]) }}{% endfor %}"),
    ] {
        let mut bench = with_output("", output, &[row, "fine"]);
        assert_eq!(bench.glass(), ["--", "fine"], "{row}");
        bench.has_said("this template ");
    }
}

#[test]
fn a_number_that_is_too_large_is_missing() {
    for row in [
        "{{ s ** s }}",
        "{{ 1.5 ** s }}",
        "{{ '%.*f' % (s, 1) }}",
        "{{ now() + timedelta(days=s) }}",
    ] {
        assert_eq!(with_output("", HUGE, &[row]).top(), "--", "{row}");
    }
}

#[test]
fn a_slice_takes_any_step() {
    let row = "{{ 'abcdef'[2::s ** 3] }}{{ 'abcdef'[3::-(s ** 3)] }}";
    assert_eq!(with_output("", HUGE, &[row]).top(), "cd");
}

#[test]
fn a_whole_source_can_be_sorted_searched_and_looped_over() {
    let items: Vec<_> =
        (0..2000).map(|n| format!(r#"{{"id":{n},"name":"n{}"}}"#, n * 7 % 2000)).collect();
    let rows = [
        "{{ (s | sort(attribute='name') | last).name }} {{ s | selectattr('id', 'odd') | list | length }}",
        "{% set n = namespace(sum=0) %}{% for x in s %}{% set n.sum = n.sum + x.id + (s | length) * loop.first %}{% endfor %}{{ n.sum }}",
    ];
    assert_eq!(
        with_output("json = true", &format!("[{}]", items.join(",")), &rows).glass(),
        ["n999 1000", "2001000"]
    );
    let log = "rx 12 tx 345\n".repeat(300);
    assert_eq!(
        with_output("", &log, &["{{ s | regex_findall('tx ([0-9]+)') | map('int') | sum }}"]).top(),
        "103500"
    );
}

#[test]
fn many_greedy_pages_do_not_starve_a_plain_one() {
    let greedy = "[[page]]\nrows = []\nwhen = '{% for a in range(9999) %}{{ range(9999) | sum and false }}{% endfor %}'\n";
    assert_eq!(Bench::new("8x1", &(greedy.repeat(500) + &page(&["{{ 6 * 7 }}"]))).top(), "42");
}

#[test]
fn deep_nesting_is_refused_without_overflowing_the_stack() {
    for (start, middle, end) in [
        ("(", "1", ")"),
        ("[", "1", "]"),
        ("-", "1", ""),
        ("not ", "1", ""),
        ("1+", "1", ""),
        ("1 if 1 else ", "1", ""),
        ("", "cpu", ".a"),
        ("", "cpu", "|abs"),
        ("", "cpu", "()"),
    ] {
        for count in [900, 5000] {
            let row = format!("{{{{ {}{middle}{} }}}}", start.repeat(count), end.repeat(count));
            assert!(
                Dashboard::parse(&page(&[&row]), Options::new()).is_err(),
                "{start}{middle}{end}"
            );
        }
    }
    for row in [
        format!("{{% if 0 %}}{}{{% endif %}}", "{%elif 0%}".repeat(6000)),
        format!("{{% for {}a in [] %}}{{% endfor %}}", "(".repeat(30_000)),
        "{%if 1%}".repeat(6000),
    ] {
        assert!(Dashboard::parse(&page(&[&row]), Options::new()).is_err());
    }
    assert!(Data::from_json(&"[".repeat(60_000)).is_err());
    let deep = (0..100_000).fold(Data::null(), |inner, _| Data::list([inner]));
    assert_eq!(deep.to_string(), "--");
}
