//! Every geometry, bus width and oscillator, on the simulator.

use crate::desk::Desk;
use lcdbridge::{Font, Preset, Wiring, sim::Cable};
use lcdbridge_sim::Simulator;
use xtask::loopback::check_rig;

fn every_spec() -> impl Iterator<Item = String> {
    let module = |preset: &Preset| {
        let font = if preset.geometry().font() == Font::Dots5x10 { "5x10" } else { "5x8" };
        format!("{},font={font}", preset.name())
    };
    let wirings = ["4,khz=190", "4,khz=270", "4,khz=350", "8,khz=190", "8,khz=270", "8,khz=350"];
    Preset::ALL
        .iter()
        .map(module)
        .flat_map(move |module| wirings.map(|wiring| format!("{module},bus={wiring}")))
}

#[test]
fn the_loopback_passes() {
    for spec in every_spec() {
        check_rig(&Cable::simulate(&spec.parse().unwrap()))
            .unwrap_or_else(|error| panic!("{spec}: {error:#}"));
    }
}

#[test]
fn every_cell_shows_its_own_text_with_or_without_reading() {
    for (rw, wiring) in [("wired", Wiring::Wired), ("grounded", Wiring::Grounded)] {
        for spec in every_spec().map(|spec| format!("{spec},rw={rw}")) {
            let mut desk = Desk::<Simulator>::new(&spec);
            let screen = desk.bridge.screen();
            let row = |row: u8| {
                (0..screen.columns())
                    .map(|column| char::from(b'0' + (row * 11 + column) % 43))
                    .collect()
            };
            let rows: Vec<String> = (0..screen.rows()).map(row).collect();
            desk.bridge.write(&rows.join("\n")).unwrap();
            assert_eq!(desk.text(), rows, "{spec}");
            // A whole round of upkeep.
            desk.wait(3000);
            assert_eq!(desk.bridge.info().unwrap().wiring, wiring, "{spec}");
            assert_eq!(desk.bridge.info().unwrap().repairs, 0, "{spec}");
            desk.assert_no_violation();
        }
    }
}

fn loopback_error(spec: &str) -> String {
    format!("{:#}", check_rig(&Cable::simulate(&spec.parse().unwrap())).expect_err(spec))
}

#[test]
fn the_loopback_names_the_addresses_that_a_stuck_line_spoils() {
    for (bus, first_line) in [(4, 4), (8, 0)] {
        for (line, level) in (first_line..8).flat_map(|line| [(line, "low"), (line, "high")]) {
            let error = loopback_error(&format!("20x4,bus={bus},fault=db{line}-{level}"));
            assert!(
                error.contains("controller 1 DDRAM 0x"),
                "bus {bus}, DB{line} {level}: {error}"
            );
        }
    }
}

#[test]
fn the_loopback_names_a_dead_controller_and_a_bad_byte() {
    let error = loopback_error("40x4,fault=dead-second");
    assert!(
        error.contains("controller 2 DDRAM 0x40-0x67") && !error.contains("controller 1"),
        "{error}"
    );
    let error = loopback_error("16x2,fault=bad-ram");
    assert_eq!(
        error.lines().skip(1).map(|line| &line[..23]).collect::<Vec<_>>(),
        ["controller 1 DDRAM 0x05"]
    );
}

#[test]
fn the_loopback_explains_a_grounded_rw() {
    assert!(loopback_error("16x2,rw=grounded").contains("R/W pin is grounded"));
}
