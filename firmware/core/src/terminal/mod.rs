//! The text port: a small terminal that also takes the Matrix Orbital commands.

mod cooked;
mod page;
mod parser;
mod slots;
mod unicode;

use crate::{
    board::{PACKET, Ports},
    display::Change,
    light::Lights,
    time::Countdown,
};
use cooked::CookedFilter;
use lcdbridge_protocol::{
    Cells, Color, Controller, CursorStyle, Geometry, Key, Level, Position, ScreenState, Settings,
    TextPort, frame::TEXT_PORT_ANSWER, usb::Port,
};
use page::{Page, Pen};
use parser::{BANKS, Command, Parser};
use slots::Slots;

/// The silence after which a half-sent command is dropped.
const COMMAND_TIME_OUT: Countdown = Countdown::new(500);
/// The silence after which the start of a UTF-8 character is taken for Latin-1.
const CHARACTER_TIME_OUT: Countdown = Countdown::new(100);
/// The version that the identity query reports: 1.0.
const MODULE_VERSION: u8 = 0x10;
/// Set in a polled key's code if more keys wait.
const MORE_KEYS: u8 = 0x80;

/// What the text port acts on.
pub struct Surroundings<'a> {
    pub screen: &'a mut ScreenState,
    pub lights: &'a mut Lights,
    pub settings: &'a Settings,
    pub encoding: TextPort,
    pub saved_contrast: Level,
    /// The cells that will expire.
    pub expiring: Cells,
}

pub struct Terminal {
    until_time_out: Countdown,
    /// Whether any byte has come. Until then there is nothing to keep in step with the screen.
    is_in_use: bool,
    parser: Parser,
    decoder: unicode::Decoder,
    cooked: CookedFilter,
    pen: Pen,
    modes: Modes,
}

struct Modes {
    has_narrow_bars: bool,
    sends_keys: bool,
    /// Presses that have not been sent. A Matrix Orbital keeps ten.
    keys: heapless::Deque<u8, 10>,
    banks: [[[u8; 8]; 8]; BANKS as usize],
    /// Always a short packet, so that it ends the host's read.
    answer: heapless::Vec<u8, { PACKET - 1 }>,
}

impl Terminal {
    /// A terminal whose first character goes to `at`.
    #[inline(always)]
    pub fn new(at: Position) -> Self {
        Self {
            until_time_out: Countdown::default(),
            is_in_use: false,
            parser: Parser::new(),
            decoder: Default::default(),
            cooked: Default::default(),
            pen: Pen {
                at,
                line_feed_waits: false,
                wraps: true,
                scrolls: true,
                has_pictures: false,
                own: Cells::NONE,
                slots: [Slots::new(), Slots::new()],
            },
            modes: Modes {
                has_narrow_bars: false,
                sends_keys: true,
                keys: Default::default(),
                banks: Default::default(),
                answer: Default::default(),
            },
        }
    }

    /// Whether any byte has come.
    pub fn is_in_use(&self) -> bool {
        self.is_in_use
    }

    /// Forgets all that it knew of the screen, which a new size has emptied. Its modes stay.
    pub fn follow_new_size(&mut self) {
        (self.pen.at, self.pen.line_feed_waits, self.pen.own) = Default::default();
        self.pen.slots.iter_mut().for_each(Slots::reset);
    }

    /// Keeps in step with a change that the text port did not make.
    ///
    /// It follows the cursor if that moved, goes home if the screen was cleared, and else stays.
    #[inline]
    pub fn follow(&mut self, change: &Change<'_>) {
        let Change { old, new, was_cleared, .. } = *change;
        let is_blank = |screen: &ScreenState| {
            screen.banks.iter().all(|bank| bank.memory.text().iter().all(|&code| code == b' '))
        };
        if old.cursor.position != new.cursor.position {
            (self.pen.at, self.pen.line_feed_waits) = (new.cursor.position, false);
        } else if was_cleared || self.is_in_use && is_blank(new) && !is_blank(old) {
            (self.pen.at, self.pen.line_feed_waits) = Default::default();
        }
        if self.is_in_use {
            self.give_up_cells(change);
        }
    }

    #[inline(never)]
    fn give_up_cells(&mut self, change: &Change<'_>) {
        let Change { old, new, written, was_cleared, .. } = *change;
        let taken = if was_cleared { Cells::ALL } else { written | Cells::differing(old, new) };
        self.pen.own = self.pen.own - taken;
        for (controller, slots) in Controller::BOTH.into_iter().zip(&mut self.pen.slots) {
            let [old, new] = [old, new].map(|screen| &screen.banks[controller as usize]);
            slots.follow(old, new, |offset| taken.contains(controller, offset));
        }
    }

    /// Whether a command or a character has been left unfinished for too long.
    #[inline]
    pub fn has_timed_out(&self) -> bool {
        (self.parser.is_mid_command() || self.decoder.is_mid_character())
            && !self.until_time_out.is_running()
    }

    /// Queues a key's code: A to E.
    pub fn press(&mut self, key: Key) {
        self.modes.keys.push_back(b'A' + key as u8).unwrap_or_default();
    }

    /// Lets time pass, and sends any keys that are to go unasked.
    pub fn pass(&mut self, ports: &mut impl Ports, millis: u32) {
        self.until_time_out.pass(millis);
        if self.cooked.expects_echo() {
            if ports.has_unsent(Port::Text) {
                self.cooked.restart()
            } else {
                self.cooked.pass(millis)
            }
        }
        if self.modes.sends_keys && !self.modes.keys.is_empty() {
            let keys: heapless::Vec<u8, 10> = self.modes.keys.iter().copied().collect();
            // The next program to open the port would take an old key for the answer to a query.
            if !ports.is_open(Port::Text) || self.send(ports, &keys) {
                self.modes.keys.clear();
            }
        }
    }

    /// Takes a packet, or with an empty one the time-out. If it concerned the screen, returns the
    /// cells that it wrote.
    pub fn feed(
        &mut self,
        ports: &mut impl Ports,
        packet: &[u8],
        around: Surroundings<'_>,
    ) -> Option<Cells> {
        let Surroundings { screen, lights, settings, encoding, saved_contrast, expiring } = around;
        let geometry = &settings.geometry;
        let mut page = Page::new(&mut self.pen, screen, geometry, settings.rom, expiring);
        let (modes, decoder, mut has_drawn) = (&mut self.modes, &mut self.decoder, false);
        let mut obey = |command: Option<Command>| {
            let mut print = |character| {
                page.take_character(character);
                has_drawn = true;
            };
            match command {
                // FF is the full block in either mode.
                Some(Command::Character(byte @ ..=0xFE)) if encoding == TextPort::Unicode => {
                    return decoder.feed(byte, &mut print);
                }
                _ => decoder.flush(&mut print),
            }
            let Some(command) = command else { return };
            if !modes.answer(command, geometry)
                && !set_light(lights, command, settings, saved_contrast)
            {
                has_drawn |= modes.draw(&mut page, command);
            }
        };
        let cells = geometry.rows().saturating_mul(geometry.columns());
        if packet.is_empty() {
            self.parser.abandon(&mut |command| obey(Some(command)));
            obey(None);
        } else {
            for &byte in self.cooked.filter(packet) {
                self.parser.feed(byte, cells, &mut |command| obey(Some(command)));
            }
        }
        let written = has_drawn.then(|| page.finish());
        self.is_in_use = true;
        self.until_time_out =
            if self.parser.is_mid_command() { COMMAND_TIME_OUT } else { CHARACTER_TIME_OUT };
        // An answer that nobody reads is dropped, so that it cannot hold text up.
        let answer = core::mem::take(&mut self.modes.answer);
        if !answer.is_empty() {
            self.send(ports, &answer);
        }
        written
    }

    fn send(&mut self, ports: &mut impl Ports, bytes: &[u8]) -> bool {
        let is_taken = ports.transmit(Port::Text, bytes);
        if is_taken {
            self.cooked.expect_echo(bytes);
        }
        is_taken
    }
}

impl Modes {
    /// Obeys a query or a command about keys. Returns false for any other.
    fn answer(&mut self, command: Command, geometry: &Geometry) -> bool {
        let mut answer = |bytes: &[u8]| self.answer.extend_from_slice(bytes).unwrap_or_default();
        match command {
            Command::AskType => answer(&[module_type(geometry)]),
            Command::AskVersion => answer(&[MODULE_VERSION]),
            Command::AskSerial => answer(&[0, 0]),
            Command::Knock => answer(&TEXT_PORT_ANSWER),
            Command::AskKey => {
                let key = self.keys.pop_front().unwrap_or(0);
                answer(&[if self.keys.is_empty() { key } else { key | MORE_KEYS }]);
            }
            Command::SendKeys(on) => self.sends_keys = on,
            Command::ForgetKeys => self.keys.clear(),
            _ => return false,
        }
        true
    }

    /// Obeys a command about the screen. Returns false if it only set a mode.
    fn draw(&mut self, page: &mut Page<'_>, command: Command) -> bool {
        let style = page.screen.cursor.style;
        let underline = matches!(style, CursorStyle::Underline | CursorStyle::Both);
        let block = matches!(style, CursorStyle::Blink | CursorStyle::Both);
        match command {
            Command::Character(byte) => page.take_code(byte),
            Command::Clear => page.clear(),
            Command::MoveTo(column, row) => page.move_to(page.cell(column, row)),
            Command::Back | Command::Forward => page.step(command == Command::Forward),
            Command::Underline(on) => page.screen.cursor.style = cursor_style(on, block),
            Command::Block(on) => page.screen.cursor.style = cursor_style(underline, on),
            Command::Glyph(slot, rows) => page.define(slot, &rows),
            Command::LoadBank(bank) => (0..)
                .zip(&self.banks[usize::from(bank)])
                .for_each(|(slot, rows)| page.define(slot, rows)),
            Command::Bar(column, row, leftward, length) => {
                page.bar(page.cell(column, row), leftward, length)
            }
            Command::VerticalBar(column, height) => {
                page.vertical_bar(page.cell(column, 1).column, height, self.has_narrow_bars)
            }
            Command::Digit(row, column, rows, digit) => {
                page.digit(page.cell(column, row), rows, digit)
            }
            _ => {
                self.set(page.pen, command);
                return false;
            }
        }
        true
    }

    fn set(&mut self, pen: &mut Pen, command: Command) {
        match command {
            Command::Wrap(on) => pen.wraps = on,
            Command::Scroll(on) => pen.scrolls = on,
            Command::NarrowBars(on) => self.has_narrow_bars = on,
            Command::SaveGlyph(bank, slot, rows) => {
                self.banks[usize::from(bank)][usize::from(slot % 8)] = rows
            }
            _ => {}
        }
    }
}

/// Obeys a command about the light or the contrast. Returns false for any other.
fn set_light(
    lights: &mut Lights,
    command: Command,
    settings: &Settings,
    saved_contrast: Level,
) -> bool {
    match command {
        Command::Contrast(level) => lights.set_guest_contrast(contrast(level, saved_contrast)),
        Command::Brightness(level) => lights.set_guest_light(Some(Level(level)), None),
        Command::Backlight(minutes) => lights.switch(settings.levels, minutes),
        Command::Color(red, green, blue) => {
            lights.set_guest_light(None, Some(Color(red, green, blue)))
        }
        _ => return false,
    }
    true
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
