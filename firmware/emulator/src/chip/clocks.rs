//! PM, SYSCTRL and GCLK: which clocks run, and how fast.

use super::Access;
use crate::{Problem, failure::Outcome};
use std::ops::RangeInclusive;

/// The bits of PM.RCAUSE.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResetCause {
    PowerOn = 0x01,
    BrownOut = 0x04,
    Button = 0x10,
    Watchdog = 0x20,
    System = 0x40,
}

/// The clocks that a peripheral needs.
pub struct Needs {
    name: &'static str,
    /// Which of the three APB masks, and which bit.
    bus: (usize, u32),
    /// Its generic clock's id, and the speeds that it can use.
    generic: Option<(usize, RangeInclusive<u32>)>,
}

pub const GCLK: Needs = Needs { name: "GCLK", bus: (0, 3), generic: None };
pub const WDT: Needs = Needs { name: "WDT", bus: (0, 4), generic: Some((0x03, 1..=48_000_000)) };
pub const NVMCTRL: Needs = Needs { name: "NVMCTRL", bus: (1, 2), generic: None };
pub const PORT: Needs = Needs { name: "PORT", bus: (1, 3), generic: None };
pub const HMATRIX: Needs = Needs { name: "HMATRIX", bus: (1, 6), generic: None };
pub const USB: Needs =
    Needs { name: "USB", bus: (1, 5), generic: Some((0x06, 48_000_000..=48_000_000)) };
pub const TCC0: Needs = Needs { name: "TCC0", bus: (2, 8), generic: Some((0x1A, 1..=96_000_000)) };
pub const DAC: Needs = Needs { name: "DAC", bus: (2, 18), generic: Some((0x21, 1..=350_000)) };

pub const SERCOMS: [Needs; 4] = [sercom(0), sercom(1), sercom(2), sercom(3)];

const fn sercom(number: usize) -> Needs {
    Needs {
        name: "SERCOM",
        bus: (2, 2 + number as u32),
        generic: Some((20 + number, 48_000_000..=48_000_000)),
    }
}

const OSCULP32K: u32 = 3;
const OSC32K: u32 = 4;
const OSC8M: u32 = 6;
const DFLL48M: u32 = 7;
/// In every oscillator's control register.
const ENABLE: u32 = 1 << 1;
/// DFLLCTRL.MODE and USBCRM: a closed loop on USB's frames.
const LOCKED_TO_USB: u32 = 1 << 2 | 1 << 5;
const GENERATOR_ENABLE: u32 = 1 << 16;
const GENERATOR_POWER_OF_TWO: u32 = 1 << 20;

#[derive(Clone, Copy, Default)]
struct Generator {
    source: Option<u32>,
    divider: u32,
}

pub struct Clocks {
    cause: ResetCause,
    bus_masks: [u32; 3],
    osc32k: u32,
    osc8m: u32,
    dfll_control: u32,
    dfll_multiplier: u32,
    generators: [Generator; 9],
    /// The generator that feeds each generic clock.
    routes: [Option<usize>; 0x25],
}

impl Clocks {
    pub fn after(cause: ResetCause) -> Self {
        let mut clocks = Self {
            cause,
            bus_masks: [0x7F, 0x7F, 0x1_0000],
            osc32k: 0x003F_0080,
            osc8m: 0x8707_0382,
            dfll_control: 0x0080,
            dfll_multiplier: 0,
            generators: Default::default(),
            routes: [None; 0x25],
        };
        clocks.reset_generic();
        clocks
    }

    pub fn cpu_hertz(&self) -> Option<u32> {
        self.generator_hertz(0)
    }

    pub fn hertz_of(&self, needs: &Needs) -> Option<u32> {
        self.generator_hertz(self.routes[needs.generic.as_ref()?.0]?)
    }

    #[inline]
    pub fn check(&self, needs: &Needs) -> Outcome {
        let has_bus = self.bus_masks[needs.bus.0] >> needs.bus.1 & 1 == 1;
        let suits = |(_, speeds): &(_, RangeInclusive<u32>)| {
            self.hertz_of(needs).is_some_and(|hertz| speeds.contains(&hertz))
        };
        (has_bus && needs.generic.as_ref().is_none_or(suits))
            .then_some(())
            .ok_or(Problem::NoClock(needs.name))
    }

    fn generator_hertz(&self, index: usize) -> Option<u32> {
        let generator = self.generators.get(index)?;
        let hertz = match generator.source? {
            OSCULP32K => 32_768,
            // It also needs EN32K.
            OSC32K if self.osc32k & 6 == 6 => 32_768,
            OSC8M if self.osc8m & ENABLE != 0 => 8_000_000 >> (self.osc8m >> 8 & 3),
            DFLL48M if self.dfll_control & ENABLE != 0 => self.dfll_multiplier * 1000,
            _ => return None,
        };
        Some(if generator.divider > 1 { hertz / generator.divider } else { hertz })
            .filter(|&hertz| hertz > 0)
    }

    fn reset_generic(&mut self) {
        (self.generators, self.routes) = (Default::default(), [None; 0x25]);
        self.generators[0].source = Some(OSC8M);
        self.generators[2].source = Some(OSCULP32K);
    }

    pub fn read_power_manager(&self, access: Access) -> Outcome<u32> {
        match access {
            (offset @ (0x18 | 0x1C | 0x20), 4) => Ok(self.bus_masks[(offset as usize - 0x18) / 4]),
            (0x38, 1) => Ok(self.cause as u32),
            _ => Err(Problem::Unmodelled),
        }
    }

    pub fn write_power_manager(&mut self, access: Access, value: u32) -> Outcome {
        match access {
            // The dividers of the CPU and the three buses, left at one.
            (0x08..=0x0B, 1) if value == 0 => {}
            (offset @ (0x18 | 0x1C | 0x20), 4) => {
                self.bus_masks[(offset as usize - 0x18) / 4] = value
            }
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }

    pub fn read_oscillators(&self, access: Access) -> Outcome<u32> {
        match access {
            // PCLKSR: OSC32KRDY once it is enabled, OSC8MRDY and DFLLRDY.
            (0x0C, 4) => Ok((self.osc32k & ENABLE) << 1 | 0x18),
            (0x18, 4) => Ok(self.osc32k),
            (0x20, 4) => Ok(self.osc8m),
            (0x24, 2) => Ok(self.dfll_control),
            _ => Err(Problem::Unmodelled),
        }
    }

    pub fn write_oscillators(&mut self, access: Access, value: u32) -> Outcome {
        match access {
            (0x18, 4) => self.osc32k = value,
            (0x20, 4) => self.osc8m = value,
            (0x24, 2) if value & ENABLE == 0 || value & LOCKED_TO_USB == LOCKED_TO_USB => {
                self.dfll_control = value
            }
            // DFLLVAL only decides how soon the loop locks.
            (0x28, 4) => {}
            (0x2C, 4) if value & 0xFFFF == 48_000 => self.dfll_multiplier = value & 0xFFFF,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }

    pub fn read_generic(&self, access: Access) -> Outcome<u32> {
        // CTRL and STATUS: nothing is ever in progress.
        matches!(access, (0 | 1, 1)).then_some(0).ok_or(Problem::Unmodelled)
    }

    pub fn write_generic(&mut self, access: Access, value: u32) -> Outcome {
        let generator = self.generators.get_mut(value as usize & 0xF);
        match (access, generator) {
            ((0, 1), _) if value == 1 => self.reset_generic(),
            ((2, 2), _) => {
                let route =
                    self.routes.get_mut(value as usize & 0x3F).ok_or(Problem::Unmodelled)?;
                *route = (value & 1 << 14 != 0).then_some(value as usize >> 8 & 0xF);
            }
            ((4, 4), Some(generator)) if value & GENERATOR_POWER_OF_TWO == 0 => {
                generator.source = (value & GENERATOR_ENABLE != 0).then_some(value >> 8 & 0x1F);
            }
            ((8, 4), Some(generator)) => {
                let divider_mask = match value & 0xF {
                    1 => 0xFFFF,
                    2 => 0x1F,
                    _ => 0xFF,
                };
                generator.divider = value >> 8 & divider_mask;
            }
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }
}
