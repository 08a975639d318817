//! Measurements of the wiring, for the host's doctor to interpret.

use super::{
    Display,
    bus::{self, Bus},
    direct::Direct,
    instruction::{self, BUSY, DISPLAY_OFF, HOME},
    profile::Profile,
};
use crate::{
    Ticks,
    board::{Board, Pins, Pull, Register},
};
use lcdbridge_protocol::{
    Address, Controller, ControllerExam, Examination, Geometry, Memory, ReadWriteLine,
};

impl Display {
    /// Measures the lines and both controllers, then starts the module again.
    pub fn examine(&mut self, board: &mut impl Board) -> Examination {
        // Two lines, whatever the module has, so that both test addresses exist.
        let profile = Profile { geometry: Geometry::default(), ..self.profile.clone() };
        let mut exam = examine_lines(board);
        if profile.read_write == ReadWriteLine::Detect {
            for controller in Controller::BOTH {
                let bus = Bus::new(controller, profile.bus, profile.enable_cycle_ns);
                let mut direct = Direct { board: &mut *board, bus, profile: &profile };
                exam.controllers[controller as usize] = examine_controller(&mut direct);
            }
        }
        self.restart(board.now(), profile.long);
        exam
    }
}

fn examine_lines(pins: &mut impl Pins) -> Examination {
    let mut exam = Examination::default();
    exam.pulled_up = bus::pulled_up(pins);
    exam.stuck_low = !bus::settle(pins, 0, Pull::Up);
    for line in (0..8).map(|number| 1 << number) {
        let levels = bus::settle(pins, line, Pull::Up);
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
        exam.home_us = time_home(direct).unwrap_or(0);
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
        for block in [Memory::GLYPHS, 64..104, 104..144] {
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
