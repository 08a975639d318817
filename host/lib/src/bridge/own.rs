//! What this program has set and not saved, which a restart of the bridge would undo.

use crate::glyph::Glyph;
use lcdbridge_protocol::{Color, Level, Light, Options, Settings, Slot};
use std::{collections::BTreeMap, time::Duration};

/// Declares [`OwnSettings`], with the path of each of its fields in [`Settings`].
macro_rules! own_settings {
    ($($name:ident: $kind:ty = $($path:ident).+,)+) => {
        #[derive(Default, PartialEq)]
        struct OwnSettings {
            $($name: Option<$kind>,)+
        }

        impl OwnSettings {
            fn note(&mut self, before: &Settings, after: &Settings) {
                $(if before.$($path).+ != after.$($path).+ {
                    self.$name = Some(Clone::clone(&after.$($path).+));
                })+
            }

            fn put_over(&self, settings: &mut Settings, saved: &Settings) {
                $(if let Some(own) = &self.$name && settings.$($path).+ == saved.$($path).+ {
                    settings.$($path).+.clone_from(own);
                })+
            }
        }
    };
}

own_settings! {
    geometry: lcdbridge_protocol::Geometry = geometry,
    bus: lcdbridge_protocol::BusWidth = bus,
    rom: lcdbridge_protocol::Rom = rom,
    timing: lcdbridge_protocol::Timing = timing,
    read_write: lcdbridge_protocol::ReadWriteLine = read_write,
    blind_repair: bool = blind_repair,
    backlight: Level = levels.backlight,
    contrast: Level = levels.contrast,
    name: lcdbridge_protocol::Name = name,
}

#[derive(Default)]
pub struct OwnChanges {
    settings: OwnSettings,
    /// Whole entries, by their tags.
    options: BTreeMap<u8, Vec<u8>>,
    glyphs: BTreeMap<Slot, Glyph>,
    /// The light that it has asked for, and when that ends by the transport's clock.
    light: Option<(Light, Duration)>,
}

/// The entries that turn `base` into `options`, by their tags.
fn entries(options: &Options, base: &Options) -> BTreeMap<u8, Vec<u8>> {
    let (all, mut entries) = (options.changes_from(base), BTreeMap::new());
    let mut rest = &all[..];
    while let [tag, length, ..] = *rest
        && let Some((entry, later)) = rest.split_at_checked(2 + usize::from(length))
    {
        entries.insert(tag, entry.to_vec());
        rest = later;
    }
    entries
}

impl OwnChanges {
    /// Notes the settings that differ. A new geometry empties the slots.
    pub fn note_settings(&mut self, before: &Settings, after: &Settings) {
        self.settings.note(before, after);
        if before.geometry != after.geometry {
            self.glyphs.clear();
        }
    }

    /// Notes the levels that are given, even those that the bridge had already.
    pub fn note_levels(&mut self, backlight: Option<Level>, contrast: Option<Level>) {
        self.settings.backlight = backlight.or(self.settings.backlight);
        self.settings.contrast = contrast.or(self.settings.contrast);
    }

    /// Notes the options that differ.
    pub fn note_options(&mut self, before: &Options, after: &Options) {
        self.options.extend(entries(after, before));
    }

    /// Notes a colour, even one that the bridge had already.
    pub fn note_color(&mut self, color: Color) {
        let (mut other, mut own) = (Options::default(), Options::default());
        (other.color, own.color) = (Color(!color.0, color.1, color.2), color);
        self.note_options(&other, &own);
    }

    /// Notes a slot's glyph, or with `None` that the slot was released.
    pub fn note_glyph(&mut self, slot: Slot, glyph: Option<Glyph>) {
        match glyph {
            Some(glyph) => self.glyphs.insert(slot, glyph),
            None => self.glyphs.remove(&slot),
        };
    }

    pub fn note_light(&mut self, light: Light, end: Duration) {
        self.light = Some((light, end)).filter(|_| light != Light::default());
    }

    /// Forgets the settings and options, which the bridge now starts with.
    pub fn note_save(&mut self) {
        (self.settings, self.options) = Default::default();
    }

    /// Whether there is any setting or option to put back.
    pub fn has_settings(&self) -> bool {
        self.settings != OwnSettings::default() || !self.options.is_empty()
    }

    /// Whether there is nothing at all to put back.
    pub fn is_empty(&self) -> bool {
        !self.has_settings() && self.glyphs.is_empty() && self.light.is_none()
    }

    /// `current`, with this program's value in each field that is still as it was `saved`.
    pub fn settings_over(&self, current: &Settings, saved: &Settings) -> Settings {
        let mut settings = current.clone();
        self.settings.put_over(&mut settings, saved);
        settings
    }

    /// This program's entries for the options that are still as they were `saved`.
    pub fn options_over(&self, current: &Options, saved: &Options) -> Vec<u8> {
        let changed = entries(current, saved);
        let mut options = current.clone();
        for (_, entry) in self.options.iter().filter(|(tag, _)| !changed.contains_key(tag)) {
            options.apply(entry).unwrap_or_default();
        }
        options.changes_from(current).to_vec()
    }

    pub fn glyphs(&self) -> BTreeMap<Slot, Glyph> {
        self.glyphs.clone()
    }

    pub fn light(&self) -> Option<(Light, Duration)> {
        self.light
    }
}
