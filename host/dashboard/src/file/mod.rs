//! Reads a dashboard file, and finds what can be found wrong with it before it runs.

mod network;
mod options;
mod source;
mod syntax;
mod table;

pub use options::Options;
#[cfg(feature = "network")]
pub use table::parse_duration;

use crate::{
    Diagnosis, Figure, FileError, Source,
    layout::symbols,
    source::{
        entity::{self, MOST_ENTITIES},
        remote::HomeAssistant,
    },
    template::{Compiler, Dialect, Template, Used},
    words::unknown,
};
use lcdbridge::{Color, Key, Screen, Settings};
use network::Mqtt;
use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
    time::Duration,
};
use table::{Entry, Table};

const FILE_KEYS: &[&str] = &[
    "page",
    "source",
    "glyph",
    "glyph_files",
    "key",
    "page_time",
    "backlight",
    "color",
    "locale",
    "mqtt",
    "home_assistant",
];
const PAGE_KEYS: &[&str] = &["rows", "text", "when", "time", "backlight", "color"];

/// A dashboard file that has been read and checked, with its templates compiled.
#[derive(Debug)]
pub struct Dashboard {
    pub(crate) pages: Vec<Page>,
    pub(crate) page_time: Option<Duration>,
    pub(crate) light: LightTemplates,
    pub(crate) dialect: Dialect,
    /// What is likely to be a mistake, but may be meant.
    pub(crate) warnings: Vec<Diagnosis>,
    #[cfg_attr(not(feature = "run"), expect(dead_code))]
    pub(crate) mqtt: Option<Mqtt>,
    /// Whether its pages are the built-in ones, which are made for one size of screen.
    #[cfg_attr(not(feature = "run"), expect(dead_code))]
    pub(crate) is_built_in: bool,
    /// The server, and the line of its table.
    home_assistant: Option<(Arc<HomeAssistant>, usize)>,
    sources: Vec<Source>,
    keys: HashMap<Key, String>,
    figures: BTreeSet<Figure>,
}

#[derive(Debug)]
pub(crate) struct Page {
    pub body: Body,
    pub when: Option<Template>,
    pub time: Option<Duration>,
    pub light: LightTemplates,
}

#[derive(Debug)]
pub(crate) enum Body {
    Rows(Vec<Template>),
    /// One template, whose line ends part the rows.
    Text(Template),
}

#[derive(Debug)]
pub(crate) struct LightTemplates {
    pub level: Option<Template>,
    pub color: Option<Template>,
}

impl Dashboard {
    /// The most that a file may be.
    pub const MOST_BYTES: usize = 64 * 1024;

    /// Reads the text of a dashboard file.
    pub fn parse(text: &str, options: Options<'_>) -> Result<Self, FileError> {
        if text.len() > Self::MOST_BYTES {
            return Err(FileError::new(1, "the file is over the limit of 64 KiB; shorten it"));
        }
        let document = syntax::Document::parse(text.trim_start_matches('\u{feff}'))?;
        let has = |key| Table::root(&document).get(key).is_some();
        if has("mqtt") && !has("page") && !has("source") {
            let screen =
                options.screen.clone().unwrap_or_else(|| Screen::new(&Settings::default()));
            return Self::with_built_in_pages(document.text, &screen, options);
        }
        Self::read(&document, options)
    }

    /// The dashboard that shows this computer's figures, laid out for a screen.
    pub fn built_in(screen: &Screen, options: Options<'_>) -> Result<Self, FileError> {
        Self::with_built_in_pages("", screen, options)
    }

    fn with_built_in_pages(
        start: &str,
        screen: &Screen,
        options: Options<'_>,
    ) -> Result<Self, FileError> {
        let text = start.to_owned() + &crate::starter::built_in(screen);
        Ok(Self { is_built_in: true, ..Self::read(&syntax::Document::parse(&text)?, options)? })
    }

    fn read(document: &syntax::Document<'_>, mut options: Options<'_>) -> Result<Self, FileError> {
        let file = Table::root(document).with_keys(FILE_KEYS)?;
        let (mqtt, home_assistant) = (network::mqtt(&file)?, network::home_assistant(&file)?);
        let locale = file.get("locale").map(|entry| entry.parsed()).transpose()?;
        let glyphs = glyphs(&file, &mut options)?;
        let mut dialect = Dialect::new(glyphs, locale.unwrap_or(options.locale), options.zones);
        dialect.has_entities = home_assistant.is_some();
        let mut warnings = Vec::new();
        let sources = source::read_all(&file, mqtt.as_ref(), &mut warnings)?;
        let keys = keys(&file, &mut warnings)?;

        let mut own_names = options.names;
        own_names.retain(|name| sources.iter().all(|source| source.name != *name));
        let outside = sources.iter().map(Source::name).chain(own_names.iter().map(String::as_str));
        let mut compiler = Compiler::new(&dialect, outside.clone());
        let light = light(&file, &mut compiler)?;
        let page_time = file.get("page_time").map(|entry| entry.duration()).transpose()?;
        let pages = pages(&file, &mut compiler)?;

        let Used { names, mut entities } = compiler.into_used();
        let is_hidden = |figure: &Figure| outside.clone().any(|name| name == figure.name());
        let figures = names.iter().filter_map(|name| Figure::named(name));
        let figures = figures.filter(|figure| !is_hidden(figure)).collect();
        let most_sources = sources.len() + MOST_ENTITIES;
        let mut dashboard = Self {
            pages,
            page_time,
            light,
            dialect,
            warnings,
            mqtt,
            is_built_in: false,
            home_assistant,
            sources,
            keys,
            figures,
        };
        entities.sort_by_key(|&(_, line)| line);
        for (id, line) in entities {
            dashboard.add_entity(&id, Some(line));
            if dashboard.sources.len() > most_sources {
                return Err(FileError::new(line, entity::TOO_MANY));
            }
        }
        Ok(dashboard)
    }

    /// Its sources in the order of their names, and then the entities that it uses.
    ///
    /// An entity whose id a template works out joins them when an [`Engine`](crate::Engine) meets it.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// Whether any template uses a figure. One that none uses need not be measured.
    pub fn uses(&self, figure: Figure) -> bool {
        self.figures.contains(&figure)
    }

    /// Whether any row has a graph, and so needs [samples](crate::Engine::sample).
    pub fn has_graphs(&self) -> bool {
        self.pages.iter().flat_map(Page::templates).any(Template::has_graph)
    }

    /// How many pages it has, which is at least one.
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// The line for the shell that a key runs.
    pub fn key_command(&self, key: Key) -> Option<&str> {
        self.keys.get(&key).map(String::as_str)
    }

    /// Makes an entity one of its sources.
    pub(crate) fn add_entity(&mut self, id: &str, line: Option<usize>) {
        if let (Some((server, own_line)), None) = (&self.home_assistant, self.source(id)) {
            self.sources.push(entity::source(id, line.unwrap_or(*own_line), server));
        }
    }

    pub(crate) fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.name == name)
    }
}

impl Page {
    /// The templates that make its rows.
    pub fn templates(&self) -> &[Template] {
        match &self.body {
            Body::Rows(rows) => rows,
            Body::Text(text) => std::slice::from_ref(text),
        }
    }
}

fn glyphs(
    file: &Table<'_>,
    options: &mut Options<'_>,
) -> Result<HashMap<String, lcdbridge::Glyph>, FileError> {
    let mut glyphs: HashMap<_, _> = symbols::named().collect();
    for entry in file.list("glyph_files", "[\"icons.txt\"]")? {
        glyphs.extend((options.load_glyphs)(entry.path()?).map_err(|why| entry.mistake(why))?);
    }
    for entry in file.entries("glyph", "[glyph]")? {
        let glyph = entry.text()?.parse();
        let glyph = glyph.map_err(|error| entry.mistake(format!("in this glyph, {error}")))?;
        glyphs.insert(entry.name().into(), glyph);
    }
    Ok(glyphs)
}

fn keys(
    file: &Table<'_>,
    warnings: &mut Vec<Diagnosis>,
) -> Result<HashMap<Key, String>, FileError> {
    let read = |entry: Entry<'_>| {
        let names = Key::ALL.iter().map(|key| key.name());
        let key = Key::ALL.iter().find(|key| key.name() == entry.name());
        let key = key.ok_or_else(|| entry.mistake(unknown("key", entry.name(), names)))?;
        let command = entry.table("[key.select]")?.with_keys(&["command"])?.get("command");
        let command = command.ok_or_else(|| entry.mistake("a key needs a command = \"...\""))?;
        Ok((*key, command.command(warnings)?.into()))
    };
    file.entries("key", "[key.select]")?.into_iter().map(read).collect()
}

fn pages(file: &Table<'_>, compiler: &mut Compiler<'_>) -> Result<Vec<Page>, FileError> {
    if let Some(entry) = file.get("page").filter(|entry| entry.table("").is_ok()) {
        return Err(entry.mistake(syntax::PAGE_CURE));
    }
    let entries = file.list("page", "[[page]]")?;
    if entries.is_empty() {
        let cure = "there is no page; add [[page]], and under it rows = [\"...\"]";
        return Err(FileError::new(1, cure));
    }
    entries.iter().map(|entry| page(entry, compiler)).collect()
}

fn page(entry: &Entry<'_>, compiler: &mut Compiler<'_>) -> Result<Page, FileError> {
    let table = entry.table("[[page]]")?;
    let is_misplaced = |key: &&&str| !PAGE_KEYS.contains(key);
    if let Some(key) = FILE_KEYS.iter().filter(is_misplaced).find_map(|key| table.get(key)) {
        let name = key.name();
        return Err(key.mistake(format!("`{name}` is for the whole file; move it to the top")));
    }
    let table = table.with_keys(PAGE_KEYS)?;
    let body = match (table.get("rows"), table.get("text")) {
        (Some(_), None) => {
            let rows = table.list("rows", "[\"first row\", \"second row\"]")?;
            let rows = rows.iter().map(|row| compiler.template(&row.code()?));
            Body::Rows(rows.collect::<Result<_, _>>()?)
        }
        (None, Some(text)) => Body::Text(compiler.template(&text.code()?)?),
        (Some(_), Some(text)) => return Err(text.mistake("a page has rows or text, not both")),
        (None, None) => return Err(entry.mistake("this page is empty; add rows = [\"...\"]")),
    };
    Ok(Page {
        body,
        when: table
            .get("when")
            .map(|when| compiler.expression(&when.scalar_code()?))
            .transpose()?,
        time: table.get("time").map(|time| time.duration()).transpose()?,
        light: light(&table, compiler)?,
    })
}

fn light(table: &Table<'_>, compiler: &mut Compiler<'_>) -> Result<LightTemplates, FileError> {
    let level = table.get("backlight").map(|level| compiler.expression(&level.scalar_code()?));
    let color = table.get("color").map(|entry| {
        let code = entry.code()?;
        let is_word = code.text.chars().all(|each| each.is_alphanumeric() || each == '#');
        match code.text.parse::<Color>() {
            Ok(_) => compiler.template(&code),
            Err(_) if is_word && !compiler.is_outside_name(&code.text) => {
                let names = Color::NAMES.iter().map(|(name, _)| *name);
                Err(entry.mistake(unknown("colour", &code.text, names)))
            }
            Err(_) => compiler.expression(&code),
        }
    });
    Ok(LightTemplates { level: level.transpose()?, color: color.transpose()? })
}
