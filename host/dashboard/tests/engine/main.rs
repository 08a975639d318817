//! Whole dashboards, from the text of a file to the glass of a simulated module.

mod feeds;
mod layout;
mod limits;
mod messages;
mod missing;
mod network;
mod pages;
mod real_output;
mod starter;
mod times;

use lcdbridge::{Bridge, Key, sim::Cable};
use lcdbridge_dashboard::{Dashboard, Engine, Feed, Frame, Moment, Options, State};
use std::{collections::HashMap, time::Duration};

/// A dashboard on a simulated module, with a clock that the test moves.
struct Bench {
    engine: Engine,
    bridge: Bridge,
    feeds: HashMap<String, Feed>,
    elapsed: Duration,
    /// Every diagnosis so far.
    notes: Vec<String>,
}

fn parse(file: &str) -> Dashboard {
    let options = Options::new().with_time_zones(jiff::tz::db().clone());
    Dashboard::parse(file, options).unwrap_or_else(|error| panic!("{error}, in\n{file}"))
}

fn refusal(file: &str) -> String {
    Dashboard::parse(file, Options::new()).expect_err(file).to_string()
}

fn page(rows: &[&str]) -> String {
    format!("[[page]]\nrows = {}\n", serde_json::json!(rows))
}

/// A 16x2 whose source `s` has these keys beside its command, and has printed this.
fn with_output(keys: &str, output: &str, rows: &[&str]) -> Bench {
    let mut bench = Bench::new("16x2", &format!("{}[source.s]\ncommand = ''\n{keys}", page(rows)));
    bench.output("s", output);
    bench
}

impl Bench {
    fn new(size: &str, file: &str) -> Self {
        Self::showing(size, parse(file))
    }

    fn showing(size: &str, dashboard: Dashboard) -> Self {
        let feeds = dashboard.sources().iter().map(|each| (each.name().into(), Feed::new(each)));
        Self {
            feeds: feeds.collect(),
            engine: Engine::new(dashboard),
            bridge: Bridge::over(Cable::simulate(&size.parse().unwrap())).unwrap(),
            elapsed: Duration::ZERO,
            notes: Vec::new(),
        }
    }

    fn moment(&self) -> Moment {
        let start: jiff::ZonedDateTime = "2026-12-24T14:05:09[Europe/Berlin]".parse().unwrap();
        Moment::new(&start + self.elapsed, self.elapsed)
    }

    fn wait(&mut self, seconds: f64) -> &mut Self {
        self.elapsed += Duration::from_secs_f64(seconds);
        self
    }

    fn output(&mut self, source: &str, text: &str) -> &mut Self {
        self.feeds.get_mut(source).unwrap().take_output(text, self.elapsed);
        self
    }

    fn lines(&mut self, source: &str, text: &str) -> &mut Self {
        let feed = self.feeds.get_mut(source).unwrap();
        text.split('\n').for_each(|line| feed.take_line(line, self.elapsed));
        self
    }

    fn fail(&mut self, source: &str, reason: &str) -> &mut Self {
        self.feeds.get_mut(source).unwrap().fail(reason);
        self
    }

    fn set(&mut self, name: &str, state: impl Into<State>) -> &mut Self {
        self.engine.set(name, state);
        self
    }

    fn take_feeds(&mut self) {
        self.feeds.iter().for_each(|(name, feed)| self.engine.set(name, feed.state(self.elapsed)));
    }

    fn sample(&mut self) -> &mut Self {
        self.take_feeds();
        self.engine.sample(&self.bridge.screen(), &self.moment());
        self
    }

    fn press(&mut self, key: Key) -> Option<String> {
        let moment = self.moment();
        self.engine.press(key, &self.bridge.screen(), &moment).map(Into::into)
    }

    fn draw(&mut self) -> Frame {
        self.take_feeds();
        let mut screen = self.bridge.screen();
        let frame = self.engine.draw(&mut screen, &self.moment());
        self.bridge.present(&screen).unwrap();
        self.notes.extend(frame.diagnoses.iter().map(ToString::to_string));
        frame
    }

    /// Draws, and reads the module back, without the spaces at the ends of its rows.
    fn glass(&mut self) -> Vec<String> {
        self.draw();
        self.bridge.read().unwrap().text.iter().map(|row| row.trim_end().into()).collect()
    }

    fn top(&mut self) -> String {
        self.glass().remove(0)
    }

    /// Asserts that there has been just one diagnosis, and that it has these words.
    #[track_caller]
    fn has_said(&self, words: &str) {
        assert!(matches!(&self.notes[..], [note] if note.contains(words)), "{:?}", self.notes);
    }
}
