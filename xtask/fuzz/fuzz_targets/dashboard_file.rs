//! Any text as a dashboard file, and as one page's template, is refused or drawn within the limits.

#![no_main]

use lcdbridge::{Key, Screen, Settings};
use lcdbridge_dashboard::{Dashboard, Data, Engine, Moment, Options};
use std::time::Duration;

const VALUES: [(&str, &str); 5] = [
    ("n", "2000000000"),
    ("f", "-19.90"),
    ("t", r#""Größe: 45% ⛅ {0} %3000000000d""#),
    ("l", r#"[3, "23,5", null, [1.5], {"a": 1}]"#),
    ("o", r#"{"a": {"b": [1, 2]}, "c-d": true, "at": "2026-03-29T01:30:00Z"}"#),
];

fn show(file: &str) {
    let options = Options::new().with_names(VALUES.map(|(name, _)| name)).with_names(["dead"]);
    let mut engine = match Dashboard::parse(file, options) {
        Ok(dashboard) => Engine::new(dashboard),
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    for (name, json) in VALUES {
        engine.set(name, Data::from_json(json).unwrap());
    }
    let blank = Screen::new(&Settings::default());
    for seconds in [0, 6] {
        let moment = Moment::new(
            "2026-12-24T14:05:09[+00:00]".parse().unwrap(),
            Duration::from_secs(seconds),
        );
        engine.sample(&blank, &moment);
        let frame = engine.draw(&mut blank.clone(), &moment);
        assert!(frame.diagnoses.iter().all(|each| !each.to_string().contains(char::is_control)));
        engine.press(Key::Up, &blank, &moment);
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    show(text);
    show(&format!("[[page]]\ntext = '''{text} '''"));
    show(&format!("[[page]]\nwhen = '''{text} '''\nrows = []"));
});
