//! What a dashboard needs from the world when it is read.

use crate::Locale;
use jiff::tz::TimeZoneDatabase;
use lcdbridge::{Glyph, Screen};

type GlyphLoader<'a> = dyn FnMut(&str) -> Result<Vec<(String, Glyph)>, String> + 'a;

/// What [`Dashboard::parse`](crate::Dashboard::parse) may use beside the file's text.
pub struct Options<'a> {
    pub(super) locale: Locale,
    pub(super) zones: TimeZoneDatabase,
    pub(super) names: Vec<String>,
    pub(super) screen: Option<Screen>,
    pub(super) load_glyphs: Box<GlyphLoader<'a>>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Options<'a> {
    /// English, with no glyph files, and no named time zone but UTC.
    pub fn new() -> Self {
        Self {
            locale: Locale::default(),
            zones: TimeZoneDatabase::none(),
            names: Vec::new(),
            screen: None,
            load_glyphs: Box::new(|_| {
                Err("glyph files cannot be read here; put the glyphs under [glyph]".into())
            }),
        }
    }

    /// The user's locale, and this computer's time zones.
    #[cfg(feature = "system")]
    pub fn of_this_computer() -> Self {
        Self::new().with_locale(Locale::of_user()).with_time_zones(jiff::tz::db().clone())
    }

    /// The locale for a file that names none.
    #[must_use]
    pub fn with_locale(self, locale: Locale) -> Self {
        Self { locale, ..self }
    }

    /// The time zones that templates can name.
    #[must_use]
    pub fn with_time_zones(self, zones: TimeZoneDatabase) -> Self {
        Self { zones, ..self }
    }

    /// Names that templates may use, and whose values the program will [set](crate::Engine::set).
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.extend(names.into_iter().map(Into::into));
        self
    }

    /// The screen for which a file that has only `[mqtt]` gets the built-in pages. It is a new
    /// bridge's unless set.
    #[must_use]
    pub fn with_screen(self, screen: &Screen) -> Self {
        Self { screen: Some(screen.clone()), ..self }
    }

    /// What reads each of `glyph_files`. It is given the path as it is written, and returns the
    /// file's glyphs by name, or why it cannot.
    #[must_use]
    pub fn with_glyph_loader(
        self,
        load: impl FnMut(&str) -> Result<Vec<(String, Glyph)>, String> + 'a,
    ) -> Self {
        Self { load_glyphs: Box::new(load), ..self }
    }
}
