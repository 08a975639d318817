//! The SAMD21 round its CPU: memory, and the peripherals that the image uses.

mod bus;
pub mod clocks;
pub mod flash;
mod lights;
mod port;
mod sercom;
mod supply;
mod timers;
pub mod usb;

use crate::{Corner, Failure, Problem, board::Wires, time::Ticks};
use clocks::{Clocks, ResetCause};
use lcdbridge_sim::model::Harness;
use rp2040_emu::{bus::ppb::Ppb, core::Nvic};

pub const RAM_START: u32 = 0x2000_0000;
pub const RAM_SIZE: usize = 32 * 1024;

/// One access to a register: its offset in its peripheral, and its width in bytes.
type Access = (u32, usize);

pub struct Chip {
    pub now: Ticks,
    pub ram: Box<[u8; RAM_SIZE]>,
    pub flash: flash::Flash,
    pub usb: usb::Usb,
    pub harness: Harness,
    pub private_bus: Ppb,
    pub failure: Option<Failure>,
    pub asks_for_reset: Option<ResetCause>,
    /// The instruction that is running, and whether it went to the single-cycle I/O port.
    pub pc: u32,
    pub used_io_port: bool,
    /// Cycles that a word of flash costs in this corner.
    pub flash_wait: u64,
    /// Cycles that an access to RAM costs, beyond the CPU's own.
    pub ram_wait: u64,
    /// The CPU's priority for RAM, at the datasheet's address and at the one that Atmel's code uses.
    ram_priority: [u32; 2],
    /// The address below RAM that the running instruction has tried, where nothing answers.
    pub bus_error: Option<u32>,
    /// Whether writes to a SERCOM never get through to its clock domain.
    pub stalls_sercoms: bool,
    corner: Corner,
    ticks_per_cycle: Ticks,
    interrupts: Nvic,
    clocks: Clocks,
    port: port::Port,
    pub lights: lights::Lights,
    pub watchdog_ran_into_reset: bool,
    supply: supply::Supply,
    sercoms: [sercom::Sercom; 4],
    /// The level that the image last drove SDA and SCL to.
    i2c_outputs: [Option<bool>; 2],
    sys_tick: timers::SysTick,
    watchdog: timers::Watchdog,
}

impl Chip {
    pub fn new(flash: flash::Flash, harness: Harness, wires: Wires, corner: Corner) -> Self {
        // RAM comes up holding anything.
        let mut ram = Box::new([0; RAM_SIZE]);
        fastrand::Rng::with_seed(0).fill(&mut ram[..]);
        let mut chip = Self {
            now: 0,
            ram,
            flash,
            usb: Default::default(),
            harness,
            private_bus: Ppb::new(),
            failure: None,
            asks_for_reset: None,
            pc: 0,
            used_io_port: false,
            flash_wait: 0,
            ram_wait: 0,
            ram_priority: [0; 2],
            bus_error: None,
            stalls_sercoms: false,
            corner,
            ticks_per_cycle: 1,
            interrupts: Nvic::default(),
            clocks: Clocks::after(ResetCause::PowerOn),
            port: port::Port::new(wires),
            lights: Default::default(),
            watchdog_ran_into_reset: false,
            supply: supply::Supply::at(3.3),
            sys_tick: Default::default(),
            sercoms: Default::default(),
            i2c_outputs: [None; 2],
            watchdog: Default::default(),
        };
        chip.reset(ResetCause::PowerOn);
        chip
    }

    /// Resets every peripheral. RAM and flash stay as they are.
    pub fn reset(&mut self, cause: ResetCause) {
        self.watchdog_ran_into_reset = self.has_watchdog();
        self.supply = supply::Supply::at(self.supply.volts);
        self.clocks = Clocks::after(cause);
        self.port = port::Port::new(self.port.wires);
        self.flash.reset_controller();
        (self.usb, self.sercoms, self.lights, self.sys_tick, self.watchdog, self.asks_for_reset) =
            Default::default();
        (self.private_bus, self.ram_priority) = (Ppb::new(), [0; 2]);
        self.drive_module();
        if let Err(problem) = self.follow_clocks() {
            self.fail(problem, 0);
        }
    }

    pub fn set_supply(&mut self, volts: f32) {
        self.supply.volts = volts;
        if let Err(problem) = self.follow_clocks() {
            self.fail(problem, 0);
        }
    }

    #[inline]
    pub fn spend(&mut self, cycles: u64) {
        self.now += cycles * self.ticks_per_cycle;
    }

    /// Ends the run, unless an earlier failure has.
    #[cold]
    pub fn fail(&mut self, problem: Problem, address: u32) {
        self.failure.get_or_insert(Failure { problem, address, pc: self.pc });
    }

    /// The first half-word of the instruction at an address, at no cost in time.
    #[inline]
    pub fn opcode(&self, address: u32) -> u16 {
        let (memory, offset) = match address.checked_sub(RAM_START) {
            Some(offset) => (&self.ram[..], offset as usize),
            None => (&self.flash.bytes[..], address as usize),
        };
        memory.get(offset..offset + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
    }

    pub fn has_watchdog(&self) -> bool {
        self.watchdog.deadline.is_some()
    }

    pub fn watchdog_has_expired(&self) -> bool {
        self.watchdog.deadline.is_some_and(|deadline| self.now >= deadline)
    }

    /// The share of time for which the backlight's pin is high.
    pub fn backlight(&self) -> f32 {
        self.port.wires.backlight.map_or(0.0, |pin| match self.port.function(pin) {
            Some(function) => self.lights.duty(pin, function),
            None => f32::from(u8::from(self.port.output(pin) == Some(true))),
        })
    }

    /// The voltage on the contrast pin, if the DAC drives it.
    pub fn contrast_volts(&self) -> Option<f32> {
        let pin = self.port.wires.contrast?;
        self.lights.volts(pin, self.port.function(pin)?)
    }

    fn drive_module(&mut self) {
        let (pins, second_enable) = (self.port.module_pins(), self.port.second_enable());
        self.harness.set_pins(crate::time::duration(self.now), pins, second_enable);
        if self.harness.first().has_backpack() {
            let outputs = self.port.wires.i2c.map(|pin| self.port.output(pin?));
            let before = std::mem::replace(&mut self.i2c_outputs, outputs);
            if before[1] == Some(false) && outputs[1] != Some(false) {
                self.harness.i2c_clock();
            }
            if outputs.contains(&Some(true)) {
                self.harness.i2c_driven_high(crate::time::duration(self.now));
            }
        }
    }

    /// The levels of SDA and SCL. On a parallel module those pins have E's pull-down or its pull-ups.
    fn i2c_levels(&self) -> [bool; 2] {
        let (wires, backpack) = (&self.port.wires, self.harness.i2c_lines());
        [0, 1].map(|line| {
            wires.i2c[line].is_some_and(|pin| {
                let outside = match wires.enable.contains(&Some(pin)) {
                    _ if self.harness.first().has_backpack() => backpack[line],
                    true => Some(false),
                    false => self.harness.pulls_pins_up().then_some(true),
                };
                self.port.output(pin).or(outside).unwrap_or(self.port.is_pulled_up(pin))
            })
        })
    }

    /// What a SERCOM sees of those. With other pins on its pads, or none, it sees both low.
    fn sercom_lines(&self, number: usize) -> [bool; 2] {
        let levels = self.i2c_levels();
        [0, 1].map(|pad| {
            self.port.wires.i2c[pad].is_some_and(|pin| {
                let route =
                    self.port.function(pin).map(|function| (pin.number - pad, function, number));
                levels[pad] && route.is_some_and(|route| sercom::PADS.contains(&route))
            })
        })
    }

    /// Adds the key pins, SDA and SCL to a read of a group's IN register, which holds the data lines.
    fn add_other_inputs(&self, group: usize, mut levels: u32) -> u32 {
        let wires = &self.port.wires;
        let is_data = |pin| wires.data.contains(&Some(pin)) && !self.harness.first().has_backpack();
        let keys = (0..).zip(wires.keys).filter_map(|(key, pin)| {
            let pin = pin.filter(|&pin| !is_data(pin))?;
            let is_open = self.harness.first().key_pins() >> key & 1 == 0;
            Some((pin, self.port.output(pin).unwrap_or(is_open && self.port.is_pulled_up(pin))))
        });
        let i2c = wires
            .i2c
            .into_iter()
            .zip(self.i2c_levels())
            .filter_map(|(pin, level)| Some((pin.filter(|&pin| !is_data(pin))?, level)));
        for (pin, level) in keys.chain(i2c).filter(|(pin, _)| pin.group == group) {
            levels = levels & !(1 << pin.number)
                | u32::from(level && self.port.can_read(pin)) << pin.number;
        }
        levels
    }

    /// Takes up the speed and the wait states that the registers now give.
    fn follow_clocks(&mut self) -> Result<(), Problem> {
        let hertz = self.clocks.cpu_hertz().ok_or(Problem::NoClock("the CPU"))?;
        if hertz > 24_000_000 && self.flash.wait_states() == 0 {
            return Err(Problem::NoWaitState);
        }
        if self.supply.resets_chip() {
            self.asks_for_reset = Some(ResetCause::BrownOut);
        } else if self.supply.volts < 2.7
            && hertz > 14_000_000 * (self.flash.wait_states() as u32 + 1)
        {
            return Err(Problem::LowSupply);
        }
        self.ticks_per_cycle = crate::time::TICKS_PER_SECOND / u64::from(hertz);
        self.flash_wait = if self.corner == Corner::Slow { self.flash.wait_states() } else { 0 };
        // Datasheet 11.4.3. Either address may be the one that counts, so each corner takes its worst.
        let is_low = self.ram_priority.map(|priority| priority < 2);
        self.ram_wait = u64::from(self.corner == Corner::Slow && is_low.contains(&true));
        Ok(())
    }
}
