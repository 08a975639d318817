//! A display: its settings, its wanted screen, and what covers or outlives that.
//!
//! Invariants:
//!
//! - The wanted screen and the notice were made for the geometry in the settings.
//! - Every change to the wanted screen names the cells that it wrote, and takes those from the
//!   expiries. So a cell belongs to whoever wrote it last.
//! - The module has been given the notice's page, or else the wanted screen, unless
//!   `has_timed_change` is set or the caller of a change has yet to call [`Display::show`].

mod expiry;
mod notice;

use crate::{
    Instant,
    board::Board,
    module::{Module, Place},
    store::Saved,
};
use expiry::{Expiries, Writing};
use lcdbridge_protocol::{
    Bank, Cells, Color, CursorStyle, Edit, Edits, Font, Level, Notice, Options, Refusal,
    ScreenState, Settings, Slot,
};
use notice::{Progress, ShownNotice};

/// A change to the wanted screen that the text port did not make.
pub struct Change<'a> {
    pub old: &'a ScreenState,
    pub new: &'a ScreenState,
    /// The cells that were written, beyond those that differ.
    pub written: Cells,
    pub was_cleared: bool,
    /// Whether it is of the kind that wakes the light.
    pub is_news: bool,
}

/// Whether a person could tell two screens apart. Slots and hidden cursors may differ unseen.
#[inline(never)]
pub fn look_different(old: &ScreenState, new: &ScreenState, font: Font) -> bool {
    let cursor = |screen: &ScreenState| {
        Some(screen.cursor).filter(|cursor| cursor.style != CursorStyle::Hidden)
    };
    let differ = |(old, new): (&Bank, &Bank)| {
        let mut cells = old.memory.text().iter().zip(new.memory.text());
        old.shift != new.shift
            || cells.any(|(&was, &is)| {
                match (Slot::shown_by(was, font), Slot::shown_by(is, font)) {
                    (Some(was), Some(is)) => {
                        old.memory.glyph(was, font) != new.memory.glyph(is, font)
                    }
                    _ => was != is,
                }
            })
    };
    (old.hidden, cursor(old)) != (new.hidden, cursor(new))
        || old.banks.iter().zip(&new.banks).any(differ)
}

// In this order, the fields of the inner loop are within reach of the short load instructions.
#[repr(C)]
pub struct Display {
    /// Whether the clock or a key has changed what should show, and the module has not been told.
    has_timed_change: bool,
    /// Whether anything but a host has changed the wanted screen since a host last fetched it.
    is_host_behind: bool,
    has_screen_changed: bool,
    have_settings_changed: bool,
    module: Module,
    wanted: ScreenState,
    settings: Settings,
    options: Options,
    /// How often running programs have had cause to draw again.
    redraws: u32,
    notice: Option<ShownNotice>,
    expiries: Expiries,
}

impl Display {
    /// A display with what was saved, which has yet to [start](Self::start).
    #[inline(always)]
    pub fn new(saved: &Saved) -> Self {
        let (settings, options) = (saved.settings.clone(), saved.options.clone());
        Self {
            has_timed_change: false,
            is_host_behind: false,
            has_screen_changed: false,
            have_settings_changed: false,
            module: Module::new(&settings, &options, Place::Nowhere, Instant::START),
            wanted: saved.screen.clone().unwrap_or_default(),
            settings,
            options,
            redraws: 0,
            notice: None,
            expiries: Expiries::new(),
        }
    }

    /// Starts the module, which got its power no later than `powered`, with the start-up screen.
    #[inline(never)]
    pub fn start(&mut self, board: &mut impl Board, place: Place, powered: Instant) {
        self.module = Module::new(&self.settings, &self.options, place, powered);
        self.show(board);
    }

    #[inline(always)]
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The module, for work on its bus. Screens and settings reach it through this type alone.
    #[inline(always)]
    pub fn module_mut(&mut self) -> &mut Module {
        &mut self.module
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The wanted screen, which a notice may cover.
    pub fn wanted(&self) -> &ScreenState {
        &self.wanted
    }

    /// The wanted screen, for a host that will base its next draws on it.
    pub fn fetch(&mut self) -> &ScreenState {
        self.is_host_behind = false;
        &self.wanted
    }

    /// Whether anything but a host has changed the wanted screen since [`Self::fetch`].
    pub fn is_host_behind(&self) -> bool {
        self.is_host_behind
    }

    /// Whether either port has changed the screen since the start.
    pub fn has_screen_changed(&self) -> bool {
        self.has_screen_changed
    }

    /// Whether a host has changed settings or levels since the start.
    pub fn have_settings_changed(&self) -> bool {
        self.have_settings_changed
    }

    pub fn redraws(&self) -> u32 {
        self.redraws
    }

    /// Tells programs that keep running to draw again.
    pub fn ask_for_redraws(&mut self) {
        self.redraws = self.redraws.wrapping_add(1);
    }

    pub fn has_expiries(&self) -> bool {
        !self.expiries.is_empty()
    }

    /// The cells of programs that will soon draw on them again.
    pub fn ticking_cells(&self) -> Cells {
        self.expiries.ticking_cells()
    }

    /// The colour that the notice asks for, if one shows.
    pub fn notice_color(&self) -> Option<Option<Color>> {
        self.notice.as_ref().map(ShownNotice::color)
    }

    pub fn has_notice(&self) -> bool {
        self.notice.is_some()
    }

    /// Shows a notice in place of any other, or with `None` ends it.
    #[inline(never)]
    pub fn set_notice(
        &mut self,
        board: &mut impl Board,
        notice: Option<Notice<'_>>,
    ) -> Result<(), Refusal> {
        let geometry = &self.settings.geometry;
        self.notice = notice.map(|notice| ShownNotice::new(notice, geometry)).transpose()?;
        self.show(board);
        Ok(())
    }

    /// Offers a key press to the notice, which it ends. Returns whether there was one to take it.
    pub fn offer_key(&mut self) -> bool {
        let is_taken = self.has_notice();
        if is_taken {
            (self.notice, self.has_timed_change) = (None, true);
        }
        is_taken
    }

    /// Gives the module the notice, or else the wanted screen. It must be settled or connecting.
    pub fn show(&mut self, board: &mut impl Board) {
        self.has_timed_change = false;
        match &self.notice {
            Some(notice) => self.module.show(board, &notice.screen(&self.settings.geometry)),
            None => self.module.show(board, &self.wanted),
        }
    }

    /// Whether the clock has changed what should show, and the module is ready for it.
    #[inline]
    pub fn has_timed_change(&self) -> bool {
        self.has_timed_change && self.module.is_settled() && !self.module.is_paused()
    }

    /// Applies all of a host's edits or none, without showing them, and tells `watch`.
    ///
    /// The screen before may still be on its way to the glass, and so may the `other` module's.
    #[inline]
    pub fn draw(
        &mut self,
        board: &mut impl Board,
        edits: Edits<'_>,
        mut other: Option<&mut Module>,
        watch: impl FnOnce(&Change<'_>),
    ) -> Result<(), Refusal> {
        let mut keep_drawing = || {
            self.module.keep_drawing(board);
            other.iter_mut().for_each(|module| module.keep_drawing(board));
        };
        keep_drawing();
        let geometry = &self.settings.geometry;
        let (mut new, mut was_cleared, mut expiry, mut named) =
            (self.wanted.clone(), false, None, None);
        for edit in edits {
            keep_drawing();
            let edit = edit?;
            new.apply(geometry, edit)?;
            match edit {
                Edit::Clear => was_cleared = true,
                Edit::Expire(area) => expiry = Some(area),
                Edit::Written { cells, is_news } => named = Some((cells, is_news)),
                _ => {}
            }
        }
        keep_drawing();
        let (written, is_news) = named.unwrap_or((Cells::NONE, expiry.is_none()));
        let change = Change { old: &self.wanted, new: &new, written, was_cleared, is_news };
        if expiry.is_some() || !self.expiries.is_empty() {
            let writing = if named.is_some() { Writing::Named } else { Writing::Unnamed };
            self.expiries.note_draw(&change, writing, expiry, geometry)?;
        }
        watch(&change);
        (self.wanted, self.has_screen_changed) = (new, true);
        Ok(())
    }

    /// Lets the text port work on the wanted screen, and returns whether that changed its look.
    ///
    /// `work` is given the cells that will expire, and returns those that it wrote.
    #[inline]
    pub fn write_text(
        &mut self,
        work: impl FnOnce(&mut ScreenState, &Settings, Cells) -> Cells,
    ) -> bool {
        let before = self.wanted.clone();
        let written = work(&mut self.wanted, &self.settings, self.expiries.cells());
        self.expiries.give_up(written);
        let has_changed = self.wanted != before;
        self.is_host_behind |= has_changed;
        self.has_screen_changed |= has_changed;
        has_changed && look_different(&before, &self.wanted, self.settings.geometry.font())
    }

    /// Takes those of the user's levels that are given.
    pub fn set_levels(&mut self, backlight: Option<Level>, contrast: Option<Level>) {
        let levels = &mut self.settings.levels;
        levels.backlight = backlight.unwrap_or(levels.backlight);
        levels.contrast = contrast.unwrap_or(levels.contrast);
        self.have_settings_changed |= backlight.or(contrast).is_some();
    }

    /// Takes the user's colour.
    pub fn set_color(&mut self, color: Color) {
        (self.options.color, self.have_settings_changed) = (color, true);
    }

    /// Takes new settings. A new geometry empties the screen, and ends the notice and the expiries.
    pub fn set(&mut self, settings: Settings, options: Options) {
        if settings.geometry != self.settings.geometry {
            self.empty();
        } else if settings.rom != self.settings.rom {
            self.ask_for_redraws();
        }
        (self.settings, self.options, self.have_settings_changed) = (settings, options, true);
    }

    /// Drops the screen, the notice and the expiries, and has programs draw again.
    pub fn empty(&mut self) {
        (self.wanted, self.notice) = Default::default();
        self.expiries.give_up(Cells::ALL);
        self.has_timed_change = true;
        self.ask_for_redraws();
    }

    /// Starts the module again, if the settings or its place have changed how it is driven.
    pub fn follow_settings(&mut self, board: &mut impl Board, place: Place) {
        if self.module.configure(board, &self.settings, &self.options, place) {
            self.show(board);
        }
    }

    /// Lets time pass for the notice and the expiries, and tells `watch` of what has expired.
    #[inline]
    pub fn pass(&mut self, millis: u32, watch: impl FnOnce(&Change<'_>)) {
        match self.notice.as_mut().map_or(Progress::None, |notice| notice.pass(millis)) {
            Progress::None => {}
            Progress::NextPage => self.has_timed_change = true,
            Progress::Ended => (self.notice, self.has_timed_change) = (None, true),
        }
        if self.expiries.pass(millis) {
            self.expire(watch);
        }
    }

    #[inline(never)]
    fn expire(&mut self, watch: impl FnOnce(&Change<'_>)) {
        let old = self.wanted.clone();
        let written = self.expiries.replace_stale(&mut self.wanted, &self.settings.geometry);
        watch(&Change {
            old: &old,
            new: &self.wanted,
            written,
            was_cleared: false,
            is_news: false,
        });
        (self.has_timed_change, self.is_host_behind) = (true, true);
    }
}
