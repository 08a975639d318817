//! Any output of a source, in any form, becomes a value or a reason, and serves as a reading or not.

#![no_main]

use lcdbridge::{Screen, Settings};
use lcdbridge_dashboard::{Dashboard, Data, Engine, Feed, Moment, Options, State};
use std::{cell::RefCell, time::Duration};

const FILE: &str = r#"
    source.plain.stream = ""
    source.pairs = { stream = "", pairs = true }
    source.json = { stream = "", json = true }
    source.merged_pairs = { stream = "", pairs = true, merge = true, timeout = "3s" }
    source.merged_json = { stream = "", json = true, merge = true, timeout = "3s" }
    [[page]]
    rows = [
        "{{ plain - 1 }} {{ plain > 5 }} {{ plain | round(1) }} {{ bar(plain) }} {{ plain | as_datetime }}",
        "{% for all in [pairs, merged_pairs] %}{{ all.values() | map('int', 0) | sum }}{% endfor %}",
        "{{ scroll(json) }}{{ scroll(merged_json | dictsort) }}{{ plain % json }}{{ plain.format(json) }}",
    ]
"#;

thread_local! {
    static ENGINE: RefCell<Engine> = Engine::new(Dashboard::parse(FILE, Options::new()).unwrap()).into();
}

fn take(engine: &mut Engine, name: &str, state: State) {
    if let State::Current(data) = &state {
        assert!(!data.to_string().contains(|each: char| each.is_control() && each != '\n'));
        assert!(Data::from_json(&data.to_json()).is_ok());
    }
    engine.set(name, state);
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    ENGINE.with_borrow_mut(|engine| {
        let end = Duration::from_secs(text.lines().count() as u64);
        for is_stream in [false, true] {
            for source in engine.dashboard().sources().to_vec() {
                let mut feed = Feed::new(&source);
                if is_stream {
                    (0..)
                        .zip(text.lines())
                        .for_each(|(at, line)| feed.take_line(line, Duration::from_secs(at)));
                } else {
                    feed.take_output(text, end);
                }
                assert!(feed.next_expiry(end).is_none_or(|expiry| expiry > end));
                take(engine, source.name(), feed.state(end));
            }
            let moment = Moment::new("2026-12-24T14:05:09[+00:00]".parse().unwrap(), end);
            let mut screen = Screen::new(&Settings::default());
            engine.draw(&mut screen, &moment);
            assert!(
                engine
                    .check(&screen, &moment)
                    .iter()
                    .all(|each| !each.message().contains(char::is_control))
            );
        }
    });
});
