//! The CPU, and the time that its instructions take.
//!
//! The core's own cycle counts are those of a Cortex-M0, so they are replaced by the ones in table
//! 3-1 of Arm's Cortex-M0+ reference manual.

use crate::{
    Failure, Problem,
    chip::{Chip, RAM_START, flash::APPLICATION},
};
use rp2040_emu::core::CortexM0Plus;

/// What the CPU pushes when it takes an exception.
const EXCEPTION_FRAME: u32 = 32;

pub struct Cpu {
    core: CortexM0Plus,
    /// The word of code that was fetched last.
    fetched: u32,
    pub stack_top: u32,
    pub lowest_stack: u32,
    /// Whether it has stopped for good, because it met a fault while it took one.
    pub is_locked_up: bool,
}

impl Cpu {
    /// A CPU that the bootloader has sent to the application.
    pub fn at_application(chip: &mut Chip) -> Self {
        let mut core = CortexM0Plus::new();
        let stack_top = chip.flash.word(APPLICATION);
        core.regs.set_sp(stack_top);
        core.regs.msp = stack_top;
        core.regs.set_pc(chip.flash.word(APPLICATION + 4) & !1);
        chip.private_bus.vtor = APPLICATION;
        Self { core, fetched: 0, stack_top, lowest_stack: stack_top, is_locked_up: false }
    }

    pub fn pc(&self) -> u32 {
        self.core.regs.pc()
    }

    pub fn jump(&mut self, address: u32) {
        self.core.regs.set_pc(address & !1);
    }

    /// Runs one instruction, and moves the chip's time on. A failure is left in the chip.
    #[inline]
    pub fn step(&mut self, chip: &mut Chip, stack_floor: u32) {
        let pc = self.pc();
        let opcode = chip.opcode(pc);
        let next = pc.wrapping_add(if opcode >= 0xE800 { 4 } else { 2 });
        let wait = if pc < RAM_START { chip.flash_wait } else { chip.ram_wait };
        let last = (next - 1) / 4;
        chip.spend(wait * (u64::from(pc / 4 != self.fetched) + u64::from(last != pc / 4)));
        self.fetched = last;
        (chip.pc, chip.used_io_port) = (pc, false);
        self.core.step(chip);
        let has_branched = self.pc() != next;
        chip.spend(cycles(opcode) + u64::from(has_branched) - u64::from(chip.used_io_port));
        if has_branched {
            self.fetched = 0;
        }
        // It halts if it cannot even take the fault.
        if has_branched && self.core.is_in_hardfault() || self.core.is_halted() {
            chip.failure.get_or_insert(self.fault(opcode, pc));
        }
        let stack = self.core.regs.sp();
        if stack < self.lowest_stack {
            self.lowest_stack = stack;
            if stack < stack_floor && stack_floor > RAM_START {
                chip.fail(Problem::StackOverflow, stack);
            }
        }
        if let Some(address) = chip.bus_error.take() {
            self.take_bus_error(chip, address);
        }
    }

    /// The error is a hard fault. If the stack has no room for that fault's frame, a Cortex-M0+
    /// locks up. A SAMD21 has no reset for that, so only its watchdog brings it back.
    #[cold]
    fn take_bus_error(&mut self, chip: &mut Chip, address: u32) {
        if self.core.regs.sp() >= RAM_START + EXCEPTION_FRAME {
            chip.fail(Problem::HardFault, address);
        } else if chip.has_watchdog() {
            self.is_locked_up = true;
        } else {
            chip.fail(Problem::StackOverflow, address);
        }
    }

    /// The core does not say why it faulted, but the registers still show a bad address.
    fn fault(&self, opcode: u16, pc: u32) -> Failure {
        let field = |shift: u16, mask: u16| opcode >> shift & mask;
        let register = |shift| self.core.regs.r[usize::from(field(shift, 7))];
        let indexed = |size: u32| (register(3).wrapping_add(u32::from(field(6, 31)) * size), size);
        let (address, size) = match opcode >> 12 {
            0x5 => (
                register(3).wrapping_add(register(6)),
                [4, 2, 1, 1, 4, 2, 1, 2][usize::from(field(9, 7))],
            ),
            0x6 => indexed(4),
            0x8 => indexed(2),
            0xC => (register(8), 4),
            _ => (pc, 1),
        };
        let problem =
            if address.is_multiple_of(size) { Problem::HardFault } else { Problem::Unaligned };
        Failure { problem, address, pc }
    }
}

/// Cycles without wait states. A branch that is taken adds one, and the I/O port saves one.
#[inline]
fn cycles(opcode: u16) -> u64 {
    match opcode {
        // Loads and stores.
        0x4800..=0x9FFF => 2,
        // Push, and pop, which takes one more if it loads the PC.
        0xB400..=0xB5FF | 0xBC00..=0xBCFF => 1 + u64::from((opcode & 0x1FF).count_ones()),
        0xBD00..=0xBDFF => 2 + u64::from((opcode & 0x1FF).count_ones()),
        // Load and store multiple.
        0xC000..=0xCFFF => 1 + u64::from((opcode & 0xFF).count_ones()),
        // MSR, MRS and the barriers.
        0xF380..=0xF3EF => 3,
        // BL.
        0xF000.. => 2,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::cycles;

    #[test]
    fn cycles_are_those_of_arms_table() {
        let taken = 1;
        assert_eq!(cycles(0x1840), 1, "adds r0, r0, r1");
        assert_eq!(cycles(0x4348), 1, "muls r0, r1");
        assert_eq!(cycles(0x6801), 2, "ldr r1, [r0]");
        assert_eq!(cycles(0xC80E), 4, "ldm r0!, {{r1-r3}}");
        assert_eq!(cycles(0xB510), 3, "push {{r4, lr}}");
        assert_eq!(cycles(0xBD10) + taken, 5, "pop {{r4, pc}}");
        assert_eq!((cycles(0xD1FD), cycles(0xD1FD) + taken), (1, 2), "bne");
        assert_eq!(cycles(0xF000) + taken, 3, "bl");
        assert_eq!(cycles(0x4770) + taken, 2, "bx lr");
        assert_eq!(cycles(0xF3BF), 3, "dsb");
    }
}
