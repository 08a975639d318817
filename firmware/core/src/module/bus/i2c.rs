//! I²C transfers to one address, with a time-out on every step.
//!
//! A step is begun and left to run; the next call waits for its end. So the main loop does its
//! other work while the last byte of a character is on the wire. After a failure every call returns
//! at once, and reads give 0xFF, until the bus is opened anew.

use crate::{
    Ticks,
    board::{Board, I2cLine, I2cProgress, I2cStep},
};
use lcdbridge_protocol::I2cAddress;

/// The longest step, a read at 100 kHz, takes 0.2 ms, and no known device stretches the clock.
const TIME_OUT: Ticks = Ticks::from_millis(2);
const LOOKS_PER_TIMING: u32 = 16;
/// Half a clock at 50 kHz, which also lets a weak pull move a line.
const HALF_CLOCK: Ticks = Ticks::from_micros(10);

pub struct I2c {
    pub address: I2cAddress,
    pub has_failed: bool,
    /// The least time that a byte takes, with its acknowledge.
    byte_time: Ticks,
    khz: u16,
    /// Whether the board's controller is as this left it.
    is_open: bool,
    is_step_running: bool,
    /// Whether a write by [`Self::stream`] is open.
    is_streaming: bool,
}

/// Sets SDA and SCL by hand, and returns their levels.
pub fn try_lines(board: &mut impl Board, lines: [I2cLine; 2]) -> [bool; 2] {
    board.i2c_set_lines(lines);
    board.pause(HALF_CLOCK);
    board.i2c_levels()
}

/// Ends any transfer that a device is in the middle of: I²C specification, 3.1.16.
///
/// Returns whether each line is pulled up and free. Nothing is clocked unless SCL is pulled up, as
/// on some boards these pins are a parallel module's E lines.
pub fn free_bus(board: &mut impl Board) -> [bool; 2] {
    use I2cLine::{Low, PulledDown};
    let mut levels = try_lines(board, [PulledDown; 2]);
    if levels == [false, true] {
        for _ in 0..9 {
            if !levels[0] {
                try_lines(board, [PulledDown, Low]);
                levels = try_lines(board, [PulledDown; 2]);
            }
        }
        // A start and a stop, with no further clock on which the device could take SDA again.
        try_lines(board, [Low, PulledDown]);
        levels = try_lines(board, [PulledDown; 2]);
    }
    levels
}

impl I2c {
    /// Resets the board's controller.
    pub fn open(board: &mut impl Board, address: I2cAddress, khz: u16) -> Self {
        board.i2c_open(khz);
        let byte_time = Ticks(9 * 1000 * Ticks::PER_MICROSECOND / u32::from(khz));
        Self {
            address,
            has_failed: false,
            byte_time,
            khz,
            is_open: true,
            is_step_running: false,
            is_streaming: false,
        }
    }

    /// Whether a device acknowledges the address. Nothing is written to it or read from it.
    pub fn answers(board: &mut impl Board, address: I2cAddress) -> bool {
        let mut i2c = Self::open(board, address, 100);
        i2c.write(board, &[]);
        !i2c.has_failed
    }

    /// Writes bytes in a transfer of their own.
    pub fn write(&mut self, board: &mut impl Board, bytes: &[u8]) {
        self.start(board, I2cStep::StartWrite(self.address));
        bytes.iter().for_each(|&byte| self.begin(board, I2cStep::Write(byte)));
        self.stop(board);
    }

    /// Reads one byte.
    pub fn read(&mut self, board: &mut impl Board) -> u8 {
        self.start(board, I2cStep::StartRead(self.address));
        let byte = self.finish(board);
        self.stop(board);
        byte
    }

    /// Reads one of an MCP's registers.
    pub fn read_register(&mut self, board: &mut impl Board, register: u8) -> u8 {
        self.write(board, &[register]);
        self.read(board)
    }

    /// Adds a byte to an open write, or opens one that starts with `register`.
    #[inline(always)]
    pub fn stream(&mut self, board: &mut impl Board, register: Option<u8>, byte: u8) {
        if !self.is_streaming {
            self.start_stream(board, register);
        }
        board.without_delay(
            #[inline(always)]
            |board| self.begin_inline(board, I2cStep::Write(byte)),
        );
    }

    #[inline(never)]
    fn start_stream(&mut self, board: &mut impl Board, register: Option<u8>) {
        self.is_streaming = true;
        self.start(board, I2cStep::StartWrite(self.address));
        register.into_iter().for_each(|register| self.begin(board, I2cStep::Write(register)));
    }

    /// Whether a write by [`Self::stream`] is open.
    #[inline(always)]
    pub fn is_streaming(&self) -> bool {
        self.is_streaming
    }

    /// Ends an open write, so that the bus is free while nothing is drawn.
    #[inline]
    pub fn end_stream(&mut self, board: &mut impl Board) {
        if self.is_streaming {
            self.stop(board);
        }
    }

    /// Leaves the bus to another user. The next transfer sets the board's controller up again.
    pub fn leave(&mut self, board: &mut impl Board) {
        self.end_stream(board);
        self.is_open = false;
    }

    /// What is left of `time` to wait, if that must part the last byte's effect from the next one's.
    #[inline(always)]
    pub fn wait_left(&mut self, board: &mut impl Board, time: Ticks) -> Ticks {
        if time > self.byte_time {
            self.finish(board);
        }
        time - self.byte_time
    }

    fn start(&mut self, board: &mut impl Board, step: I2cStep) {
        if !core::mem::replace(&mut self.is_open, true) {
            board.i2c_open(self.khz);
        }
        self.begin(board, step);
    }

    fn stop(&mut self, board: &mut impl Board) {
        self.is_streaming = false;
        self.begin(board, I2cStep::Stop);
        self.finish(board);
    }

    /// Waits for the end of the running step, and begins the next. SCL stands still between the two.
    #[inline(never)]
    fn begin(&mut self, board: &mut impl Board, step: I2cStep) {
        self.begin_inline(board, step);
    }

    #[inline(always)]
    fn begin_inline(&mut self, board: &mut impl Board, step: I2cStep) {
        if self.is_step_running {
            self.wait_for_step(board);
        }
        self.is_step_running = !self.has_failed;
        if self.is_step_running {
            board.i2c_begin(step);
        }
    }

    /// Waits for the end of the running step, and returns the byte that it read.
    #[inline(always)]
    fn finish(&mut self, board: &mut impl Board) -> u8 {
        if !core::mem::take(&mut self.is_step_running) {
            return 0xFF;
        }
        board.without_delay(
            #[inline(always)]
            |board| self.wait_for_step(board),
        )
    }

    #[inline(always)]
    fn wait_for_step(&mut self, board: &mut impl Board) -> u8 {
        board.keep_alive();
        let start = board.now();
        let mut looks = 0_u32;
        loop {
            looks += 1;
            match board.i2c_progress() {
                I2cProgress::Done(byte) => return byte,
                // SCL stands still until the end is seen, so the clock is seldom read.
                I2cProgress::Busy if !looks.is_multiple_of(LOOKS_PER_TIMING) => {}
                I2cProgress::Busy if board.now().since(start) < TIME_OUT => {}
                _ => return self.fail(board),
            }
        }
    }

    #[inline(never)]
    fn fail(&mut self, board: &mut impl Board) -> u8 {
        self.has_failed = true;
        board.i2c_begin(I2cStep::Stop);
        board.pause(HALF_CLOCK + HALF_CLOCK);
        0xFF
    }
}
