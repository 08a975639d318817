//! The memory map: which access goes where, and what it costs.

use super::{
    Access, Chip, RAM_SIZE, RAM_START,
    clocks::{self, ResetCause},
};
use crate::{Corner, Problem, failure::Outcome, time};
use rp2040_emu::{
    bus::ppb::Ppb,
    core::{CoreBus, Nvic},
};

/// Cycles that the bridge to the peripheral bus adds in the slow corner.
const BRIDGE_CYCLES: u64 = 4;
/// A pin's level takes this many cycles to reach the IN register.
const INPUT_DELAY: u64 = 3;
/// SCL's rise in the slow corner: 200 ns, from 4.7 kΩ and 50 pF.
const SLOW_RISE: u64 = 10;
static SERCOM_CLOCKS: [clocks::Needs; 4] = clocks::SERCOMS;
/// The offset of IN within a group of PORT.
const INPUT: u32 = 0x20;

const CLOCK_STATUS: Access = (0x0C, 4);
const BOD33: Access = (0x34, 4);
/// Offsets in the bus matrix of the two places for the CPU's priority.
const RAM_PRIORITY: [Access; 2] = [(0x110, 4), (0x120, 4)];
/// Nothing is mapped here, and this is where a stack at the bottom of RAM overflows to.
const BELOW_RAM: std::ops::Range<u32> = 0x1000_0000..RAM_START;
const AIRCR: Access = (0xD0C, 4);
const AIRCR_KEY: u32 = 0xFA05_0000;
const RESET_REQUEST: u32 = 0x05FA_0004;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Peripheral {
    PowerManager,
    Oscillators,
    GenericClocks,
    Watchdog,
    FlashController,
    BusMatrix,
    Port,
    IoPort,
    Usb,
    Timer,
    Dac,
    Sercom(usize),
    System,
}

impl Chip {
    #[inline]
    fn read<const WIDTH: usize>(&mut self, address: u32) -> u32 {
        let offset = address.wrapping_sub(RAM_START) as usize;
        // The core fetches instructions through here too, and those are paid for already.
        let is_data = u64::from(address.wrapping_sub(self.pc) >= 4);
        let bytes = if offset <= RAM_SIZE - WIDTH {
            self.spend(is_data * self.ram_wait);
            &self.ram[offset..][..WIDTH]
        } else if address <= self.flash.size() - WIDTH as u32 {
            self.spend(is_data * self.flash_wait);
            &self.flash.bytes[address as usize..][..WIDTH]
        } else if BELOW_RAM.contains(&address) {
            self.bus_error = Some(address);
            return 0;
        } else {
            let outcome = self.read_register(address, WIDTH);
            return outcome.map_err(|problem| self.fail(problem, address)).unwrap_or(0);
        };
        u32::from_le_bytes(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
    }

    #[inline]
    fn write<const WIDTH: usize>(&mut self, address: u32, value: u32) {
        let offset = address.wrapping_sub(RAM_START) as usize;
        if offset <= RAM_SIZE - WIDTH {
            self.spend(self.ram_wait);
            self.ram[offset..][..WIDTH].copy_from_slice(&value.to_le_bytes()[..WIDTH]);
        } else if BELOW_RAM.contains(&address) {
            self.bus_error = Some(address);
        } else if let Err(problem) = self.write_register(address, WIDTH, value) {
            self.fail(problem, address);
        }
    }

    /// Finds the peripheral at an address, checks its clocks, and pays for the way there.
    fn reach(&mut self, address: u32) -> Outcome<(Peripheral, u32)> {
        let (peripheral, size, needs) = match address {
            0x6000_0000..0x6000_0100 => (Peripheral::IoPort, 0x100, Some(&clocks::PORT)),
            0xE000_E000..0xE000_F000 => (Peripheral::System, 0x1000, None),
            0x4100_5000..0x4100_5200 => (Peripheral::Usb, 0x200, Some(&clocks::USB)),
            0x4000_0400..0x4000_0500 => (Peripheral::PowerManager, 0x100, None),
            0x4000_0800..0x4000_0900 => (Peripheral::Oscillators, 0x100, None),
            0x4000_0C00..0x4000_0D00 => (Peripheral::GenericClocks, 0x100, Some(&clocks::GCLK)),
            0x4000_1000..0x4000_1100 => (Peripheral::Watchdog, 0x100, Some(&clocks::WDT)),
            0x4100_4000..0x4100_4100 => {
                (Peripheral::FlashController, 0x100, Some(&clocks::NVMCTRL))
            }
            0x4100_4400..0x4100_4500 => (Peripheral::Port, 0x100, Some(&clocks::PORT)),
            0x4100_7000..0x4100_7200 => (Peripheral::BusMatrix, 0x200, Some(&clocks::HMATRIX)),
            0x4200_0800..0x4200_1800 => {
                let number = (address as usize - 0x4200_0800) / 0x400;
                (Peripheral::Sercom(number), 0x400, Some(&SERCOM_CLOCKS[number]))
            }
            0x4200_2000..0x4200_2100 => (Peripheral::Timer, 0x100, Some(&clocks::TCC0)),
            0x4200_4800..0x4200_4900 => (Peripheral::Dac, 0x100, Some(&clocks::DAC)),
            _ => return Err(Problem::Unmodelled),
        };
        needs.map_or(Ok(()), |needs| self.clocks.check(needs))?;
        match peripheral {
            Peripheral::IoPort => self.used_io_port = true,
            Peripheral::System => {}
            _ if self.corner == Corner::Slow => self.spend(BRIDGE_CYCLES),
            _ => {}
        }
        Ok((peripheral, address & (size - 1)))
    }

    fn read_register(&mut self, address: u32, width: usize) -> Outcome<u32> {
        if let Some(value) = super::flash::factory_data(address, width) {
            return Ok(value);
        }
        let (peripheral, offset) = self.reach(address)?;
        let access = (offset, width);
        match peripheral {
            Peripheral::PowerManager => self.clocks.read_power_manager(access),
            Peripheral::Oscillators if access == BOD33 => Ok(self.supply.detector),
            Peripheral::Oscillators if access == CLOCK_STATUS => {
                Ok(self.clocks.read_oscillators(access)? | self.supply.status())
            }
            Peripheral::Oscillators => self.clocks.read_oscillators(access),
            Peripheral::GenericClocks => self.clocks.read_generic(access),
            Peripheral::Watchdog => self.watchdog.read(access, self.now),
            Peripheral::FlashController => self.flash.read(access),
            Peripheral::BusMatrix => Err(Problem::Unmodelled),
            Peripheral::Port | Peripheral::IoPort => {
                let seen =
                    time::duration(self.now.saturating_sub(INPUT_DELAY * self.ticks_per_cycle));
                let value = self
                    .port
                    .read(access, peripheral == Peripheral::IoPort, || self.harness.sample(seen))?;
                Ok(if offset % 0x80 == INPUT {
                    self.add_other_inputs(offset as usize / 0x80, value)
                } else {
                    value
                })
            }
            Peripheral::Sercom(number) => self.sercoms[number].read(access, self.now),
            Peripheral::Usb => self.usb.read(access),
            Peripheral::Timer => self.lights.read_timer(access),
            Peripheral::Dac => self.lights.read_dac(access),
            Peripheral::System if access == AIRCR => Ok(AIRCR_KEY),
            Peripheral::System => self.sys_tick.read(access, self.now / self.ticks_per_cycle),
        }
    }

    fn write_register(&mut self, address: u32, width: usize, value: u32) -> Outcome {
        if address < self.flash.size() {
            return self.flash.fill_page_buffer(address, width, value);
        }
        let (peripheral, offset) = self.reach(address)?;
        let access = (offset, width);
        match peripheral {
            Peripheral::Port | Peripheral::IoPort => {
                self.port.write(access, peripheral == Peripheral::IoPort, value)?;
                self.drive_module();
                return Ok(());
            }
            Peripheral::Usb => return self.usb.write(access, value),
            Peripheral::Sercom(number) => {
                let (lines, rise) = (
                    self.sercom_lines(number),
                    if self.corner == Corner::Slow { SLOW_RISE } else { 0 },
                );
                let outside = super::sercom::Outside {
                    now: self.now,
                    harness: &mut self.harness,
                    lines,
                    rise,
                };
                self.sercoms[number].write(access, value, outside)?;
                if self.stalls_sercoms {
                    self.sercoms[number].stall(self.now);
                }
                return Ok(());
            }
            Peripheral::BusMatrix => {
                let place = RAM_PRIORITY.iter().position(|&each| each == access);
                self.ram_priority[place.ok_or(Problem::Unmodelled)?] = value & 3;
            }
            Peripheral::Timer => self.lights.write_timer(access, value)?,
            Peripheral::Dac => self.lights.write_dac(access, value)?,
            Peripheral::PowerManager => self.clocks.write_power_manager(access, value)?,
            Peripheral::Oscillators if access == BOD33 => self.supply.detector = value,
            Peripheral::Oscillators => self.clocks.write_oscillators(access, value)?,
            Peripheral::GenericClocks => self.clocks.write_generic(access, value)?,
            // The CPU runs from flash, so it stands still until the command is over.
            Peripheral::FlashController => self.now += self.flash.write(access, value)?,
            Peripheral::Watchdog => {
                let hertz = self.clocks.hertz_of(&clocks::WDT).unwrap_or(1);
                self.now += self.watchdog.write(access, value, self.now, hertz)?;
            }
            Peripheral::System if (access, value) == (AIRCR, RESET_REQUEST) => {
                self.asks_for_reset = Some(ResetCause::System);
            }
            Peripheral::System => {
                self.sys_tick.write(access, value, self.now / self.ticks_per_cycle)?
            }
        }
        self.follow_clocks()
    }

    /// Whether D+ and D- reach the USB peripheral, and it has switched its pull-up on.
    pub fn is_on_usb(&self) -> bool {
        self.usb.is_attached() && self.port.has_usb_pads()
    }
}

impl CoreBus for Chip {
    fn read8(&mut self, address: u32) -> u8 {
        self.read::<1>(address) as u8
    }
    fn read16(&mut self, address: u32) -> u16 {
        self.read::<2>(address) as u16
    }
    fn read32(&mut self, address: u32) -> u32 {
        self.read::<4>(address)
    }
    fn write8(&mut self, address: u32, value: u8) {
        self.write::<1>(address, value.into());
    }
    fn write16(&mut self, address: u32, value: u16) {
        self.write::<2>(address, value.into());
    }
    fn write32(&mut self, address: u32, value: u32) {
        self.write::<4>(address, value);
    }
    fn ppb(&self, _: usize) -> &Ppb {
        &self.private_bus
    }
    fn ppb_mut(&mut self, _: usize) -> &mut Ppb {
        &mut self.private_bus
    }
    fn nvic(&self, _: usize) -> &Nvic {
        &self.interrupts
    }
    fn nvic_mut(&mut self, _: usize) -> &mut Nvic {
        &mut self.interrupts
    }

    // A bad access ends the run in place of faulting the core, and there is no second core.
    fn bus_fault(&self) -> bool {
        false
    }
    fn bus_fault_addr(&self) -> u32 {
        0
    }
    fn clear_bus_fault(&mut self) {}
    fn set_active_pc(&mut self, _: u32) {}
    fn active_core(&self) -> usize {
        0
    }
    fn event_flag(&self, _: usize) -> bool {
        false
    }
    fn consume_event_flag(&mut self, _: usize) -> bool {
        false
    }
    fn set_wfe_waiting(&mut self, _: usize, _: bool) {}
    fn signal_sev(&mut self) {}
}
