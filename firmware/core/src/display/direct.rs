//! Access that goes round the painter: raw cycles and reading RAM back.
//!
//! These run to their end with fixed waits, so they work whatever state the busy flag is in. USB
//! is kept alive meanwhile.

use super::{
    Display,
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
    pub bus: Bus,
    pub profile: &'a Profile,
}

impl<B: Board> Direct<'_, B> {
    pub fn wait(&mut self, length: Ticks) {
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
        let byte = self.bus.read(self.board, Ticks::ZERO, register);
        self.wait(self.profile.ordinary);
        byte
    }

    /// Reads the byte at an index into [`Memory::bytes`], whatever the entry mode.
    pub fn read_at(&mut self, index: usize) -> u8 {
        self.instruct(instruction::point_at(index, self.profile.geometry.lines()));
        self.read(Register::Data)
    }

    pub fn resynchronise(&mut self) {
        for step in self.profile.resynchronise().into_iter().chain(self.profile.modes()) {
            if let Step::Pulse(levels, rest) = step {
                self.bus.pulse(self.board, levels);
                self.wait(self.profile.rest(rest));
            } else if let Step::Instruction(byte) = step {
                self.instruct(byte);
            }
        }
    }
}

impl Display {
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
        self.admit(controller, reads, |health| health == Health::Missing)?;
        if !core::mem::replace(&mut self.paused, true) {
            for &each in self.profile.geometry.controllers() {
                // A faulty controller's lane may have stopped in the middle of a byte.
                if self.lanes[each as usize].health.is_faulty() {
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
        Ok(read)
    }

    /// Reads all of a controller's RAM.
    pub fn read(
        &mut self,
        board: &mut impl Board,
        controller: Controller,
    ) -> Result<Memory, Refusal> {
        self.admit(controller, true, Health::is_faulty)?;
        let mut direct = self.direct(board, controller);
        let counter = direct.read(Register::Instruction);
        let mut memory = Memory::default();
        for (index, byte) in memory.bytes_mut().iter_mut().enumerate() {
            *byte = direct.read_at(index);
        }
        // Raw access may go on from where it was. The status does not say which RAM that was in.
        direct.instruct(0x80 | counter);
        let lane = &mut self.lanes[controller as usize];
        lane.painter.forget_counter();
        lane.plan(&self.screen, &self.profile);
        // An idle bus reads as all ones, which no status of an idle controller does.
        if counter == 0xFF {
            return Err(Refusal::Module { controller, health: Health::Missing });
        }
        Ok(memory)
    }

    fn admit(
        &self,
        controller: Controller,
        reads: bool,
        bars: fn(Health) -> bool,
    ) -> Result<(), Refusal> {
        let health = self.lanes.get(controller as usize).ok_or(Refusal::NoSecondController)?.health;
        if bars(health) {
            return Err(Refusal::Module { controller, health });
        }
        if reads && self.found.wiring == Wiring::Grounded {
            return Err(Refusal::CannotRead);
        }
        Ok(())
    }

    /// Waits for the controller's last step to end.
    fn direct<'a, B: Board>(&'a self, board: &'a mut B, controller: Controller) -> Direct<'a, B> {
        let lane = &self.lanes[controller as usize];
        let wait = lane.pace.remaining_unpolled(board.now());
        let mut direct = Direct { board, bus: lane.bus, profile: &self.profile };
        direct.wait(wait);
        direct
    }
}
