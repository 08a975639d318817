//! Drivers that were written for real modules, elsewhere, must get their text on the model's glass.

use crate::driver::Driver;
use embedded_hal::{
    blocking::delay::{DelayMs, DelayUs},
    digital::v2::OutputPin,
};
use hd44780_driver::HD44780;
use lcdbridge_sim::model::Pins;
use std::{cell::RefCell, convert::Infallible};

/// These drivers count on pin calls as slow as a small microcontroller's.
const PIN_CALL_NANOS: u64 = 250;

#[derive(Clone, Copy)]
struct Wires<'a> {
    lcd: &'a RefCell<Driver>,
    four_bit: bool,
    can_read: bool,
}

impl Wires<'_> {
    fn set(&self, change: impl FnOnce(&mut Pins)) {
        self.lcd.borrow_mut().wait(PIN_CALL_NANOS).set(change);
    }

    fn shift(&self) -> u8 {
        if self.four_bit { 4 } else { 0 }
    }
}

impl lcd::Hardware for Wires<'_> {
    fn rs(&mut self, high: bool) {
        self.set(|pins| pins.rs = high);
    }
    fn enable(&mut self, high: bool) {
        self.set(|pins| pins.enable[0] = high);
    }
    fn data(&mut self, data: u8) {
        self.set(|pins| (pins.data, pins.driven) = (data << self.shift(), 0xFF << self.shift()));
    }
    fn mode(&self) -> lcd::FunctionMode {
        if self.four_bit { lcd::FunctionMode::Bit4 } else { lcd::FunctionMode::Bit8 }
    }
    fn can_read(&self) -> bool {
        self.can_read
    }
    fn rw(&mut self, high: bool) {
        self.set(|pins| (pins.rw, pins.driven) = (high, 0));
    }
    fn read_data(&mut self) -> u8 {
        let lcd = &mut *self.lcd.borrow_mut();
        lcd.module.sample(lcd.now) >> self.shift()
    }
}

impl lcd::Delay for Wires<'_> {
    fn delay_us(&mut self, micros: u32) {
        self.lcd.borrow_mut().wait(u64::from(micros) * 1000);
    }
}

impl DelayUs<u16> for Wires<'_> {
    fn delay_us(&mut self, micros: u16) {
        lcd::Delay::delay_us(self, micros.into());
    }
}

impl DelayMs<u8> for Wires<'_> {
    fn delay_ms(&mut self, millis: u8) {
        lcd::Delay::delay_us(self, u32::from(millis) * 1000);
    }
}

/// Data lines are 0 to 7.
struct Pin<'a>(Wires<'a>, u8);
const RS: u8 = 8;
const E: u8 = 9;

impl Pin<'_> {
    fn set(&mut self, high: bool) -> Result<(), Infallible> {
        self.0.set(|pins| match self.1 {
            RS => pins.rs = high,
            E => pins.enable[0] = high,
            line => {
                pins.driven |= 1 << line;
                pins.data = pins.data & !(1 << line) | u8::from(high) << line;
            }
        });
        Ok(())
    }
}

impl OutputPin for Pin<'_> {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

#[test]
fn the_lcd_crate_shows_its_text() {
    for (four_bit, can_read) in [(true, true), (true, false), (false, true), (false, false)] {
        let lcd = RefCell::new(Driver::after("20x4", &[]));
        let mut display = lcd::Display::new(Wires { lcd: &lcd, four_bit, can_read });
        display.init(lcd::FunctionLine::Line2, lcd::FunctionDots::Dots5x8);
        display.display(
            lcd::DisplayMode::DisplayOn,
            lcd::DisplayCursor::CursorOff,
            lcd::DisplayBlink::BlinkOff,
        );
        for (row, text) in (0..).zip(["one", "two", "three", "four"]) {
            display.position(row, row);
            display.print(text);
        }
        let case = format!("4-bit {four_bit}, polling {can_read}");
        assert_eq!(lcd.borrow().text(), ["one", " two", "  three", "   four"], "{case}");
    }
}

#[test]
fn hd44780_driver_shows_its_text() {
    fn greet(mut display: HD44780<impl hd44780_driver::bus::DataBus>, mut delay: Wires<'_>) {
        display.write_str("Hello", &mut delay).unwrap();
        display.set_cursor_pos(0x41, &mut delay).unwrap();
        display.write_str("world", &mut delay).unwrap();
        assert_eq!(delay.lcd.borrow().text(), ["Hello", " world_"]);
    }
    for four_bit in [true, false] {
        let lcd = RefCell::new(Driver::after("16x2", &[]));
        let mut wires = Wires { lcd: &lcd, four_bit, can_read: false };
        let [d0, d1, d2, d3, d4, d5, d6, d7, rs, e] =
            [0, 1, 2, 3, 4, 5, 6, 7, RS, E].map(|pin| Pin(wires, pin));
        if four_bit {
            greet(HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut wires).unwrap(), wires);
        } else {
            greet(
                HD44780::new_8bit(rs, e, d0, d1, d2, d3, d4, d5, d6, d7, &mut wires).unwrap(),
                wires,
            );
        }
    }
}
