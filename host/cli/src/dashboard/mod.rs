//! The dashboard engine: a file of templates, the values that they use, and the pages that they make.
//!
//! ```text
//! sources (a thread each) ─┐
//!                          ├─ values ─ template ─ pieces ─ layout ─ Screen
//! built-in figures ────────┘
//! ```
//!
//! A source is *waiting* until its first result, then has a *value* or has *failed*, and is tried
//! again either way. A page is *shown* for its time, then gives way to the next whose condition
//! holds; one with more rows than the glass takes several such turns.
//!
//! Invariants:
//!
//! - The main thread never waits for a source. It only copies their latest values.
//! - Values hold no control characters but line ends, and layout travels through a template as
//!   text between control characters. So no value can become layout.
//! - Whatever can be found wrong in a file is found when it is read. After that a template that
//!   fails shows `--`, and nothing ends the program.
//!
//! For example, with `cpu` at 50, the row `CPU {{ bar(cpu) }}` renders to `CPU ` and a mark for a bar
//! at 0.5. That is two pieces. On 16 columns the text takes 4 cells, and the bar the other 12.

mod diagnosis;
pub mod figures;
mod file;
mod layout;
mod piece;
mod process;
mod source;
pub mod starter;
mod template;
pub mod trial;
mod watched;

pub use file::Dashboard;
pub use watched::Watched;

use figures::Figures;
use lcdbridge::{Color, Key, Level, Screen};
use minijinja::Value;
use piece::Piece;
use source::Source;
use std::{
    collections::{BTreeMap, HashMap},
    time::{Duration, Instant},
};
use template::Template;

/// Liquid crystal smears above about five cells a second.
const SCROLL_STEP: Duration = Duration::from_millis(333);
/// Steps for which a line that is too long first stands still.
const SCROLL_PAUSE: usize = 3;
/// More samples than any graph has columns.
const HISTORY: usize = 160;

/// A page, and which screenful of its rows.
type Turn = (usize, usize);

pub struct Engine {
    dashboard: Dashboard,
    sources: BTreeMap<String, Source>,
    figures: Figures,
    values: Value,
    /// Each graph's samples, by its page, its row, and its place among that row's graphs.
    history: HashMap<(usize, usize, usize), Vec<f32>>,
    turn: Turn,
    turn_started: Instant,
    /// The time for a page that has none of its own, and the page to stay on.
    page_time: Duration,
    fixed_page: Option<usize>,
    /// The pieces that were last drawn, and when a line among them started to scroll.
    shown: Vec<Vec<Piece>>,
    scroll_started: Instant,
    is_scrolling: bool,
    key_commands: Vec<process::Running>,
}

/// What a dashboard asks of the backlight. What it leaves out stays as the user has it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Light {
    pub level: Option<Level>,
    pub color: Option<Color>,
}

impl Engine {
    pub fn new(
        dashboard: Dashboard,
        figures: Figures,
        page_time: Duration,
        fixed_page: Option<usize>,
    ) -> Self {
        let mut engine = Self {
            dashboard,
            figures,
            page_time,
            fixed_page,
            sources: BTreeMap::new(),
            values: Value::UNDEFINED,
            history: HashMap::new(),
            turn: (fixed_page.unwrap_or(0), 0),
            turn_started: Instant::now(),
            shown: Vec::new(),
            scroll_started: Instant::now(),
            is_scrolling: false,
            key_commands: Vec::new(),
        };
        engine.start_sources();
        engine
    }

    /// Changes to another dashboard. Sources that it has in common with the last keep running.
    pub fn replace(&mut self, dashboard: Dashboard) {
        self.dashboard = dashboard;
        self.start_sources();
    }

    fn start_sources(&mut self) {
        let wanted = &self.dashboard.sources;
        self.sources.retain(|name, source| wanted.get(name) == Some(source.definition()));
        for (name, definition) in wanted {
            self.sources.entry(name.clone()).or_insert_with(|| Source::start(name, definition));
        }
        self.figures.watches_all_disks = self.dashboard.uses("disks");
    }

    /// Whether every source has given a first result.
    pub fn has_all_values(&self) -> bool {
        self.sources.values().all(Source::has_result)
    }

    /// Whether a source has changed since the last screen.
    pub fn has_news(&self) -> bool {
        self.sources.values().any(Source::has_news)
    }

    /// Takes a reading of the built-in figures, and adds a sample to every graph.
    pub fn take_reading(&mut self, screen: &Screen) {
        self.figures.read();
        self.collect_values(screen);
        let mut history = HashMap::new();
        for (page_number, page) in self.dashboard.pages.iter().enumerate() {
            for (row_number, row) in page.rows.iter().enumerate().filter(|(_, row)| row.has_graph())
            {
                let samples = self.pieces(row).into_iter().filter_map(|piece| piece.graph_sample());
                for (key, sample) in
                    (0..).map(|graph| (page_number, row_number, graph)).zip(samples)
                {
                    let mut samples = self.history.remove(&key).unwrap_or_default();
                    samples.push(sample);
                    samples.drain(..samples.len().saturating_sub(HISTORY));
                    history.insert(key, samples);
                }
            }
        }
        self.history = history;
        self.key_commands.retain_mut(|command| !command.has_ended());
    }

    fn collect_values(&mut self, screen: &Screen) {
        let mut values = self.figures.values();
        values.extend(
            [("rows", screen.rows()), ("columns", screen.columns())]
                .map(|(name, cells)| (name.into(), cells.into())),
        );
        values
            .extend(self.sources.iter().map(|(name, source)| (name.clone(), source.take_value())));
        self.values = values.into();
    }

    fn render(&self, template: &Template) -> String {
        self.dashboard.templates.render(template, &self.values)
    }

    fn pieces(&self, row: &Template) -> Vec<Piece> {
        piece::split(&self.render(row))
    }

    /// The turns that are to be shown now, in order.
    fn turns(&self, screen: &Screen) -> Vec<Turn> {
        let pages = self.dashboard.pages.iter().enumerate().filter(|(number, page)| {
            match self.fixed_page {
                Some(fixed) => *number == fixed,
                None => page.when.as_ref().is_none_or(|condition| self.render(condition) == "1"),
            }
        });
        pages
            .flat_map(|(number, page)| {
                (0..page.rows.len().div_ceil(screen.rows().into()).max(1))
                    .map(move |part| (number, part))
            })
            .collect()
    }

    fn turn_time(&self) -> Duration {
        let own = self.dashboard.pages.get(self.turn.0).and_then(|page| page.time);
        own.or(self.dashboard.page_time).unwrap_or(self.page_time)
    }

    fn go_to(&mut self, turn: Option<&Turn>) {
        (self.turn, self.turn_started) = (turn.copied().unwrap_or(self.turn), Instant::now());
    }

    fn go_to_next(&mut self, turns: &[Turn]) {
        self.go_to(turns.iter().find(|&&turn| turn > self.turn).or(turns.first()));
    }

    /// Obeys a key: runs its command, or else turns the page.
    pub fn press(&mut self, key: Key, screen: &Screen) {
        let turns = self.turns(screen);
        match (self.dashboard.keys.get(&key), key) {
            (Some(command), _) => self.key_commands.extend(process::Running::for_key(
                key,
                command,
                &self.dashboard.folder,
            )),
            (None, Key::Up | Key::Left) => {
                self.go_to(turns.iter().rfind(|&&turn| turn < self.turn).or(turns.last()))
            }
            (None, _) => self.go_to_next(&turns),
        }
    }

    /// Draws the page whose turn it is, and returns whether it differs from the last one drawn.
    pub fn draw(&mut self, screen: &mut Screen) -> bool {
        self.collect_values(screen);
        let turns = self.turns(screen);
        if self.turn_started.elapsed() >= self.turn_time() || !turns.contains(&self.turn) {
            self.go_to_next(&turns);
        }
        let (page, first_row) = (self.turn.0, self.turn.1 * usize::from(screen.rows()));
        let rows = self
            .dashboard
            .pages
            .get(page)
            .filter(|_| !turns.is_empty())
            .into_iter()
            .flat_map(|page| &page.rows);
        let rows: Vec<_> =
            rows.skip(first_row).take(screen.rows().into()).map(|row| self.pieces(row)).collect();
        let scrolled = |rows: &[Vec<Piece>]| {
            rows.iter().flatten().filter_map(Piece::scrolled_text).collect::<Vec<_>>().concat()
        };
        if !self.is_scrolling || scrolled(&rows) != scrolled(&self.shown) {
            self.scroll_started = Instant::now();
        }
        let step = (self.scroll_started.elapsed().div_duration_f32(SCROLL_STEP) as usize)
            .saturating_sub(SCROLL_PAUSE);
        let history = |row: usize, graph: usize| {
            self.history.get(&(page, first_row + row, graph)).map_or(&[][..], Vec::as_slice)
        };
        self.is_scrolling = layout::draw(
            screen,
            &rows,
            &layout::Context { step, glyphs: &self.dashboard.glyphs, history: &history },
        );
        std::mem::replace(&mut self.shown, rows) != self.shown || self.is_scrolling
    }

    /// What the page that was drawn last asks of the backlight.
    pub fn light(&self) -> Light {
        let page = self.dashboard.pages.get(self.turn.0);
        let value = |own: Option<&Template>, usual: &Option<Template>| {
            own.or(usual.as_ref()).map(|template| self.render(template))
        };
        let level = value(page.and_then(|page| page.backlight.as_ref()), &self.dashboard.backlight);
        let color = value(page.and_then(|page| page.color.as_ref()), &self.dashboard.color);
        let percent = level.and_then(|text| match &text.to_lowercase()[..] {
            "true" | "on" => Some(100.0),
            "false" | "off" => Some(0.0),
            number => number.parse::<f32>().ok(),
        });
        Light {
            level: percent.map(|percent| Level::from_percent(percent.round() as u8)),
            color: color.and_then(|text| text.parse().ok()),
        }
    }

    /// The time until the page turns or a line scrolls.
    pub fn until_change(&self) -> Duration {
        let into_step = Duration::from_nanos(
            (self.scroll_started.elapsed().as_nanos() % SCROLL_STEP.as_nanos()) as u64,
        );
        let until_turn = self.turn_time().saturating_sub(self.turn_started.elapsed());
        if self.is_scrolling { until_turn.min(SCROLL_STEP - into_step) } else { until_turn }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdbridge::{Bridge, Preset, sim::Cable};

    fn all_pages(size: &str) -> Vec<String> {
        let values = minijinja::context! {
            host => "attic", address => "192.0.2.17", uptime => 3 * 86_400 + 4 * 3600, temperature => 47.4, cpu => 100,
            memory => 50, memory_used => 1, memory_total => 2, disk => 100, down => 1_250_000, up => 999.6,
        };
        let mut bridge = Bridge::over(Cable::simulate(&size.parse().unwrap())).unwrap();
        let dashboard =
            Dashboard::parse(&starter::file(&bridge.screen()), "built-in".as_ref(), None).unwrap();
        let show = |page: &file::Page| {
            let rows: Vec<_> = page
                .rows
                .iter()
                .map(|row| piece::split(&dashboard.templates.render(row, &values)))
                .collect();
            let mut screen = bridge.screen();
            layout::draw(
                &mut screen,
                &rows,
                &layout::Context {
                    step: 0,
                    glyphs: &HashMap::new(),
                    history: &|_, _| &[0.25, 0.5, 1.0],
                },
            );
            assert!(!bridge.present(&screen).unwrap().cut, "{size}");
            bridge.read().unwrap().text
        };
        dashboard.pages.iter().flat_map(show).collect()
    }

    #[test]
    fn a_small_panel_pages_through_every_reading() {
        let expected = [
            "Host       attic",
            "IP    192.0.2.17",
            "Uptime     3d 4h",
            "Temperature 47°C",
            "CPU 100% ▁▁▁▁▂▄█",
            "Mem  50% ███▋   ",
            "Dsk 100% ███████",
            "Net  ↓1.2M ↑1.0k",
        ];
        assert_eq!(all_pages("16x2"), expected);
    }

    #[test]
    fn every_size_shows_every_tile() {
        for preset in Preset::ALL {
            let text = all_pages(preset.name()).concat();
            for part in ["attic", "192.0.2", "3d 4h", "47°C", "CPU", "Mem", "Dsk", "↓1.2M"] {
                assert!(text.contains(part), "{} lacks {part}: {text}", preset.name());
            }
        }
    }
}
