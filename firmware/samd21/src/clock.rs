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

// Raises the CPU's priority for RAM to medium. Below that, each access takes a cycle more. The
// datasheet (11.4.3) puts the priority at 0x41007110, and Atmel's start-up code writes 0x41007120.
//
// SAFETY: the start-up code calls this before it fills RAM, and it uses none. Both addresses are
// registers of the bus matrix, whose clock runs from reset.
core::arch::global_asm!(
    ".section .text.__pre_init, \"ax\"",
    ".global __pre_init",
    ".thumb_func",
    "__pre_init:",
    "    ldr r0, =0x41007110",
    "    movs r1, #2",
    "    str r1, [r0]",
    "    str r1, [r0, #0x10]",
    "    bx lr",
    "    .ltorg",
    ".size __pre_init, . - __pre_init",
);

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
