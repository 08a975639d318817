//! Joins a dashboard's file, sources and figures to its engine.

use super::{
    figures::Figures,
    inbox::{Inbox, Values},
    keys,
    loader::{LoadError, Loader},
    note::{Note, Notes},
    options::Options,
    process::Keeper,
    source::{Surroundings, Worker},
    ticker::{MissedTicks, Sleeps, Ticker},
    watch::Watcher,
};
use crate::{Dashboard, Engine, Light, Moment, State};
use lcdbridge::{Key, Screen};
use std::{
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant, SystemTime},
};

/// How often the file is looked at.
const RELOAD_POLL: Duration = Duration::from_secs(1);
/// How often it is asked whether the first readings have come.
const FIRST_POLL: Duration = Duration::from_millis(25);

/// A running dashboard. Nothing runs before it is first drawn, checked or waited for.
///
/// Dropping it ends every command that it has started.
pub struct Runner {
    pub(super) engine: Engine,
    pub(super) loader: Loader,
    /// One for each of the dashboard's sources, in the same order.
    pub(super) workers: Vec<Worker>,
    figures: Figures,
    pub(super) surroundings: Surroundings,
    values: Values,
    /// The engine's times count from here.
    start: Instant,
    has_started: bool,
    readings: Ticker,
    missed_samples: MissedTicks,
    reloads: Ticker,
    sleeps: Sleeps,
    /// When the last screen was drawn, and how long it stays right.
    last_drawn: Option<(Instant, Duration)>,
    has_changed: bool,
    notes: Notes,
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
        Self::load(Loader::for_built_in(screen), options)
    }

    fn load(mut loader: Loader, options: &Options) -> Result<Self, LoadError> {
        let mut notes = Vec::new();
        Ok(Self::new(loader.load(&mut notes)?, loader, options, notes))
    }

    fn new(dashboard: Dashboard, loader: Loader, options: &Options, first: Vec<Note>) -> Self {
        let mut notes = Notes::default();
        notes.add_from_loading(first);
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
                network: Arc::default(),
                repeats: options.repeats,
            },
            loader,
            start: Instant::now(),
            has_started: false,
            readings: Ticker::new(options.interval),
            missed_samples: MissedTicks::default(),
            reloads: Ticker::new(RELOAD_POLL),
            sleeps: Sleeps::new(),
            last_drawn: None,
            has_changed: false,
            notes,
        }
    }

    /// The dashboard that is shown now.
    pub fn dashboard(&self) -> &Dashboard {
        self.engine.dashboard()
    }

    /// Lays built-in pages out for a screen. Drawing and checking do so by themselves.
    pub fn fit(&mut self, screen: &Screen) {
        if let Some(dashboard) = self.loader.fit(screen) {
            self.replace(dashboard);
        }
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
                self.engine.find_entities(self.loader.screen(), &self.moment());
                if !self.start_new_entities() {
                    return true;
                }
            }
            let Some(left) = limit.checked_sub(start.elapsed()) else { return false };
            if !self.surroundings.inbox.listen() {
                thread::park_timeout(left.min(FIRST_POLL));
            }
        }
    }

    /// Draws the dashboard as it is now on a blank screen, and returns what it asks of the light.
    pub fn draw(&mut self, screen: &mut Screen) -> Light {
        self.fit(screen);
        if self.reloads.tick() {
            self.reload();
            if self.sleeps.take_sleep() {
                self.catch_up_after_sleep();
            }
        }
        self.update();
        let moment = self.moment();
        let now = Instant::now();
        if self.readings.tick() {
            for (figure, state) in self.figures.read() {
                self.engine.set(figure.name(), state);
            }
            if self.engine.dashboard().has_graphs() {
                let missed = self.missed_samples.count(&self.readings, SystemTime::now());
                if missed > 0 {
                    self.engine.skip_samples(missed);
                }
                self.engine.sample(screen, &moment);
            }
        }
        let frame = self.engine.draw(screen, &moment);
        self.start_new_entities();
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

    /// What there is to tell the user since the last call. A cause is told once, and again only
    /// if it comes back after an hour, or after the file is saved.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.notes.take()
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
            // A source in the file hides the program's value of that name.
            if self.engine.dashboard().source(&name).is_none() {
                self.engine.set(&name, state);
            }
        }
        for (key, failure) in news.key_failures {
            self.remark(None, &format!("the command of key {key} {failure}"));
        }
        news.remarks.iter().for_each(|remark| self.remark(None, remark));
        for (figure, state) in self.figures.read_awaited() {
            self.engine.set(figure.name(), state);
        }
        for index in 0..self.workers.len() {
            let worker = &mut self.workers[index];
            if let Some(state) = worker.take_change() {
                self.engine.set(worker.source().name(), state);
            }
            if let Some(remark) = worker.take_remark() {
                let source = &self.engine.dashboard().sources()[index];
                self.remark(Some(source.line()), &format!("source {}: {remark}", source.name()));
            }
        }
    }

    fn reload(&mut self) {
        let mut notes = Vec::new();
        let dashboard = self.loader.reload(&mut notes);
        self.notes.add_from_loading(notes);
        if let Some(dashboard) = dashboard {
            self.replace(dashboard);
        }
    }

    fn replace(&mut self, dashboard: Dashboard) {
        self.engine.replace(dashboard);
        if self.has_started {
            self.start_sources();
        }
    }

    /// Starts afresh the sources whose values may have grown old while the computer slept.
    fn catch_up_after_sleep(&mut self) {
        self.surroundings.network.forget_connections();
        for worker in self.workers.extract_if(.., |worker| worker.is_outdated_by_sleep()) {
            self.engine.set(worker.source().name(), State::Waiting);
        }
        self.start_sources();
    }

    /// Starts the entities that the engine has met, and returns whether there were any.
    fn start_new_entities(&mut self) -> bool {
        let new = self.engine.dashboard().sources().get(self.workers.len()..).unwrap_or_default();
        self.workers.extend(new.iter().map(|source| Worker::start(source, &self.surroundings)));
        !new.is_empty()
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

    fn remark(&mut self, line: Option<usize>, message: &str) {
        self.notes.add(Note::remark(self.loader.name(), line, message));
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.workers.clear();
        self.surroundings.keeper.close();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::Data;
    use lcdbridge::Settings;

    const PATIENCE: Duration = Duration::from_secs(30);

    #[test]
    fn after_a_long_sleep_only_values_that_last_for_ever_are_kept() {
        let file = r#"
            source.hourly = { command = "echo $$", every = "1h" }
            source.daily = { command = "echo $$", every = "1d" }
            source.limited = { stream = "echo $$; sleep 100", timeout = "1h" }
            source.lasting.stream = "echo $$; sleep 100"
            page = [{ rows = ["x"] }]
        "#;
        let (mut runner, screen) =
            (Runner::from_text(file, &Options::new()).unwrap(), Screen::new(&Settings::default()));
        let before = runner.check(&screen);
        runner.catch_up_after_sleep();
        assert_eq!(runner.engine.value("hourly", &screen, &runner.moment()), None);
        let after = runner.check(&screen);
        let kept = before.sources().iter().filter(|source| after.sources().contains(source));
        assert_eq!(kept.map(|(name, _)| name).collect::<Vec<_>>(), ["lasting"]);
        assert!(after.is_sound());
    }

    /// Each source's thread holds the inbox.
    #[test]
    fn a_files_thread_ends_with_its_runner() {
        let file = "source.a = { file = 'Cargo.toml', every = '1d' }\npage = [{ rows = ['x'] }]";
        let mut runner = Runner::from_text(file, &Options::new()).unwrap();
        assert!(runner.wait_for_sources(PATIENCE));
        thread::sleep(FIRST_POLL);
        let (inbox, start) = (Arc::downgrade(&runner.surroundings.inbox), Instant::now());
        drop(runner);
        while inbox.strong_count() > 0 {
            assert!(start.elapsed() < PATIENCE);
            thread::sleep(FIRST_POLL);
        }
    }

    #[test]
    fn a_source_hides_a_programs_value_of_its_name() {
        let file = "source.job.command = 'echo own'\npage = [{ rows = ['{{ job }}'] }]";
        let mut runner = Runner::from_text(file, &Options::new().with_names(["job"])).unwrap();
        let mut screen = Screen::new(&Settings::default());
        assert!(runner.wait_for_sources(PATIENCE));
        runner.values().set("job", "other").unwrap();
        runner.draw(&mut screen);
        assert_eq!(runner.engine.value("job", &screen, &runner.moment()), Some(Data::from("own")));
    }

    #[test]
    fn a_programs_value_comes_from_any_thread_and_can_fail() {
        let options = Options::new().with_names(["job"]);
        let mut runner = Runner::from_text("page = [{ rows = ['{{ job }}'] }]", &options).unwrap();
        let (values, mut screen) = (runner.values(), Screen::new(&Settings::default()));
        let mistake = values.set("jbo", true).unwrap_err().to_string();
        assert_eq!(mistake, "there is no value `jbo`; did you mean `job`?");
        thread::scope(|scope| drop(scope.spawn(|| values.set("job", "benchy").unwrap())));
        assert!(runner.wait(PATIENCE));
        runner.draw(&mut screen);
        assert_eq!(
            runner.engine.value("job", &screen, &runner.moment()),
            Some(Data::from("benchy"))
        );
        values.fail("job", "the printer is off").unwrap();
        assert_eq!(runner.due_in(), Duration::ZERO);
        runner.draw(&mut screen);
        let notes: Vec<_> = runner.take_notes().iter().map(ToString::to_string).collect();
        assert!(matches!(&notes[..], [note] if note.ends_with("the printer is off")), "{notes:?}");
    }
}
