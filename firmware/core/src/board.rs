//! What the core needs from a board.

use crate::{Instant, Ticks};
use lcdbridge_protocol::{
    BusWidth, Controller, DisplayNumber, I2cAddress, Levels, PanicPlace, ResetCause, usb::Port,
};

/// A source of time.
pub trait Clock {
    /// The present. The core calls it at least every 100 ms.
    fn now(&mut self) -> Instant;

    /// Keeps the calls before and after it at least `ticks` apart, and as little more as it can.
    fn pause(&mut self, ticks: Ticks);
}

/// The level of RS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// Low: instructions and status.
    Instruction,
    /// High: RAM.
    Data,
}

/// The level of R/W.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// Low.
    Write,
    /// High.
    Read,
}

/// What holds a data line that nothing drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pull {
    /// The board's pull-up.
    Up,
    /// Nothing on the board.
    None,
}

/// One of E1 to E4, in whatever form is quickest for the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EnableLine(pub u32);

/// The lines to the module. In every byte, bit `n` is DB`n`.
///
/// A board with four data lines ignores the low bits, and reads them as ones.
pub trait Pins: Clock {
    /// Levels for the data lines, in the form that is quickest to put on them.
    type Pattern: Copy;

    /// Works levels out ahead of the bus cycle that needs them.
    fn pattern(levels: u8) -> Self::Pattern;

    /// Sets RS.
    fn set_register(&mut self, register: Register);

    /// Sets R/W.
    fn set_transfer(&mut self, transfer: Transfer);

    /// Sets one controller's E line.
    fn set_enable(&mut self, controller: Controller, high: bool);

    /// Works out, ahead of the bus cycles, what [`Self::set_line`] needs for a controller of either
    /// display. A board that has E3 and E4 must provide both methods.
    fn enable_line(display: DisplayNumber, controller: Controller) -> EnableLine {
        EnableLine(2 * display as u32 + controller as u32)
    }

    /// Sets an E line.
    #[inline(always)]
    fn set_line(&mut self, line: EnableLine, high: bool) {
        if let Some(&controller) = Controller::BOTH.get(line.0 as usize) {
            self.set_enable(controller, high);
        }
    }

    /// Drives all data lines.
    fn drive(&mut self, pattern: Self::Pattern);

    /// Lets all data lines go, to the board's pull-ups.
    fn release(&mut self);

    /// Reads the data lines.
    fn sample(&mut self) -> u8;

    /// Drives `lines` low and lets the others go. Ends with a call of `(0, Pull::Up)`.
    fn hold_low(&mut self, lines: u8, others: Pull);

    /// Waits the 20 ns for which RS, R/W and data are held after E falls. A board whose pins
    /// cannot change that fast need do nothing.
    #[inline(always)]
    fn hold(&mut self) {
        self.pause(Ticks::from_nanos(20));
    }

    /// Runs `cycles`, pauses included. A board may do so from memory that has no wait state.
    #[inline(always)]
    fn without_delay<T>(&mut self, cycles: impl FnOnce(&mut Self) -> T) -> T {
        cycles(self)
    }
}

/// The size of a full USB packet.
pub const PACKET: usize = 64;

/// The two serial ports. No call waits.
pub trait Ports {
    /// Takes one packet from the host, and returns its length, or 0 if there is none.
    fn receive(&mut self, port: Port, packet: &mut [u8; PACKET]) -> usize;

    /// Offers one packet, possibly empty, to the host. Returns whether it was taken.
    fn transmit(&mut self, port: Port, packet: &[u8]) -> bool;

    /// Whether the last packet offered still waits for the host to read it.
    fn has_unsent(&mut self, _port: Port) -> bool {
        false
    }

    /// Whether a program on the host has the port open, as far as DTR tells.
    fn is_open(&mut self, _port: Port) -> bool {
        true
    }
}

/// Bytes in a flash page, the unit of writing.
pub const FLASH_PAGE: usize = 64;
/// Bytes in a flash row, the unit of erasing.
pub const FLASH_ROW: usize = 256;
/// Bytes of flash that a board sets aside for settings.
pub const FLASH_AREA: usize = 4096;

/// The flash for settings. Offsets count from the start of its area.
pub trait Flash {
    /// Copies bytes out.
    fn read(&mut self, offset: usize, bytes: &mut [u8]);

    /// Sets the row at `offset` to all ones.
    fn erase_row(&mut self, offset: usize);

    /// Writes the erased page at `offset`.
    fn write_page(&mut self, offset: usize, page: &[u8; FLASH_PAGE]);
}

/// Facts about a board that do not change while it runs.
#[derive(Clone, Copy, Debug)]
pub struct Identity {
    /// The board's name, up to 16 characters.
    pub board: &'static str,
    /// Its serial number, up to 32 characters.
    pub serial: &'static str,
    /// The widest bus that it has pins for.
    pub widest_bus: BusWidth,
    /// Why it started.
    pub reset: ResetCause,
}

/// One step of an I²C transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum I2cStep {
    /// A start, or a repeated one, and an address to write to.
    StartWrite(I2cAddress),
    /// The same for reading, and the first byte.
    StartRead(I2cAddress),
    /// A byte.
    Write(u8),
    /// A stop. A byte that was read is not acknowledged.
    Stop,
}

/// How far an [`I2cStep`] has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum I2cProgress {
    /// It is under way. On a stuck bus it may stay so for ever.
    Busy,
    /// It is over. The byte counts only after [`I2cStep::StartRead`].
    Done(u8),
    /// It was not acknowledged, or the bus was lost.
    Failed,
}

/// What a board does with SDA or SCL while its I²C controller is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum I2cLine {
    /// Drives it low.
    Low,
    /// Lets it go, to a weak pull-up.
    PulledUp,
    /// Lets it go, to a weak pull-down, which a backpack's pull-up overcomes.
    PulledDown,
}

/// The pins that the module needs, and that are therefore no key pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinsInUse {
    /// The parallel bus, apart from E2.
    pub parallel: bool,
    /// E2.
    pub second_enable: bool,
    /// E4.
    pub fourth_enable: bool,
}

/// A whole board. With the provided methods it has no I²C bus and no keys.
pub trait Board: Pins + Ports + Flash {
    /// Answers USB control requests and feeds the watchdog. The core calls it in every step and
    /// in every long wait.
    fn keep_alive(&mut self);

    /// Sets backlight and contrast.
    fn set_levels(&mut self, levels: Levels);

    /// Restarts into the bootloader, once the host has had time to take the last reply.
    fn enter_bootloader_soon(&mut self);

    /// Whether USB allows the current for a backlight just now.
    fn may_light(&mut self) -> bool {
        true
    }

    /// Where the firmware panicked, if that is why it started.
    fn panic_place(&mut self) -> Option<PanicPlace> {
        None
    }

    /// Switches the I²C controller off, and sets SDA and SCL.
    fn i2c_set_lines(&mut self, _lines: [I2cLine; 2]) {}

    /// The levels of SDA and SCL, after [`Self::i2c_set_lines`].
    fn i2c_levels(&mut self) -> [bool; 2] {
        [false; 2]
    }

    /// Resets the I²C controller, and gives it the pins. Its clock is at most `khz`.
    fn i2c_open(&mut self, _khz: u16) {}

    /// Gives the pins back to the parallel bus.
    fn i2c_close(&mut self) {}

    /// Begins a step, without waiting. The last one must be over.
    fn i2c_begin(&mut self, _step: I2cStep) {}

    /// Looks at the step that was begun last.
    fn i2c_progress(&mut self) -> I2cProgress {
        I2cProgress::Failed
    }

    /// Whether it has E3 and E4, for a second display on the pins.
    fn has_second_enables(&self) -> bool {
        false
    }

    /// Makes low outputs of this many of E3 and E4, and lets go of the others.
    fn claim_second_enables(&mut self, _count: usize) {}

    /// Makes inputs of the key pins that are free, or with `None` of none.
    fn claim_key_pins(&mut self, _beside: Option<PinsInUse>) {}

    /// The key pins that are pulled low: K1 in bit 0, up to K4.
    fn key_pins(&mut self) -> u8 {
        0
    }
}
