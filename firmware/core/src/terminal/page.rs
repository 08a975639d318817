//! How the text port's characters, bars and digits move across the wanted screen.

use super::slots::{Picture, Slots};
use lcdbridge_charset::{self as charset, Dots};
use lcdbridge_protocol::{Cells, Controller, Geometry, Position, Rom, ScreenState, Slot};

/// The code that clients send for a full block.
const FULL_BLOCK: u8 = 0xFF;
const TAB_STOP: u8 = 4;

/// What the text port remembers from one packet to the next.
pub struct Pen {
    /// The next cell. Its column may be one past the edge: the wrap waits for another character.
    pub at: Position,
    /// A new line at the bottom waits likewise, so that `echo` leaves its text on one-row modules.
    pub line_feed_waits: bool,
    pub wraps: bool,
    pub scrolls: bool,
    /// Whether any cell has had a picture since the screen was cleared.
    pub has_pictures: bool,
    /// The cells that the text port wrote last.
    pub own: Cells,
    pub slots: [Slots; 2],
}

/// What goes in a cell.
#[derive(Clone, Copy)]
enum Content {
    Code(u8),
    Picture(Picture),
}

const SPACE: Content = Content::Code(b' ');

/// The pen on a screen.
pub struct Page<'a> {
    pub pen: &'a mut Pen,
    pub screen: &'a mut ScreenState,
    geometry: &'a Geometry,
    rom: Rom,
    rows: u8,
    columns: u8,
    expiring: Cells,
    written: Cells,
}

fn picture(dots: Dots, stand_in: u8, bar: Option<u8>) -> Content {
    Content::Picture(Picture { dots, stand_in, bar })
}

impl<'a> Page<'a> {
    pub fn new(
        pen: &'a mut Pen,
        screen: &'a mut ScreenState,
        geometry: &'a Geometry,
        rom: Rom,
        expiring: Cells,
    ) -> Self {
        let (rows, columns) = (geometry.rows(), geometry.columns());
        pen.at = (pen.at.row.min(rows - 1), pen.at.column.min(columns)).into();
        Self { pen, screen, geometry, rom, rows, columns, expiring, written: Cells::NONE }
    }

    /// Gives the pictures their slots, and leaves the display unshifted and switched on.
    /// Returns the cells that were written.
    pub fn finish(&mut self) -> Cells {
        self.screen.cursor.position =
            (self.pen.at.row, self.pen.at.column.min(self.columns - 1)).into();
        self.screen.hidden = false;
        for (bank, slots) in self.screen.banks.iter_mut().zip(&mut self.pen.slots) {
            bank.shift = 0;
            if self.pen.has_pictures {
                slots.assign(bank, self.geometry.font(), self.rom);
            }
        }
        self.written
    }

    /// The cell at a column and a row that count from 1, or the nearest one.
    pub fn cell(&self, column: u8, row: u8) -> Position {
        (row.clamp(1, self.rows) - 1, column.clamp(1, self.columns) - 1).into()
    }

    pub fn move_to(&mut self, cell: Position) {
        (self.pen.at, self.pen.line_feed_waits) = (cell, false);
    }

    /// Moves by one cell in reading order, round the ends of the screen.
    pub fn step(&mut self, forward: bool) {
        let (columns, cells) =
            (u16::from(self.columns), u16::from(self.columns) * u16::from(self.rows));
        let index = u16::from(self.pen.at.row) * columns + u16::from(self.pen.at.column);
        let index = (index + if forward { 1 } else { cells - 1 }) % cells;
        self.move_to(((index / columns) as u8, (index % columns) as u8).into());
    }

    pub fn clear(&mut self) {
        self.screen.banks.iter_mut().for_each(|bank| bank.memory.text_mut().fill(b' '));
        self.pen.slots.iter_mut().for_each(|slots| slots.pictures.fill(None));
        (self.pen.has_pictures, self.pen.own, self.written) = (false, Cells::ALL, Cells::ALL);
        self.move_to(Position::default());
    }

    pub fn define(&mut self, slot: u8, rows: &[u8]) {
        let font = self.geometry.font();
        for &controller in self.geometry.controllers().iter().filter(|_| slot < font.slots()) {
            self.vacate(controller, Slot(slot));
            self.pen.slots[controller as usize].define(
                &mut self.screen.banks[controller as usize],
                Slot(slot),
                font,
                rows,
            );
        }
    }

    /// Makes pictures of the letters that hosts have put in a slot, which the client is about to
    /// take. So they keep their look, in another slot.
    fn vacate(&mut self, controller: Controller, slot: Slot) {
        let (bank, own) = (&self.screen.banks[controller as usize], &self.pen.own);
        let is_foreign = |offset| !own.contains(controller, offset);
        let slots = &mut self.pen.slots[controller as usize];
        self.pen.has_pictures |= slots.adopt(bank, slot, self.geometry.font(), is_foreign);
    }

    /// Takes a character code or a control character.
    pub fn take_code(&mut self, byte: u8) {
        match byte {
            // Clients number glyphs from 0, whatever the font.
            0..8 => self.print(Content::Code(Slot(byte).code(self.geometry.font()))),
            0x08 if self.pen.at.column > 0 => {
                self.pen.at.column -= 1;
                self.set(self.pen.at, SPACE);
            }
            b'\t' => (0..TAB_STOP - self.pen.at.column % TAB_STOP).for_each(|_| self.print(SPACE)),
            b'\n' => {
                self.scroll_if_due();
                self.new_line();
            }
            0x0C => self.clear(),
            b'\r' => self.pen.at.column = 0,
            0x08..0x10 => {}
            // ROM A02 and the ST7032's have other characters there.
            FULL_BLOCK => self.print_character('█'),
            _ => self.print(Content::Code(byte)),
        }
    }

    /// Takes a character of Unicode text.
    pub fn take_character(&mut self, character: char) {
        match character {
            // LCDproc sends this for its left arrow. Its right one cannot be told from a tilde.
            '\x7F' => self.print_character('←'),
            ..'\x20' => self.take_code(character as u8),
            // Controls, accents with nothing to sit on, joiners, variation selectors and the byte order mark.
            '\u{80}'..'\u{A0}'
            | '\u{300}'..'\u{370}'
            | '\u{200B}'..'\u{2010}'
            | '\u{FE00}'..='\u{FE0F}'
            | '\u{FEFF}' => {}
            _ => match charset::parts(character) {
                Some(parts) => parts.chars().for_each(|part| self.print_character(part)),
                None => self.print_character(character),
            },
        }
    }

    fn print_character(&mut self, character: char) {
        if let Some(code) = charset::code(self.rom, character) {
            return self.print(Content::Code(code));
        }
        let base = charset::base_letter(character)
            .and_then(|letter| charset::code(self.rom, letter.into()));
        let base = base.unwrap_or(if character == '█' { b'#' } else { b'?' });
        let dots = charset::glyph(self.rom, self.geometry.font(), character);
        self.print(dots.map_or(Content::Code(base), |dots| picture(dots, base, None)));
    }

    /// Draws a bar of `length` dots, and blanks what is left of an earlier one from the same cell.
    pub fn bar(&mut self, start: Position, leftward: bool, length: u8) {
        let cells = if leftward { start.column + 1 } else { self.columns - start.column };
        for index in 0..cells {
            let cell =
                (start.row, if leftward { start.column - index } else { start.column + index })
                    .into();
            let filled = usize::from(length).saturating_sub(5 * usize::from(index)).min(5);
            let mut dots = charset::bar(filled, charset::graph_height(self.geometry.font()));
            if leftward {
                dots = dots.map(|row| row.reverse_bits() >> 3);
            }
            match self.get(cell) {
                _ if filled > 0 => self.set(
                    cell,
                    picture(dots, if filled > 2 { b'#' } else { b' ' }, Some(start.column)),
                ),
                Content::Picture(old) if old.bar == Some(start.column) => self.set(cell, SPACE),
                _ => break,
            }
        }
    }

    /// Fills a column with a bar of `height` dots.
    pub fn vertical_bar(&mut self, column: u8, height: u8, is_narrow: bool) {
        let full = charset::graph_height(self.geometry.font());
        for row in 0..self.rows {
            let filled = usize::from(height)
                .saturating_sub(full * usize::from(self.rows - 1 - row))
                .min(full);
            let dots = charset::column(filled, full)
                .map(|dots| dots & if is_narrow { 0x06 } else { 0x1F });
            self.set(
                (row, column).into(),
                picture(dots, if 2 * filled > full { b'#' } else { b'_' }, None),
            );
        }
    }

    /// Draws a digit of three columns and up to `rows` rows. With one row of room it keeps its size.
    pub fn digit(&mut self, corner: Position, rows: u8, digit: u8) {
        let digit = if digit.is_ascii_digit() { digit - b'0' } else { digit.min(9) };
        let rows = rows.min((self.rows - corner.row) / 2 * 2);
        if rows == 0 {
            return self.set(corner, Content::Code(b'0' + digit));
        }
        for (row, column) in (0..rows).flat_map(|row| (0..3).map(move |column| (row, column))) {
            let dots = charset::big_digit(Some(digit), rows.into(), row.into(), column.into());
            if corner.column + column < self.columns {
                self.set(
                    (corner.row + row, corner.column + column).into(),
                    picture(dots, b'#', None),
                );
            }
        }
    }

    fn print(&mut self, content: Content) {
        if self.pen.at.column == self.columns {
            if !self.pen.wraps {
                return;
            }
            self.new_line();
        }
        self.scroll_if_due();
        self.set(self.pen.at, content);
        self.pen.at.column += 1;
    }

    fn new_line(&mut self) {
        self.pen.at.column = 0;
        self.pen.line_feed_waits = self.pen.at.row + 1 == self.rows;
        self.pen.at.row += u8::from(!self.pen.line_feed_waits);
    }

    fn scroll_if_due(&mut self) {
        if !core::mem::take(&mut self.pen.line_feed_waits) {
            return;
        }
        if !self.pen.scrolls {
            self.pen.at.row = 0;
            return;
        }
        let expiring = self.expiring - self.written;
        for cell in self.geometry.positions() {
            let below = (cell.row + 1, cell.column).into();
            // A copy of a figure that will expire would stay for ever.
            let expires = expiring.contains_position(self.geometry, below);
            self.set(cell, if expires { SPACE } else { self.get(below) });
        }
    }

    /// What a cell shows. A host's letter comes as a picture, since its slot is not the client's.
    fn get(&self, cell: Position) -> Content {
        let Some(place) = self.geometry.locate(cell) else { return SPACE };
        let (controller, offset) = (place.controller as usize, usize::from(place.offset));
        let bank = &self.screen.banks[controller];
        let is_foreign = !self.pen.own.contains(place.controller, offset);
        let letter = Picture::shown(bank, offset, self.geometry.font()).filter(|_| is_foreign);
        let picture = self.pen.slots[controller].pictures[offset].or(letter);
        picture.map_or(Content::Code(bank.memory.text()[offset]), Content::Picture)
    }

    fn set(&mut self, cell: Position, content: Content) {
        let Some(place) = self.geometry.locate(cell) else { return };
        let (controller, offset, font) =
            (place.controller, usize::from(place.offset), self.geometry.font());
        self.written.insert(controller, offset);
        self.pen.own.insert(controller, offset);
        let index = controller as usize;
        let code = match content {
            Content::Code(code) => code,
            Content::Picture(picture) => {
                self.pen.has_pictures = true;
                return self.pen.slots[index].pictures[offset] = Some(picture);
            }
        };
        self.pen.slots[index].pictures[offset] = None;
        self.screen.banks[index].memory.text_mut()[offset] = code;
        if let Some(slot) = Slot::shown_by(code, font)
            && self.pen.slots[index].is_lent(slot)
        {
            self.vacate(controller, slot);
            self.pen.slots[index].give_back(&mut self.screen.banks[index], slot, font);
        }
    }
}
