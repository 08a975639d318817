//! `discovery = true`, seen from the broker. `cargo xtask home-assistant` has the real other side.

use super::{
    Monitor,
    broker::{Broker, Listener},
    page,
};
use crate::served::{Served, eventually};
use serde_json::{Value, json};
use std::{io::Write, process::Stdio, thread, time::Duration};

const CONFIG: &str = "homeassistant/device/lcdbridge_desk/config";
const STATUS: &str = "lcdbridge/desk/status";
const NOTIFY: &str = "lcdbridge/desk/notify/set";

fn file(broker: &Broker) -> String {
    broker.table() + "discovery = true\nname = 'desk'\n" + &page(&["<{{ text }}>"])
}

fn start(spec: &'static str, broker: &Broker) -> (Monitor, Listener) {
    let listener = broker.listen();
    let monitor = Monitor::start_on(Served::new(spec), &file(broker), "monitor d.toml");
    listener.expect(STATUS, "online");
    (monitor, listener)
}

fn parsed(text: String) -> Value {
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn expect_notice(monitor: &Monitor, words: &str) {
    let is_shown = eventually(|| monitor.served.read()[0].trim() == words);
    assert!(is_shown, "no {words} in {:?}; {:?}", monitor.served.read(), monitor.lines("notes"));
}

#[test]
fn it_takes_notices_a_text_and_its_light() {
    let broker = Broker::new();
    let (monitor, listener) = start("16x2", &broker);
    let components = parsed(listener.expect(CONFIG, "16x2"))["components"].clone();
    assert_eq!(
        components.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["light", "notify", "text"]
    );
    assert_eq!(components["light"]["supported_color_modes"], json!(["brightness"]));

    broker.publish("lcdbridge/desk/text/set", "{{ 6*7 }} ü");
    monitor.expect_row("<{{ 6*7 }} ü>");
    listener.expect("lcdbridge/desk/text", "{{ 6*7 }} ü");
    broker.publish(NOTIFY, r#"{"message": "{{ host }}\n{0}", "for": "1h"}"#);
    expect_notice(&monitor, "{{ host }}");
    assert_eq!(monitor.served.read()[1].trim(), "{0}");
    broker.publish(NOTIFY, &"x".repeat(5000));
    monitor.expect_note("more than 4 KiB");
    broker.publish(NOTIFY, "");
    monitor.expect_row("<{{ 6*7 }} ü>");

    for (command, state, level) in [
        (r#"{"state":"ON","brightness":40}"#, r#""brightness":40"#, "40%\n"),
        (r#"{"state":"OFF"}"#, "OFF", "0%\n"),
        (r#"{"state":"ON"}"#, r#""brightness":40"#, "40%\n"),
    ] {
        broker.publish("lcdbridge/desk/light/set", command);
        listener.expect("lcdbridge/desk/light", state);
        assert_eq!(monitor.served.run("backlight").stdout, level);
    }
    monitor.served.run("backlight 7").succeeded();
    listener.expect("lcdbridge/desk/light", r#""brightness":7,"#);
    assert_eq!(monitor.count_notes("lcdbridge/desk/#"), 0);
}

#[test]
fn a_plate_has_keys_and_a_colour() {
    let broker = Broker::new();
    let (mut monitor, listener) = start("16x2,via=rgb-plate", &broker);
    let components = parsed(listener.expect(CONFIG, "event"))["components"].clone();
    assert_eq!(components["light"]["supported_color_modes"], json!(["rgb"]));
    assert_eq!(components["light"]["brightness"], true);
    broker.publish("lcdbridge/desk/light/set", r#"{"state":"ON","color":{"r":255,"g":0,"b":0}}"#);
    listener.expect("lcdbridge/desk/light", r#"{"b":0,"g":0,"r":255}"#);
    monitor.served.sim.stdin.as_ref().unwrap().write_all(b"\n").unwrap();
    assert_eq!(listener.expect("lcdbridge/desk/key", "select"), r#"{"event_type":"select"}"#);
    monitor.stop();
}

#[test]
fn it_is_available_only_while_it_can_show_something() {
    let broker = Broker::new();
    let (mut monitor, listener) = start("16x2", &broker);
    monitor.served.unplug();
    listener.expect(STATUS, "offline");
    monitor.served.plug_in();
    listener.expect(STATUS, "online");

    // As when the will of an earlier connection comes late.
    broker.retain(STATUS, "offline");
    assert!(eventually(|| listener.all(STATUS).len() >= 5));
    listener.expect(STATUS, "online");
    monitor.kill();
    listener.expect(STATUS, "offline");
}

#[test]
fn it_outlives_a_restart_of_the_broker_or_of_home_assistant() {
    let mut broker = Broker::new();
    let (mut monitor, listener) = start("16x2", &broker);
    broker.publish("lcdbridge/desk/text/set", "kept");
    monitor.expect_row("<kept>");
    broker.publish("homeassistant/status", "online");
    assert!(eventually(|| listener.all(CONFIG).len() == 2));

    drop(listener);
    broker.kill();
    monitor.expect_note("the display is not in Home Assistant");
    broker.start();
    let listener = broker.listen();
    for (topic, words) in [(CONFIG, "desk"), ("lcdbridge/desk/text", "kept"), (STATUS, "online")] {
        listener.expect(topic, words);
    }
    broker.publish(NOTIFY, "Back");
    expect_notice(&monitor, "Back");
    monitor.stop();
    listener.expect(STATUS, "offline");
}

#[test]
fn a_start_brings_the_text_back_but_no_old_command() {
    let broker = Broker::new();
    broker.retain(NOTIFY, r#"{"message": "Old", "for": "1h"}"#);
    broker.retain("lcdbridge/desk/light/set", r#"{"state":"OFF"}"#);
    broker.retain("lcdbridge/desk/text", "before");
    let (monitor, _listener) = start("16x2", &broker);
    monitor.expect_row("<before>");
    broker.publish("lcdbridge/desk/text/set", "after");
    monitor.expect_row("<after>");
    assert_eq!(monitor.served.run("backlight").stdout, "100%\n");
}

#[test]
fn a_new_name_starts_with_neither_the_old_text_nor_a_retained_command() {
    let broker = Broker::new();
    broker.retain("lcdbridge/desk/text", "Bins");
    broker.retain("lcdbridge/hall/text/set", "Old");
    let (monitor, listener) = start("16x2", &broker);
    monitor.expect_row("<Bins>");
    monitor.save("d.toml", &file(&broker).replace("desk", "hall"));
    listener.expect("lcdbridge/hall/status", "online");
    // It gets this after all that is retained.
    broker.publish("lcdbridge/hall/light/set", "OFF");
    listener.expect("lcdbridge/hall/light", "OFF");
    monitor.expect_row("<>");
    assert!(!listener.all("lcdbridge/hall/text").concat().contains("Old"));
}

#[test]
fn a_file_with_only_a_broker_shows_the_built_in_pages_under_the_bridges_name() {
    let (broker, served) = (Broker::new(), Served::new("40x4"));
    served.run("config --name hall").succeeded();
    let listener = broker.listen();
    let monitor =
        Monitor::start_on(served, &(broker.table() + "discovery = true"), "monitor d.toml");
    listener.expect("lcdbridge/hall/status", "online");
    let top = monitor.served.read().remove(0);
    assert!(top.starts_with("Host") && top.contains("CPU"), "{top}");
    monitor.save("d.toml", &broker.table());
    listener.expect("lcdbridge/hall/status", "offline");
    monitor.expect_note("nothing uses this broker");
}

#[test]
fn a_second_monitor_of_its_name_is_reported_and_leaves_no_trace() {
    let broker = Broker::new();
    let (monitor, listener) = start("16x2", &broker);
    let mut other = Monitor::start_on(Served::new("20x4"), &file(&broker), "monitor d.toml");
    monitor.expect_note("another display uses it too");
    listener.expect(CONFIG, "20x4");
    other.stop();
    listener.expect(CONFIG, "16x2");
    listener.expect(STATUS, "online");
}

#[test]
fn a_second_display_is_a_device_of_its_own() {
    let broker = Broker::new();
    let served = Served::new("16x2,via=pcf8574+20x4,via=pcf8574,address=0x26");
    let serial = served.run("--json info").json()["serial"].as_str().unwrap().to_owned();
    let listener = broker.listen();
    let file = broker.table() + "discovery = true";
    let monitor = Monitor::start_on(served, &file, "--display 2 monitor d.toml");
    listener.expect(&format!("lcdbridge/{serial}-2/status"), "online");
    let config = format!("homeassistant/device/lcdbridge_{serial}-2/config");
    assert_eq!(parsed(listener.expect(&config, "20x4"))["device"]["name"], "LCD 2 display");
    broker.publish(&format!("lcdbridge/{serial}-2/notify/set"), "Second");
    assert!(eventually(|| monitor.served.run("--display 2 read").stdout.contains("Second")));
    assert!(!monitor.served.read().concat().contains("Second"));
}

#[test]
fn a_flood_of_notices_leaves_the_dashboard_its_turn() {
    let broker = Broker::new();
    let (monitor, _listener) = start("16x2", &broker);
    let mut flood =
        broker.client("mosquitto_pub", NOTIFY).arg("-l").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = flood.stdin.take().unwrap();
    thread::spawn(move || {
        while input
            .write_all("{\"text\": \"Flood\", \"for\": \"1h\"}\n".repeat(20).as_bytes())
            .is_ok()
        {
            thread::sleep(Duration::from_millis(20));
        }
    });
    expect_notice(&monitor, "Flood");
    broker.publish("lcdbridge/desk/text/set", "still here");
    monitor.expect_row("<still here>");
    flood.kill().and_then(|()| flood.wait()).unwrap();
}
