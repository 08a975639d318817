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
        // The counter gives the low 24 bits.
        const { assert!(Instant::START.0 & COUNTER_MASK == 0) };
        Self { ticks: Instant::START.0 }
    }

    #[inline(always)]
    pub fn now(&mut self) -> Instant {
        // It counts down, so its complement counts up.
        let passed = (!SYST::get_current()).wrapping_sub(self.ticks) & COUNTER_MASK;
        self.ticks = self.ticks.wrapping_add(passed);
        Instant(self.ticks)
    }
}

/// Raises the CPU's priority for RAM to medium. Below that, each access takes a cycle more.
///
/// The datasheet (11.4.3) puts the priority at the first of these addresses, and Atmel's start-up
/// code writes the second.
pub fn speed_up_ram() {
    for address in [0x4100_7110, 0x4100_7120] {
        // SAFETY: both are registers of the bus matrix, whose clock runs from reset.
        unsafe { (address as *mut u32).write_volatile(2) };
    }
}

/// With `n` turns it takes 3`n` cycles, and the access that follows takes one more.
#[inline(always)]
pub fn pause(ticks: Ticks) {
    // SAFETY: it touches one spare register and the flags. It is not marked `nomem`, so that no
    // pin access is moved across it.
    unsafe {
        core::arch::asm!(
            "subs {left}, {ticks}, #1",
            "2: subs {left}, #3",
            "bgt 2b",
            ticks = in(reg) ticks.0,
            left = lateout(reg) _,
            options(nostack),
        );
    }
}
