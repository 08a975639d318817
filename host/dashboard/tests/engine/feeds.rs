//! Streams: their messages, `merge` and `timeout`.

use crate::{Bench, page, parse};
use lcdbridge_dashboard::{Data, Feed, State};
use std::{collections::BTreeMap, time::Duration};

fn stream(keys: &str, row: &str) -> Bench {
    Bench::new("16x2", &format!("{}[source.s]\nstream = ''\n{keys}", page(&[row])))
}

#[test]
fn a_silent_stream_runs_out_only_if_it_has_a_timeout() {
    assert_eq!(stream("", "Pond {{ s }}").lines("s", "4.5").wait(1e6).top(), "Pond 4.5");
    let mut bench = stream("timeout = '2s'", "Pond {{ s }}");
    assert_eq!(bench.lines("s", "4.5").wait(1.9).top(), "Pond 4.5");
    assert_eq!(bench.wait(0.1).top(), "Pond --");
    bench.has_said("line 2: source s: it has given nothing for 2s");
    assert_eq!(bench.lines("s", "4.6").top(), "Pond 4.6");
}

#[test]
fn a_blank_line_is_a_value_only_of_plain_text() {
    assert_eq!(stream("", "[{{ s }}]").lines("s", "A song\n").top(), "[]");
    assert_eq!(stream("json = true", "{{ s.t }}").lines("s", "{\"t\": 1}\n \n").top(), "1");
}

#[test]
fn only_merge_keeps_what_a_message_lacks() {
    let (row, messages) = ("{{ s.temp }} {{ s.battery }}", "{\"temp\":22.6}\n{\"battery\":52}");
    assert_eq!(stream("json = true", row).lines("s", messages).top(), "-- 52");
    let mut bench = stream("json = true\nmerge = true", row);
    assert_eq!(bench.lines("s", messages).top(), "22.6 52");
    assert_eq!(bench.lines("s", "online\n[warning] slow\n7\n[]").top(), "22.6 52");
    assert_eq!(bench.fail("s", "it ended").lines("s", "{\"battery\":51}").top(), "-- 51");
    let mut pairs = stream("pairs = true\nmerge = true", row);
    assert_eq!(pairs.lines("s", "temp=1\nbattery: 2\ntemp=3").top(), "3 2");
    let mut nested = stream("json = true\nmerge = true", "{{ s.a.x }} {{ s.a.y }}");
    assert_eq!(nested.lines("s", "{\"a\":{\"x\":1}}\n{\"a\":{\"y\":2}}").top(), "1 2");
}

#[test]
fn a_message_from_earlier_replaces_no_newer_field() {
    let mut bench = stream("json = true\nmerge = true\ntimeout = '5s'", "{{ s.t }} {{ s.h }}");
    let feed = bench.feeds.get_mut("s").unwrap();
    feed.take_message(r#"{"t": 21}"#, Duration::from_secs(3));
    feed.take_message(r#"{"t": 18, "h": 40}"#, Duration::from_secs(1));
    assert_eq!(bench.wait(3.0).top(), "21 40");
    assert_eq!(bench.wait(3.0).top(), "21 --");
}

#[test]
fn json_may_take_several_lines() {
    let mut bench = stream("json = true", "{{ s.t }}");
    assert_eq!(
        bench.lines("s", "{\n  \"note\": \"} \\\" ]\",\n  \"t\": [\n    1\n  ]\n}").top(),
        "[1]"
    );
    assert_eq!(bench.lines("s", "{\n  \"t\": 2").top(), "[1]");
    assert_eq!(bench.lines("s", "}").top(), "2");
    // A message that is cut short costs only itself.
    assert_eq!(bench.lines("s", "{\"t\": 3, \"u\n{\"t\": 4}").top(), "4");
    assert_eq!(bench.lines("s", "{\"t\": 3,\n{\"t\": 5}").top(), "5");
    assert_eq!(bench.lines("s", "{\"t\":\n{\"t\": 6}").top(), "6");
    assert_eq!(
        bench.lines("s", "{\n\"t\": [\n{\n\"a\": 1\n},\n{\"a\": 2}\n]\n}").top(),
        "[{'a': 1}, {'a':"
    );
    let mut list = stream("json = true", "{{ s | length }}");
    assert_eq!(list.lines("s", "[\n{\"a\": 1},\n{\"a\": 2}\n]").top(), "2");
    assert_eq!(list.lines("s", &format!("[{}", "\n1,".repeat(30_000))).top(), "--");
}

#[test]
fn merged_fields_cannot_pile_up() {
    let mut bench = stream("json = true\nmerge = true", "{{ s | length < 50000 }}");
    for key in 0..100_000 {
        bench.lines("s", &format!("{{\"{key}\": 1}}"));
    }
    assert_eq!(bench.top(), "True");
}

/// The model: a field is current if a message has had it within the timeout, since the last failure.
#[test]
fn merged_fields_run_out_one_by_one() {
    let keys = "source.s = { stream = '', pairs = true, merge = true, timeout = '5s' }\n";
    let dashboard = parse(&(keys.to_owned() + &page(&[])));
    let (mut feed, mut random) = (Feed::new(&dashboard.sources()[0]), fastrand::Rng::with_seed(1));
    let (mut model, mut now) = (BTreeMap::new(), 0);
    for step in 0..3000_i64 {
        now += random.u64(0..4);
        let time = Duration::from_secs(now);
        match random.choice(["a", "b", "c", "a", "b", "c", "", "", "", "fail"]).unwrap() {
            "" => {}
            "fail" => (feed.fail("no"), model.clear()).1,
            key => {
                feed.take_line(&format!("{key}={step}"), time);
                model.insert(key.to_owned(), (step, now + 5));
            }
        }
        model.retain(|_, (_, end)| *end > now);
        let expected: BTreeMap<_, _> =
            model.iter().map(|(key, (value, _))| (key.clone(), Data::from(*value))).collect();
        let current = match feed.state(time) {
            State::Current(data) => {
                data.fields().filter(|(_, data)| data.to_string() != "--").collect()
            }
            _ => BTreeMap::new(),
        };
        assert_eq!(current, expected, "step {step}");
        let next = model.values().map(|(_, end)| Duration::from_secs(*end)).min();
        assert_eq!(feed.next_expiry(time), next, "step {step}");
    }
}
