//! Everything that the two ports and the clock act on, and how it reaches the glass and the light.

use crate::{
    Instant,
    board::{Board, Identity, PACKET, PinsInUse},
    display::Display,
    expiry::Expiries,
    keys::Keys,
    light::Light,
    notice::ShownNotice,
    store::{self, Saved},
    terminal::{Surroundings, Terminal},
    time::Countdown,
};
use lcdbridge_protocol::{KeyLog, Level, Levels, Options, ScreenState, Settings, usb::Port};

pub struct State {
    pub last_tick: Instant,
    /// Whether the clock has changed what should show, and the display has not yet been told.
    pub has_timed_change: bool,
    /// While this runs, the text port waits for a host to finish its change.
    pub text_hold: Countdown,
    pub display: Display,
    pub identity: Identity,
    pub settings: Settings,
    pub options: Options,
    /// What flash holds.
    pub stored: (Settings, Options),
    /// The wanted screen, which a notice may cover.
    pub screen: ScreenState,
    /// Whether anything but a host has changed it since a host last fetched it.
    pub is_host_behind: bool,
    /// Whether a draw has been refused for that reason.
    pub has_refused_draw: bool,
    pub has_screen_changed: bool,
    pub have_settings_changed: bool,
    pub notice: Option<ShownNotice>,
    pub expiries: Expiries,
    pub light: Light,
    /// The levels that the board was last given.
    levels_set: Option<Levels>,
    pub keys: Keys,
    pub key_pins: Option<PinsInUse>,
    pub key_log: KeyLog,
    /// Milliseconds since the plate's keys were read.
    pub plate_millis: u32,
    pub terminal: Terminal,
}

impl State {
    #[inline(always)]
    pub fn new(board: &mut impl Board, identity: Identity) -> Self {
        let Saved { settings, screen, options } = store::load(board, identity.widest_bus);
        let screen = screen.unwrap_or_default();
        let mut display = Display::new(&settings, &options, board.now());
        display.show(board, &screen);
        Self {
            last_tick: board.now(),
            has_timed_change: false,
            text_hold: Countdown::default(),
            display,
            identity,
            stored: (settings.clone(), options.clone()),
            settings,
            options,
            terminal: Terminal::new(screen.cursor.position),
            screen,
            is_host_behind: false,
            has_refused_draw: false,
            has_screen_changed: false,
            have_settings_changed: false,
            notice: None,
            expiries: Expiries::default(),
            light: Light::default(),
            levels_set: None,
            keys: Keys::default(),
            key_pins: None,
            key_log: KeyLog::default(),
            plate_millis: 0,
        }
    }

    /// Gives the display the notice, or else the wanted screen.
    pub fn show(&mut self, board: &mut impl Board) {
        self.has_timed_change = false;
        match &self.notice {
            Some(notice) => self.display.show(board, &notice.screen(&self.settings.geometry)),
            None => self.display.show(board, &self.screen),
        }
    }

    /// Shows what the clock has changed, if anything, and returns whether it had.
    #[inline]
    pub fn show_timed_change(&mut self, board: &mut impl Board) -> bool {
        let is_due = self.has_timed_change && !self.display.is_paused();
        if is_due {
            self.show(board);
        }
        is_due
    }

    /// Gives the board and a backpack the levels that are now in force.
    pub fn update_light(&mut self, board: &mut impl Board) {
        let mut levels = self.light.levels(self.settings.levels);
        if self.notice.is_some() {
            let choices =
                [levels.backlight, self.settings.levels.backlight, self.stored.0.levels.backlight];
            levels.backlight =
                choices.into_iter().find(|&level| level > Level(0)).unwrap_or(Level(255));
        } else if self.light.has_timed_out(self.options.light_timeout_s) {
            levels.backlight = Level(0);
        }
        if self.levels_set.replace(levels) != Some(levels) {
            board.set_levels(levels);
        }
        let color = self.notice.as_ref().and_then(|notice| notice.color).or(self.light.color);
        let is_lit = levels.backlight > Level(0) && board.may_light();
        self.display.set_light(board, is_lit.then(|| color.unwrap_or(self.options.color)));
    }

    /// Takes one packet from the text port. Returns whether there was anything to do.
    #[inline]
    pub fn take_text(&mut self, board: &mut impl Board) -> bool {
        if self.text_hold.is_running() {
            return false;
        }
        let mut packet = [0; PACKET];
        let length = board.receive(Port::Text, &mut packet).min(PACKET);
        let has_work = length > 0 || self.terminal.has_timed_out();
        if has_work {
            self.feed_terminal(board, &packet[..length]);
        }
        has_work
    }

    #[inline(never)]
    fn feed_terminal(&mut self, board: &mut impl Board, bytes: &[u8]) {
        let before = self.screen.clone();
        let surroundings = Surroundings {
            screen: &mut self.screen,
            light: &mut self.light,
            settings: &self.settings,
            text_port: self.options.text_port,
            saved_contrast: self.stored.0.levels.contrast,
        };
        let has_drawn = self.terminal.feed(board, bytes, surroundings);
        if self.screen != before {
            (self.is_host_behind, self.has_screen_changed) = (true, true);
            self.expiries.note_change(&before, &self.screen, &self.settings.geometry);
            self.light.wake();
        }
        if has_drawn {
            self.show(board);
        }
        self.update_light(board);
    }
}
