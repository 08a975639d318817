//! `--display`, and walls.

use crate::run;

const TWO: &str = "--sim=16x2,via=pcf8574+20x4,via=pcf8574,address=0x26";
const UNSET: &str = "--sim=20x4,via=pcf8574,saved=no+20x4,via=pcf8574,address=0x26";

#[test]
fn each_display_is_drawn_on_by_itself() {
    assert_eq!(run(&[TWO, "write", "one"]).rows(), ["one", ""]);
    assert_eq!(run(&[TWO, "write", "--display", "2", "two"]).rows(), ["two", "", "", ""]);
    run(&["--sim", "--display", "2", "write", "x"]).failed(1, "add a second");
    run(&[UNSET, "--display", "2", "write", "x"]).failed(1, "--display 2 setup");
    run(&[TWO, "--display", "3", "read"]).failed(2, "1 or 2");
}

#[test]
fn the_drawing_commands_use_the_whole_of_a_wall() {
    let across = format!("{:37}across", "");
    assert_eq!(run(&["--sim=80x4", "write", "--at", "3,37", "across"]).rows()[3], across);
    let json = run(&["--sim=80x4", "--json", "bar", "75"]).succeeded().json();
    let blocks = json["glass"]["codes"][0].as_array().unwrap();
    assert_eq!((blocks.len(), blocks.iter().filter(|code| **code == 0xFF).count()), (80, 60));
    assert_eq!(json["glass"]["violations"], serde_json::json!([]));
    assert_eq!(run(&["--sim=80x4", "notify", "across"]).rows()[1], across);
    let half = run(&["--sim=80x4", "--json", "--display", "2", "read"]).succeeded().json();
    assert_eq!(half["text"][0].as_str().unwrap().len(), 40);
}

#[test]
fn config_sets_both_halves_up_from_one_size() {
    for (spec, size, wall) in [
        ("80x4,saved=no", "80x4", "side-by-side"),
        ("80x4-rows,saved=no", "80x4-rows", "stacked"),
        ("80x4,via=pcf8574,saved=no", "8004", "side-by-side"),
    ] {
        let json = run(&[&format!("--sim={spec}"), "--json", "config", "save", "--size", size]);
        let json = json.succeeded().json();
        assert_eq!((&json["settings"]["wall"], &json["saved"]), (&wall.into(), &true.into()));
        assert_eq!(json["settings"]["wall_size"], "80x4");
    }
    let json = run(&["--sim=80x4", "--json", "config", "--size", "20x4"]).succeeded().json();
    assert_eq!(json["settings"]["wall"], "off");
    let json =
        run(&[UNSET, "--json", "--display", "2", "config", "--via", "pcf8574"]).succeeded().json();
    assert_eq!(json["settings"]["address"], "0x26");
}

#[test]
fn what_cannot_be_set_is_refused_with_its_cure() {
    run(&[TWO, "config", "--wall", "side-by-side"]).failed(1, "these have 2 and 4 rows");
    run(&["--sim", "config", "--wall", "stacked"]).failed(1, "no second display");
    run(&["--sim=40x4,via=pcf8574", "config", "--size", "80x4"]).failed(1, "jumpers");
    run(&[TWO, "--display", "2", "config", "--size", "80x4"]).failed(2, "leave out --display");
    run(&[TWO, "--display", "2", "config", "--keys", "buttons"]).failed(2, "leave out --display");
    run(&["wiring", "--board", "xiao", "--size", "80x4"]).failed(1, "no pins for a second");
    let on_pins = run(&["--sim=16x2+16x2", "--display", "2", "backlight", "10"]).succeeded();
    assert!(on_pins.stderr.contains("the first display's"), "{}", on_pins.stderr);
    let fast = run(&[
        "--sim=20x4,via=pcf8574+16x2,via=aip31068",
        "--display",
        "2",
        "config",
        "--i2c-khz",
        "400",
    ]);
    assert!(fast.stderr.contains("rated for 100 kHz"), "{}", fast.stderr);
}

#[test]
fn the_wiring_has_each_e_line_on_a_pin_of_its_own() {
    let pins = |words: &str| {
        let words: Vec<_> = ["--json", "wiring", "--board", "feather-m0"]
            .into_iter()
            .chain(words.split(' '))
            .collect();
        let json = run(&words).succeeded().json();
        let line =
            |wire: &serde_json::Value| format!("{} {}", wire["to"], wire["board"]).replace('"', "");
        json["wires"].as_array().unwrap().iter().map(line).collect::<Vec<_>>()
    };
    assert!(pins("--display 2").contains(&"6 E D9".into()));
    let wall = pins("--size 80x4 --keys buttons");
    assert_eq!(wall[5..9], ["E1 SDA", "E2 SCL", "E3 D9", "E4 MISO"]);
    assert_eq!(wall.iter().filter(|wire| wire.ends_with("MISO")).count(), 1);
}

#[test]
fn the_doctor_speaks_of_the_display_that_is_faulty() {
    for (spec, words) in [
        ("16x2+20x4,fault=bad-ram", "Replace the module"),
        ("40x4+40x4,fault=e2-open", "Check E4"),
        ("20x2+20x2,fault=no-module", "the board's E3"),
    ] {
        let report = run(&[&format!("--sim={spec}"), "--json", "doctor"]);
        let fault = &report.json()["faults"][0];
        assert_eq!((report.status, &fault["display"]), (1, &2.into()), "{spec}");
        let cure = fault["cure"].as_str().unwrap();
        assert!(cure.contains(words) && !cure.contains("`lcdbridge config"), "{cure}");
    }
    let rows = run(&["--sim=80x4-rows", "doctor"]).rows();
    assert!(rows[3].starts_with("4ABCxyz") && rows[3].ends_with('█'), "{rows:?}");
}

#[test]
fn setup_finds_a_second_display_and_an_80x4() {
    let json = run(&["--sim=80x4", "--json", "setup", "--yes", "--size", "80x4", "--volts", "3.3"]);
    assert_eq!(json.succeeded().json()["size"], "80x4");
    assert_eq!(
        run(&[TWO, "--display", "2", "setup", "--yes", "--size", "20x4"]).rows()[0],
        "Ready ✓"
    );
}

#[cfg(unix)]
#[test]
fn a_wall_is_kept_whole_or_ended_whole() {
    let served = crate::served::Served::new("80x4");
    let wall = || served.run("--json config").json()["settings"]["wall"].clone();
    served.run("setup --yes --volts 3.3 --rom a02").succeeded();
    assert_eq!(wall(), "side-by-side");
    served.run("setup --yes --volts 3.3 --size 27x4").succeeded();
    assert_eq!(wall(), "off");
    served.run("config save --size 80x4").succeeded();
    served.run("--display 2 config reset").succeeded();
    served.run("--display 2 config --via pins --size 40x4 --rom a02").succeeded();
    assert_eq!(wall(), "off");
}

#[cfg(unix)]
#[test]
fn advice_about_the_second_display_chooses_it() {
    let served = crate::served::Served::new("16x2,via=pcf8574+16x2,via=pcf8574,address=0x26");
    for (words, advice) in [
        ("display off", ""),
        ("write x", "display on`"),
        ("info", "display on`"),
        ("identify", "config save --rom a02`"),
        ("setup --yes --dashboard d.toml", "monitor d.toml`"),
        ("notify --hold x", ""),
        ("doctor", "notify --dismiss`"),
        ("wiring --board xiao --via st7032 --volts 5", "config save --via st7032 --booster off`"),
        ("config --via st7032 --address 0x3E", "config save --booster off`"),
    ] {
        let run = served.run(&format!("--display 2 {words}")).succeeded();
        let said = run.stdout + &run.stderr;
        let advises = said.contains(&format!("`lcdbridge --display 2 {advice}"));
        assert!(advises || advice.is_empty(), "{words}: {said}");
    }
}

#[test]
fn a_new_rom_is_said_to_blank_a_wall() {
    let notes = run(&["--sim=80x4", "config", "--rom", "a02"]).succeeded().stderr;
    assert_eq!(notes.matches("blanks the wall").count(), 1, "{notes}");
}

#[test]
fn a_display_that_is_not_in_use_takes_only_settings() {
    for words in ["backlight 5", "contrast 5", "backlight", "notify --dismiss", "raw status"] {
        let words: Vec<_> = [UNSET, "--display", "2"].into_iter().chain(words.split(' ')).collect();
        run(&words).failed(1, "no second display");
    }
    run(&[UNSET, "--display", "2", "info"]).succeeded();
}

#[test]
fn what_an_st7032_beside_a_backpack_rules_out_is_refused() {
    let spec = "--sim=16x2,via=pcf8574+16x2,via=st7032";
    run(&[spec, "config", "--via", "aip31068", "--address", "auto"])
        .failed(1, "the other display is at 0x3E");
    run(&[spec, "config", "--wall", "stacked"]).failed(1, "no other module has an ST7032's");
    let report = run(&[spec, "doctor"]).succeeded().stdout;
    let (first, second) = report.split_once("On display 2:").unwrap();
    assert!(first.contains("On display 1:") && !first.contains("booster"), "{report}");
    assert!(second.contains("booster") && !second.contains("DB4"), "{report}");
}

#[test]
fn what_does_nothing_with_two_displays_gets_a_note() {
    let notes = |words: &str| run(&words.split(' ').collect::<Vec<_>>()).succeeded().stderr;
    assert!(notes("--sim=80x4 write --offscreen x").contains("no off-screen memory"));
    assert_eq!(notes("--sim=80x4 --display 2 write --offscreen x"), "");
    assert!(notes("--sim=16x2+16x2 --display 2 config --contrast 5").contains("one contrast pin"));
}

#[cfg(unix)]
#[test]
fn a_report_on_one_half_of_a_wall_is_not_taken_for_both() {
    let served = crate::served::Served::new("16x2,via=pcf8574+16x2,via=pcf8574,address=0x26");
    let notes = |words| served.run(words).succeeded().stderr;
    notes("config --wall stacked");
    assert!(notes("--display 2 config save").contains("are not saved"));
    notes("config save");
    assert_eq!(notes("--display 2 config save") + &notes("backlight"), "");
    notes("--display 2 backlight 0");
    assert!(notes("backlight").contains("display 2's is 0%"));
}
