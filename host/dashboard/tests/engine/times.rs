//! The names of days and months. The expected ones are what GNU `date` prints in each locale.

use crate::{Bench, page};
use lcdbridge_dashboard::{Dashboard, Locale, Options};

#[test]
fn a_locale_gives_its_own_names() {
    let time = "2026-12-24T14:05:09[UTC]".parse().unwrap();
    for (name, pattern, expected) in [
        ("C.UTF-8", "%a %-d %b|%x|%c", "Thu 24 Dec|12/24/26|Thu Dec 24 14:05:09 2026"),
        ("de_DE.UTF-8", "%A %-d. %B|%x|%^a", "Donnerstag 24. Dezember|24.12.2026|DO"),
        ("de_AT@euro", "%b", "Dez"),
        ("fr", "%A %-d %B", "jeudi 24 décembre"),
        ("pt-BR", "%a %b", "qui dez"),
        ("ru_RU", "%-d %B|%OB", "24 декабря|Декабрь"),
        ("en_US", "%x %X", "12/24/2026 02:05:09 PM"),
    ] {
        assert_eq!(name.parse::<Locale>().unwrap().format(pattern, &time).unwrap(), expected);
    }
}

#[test]
fn the_files_locale_comes_before_the_users() {
    let rows = page(&["{{ now('%A') }}", "{{ 0 | timestamp_custom('%B') }} {{ now('%p') }}"]);
    for (key, expected) in
        [("", ["jeudi", "janvier PM"]), ("locale = 'de_DE'\n", ["Donnerstag", "Januar PM"])]
    {
        let options = Options::new().with_locale("fr_FR".parse().unwrap());
        let dashboard = Dashboard::parse(&format!("{key}{rows}"), options).unwrap();
        assert_eq!(Bench::showing("16x2", dashboard).glass(), expected);
    }
}
