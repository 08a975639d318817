//! `flash`, `wiring`, and `setup` with no questions.

use crate::{Run, finish, lcdbridge, run};
use lcdbridge_boards::{Board, PINS};
use lcdbridge_cli::flash::encode_uf2;
use serde_json::Value;
use std::{collections::HashMap, fs, path::Path};

fn image(board: &str) -> Vec<u8> {
    encode_uf2(&[&[0; 600][..], format!("lcdbridge image for {board} 9.0.0\0").as_bytes()].concat())
}

/// Flashes a file to a drive with this Board-ID, and checks that nothing was copied.
fn refused(id: &str, file: Option<&[u8]>, options: &[&str]) -> Run {
    let (drive, files) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::write(drive.path().join("INFO_UF2.TXT"), format!("UF2 Bootloader\r\nBoard-ID: {id}\r\n"))
        .unwrap();
    let mut command = lcdbridge(&["flash", "--drive"]);
    command.arg(drive.path()).args(options).env("LCDBRIDGE_FIRMWARE", files.path());
    if let Some(bytes) = file {
        fs::write(files.path().join("a.uf2"), bytes).unwrap();
        command.arg(files.path().join("a.uf2"));
    }
    let run = finish(&mut command, b"");
    assert_eq!(fs::read_dir(&drive).unwrap().count(), 1);
    run
}

#[test]
fn a_wrong_image_never_reaches_the_drive() {
    let (xiao, good) = ("SAMD21G18A-XIAO-v0", image("xiao"));
    refused(xiao, Some(&good), &["--board", "qtpy"]).failed(1, "is a xiao, not a qtpy");
    refused(xiao, Some(&image("qtpy")), &[])
        .failed(1, "is the image for a qtpy, and this is a xiao");
    refused(xiao, Some(&good), &["--board", "itsybitsy-m0"]).failed(1, "not an itsybitsy-m0");
    refused("RPI-RP2", Some(&good), &[]).failed(1, "RPI-RP2, which is no SAMD21");
    refused(xiao, Some(&good[..1024]), &[]).failed(1, "cut short, at 2 of 3 blocks");
    refused(xiao, Some(&good[..1300]), &[]).failed(1, "cut short");
    refused(xiao, Some(b"<html>"), &[]).failed(1, "no UF2 file");
    refused(xiao, Some(&encode_uf2(b"blink")), &[]).failed(1, "no lcdbridge image");
    refused(xiao, None, &[]).failed(1, "give it lcdbridge-xiao.uf2");
    refused("SAMD21E18A-Trinket-v0", None, &[]).failed(1, "name it with --board");
}

#[test]
fn wiring_starts_with_the_warning_and_refuses_what_cannot_be() {
    let text = run(&["wiring", "--board", "xiao", "--via", "pcf8574"]).succeeded().stdout;
    assert!(
        text.starts_with("The SAMD21 is a 3.3 V part")
            && text.contains("SDA          D4     level shifter"),
        "{text}"
    );
    run(&["wiring", "--board", "xiao", "--size", "40x4", "--keys", "encoder"])
        .failed(1, "too few pins");
    run(&["wiring", "--board", "xiao", "--bus", "8"]).failed(1, "leave out --bus 8");
    run(&["wiring", "--board", "qtpy", "--via", "mcp23008", "--size", "40x4"])
        .failed(1, "one E line");
}

/// The board's pin for each pin at the far end.
fn wires(options: &str) -> HashMap<String, Value> {
    let words = format!("--json wiring --board xiao {options}");
    let report = run(&words.split(' ').collect::<Vec<_>>()).succeeded().json();
    let wire = |wire: &Value| (wire["to"].as_str().unwrap().into(), wire["board"].clone());
    report["wires"].as_array().unwrap().iter().map(wire).collect()
}

#[test]
fn no_wiring_puts_5_volts_where_it_does_harm() {
    for size in ["16x2", "40x4"] {
        let low = wires(&format!("--volts 3.3 --size {size}"));
        assert!(low.values().all(|pin| pin != "5V"), "{low:?}");
    }
    let text = run(&["wiring", "--board", "xiao", "--volts", "3.3"]).stdout;
    assert!(text.contains("VEE") && text.contains("do not just move it to 5 V"), "{text}");
    assert_eq!(wires("--volts 3.3")["15 LED+"], "3V3");
    assert_eq!(wires("--volts 5")["5 R/W"], "GND");
    for via in ["pcf8574", "rgb-plate"] {
        let wires = wires(&format!("--via {via}"));
        let supplies = ["LV", "HV", "GND"].map(|pin| &wires[&format!("Shifter {pin}")]);
        assert_eq!(supplies, ["3V3", "5V", "GND"]);
    }
}

#[test]
fn a_clock_above_the_expanders_rating_gets_a_note() {
    let note = |via: &str| {
        let sim = format!("--sim=16x2,via={via}");
        run(&[&sim, "config", "--i2c-khz", "400"]).succeeded().stderr.contains("rated for 100 kHz")
    };
    assert!(note("pcf8574") && !note("mcp23008"));
}

#[test]
fn unattended_setup_never_infers_the_supply() {
    let said = |spec: &str, more: &[&str]| {
        run(&[&[spec, "setup", "--yes", "--size", "16x2"], more].concat()).succeeded().stderr
    };
    let readable = said("--sim=16x2", &[]);
    assert!(readable.contains("to a 5 V module on the pins"), "{readable}");
    assert!(readable.contains("safe only with a 3.3 V module"), "{readable}");
    assert!(said("--sim=16x2", &["--volts", "3.3"]).contains("to a 3.3 V module on the pins"));
    run(&["--sim=16x2", "setup", "--yes", "--volts", "5"]).failed(1, "driving 5 V into the board");
    assert!(said("--sim=16x2", &["--volts", "5", "--translator"]).contains("No fault found"));
    assert!(said("--sim=16x2,rw=grounded", &[]).contains("No fault found"));
    run(&["--sim=16x2,via=pcf8574,fault=sda-low", "setup", "--yes"]).failed(1, "stuck low: SDA");
}

#[test]
fn the_hardware_page_is_current() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let page = fs::read_to_string(docs.join("hardware.md")).unwrap();
    for (signal, labels) in PINS {
        let row = format!("| {signal} | {} |", labels.join(" | "));
        assert!(page.contains(&row), "the pin table lacks {row}");
    }
    assert!(page.contains(&Board::ALL.map(|board| format!("`{board}`")).join(" | ")));
    // Each picture has its command for a caption.
    let pictures: Vec<_> = page
        .lines()
        .filter_map(|line| line.strip_prefix("![lcdbridge ")?.split_once("]("))
        .collect();
    assert_eq!(pictures.len(), 6);
    for (words, path) in pictures {
        let (path, drawn) = (path.trim_end_matches(')'), tempfile::NamedTempFile::new().unwrap());
        finish(
            lcdbridge(&words.split(' ').collect::<Vec<_>>()).arg("--svg").arg(drawn.path()),
            b"",
        )
        .succeeded();
        assert!(
            fs::read(&drawn).unwrap() == fs::read(docs.join(path)).unwrap(),
            "run `lcdbridge {words} --svg docs/{path}`"
        );
    }
}

#[test]
fn setup_and_a_new_size_break_no_rule_on_any_backpack() {
    let mappings = ["", ",mapping=mjkdz", ",mapping=lcdxio", ",rw=grounded", ",polarity=low"];
    let others = ["40x4,via=pcf8574", "16x2,via=mcp23008", "16x2,via=rgb-plate"];
    let specs = mappings.map(|mapping| format!("16x2,via=pcf8574{mapping}"));
    for spec in specs.into_iter().chain(others.map(String::from)) {
        for (saved, command) in
            [("yes", &["setup", "--yes"][..]), ("yes", &["config"]), ("no", &["config"])]
        {
            let sim = format!("--sim={spec},saved={saved}");
            let size = if command == ["config"] { "8x2" } else { &spec[..4] };
            let words = [&[&sim[..], "--json"], command, &["--size", size]].concat();
            let report = run(&words).succeeded().json();
            assert_eq!(report["glass"]["violations"], serde_json::json!([]), "{words:?}");
        }
    }
}

#[test]
fn setup_runs_unattended() {
    let report = run(&["--sim=16x2,via=pcf8574", "--json", "setup", "--yes", "--size", "1602"])
        .succeeded()
        .json();
    assert_eq!((&report["size"], &report["saved"]), (&"16x2".into(), &true.into()));
    assert_eq!(run(&["--sim=40x4", "--json", "setup", "--yes"]).succeeded().json()["size"], "40x4");
    run(&["--sim", "setup"]).failed(1, "add --yes");
    run(&["--sim=16x2,fault=db5-low", "setup", "--yes"]).failed(1, "DB5 is stuck low");
    run(&["--sim=16x2,fault=no-module", "setup", "--yes"])
        .failed(1, "no module was found, and nothing was saved");
}
