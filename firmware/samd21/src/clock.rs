//! Time. One tick of the core is one cycle of the 48 MHz CPU.

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use lcdbridge_core::{Instant, Ticks};

const COUNTER_MASK: u32 = 0xFF_FFFF;

/// The CPU's 24-bit counter, extended to 32 bits. It must be read every 349 ms.
pub struct SysTick {
    ticks: u32,
}

impl SysTick {
    pub fn new(mut counter: SYST) -> Self {
        counter.set_clock_source(SystClkSource::Core);
        counter.set_reload(COUNTER_MASK);
        counter.clear_current();
        counter.enable_counter();
        Self { ticks: 0 }
    }

    #[inline(always)]
    pub fn now(&mut self) -> Instant {
        // It counts down, so its complement counts up.
        let passed = (!SYST::get_current()).wrapping_sub(self.ticks) & COUNTER_MASK;
        self.ticks = self.ticks.wrapping_add(passed);
        Instant(self.ticks)
    }
}

/// Three cycles a turn. The last turn takes two, and the access that follows makes up the third.
#[inline(always)]
pub fn pause(ticks: Ticks) {
    // SAFETY: it touches one register and the flags. It is not marked `nomem`, so that no pin
    // access is moved across it.
    unsafe {
        core::arch::asm!("2: subs {0}, #3", "bhi 2b", inout(reg) ticks.0 => _, options(nostack));
    }
}
