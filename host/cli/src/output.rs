//! Results go to standard output, and messages to standard error.

pub use lcdbridge_guide::plain::table;

use lcdbridge::Bridge;
use lcdbridge_guide::displays::for_display;
use serde_json::Value;
use std::{
    fmt::Display,
    io::{self, Write},
};

/// What a command has to report.
#[derive(Default)]
pub struct Output {
    pub text: String,
    pub json: serde_json::Map<String, Value>,
    /// Whether the report is of a failure, so that the exit status is 1.
    pub is_failure: bool,
}

impl Output {
    /// The same report for people, and as the fields of a JSON object.
    pub fn new(text: impl Into<String>, json: Value) -> Self {
        let json = if let Value::Object(fields) = json { fields } else { Default::default() };
        Self { text: text.into(), json, is_failure: false }
    }

    /// Prints the report. A reader that has gone away must not turn a failure into a success.
    pub fn print(&self, as_json: bool) -> io::Result<()> {
        let printed = match as_json {
            true => writeln!(io::stdout(), "{}", Value::Object(self.json.clone())),
            false if self.text.is_empty() => Ok(()),
            false => writeln!(io::stdout(), "{}", self.text.trim_end_matches('\n')),
        };
        printed.or_else(|error| if self.is_failure { Ok(()) } else { Err(error) })
    }
}

/// Names and their values. The values start in the 15th column, where scripts may expect them.
pub fn fields(rows: impl IntoIterator<Item = [String; 2]>) -> String {
    rows.into_iter().map(|[name, value]| format!("{name:13} {value}\n")).collect()
}

pub fn note(message: impl Display) {
    print_line(format_args!("note: {message}"));
}

/// A note whose commands must go to the display that this one has chosen.
pub fn advise(bridge: &Bridge, message: &str) {
    note(for_display(message, bridge.chosen_display()));
}

pub fn note_display_off(bridge: &Bridge) {
    advise(
        bridge,
        "the display is off, so this does not show; `lcdbridge display on` switches it on",
    );
}

/// Prints a line on standard error as it is. One that cannot be written is no reason to stop.
pub fn print_line(message: impl Display) {
    writeln!(io::stderr(), "{message}").unwrap_or_default();
}

/// Text from a file or a program, made harmless for a terminal and short enough for a message.
pub fn quoted(text: &str) -> String {
    text.trim().chars().take(200).map(|each| if each.is_control() { ' ' } else { each }).collect()
}

/// Prints the library's log on standard error, with the time since the start.
pub fn log_to_stderr() {
    struct Logger(std::time::Instant);
    impl log::Log for Logger {
        fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
            metadata.target().starts_with("lcdbridge")
        }

        fn log(&self, record: &log::Record<'_>) {
            if self.enabled(record.metadata()) {
                print_line(format_args!(
                    "{:8.1} ms  {}",
                    self.0.elapsed().as_secs_f64() * 1000.0,
                    record.args()
                ));
            }
        }

        fn flush(&self) {}
    }
    if log::set_logger(Box::leak(Box::new(Logger(std::time::Instant::now())))).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}
