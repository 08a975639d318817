//! Mistakes that the emulator must catch, each made by a small program of its own.

use lcdbridge_emulator::{Board, Emulator, Failure, Image, Problem, Setup};
use lcdbridge_sim::{Rig, Spec};
use std::time::Duration;

const CODE: u32 = 0x2008;
const STACK_TOP: u32 = 0x2000_1000;
const STACK_FLOOR: u32 = 0x2000_0F00;
/// Bytes of code for each access, and where in them the access itself is.
const STEP: u32 = 16;
const ACCESS: u32 = 4;

// Accesses with the address in r0 and the value in r1.
const STORE: u16 = 0x6001;
const STORE_HALF: u16 = 0x8001;
const STORE_BYTE: u16 = 0x7001;
const LOAD: u16 = 0x6801;
const LOAD_BYTE: u16 = 0x7801;
const UNDEFINED: u16 = 0xDE00;
const SUBTRACT_508_FROM_SP: u16 = 0xB0FF;

const NVM_COMMAND: u32 = 0x4100_4000;
const NVM_CONTROL: u32 = 0x4100_4004;
const NVM_ADDRESS: u32 = 0x4100_401C;
const GENERATOR_CONTROL: u32 = 0x4000_0C04;

type Step = (u16, u32, u32);

const WAIT_STATE: Step = (STORE, NVM_CONTROL, 2);
const SPEED_UP: [Step; 3] = [
    (STORE, 0x4000_082C, 48_000),
    (STORE_HALF, 0x4000_0824, 0x26),
    (STORE, GENERATOR_CONTROL, 0x1_0700),
];

/// Runs the accesses one after another, and then spins.
fn run(steps: &[Step]) -> Option<Failure> {
    let mut emulator = start(steps);
    emulator.run_for(Duration::from_millis(50));
    emulator.fault().cloned()
}

fn start(steps: &[Step]) -> Emulator {
    let mut code = [STACK_TOP, CODE | 1].map(u32::to_le_bytes).concat();
    for &(access, address, value) in steps {
        // ldr r0, =address; ldr r1, =value; the access; b past the two constants
        code.extend([0x4801, 0x4902, access, 0xE003].map(u16::to_le_bytes).concat());
        code.extend([address, value].map(u32::to_le_bytes).concat());
    }
    code.extend(0xE7FE_u16.to_le_bytes());
    code.resize(256, 0);
    let header = [0x0A32_4655, 0x9E5D_5157, 0, 0x2000, 256, 0, 1, 0].map(u32::to_le_bytes).concat();
    let uf2 = [&header[..], &code, &[0; 220], &0x0AB1_6F30_u32.to_le_bytes()].concat();
    let emulator = Emulator::new(
        &Image { uf2, stack_floor: STACK_FLOOR },
        Setup::new(Board::Xiao, Spec::default()),
    );
    assert!(!emulator.is_in_bootloader());
    emulator
}

/// The last step must fail, and be named by its address and program counter.
#[track_caller]
fn assert_fails(steps: &[Step], problem: Problem) {
    let (last, earlier) = steps.split_last().unwrap();
    assert_eq!(run(earlier), None);
    let pc = CODE + earlier.len() as u32 * STEP + ACCESS;
    assert_eq!(run(steps), Some(Failure { problem, address: last.1, pc }));
}

#[test]
fn an_unmodelled_register() {
    assert_fails(&[(LOAD, 0x4200_4000, 0)], Problem::Unmodelled);
    assert_fails(&[(STORE_BYTE, NVM_CONTROL, 0)], Problem::Unmodelled);
}

#[test]
fn a_peripheral_without_its_clock() {
    assert_fails(&[(LOAD_BYTE, 0x4100_5000, 0)], Problem::NoClock("USB"));
    let route_clock = (STORE_HALF, 0x4000_0C02, 0x401A);
    let enable_bus = (STORE, 0x4000_0420, 1 << 8);
    let read_timer = (LOAD, 0x4200_2008, 0);
    assert_fails(&[route_clock, read_timer], Problem::NoClock("TCC0"));
    assert_fails(&[enable_bus, read_timer], Problem::NoClock("TCC0"));
    assert_eq!(run(&[route_clock, enable_bus, read_timer]), None);
}

#[test]
fn full_speed_without_the_wait_state() {
    assert_fails(&SPEED_UP, Problem::NoWaitState);
    assert_eq!(run(&[&[WAIT_STATE], &SPEED_UP[..]].concat()), None);
}

#[test]
fn a_misuse_of_the_sercom() {
    let clocks = [(STORE, 0x4000_0420, 1 << 2), (STORE_HALF, 0x4000_0C02, 0x4014)];
    let (enable, start) = ((STORE, 0x4200_0800, 0x16), (STORE, 0x4200_0824, 0x4E));
    for (steps, mistake) in [
        (&[start][..], "the SERCOM is not enabled"),
        (&[enable, start], "a start while the bus state is unknown"),
        (&[enable, (LOAD_BYTE, 0x4200_0828, 0)], "DATA read before a byte has come"),
    ] {
        let steps = [&[WAIT_STATE], &SPEED_UP[..], &clocks, steps].concat();
        assert_fails(&steps, Problem::I2c(mistake));
    }
}

#[test]
fn a_pin_read_without_its_input() {
    let problem = || Problem::InputDisabled("PA08 (DB4)".into());
    let enable_inputs = (STORE, 0x4100_4428, 0x4002_FFFF);
    assert_fails(&[(LOAD, 0x4100_4420, 0)], problem());
    assert_fails(&[enable_inputs, (LOAD, 0x4100_4420, 0), (LOAD, 0x6000_0020, 0)], problem());
}

#[test]
fn an_unaligned_access() {
    assert_fails(&[(LOAD, 0x2000_0002, 0)], Problem::Unaligned);
    assert_fails(&[(STORE_HALF, 0x2000_0001, 0)], Problem::Unaligned);
}

#[test]
fn a_hard_fault() {
    assert_fails(&[(UNDEFINED, CODE + ACCESS, 0)], Problem::HardFault);
}

#[test]
fn a_stack_overflow() {
    assert_fails(&[(SUBTRACT_508_FROM_SP, STACK_TOP - 508, 0)], Problem::StackOverflow);
}

#[test]
fn an_access_below_ram() {
    assert_fails(&[(STORE, 0x1FFF_FFFC, 0)], Problem::HardFault);
}

#[test]
fn ram_costs_a_cycle_until_its_priority_is_raised_at_both_addresses() {
    let load_time = |priorities: [u32; 2]| {
        let [first, second] = priorities;
        let steps =
            [(STORE, 0x4100_7110, first), (STORE, 0x4100_7120, second), (LOAD, STACK_FLOOR, 0)];
        let mut emulator = start(&steps);
        emulator.take_profile();
        emulator.run_for(Duration::from_millis(1));
        // The chip starts at 1 MHz.
        emulator.take_profile()[&(CODE + 2 * STEP + ACCESS)] / 48
    };
    assert_eq!([[0, 0], [2, 1], [0, 2], [2, 2]].map(load_time), [3, 3, 3, 2]);
}

#[test]
fn a_write_into_the_bootloader() {
    assert_fails(&[(STORE, 0x1FFC, 0)], Problem::BootloaderWrite);
    assert_fails(
        &[(STORE, NVM_ADDRESS, 0x0FFF), (STORE_HALF, NVM_COMMAND, 0xA502)],
        Problem::BootloaderWrite,
    );
}

#[test]
fn a_ninth_write_to_a_row() {
    let steps =
        [&[(STORE, NVM_ADDRESS, 0x1_0000)], &[(STORE_HALF, NVM_COMMAND, 0xA504); 9][..]].concat();
    assert_fails(&steps, Problem::FlashLimit("written over 8 times between erases"));
}
