//! The built-in dashboard, the starting file, and the dashboards in the manual.

use crate::{Bench, page, parse};
use lcdbridge::Preset;
use lcdbridge_dashboard::{Dashboard, Data, Options, starting_file};

const FIGURES: &str = r#"{
    "host": "attic", "address": "192.0.2.17", "uptime": 273600, "temperature": 47.4, "cpu": 100,
    "memory": 50, "memory_used": 1, "memory_total": 2, "disk": 100, "down": 1250000, "up": 999.6
}"#;

/// The rows of each of a dashboard's pages in turn.
fn all_pages(size: &str, dashboard: impl Fn(&lcdbridge::Screen) -> Dashboard) -> Vec<String> {
    let dashboard = dashboard(&Bench::new(size, &page(&[])).bridge.screen());
    let (pages, mut bench) = (dashboard.page_count(), Bench::showing(size, dashboard));
    Data::from_json(FIGURES)
        .unwrap()
        .fields()
        .for_each(|(name, data)| bench.engine.set(&name, data));
    let rows = (0..pages).flat_map(|_| bench.wait(5.0).sample().glass()).collect();
    assert_eq!(bench.notes, [""; 0]);
    rows
}

fn built_in(screen: &lcdbridge::Screen) -> Dashboard {
    Dashboard::built_in(screen, Options::new()).unwrap()
}

#[test]
fn a_small_panel_pages_through_every_figure() {
    let expected = [
        "Host       attic",
        "IP    192.0.2.17",
        "Uptime     3d 4h",
        "Temperature 47°C",
        "CPU 100% ▁▁▁▁███",
        "Mem  50% ███▋",
        "Dsk 100% ███████",
        "Net  ↓1.2M ↑1.0k",
    ];
    assert_eq!(all_pages("16x2", built_in), expected);
}

#[test]
fn an_address_that_is_too_long_scrolls() {
    let dashboard = built_in(&Bench::new("8x2", &page(&[])).bridge.screen());
    let mut bench = Bench::showing("8x2", dashboard);
    bench.engine.set("address", Data::from("192.0.2.17"));
    assert!((0..45).any(|_| bench.wait(0.1).glass()[1] == "2.0.2.17"));
}

#[test]
fn every_size_shows_every_tile() {
    for size in Preset::ALL.iter().map(|preset| preset.name()) {
        let text = all_pages(size, built_in).concat();
        for part in ["attic", "192.0.2", "3d 4h", "47°C", "CPU", "Mem", "Dsk", "↓1.2M"] {
            assert!(text.contains(part), "{size} lacks {part}: {text}");
        }
        let text = all_pages(size, |screen| parse(&starting_file(screen))).concat();
        for part in ["attic", "14:05", "100%", "50%"] {
            assert!(text.contains(part), "{size} lacks {part}: {text}");
        }
    }
}

#[test]
fn the_starting_file_is_short_and_its_comments_can_be_switched_on() {
    let file = starting_file(&Bench::new("40x4", &page(&[])).bridge.screen());
    assert!(file.lines().all(|line| line.len() <= if line.starts_with('#') { 90 } else { 60 }));
    let is_setting = |line: &&str| line.starts_with('[') || line.contains(" = ");
    let lines = file.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    let dashboard = parse(&lines.collect::<Vec<_>>().join("\n"));
    assert_eq!((dashboard.page_count(), dashboard.sources().len()), (3, 1));
}

fn manual(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn each_recipe_shows_what_the_manual_says() {
    let manual = manual("recipes.md");
    // After each file come what its source prints, and the glass.
    let blocks: Vec<_> = manual
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap().1)
        .collect();
    assert!(blocks.len() >= 15 && blocks.len() % 3 == 0);
    for recipe in blocks.chunks(3) {
        let mut bench = Bench::new("16x2", recipe[0]);
        let source = bench.engine.dashboard().sources()[0].name().to_owned();
        let glass = bench.output(&source, recipe[1]).glass();
        // A glyph that is no character reads back as ▒.
        assert_eq!(glass.join("\n").trim_end(), recipe[2].trim_end().replace(['⛅', '↘'], "▒"));
        assert_eq!(bench.notes, [""; 0]);
    }
}

#[test]
fn every_file_in_the_guide_can_be_read() {
    let manual = ["dashboards.md", "network.md", "home-assistant.md"].map(manual).concat();
    let files: Vec<_> =
        manual.split("```toml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(files.len() >= 4);
    for file in files {
        parse(&format!("{file}\n{}", page(&[])));
    }
}
