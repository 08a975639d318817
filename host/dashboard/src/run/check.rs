//! Reads everything once, and reports on it.

use super::{figures::Figures, network::try_broker, note::Note, runner::Runner};
use crate::{
    Dashboard, Data, Engine, Figure, Moment, Origin, State, source::entity, words::shortened,
};
use lcdbridge::Screen;
use std::{
    collections::HashMap,
    fmt, thread,
    time::{Duration, Instant},
};

/// Characters of a value that a report prints.
const MOST_PRINTED: usize = 2000;
const FIGURE_POLL: Duration = Duration::from_millis(25);

/// What a check has found. Its text is what `lcdbridge monitor --check` prints.
#[derive(Debug)]
pub struct Report {
    sources: Vec<(String, State)>,
    failures: Vec<Note>,
}

impl Runner {
    /// Waits for each source's first answer, and tries every page on a screen of this size.
    pub fn check(&mut self, screen: &Screen) -> Report {
        self.fit(screen);
        self.wait_for_sources(Duration::MAX);
        let moment = self.moment();
        let mut failures = Vec::new();
        // The display is not announced by a check, but must be able to be.
        if let Some(mqtt) = self.dashboard().mqtt.as_ref().filter(|mqtt| mqtt.discovery.is_some()) {
            let failure = try_broker(&mqtt.broker, self.loader.folder()).err();
            failures.extend(failure.map(|reason| (mqtt.line, reason)));
        }
        let (mut sources, mut states) = (Vec::new(), Vec::new());
        let mut all: Vec<_> = self.engine.dashboard().sources().iter().zip(&self.workers).collect();
        all.sort_by_key(|(source, _)| source.line());
        for (source, worker) in all {
            let state = worker.state();
            let reported = match (source.origin(), &state) {
                (Origin::Text, _) => None,
                // Attributes are many, and a camera's hold a secret.
                (Origin::Entity, State::Current(Data(value))) => {
                    Some(match entity::field(value, "state") {
                        Some(state) => Data(state.clone()).into(),
                        None => State::Failed(entity::ABSENT.into()),
                    })
                }
                _ => Some(state.clone()),
            };
            if let Some(State::Failed(reason)) = &reported {
                failures.push((source.line(), format!("source {}: {reason}", source.name())));
            }
            sources.extend(reported.map(|state| (source.name().to_owned(), state)));
            states.push((source.name().to_owned(), state));
        }
        // The rows must meet the very values that are reported.
        for (name, state) in states {
            self.engine.set(&name, state);
        }
        let of_rows =
            self.engine.check(screen, &moment).into_iter().filter(|diagnosis| {
                sources.iter().all(|(name, _)| diagnosis.source() != Some(name))
            });
        failures.extend(of_rows.map(|diagnosis| (diagnosis.line(), diagnosis.message().into())));
        failures.sort_by_key(|&(line, _)| line);
        let note = |(line, message)| Note::remark(self.loader.name(), Some(line), message);
        Report { sources, failures: failures.into_iter().map(note).collect() }
    }
}

impl Report {
    /// Whether nothing has failed.
    pub fn is_sound(&self) -> bool {
        self.failures.is_empty()
    }

    /// Each source's name and state, in the file's order.
    pub fn sources(&self) -> &[(String, State)] {
        &self.sources
    }

    /// Each failure of a source or a template, in the file's order.
    pub fn failures(&self) -> &[Note] {
        &self.failures
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.sources.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        for (name, state) in &self.sources {
            let value = match state {
                // JSON shows what is text and what is a number, but would drop a last zero.
                State::Current(data) => match data.to_json() {
                    json if json.parse::<f64>().is_ok() => {
                        shortened(&data.to_string(), MOST_PRINTED)
                    }
                    json => shortened(&json, MOST_PRINTED),
                },
                _ => "--".into(),
            };
            writeln!(out, "{name:width$}  {value}")?;
        }
        if !self.sources.is_empty() {
            writeln!(out)?;
        }
        self.failures.iter().try_for_each(|failure| writeln!(out, "{failure}"))?;
        match self.failures.len() {
            0 => write!(out, "Nothing has failed."),
            1 => write!(out, "1 failure."),
            count => write!(out, "{count} failures."),
        }
    }
}

/// Reads every figure once. `rows` and `columns` are those of `screen`.
pub fn read_figures(screen: &Screen) -> Vec<(Figure, State)> {
    let mut figures = Figures::default();
    figures.choose(|_| true);
    let mut states: HashMap<_, _> = figures.read_awaited().into_iter().collect();
    while !figures.is_complete() {
        thread::sleep(FIGURE_POLL);
        states.extend(figures.read_awaited());
    }
    let engine = Dashboard::built_in(screen, crate::Options::of_this_computer()).map(Engine::new);
    let moment = Moment::now(Instant::now());
    let mut state_of = |figure: Figure| {
        let worked_out = || engine.as_ref().ok()?.value(figure.name(), screen, &moment);
        states.remove(&figure).or_else(|| worked_out().map(State::Current))
    };
    Figure::ALL.iter().filter_map(|&figure| Some((figure, state_of(figure)?))).collect()
}
