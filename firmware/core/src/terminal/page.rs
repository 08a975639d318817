//! The text port's own picture of the screen, and how characters move across it.

use lcdbridge_protocol::{Geometry, Position, Rom, ScreenState, Settings, Slot};

/// The code that clients send for a full block.
const FULL_BLOCK: u8 = 0xFF;
const TAB_STOP: u8 = 4;

pub struct Page {
    pub screen: ScreenState,
    rows: u8,
    columns: u8,
    /// The next cell. Its column may be one past the edge: the wrap waits for another character.
    at: Position,
    /// A new line at the bottom waits likewise, so that `echo` leaves its text on one-row modules.
    line_feed_waits: bool,
}

/// What happens at the edges.
#[derive(Clone, Copy)]
pub struct Edges {
    pub wrap: bool,
    pub scroll: bool,
}

impl Page {
    /// Carries on from what the glass shows, unshifted and switched on.
    pub fn new(shown: &ScreenState, geometry: &Geometry) -> Self {
        let mut screen = ScreenState { hidden: false, ..shown.clone() };
        screen.banks.iter_mut().for_each(|bank| bank.shift = 0);
        let (rows, columns) = (geometry.rows(), geometry.columns());
        let mut page =
            Self { screen, rows, columns, at: Position::default(), line_feed_waits: false };
        page.move_to(shown.cursor.position);
        page
    }

    pub fn move_to(&mut self, cell: Position) {
        self.at = (cell.row.min(self.rows - 1), cell.column.min(self.columns - 1)).into();
        self.line_feed_waits = false;
    }

    /// Moves by one cell in reading order, round the ends of the screen.
    pub fn nudge(&mut self, forward: bool) {
        let (columns, cells) =
            (u16::from(self.columns), u16::from(self.columns) * u16::from(self.rows));
        let index = u16::from(self.at.row) * columns + u16::from(self.at.column);
        let index = (index + if forward { 1 } else { cells - 1 }) % cells;
        self.move_to(((index / columns) as u8, (index % columns) as u8).into());
    }

    pub fn clear(&mut self) {
        self.screen.banks.iter_mut().for_each(|bank| bank.memory.text_mut().fill(b' '));
        self.move_to(Position::default());
    }

    pub fn take(&mut self, byte: u8, edges: Edges, geometry: &Geometry) {
        match byte {
            // Clients number glyphs from 0, whatever the font.
            0..8 => self.print(Slot(byte).code(geometry.font()), edges, geometry),
            0x08 if self.at.column > 0 => {
                self.at.column -= 1;
                self.set(self.at, b' ', geometry);
            }
            b'\t' => (0..TAB_STOP - self.at.column % TAB_STOP)
                .for_each(|_| self.print(b' ', edges, geometry)),
            b'\n' => {
                self.catch_up(edges, geometry);
                self.new_line();
            }
            0x0C => self.clear(),
            b'\r' => self.at.column = 0,
            0x08..0x10 => {}
            _ => self.print(byte, edges, geometry),
        }
    }

    /// The screen for the glass.
    pub fn render(&self, settings: &Settings) -> ScreenState {
        let mut screen = self.screen.clone();
        screen.cursor.position = (self.at.row, self.at.column.min(self.columns - 1)).into();
        if settings.rom == Rom::A02 {
            stand_in_for_blocks(&mut screen, &settings.geometry);
        }
        screen
    }

    fn print(&mut self, code: u8, edges: Edges, geometry: &Geometry) {
        if self.at.column == self.columns {
            if !edges.wrap {
                return;
            }
            self.new_line();
        }
        self.catch_up(edges, geometry);
        self.set(self.at, code, geometry);
        self.at.column += 1;
    }

    fn new_line(&mut self) {
        self.at.column = 0;
        self.line_feed_waits = self.at.row + 1 == self.rows;
        self.at.row += u8::from(!self.line_feed_waits);
    }

    fn catch_up(&mut self, edges: Edges, geometry: &Geometry) {
        if !core::mem::take(&mut self.line_feed_waits) {
            return;
        }
        if !edges.scroll {
            self.at.row = 0;
            return;
        }
        for cell in geometry.positions() {
            let below = self.screen.code(geometry, (cell.row + 1, cell.column).into());
            self.set(cell, below.unwrap_or(b' '), geometry);
        }
    }

    fn set(&mut self, cell: Position, code: u8, geometry: &Geometry) {
        if let Some(place) = geometry.locate(cell) {
            self.screen.banks[place.controller as usize].memory.text_mut()
                [usize::from(place.offset)] = code;
        }
    }
}

/// ROM A02 has ÿ where clients expect a full block. They also own every slot, so the block borrows
/// one that no cell shows just now. When all are shown, it becomes `#`.
fn stand_in_for_blocks(screen: &mut ScreenState, geometry: &Geometry) {
    let font = geometry.font();
    // The tall font's last row belongs to the cursor.
    let block = &[0x1F; 10][..font.height().min(10).into()];
    for bank in screen.banks.iter_mut().filter(|bank| bank.memory.text().contains(&FULL_BLOCK)) {
        let slot = Slot::all(font).rev().find(|&slot| {
            bank.memory.glyph(slot, font).starts_with(block)
                || !bank.memory.shows(slot, font) && !bank.is_reserved(slot)
        });
        if let Some(slot) = slot {
            bank.memory.set_glyph(slot, font, block);
        }
        for code in bank.memory.text_mut().iter_mut().filter(|code| **code == FULL_BLOCK) {
            *code = slot.map_or(b'#', |slot| slot.code(font));
        }
    }
}
