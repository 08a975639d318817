//! Says each cause once.
//!
//! A source is reported when it starts to fail, and when its reason then changes in more than its
//! digits, which may be a time. Any other failure is reported once for its place in the file.

use crate::{Dashboard, Diagnosis, template::Failure, value::Cause};
use std::collections::{BTreeMap, HashSet};

/// The reasons that are said of a source before it next has a value.
const MOST_REASONS: usize = 5;

#[derive(Debug)]
pub struct Reports {
    /// Each source that is failing.
    failing: BTreeMap<String, Spell>,
    /// The places in the file that have been reported.
    said: HashSet<usize>,
    warnings: Vec<Diagnosis>,
    has_told_of_page: bool,
}

/// A source's failures since its last value.
#[derive(Debug, Default)]
struct Spell {
    /// Their reasons, without digits.
    known: HashSet<String>,
    unsaid: Vec<String>,
}

impl Reports {
    pub fn new(dashboard: &Dashboard) -> Self {
        let warnings = dashboard.warnings.clone();
        Self { failing: BTreeMap::new(), said: HashSet::new(), warnings, has_told_of_page: false }
    }

    /// Forgets all but the failures of the sources that are `kept`.
    pub fn start_again(&mut self, dashboard: &Dashboard, kept: impl Fn(&str) -> bool) {
        self.failing.retain(|name, _| kept(name));
        *self = Self { failing: std::mem::take(&mut self.failing), ..Self::new(dashboard) };
    }

    pub fn note_failure(&mut self, source: &str, reason: &str) {
        let spell = self.failing.entry(source.into()).or_default();
        let words = reason.replace(|each: char| each.is_ascii_digit(), "");
        if spell.known.len() < MOST_REASONS && spell.known.insert(words) {
            spell.unsaid.push(reason.into());
        }
    }

    pub fn note_recovery(&mut self, source: &str) {
        self.failing.remove(source);
    }

    /// What has not been said yet. A source has the first line that misses it, or else its own.
    pub fn news(&mut self, dashboard: &Dashboard, failures: &[Failure]) -> Vec<Diagnosis> {
        let mut news = std::mem::take(&mut self.warnings);
        for (source, spell) in self.failing.iter_mut().filter(|(_, it)| !it.unsaid.is_empty()) {
            let misses_it = |failure: &&Failure| matches!(&failure.cause, Cause::Source { name, .. } if name == source);
            let line = failures.iter().find(misses_it).map(|failure| failure.site.line);
            let line = line.or_else(|| Some(dashboard.source(source)?.line()));
            let diagnose =
                |reason: String| Diagnosis::of_source(line.unwrap_or(1), source, &reason);
            news.extend(spell.unsaid.drain(..).map(diagnose));
        }
        let others = failures.iter().filter(|failure| matches!(failure.cause, Cause::Other(_)));
        for diagnosis in
            others.filter(|failure| self.said.insert(failure.site.start)).map(diagnosis)
        {
            if !news.contains(&diagnosis) {
                news.push(diagnosis);
            }
        }
        news
    }

    /// Says that the page to stay on is not in the file.
    pub fn about_fixed_page(
        &mut self,
        dashboard: &Dashboard,
        page: Option<usize>,
    ) -> Option<Diagnosis> {
        let count = dashboard.page_count();
        let page = page.filter(|&page| page >= count && !self.has_told_of_page)? + 1;
        self.has_told_of_page = true;
        Some(Diagnosis::new(1, &format!("there is no page {page}; the last one is page {count}")))
    }
}

fn diagnosis(Failure { site, cause }: &Failure) -> Diagnosis {
    match cause {
        Cause::Waiting(name) => Diagnosis::of_source(site.line, name, "it has not answered yet"),
        Cause::Source { name, reason } => Diagnosis::of_source(site.line, name, reason),
        Cause::Other(reason) => Diagnosis::new(site.line, &format!("{}: {reason}", site.code)),
    }
}

/// Every warning and failure, each once, in the order of the lines.
pub fn all(dashboard: &Dashboard, failures: &[Failure]) -> Vec<Diagnosis> {
    let mut all = dashboard.warnings.clone();
    all.extend(failures.iter().map(diagnosis));
    all.sort_by_key(Diagnosis::line);
    let mut seen = HashSet::new();
    all.retain(|diagnosis| seen.insert(diagnosis.to_string()));
    all
}
