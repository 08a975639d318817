//! A controller's registers and RAM, and what each instruction does to them.

use super::rom::Generator;
use crate::Cell;

#[derive(Clone)]
pub struct Registers {
    is_oled: bool,
    pub ddram: [u8; 128],
    pub cgram: [u8; 64],
    pub counter: u8,
    in_cgram: bool,
    /// What the next data read gives. Only an address set, a cursor shift or a read reloads it.
    data: u8,
    increment: bool,
    shift_on_write: bool,
    display_on: bool,
    cursor_on: bool,
    blink_on: bool,
    /// Cells by which the display has moved left.
    shift: usize,
    pub eight_bit: bool,
    two_lines: bool,
    tall_font: bool,
    /// Lines and font are fixed by the first other instruction, until the bus width changes.
    function_fixed: bool,
    /// A WS0010 in graphics mode or with its internal power off shows no text.
    text_mode: bool,
}

impl Registers {
    /// The state after the internal reset. CGRAM holds noise.
    pub fn after_reset(is_oled: bool, noise_seed: u64) -> Self {
        let mut cgram = [0; 64];
        fastrand::Rng::with_seed(noise_seed).fill(&mut cgram);
        Self {
            is_oled,
            ddram: [0x20; 128],
            cgram,
            counter: 0,
            in_cgram: false,
            data: 0,
            increment: !is_oled,
            shift_on_write: false,
            display_on: false,
            cursor_on: false,
            blink_on: false,
            shift: 0,
            eight_bit: true,
            two_lines: false,
            tall_font: false,
            function_fixed: false,
            text_mode: !is_oled,
        }
    }

    /// Runs an instruction, and returns whether it is one of the two long ones.
    pub fn execute(&mut self, code: u8) -> bool {
        let bit = |number: u8| code >> number & 1 == 1;
        let Some(leading) = code.checked_ilog2() else { return false };
        match leading {
            7 => self.point(false, code & 0x7F),
            6 => self.point(true, code & 0x3F),
            5 => {
                self.function_fixed &= self.eight_bit == bit(4) && !self.is_oled;
                self.eight_bit = bit(4);
                if !self.function_fixed {
                    (self.two_lines, self.tall_font) = (bit(3), bit(2) && !bit(3));
                }
            }
            4 if self.is_oled && code & 3 == 3 => self.text_mode = !bit(3) && bit(2),
            4 if bit(3) => self.shift_display(!bit(2)),
            4 => {
                self.step_counter(bit(2));
                self.data = *self.addressed();
            }
            3 => (self.display_on, self.cursor_on, self.blink_on) = (bit(2), bit(1), bit(0)),
            2 => (self.increment, self.shift_on_write) = (bit(1), bit(0)),
            _ => {
                if leading == 0 {
                    (self.ddram, self.increment) = ([0x20; 128], true);
                }
                (self.counter, self.in_cgram, self.shift) = (0, false, 0);
            }
        }
        self.function_fixed |= leading != 5;
        leading <= 1
    }

    /// Sets lines and font, as a controller with no parallel bus does at any time.
    pub fn set_function(&mut self, two_lines: bool, tall_font: bool) {
        (self.two_lines, self.tall_font) = (two_lines, tall_font && !two_lines);
    }

    pub fn is_display_on(&self) -> bool {
        self.display_on
    }

    pub fn write(&mut self, byte: u8) {
        *self.addressed() = byte;
        self.data = byte;
        self.step_counter(self.increment);
        if self.shift_on_write && !self.in_cgram {
            self.shift_display(self.increment);
        }
        self.function_fixed = true;
    }

    pub fn data(&self) -> u8 {
        self.data
    }

    /// Moves on after a data read. Reads never shift the display.
    pub fn finish_read(&mut self) {
        self.step_counter(self.increment);
        self.data = *self.addressed();
    }

    pub fn counter_is_valid(&self) -> bool {
        self.in_cgram || usize::from(self.counter & self.digit_mask()) < self.line_length()
    }

    /// The cell at `digit` of `line`, on glass that has one or two lines of common electrodes.
    pub fn cell(
        &self,
        line: usize,
        digit: usize,
        glass_has_two_lines: bool,
        rom: Generator,
    ) -> Cell {
        let address = line * 0x40 + (digit + self.shift) % self.line_length();
        let code = self.ddram[address % 128];
        let mut cell = Cell { code, ..Cell::default() };
        // At the wrong duty real glass is faint or half lit, which is as good as blank.
        if !self.display_on || !self.text_mode || self.two_lines != glass_has_two_lines {
            return cell;
        }
        let height = if self.tall_font { 11 } else { 8 };
        for (row, dots) in cell.pattern[..height].iter_mut().enumerate() {
            *dots = 0x1F
                & match (usize::from(code), self.tall_font) {
                    (code, _) if code >= rom.first_in_rom => {
                        rom.patterns[code].get(row).copied().unwrap_or(0)
                    }
                    (code, false) => self.cgram[code % 8 * 8 + row],
                    (code, true) => self.cgram[code / 2 % 4 * 16 + row],
                };
        }
        // The cursor follows the counter even when that points into CGRAM.
        let at_cursor = usize::from(self.counter) == address;
        (cell.underlined, cell.blinking) =
            (at_cursor && self.cursor_on, at_cursor && self.blink_on);
        cell
    }

    pub fn has_tall_font(&self) -> bool {
        self.tall_font
    }

    fn point(&mut self, in_cgram: bool, address: u8) {
        (self.in_cgram, self.counter) = (in_cgram, address);
        self.data = *self.addressed();
    }

    fn addressed(&mut self) -> &mut u8 {
        match self.in_cgram {
            true => &mut self.cgram[usize::from(self.counter) % 64],
            false => &mut self.ddram[usize::from(self.counter)],
        }
    }

    fn line_length(&self) -> usize {
        let total = if self.is_oled { 128 } else { 80 };
        if self.two_lines { total / 2 } else { total }
    }

    fn digit_mask(&self) -> u8 {
        if self.two_lines { 0x3F } else { 0x7F }
    }

    fn step_counter(&mut self, up: bool) {
        let plain = if up { self.counter.wrapping_add(1) } else { self.counter.wrapping_sub(1) };
        self.counter = match (self.two_lines, up, self.counter) {
            _ if self.in_cgram => plain & 0x3F,
            _ if self.is_oled => plain & 0x7F,
            (false, true, 0x4F) | (true, true, 0x67) => 0x00,
            (false, false, 0x00) => 0x4F,
            (true, true, 0x27) => 0x40,
            (true, false, 0x40) => 0x27,
            (true, false, 0x00) => 0x67,
            _ => plain & 0x7F,
        };
    }

    fn shift_display(&mut self, left: bool) {
        let length = self.line_length();
        self.shift = (self.shift + if left { 1 } else { length - 1 }) % length;
    }
}
