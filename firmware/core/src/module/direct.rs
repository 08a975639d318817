//! Access that goes round the painter: raw cycles and reading RAM back.
//!
//! These run to their end with fixed waits, so they work whatever state the busy flag is in. USB
//! is kept alive meanwhile.

use super::{
    Module,
    bus::Bus,
    instruction,
    profile::{Profile, Step},
};
use crate::{
    Ticks,
    board::{Board, Register},
};
use lcdbridge_protocol::{Controller, Health, Memory, RawAccess, Refusal, Wiring};

pub type RawBytes = heapless::Vec<u8, { RawAccess::LONGEST as usize }>;

/// A controller that is idle between calls.
pub struct Direct<'a, B> {
    pub board: &'a mut B,
    pub bus: Bus<'a>,
    pub profile: &'a Profile,
}

impl<B: Board> Direct<'_, B> {
    /// Lets `length` pass between the last cycle and the next.
    pub fn wait(&mut self, length: Ticks) {
        let length = self.bus.wait_left(self.board, length);
        let start = self.board.now();
        loop {
            self.board.keep_alive();
            match length - self.board.now().since(start) {
                Ticks::ZERO => return,
                left => self.board.pause(left.min(Ticks::from_micros(100))),
            }
        }
    }

    pub fn instruct(&mut self, byte: u8) {
        self.bus.write(self.board, Ticks::ZERO, Register::Instruction, byte);
        self.wait(if instruction::is_long(byte) {
            self.profile.long
        } else {
            self.profile.ordinary
        });
    }

    pub fn write(&mut self, byte: u8) {
        self.bus.write(self.board, Ticks::ZERO, Register::Data, byte);
        self.wait(self.profile.ordinary);
    }

    pub fn read(&mut self, register: Register) -> u8 {
        let byte = match register {
            Register::Instruction => self.bus.probe(self.board, Ticks::ZERO),
            Register::Data => self.bus.read(self.board, Ticks::ZERO, register),
        };
        self.wait(self.profile.ordinary);
        byte
    }

    /// Reads the byte at an index into [`Memory::bytes`], whatever the entry mode.
    pub fn read_at(&mut self, index: usize) -> u8 {
        self.instruct(instruction::point_at(index, self.profile.geometry.lines()));
        self.read(Register::Data)
    }

    /// Restores bus width, nibble phase and modes.
    pub fn resynchronise(&mut self) {
        for step in self.profile.resynchronise().into_iter().chain(self.profile.modes()) {
            if let Step::Pulse(levels, rest) = step {
                self.bus.pulse(self.board, Ticks::ZERO, levels);
                self.wait(self.profile.rest(rest));
            } else if let Step::Instruction(byte) = step {
                self.instruct(byte);
            }
        }
    }
}

impl Module {
    /// Carries out a raw access, and pauses the painter. Returns the bytes read.
    pub fn raw(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
        access: RawAccess<'_>,
    ) -> Result<RawBytes, Refusal> {
        let (length, reads) = match access {
            RawAccess::Instructions(bytes) | RawAccess::Write(bytes) => (bytes.len(), false),
            RawAccess::Status => (1, true),
            RawAccess::Read(count) => (count.into(), true),
            _ => return Err(Refusal::Malformed),
        };
        if length > RawAccess::LONGEST.into() {
            return Err(Refusal::TooLong { most: RawAccess::LONGEST.into() });
        }
        // A controller that answers wrongly is let through: raw access is how to find out why.
        self.check_access(controller, reads, |health| health == Health::Missing)?;
        if !core::mem::replace(&mut self.paused, true) {
            for &each in self.profile.geometry.controllers() {
                // A faulty controller's driver may have stopped in the middle of a byte.
                if self.drivers[each as usize].health.is_faulty() {
                    self.direct(board, each).resynchronise();
                }
                // Start from the cursor, wherever the painter happened to stop.
                let geometry = &self.profile.geometry;
                let cursor = geometry
                    .locate(self.screen.cursor.position)
                    .filter(|place| place.controller == each);
                let address = geometry.lines().address(cursor.map_or(0, |place| place.offset));
                self.direct(board, each).instruct(instruction::set_text_address(address));
            }
        }
        let mut direct = self.direct(board, controller);
        let mut read = RawBytes::new();
        match access {
            RawAccess::Instructions(bytes) => bytes.iter().for_each(|&byte| direct.instruct(byte)),
            RawAccess::Write(bytes) => bytes.iter().for_each(|&byte| direct.write(byte)),
            RawAccess::Status => read.extend([direct.read(Register::Instruction)]),
            _ => read.extend((0..length).map(|_| direct.read(Register::Data))),
        }
        self.end_access(board, controller).map(|()| read)
    }

    /// Reads all of a controller's RAM.
    pub fn read(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
    ) -> Result<Memory, Refusal> {
        self.check_access(controller, true, Health::is_faulty)?;
        let mut direct = self.direct(board, controller);
        let counter = direct.read(Register::Instruction);
        let mut memory = Memory::default();
        for (index, byte) in memory.bytes_mut().iter_mut().enumerate() {
            *byte = direct.read_at(index);
        }
        // Raw access may go on from where it was. The status does not say which RAM that was in.
        direct.instruct(0x80 | counter);
        let driver = &mut self.drivers[controller as usize];
        driver.painter.forget_counter();
        driver.plan(&self.screen, &self.profile);
        self.end_access(board, controller)?;
        if !self.paused {
            let (length, rotation) =
                (self.profile.geometry.lines().length(), self.rotations[controller as usize]);
            memory
                .text_mut()
                .chunks_mut(length.into())
                .for_each(|line| line.rotate_right(rotation.into()));
        }
        // An idle bus reads as all ones, which no status of an idle controller does.
        if counter == 0xFF {
            return Err(Refusal::Module { controller, health: Health::Missing });
        }
        Ok(memory)
    }

    /// Frees the I²C bus, and refuses if a transfer has failed.
    fn end_access(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
    ) -> Result<(), Refusal> {
        if self.shared.peripheral.as_mut().is_none_or(|peripheral| peripheral.rest(board)) {
            return Ok(());
        }
        // Only a running module connects again.
        self.paused = false;
        Err(Refusal::Module { controller, health: Health::Missing })
    }

    /// Refuses an access to a controller whose health `bars` it, or a read that cannot be made.
    fn check_access(
        &self,
        controller: Controller,
        reads: bool,
        bars: fn(Health) -> bool,
    ) -> Result<(), Refusal> {
        let health = self.health().nth(controller as usize).ok_or(Refusal::NoSecondController)?;
        if bars(health) {
            return Err(Refusal::Module { controller, health });
        }
        if reads && self.shared.wiring == Wiring::Grounded {
            return Err(Refusal::CannotRead);
        }
        Ok(())
    }

    /// Direct access to a controller, once its last step is over.
    fn direct<'a, B: Board>(
        &'a mut self,
        board: &'a mut B,
        controller: Controller,
    ) -> Direct<'a, B> {
        let driver = &self.drivers[controller as usize];
        let wait = driver.timer.remaining_unpolled(board.now());
        board.pause(wait);
        Direct {
            board,
            bus: Bus::new(driver.pins, &mut self.shared.peripheral),
            profile: &self.profile,
        }
    }
}
