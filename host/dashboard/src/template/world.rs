//! What templates see of the world, and what they tell it.

use super::{Site, builtins::Pattern};
use crate::{
    Figure, Locale,
    source::entity::{self, MOST_ENTITIES},
    value::{Cause, Fault, Limit, Value, fail},
    words::quoted,
};
use jiff::{
    ZonedDateTime,
    tz::{TimeZone, TimeZoneDatabase},
};
use lcdbridge::Glyph;
use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::{Arc, Mutex},
    time::Duration,
};

/// The work that one template may do. A byte that is read or made costs 1.
const TEMPLATE_WORK: usize = 16 << 20;
/// What one step costs, so that a template may take 131,072 of them.
pub const STEP_WORK: usize = 128;
/// The work of all the templates of a frame. Once that is spent, each further one has only the least.
const FRAME_WORK: usize = 4 * TEMPLATE_WORK;
const LEAST_WORK: usize = TEMPLATE_WORK / 128;

/// What stays the same for all of a file's templates.
#[derive(Debug)]
pub struct Dialect {
    pub glyphs: HashMap<String, Glyph>,
    pub locale: Locale,
    /// Whether the file names a Home Assistant.
    pub has_entities: bool,
    zones: TimeZoneDatabase,
    /// Regular expressions that have been compiled, by their text and whether they ignore case.
    pub(super) patterns: Mutex<HashMap<(String, bool), Pattern>>,
}

/// How often the glass changes for the clock's sake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tick {
    Minute,
    Second,
}

#[derive(Debug)]
pub struct Failure {
    pub site: Arc<Site>,
    pub cause: Cause,
}

/// The values and the time for one frame.
pub struct World<'a> {
    pub dialect: &'a Dialect,
    /// The series of the graph that is being made.
    pub(super) series: u64,
    values: &'a HashMap<String, Value>,
    time: &'a ZonedDateTime,
    /// Rows and columns.
    size: (u8, u8),
    tick: Option<Tick>,
    failures: Vec<Failure>,
    /// The sites of those.
    failed: HashSet<usize>,
    /// The entities that have been asked for, and are no sources yet.
    new_entities: BTreeSet<String>,
    /// The work that is left to the template that is running, and to the frame.
    work: usize,
    frame_work: usize,
}

impl Dialect {
    pub fn new(glyphs: HashMap<String, Glyph>, locale: Locale, zones: TimeZoneDatabase) -> Self {
        Self { glyphs, locale, has_entities: false, zones, patterns: Mutex::default() }
    }

    pub fn zone(&self, name: &str) -> Result<TimeZone, Fault> {
        if name.eq_ignore_ascii_case("UTC") {
            return Ok(TimeZone::UTC);
        }
        self.zones.get(name).map_err(|_| {
            fail(format!("there is no time zone `{}`; write one such as Asia/Tokyo", quoted(name)))
        })
    }
}

impl<'a> World<'a> {
    pub fn new(
        dialect: &'a Dialect,
        values: &'a HashMap<String, Value>,
        time: &'a ZonedDateTime,
        size: (u8, u8),
    ) -> Self {
        let (tick, failures, failed, new_entities) = Default::default();
        Self {
            dialect,
            series: 0,
            values,
            time,
            size,
            tick,
            failures,
            failed,
            new_entities,
            work: 0,
            frame_work: FRAME_WORK,
        }
    }

    /// The value of a source, a figure or one of the program's own names.
    pub fn value(&mut self, name: &str) -> Value {
        if let Some(value) = self.values.get(name) {
            return value.clone();
        }
        let whole = |number: i8| i64::from(number).into();
        match Figure::named(name) {
            Some(Figure::Time) => self.now(Tick::Minute).strftime("%H:%M").to_string().into(),
            Some(Figure::Date) => self.now(Tick::Minute).date().to_string().into(),
            Some(Figure::Hour) => whole(self.now(Tick::Minute).hour()),
            Some(Figure::Minute) => whole(self.now(Tick::Minute).minute()),
            Some(Figure::Second) => whole(self.now(Tick::Second).second()),
            Some(Figure::Weekday) => whole(self.now(Tick::Minute).weekday().to_monday_one_offset()),
            Some(Figure::Rows) => usize::from(self.size.0).into(),
            Some(Figure::Columns) => usize::from(self.size.1).into(),
            Some(_) => Value::missing("this computer does not give that figure"),
            None => Value::missing("it has been given no value"),
        }
    }

    /// The value of an entity. One that is asked for the first time has not answered yet.
    pub(super) fn entity(&mut self, id: &str) -> Result<Value, Fault> {
        if let Some(value) = self.values.get(id) {
            return Ok(value.clone());
        }
        self.spend(self.values.len() * STEP_WORK / 8)?;
        let known = self.values.keys().filter(|name| entity::is_id(name)).count();
        if known + self.new_entities.len() >= MOST_ENTITIES && !self.new_entities.contains(id) {
            return Err(fail(entity::TOO_MANY));
        }
        self.new_entities.insert(id.into());
        Ok(Value::waiting(id))
    }

    /// The ids of the entities that have been asked for, and are no sources yet.
    pub fn take_new_entities(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.new_entities)
    }

    /// The time, for something that changes at each `tick`.
    pub fn now(&mut self, tick: Tick) -> &'a ZonedDateTime {
        self.tick = self.tick.max(Some(tick));
        self.time
    }

    /// The time zone in which times are shown.
    pub fn zone(&self) -> TimeZone {
        self.time.time_zone().clone()
    }

    /// The time until the clock changes what has been worked out.
    pub fn until_tick(&self) -> Option<Duration> {
        let seconds = match self.tick? {
            Tick::Minute => 60 - u64::from(self.time.second().unsigned_abs()),
            Tick::Second => 1,
        };
        let into_second = Duration::from_nanos(self.time.subsec_nanosecond().unsigned_abs().into());
        Some(Duration::from_secs(seconds).saturating_sub(into_second))
    }

    /// Runs one template within its budget.
    pub(super) fn with_budget<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let budget = self.frame_work.clamp(LEAST_WORK, TEMPLATE_WORK);
        self.work = budget;
        let outcome = run(self);
        self.frame_work = self.frame_work.saturating_sub(budget - self.work);
        outcome
    }

    /// Takes work from the budget. What is refused is not done, and so is not taken.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.work = self.work.checked_sub(work).ok_or(Limit::Work)?;
        Ok(())
    }

    pub(super) fn report(&mut self, site: &Arc<Site>, fault: &Fault) {
        if self.failed.insert(site.start) {
            let cause = match fault {
                Fault::Missing(missing) => missing.cause.clone(),
                Fault::Limit(limit) => Cause::Other(limit.to_string()),
            };
            self.failures.push(Failure { site: site.clone(), cause });
        }
    }

    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    pub fn into_failures(self) -> Vec<Failure> {
        self.failures
    }
}
