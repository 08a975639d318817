//! The text port: a small terminal that also takes the Matrix Orbital commands.

mod page;
mod parser;

use crate::{Instant, Ticks, board::PACKET};
use lcdbridge_protocol::{
    CursorStyle, Geometry, Level, Levels, ScreenState, Settings, Slot, frame::TEXT_PORT_ANSWER,
};
use page::{Edges, Page};
use parser::{Command, Parser};

/// The silence after which a half-sent command is dropped.
const COMMAND_TIME_OUT: Ticks = Ticks::from_millis(500);
/// The version that the identity query reports: 1.0.
const MODULE_VERSION: u8 = 0x10;

pub struct Terminal {
    parser: Parser,
    last_byte: Instant,
    modes: Modes,
}

struct Modes {
    page: Option<Page>,
    edges: Edges,
    /// The level that "backlight on" returns to.
    brightness: Level,
}

/// What a packet came to.
pub struct Effect {
    /// The wanted screen, if any command concerned it.
    pub screen: Option<ScreenState>,
    pub levels: Levels,
    /// Always a short packet, so that it ends the host's read.
    pub answer: heapless::Vec<u8, { PACKET - 1 }>,
}

impl Terminal {
    pub fn new(now: Instant) -> Self {
        let modes =
            Modes { page: None, edges: Edges { wrap: true, scroll: true }, brightness: Level(255) };
        Self { parser: Parser::new(), last_byte: now, modes }
    }

    /// Whether it is in the middle of a page of its own.
    pub fn has_screen(&self) -> bool {
        self.modes.page.is_some()
    }

    /// Notes that the command port has changed the screen.
    pub fn forget_screen(&mut self) {
        self.modes.page = None;
    }

    #[inline]
    pub fn has_timed_out(&self, now: Instant) -> bool {
        self.parser.is_mid_command() && now.since(self.last_byte) > COMMAND_TIME_OUT
    }

    /// Takes a packet. An empty one stands for a time-out.
    pub fn feed(
        &mut self,
        bytes: &[u8],
        now: Instant,
        shown: &ScreenState,
        settings: &Settings,
        usual_contrast: Level,
    ) -> Effect {
        let geometry = &settings.geometry;
        let mut effect =
            Effect { screen: None, levels: settings.levels, answer: heapless::Vec::new() };
        let mut drew = false;
        let mut obey = |command| {
            if !self.modes.adjust(command, geometry, usual_contrast, &mut effect) {
                drew = true;
                let page = self.modes.page.get_or_insert_with(|| Page::new(shown, geometry));
                draw(page, command, self.modes.edges, geometry);
            }
        };
        let cells = geometry.rows().saturating_mul(geometry.columns());
        bytes.iter().for_each(|&byte| self.parser.feed(byte, cells, &mut obey));
        if bytes.is_empty() {
            self.parser.abandon(&mut obey);
        }
        self.last_byte = now;
        effect.screen = self.modes.page.as_ref().filter(|_| drew).map(|page| page.render(settings));
        effect
    }
}

impl Modes {
    /// Obeys a command that leaves the screen alone. Returns false for any other.
    fn adjust(
        &mut self,
        command: Command,
        geometry: &Geometry,
        usual: Level,
        effect: &mut Effect,
    ) -> bool {
        let mut answer = |bytes: &[u8]| effect.answer.extend_from_slice(bytes).unwrap_or_default();
        match command {
            Command::AskType => answer(&[module_type(geometry)]),
            Command::AskVersion => answer(&[MODULE_VERSION]),
            Command::AskSerial => answer(&[0, 0]),
            Command::Knock => answer(&TEXT_PORT_ANSWER),
            Command::Wrap(on) => self.edges.wrap = on,
            Command::Scroll(on) => self.edges.scroll = on,
            Command::Contrast(level) => effect.levels.contrast = contrast(level, usual),
            Command::Brightness(level) => effect.levels.backlight = Level(level),
            Command::Backlight(on) => {
                if effect.levels.backlight > Level(0) {
                    self.brightness = effect.levels.backlight;
                }
                effect.levels.backlight = if on { self.brightness } else { Level(0) };
            }
            _ => return false,
        }
        true
    }
}

fn draw(page: &mut Page, command: Command, edges: Edges, geometry: &Geometry) {
    let style = page.screen.cursor.style;
    let underline = matches!(style, CursorStyle::Underline | CursorStyle::Both);
    let block = matches!(style, CursorStyle::Blink | CursorStyle::Both);
    match command {
        Command::Character(byte) => page.take(byte, edges, geometry),
        Command::Clear => page.clear(),
        Command::MoveTo(column, row) => {
            page.move_to((row.saturating_sub(1), column.saturating_sub(1)).into())
        }
        Command::Back | Command::Forward => page.nudge(command == Command::Forward),
        Command::Underline(on) => page.screen.cursor.style = cursor_style(on, block),
        Command::Block(on) => page.screen.cursor.style = cursor_style(underline, on),
        Command::Glyph(slot, rows) if slot < geometry.font().slots() => {
            for &controller in geometry.controllers() {
                let bank = &mut page.screen.banks[controller as usize];
                bank.memory.set_glyph(Slot(slot), geometry.font(), &rows);
                bank.reserved &= !(1 << slot);
            }
        }
        _ => {}
    }
}

fn cursor_style(underline: bool, block: bool) -> CursorStyle {
    match (underline, block) {
        (false, false) => CursorStyle::Hidden,
        (true, false) => CursorStyle::Underline,
        (false, true) => CursorStyle::Blink,
        (true, true) => CursorStyle::Both,
    }
}

/// Clients send about 128 unasked, so that level is made the one that the user saved.
fn contrast(level: u8, usual: Level) -> Level {
    let (level, usual) = (u32::from(level), u32::from(usual.0));
    Level(match level.checked_sub(128) {
        Some(above) => usual + above * (255 - usual) / 127,
        None => level * usual / 128,
    } as u8)
}

/// The Matrix Orbital model of the same size, as LCDproc and lcd4linux number them.
fn module_type(geometry: &Geometry) -> u8 {
    match (geometry.columns(), geometry.rows()) {
        (8, 2) => 0x01,
        (16, 2) => 0x34,
        (16, 4) => 0x04,
        (20, 2) => 0x08,
        (20, 4) => 0x09,
        (40, 2) => 0x33,
        (40, 4) => 0x0A,
        _ => 0x00,
    }
}
