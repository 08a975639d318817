//! Reads a dashboard file, and finds what can be found wrong with it before it runs.

use super::{
    diagnosis::{explain_toml, filter_names, unknown},
    figures,
    source::{Definition, Form, Origin},
    template::{FILTERS, FUNCTIONS, MOST_STEPS, Template, Templates, is_over_limit},
    trial::{MOST_MIB, MOST_SECONDS, Trial},
};
use crate::{args::values, input, output::quoted};
use anyhow::{Result, anyhow};
use lcdbridge::{Color, Glyph, Key};
use minijinja::ErrorKind;
use serde::Deserialize;
use std::{
    collections::{BTreeMap, HashMap, HashSet},
    ops::Range,
    path::{Path, PathBuf},
    time::Duration,
};
use toml::Spanned;

const MOST_SOURCES: usize = 64;
const USUAL_EVERY: Duration = Duration::from_secs(5);
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

type Text = Spanned<String>;

/// A value that may be written with or without quotes.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or text in quotes")]
enum Scalar {
    Text(String),
    Number(f64),
    Switch(bool),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FileTable {
    page: Vec<PageTable>,
    source: BTreeMap<Text, SourceTable>,
    glyph: BTreeMap<String, Text>,
    glyph_files: Vec<Text>,
    key: BTreeMap<Text, KeyTable>,
    page_time: Option<Spanned<Scalar>>,
    backlight: Option<Spanned<Scalar>>,
    color: Option<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PageTable {
    rows: Vec<Text>,
    when: Option<Spanned<Scalar>>,
    time: Option<Spanned<Scalar>>,
    backlight: Option<Spanned<Scalar>>,
    color: Option<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SourceTable {
    command: Option<String>,
    stream: Option<String>,
    file: Option<PathBuf>,
    every: Option<Spanned<Scalar>>,
    timeout: Option<Spanned<Scalar>>,
    json: bool,
    text: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyTable {
    command: String,
}

pub struct Dashboard {
    pub pages: Vec<Page>,
    pub(super) sources: BTreeMap<String, Definition>,
    pub(super) glyphs: HashMap<String, Glyph>,
    pub(super) keys: HashMap<Key, String>,
    pub(super) page_time: Option<Duration>,
    pub(super) backlight: Option<Template>,
    pub(super) color: Option<Template>,
    pub(super) templates: Templates,
    /// Where its commands run, and its relative paths start.
    pub(super) folder: PathBuf,
    names: HashSet<String>,
    /// Present only while the file is being read.
    trial: Option<Trial>,
}

pub struct Page {
    pub(super) rows: Vec<Template>,
    /// It renders to `1` if the page is to be shown.
    pub(super) when: Option<Template>,
    pub(super) time: Option<Duration>,
    pub(super) backlight: Option<Template>,
    pub(super) color: Option<Template>,
}

/// A mistake, and the bytes of the file that it is at.
struct Mistake(Range<usize>, String);

fn duration(value: &Option<Spanned<Scalar>>) -> Result<Option<Duration>, Mistake> {
    let read = |value: &Spanned<Scalar>| match value.get_ref() {
        Scalar::Text(text) if text.trim_end().ends_with(char::is_alphabetic) => {
            values::duration(text).map_err(|cure| Mistake(value.span(), cure.into()))
        }
        _ => Err(Mistake(value.span(), "a time needs its unit and quotes, as in \"5s\"".into())),
    };
    value.as_ref().map(read).transpose()
}

impl Dashboard {
    /// Reads the text of the file at `path`. An error names the file and the line.
    ///
    /// Only our own templates may go without a `trial`.
    pub fn parse(text: &str, path: &Path, trial: Option<Trial>) -> Result<Self> {
        let lines_before = |place: &Range<usize>| {
            text.bytes().take(place.start).filter(|&byte| byte == b'\n').count()
        };
        let table = toml::from_str(text).map_err(|error| {
            let place = error.span().unwrap_or_default();
            let line = text.lines().nth(lines_before(&place)).unwrap_or_default();
            Mistake(place, explain_toml(error.message(), line))
        });
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        table.and_then(|table| Self::from_table(table, folder, trial)).map_err(
            |Mistake(place, message)| {
                anyhow!("{}, line {}: {message}", path.display(), lines_before(&place) + 1)
            },
        )
    }

    /// Whether any template uses a name.
    pub fn uses(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn from_table(table: FileTable, folder: &Path, trial: Option<Trial>) -> Result<Self, Mistake> {
        let mut glyphs = HashMap::new();
        for path in &table.glyph_files {
            glyphs.extend(
                input::glyphs(&folder.join(path.get_ref()), None, None)
                    .map_err(|error| Mistake(path.span(), format!("{error:#}")))?,
            );
        }
        for (name, art) in table.glyph {
            let glyph = art
                .get_ref()
                .parse()
                .map_err(|error| Mistake(art.span(), format!("in this glyph, {error}")))?;
            glyphs.insert(name, glyph);
        }
        let mut dashboard = Self {
            pages: Vec::new(),
            sources: BTreeMap::new(),
            templates: Templates::new(glyphs.keys().cloned().collect()),
            glyphs,
            keys: HashMap::new(),
            page_time: duration(&table.page_time)?,
            backlight: None,
            color: None,
            folder: folder.into(),
            names: HashSet::new(),
            trial,
        };
        for (name, source) in table.source {
            dashboard.add_source(name, source)?;
        }
        for (name, KeyTable { command }) in table.key {
            let key = Key::ALL.iter().find(|key| key.name() == name.get_ref());
            let key = key.ok_or_else(|| {
                Mistake(
                    name.span(),
                    unknown("key", name.get_ref(), Key::ALL.iter().map(|key| key.name())),
                )
            })?;
            dashboard.keys.insert(*key, command);
        }
        (dashboard.backlight, dashboard.color) =
            (dashboard.expression(table.backlight, false)?, dashboard.color(table.color)?);
        for page in table.page {
            let page = Page {
                rows: page
                    .rows
                    .into_iter()
                    .map(|row| dashboard.template(row.span(), row.into_inner()))
                    .collect::<Result<_, _>>()?,
                when: dashboard.expression(page.when, true)?,
                time: duration(&page.time)?,
                backlight: dashboard.expression(page.backlight, false)?,
                color: dashboard.color(page.color)?,
            };
            dashboard.pages.push(page);
        }
        if dashboard.pages.is_empty() {
            return Err(Mistake(
                0..0,
                "there is no page; add [[page]], and under it rows = [\"...\"]".into(),
            ));
        }
        Ok(Self { trial: None, ..dashboard })
    }

    fn add_source(&mut self, name: Text, table: SourceTable) -> Result<(), Mistake> {
        let wrong = |message: &str| Err(Mistake(name.span(), message.into()));
        let word = name.get_ref();
        if !word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            || word.contains(|each: char| !each.is_ascii_alphanumeric() && each != '_')
        {
            return wrong(
                "a source's name is letters a to z, digits and _, and starts with a letter",
            );
        }
        if FUNCTIONS.contains(&&word[..]) {
            return wrong("a function has this name; give the source another");
        }
        if self.sources.len() == MOST_SOURCES {
            return wrong("a dashboard has at most 64 sources");
        }
        let origin = match (table.command, table.stream, table.file) {
            (Some(command), None, None) => Origin::Command(command),
            (None, Some(command), None) => Origin::Stream(command),
            (None, None, Some(path)) => Origin::File(self.folder.join(path)),
            _ => return wrong("a source has just one of command, stream and file"),
        };
        let form = match (table.json, table.text) {
            (true, true) => return wrong("a source is json or text, not both"),
            (true, false) => Form::Json,
            (false, true) => Form::Text,
            (false, false) => Form::TextOrNumber,
        };
        let (every, timeout) = (
            duration(&table.every)?.unwrap_or(USUAL_EVERY),
            duration(&table.timeout)?.unwrap_or(USUAL_TIMEOUT),
        );
        self.sources.insert(
            name.into_inner(),
            Definition { origin, form, every, timeout, folder: self.folder.clone() },
        );
        Ok(())
    }

    fn color(&mut self, value: Option<Text>) -> Result<Option<Template>, Mistake> {
        let Some((place, text)) = value.map(|value| (value.span(), value.into_inner())) else {
            return Ok(None);
        };
        let is_word = text.chars().all(|each| each.is_alphanumeric() || each == '#')
            && !self.sources.contains_key(&text);
        match text.parse::<Color>() {
            Ok(_) => self.template(place, text).map(Some),
            Err(_) if is_word => Err(Mistake(
                place,
                unknown("colour", &text, Color::NAMES.iter().map(|(name, _)| *name)),
            )),
            Err(_) => self.expression(Some(Spanned::new(place, Scalar::Text(text))), false),
        }
    }

    fn expression(
        &mut self,
        value: Option<Spanned<Scalar>>,
        is_condition: bool,
    ) -> Result<Option<Template>, Mistake> {
        let Some(value) = value else { return Ok(None) };
        let code = match value.get_ref() {
            // Home Assistant's users write the braces.
            Scalar::Text(text) => {
                text.trim().trim_start_matches("{{").trim_end_matches("}}").into()
            }
            Scalar::Number(number) => number.to_string(),
            Scalar::Switch(is_on) => is_on.to_string(),
        };
        self.template(
            value.span(),
            if is_condition {
                format!("{{{{ 1 if ({code}) }}}}")
            } else {
                format!("{{{{ {code} }}}}")
            },
        )
        .map(Some)
    }

    fn template(&mut self, place: Range<usize>, source: String) -> Result<Template, Mistake> {
        let wrong = |message: String| Mistake(place.clone(), message);
        let describe = |error: &minijinja::Error| {
            quoted(&error.detail().map_or(error.kind().to_string(), Into::into))
        };
        if let Some(filter) =
            filter_names(&source).into_iter().find(|name| !self.templates.has_filter(name))
        {
            return Err(wrong(unknown("filter", &filter, FILTERS.iter().copied())));
        }
        let too_much = || {
            wrong(format!(
                "this template does too much; simplify it. The limits are {MOST_STEPS} steps, \
                 {MOST_SECONDS} s, {MOST_MIB} MiB of memory and 16 KiB of text"
            ))
        };
        let glyphs: Vec<_> = self.glyphs.keys().collect();
        if self.trial.as_mut().is_some_and(|trial| !trial.passes(&source, &glyphs)) {
            return Err(too_much());
        }
        let (template, names) = self
            .templates
            .add(source)
            .map_err(|error| wrong(format!("this template is wrong: {}", describe(&error))))?;
        let known = || {
            figures::NAMES
                .iter()
                .map(|(name, _)| *name)
                .chain(FUNCTIONS.iter().copied())
                .chain(self.sources.keys().map(String::as_str))
        };
        if let Some(name) = names.iter().filter(|name| known().all(|other| other != *name)).min() {
            return Err(wrong(unknown("source, figure or function", name, known())));
        }
        // Stand-in values show the mistakes that do not depend on the real ones.
        for error in self.templates.failures(&template, &names) {
            match error.kind() {
                _ if is_over_limit(&error) => return Err(too_much()),
                ErrorKind::UnknownFunction
                | ErrorKind::UnknownFilter
                | ErrorKind::UnknownTest
                | ErrorKind::UnknownMethod
                | ErrorKind::TooManyArguments
                | ErrorKind::MissingArgument => return Err(wrong(describe(&error))),
                _ => {}
            }
        }
        self.names.extend(names);
        Ok(template)
    }
}
