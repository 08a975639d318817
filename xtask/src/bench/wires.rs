//! The pins and delays that other drivers are given: as fast as the chip and the bus allow.

use lcdbridge_sim::{
    Spec,
    model::{Module, Pins},
};
use std::{cell::RefCell, convert::Infallible, time::Duration};

const fn ns(nanos: u64) -> Duration {
    Duration::from_nanos(nanos)
}

/// An atsamd-hal pin call is one access over the peripheral bus: six cycles in the slow corner.
const PIN_CALL: Duration = ns(125);

pub struct Bus {
    pub module: Module,
    pub now: Duration,
    pins: Pins,
    /// Data lines are open-drain for a driver that never changes their direction.
    pub is_open_drain: bool,
    rose: Duration,
    fell: Duration,
    control_changed: Duration,
    data_changed: Duration,
}

impl Bus {
    /// A module whose power-on wait is over.
    pub fn new(spec: &Spec) -> Self {
        let zero = Duration::ZERO;
        let (module, now, pins) = (Module::new(spec), Duration::from_millis(50), Pins::default());
        Self {
            module,
            now,
            pins,
            is_open_drain: false,
            rose: zero,
            fell: zero,
            control_changed: zero,
            data_changed: zero,
        }
    }

    /// Makes `calls` pin calls, and delays the change no longer than the bus figures require.
    fn change(&mut self, calls: u32, change: impl FnOnce(&mut Pins)) {
        let old = self.pins;
        change(&mut self.pins);
        let new = self.pins;
        self.now += PIN_CALL * calls;
        match (old.enable[0], new.enable[0]) {
            (false, true) => {
                self.rose =
                    self.wait_until((self.rose + ns(1000)).max(self.control_changed + ns(140)))
            }
            (true, false) => {
                let data_is_set_up =
                    if new.rw { Duration::ZERO } else { self.data_changed + ns(195) };
                self.fell = self.wait_until((self.rose + ns(450)).max(data_is_set_up));
            }
            _ if (old.rs, old.rw) != (new.rs, new.rw) => {
                self.control_changed = self.wait_until(self.fell + ns(20))
            }
            _ if old != new => self.data_changed = self.wait_until(self.fell + ns(10)),
            _ => {}
        }
        let driven = if self.is_open_drain { new.driven & !new.data } else { new.driven };
        self.module.set_pins(self.now, Pins { driven, ..new });
    }

    fn sample(&mut self) -> u8 {
        self.now += PIN_CALL;
        let now = self.wait_until(self.rose + ns(360));
        self.module.sample(now)
    }

    fn wait_until(&mut self, time: Duration) -> Duration {
        self.now = self.now.max(time);
        self.now
    }
}

#[derive(Clone, Copy)]
pub enum Line {
    Data(u8),
    RegisterSelect,
    ReadWrite,
    Enable,
}

/// One pin, which also serves as a delay.
#[derive(Clone, Copy)]
pub struct Wire<'a>(pub &'a RefCell<Bus>, pub Line);

impl Wire<'_> {
    fn set(&self, high: bool) -> Result<(), Infallible> {
        self.0.borrow_mut().change(1, |pins| match self.1 {
            Line::RegisterSelect => pins.rs = high,
            Line::ReadWrite => pins.rw = high,
            Line::Enable => pins.enable[0] = high,
            Line::Data(line) => {
                pins.driven |= 1 << line;
                pins.data = pins.data & !(1 << line) | u8::from(high) << line;
            }
        });
        Ok(())
    }

    fn wait(&self, time: Duration) {
        self.0.borrow_mut().now += time;
    }
}

impl embedded_hal::digital::ErrorType for Wire<'_> {
    type Error = Infallible;
}

impl embedded_hal::digital::OutputPin for Wire<'_> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl embedded_hal::digital::InputPin for Wire<'_> {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        let levels = self.0.borrow_mut().sample();
        Ok(matches!(self.1, Line::Data(line) if levels >> line & 1 == 1))
    }
    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|high| !high)
    }
}

/// Only for the type of a backlight pin that is not there.
impl embedded_hal::digital::StatefulOutputPin for Wire<'_> {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(false)
    }
    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(true)
    }
}

impl embedded_hal::delay::DelayNs for Wire<'_> {
    fn delay_ns(&mut self, nanos: u32) {
        self.wait(ns(nanos.into()));
    }
}

impl embedded_hal_02::digital::v2::OutputPin for Wire<'_> {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl embedded_hal_02::blocking::delay::DelayUs<u16> for Wire<'_> {
    fn delay_us(&mut self, micros: u16) {
        self.wait(Duration::from_micros(micros.into()));
    }
}

impl embedded_hal_02::blocking::delay::DelayMs<u8> for Wire<'_> {
    fn delay_ms(&mut self, millis: u8) {
        self.wait(Duration::from_millis(millis.into()));
    }
}

/// The whole bus, as the `lcd` crate takes it. The number is how many data lines there are.
pub struct Port<'a>(pub &'a RefCell<Bus>, pub u32);

impl lcd::Hardware for Port<'_> {
    fn rs(&mut self, high: bool) {
        self.0.borrow_mut().change(1, |pins| pins.rs = high);
    }
    fn enable(&mut self, high: bool) {
        self.0.borrow_mut().change(1, |pins| pins.enable[0] = high);
    }
    fn data(&mut self, data: u8) {
        let shift = 8 - self.1;
        self.0
            .borrow_mut()
            .change(self.1, |pins| (pins.data, pins.driven) = (data << shift, 0xFF << shift));
    }
    fn mode(&self) -> lcd::FunctionMode {
        if self.1 == 4 { lcd::FunctionMode::Bit4 } else { lcd::FunctionMode::Bit8 }
    }
    fn can_read(&self) -> bool {
        true
    }
    /// Each data pin changes direction too.
    fn rw(&mut self, high: bool) {
        self.0.borrow_mut().change(1 + self.1, |pins| (pins.rw, pins.driven) = (high, 0));
    }
    /// The crate looks only at the busy flag, so only that pin is charged for.
    fn read_data(&mut self) -> u8 {
        self.0.borrow_mut().sample() >> (8 - self.1)
    }
}

impl lcd::Delay for Port<'_> {
    fn delay_us(&mut self, micros: u32) {
        self.0.borrow_mut().now += Duration::from_micros(micros.into());
    }
}
