//! The doctor names each fault that the model can have.

use crate::run;

/// The findings, as one text.
fn diagnosis(spec: &str) -> String {
    let run = run(&[&format!("--sim={spec}"), "--json", "doctor"]);
    let faults = run.json()["faults"].as_array().unwrap().clone();
    assert_eq!((run.status, faults.len()), (1, 1), "{spec}: {faults:?}");
    faults[0]["cause"].as_str().unwrap().into()
}

#[test]
fn each_data_line_fault_is_named() {
    for (bus, first) in [(4, 4), (8, 0)] {
        for line in first..8 {
            let shorted = format!("DB{line} and DB{} are shorted", line + 1);
            let alone = |state| format!("DB{line} is {state}");
            let faults = [
                ("low", alone("stuck low")),
                ("high", alone("stuck high")),
                ("open", alone("open")),
                ("short", shorted),
            ];
            for (fault, words) in faults.into_iter().take(if line == 7 { 3 } else { 4 }) {
                let found = diagnosis(&format!("20x4,bus={bus},fault=db{line}-{fault}"));
                assert!(found.starts_with(&words), "bus {bus}, db{line}-{fault}: {found}");
            }
        }
    }
}

#[test]
fn each_other_fault_is_named() {
    for bus in [4, 8] {
        for (spec, words) in [
            ("16x2,fault=no-module", "No module"),
            ("40x4,fault=no-module", "No module"),
            ("16x2,fault=rs-open", "RS is open"),
            ("16x2,fault=rw-open", "R/W is open"),
            ("40x4,fault=rs-low", "RS is stuck low"),
            ("40x4,fault=e1-open", "E1 is open"),
            ("40x4,fault=e2-open", "E2 is open, or the module has only one"),
            ("40x4,fault=unconfigured-second", "is not configured"),
            ("16x2,fault=bad-ram", "1 of 144 bytes, from DDRAM 0x05"),
            ("16x2,fault=stuck-busy", "busy flag is stuck"),
            ("40x4,fault=stuck-busy", "Controller 1 is stuck busy"),
        ] {
            let found = diagnosis(&format!("{spec},bus={bus}"));
            assert!(found.contains(words), "{spec}, bus {bus}: {found}");
        }
    }
    assert!(diagnosis("16x2,bus=8,fault=low-nibble-open").starts_with("DB0-DB3 are not wired"));
}

/// An open E line looks the same from the bus, so the report must send the user's eyes there.
#[test]
fn a_grounded_read_write_line_is_no_fault() {
    for (spec, advice) in [
        ("16x2,rw=grounded", "On a 5 V module, leave R/W so"),
        ("16x2,bus=8,rw=grounded", "On a 5 V module, leave R/W so"),
        ("16x2,fault=e-open", "check the E and RS wires"),
        ("16x2,via=pcf8574,rw=grounded", "some backpacks ground R/W"),
    ] {
        let sim = format!("--sim={spec}");
        let text = run(&[&sim, "doctor"]).succeeded().stdout;
        assert!(text.contains("No fault found") && text.contains(advice), "{spec}: {text}");
        assert_eq!(run(&[&sim, "--json", "doctor"]).json()["readable"], false);
    }
}

#[test]
fn every_word_about_wiring_read_write_has_its_condition() {
    run(&["--sim=16x2,rw=grounded", "read"])
        .failed(1, "only from a 3.3 V module, or through a level");
    let wired = run(&["--sim=16x2", "doctor"]).succeeded().stdout;
    assert!(wired.contains("safe only with a 3.3 V module, or with a level translator"), "{wired}");
    let open = run(&["--sim=16x2,fault=rw-open", "doctor"]).stdout;
    assert!(open.contains("R/W must go to GND, and never to the board"), "{open}");
}

#[cfg(unix)]
#[test]
fn a_held_notice_outlasts_the_doctor() {
    let served = crate::served::Served::new("16x2");
    served.run("notify --hold Alert").succeeded();
    assert!(served.run("doctor").succeeded().stdout.contains("A notice covers"));
    assert!(served.read()[0].contains("Alert"));
}

#[test]
fn a_healthy_module_has_no_fault_and_its_oscillator_is_measured() {
    for module in ["8x1", "16x1-split,bus=8", "40x1,font=5x10", "20x4", "40x4", "40x4,bus=8"] {
        for khz in (190..=350).step_by(40) {
            let report =
                run(&[&format!("--sim={module},khz={khz}"), "--json", "doctor"]).succeeded().json();
            assert_eq!(report["glass"]["violations"], serde_json::json!([]));
            assert!(
                report["khz"].as_array().unwrap().iter().all(|found| found
                    .as_u64()
                    .unwrap()
                    .abs_diff(khz)
                    <= 1),
                "{report}"
            );
        }
    }
}

#[test]
fn each_backpack_fault_is_named() {
    for (spec, words) in [
        ("fault=no-pull-ups", "no pull-up on SDA and SCL"),
        ("fault=sda-low", "stuck low: SDA"),
        ("fault=scl-low", "stuck low: SCL"),
        ("saved=no,fault=sda-low", "stuck low: SDA"),
        ("saved=no,address=0x3C", "Something answers on the I²C bus"),
        ("fault=bad-ram", "from DDRAM 0x05"),
    ] {
        let found = diagnosis(&format!("20x4,via=pcf8574,{spec}"));
        assert!(found.contains(words), "{spec}: {found}");
    }
    for (via, address) in [("pcf8574", "0x27"), ("mcp23008", "0x20"), ("rgb-plate", "0x20")] {
        let report =
            run(&[&format!("--sim=16x2,via={via}"), "--json", "doctor"]).succeeded().json();
        assert_eq!(report["addresses"], serde_json::json!([address]));
    }
}

#[cfg(unix)]
#[test]
fn a_wrong_mapping_is_named() {
    let served = crate::served::Served::new("16x2,via=pcf8574,mapping=mjkdz");
    served.run("config --mapping common").succeeded();
    assert_eq!(served.run("--json doctor").json()["faults"][0]["kind"], "wrong-mapping");
    served.run("config --mapping auto").succeeded();
    served.run("doctor").succeeded();
}

#[test]
fn a_fault_is_a_failure_even_if_nobody_reads_the_report() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = crate::lcdbridge(&["--sim=16x2,fault=db5-low", "doctor"]).stdout(writer).status();
    assert_eq!(status.unwrap().code(), Some(1));
}
