//! A dashboard's pages at one moment: which are shown, their rows, and their light.

use crate::{
    Dashboard,
    file::{Body, Page},
    layout::{self, Inline, Piece, Sample, Stretch},
    template::{Template, World},
    value::{Cause, Fault, Value, fail},
    words::unknown,
};
use lcdbridge::{Color, Level, Light};
use std::collections::HashMap;

/// Graphs whose samples are kept.
const MOST_GRAPHS: usize = 1000;

/// A page, and which screenful of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Turn {
    pub page: usize,
    pub part: usize,
}

pub struct Pages<'a> {
    pub world: World<'a>,
    dashboard: &'a Dashboard,
    fixed: Option<usize>,
    height: usize,
    /// The rows of each `text` that has been rendered.
    texts: HashMap<usize, Vec<Vec<Piece>>>,
}

impl<'a> Pages<'a> {
    pub fn new(
        dashboard: &'a Dashboard,
        world: World<'a>,
        fixed: Option<usize>,
        height: u8,
    ) -> Self {
        Self { world, dashboard, fixed, height: height.max(1).into(), texts: HashMap::new() }
    }

    /// The numbers of the pages that are to be shown.
    pub fn shown(&mut self) -> Vec<usize> {
        let pages = &self.dashboard.pages;
        let is_shown = |&number: &usize| match self.fixed {
            Some(fixed) => number == fixed,
            None => self.holds(&pages[number]) == Some(true),
        };
        (0..pages.len()).filter(is_shown).collect()
    }

    /// Whether a page's condition holds, unless it is missing.
    fn holds(&mut self, page: &Page) -> Option<bool> {
        let Some(when) = &page.when else { return Some(true) };
        when.evaluate(&mut self.world, |value| match value.as_text() {
            Some(text) if !when.is_expression() => switch(text).map_or_else(
                || {
                    text.trim()
                        .parse()
                        .map(|number: f64| number != 0.0)
                        .map_err(|_| value.is_no("true or false"))
                },
                Ok,
            ),
            _ => value.is_true(),
        })
    }

    fn text_rows(&mut self, page: usize, text: &Template) -> &[Vec<Piece>] {
        self.texts.entry(page).or_insert_with(|| layout::split_rows(text.render(&mut self.world)))
    }

    /// The turns that a page takes.
    pub fn parts(&mut self, page: usize) -> usize {
        let rows = match &self.dashboard.pages[page].body {
            Body::Rows(rows) => rows.len(),
            Body::Text(text) => self.text_rows(page, text).len(),
        };
        rows.div_ceil(self.height).max(1)
    }

    pub fn has(&mut self, turn: Turn, shown: &[usize]) -> bool {
        shown.contains(&turn.page) && turn.part < self.parts(turn.page)
    }

    /// The turn after this one, or the first.
    pub fn after(&mut self, turn: Option<Turn>, shown: &[usize]) -> Option<Turn> {
        let next_part = turn.map(|turn| Turn { part: turn.part + 1, ..turn });
        next_part.filter(|&next| self.has(next, shown)).or_else(|| {
            let later = shown.iter().find(|&&page| turn.is_some_and(|turn| page > turn.page));
            later.or(shown.first()).map(|&page| Turn { page, part: 0 })
        })
    }

    /// The turn before this one, or the last.
    pub fn before(&mut self, turn: Option<Turn>, shown: &[usize]) -> Option<Turn> {
        let last_part =
            turn.and_then(|turn| Some(Turn { part: turn.part.checked_sub(1)?, ..turn }));
        last_part.filter(|&last| self.has(last, shown)).or_else(|| {
            let earlier = shown.iter().rfind(|&&page| turn.is_some_and(|turn| page < turn.page));
            earlier.or(shown.last()).map(|&page| Turn { page, part: self.parts(page) - 1 })
        })
    }

    pub fn rows(&mut self, turn: Turn) -> Vec<Vec<Piece>> {
        let (first, height) = (turn.part * self.height, self.height);
        match &self.dashboard.pages[turn.page].body {
            Body::Rows(rows) => rows
                .iter()
                .skip(first)
                .take(height)
                .map(|row| row.render(&mut self.world))
                .collect(),
            Body::Text(text) => {
                self.text_rows(turn.page, text).iter().skip(first).take(height).cloned().collect()
            }
        }
    }

    /// Rows that say why no page is shown. There are none if every condition is simply false.
    pub fn excuses(&self) -> Vec<Vec<Piece>> {
        let mut excuses: Vec<_> =
            self.fixed.iter().map(|page| format!("No page {}", page + 1)).collect();
        for failure in self.world.failures() {
            let excuse = match &failure.cause {
                Cause::Waiting(_) => continue,
                Cause::Source { name, .. } => format!("{name} failed"),
                Cause::Other(_) => format!("Line {} failed", failure.site.line),
            };
            if excuses.len() < self.height && !excuses.contains(&excuse) {
                excuses.push(excuse);
            }
        }
        let scroll = |text| Stretch::Scroll(vec![Inline::Text(text)]);
        excuses
            .into_iter()
            .map(|text| vec![Piece::Stretch { kind: scroll(text), width: None }])
            .collect()
    }

    pub fn light(&mut self, page: usize) -> Light {
        let (own, usual) = (&self.dashboard.pages[page].light, &self.dashboard.light);
        let level_code = own.level.as_ref().or(usual.level.as_ref());
        let color_code = own.color.as_ref().or(usual.color.as_ref());
        Light {
            level: level_code.and_then(|code| code.evaluate(&mut self.world, level)).flatten(),
            color: color_code.and_then(|code| code.evaluate(&mut self.world, color)).flatten(),
        }
    }

    /// The present sample of every graph.
    pub fn samples(&mut self) -> Vec<Sample> {
        let templates = self.dashboard.pages.iter().flat_map(Page::templates);
        let pieces = templates
            .filter(|template| template.has_graph())
            .flat_map(|template| template.render(&mut self.world));
        let samples = pieces.filter_map(|piece| match piece {
            Piece::Stretch { kind: Stretch::Graph(sample), .. } => Some(sample),
            _ => None,
        });
        samples.take(MOST_GRAPHS).collect()
    }

    /// Works out all that any page could show, for the sake of its failures.
    pub fn try_all(&mut self) {
        for (number, page) in self.dashboard.pages.iter().enumerate() {
            if self.fixed == Some(number) || self.holds(page) != Some(false) {
                page.templates().iter().for_each(|template| drop(template.render(&mut self.world)));
                self.light(number);
            }
        }
    }
}

fn switch(text: &str) -> Option<bool> {
    match &text.trim().to_lowercase()[..] {
        "true" | "on" => Some(true),
        "false" | "off" | "" => Some(false),
        _ => None,
    }
}

/// Whether an expression leaves the light alone, as `10 if night` does by day.
fn asks_nothing(value: &Value) -> bool {
    matches!(value, Value::Blank | Value::None)
        || value.as_text().is_some_and(|text| text.trim().is_empty())
}

fn level(value: &Value) -> Result<Option<Level>, Fault> {
    let percent = match value {
        _ if asks_nothing(value) => return Ok(None),
        Value::Bool(is_on) => f64::from(*is_on) * 100.0,
        Value::Text(text) if let Some(is_on) = switch(text) => f64::from(is_on) * 100.0,
        _ => value.number()?.float(),
    };
    Ok(Some(Level::from_percent(percent.round() as u8)))
}

fn color(value: &Value) -> Result<Option<Color>, Fault> {
    if asks_nothing(value) {
        return Ok(None);
    }
    let (text, names) = (value.text()?, Color::NAMES.iter().map(|(name, _)| *name));
    text.trim().parse().map(Some).map_err(|_| fail(unknown("colour", &text, names)))
}
