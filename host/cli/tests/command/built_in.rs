//! The commands, with a module that has I²C built in.

use crate::{Run, run};
use serde_json::{Value, json};

fn on(spec: &str, command: &str) -> Run {
    let sim = format!("--sim=16x2,{spec}");
    run(&[&sim[..], "--json"].into_iter().chain(command.split(' ')).collect::<Vec<_>>())
}

/// The result of a command that succeeds, and breaks no rule of the module.
fn result(spec: &str, command: &str) -> Value {
    let result = on(spec, command).succeeded().json();
    assert_eq!(result["glass"]["violations"], json!([]), "{spec}: {command}");
    result
}

#[test]
fn naming_an_st7032_chooses_its_rom_unless_one_is_given() {
    for (spec, command, rom) in [
        ("via=st7032,saved=no", "config --via st7032", "st7032"),
        ("via=st7032,saved=no", "config --via st7032 --rom a00", "a00"),
        ("via=st7032,saved=no,volts=5", "config --via st7032 --booster off", "st7032"),
        ("via=st7032,rom=st7032-6", "config --name desk", "st7032-6"),
        ("via=st7032", "config --via pins", "a00"),
    ] {
        assert_eq!(result(spec, command)["settings"]["rom"], rom, "{command}");
    }
}

#[test]
fn what_such_a_module_cannot_do_is_refused_with_the_reason() {
    for (spec, command, words) in [
        ("via=aip31068", "read", "cannot be read, which is no fault"),
        ("via=aip31068", "raw status", "I²C built in cannot be read"),
        ("via=st7032,saved=no", "write x", "may only need `lcdbridge setup`"),
        ("via=aip31068,saved=no", "config --size 40x4", "has one controller"),
        ("via=st7032", "config --size 16x1-linear --font 5x10", "no 5x10 font"),
        ("via=st7032,rom=st7032-6", "glyph 6 0x1F", "0 to 5"),
        ("via=st7032,rom=st7032-0", "glyph 0 0x1F", "no glyph slots"),
    ] {
        let run = on(spec, command);
        assert!(run.status != 0 && run.stderr.contains(words), "{command}: {}", run.stderr);
    }
}

#[test]
fn the_doctor_knows_what_goes_wrong_with_them() {
    for (spec, status, words) in [
        ("via=aip31068,light=pca9632,volts=3.3", 0, "Grove's RGB module up to v4"),
        ("via=st7032,fault=no-pull-ups", 1, "fit 4.7 kΩ"),
        ("via=st7032,fault=no-pull-ups,saved=no", 1, "may lack pull-ups"),
        ("via=st7032,saved=no", 1, "--via st7032"),
        ("via=aip31068,address=0x3C,saved=no", 1, "US2066"),
        ("via=aip31068,address=0x3B,sensor=0x72:0,saved=no", 1, "SerLCD"),
        ("via=aip31068,saved=no", 0, "--size 16x2"),
        ("via=st7032", 0, "lcdbridge contrast"),
    ] {
        let run = run(&[&format!("--sim=16x2,{spec}"), "doctor"]);
        assert!(run.status == status && run.stdout.contains(words), "{spec}: {}", run.stdout);
    }
}

#[test]
fn the_doctor_sends_nobody_to_look_at_a_module_that_it_has_not_found() {
    for (spec, is_found) in [
        ("via=st7032", true),
        ("via=st7032,saved=no", false),
        ("via=st7032,fault=no-pull-ups,saved=no", false),
    ] {
        let report = run(&[&format!("--sim=16x2,{spec}"), "doctor"]).stdout;
        assert_eq!(report.contains("Now look"), is_found, "{spec}: {report}");
        assert!(!report.contains("DB4"), "{spec}: {report}");
    }
}

#[test]
fn setup_needs_to_be_told_only_of_a_lone_controller() {
    let saved = |spec, command| {
        let result = result(spec, command);
        [result["size"].clone(), result["rom"].clone()]
    };
    assert_eq!(saved("via=aip31068,light=dfrobot", "setup --yes"), ["16x2", "a00"]);
    let named = "setup --yes --via st7032 --volts 5 --size 16x2";
    assert_eq!(saved("via=st7032,volts=5", named), ["16x2", "st7032"]);
    let refusal = on("via=st7032", "setup --yes").stderr;
    assert!(refusal.contains("--via st7032") && !refusal.contains("VCC"), "{refusal}");
}

#[test]
fn the_wiring_has_four_wires_unless_the_supply_is_5_volts() {
    let wires = |more: &[&str]| {
        let words = [&["--json", "wiring", "--board", "xiao", "--via", "aip31068"], more].concat();
        run(&words).succeeded().json()["wires"].as_array().unwrap().clone()
    };
    let boards: Vec<_> = wires(&[]).iter().map(|wire| wire["board"].clone()).collect();
    assert_eq!(boards, ["GND", "3V3", "D4", "D5"]);
    assert_eq!(wires(&["--volts", "5"])[2]["with"], "level shifter");
}

#[test]
fn a_missing_display_is_not_taken_for_the_other() {
    let missing = "via=st7032,fault=no-module";
    for (spec, display) in [
        (format!("via=aip31068+16x2,{missing},address=0x3C"), 2),
        (format!("{missing}+16x2,via=pcf8574"), 1),
    ] {
        let faults = &on(&spec, "doctor").json()["faults"];
        assert_eq!(faults[0]["cause"], "Only the other display answers on the I²C bus", "{spec}");
        assert_eq!((&faults[0]["display"], &faults[1]), (&display.into(), &Value::Null));
    }
}

#[test]
fn setup_finds_one_as_the_second_display() {
    let setup = result("via=pcf8574+16x2,via=aip31068", "--display 2 setup --yes");
    assert_eq!((&setup["size"], &setup["saved"]), (&"16x2".into(), &true.into()));
}

#[test]
fn what_can_harm_a_module_or_does_nothing_gets_a_note() {
    for (spec, command, words) in [
        ("via=st7032,saved=no", "config --via st7032", "--booster off"),
        ("via=st7032,volts=5", "config reset --via st7032", "--booster off"),
        ("via=st7032", "setup --yes --via st7032", "can harm the chip"),
        ("via=aip31068,light=none,saved=no", "config --address 0x3E", "can lock up"),
        ("via=aip31068,light=pca9632", "setup --yes", "AiP31068 module on 5 V"),
        ("via=aip31068", "wiring --board xiao", "add --via aip31068"),
        ("via=pcf8574", "--display 1 wiring --board xiao", "add --via pcf8574"),
        ("via=pcf8574", "contrast 20", "turn its trimmer"),
        ("via=aip31068,light=sn3193", "backlight --color green", "--light-kind rgb"),
        ("via=st7032", "config --rom a00", "a ROM of its own"),
        ("via=aip31068", "contrast 20", "no contrast"),
        ("via=aip31068,light=none", "backlight 0", "no light chip"),
    ] {
        let said = on(spec, command).succeeded().stderr;
        assert!(said.contains(words), "{command}: {said}");
    }
}
