//! The tables for other machines, with no network.

use crate::{Bench, page, parse, refusal};
use lcdbridge_dashboard::Origin;

const HOME: &str = "home_assistant = { url = 'http://home', token = 'hunter2' }\n";

#[test]
fn a_mistake_names_its_cure_and_no_secret() {
    for (file, words) in [
        ("source.a.url = 'printer/?key=hunter2'", "starts with http://"),
        ("source.a = { url = 'http://a', ca = 'ca.pem' }", "start the url with https://"),
        ("source.a = { url = 'http://a', topic = 'a' }", "just one of"),
        ("source.a = { url = 'http://a', headers = { 'Key: hunter2' = '' } }", "one word"),
        ("source.a = { url = 'http://a', headers.Key = { hunter2 = 1 } }", "{ file = "),
        ("source.a = { command = 'x', headers.Key = 'hunter2' }", "for a source that has a url"),
        ("source.a.topic = 'a'", "add [mqtt]"),
        ("mqtt.broker = 'a'\nsource.a.topic = 'a/#/b'", "# for the last"),
        ("mqtt.broker = 'a'\nsource.a.topic = 'a+'", "a whole level"),
        ("mqtt.broker = 'a'\nsource.a = { topic = 'a', every = '1s' }", "come by themselves"),
        ("mqtt.broker = 'mqtt://me:hunter2@a'", "keys of their own"),
        ("mqtt.broker = 'ws://a'", "mqtts:// for TLS"),
        ("mqtt.broker = 'mqtt://a:70000'", "perhaps a port"),
        ("mqtt.host = 'a'", "did you mean `broker`?"),
        ("mqtt = { broker = 'a', password = 'hunter2' }", "needs a username"),
        ("mqtt = { broker = 'a', username = 'me', password = hunter2 }", "needs quotes"),
        ("mqtt = { broker = 'a', name = 'a/b' }", "part of a topic"),
        ("mqtt = { broker = 'a', discovery = true }\nsource.text.command = 'x'", "rename"),
        ("home_assistant = { url = 'http://a', token.file = 'eyJhunter2' }", "the secret itself"),
        ("home_assistant.url = 'http://a'", "long-lived access token"),
    ] {
        let refusal = refusal(&format!("{file}\n{}", page(&["x"])));
        assert!(refusal.contains(words) && !refusal.contains("hunter2"), "{file}: {refusal}");
    }
    for (row, words) in [
        ("{{ states('room') }}", "no entity's id"),
        ("{{ states('a.b/../../config') }}", "no entity's id"),
        ("{{ states.sensor | count }}", "write states('sensor.room') for each"),
        ("{{ expand('group.all') }}", "template sensor"),
    ] {
        assert!(refusal(&(HOME.to_owned() + &page(&[row]))).contains(words), "{row}");
    }
}

#[test]
fn each_is_a_source_that_shows_no_secret() {
    let sources = "source.a = { url = 'https://me:hunter2@printer:81/hunter2', headers.K = 'hunter2' }\n\
                   source.b.topic = 'x/+'\n\
                   mqtt = { broker = 'mqtts://[::1]', username = 'me', password = 'hunter2', discovery = true }\n";
    let rows = ["{{ states.light.desk.state }}{{ is_state('Light.Desk', 'on') }}", "{{ text }}"];
    let dashboard = parse(&format!("{HOME}{sources}{}", page(&rows)));
    let all: Vec<_> =
        dashboard.sources().iter().map(|it| (it.name(), it.origin().clone())).collect();
    assert_eq!(
        all,
        [
            ("a", Origin::Url("https://printer:81".into())),
            ("b", Origin::Topic("x/+".into())),
            ("text", Origin::Text),
            ("light.desk", Origin::Entity),
        ]
    );
    assert!(!format!("{dashboard:?}").contains("hunter2"));
}

#[test]
fn without_home_assistant_only_has_value_answers() {
    let rows = [
        "{{ states('a.b') }} {{ is_state('a.b', 'on') }} {{ not is_state('a.b', 'on') }}",
        "{{ state_attr('a.b', 'c') is none }} {{ has_value('a.b') }}",
    ];
    let mut bench = Bench::new("16x2", &(HOME.to_owned() + &page(&rows)));
    assert_eq!(bench.output("a.b", "on").glass(), ["on True False", "True True"]);
    assert_eq!(bench.fail("a.b", "it is away").glass(), ["-- -- --", "-- False"]);
    bench.has_said("line 3: source a.b: it is away");
}

#[test]
fn entities_that_are_worked_out_join_the_sources_up_to_the_limit() {
    let row = "{% for n in range(200) %}{% set s = states('a.n' ~ n) %}{% if loop.last %}{{ s }}{% endif %}{% endfor %}";
    let mut bench = Bench::new("16x2", &(HOME.to_owned() + &page(&[row])));
    assert_eq!([bench.top(), bench.top()], ["--", "--"]);
    assert_eq!(bench.engine.dashboard().sources().len(), 128);
    bench.has_said("at most 128 entities");
}
