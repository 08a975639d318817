//! The dashboard that is being edited, with samples in place of its sources.
//!
//! While the file has a mistake, the last one that had none stays on the glass, as under `monitor`.

use crate::{display::Picture, figures, glyphs};
use jiff::{
    Timestamp, ZonedDateTime,
    tz::{Offset, TimeZone, TimeZoneDatabase},
};
use lcdbridge::{Align, Area, Screen};
use lcdbridge_dashboard::{
    Dashboard, Data, Engine, Feed, Figure, FileError, Moment, Options, Origin, Source, State, saved,
};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, time::Duration};

/// The browser's time and language.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Clock {
    unix_millis: i64,
    elapsed_millis: u64,
    zone: String,
    /// For a zone that the database lacks.
    offset_seconds: i32,
    language: String,
}

/// What the editor holds.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Draft {
    file: String,
    /// Each source's sample output, and the values at which figures are held, by their names.
    samples: BTreeMap<String, String>,
    /// The text of each of `glyph_files`, by its path.
    glyph_files: BTreeMap<String, String>,
    /// The page to stay on, from 0.
    page: Option<usize>,
}

/// What the editor shows beside the file.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// Why the file is refused.
    mistake: Option<Problem>,
    /// Why values are missing from the glass.
    problems: Vec<Problem>,
    sources: Vec<SourceReport>,
    glyph_files: Vec<String>,
    /// The measured figures that the file uses.
    figures: Vec<&'static str>,
    pages: usize,
    redraw_millis: u64,
}

#[derive(Serialize)]
struct Problem {
    line: usize,
    message: String,
}

#[derive(Serialize)]
struct SourceReport {
    name: String,
    /// What the sample stands for.
    about: String,
    failure: Option<String>,
}

#[derive(Default)]
pub struct Preview {
    draft: Draft,
    engine: Option<Engine>,
    mistake: Option<FileError>,
    /// The glyph files that the draft names, as far as it could be read.
    glyph_files: Vec<String>,
    /// The size for which it was read.
    size: (u8, u8),
    /// The present, once there has been an update.
    moment: Option<Moment>,
    sampled_second: Option<u64>,
    redraw_in: Option<Duration>,
}

/// The text of a dashboard file, in whatever encoding it was saved.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let decoded = saved::decode(bytes, None);
    decoded.map(|(text, _)| text).map_err(|error| format!("{error}; save it as UTF-8"))
}

impl Clock {
    fn moment(&self) -> Result<Moment, jiff::Error> {
        let zone = TimeZoneDatabase::bundled().get(&self.zone);
        let zone =
            zone.or_else(|_| Offset::from_seconds(self.offset_seconds).map(TimeZone::fixed))?;
        let time = ZonedDateTime::new(Timestamp::from_millisecond(self.unix_millis)?, zone);
        Ok(Moment::new(time, Duration::from_millis(self.elapsed_millis)))
    }
}

impl Preview {
    pub fn update(&mut self, draft: &Draft, clock: &Clock, screen: &Screen) -> Result<(), String> {
        let moment = clock.moment().map_err(|error| error.to_string())?;
        let size = (screen.rows(), screen.columns());
        let old = std::mem::replace(&mut self.draft, draft.clone());
        if (&old.file, &old.glyph_files, self.size) != (&draft.file, &draft.glyph_files, size) {
            self.size = size;
            self.read(clock, screen);
        }
        self.engine = self.engine.take().map(|engine| {
            let page = draft.page.filter(|&page| page < engine.dashboard().page_count());
            engine.with_page(page)
        });
        if let Some(engine) = &mut self.engine {
            let second = moment.elapsed().as_secs();
            feed_figures(engine, draft, second);
            feed_sources(engine, draft);
            if engine.dashboard().has_graphs()
                && self.sampled_second.replace(second) != Some(second)
            {
                engine.sample(screen, &moment);
            }
        }
        self.moment = Some(moment);
        Ok(())
    }

    fn read(&mut self, clock: &Clock, screen: &Screen) {
        let (draft, named) = (&self.draft, &mut self.glyph_files);
        named.clear();
        let load = |path: &str| {
            named.push(path.into());
            let text = draft.glyph_files.get(path).filter(|text| !text.is_empty());
            let text = text.ok_or_else(|| {
                format!("the browser cannot open {path}; paste its text into its box below")
            })?;
            let found = glyphs::parse(path, text.as_bytes());
            found.map(|found| found.named).map_err(|error| format!("{path}: {error}"))
        };
        let options = Options::new()
            .with_screen(screen)
            .with_locale(clock.language.parse().unwrap_or_default())
            .with_time_zones(TimeZoneDatabase::bundled())
            .with_glyph_loader(load);
        self.mistake = match (Dashboard::parse(&draft.file, options), &mut self.engine) {
            (Err(mistake), _) => Some(mistake),
            (Ok(dashboard), Some(engine)) => {
                engine.replace(dashboard);
                None
            }
            (Ok(dashboard), none) => {
                *none = Some(Engine::new(dashboard));
                None
            }
        };
    }

    pub fn picture(&mut self, mut screen: Screen) -> Picture {
        let (Some(engine), Some(moment)) = (&mut self.engine, &self.moment) else {
            let line = self.mistake.as_ref().map_or(1, FileError::line);
            screen.wrap(Area::ALL, &format!("Mistake in line {line}"), Align::Left);
            return Picture::Still(screen);
        };
        let frame = engine.draw(&mut screen, moment);
        self.redraw_in = frame.redraw_in;
        Picture::Live(screen, frame.light)
    }

    pub fn report(&self, screen: &Screen) -> Report {
        let problem = |line, message: &str| Problem { line, message: message.into() };
        let mut report = Report {
            mistake: self.mistake.as_ref().map(|each| problem(each.line(), each.message())),
            glyph_files: self.glyph_files.clone(),
            redraw_millis: 1000,
            ..Report::default()
        };
        let (Some(engine), Some(moment)) = (&self.engine, &self.moment) else { return report };
        // The lines of an earlier file would point at the wrong places in this one.
        if self.mistake.is_none() {
            let all = engine.check(screen, moment);
            report.problems = all.iter().map(|each| problem(each.line(), each.message())).collect();
        }
        let source = |source: &Source| SourceReport {
            name: source.name().into(),
            about: about(source.origin()),
            failure: match state(source, &self.draft) {
                State::Failed(reason) => Some(reason),
                _ => None,
            },
        };
        report.sources = engine.dashboard().sources().iter().map(source).collect();
        let used = measured().filter(|&figure| engine.dashboard().uses(figure));
        report.figures = used.map(Figure::name).collect();
        report.pages = engine.dashboard().page_count();
        let until_sample = 1000 - u64::from(moment.elapsed().subsec_millis());
        let until_change = self.redraw_in.map_or(u64::MAX, |time| time.as_millis() as u64 + 1);
        report.redraw_millis = until_sample.min(until_change);
        report
    }
}

fn measured() -> impl Iterator<Item = Figure> {
    Figure::ALL.iter().copied().filter(|figure| figure.is_measured())
}

/// Sets each figure that is used to the user's value for it, or else to a sample.
fn feed_figures(engine: &mut Engine, draft: &Draft, second: u64) {
    for figure in measured() {
        let held = draft.samples.get(figure.name()).filter(|text| !text.trim().is_empty());
        let held =
            held.map(|text| Data::from_json(text).unwrap_or_else(|_| Data::from_output(text)));
        let value = held.or_else(|| figures::sample(figure, second));
        if let Some(value) = value.filter(|_| engine.dashboard().uses(figure)) {
            engine.set(figure.name(), value);
        }
    }
}

fn feed_sources(engine: &mut Engine, draft: &Draft) {
    for source in engine.dashboard().sources().to_vec() {
        engine.set(source.name(), state(&source, draft));
    }
}

/// What a source would be if it had just given its sample.
fn state(source: &Source, draft: &Draft) -> State {
    let mut feed = Feed::new(source);
    let sample = draft.samples.get(source.name()).map_or("", String::as_str);
    match source.origin() {
        Origin::Stream(_) if !sample.is_empty() => {
            sample.lines().for_each(|line| feed.take_line(line, Duration::ZERO));
        }
        Origin::Entity if sample.is_empty() => feed.fail("it has no sample yet; type its state"),
        _ => feed.take_output(sample, Duration::ZERO),
    }
    feed.state(Duration::ZERO)
}

fn about(origin: &Origin) -> String {
    match origin {
        Origin::Command(line) | Origin::Stream(line) => format!("Output of {line}"),
        Origin::File(path) => format!("Contents of {path}"),
        Origin::Url(host) => format!("Answer of the server {host}"),
        Origin::Topic(topic) => format!("A message on {topic}"),
        Origin::Entity => "This entity's state, or JSON with its state and attributes".into(),
        Origin::Text => "What is in the display's text entity in Home Assistant".into(),
        _ => "Its value".into(),
    }
}
