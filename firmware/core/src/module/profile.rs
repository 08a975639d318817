//! The settings, worked out into waits and start-up sequences.

use super::{
    bus::built_in::BYTE_TIME,
    instruction::{self, INCREMENT, OLED_TEXT_MODE},
};
use crate::Ticks;
use lcdbridge_protocol::{BusWidth, Geometry, ReadWriteLine, Settings, Timing, Via};

/// One thing to do on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// One E pulse with these levels, which needs no agreement on bus width, and then a rest.
    Pulse(u8, Rest),
    Instruction(u8),
    Write(u8),
    /// A data read, which should give `byte` in the bits of `mask`.
    Compare {
        byte: u8,
        mask: u8,
    },
    /// A status read of an idle controller, which should give this address.
    CompareAddress(u8),
    /// A status read that finds out whether, and how, a module answers.
    Probe,
    /// Sets up an expander, or a light chip and an ST7032's supply for the glass.
    SetUpBus,
    Wait(Rest),
}

/// The wait after a [`Step::Pulse`], or of a [`Step::Wait`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// After the first function set: 4.1 ms. It may also complete a half-sent return home.
    First,
    /// After the second: 100 µs.
    Second,
    Ordinary,
    /// An AiP31068 needs 50 ms after power-on, which is 10 more than the least that can be set.
    LatePowerOn,
    /// An ST7032's voltage for the glass takes 200 ms to settle: its datasheet, page 33.
    Follower,
}

pub type Steps = heapless::Vec<Step, 8>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    pub geometry: Geometry,
    pub bus: BusWidth,
    pub read_write: ReadWriteLine,
    pub is_oled: bool,
    /// The controller, once it has turned out to have I²C built in.
    pub built_in: Option<Via>,
    pub enable_cycle_ns: u16,
    pub power_on: Ticks,
    /// The slowest module's time for an ordinary instruction.
    pub ordinary: Ticks,
    /// Its time for clear and home.
    pub long: Ticks,
    pub gap: Ticks,
}

impl Profile {
    pub fn new(settings: &Settings) -> Self {
        let figures = settings.timing.figures();
        let gap = Ticks::from_micros(figures.gap_us.into());
        Self {
            geometry: settings.geometry.clone(),
            bus: settings.bus,
            read_write: settings.read_write,
            is_oled: settings.timing == Timing::Ws0010,
            built_in: None,
            enable_cycle_ns: figures.enable_cycle_ns,
            power_on: Ticks::from_millis(figures.power_on_ms.into()),
            ordinary: Ticks::from_micros(figures.instruction_us.into()).max(gap),
            long: Ticks::from_micros(figures.clear_us.into()).max(gap),
            gap,
        }
    }

    /// Suits the profile to a controller with I²C built in. Its times are never below the sheet's.
    pub fn suit_built_in(&mut self, via: Via) {
        (self.built_in, self.is_oled) = (Some(via), false);
        (self.bus, self.read_write) = (BusWidth::Eight, ReadWriteLine::Grounded);
        self.ordinary = self.ordinary.max(BYTE_TIME);
        self.long = self.long.max(Ticks::from_micros(2200));
    }

    /// What comes before all else when a controller is started.
    pub fn opening(&self) -> &'static [Step] {
        match self.built_in {
            None => &[Step::SetUpBus],
            Some(Via::St7032) => {
                &[Step::Wait(Rest::LatePowerOn), Step::SetUpBus, Step::Wait(Rest::Follower)]
            }
            Some(_) => &[Step::Wait(Rest::LatePowerOn), Step::SetUpBus],
        }
    }

    pub fn rest(&self, rest: Rest) -> Ticks {
        match rest {
            Rest::First => Ticks::from_micros(4100).max(self.long),
            Rest::Second => Ticks::from_micros(100).max(self.ordinary),
            Rest::Ordinary => self.ordinary,
            Rest::LatePowerOn => Ticks::from_millis(10),
            Rest::Follower => Ticks::from_millis(200),
        }
    }

    /// How long a busy flag may stay up. One manual gives 15.2 ms for clear and home.
    pub fn busy_limit(&self) -> Ticks {
        Ticks::from_millis(16) + self.long
    }

    /// Brings a controller to the right bus width, lines and font, from power-on, from the other
    /// width, or from the middle of a byte.
    pub fn resynchronise(&self) -> Steps {
        if self.built_in.is_some() {
            return Steps::new();
        }
        let pulse = |levels| Step::Pulse(levels, Rest::Ordinary);
        let eight = instruction::function_set(BusWidth::Eight, &self.geometry);
        let four = instruction::function_set(BusWidth::Four, &self.geometry);
        let opening: &[Step] = match self.is_oled {
            // WS0010 datasheet, page 43.
            true => &[pulse(0); 5],
            // HD44780U datasheet, figures 23 and 24.
            false => {
                &[Step::Pulse(eight, Rest::First), Step::Pulse(eight, Rest::Second), pulse(eight)]
            }
        };
        let closing: &[Step] = match (self.bus, self.is_oled) {
            (BusWidth::Four, _) => &[pulse(four), Step::Instruction(four)],
            (BusWidth::Eight, true) => &[pulse(eight)],
            // Lines and font change only along with the bus width, so go through 4-bit mode.
            (BusWidth::Eight, false) => &[pulse(four), pulse(eight), pulse(eight << 4)],
        };
        opening.iter().chain(closing).copied().collect()
    }

    /// Sets the modes that never change while the settings stand.
    pub fn modes(&self) -> [Step; 2] {
        let first = match self.is_oled {
            true => OLED_TEXT_MODE,
            false => instruction::function_set(self.bus, &self.geometry),
        };
        [first, INCREMENT].map(Step::Instruction)
    }
}
