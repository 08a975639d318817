//! Joins a dashboard's file, sources and figures to its engine.

use super::{
    figures::Figures,
    inbox::{Inbox, Values},
    keys,
    loader::{LoadError, Loader},
    note::Note,
    options::Options,
    process::Keeper,
    source::{Surroundings, Worker},
    ticker::Ticker,
    watch::Watcher,
};
use crate::{Dashboard, Engine, Light, Moment, State};
use lcdbridge::{Key, Screen};
use std::{
    collections::HashMap,
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

/// How often the file is looked at.
const RELOAD_POLL: Duration = Duration::from_secs(1);
/// How often it is asked whether the first readings have come.
const FIRST_POLL: Duration = Duration::from_millis(25);
/// A program that never takes its notes must not fill the memory with them.
const MOST_NOTES: usize = 1000;

/// A running dashboard. Nothing runs before it is first drawn, checked or waited for.
///
/// Dropping it ends every command that it has started.
pub struct Runner {
    pub(super) engine: Engine,
    pub(super) loader: Loader,
    /// One for each of the dashboard's sources, in the same order.
    pub(super) workers: Vec<Worker>,
    figures: Figures,
    surroundings: Surroundings,
    values: Values,
    /// The engine's times count from here.
    start: Instant,
    has_started: bool,
    readings: Ticker,
    reloads: Ticker,
    /// When the last screen was drawn, and how long it stays right.
    last_drawn: Option<(Instant, Duration)>,
    has_changed: bool,
    notes: Vec<Note>,
    /// How each key's command failed, if it did so the last time.
    key_failures: HashMap<Key, String>,
}

impl Runner {
    /// Reads a dashboard file. It is read again whenever it or one of its glyph files is saved.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, LoadError> {
        Self::load(Loader::for_file(path.as_ref(), options.names.clone()), options)
    }

    /// Takes the text of a dashboard file. Its commands run in the folder that is current now.
    pub fn from_text(text: &str, options: &Options) -> Result<Self, LoadError> {
        Self::load(Loader::for_text(text, options.names.clone()), options)
    }

    /// The built-in dashboard for a screen. It follows the size of each screen that is drawn.
    pub fn built_in(screen: &Screen, options: &Options) -> Result<Self, LoadError> {
        let loader = Loader::for_built_in(screen);
        Ok(Self::new(loader.load_built_in(screen)?, loader, options, Vec::new()))
    }

    fn load(mut loader: Loader, options: &Options) -> Result<Self, LoadError> {
        let mut notes = Vec::new();
        Ok(Self::new(loader.load(&mut notes)?, loader, options, notes))
    }

    fn new(dashboard: Dashboard, loader: Loader, options: &Options, notes: Vec<Note>) -> Self {
        let engine = Engine::new(dashboard).with_page(options.page);
        let inbox = Arc::<Inbox>::default();
        Self {
            engine: options.page_time.into_iter().fold(engine, Engine::with_page_time),
            workers: Vec::new(),
            figures: Figures::default(),
            values: Values { inbox: inbox.clone(), names: options.names.clone() },
            surroundings: Surroundings {
                folder: loader.folder().into(),
                keeper: Keeper::new(),
                watcher: Watcher::default(),
                inbox,
            },
            loader,
            start: Instant::now(),
            has_started: false,
            readings: Ticker::new(options.interval),
            reloads: Ticker::new(RELOAD_POLL),
            last_drawn: None,
            has_changed: false,
            notes,
            key_failures: HashMap::new(),
        }
    }

    /// The dashboard that is shown now.
    pub fn dashboard(&self) -> &Dashboard {
        self.engine.dashboard()
    }

    /// The way to set the program's own values.
    pub fn values(&self) -> Values {
        self.values.clone()
    }

    /// Waits until each source and figure has a value or has failed, or for `limit`. Returns
    /// whether they all have. Each source fails at its timeout, so this always ends.
    pub fn wait_for_sources(&mut self, limit: Duration) -> bool {
        let start = Instant::now();
        loop {
            self.update();
            if self.figures.is_complete() && self.workers.iter().all(Worker::has_answered) {
                // A source may have answered since it was asked.
                self.update();
                return true;
            }
            let Some(left) = limit.checked_sub(start.elapsed()) else { return false };
            if !self.surroundings.inbox.listen() {
                thread::park_timeout(left.min(FIRST_POLL));
            }
        }
    }

    /// Draws the dashboard as it is now on a blank screen, and returns what it asks of the light.
    pub fn draw(&mut self, screen: &mut Screen) -> Light {
        if self.reloads.tick()
            && let Some(dashboard) = self.loader.reload(screen, &mut self.notes)
        {
            self.engine.replace(dashboard);
            self.key_failures.clear();
            self.start_sources();
        }
        self.update();
        let moment = self.moment();
        let now = Instant::now();
        if self.readings.tick() {
            for (figure, state) in self.figures.read() {
                self.engine.set(figure.name(), state);
            }
            if self.engine.dashboard().has_graphs() {
                self.engine.sample(screen, &moment);
            }
        }
        let frame = self.engine.draw(screen, &moment);
        for diagnosis in &frame.diagnoses {
            self.remark(Some(diagnosis.line()), diagnosis.message());
        }
        self.last_drawn = Some((now, frame.redraw_in.unwrap_or(Duration::MAX)));
        self.has_changed = frame.has_changed;
        frame.light
    }

    /// Whether the last screen differs from the one before it.
    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// Obeys a key: starts its command, or else turns the page.
    pub fn press(&mut self, key: Key, screen: &Screen) {
        self.update();
        let moment = self.moment();
        if let Some(line) = self.engine.press(key, screen, &moment) {
            keys::start(key, line, &self.surroundings);
        }
        self.last_drawn = None;
    }

    /// What there is to tell the user since the last call. Each cause is told once.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    /// The time until the next screen is due, unless a value changes first. It is at most a second.
    ///
    /// A change of a value unparks the thread that called this last.
    pub fn due_in(&self) -> Duration {
        let drawn = self.last_drawn.filter(|_| !self.surroundings.inbox.listen());
        let Some((moment, life)) = drawn else { return Duration::ZERO };
        let first_readings = if self.figures.is_complete() { life } else { life.min(FIRST_POLL) };
        let ticks = self.readings.time_left().min(self.reloads.time_left());
        first_readings.saturating_sub(moment.elapsed()).min(ticks)
    }

    /// Waits until the next screen is due, or for `limit`. Returns whether it is due.
    pub fn wait(&self, limit: Duration) -> bool {
        let start = Instant::now();
        loop {
            match (self.due_in(), limit.saturating_sub(start.elapsed())) {
                (Duration::ZERO, _) => return true,
                (_, Duration::ZERO) => return false,
                (due_in, left) => thread::park_timeout(due_in.min(left)),
            }
        }
    }

    pub(super) fn moment(&self) -> Moment {
        Moment::now(self.start)
    }

    /// Gives the engine what has come in since the last call.
    fn update(&mut self) {
        if !self.has_started {
            self.start_sources();
        }
        let news = self.surroundings.inbox.take();
        for (name, state) in news.values {
            self.engine.set(&name, state);
        }
        for (key, outcome) in news.key_outcomes {
            self.note_key_outcome(key, outcome);
        }
        for (figure, state) in self.figures.read_awaited() {
            self.engine.set(figure.name(), state);
        }
        for index in 0..self.workers.len() {
            let worker = &mut self.workers[index];
            if let Some(state) = worker.take_change() {
                self.engine.set(worker.source().name(), state);
            }
            if let Some(reminder) = worker.take_reminder() {
                let source = &self.engine.dashboard().sources()[index];
                self.remark(Some(source.line()), &format!("source {}: {reminder}", source.name()));
            }
        }
    }

    /// Starts what the dashboard needs, and stops the rest. A source that is unchanged runs on.
    fn start_sources(&mut self) {
        self.has_started = true;
        let dashboard = self.engine.dashboard();
        let mut old = std::mem::take(&mut self.workers);
        old.retain(|worker| dashboard.sources().contains(worker.source()));
        for source in dashboard.sources() {
            self.workers.push(match old.iter().position(|worker| worker.source() == source) {
                Some(place) => old.swap_remove(place),
                None => Worker::start(source, &self.surroundings),
            });
        }
        for figure in self.figures.choose(|figure| dashboard.uses(figure)) {
            self.engine.set(figure.name(), State::Waiting);
        }
    }

    fn note_key_outcome(&mut self, key: Key, outcome: Result<(), String>) {
        let last = self.key_failures.remove(&key);
        if let Err(failure) = outcome {
            if last.as_ref() != Some(&failure) {
                self.remark(None, &format!("the command of key {key} {failure}"));
            }
            self.key_failures.insert(key, failure);
        }
    }

    fn remark(&mut self, line: Option<usize>, message: &str) {
        if self.notes.len() < MOST_NOTES {
            self.notes.push(Note::remark(self.loader.name(), line, message));
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.workers.clear();
        self.surroundings.keeper.close();
    }
}
