//! Shows a dashboard: keeps its values, turns its pages, and says what has failed.
//!
//! A page is *shown* for its time, and then gives way to the next whose condition holds. One with
//! more rows than the glass takes several such *turns*.
//!
//! Invariants:
//!
//! - Every source has an entry among the values, which is a missing one unless it is current.
//! - Nothing here fails. A template that cannot be worked out shows `--`, and has a diagnosis.

mod motion;
mod pages;
mod reports;

use crate::{
    Dashboard, Data, Diagnosis, Source, State,
    layout::{self, Piece},
    template::World,
    value::{Cause, Missing, Value},
};
use jiff::ZonedDateTime;
use lcdbridge::{Key, Light, Screen};
use motion::Motions;
use pages::{Pages, Turn};
use reports::Reports;
use std::{
    collections::{BTreeSet, HashMap},
    time::Duration,
};

const USUAL_PAGE_TIME: Duration = Duration::from_secs(5);

/// The present, as the caller's two clocks have it.
#[derive(Clone, Debug)]
pub struct Moment {
    time: ZonedDateTime,
    elapsed: Duration,
}

/// What comes of drawing, beside the screen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// What the page asks of the backlight. With no page, it asks nothing.
    pub light: Light,
    /// Whether the screen may differ from the one that was drawn last.
    pub has_changed: bool,
    /// The time until a page turns, a text moves, or a clock on the glass ticks. With none, only a
    /// new value changes the screen.
    pub redraw_in: Option<Duration>,
    /// What has failed, and has not been said before.
    pub diagnoses: Vec<Diagnosis>,
}

/// A dashboard that is being shown.
#[derive(Debug)]
pub struct Engine {
    dashboard: Dashboard,
    values: HashMap<String, Value>,
    /// The time for a page that has none of its own, and the page to stay on.
    page_time: Duration,
    fixed_page: Option<usize>,
    /// The turn that is shown, and when it began.
    turn: Option<(Turn, Duration)>,
    motions: Motions,
    reports: Reports,
    /// The rows that were drawn last, and the size of their screen.
    drawn: Vec<Vec<Piece>>,
    size: (u8, u8),
}

impl Moment {
    /// `time` is what templates show. `elapsed` paces pages and scrolling: it counts from any
    /// start, and never goes back.
    pub fn new(time: ZonedDateTime, elapsed: Duration) -> Self {
        Self { time, elapsed }
    }

    /// The present on this computer, counted from `start`.
    #[cfg(feature = "system")]
    pub fn now(start: std::time::Instant) -> Self {
        Self::new(ZonedDateTime::now(), start.elapsed())
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

impl Engine {
    /// Starts on the first page, with every source waiting.
    pub fn new(dashboard: Dashboard) -> Self {
        let mut engine = Self {
            reports: Reports::new(&dashboard),
            dashboard,
            values: HashMap::new(),
            page_time: USUAL_PAGE_TIME,
            fixed_page: None,
            turn: None,
            motions: Motions::default(),
            drawn: Vec::new(),
            size: (0, 0),
        };
        engine.await_new_sources();
        engine
    }

    /// The time for each page, where the file gives none. It is 5 s unless set.
    #[must_use]
    pub fn with_page_time(self, page_time: Duration) -> Self {
        Self { page_time, ..self }
    }

    /// Stays on one page, counted from 0, whatever its `when` says.
    #[must_use]
    pub fn with_page(self, fixed_page: Option<usize>) -> Self {
        Self { fixed_page, ..self }
    }

    /// The dashboard that it shows.
    pub fn dashboard(&self) -> &Dashboard {
        &self.dashboard
    }

    /// Changes to another dashboard. Values stay, but for those of sources that have changed.
    /// A graph starts afresh if its template or any source has changed.
    pub fn replace(&mut self, dashboard: Dashboard) {
        let old = std::mem::replace(&mut self.dashboard, dashboard);
        self.values.retain(|name, _| old.source(name) == self.dashboard.source(name));
        self.reports.start_again(&self.dashboard, |name| self.values.contains_key(name));
        self.await_new_sources();

        let new = &self.dashboard;
        let is_kept = |source: &Source| new.source(source.name()).is_none_or(|it| it == source);
        if !old.sources().iter().all(is_kept) {
            self.motions.forget_samples();
        }
    }

    fn await_new_sources(&mut self) {
        for name in self.dashboard.sources().iter().map(Source::name) {
            self.values.entry(name.into()).or_insert_with(|| Value::waiting(name));
        }
    }

    /// Gives a source, a figure or one of the program's own names its value, or says why it has none.
    pub fn set(&mut self, name: &str, state: impl Into<State>) {
        let value = match state.into() {
            State::Waiting => Value::waiting(name),
            State::Current(Data(value)) => {
                self.reports.note_recovery(name);
                value
            }
            State::Failed(reason) if self.dashboard.source(name).is_some() => {
                let reason = reason.trim_end().to_owned();
                self.reports.note_failure(name, &reason);
                Value::Missing(Missing::new(Cause::Source { name: name.into(), reason }))
            }
            State::Failed(reason) => Value::missing(reason),
        };
        match self.values.get_mut(name) {
            Some(kept) => *kept = value,
            None => drop(self.values.insert(name.into(), value)),
        }
    }

    /// The value that a name has in a template, unless it is missing.
    pub fn value(&self, name: &str, screen: &Screen, moment: &Moment) -> Option<Data> {
        Some(self.pages(screen, moment).world.value(name)).filter(Value::is_defined).map(Data)
    }

    fn pages<'a>(&'a self, screen: &Screen, moment: &'a Moment) -> Pages<'a> {
        let size = (screen.rows(), screen.columns());
        let world = World::new(&self.dashboard.dialect, &self.values, &moment.time, size);
        Pages::new(&self.dashboard, world, self.fixed_page, size.0)
    }

    /// Adds one sample to every graph, on every page.
    pub fn sample(&mut self, screen: &Screen, moment: &Moment) {
        let samples = self.pages(screen, moment).samples();
        self.motions.add_samples(samples);
    }

    /// Leaves a gap in every graph, for samples that were due but not taken.
    pub fn skip_samples(&mut self, count: usize) {
        self.motions.skip_samples(count);
    }

    /// Obeys a key. If it has a command, that is returned for the caller to run; else the page turns.
    pub fn press(&mut self, key: Key, screen: &Screen, moment: &Moment) -> Option<&str> {
        if self.dashboard.key_command(key).is_none() {
            let (mut pages, turn) = (self.pages(screen, moment), self.turn.map(|(turn, _)| turn));
            let shown = pages.shown();
            let next = match key {
                Key::Up | Key::Left => pages.before(turn, &shown),
                _ => pages.after(turn, &shown),
            };
            self.turn = next.map(|turn| (turn, moment.elapsed));
        }
        self.dashboard.key_command(key)
    }

    fn time_for(&self, turn: Turn) -> Duration {
        let own = self.dashboard.pages.get(turn.page).and_then(|page| page.time);
        own.or(self.dashboard.page_time).unwrap_or(self.page_time)
    }

    /// Draws the page whose turn it is on a blank screen.
    pub fn draw(&mut self, screen: &mut Screen, moment: &Moment) -> Frame {
        let now = moment.elapsed;
        let mut pages = self.pages(screen, moment);
        let shown = pages.shown();
        let left = |(turn, start)| self.time_for(turn).saturating_sub(now.saturating_sub(start));
        let last = self.turn.map(|(turn, _)| turn);
        let turn = match self.turn {
            Some(turn) if !left(turn).is_zero() && pages.has(turn.0, &shown) => Some(turn),
            _ => pages.after(last, &shown).map(|turn| (turn, now)),
        };
        let (rows, light, has_others) = match turn {
            Some((turn, _)) => {
                let has_others = shown.len() > 1 || pages.parts(turn.page) > 1;
                (pages.rows(turn), pages.light(turn.page), has_others)
            }
            None => (pages.excuses(), Light::default(), false),
        };
        let until_turn = turn.filter(|_| has_others).map(left);
        let new_entities = pages.world.take_new_entities();
        let (until_tick, failures) = (pages.world.until_tick(), pages.world.into_failures());

        let mut diagnoses = self.reports.news(&self.dashboard, &failures);
        diagnoses.extend(self.reports.about_fixed_page(&self.dashboard, self.fixed_page));
        self.turn = turn;
        self.add_entities(new_entities);
        let mut motion = self.motions.start_frame(turn.map(|(turn, _)| turn), screen.rows(), now);
        layout::draw(screen, &rows, &mut motion);
        let (has_moved, until_step) = motion.finish();
        let size = (screen.rows(), screen.columns());
        let has_changed = has_moved || rows != self.drawn || size != self.size;
        (self.drawn, self.size) = (rows, size);
        let redraw_in = [until_turn, until_tick, until_step].into_iter().flatten().min();
        Frame { light, has_changed, redraw_in, diagnoses }
    }

    /// Tries every page, and adds the entities whose ids the templates work out to the sources.
    ///
    /// Drawing does the same for the page that shows.
    pub fn find_entities(&mut self, screen: &Screen, moment: &Moment) {
        if self.dashboard.dialect.has_entities {
            let mut pages = self.pages(screen, moment);
            pages.try_all();
            let ids = pages.world.take_new_entities();
            self.add_entities(ids);
        }
    }

    fn add_entities(&mut self, ids: BTreeSet<String>) {
        for id in ids {
            self.dashboard.add_entity(&id, None);
            let value = Value::waiting(&id);
            self.values.insert(id, value);
        }
    }

    /// Every failure of a template now, in the order of the lines, whether or not it has been said.
    ///
    /// It tries every page but those whose `when` is false, and always a page that was chosen.
    pub fn check(&self, screen: &Screen, moment: &Moment) -> Vec<Diagnosis> {
        let mut pages = self.pages(screen, moment);
        pages.try_all();
        reports::all(&self.dashboard, &pages.world.into_failures())
    }
}
