//! Reads a dashboard and its glyph files, at the start and after each save of any of them.

use super::{note::Note, paths, saved, saved_file::SavedFile};
use crate::{Dashboard, FileError, Origin, Source, words::quoted};
use lcdbridge::{Glyph, Screen, Settings};
use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

/// Lists in a glyph file that notes name.
const MOST_NAMED: usize = 20;

/// Why a dashboard cannot be shown. Its text names the file, and is safe to print on a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file cannot be read.
    #[error("cannot read {file}: {cause}; `lcdbridge monitor --init FILE` makes a dashboard")]
    Unreadable {
        /// Its name.
        file: String,
        /// What the system says.
        cause: io::Error,
    },
    /// The file of this name is too large.
    #[error("{0} is over the limit of 64 KiB; shorten it")]
    TooLarge(String),
    /// The file of this name is no text.
    #[error("{0}: its encoding cannot be told; save it as UTF-8")]
    NoText(String),
    /// There is a mistake in it.
    #[error("{file}, {mistake}")]
    Mistake {
        /// Its name.
        file: String,
        /// The mistake, with its line.
        mistake: FileError,
    },
}

/// What a dashboard is made from.
enum Original {
    File(SavedFile),
    Text(String),
    BuiltIn,
}

/// Makes a dashboard, and makes it again when what it came from has changed.
pub struct Loader {
    original: Original,
    /// What messages call it.
    name: String,
    folder: PathBuf,
    /// The names of the program's own values.
    names: Arc<[String]>,
    /// Those that the last try asked for, whether they were there or not.
    glyph_files: Vec<SavedFile>,
    /// What built-in pages are made for, and whether the last good dashboard has those.
    screen: Screen,
    is_built_in: bool,
}

impl Loader {
    pub fn for_file(path: &Path, names: Arc<[String]>) -> Self {
        let whole = absolute(path);
        let folder = whole.parent().unwrap_or(&whole).into();
        let original = Original::File(SavedFile::read(whole, Dashboard::MOST_BYTES));
        Self { folder, ..Self::new(original, &paths::shown(path), names) }
    }

    pub fn for_text(text: &str, names: Arc<[String]>) -> Self {
        Self::new(Original::Text(text.into()), "the dashboard", names)
    }

    pub fn for_built_in(screen: &Screen) -> Self {
        let loader = Self::new(Original::BuiltIn, "the built-in dashboard", Arc::default());
        Self { screen: screen.clone(), ..loader }
    }

    fn new(original: Original, name: &str, names: Arc<[String]>) -> Self {
        Self {
            original,
            name: name.into(),
            folder: absolute(Path::new(".")),
            names,
            glyph_files: Vec::new(),
            screen: Screen::new(&Settings::default()),
            is_built_in: false,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the dashboard's commands run, and its relative paths start.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The screen that was fitted last, or else a new bridge's.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// Makes the dashboard.
    pub fn load(&mut self, notes: &mut Vec<Note>) -> Result<Dashboard, LoadError> {
        let text = match &self.original {
            Original::File(file) => Some(self.text_of(file, notes)?),
            Original::Text(text) => Some(text.clone()),
            Original::BuiltIn => None,
        };
        let (mut files, mut remarks) = (Vec::new(), Vec::new());
        let read_glyphs = |written: &str| {
            let path = paths::resolve(written, &self.folder);
            let file = SavedFile::read_if_plain(path, saved::MOST_GLYPH_FILE_BYTES);
            let glyphs = glyphs_of(&file, &mut remarks);
            files.push(file);
            glyphs
        };
        let options = crate::Options::of_this_computer()
            .with_names(self.names.iter().map(String::as_str))
            .with_screen(&self.screen)
            .with_glyph_loader(read_glyphs);
        let parsed = match text {
            Some(text) => {
                Dashboard::parse(&text.replace("\r\n", "\n").replace('\r', "\n"), options)
            }
            None => Dashboard::built_in(&self.screen, options),
        };
        self.glyph_files = files;
        notes.extend(remarks);
        let dashboard = parsed.map_err(|mistake| self.mistake(mistake))?;
        self.is_built_in = dashboard.is_built_in;
        let uses_broker =
            |source: &Source| matches!(source.origin(), Origin::Topic(_) | Origin::Text);
        if let Some(mqtt) = &dashboard.mqtt
            && !dashboard.sources().iter().any(uses_broker)
        {
            let cure = "nothing uses this broker; add discovery = true, or a source with a topic";
            notes.push(Note::remark(&self.name, Some(mqtt.line), cure));
        }
        Ok(dashboard)
    }

    /// A new dashboard, if its pages are the built-in ones and the screen has a new size.
    pub fn fit(&mut self, screen: &Screen) -> Option<Dashboard> {
        let size = |screen: &Screen| (screen.rows(), screen.columns());
        if size(screen) == size(&self.screen) {
            return None;
        }
        self.screen = screen.clone();
        self.is_built_in.then(|| self.load(&mut Vec::new()).ok())?
    }

    /// A new dashboard, if a file has been saved.
    pub fn reload(&mut self, notes: &mut Vec<Note>) -> Option<Dashboard> {
        let has_changed = match &mut self.original {
            Original::File(file) => file.refresh(),
            Original::Text(_) | Original::BuiltIn => false,
        };
        let changed_glyphs = self.glyph_files.iter_mut().map(SavedFile::refresh);
        if changed_glyphs.filter(|&has_changed| has_changed).count() == 0 && !has_changed {
            return None;
        }
        let loaded = self.load(notes).map_err(|error| notes.push(Note::broken_save(error)));
        loaded.ok().inspect(|_| notes.push(Note::reloaded(&self.name)))
    }

    fn mistake(&self, mistake: FileError) -> LoadError {
        LoadError::Mistake { file: self.name.clone(), mistake }
    }

    fn text_of(&self, file: &SavedFile, notes: &mut Vec<Note>) -> Result<String, LoadError> {
        let name = || self.name.clone();
        let bytes = file.bytes().map_err(|cause| LoadError::Unreadable { file: name(), cause })?;
        let bytes = bytes.ok_or_else(|| LoadError::TooLarge(name()))?;
        let (text, encoding) = saved::decode(bytes, None).map_err(|_| LoadError::NoText(name()))?;
        if !encoding.name().starts_with("UTF") {
            let guess = format!(
                "it is not Unicode, and was read as {}; if that is wrong, save it as UTF-8",
                encoding.name()
            );
            notes.push(Note::remark(&self.name, None, guess));
        }
        Ok(text)
    }
}

/// A program may change its current folder while its dashboard runs.
fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

fn glyphs_of(file: &SavedFile, notes: &mut Vec<Note>) -> Result<Vec<(String, Glyph)>, String> {
    let name = paths::shown(file.path());
    let bytes = file.bytes().map_err(|error| format!("cannot read {name}: {error}"))?;
    let bytes = bytes.ok_or_else(|| format!("{name} is over the limit of 1 MiB; shorten it"))?;
    let glyphs = saved::glyphs(bytes, file.path(), None);
    let glyphs = glyphs.map_err(|error| format!("{name}: {error}"))?;
    notes.extend(glyphs.passed_over.iter().take(MOST_NAMED).map(|list| {
        Note::remark(&name, None, format!("passed over {}, as {}", quoted(&list.name), list.reason))
    }));
    match glyphs.named.is_empty() {
        true => Err(format!("{name}: there is no glyph")),
        false => Ok(glyphs.named),
    }
}
