//! Restarts: by watchdog, after a panic, and into the bootloader.

use atsamd_hal::{
    clock::{ClockGenId, ClockSource, GenericClockController},
    pac::{Pm, Wdt},
};
use cortex_m::peripheral::SCB;
use lcdbridge_protocol::ResetCause;

/// A word that neither this image nor a bootloader uses, so it lasts through a reset.
const PANIC_NOTE: *mut u32 = 0x2000_6000 as *mut u32;
const PANICKED: u32 = u32::from_le_bytes(*b"oops");
/// The last word of RAM, where bootloaders look for a double tap of the reset button.
const DOUBLE_TAP: *mut u32 = 0x2000_7FFC as *mut u32;
const UF2_MAGIC: u32 = 0xF016_69EF;
const SAM_BA_MAGIC: u32 = 0x0773_8135;
/// The bootloader's flash, less its first word: a pointer to address 0 may not be read.
const BOOTLOADER: core::ops::Range<usize> = 4..0x2000;

pub struct Watchdog(Wdt);

impl Watchdog {
    /// Restarts the chip unless it is fed every second.
    pub fn start(timer: Wdt, clocks: &mut GenericClockController) -> Option<Self> {
        let clock = clocks.configure_gclk_divider_and_source(
            ClockGenId::Gclk2,
            4,
            ClockSource::Osculp32k,
            false,
        )?;
        clocks.wdt(&clock)?;
        timer.config().write(|w| w.per()._8k());
        while timer.status().read().syncbusy().bit_is_set() {}
        timer.ctrl().write(|w| w.enable().set_bit());
        Some(Self(timer))
    }

    pub fn feed(&mut self) {
        // A write while the last is on its way would stall the CPU for most of a millisecond.
        if self.0.status().read().syncbusy().bit_is_clear() {
            self.0.clear().write(|w| w.clear().key());
        }
    }
}

pub fn cause(pm: &Pm) -> ResetCause {
    // SAFETY: the word is RAM that the memory map leaves out.
    let note = unsafe {
        let note = PANIC_NOTE.read_volatile();
        PANIC_NOTE.write_volatile(0);
        note
    };
    let cause = pm.rcause().read();
    match () {
        () if cause.por().bit() => ResetCause::PowerOn,
        () if cause.bod12().bit() || cause.bod33().bit() => ResetCause::BrownOut,
        () if cause.wdt().bit() => ResetCause::Watchdog,
        () if cause.ext().bit() => ResetCause::Button,
        () if note == PANICKED => ResetCause::Panic,
        () => ResetCause::Software,
    }
}

/// Each bootloader has its own magic word, and holds it as a constant. So that is looked for.
pub fn into_bootloader() -> ! {
    // SAFETY: the addresses are aligned, and in flash.
    let word = |address: usize| unsafe { (address as *const u32).read_volatile() };
    let holds = |magic| BOOTLOADER.step_by(4).any(|address| word(address) == magic);
    let magic = if !holds(UF2_MAGIC) && holds(SAM_BA_MAGIC) { SAM_BA_MAGIC } else { UF2_MAGIC };
    // SAFETY: the word is RAM that the memory map leaves out.
    unsafe { DOUBLE_TAP.write_volatile(magic) };
    SCB::sys_reset()
}

#[inline(never)]
pub fn after_panic() -> ! {
    // SAFETY: the word is RAM that the memory map leaves out.
    unsafe { PANIC_NOTE.write_volatile(PANICKED) };
    SCB::sys_reset()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    after_panic()
}

#[cortex_m_rt::exception(trampoline = false)]
unsafe fn HardFault() -> ! {
    after_panic()
}
