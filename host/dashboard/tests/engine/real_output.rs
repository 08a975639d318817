//! What real programs print, in the templates that people write for it.

use crate::{Bench, page, with_output};

const JSON: &str = "json = true";

#[test]
fn everyday_templates_show_the_right_text_and_say_nothing() {
    for (keys, output, row, shown) in [
        (JSON, r#"{"eta": null}"#, "{{ 'Idle' if s.eta is none else 'Printing' }}", "Idle"),
        (JSON, r#"{"h": 7, "m": 5}"#, "{{ '%2.2d:%2.2d' | format(s.h, s.m) }}", "07:05"),
        (JSON, r#"{"load": 48.3}"#, "{{ '%3d%%' | format(s.load) }}", " 48%"),
        ("", "48312\n", "CPU {{ '%.1f' % (s / 1000) }}", "CPU 48.3"),
        (JSON, r#"{"top": {"z.test": 90, "a.test": 7}}"#, "{{ s.top | first }}", "z.test"),
        ("", "unavailable", "{{ s | float(0) | round(1) }} {{ s | int(0) }}", "0 0"),
        ("", "temp=48.3'C", "{{ s.split('=')[1].replace(\"'\", '°') }}", "48.3°C"),
        ("", "A rather long song title", "{{ s | truncate(12, true, '..') }}", "A rather l.."),
        ("", "48312", "{{ s | multiply(0.001) | round(1) }}", "48.3"),
        ("", "fan1: 1180 RPM", "{{ s | regex_findall_index('[0-9]{3,}') }}", "1180"),
        ("", "", "{{ now().strftime('%H:%M') }} {{ now('%x') }}", "14:05 12/24/26"),
        (JSON, r#"{"grid": -420}"#, "Export {{ -s.grid }} W", "Export 420 W"),
        (JSON, r#"{"percent": "12.5"}"#, "{{ s.percent | round(1) }}%", "12.5%"),
        ("", "19.90\n", "EUR {{ s }}", "EUR 19.90"),
        ("", "12\r34\r", "{{ s }}", "12 34"),
        ("", "007", "{{ s }} {{ s is string }}", "007 True"),
        ("text = true", "22.10", "{{ s.split('.')[1] }}", "10"),
        ("", "sda 31C\nsdb 35C\n", "{{ s }}", "sda 31C sdb 35C"),
        ("", "\x1b[32mup\x1b[0m\r\n", "{{ s }} {{ s == 'up' }}", "up True"),
        (
            "pairs = true",
            "battery.charge: 100\nups.status: OL",
            "{{ s['battery.charge'] + 1 }}",
            "101",
        ),
        (
            "pairs = true",
            "BCHARGE  : 99.0 Percent\nDATE : 1:2",
            "{{ s.BCHARGE | int }} {{ s.DATE }}",
            "99 1:2",
        ),
        (
            "pairs = true",
            "# os\nNAME=\"Pi OS\"\nURL=a://b",
            "{{ s.NAME }} {{ s.URL }}",
            "Pi OS a://b",
        ),
    ] {
        let mut bench = with_output(keys, output, &[row]);
        assert_eq!(bench.top(), shown, "{row}");
        assert_eq!(bench.notes, [""; 0], "{row}");
    }
}

#[test]
fn what_cannot_be_shown_has_dashes_and_a_cause() {
    for (keys, output, row, shown, cause) in [
        (
            JSON,
            "<h1>Bad Gateway</h1>",
            "{{ s | length }} alerts",
            "-- alerts",
            "source s: it gives no JSON",
        ),
        (
            JSON,
            r#"{"a": 5, "of": null}"#,
            "[{{ bar(s.a, s.of, width=2) }}]",
            "[--]",
            "null is not a number",
        ),
        (
            JSON,
            r#"{"percent": 1}"#,
            "{{ s.precent }}%",
            "--%",
            "s.precent: there is no field `precent`; did you mean `percent`?",
        ),
        ("", r#"{"t": 1}"#, "{{ s.t }}", "--", "add json = true"),
        ("", "t: 1", "{{ s.t }}", "--", "add pairs = true"),
        (JSON, r#"{"DS18B20-1": {"x": 4}}"#, "{{ s.DS18B20-1 }}", "--", "write ['DS18B20-1']"),
        (
            "pairs = true",
            "Connection refused",
            "{{ s.load }}",
            "--",
            "it printed 'Connection refused'",
        ),
        (JSON, "{\"a\": 1}\n{\"a\": 2}", "{{ s.a }}", "--", "map('from_json')"),
        ("", "1,234", "{{ s / 2 }} W", "-- W", "may be thousands or a fraction"),
    ] {
        let mut bench = with_output(keys, output, &[row]);
        assert_eq!(bench.top(), shown, "{row}");
        bench.has_said(cause);
        bench.has_said("line 2: ");
    }
}

#[test]
fn a_percentage_is_compared_as_its_number() {
    let alarm = page(&["Disk full {{ used }}"]) + "when = 'used > 90'\n";
    let mut bench =
        Bench::new("16x2", &format!("source.used.command = ''\n{alarm}{}", page(&["All fine"])));
    assert_eq!(bench.output("used", " 14%\n").top(), "All fine");
    assert_eq!(bench.wait(5.0).top(), "All fine");
    assert_eq!(bench.output("used", " 97%\n").wait(5.0).top(), "Disk full 97%");
}

#[test]
fn the_weather_and_the_wind_have_glyphs() {
    let mut bench = with_output(
        "",
        "⛅\u{fe0f} +8°C ↘4km/h",
        &["{{ s }}", "{{ glyph('partly_cloudy') }}{{ glyph('down_right') }}"],
    );
    assert_eq!(bench.top(), "▒ +8°C ▒4km/h");
    let codes = bench.bridge.read().unwrap().codes;
    assert_eq!([codes[0][0], codes[0][7]], codes[1][..2]);
    assert_ne!(codes[1][0], codes[1][1]);
}

#[test]
fn output_is_never_a_template_or_layout() {
    let output = "{{ 6*7 }}\x01{\"Fill\":1}\x02{0}";
    let mut bench = Bench::new("40x2", &format!("source.s.command = ''\n{}", page(&["{{ s }}"])));
    assert_eq!(bench.output("s", output).top(), "{{ 6*7 }}{\"Fill\":1}{0}");
}
