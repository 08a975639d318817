//! Backlight PWM and the contrast DAC.

use crate::{
    boards::BOARD,
    port::{Function, Mode, pa},
};
use atsamd_hal::{
    clock::GenericClockController,
    pac::{Dac, Pm, Tcc0},
};
use lcdbridge_protocol::Level;

/// Clocks for each of the 255 steps. The period is then 23.5 kHz, which is beyond hearing.
const STEP: u32 = 8;
const DAC_FULL: u16 = 1023;

pub struct Lights {
    timer: Tcc0,
    dac: Dac,
}

impl Lights {
    pub fn new(
        timer: Tcc0,
        dac: Dac,
        clocks: &mut GenericClockController,
        pm: &mut Pm,
    ) -> Option<Self> {
        pm.apbcmask().modify(|_, w| w.tcc0_().set_bit().dac_().set_bit());
        let main_clock = clocks.gclk0();
        clocks.tcc0_tcc1(&main_clock)?;
        // The DAC's clock may be 350 kHz at most.
        let slow_clock = clocks.gclk1();
        clocks.dac(&slow_clock)?;

        timer.wave().write(|w| w.wavegen().npwm());
        // SAFETY: the period fits the counter's 24 bits.
        timer.per().write(|w| unsafe { w.bits(255 * STEP - 1) });
        while timer.syncbusy().read().bits() != 0 {}
        timer.ctrla().write(|w| w.enable().set_bit());
        BOARD.backlight.configure(Mode::Peripheral(BOARD.backlight_pwm.0));

        dac.ctrlb().write(|w| w.refsel().avcc().eoen().set_bit());
        dac.ctrla().write(|w| w.enable().set_bit());
        pa(2).configure(Mode::Peripheral(Function::B));
        Some(Self { timer, dac })
    }

    pub fn set_backlight(&mut self, level: Level) {
        while self.timer.syncbusy().read().bits() != 0 {}
        let compare = u32::from(level.0) * STEP;
        // SAFETY: it fits the counter's 24 bits. The buffered register makes the change glitch-free.
        self.timer.ccb(BOARD.backlight_pwm.1).write(|w| unsafe { w.bits(compare) });
    }

    pub fn set_contrast(&mut self, level: Level) {
        // Darker is a lower voltage. The top two bits fill the last two, so that 255 spans it all.
        let darkness = u16::from(level.0);
        while self.dac.status().read().syncbusy().bit_is_set() {}
        // SAFETY: it fits the DAC's ten bits.
        self.dac.data().write(|w| unsafe { w.bits(DAC_FULL - (darkness << 2 | darkness >> 6)) });
    }
}
