//! The backlight and the contrast.
//!
//! The light has layers, and the highest that has a value shows:
//!
//! | Layer | Ends | Is saved |
//! |---|---|---|
//! | A notice's | With the notice | Never |
//! | The time-out's darkness | With news | Never |
//! | Running programs', the latest change on top | When one stops asking, or falls silent | Never |
//! | A guest's: the text port's, or what a program left behind | When the user sets another | Never |
//! | The user's, which is in the display's settings | | On request |
//!
//! Invariants: a program has at most one layer, which asks for something and whose time runs.
//! Nothing here is ever written into the settings.

use crate::{board::Board, display::Display, module::Look, time::Countdown};
use lcdbridge_protocol::{Color, DisplayNumber, Level, Levels, Light, Refusal};

/// More dashboards than fit on one glass.
const MOST_PROGRAMS: usize = 8;

struct Program {
    number: u32,
    light: Light,
    left: Countdown,
}

#[derive(Default)]
struct Guest {
    light: Light,
    contrast: Option<Level>,
    /// The level that the text port's "backlight on" returns to.
    last_lit: Option<Level>,
    /// The minutes of that command.
    until_off: Countdown,
}

#[derive(Default)]
pub struct Lights {
    guest: Guest,
    /// The lowest first.
    programs: heapless::Vec<Program, MOST_PROGRAMS>,
    idle_millis: u32,
    /// Whether the board's backlight and contrast pins are this display's.
    has_pins: bool,
    /// The levels that the board was last given.
    levels_set: Option<Levels>,
}

impl Lights {
    pub fn new(display: DisplayNumber) -> Self {
        Self { has_pins: display == DisplayNumber::First, ..Self::default() }
    }

    /// The user's levels, with a guest's in their place. These are what hosts are told.
    pub fn levels(&self, user: Levels) -> Levels {
        Levels {
            backlight: self.guest.light.level.unwrap_or(user.backlight),
            contrast: self.guest.contrast.unwrap_or(user.contrast),
        }
    }

    /// What running programs ask for.
    pub fn of_programs(&self) -> Light {
        self.programs.iter().fold(Light::default(), |lower, program| program.light.over(lower))
    }

    /// Takes the levels that a host sends with other settings, and returns the user's new ones.
    /// A guest's level that the host only repeats is no choice of the user's.
    pub fn merge(&mut self, user: Levels, sent: Levels) -> Levels {
        let repeats_backlight = self.guest.light.level == Some(sent.backlight);
        let repeats_contrast = self.guest.contrast == Some(sent.contrast);
        if !repeats_backlight {
            self.yield_backlight();
        }
        if !repeats_contrast {
            self.yield_contrast();
        }
        Levels {
            backlight: if repeats_backlight { user.backlight } else { sent.backlight },
            contrast: if repeats_contrast { user.contrast } else { sent.contrast },
        }
    }

    /// Drops a guest's level and its timer, since the user has chosen another.
    pub fn yield_backlight(&mut self) {
        (self.guest.light.level, self.guest.until_off) = Default::default();
    }

    /// Drops a guest's contrast likewise.
    pub fn yield_contrast(&mut self) {
        self.guest.contrast = None;
    }

    /// Drops a guest's colour likewise.
    pub fn yield_color(&mut self) {
        self.guest.light.color = None;
    }

    /// Drops all that a guest has set.
    pub fn yield_all(&mut self) {
        self.guest = Guest::default();
    }

    pub fn set_guest_light(&mut self, level: Option<Level>, color: Option<Color>) {
        self.guest.light = Light { level, color }.over(self.guest.light);
    }

    pub fn set_guest_contrast(&mut self, level: Level) {
        self.guest.contrast = Some(level);
    }

    /// Obeys the text port's "backlight on" for some minutes, or for good with 0; `None` is "off".
    pub fn switch(&mut self, user: Levels, minutes: Option<u8>) {
        let lit = Some(self.levels(user).backlight).filter(|&level| level > Level(0));
        let guest = &mut self.guest;
        guest.last_lit = lit.or(guest.last_lit);
        guest.light.level =
            Some(minutes.map_or(Level(0), |_| guest.last_lit.unwrap_or(Level(255))));
        guest.until_off = Countdown::new(u32::from(minutes.unwrap_or(0)) * 60_000);
    }

    /// Sets, renews or ends a program's layer. Renewing it does not lift it over another's.
    pub fn ask(&mut self, number: u32, light: Light, millis: u32) -> Result<(), Refusal> {
        let left = Countdown::new(millis);
        let is_renewed = |own: &&mut Program| (own.number, own.light) == (number, light);
        if let Some(own) = self.programs.iter_mut().find(is_renewed).filter(|_| millis > 0) {
            own.left = left;
            return Ok(());
        }
        self.programs.retain(|program| program.number != number);
        if millis == 0 {
            self.set_guest_light(light.level, light.color);
        } else if light != Light::default() {
            let no_room = Refusal::TooManyLights { most: MOST_PROGRAMS as u8 };
            self.programs.push(Program { number, light, left }).map_err(|_| no_room)?;
        }
        Ok(())
    }

    /// Starts the time-out afresh.
    #[inline]
    pub fn wake(&mut self) {
        self.idle_millis = 0;
    }

    /// Has both lights time out together, as the halves of a wall must.
    pub fn share_time_out(&mut self, other: &mut Self) {
        let idle_millis = self.idle_millis.min(other.idle_millis);
        (self.idle_millis, other.idle_millis) = (idle_millis, idle_millis);
    }

    pub fn pass(&mut self, millis: u32, user: Levels) {
        self.idle_millis = self.idle_millis.saturating_add(millis);
        self.programs.retain_mut(|program| !program.left.pass(millis));
        if self.guest.until_off.pass(millis) {
            self.switch(user, None);
        }
    }

    /// Gives the board and a module on I²C the light that is now in force.
    pub fn apply(&mut self, board: &mut impl Board, display: &mut Display, saved: Levels) {
        let (user, options) = (display.settings().levels, display.options());
        let (programs, mut levels) = (self.of_programs(), self.levels(user));
        let mut color = programs.over(self.guest.light).color.unwrap_or(options.color);
        let timeout = options.light_timeout_s.saturating_mul(1000);
        let asked = programs.level.unwrap_or(levels.backlight);
        levels.backlight = if let Some(notice_color) = display.notice_color() {
            color = notice_color.unwrap_or(color);
            // A notice must be seen, so it takes the highest level that is not dark.
            let layers = [asked, levels.backlight, user.backlight, saved.backlight];
            layers.into_iter().find(|&level| level > Level(0)).unwrap_or(Level(255))
        } else if timeout > 0 && self.idle_millis >= timeout {
            Level(0)
        } else {
            asked
        };
        if self.has_pins && self.levels_set.replace(levels) != Some(levels) {
            board.set_levels(levels);
        }
        let backlight = if board.may_light() { levels.backlight } else { Level(0) };
        display.module_mut().set_look(board, Look { backlight, color, contrast: levels.contrast });
    }
}
