//! The board, its host and its module, running together.

use crate::{
    Board, Bootloader, Completion, Corner, Failure, Identity, Relay, Request, System,
    board::Wires,
    bootloader::write_uf2,
    chip::{
        Chip, RAM_SIZE, RAM_START,
        clocks::ResetCause,
        flash::{APPLICATION, Flash},
    },
    cpu::Cpu,
    host::Host,
    time::{self, MILLISECOND, Ticks},
};
use lcdbridge_protocol::{DisplayNumber, usb::Port};
use lcdbridge_sim::{
    Rig, SettingsFlash, Spec,
    model::{Harness, Module},
};
use std::{collections::HashMap, ops::RangeInclusive, time::Duration};

/// After any reset but power-on, a bootloader waits this long for a second tap of the button.
const DOUBLE_TAP_WAIT: Ticks = 500 * MILLISECOND;
/// Somewhere in the bootloader's code, for its copy of the magic word.
const MAGIC_CONSTANT: usize = 0x0A40;
const SETTINGS_AREA: usize = 4096;
const USB_REGISTERS: u32 = 0x4100_5000;

/// A firmware image.
#[derive(Clone)]
pub struct Image {
    /// The file that users flash.
    pub uf2: Vec<u8>,
    /// The end of any static data below the stack, or else the start of RAM. A UF2 file does not say.
    pub stack_floor: u32,
}

/// Everything round the image.
#[derive(Clone)]
pub struct Setup {
    /// The board.
    pub board: Board,
    /// The module. The board starts with settings saved that match it.
    pub spec: Spec,
    /// The timing corner.
    pub corner: Corner,
    /// The host's operating system.
    pub system: System,
    /// The host's pause from one control transfer to the next, which it picks from this range.
    pub control_gap: RangeInclusive<Duration>,
    /// The board's bootloader.
    pub bootloader: Bootloader,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Running,
    /// The bootloader will start the image at this time.
    Starting(Ticks),
    InBootloader,
    Hung,
}

/// A board with an image in its flash, from the moment of power-on.
pub struct Emulator {
    setup: Setup,
    stack_floor: u32,
    chip: Chip,
    cpu: Cpu,
    host: Host,
    state: State,
    peak_stack: u32,
    /// Ticks spent at each address, while profiling.
    profile: Option<HashMap<u32, u64>>,
}

impl Setup {
    /// The slow corner, a quick Linux host and a UF2 bootloader.
    pub fn new(board: Board, spec: Spec) -> Self {
        Self {
            board,
            spec,
            corner: Corner::Slow,
            system: System::Linux,
            control_gap: Duration::ZERO..=Duration::from_micros(125),
            bootloader: Bootloader::Uf2,
        }
    }
}

impl Emulator {
    /// Flashes the image. A file that the bootloader would not start leaves the board there.
    pub fn new(image: &Image, setup: Setup) -> Self {
        let mut flash = Flash::erased();
        flash.bytes[MAGIC_CONSTANT..][..4].copy_from_slice(&setup.bootloader.magic().to_le_bytes());
        let settings = SettingsFlash::for_module(&setup.spec);
        let settings_start = flash.bytes.len() - settings.bytes().len();
        flash.bytes[settings_start..].copy_from_slice(settings.bytes());
        let is_whole = write_uf2(&image.uf2, &mut flash.bytes);
        let mut emulator = Self::powered(flash, setup, image.stack_floor);
        emulator.state = if is_whole { State::Running } else { State::InBootloader };
        emulator
    }

    /// The same board and flash at a new power-on, from which time counts afresh.
    pub fn power_cycled(&self) -> Self {
        Self::powered(self.chip.flash.clone(), self.setup.clone(), self.stack_floor)
    }

    fn powered(flash: Flash, setup: Setup, stack_floor: u32) -> Self {
        let mut chip =
            Chip::new(flash, Harness::new(&setup.spec), Wires::of(setup.board), setup.corner);
        let (cpu, host) =
            (Cpu::at_application(&mut chip), Host::new(setup.system, setup.control_gap.clone()));
        Self {
            setup,
            stack_floor,
            chip,
            cpu,
            host,
            state: State::Running,
            peak_stack: 0,
            profile: None,
        }
    }

    /// Runs until the host has opened both ports, or for `limit`. Returns what the device said.
    pub fn enumerate(&mut self, limit: Duration) -> Option<Identity> {
        self.run(limit, |host| host.identity().is_some());
        self.host.identity().cloned()
    }

    /// The board.
    pub fn board(&self) -> Board {
        self.setup.board
    }

    /// Erases the image and the settings, which leaves the board in its bootloader.
    pub fn erase_flash(&mut self) {
        self.chip.flash.bytes[APPLICATION as usize..].fill(0xFF);
        self.reset(ResetCause::Button);
        self.state = State::InBootloader;
    }

    /// Why the run has ended, if it has.
    pub fn fault(&self) -> Option<&Failure> {
        self.chip.failure.as_ref()
    }

    /// The most bytes of stack used so far.
    pub fn peak_stack(&self) -> u32 {
        self.peak_stack.max(self.cpu.stack_top.saturating_sub(self.cpu.lowest_stack))
    }

    /// Flash erases and writes that the image has made.
    pub fn flash_operations(&self) -> usize {
        self.chip.flash.operations
    }

    /// The flash that holds the settings.
    pub fn settings_area(&self) -> Vec<u8> {
        self.chip.flash.bytes[self.chip.flash.bytes.len() - SETTINGS_AREA..].to_vec()
    }

    /// All of RAM.
    pub fn ram(&self) -> &[u8] {
        &self.chip.ram[..]
    }

    /// Whether the CPU has locked up, and waits for the watchdog.
    pub fn is_locked_up(&self) -> bool {
        self.state == State::Running && self.cpu.is_locked_up
    }

    /// Makes the next write to a SERCOM take for ever to be synchronised.
    pub fn stall_i2c(&mut self) {
        self.chip.stalls_sercoms = true;
    }

    /// The voltage on the contrast pin, if the DAC drives it.
    pub fn contrast_volts(&self) -> Option<f32> {
        self.chip.contrast_volts()
    }

    /// Whether the board is waiting in its bootloader.
    pub fn is_in_bootloader(&self) -> bool {
        self.state == State::InBootloader
    }

    /// Copies a file to the bootloader's drive. Returns whether the board took it and restarted.
    pub fn copy_to_drive(&mut self, file: &[u8]) -> bool {
        let is_whole = self.is_in_bootloader() && write_uf2(file, &mut self.chip.flash.bytes);
        if is_whole {
            // The floor was the last image's.
            self.stack_floor = RAM_START;
            self.reset(ResetCause::System);
            self.state = State::Starting(self.chip.now);
        }
        is_whole
    }

    /// Presses the reset button once.
    pub fn press_reset(&mut self) {
        self.reset(ResetCause::Button);
    }

    /// Stops the CPU where it is, as an endless loop would.
    pub fn hang(&mut self) {
        self.state = State::Hung;
    }

    /// Sends the CPU to an address, as a debugger could.
    pub fn jump(&mut self, address: u32) {
        self.cpu.jump(address);
    }

    /// Has the host set a port's speed and DTR.
    pub fn set_line(&mut self, port: Port, baud: u32, dtr: bool) {
        self.host.set_line(port, baud, dtr);
    }

    /// Has the host make control requests, and runs until they are over. Returns how each ended.
    pub fn control(&mut self, requests: impl IntoIterator<Item = Request>) -> Vec<Completion> {
        if let Some(device) = &mut self.host.device {
            requests.into_iter().for_each(|request| device.ask(request));
        }
        let is_over = |host: &Host| host.device.as_ref().is_none_or(|device| !device.has_work());
        while !is_over(&self.host) && self.fault().is_none() {
            self.run(Duration::from_millis(10), is_over);
        }
        self.host.device.iter_mut().flat_map(|device| device.reported.drain(..)).collect()
    }

    /// The host controller that a [`System::Outside`] drives, while the board is on the bus.
    pub fn relay(&mut self) -> Option<&mut Relay> {
        self.chip.is_on_usb().then_some(&mut self.host.relay)
    }

    /// Sets the 3.3 V supply to another voltage.
    pub fn set_supply(&mut self, volts: f32) {
        self.chip.set_supply(volts);
    }

    /// Makes the next write to the PWM's buffer meet an update, which loses it.
    pub fn lose_pwm_write(&mut self) {
        self.chip.lights.loses_write = true;
    }

    /// Whether the watchdog was still running when the chip last reset.
    pub fn watchdog_ran_into_reset(&self) -> bool {
        self.chip.watchdog_ran_into_reset
    }

    /// Has the host stop reading a port, or read it again.
    pub fn set_reading(&mut self, port: Port, reads: bool) {
        self.host.pipes[port as usize].is_ignored = !reads;
    }

    /// Has the host drop its transfers, reset the bus and enumerate again.
    pub fn reset_bus(&mut self) {
        self.host.drop_device();
    }

    /// Has the host suspend the bus, or resume it.
    pub fn set_suspended(&mut self, suspended: bool) {
        self.chip.usb.is_suspended = suspended;
    }

    /// Starts counting afresh, and returns the 48 MHz cycles spent at each address since last time.
    pub fn take_profile(&mut self) -> HashMap<u32, u64> {
        self.profile.replace(HashMap::new()).unwrap_or_default()
    }

    fn reset(&mut self, cause: ResetCause) {
        self.chip.reset(cause);
        self.host.drop_device();
        let last_word = &mut self.chip.ram[RAM_SIZE - 4..];
        let stays = *last_word == self.setup.bootloader.magic().to_le_bytes();
        last_word.fill(0);
        self.setup.bootloader.use_ram(&mut self.chip.ram[..]);
        self.state = if stays {
            State::InBootloader
        } else {
            State::Starting(self.chip.now + DOUBLE_TAP_WAIT)
        };
    }

    fn run(&mut self, time: Duration, is_done: impl Fn(&Host) -> bool) {
        let end = self.chip.now.saturating_add(time::ticks(time));
        while self.chip.now < end && !is_done(&self.host) {
            if self.chip.failure.is_some() {
                self.chip.now = end;
                return;
            }
            let until = end.min(self.host.next_turn);
            match self.state {
                State::Running if !self.cpu.is_locked_up => self.execute(until),
                State::Starting(at) if self.chip.now >= at => {
                    self.peak_stack = self.peak_stack();
                    (self.cpu, self.state) = (Cpu::at_application(&mut self.chip), State::Running);
                }
                _ => self.chip.now = self.chip.now.max(until),
            }
            let expired = self.chip.watchdog_has_expired().then_some(ResetCause::Watchdog);
            if let Some(cause) = self.chip.asks_for_reset.or(expired) {
                self.reset(cause);
            }
            if self.chip.now >= self.host.next_turn
                && let Err(problem) = self.host.take_turn(&mut self.chip)
            {
                self.chip.fail(problem, USB_REGISTERS);
            }
        }
    }

    fn execute(&mut self, until: Ticks) {
        let Self { chip, cpu, profile, stack_floor, .. } = self;
        while chip.now < until
            && chip.failure.is_none()
            && chip.asks_for_reset.is_none()
            && !cpu.is_locked_up
        {
            let (pc, start) = (cpu.pc(), chip.now);
            cpu.step(chip, *stack_floor);
            if let Some(profile) = profile {
                *profile.entry(pc).or_default() += chip.now - start;
            }
        }
    }
}

impl Rig for Emulator {
    fn now(&self) -> Duration {
        time::duration(self.chip.now)
    }

    fn run_for(&mut self, time: Duration) {
        self.run(time, |_| false);
    }

    fn run_until_output(&mut self, limit: Duration) {
        self.run(limit, Host::has_output);
    }

    fn send(&mut self, port: Port, bytes: &[u8]) {
        self.host.send(port, bytes, self.chip.now);
    }

    fn backlog(&self, port: Port) -> usize {
        self.host.backlog(port)
    }

    fn receive(&mut self, port: Port) -> Vec<u8> {
        std::mem::take(&mut self.host.pipes[port as usize].received)
    }

    fn connection(&self) -> Option<u32> {
        self.host.connection()
    }

    fn failure(&self) -> Option<String> {
        self.fault().map(Failure::to_string)
    }

    fn module(&mut self) -> &mut Module {
        self.chip.harness.first_mut()
    }

    fn second_module(&mut self) -> Option<&mut Module> {
        self.chip.harness.module(DisplayNumber::Second)
    }

    fn backlight(&self) -> f32 {
        self.chip.harness.first().backpack_duty().unwrap_or_else(|| self.chip.backlight())
    }
}
