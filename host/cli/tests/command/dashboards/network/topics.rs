//! `topic`.

use super::{
    Monitor, assert_fails,
    broker::{Broker, PASSWORD},
    certificates::Certificates,
    check_in, page, sources_in,
};
use crate::served::{eventually, signal};
use std::fs;

/// A monitor that shows the topics `a` and `b`, with TLS and a password or with neither.
fn two_topics(certificates: Option<&Certificates>) -> (Broker, Monitor) {
    let broker = certificates.map_or_else(Broker::new, Broker::with_tls);
    let table = certificates.map_or(broker.table(), |certificates| {
        format!(
            "[mqtt]\nbroker = 'mqtts://127.0.0.1:{}'\nca = '{}'\nusername = 'desk'\npassword = '{PASSWORD}'\n",
            broker.guarded_port,
            certificates.pair("ca")[0].display()
        )
    });
    broker.retain("a", "1");
    broker.retain("b", "2");
    let sources = "source.a.topic = 'a'\nsource.b.topic = 'b'\n";
    let monitor = Monitor::start(&format!("{sources}{table}{}", page(&["{{ a }} {{ b }}"])));
    monitor.expect_row("1 2");
    (broker, monitor)
}

#[test]
fn a_lost_broker_or_an_oversize_message_leaves_no_old_value() {
    for certificates in [None, Some(&Certificates::new())] {
        let (mut broker, monitor) = two_topics(certificates);
        broker.retain("a", &"9".repeat(2 << 20));
        broker.publish("b", "{{ 1+1 }}\x1b[2J");
        monitor.expect_row("-- {{ 1+1 }}");
        monitor.expect_note("source a: it gives more than 64 KiB");
        broker.publish("a", "19.90");
        monitor.expect_row("19.90 {{ 1+1 }}");

        broker.kill();
        monitor.expect_row("-- --");
        monitor.expect_note("source b: the broker 127.0.0.1:");
        broker.start();
        broker.retain("b", "3");
        monitor.expect_row("-- 3");
    }
}

#[test]
fn a_broker_that_falls_silent_is_lost() {
    let (broker, monitor) = two_topics(None);
    broker.signal("-STOP");
    monitor.expect_row("-- --");
    monitor.expect_note("does not answer");
    broker.signal("-CONT");
    monitor.expect_row("1 2");
}

#[test]
fn a_saved_file_changes_the_subscriptions_and_the_broker() {
    let (broker, monitor) = two_topics(None);
    broker.retain("c/d", "5");
    broker.publish("a", "4");
    monitor.expect_row("4 2");
    let sources = "source.a.topic = 'a'\nsource.b.topic = 'c/+'\nsource.c.topic = 'a'\n";
    let file = |broker: &Broker| {
        sources.to_owned() + &broker.table() + &page(&["{{ a }} {{ b }} {{ c }}"])
    };
    monitor.save("d.toml", &file(&broker));
    monitor.expect_row("4 5 1");
    let other = Broker::new();
    other.retain("c/e", "6");
    monitor.save("d.toml", &file(&other));
    monitor.expect_row("-- 6 --");
}

#[test]
fn messages_merge_and_run_out() {
    let broker = Broker::new();
    broker.retain("room/t", "{\n  \"t\": 21\n}");
    let sources = "source.room = { topic = 'room/#', json = true, merge = true }\n\
                   source.brief = { topic = 'room/h', timeout = '1s' }\n";
    let row = "{{ room.t }} {{ room.h }} {{ brief is defined }}";
    let monitor = Monitor::start(&(sources.to_owned() + &broker.table() + &page(&[row])));
    monitor.expect_row("21 -- False");
    broker.publish("room/status", "online");
    broker.publish("room/h", r#"{"h": 48}"#);
    monitor.expect_note("source brief: it has given nothing for 1s");
    monitor.expect_row("21 48 False");
}

#[test]
fn a_new_connection_brings_back_no_value_that_has_run_out_or_been_cleared() {
    let mut broker = Broker::new();
    let sources = "source.a = { topic = 'a', timeout = '5s' }\nsource.b.topic = 'b'\n";
    broker.retain("a", "1");
    broker.retain("b", "0");
    let monitor =
        Monitor::start(&(sources.to_owned() + &broker.table() + &page(&["{{ a }} {{ b }}"])));
    monitor.expect_note("source a: it has given nothing for 5s");
    broker.kill();
    monitor.expect_note("source b: the broker 127.0.0.1");
    // It must meet the message as a retained one, so it may not connect sooner.
    signal(&monitor.child, "-STOP");
    broker.start();
    broker.retain("a", "1");
    broker.retain("b", "2");
    signal(&monitor.child, "-CONT");
    assert!(eventually(|| monitor.served.read()[0].ends_with('2')));
    assert_eq!(monitor.served.read()[0], "-- 2");
    broker.publish("b", "");
    monitor.expect_row("-- --");
}

/// An edit starts a source afresh, just as a sleep of the computer does.
#[test]
fn a_source_that_starts_afresh_brings_back_no_value_that_has_run_out() {
    let broker = Broker::new();
    broker.retain("a", "21.5");
    let file = |timeout| {
        let source = format!("source.a = {{ topic = 'a', timeout = '{timeout}' }}\n");
        source + &broker.table() + &page(&["{{ a }}"])
    };
    let monitor = Monitor::start(&file("1s"));
    monitor.expect_note("it has given nothing for 1s");
    monitor.expect_row("--");
    monitor.save("d.toml", &file("999ms"));
    assert!(eventually(|| {
        assert_eq!(monitor.served.read()[0], "--");
        monitor.count_notes("it has given nothing for 999ms") > 0
    }));
}

#[test]
fn a_check_names_each_way_in_which_a_broker_says_no() {
    let certificates = Certificates::new();
    let (folder, mut plain, guarded) =
        (certificates.0.path(), Broker::new(), Broker::with_tls(&certificates));
    fs::write(folder.join("password"), format!("{PASSWORD}\n")).unwrap();
    let (right, wrong) = (
        "username = 'desk'\npassword.file = 'password'",
        "username = 'desk'\npassword = 'wrong-horse'",
    );
    let file = |scheme, port: u16, more: &str| {
        format!("source.s.topic = 's'\n[mqtt]\nbroker = '{scheme}://127.0.0.1:{port}'\n{more}\n")
    };
    let source = |file: String| sources_in(folder, &file)["s"].clone();
    assert_fails(&source(file("mqtt", plain.port, "")), "no message has come yet");
    plain.retain("s", "7");
    assert_eq!(source(file("mqtt", plain.guarded_port, right))["value"], 7);
    assert_fails(&source(file("mqtt", plain.guarded_port, "")), "wants a username and a password");
    assert_fails(&source(file("mqtts", guarded.guarded_port, right)), "trusted");
    assert_fails(
        &source(file("mqtts", guarded.guarded_port, "ca = 'own.pem'")),
        "no trusted authority",
    );
    assert_fails(&source(file("mqtt", guarded.guarded_port, right)), "mqtts://");
    assert_fails(&source(file("mqtts", plain.port, "ca = 'ca.pem'")), "TLS");

    let run = check_in(
        folder,
        &["--verbose"],
        &(file("mqtt", plain.guarded_port, wrong) + &page(&["x"])),
    );
    assert!(run.stdout.contains("refuses the username or the password"), "{}", run.stdout);
    assert!(run.status == 1 && !(run.stdout + &run.stderr).contains("horse"));

    let only_device = plain.table() + "discovery = true";
    assert_eq!(check_in(folder, &[], &only_device).succeeded().stdout, "Nothing has failed.\n");
    plain.kill();
    let run = check_in(folder, &[], &only_device);
    assert!(run.status == 1 && run.stdout.contains("line 2: the broker"), "{}", run.stdout);
}
