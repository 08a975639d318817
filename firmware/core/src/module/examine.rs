//! Measurements of the wiring, for the host's doctor to interpret.

use super::{
    Module, Place,
    bus::{
        Bus, Peripheral,
        i2c::{self, I2c},
        parallel::{self, Parallel},
    },
    direct::Direct,
    instruction::{self, BUSY, DISPLAY_OFF, HOME},
    profile::Profile,
    search::pcf8574::{self, Port},
};
use crate::{
    Ticks,
    board::{Board, I2cLine, Pins, Pull, Register},
};
use lcdbridge_protocol::{
    Address, Backpack, Controller, ControllerExam, Examination, Geometry, I2cAddress,
    I2cExamination, Mapping, Memory, ReadWriteLine, Via, Wiring,
};

impl Module {
    /// Measures the lines and both controllers, then starts the module again.
    pub fn examine<B: Board>(&mut self, board: &mut B) -> Examination {
        // Two lines, whatever the module has, so that both test addresses exist.
        let profile = Profile { geometry: Geometry::default(), ..self.profile.clone() };
        let has_pins = self.backpack().is_none() && !self.drivers.is_empty();
        let mut exam = if has_pins { examine_lines(board) } else { Examination::default() };
        for (controller, result) in Controller::BOTH.into_iter().zip(&mut exam.controllers) {
            let peripheral = &mut self.shared.peripheral;
            let has_enable = match peripheral {
                Some(Peripheral::Backpack(each)) => each.bits.enable[controller as usize] != 0,
                _ => has_pins,
            };
            if profile.read_write == ReadWriteLine::Detect && has_enable {
                let bus = Bus::new(
                    Parallel::new::<B>(
                        self.connection.display(),
                        controller,
                        profile.bus,
                        profile.enable_cycle_ns,
                    ),
                    peripheral,
                );
                *result =
                    examine_controller(&mut Direct { board: &mut *board, bus, profile: &profile });
            } else if !has_pins {
                result.status = [0xFF; 2];
            }
        }
        self.restart(board, profile.long);
        exam
    }

    /// Measures the I²C lines, and finds who answers on them. Then it starts the module again.
    pub fn examine_i2c(&mut self, board: &mut impl Board) -> I2cExamination {
        let mut exam = I2cExamination::default();
        let has_parallel_module = self.backpack().is_none() && self.check_health().is_ok();
        let shares_pins = matches!(self.connection.place, Place::Pins(_));
        if has_parallel_module || shares_pins || self.connection.options.via == Via::Pins {
            return exam;
        }
        self.restart(board, self.profile.long);
        exam.pulled_up = i2c::free_bus(board);
        // A pull-up could raise E, so one is tried only where a backpack is known to be meant.
        if self.connection.options.via != Via::Auto
            || self.backpack().is_some()
            || exam.pulled_up.contains(&true)
        {
            exam.stuck_low = i2c::try_lines(board, [I2cLine::PulledUp; 2]).map(|is_high| !is_high);
        }
        if exam.pulled_up == [true; 2] {
            let answering =
                I2cAddress::RANGE.map(I2cAddress).filter(|&address| I2c::answers(board, address));
            let room = exam.addresses.capacity();
            exam.addresses.extend(answering.take(room));
        }
        let present = self
            .backpack()
            .filter(|kind| kind.via == Via::Pcf8574 && exam.addresses.contains(&kind.address));
        if let Some(kind) = present.filter(|_| self.profile.read_write == ReadWriteLine::Detect) {
            exam.mapping = self.readable_mapping(board, kind);
        }
        self.restart(board, self.profile.long);
        exam
    }

    /// The mapping with which the module can be read. Trying a wrong one disturbs the module, so
    /// others are tried only where the one in use was named, and not found.
    fn readable_mapping(&self, board: &mut impl Board, kind: Backpack) -> Option<Mapping> {
        let candidates = match (self.shared.wiring, kind.mapping, self.connection.options.mapping) {
            (Wiring::Wired, mapping, _) => return Some(mapping),
            (_, Mapping::Dual, _) => &[Mapping::Common],
            (_, _, Some(_)) => {
                Port::inspect(board, kind.address, None)?.candidates(board, kind.address)
            }
            _ => return None,
        };
        pcf8574::first_to_answer(board, kind, &self.profile, candidates)
    }
}

fn examine_lines(pins: &mut impl Pins) -> Examination {
    let mut exam = Examination::default();
    exam.pulled_up = parallel::pulled_up(pins);
    exam.stuck_low = !parallel::settle(pins, 0, Pull::Up);
    for line in (0..8).map(|number| 1 << number) {
        let levels = parallel::settle(pins, line, Pull::Up);
        exam.stuck_high |= levels & line;
        exam.shorted |= !(levels | line | exam.stuck_low);
    }
    exam
}

fn examine_controller(direct: &mut Direct<'_, impl Board>) -> ControllerExam {
    direct.wait(direct.profile.long);
    direct.resynchronise();
    direct.instruct(DISPLAY_OFF);
    let mut exam = ControllerExam::default();
    exam.status = ControllerExam::ADDRESSES.map(|address| {
        direct.instruct(instruction::set_text_address(Address(address)));
        direct.read(Register::Instruction)
    });
    if exam.status == ControllerExam::ADDRESSES {
        // Through a backpack one poll takes most of the time that is to be measured.
        if let Bus::Pins(_) = direct.bus {
            exam.home_us = time_home(direct).unwrap_or(0);
        }
        let bad = test_memory(direct);
        exam.bad_bytes = bad.iter().filter(|&&bad| bad).count() as u8;
        exam.first_bad_byte = bad.iter().position(|&bad| bad).unwrap_or(0) as u8;
    }
    exam
}

/// Return home takes 410 clocks, long enough to time the oscillator within half a percent.
fn time_home(direct: &mut Direct<'_, impl Board>) -> Option<u16> {
    direct.bus.write(direct.board, Ticks::ZERO, Register::Instruction, HOME);
    let start = direct.board.now();
    loop {
        direct.board.pause(direct.profile.gap);
        let elapsed = direct.board.now().since(start);
        if direct.bus.read(direct.board, Ticks::ZERO, Register::Instruction) & BUSY == 0 {
            direct.wait(direct.profile.ordinary);
            return u16::try_from(elapsed.0 / Ticks::PER_MICROSECOND).ok();
        }
        if elapsed > direct.profile.busy_limit() {
            return None;
        }
    }
}

fn test_memory(direct: &mut Direct<'_, impl Board>) -> [bool; Memory::TEXT.end] {
    let mut bad = [false; Memory::TEXT.end];
    let lines = direct.profile.geometry.lines();
    let patterns: [fn(usize) -> u8; 3] = [|_| 0x55, |_| 0xAA, |index| index as u8];
    for pattern in patterns {
        for block in [Memory::GLYPHS].into_iter().chain(Memory::LINES) {
            direct.instruct(instruction::point_at(block.start, lines));
            block.clone().for_each(|index| direct.write(pattern(index)));
            direct.instruct(instruction::point_at(block.start, lines));
            for index in block {
                let shown = if index < Memory::TEXT.start { 0x1F } else { 0xFF };
                bad[index] |= (direct.read(Register::Data) ^ pattern(index)) & shown != 0;
            }
        }
    }
    bad
}
