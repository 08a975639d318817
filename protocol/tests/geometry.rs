//! Address maps against the manuals' tables.

use lcdbridge_protocol::{Controller::*, *};

fn named(name: &str) -> Geometry {
    name.parse().unwrap_or_else(|_| panic!("{name} is unknown"))
}

fn address(geometry: &Geometry, row: u8, column: u8) -> Option<(Controller, u8)> {
    let place = geometry.locate((row, column).into())?;
    Some((place.controller, geometry.lines().address(place.offset).0))
}

fn run(row: u8, column: u8, length: u8, controller: Controller, address: u8) -> Run {
    Run { start: (row, column).into(), length, controller, address: Address(address) }
}

#[test]
fn cells_have_the_manuals_addresses() {
    for (name, row, column, expected) in [
        ("16x1-linear", 0, 15, (First, 0x0F)),
        ("16x1-split", 0, 7, (First, 0x07)),
        ("16x1-split", 0, 8, (First, 0x40)),
        ("40x1", 0, 79, (First, 0x4F)),
        ("16x2", 1, 39, (First, 0x67)),
        ("16x4", 2, 0, (First, 0x10)),
        ("16x4", 3, 15, (First, 0x5F)),
        ("20x4", 2, 0, (First, 0x14)),
        ("20x4", 3, 19, (First, 0x67)),
        ("40x4", 1, 39, (First, 0x67)),
        ("40x4", 2, 0, (Second, 0x00)),
        ("40x4", 3, 1, (Second, 0x41)),
    ] {
        assert_eq!(address(&named(name), row, column), Some(expected), "{name} {row},{column}");
    }
}

#[test]
fn off_screen_memory_ends_where_another_row_begins() {
    let widths = |name| (0..5).map(|row| named(name).stored_columns(row)).collect::<Vec<_>>();
    assert_eq!(widths("16x2"), [40, 40, 0, 0, 0]);
    assert_eq!(widths("16x4"), [16, 16, 24, 24, 0]);
    assert_eq!(widths("20x4"), [20, 20, 20, 20, 0]);
    assert_eq!(address(&named("20x4"), 0, 20), None);
}

#[test]
fn every_preset_is_valid_and_has_the_size_in_its_name() {
    for preset in Preset::ALL {
        let geometry = preset.geometry();
        assert_eq!(geometry.check(), Ok(()));
        assert!(preset.name().starts_with(&format!("{}x{}", geometry.columns(), geometry.rows())));
        assert_eq!(geometry.to_string(), preset.name());
        for part in preset.parts() {
            assert_eq!(named(&part.to_lowercase().replace('-', "")), geometry, "{part}");
        }
    }
}

#[test]
fn part_numbers_take_their_variant_suffixes() {
    for (part, size) in [
        ("DMC-16117A", "16x1-split"),
        ("dmc16202ny-ly-b", "16x2"),
        ("DMC 20481NY-LY", "20x4"),
        ("M16410AS", "16x1-split"),
        ("L1642B1J000S", "16x2"),
        ("M40247DYS", "40x4"),
        ("edm1602-19", "16x2"),
    ] {
        assert_eq!(named(part), named(size), "{part}");
    }
    assert_eq!(named("DMC-40131").font(), Font::Dots5x10);
    for unknown in ["", "DMC", "DMC-162020", "41x4", "16x2-split", "15x1-split", "20x44"] {
        assert!(unknown.parse::<Geometry>().is_err(), "{unknown}");
    }
}

#[test]
fn a_custom_map_covers_an_80x2() {
    let runs = [
        run(0, 0, 40, First, 0),
        run(0, 40, 40, Second, 0),
        run(1, 0, 40, First, 0x40),
        run(1, 40, 40, Second, 0x40),
    ];
    let geometry = Geometry::custom(LineMode::Two, &runs).unwrap();
    assert_eq!(geometry.to_string(), "80x2");
    assert_eq!(geometry, named("80x2"));
    assert_eq!(address(&geometry, 1, 79), Some((Second, 0x67)));
}

#[test]
fn impossible_maps_are_refused() {
    let top = run(0, 0, 8, First, 0);
    let cases: [(&[Run], _); 6] = [
        (&[], GeometryError::RunCount),
        (&[run(0, 0, 9, First, 0x20)], GeometryError::Addresses((0, 0).into())),
        (&[top, run(1, 0, 7, First, 0x40)], GeometryError::Coverage((1, 7).into())),
        (&[top, run(0, 7, 8, First, 0x40)], GeometryError::Coverage((0, 7).into())),
        (&[top, run(1, 0, 8, First, 7)], GeometryError::Overlap((1, 0).into())),
        (&[run(0, 0, 8, Second, 0)], GeometryError::NoFirstController),
    ];
    for (runs, error) in cases {
        assert_eq!(Geometry::custom(LineMode::Two, runs), Err(error));
    }
    assert_eq!(named("16x2").with_font(Font::Dots5x10), Err(GeometryError::TallFont));
}

#[test]
fn sizes_are_taken_as_they_are_sold() {
    for (size, names) in [
        (
            "16x2",
            &["1602", "1602A", "lcd1602", "LCD 1602", "2x16", "16 × 2", "16*2", "WH1602B-TMI-JT"][..],
        ),
        ("20x4", &["2004", "2004a", "LCD2004", "4X20", "NHD-0420DZ-FSW-FBW", "wh2004a"]),
        ("8x2", &["0802", "2x8"]),
        ("40x4", &["4004", "NHD-0440WH-ATFH-JT"]),
    ] {
        names.iter().for_each(|name| assert_eq!(named(name), named(size), "{name}"));
    }
}

#[test]
fn any_size_that_two_controllers_hold_has_a_name() {
    for (name, row, column, expected) in [
        ("12x2", 1, 11, (First, 0x4B)),
        ("12x4", 3, 0, (First, 0x4C)),
        ("27x4", 3, 26, (Second, 0x5A)),
        ("80x2", 0, 40, (Second, 0x00)),
        ("20x1-split", 0, 10, (First, 0x40)),
        ("40x1-split", 0, 39, (First, 0x53)),
    ] {
        assert_eq!(address(&named(name), row, column), Some(expected), "{name}");
        assert_eq!(named(name).to_string(), name);
    }
}

#[test]
fn a_size_that_cannot_work_is_refused_with_its_reason() {
    for (name, reason) in
        [("12864", "graphic"), ("128x64", "graphic"), ("80x4", "four controllers")]
    {
        let error = name.parse::<Geometry>().unwrap_err().to_string();
        assert!(error.contains(reason), "{name}: {error}");
    }
}
