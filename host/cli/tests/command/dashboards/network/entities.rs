//! `[home_assistant]`, with replies in the form of Home Assistant 2026.12's.

use super::{
    Monitor, assert_fails, check_in, page,
    server::{Server, reply},
};
use std::{collections::BTreeSet, thread, time::Duration};

fn table(server: &Server) -> String {
    format!("[home_assistant]\nurl = '{}/'\ntoken = 'long-lived'\nevery = '100ms'\n", server.url)
}

fn set(server: &Server, id: &str, state: &str) {
    let json = serde_json::json!({ "entity_id": id, "state": state, "attributes": { "access_token": "camera-key" } });
    server.set(&format!("/api/states/{id}"), reply(200, &json.to_string()));
}

#[test]
fn only_the_entities_in_use_are_fetched_and_none_outlasts_the_server() {
    let server = Server::plain();
    set(&server, "sensor.room", "21.46");
    set(&server, "light.desk", "on");
    let row = "{{ states('sensor.room') | round(1) }} {{ is_state('light.' ~ 'desk', 'on') }}";
    let monitor = Monitor::start(&(table(&server) + &page(&[row])));
    monitor.expect_row("21.5 True");
    set(&server, "sensor.room", "unavailable");
    set(&server, "light.desk", "unavailable");
    monitor.expect_row("-- False");
    server.set("/api/states/light.desk", reply(502, ""));
    monitor.expect_row("-- --");
    monitor.expect_note("source light.desk: 127.0.0.1");

    let requests = server.requests();
    assert!(requests.iter().all(|request| request.contains("authorization: bearer long-lived\r")));
    let paths: BTreeSet<_> = requests.iter().map(|it| it.split(' ').nth(1).unwrap()).collect();
    assert_eq!(paths, ["/api/states/light.desk", "/api/states/sensor.room"].into());
}

#[test]
fn a_check_finds_every_entity_and_tells_a_slip_from_a_wrong_address() {
    let (server, folder) = (Server::plain(), tempfile::tempdir().unwrap());
    set(&server, "input_text.which", "sensor.room");
    set(&server, "sensor.room", "19.90");
    server.set("/api/states/sensor.rom", reply(404, r#"{"message":"Entity not found."}"#));
    let rows = [
        "{{ states(states('input_text.which')) }}",
        "{{ states('sensor.rom') }}{{ states('a.b') }}{{ states('a.banned') }}",
    ];
    server.set("/api/states/a.banned", reply(403, "403: Forbidden"));
    let file = table(&server).replace("long-lived", "Bearer long-lived") + &page(&rows);
    let run = check_in(folder.path(), &["--json"], &file);
    let sources = &run.json()["sources"];
    assert_eq!(sources["sensor.room"]["value"], "19.90");
    assert_fails(&sources["sensor.rom"], "no such entity");
    assert_fails(&sources["a.b"], "does not answer as Home Assistant does");
    assert_fails(&sources["a.banned"], "ip_bans.yaml");
    assert!(server.requests()[0].contains("authorization: bearer long-lived\r"));
    assert!(!run.stdout.contains("camera-key") && !run.stdout.contains("long-lived"));
}

#[test]
fn a_refused_token_is_not_tried_again_by_each_entity() {
    let server = Server::plain();
    let ids = ["a.a", "a.b", "a.c"];
    ids.iter()
        .for_each(|id| server.set(&format!("/api/states/{id}"), reply(401, "401: Unauthorized")));
    let row = ids.map(|id| format!("{{{{ states('{id}') }}}}")).concat();
    server.set_delay(Duration::from_millis(1500));
    let monitor = Monitor::start(&(table(&server) + "timeout = '1m'\n" + &page(&[&row])));
    ids.iter()
        .for_each(|id| monitor.expect_note(&format!("{id}: Home Assistant refuses the token")));
    server.set_delay(Duration::ZERO);
    thread::sleep(Duration::from_millis(300));
    assert_eq!(server.requests().len(), 1);

    ids.iter().for_each(|id| set(&server, id, "1"));
    monitor.save("d.toml", &(table(&server).replace("long-lived", "another") + &page(&[&row])));
    monitor.expect_row("111");
}
