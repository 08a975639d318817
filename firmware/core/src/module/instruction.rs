//! Instruction bytes, from table 6 of the HD44780U datasheet.

use lcdbridge_protocol::{Address, BusWidth, CursorStyle, Font, Geometry, LineMode, Memory};

pub const CLEAR: u8 = 0x01;
/// Never 0x03, which a WS0010 does not take.
pub const HOME: u8 = 0x02;
/// Entry mode: increment, without shifting the display.
pub const INCREMENT: u8 = 0x06;
pub const DISPLAY_OFF: u8 = 0x08;
pub const SHIFT_LEFT: u8 = 0x18;
pub const SHIFT_RIGHT: u8 = 0x1C;
/// WS0010 only: character mode, internal power on.
pub const OLED_TEXT_MODE: u8 = 0x17;
/// The busy flag in a status byte.
pub const BUSY: u8 = 0x80;

/// Valid in both line modes, and its nibbles differ, so a slipped nibble shows.
pub const PROBE_ADDRESS: Address = Address(0x25);

/// Whether an instruction takes 410 clocks rather than 10.
#[inline(always)]
pub const fn is_long(instruction: u8) -> bool {
    matches!(instruction, 1..=3)
}

#[inline]
pub const fn display_on(cursor: CursorStyle) -> u8 {
    match cursor {
        CursorStyle::Hidden => 0x0C,
        CursorStyle::Blink => 0x0D,
        CursorStyle::Underline => 0x0E,
        CursorStyle::Both => 0x0F,
    }
}

pub fn function_set(bus: BusWidth, geometry: &Geometry) -> u8 {
    0x20 | u8::from(bus == BusWidth::Eight) << 4
        | u8::from(geometry.lines() == LineMode::Two) << 3
        | u8::from(geometry.font() == Font::Dots5x10) << 2
}

#[inline]
pub const fn set_text_address(address: Address) -> u8 {
    0x80 | address.0
}

/// The address counter's value for an index into [`Memory::bytes`].
#[inline]
pub fn counter_at(index: usize, lines: LineMode) -> u8 {
    match index.checked_sub(Memory::TEXT.start) {
        Some(offset) => lines.address(offset as u8).0,
        None => index as u8,
    }
}

/// The instruction that points the address counter at an index into [`Memory::bytes`].
#[inline]
pub fn point_at(index: usize, lines: LineMode) -> u8 {
    counter_at(index, lines) | if index < Memory::TEXT.start { 0x40 } else { 0x80 }
}
