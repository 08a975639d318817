//! Restarts: by brown-out, by watchdog, after a panic, and into the bootloader.

use atsamd_hal::{
    clock::{ClockGenId, ClockSource, GenericClockController},
    pac::{Pm, Sysctrl, Wdt},
};
use cortex_m::peripheral::SCB;
use lcdbridge_protocol::{PanicPlace, ResetCause};

/// A word that neither this image nor a bootloader uses, so it lasts through a reset. It is just
/// below the room for a bootloader's stack, which would spoil it before it reached the place.
const PANIC_NOTE: *mut u32 = 0x2000_7EFC as *mut u32;
/// Below it: the line of the panic, or 0, and the end of its file's path.
const PANIC_PLACE: *mut (u32, [u8; 48]) = 0x2000_7EC0 as *mut _;
const PANICKED: u32 = u32::from_le_bytes(*b"oops");
/// The last word of RAM, where bootloaders look for a double tap of the reset button.
const DOUBLE_TAP: *mut u32 = 0x2000_7FFC as *mut u32;
const UF2_MAGIC: u32 = 0xF016_69EF;
const SAM_BA_MAGIC: u32 = 0x0773_8135;
/// The bootloader's flash, less its first word: a pointer to address 0 may not be read.
const BOOTLOADER: core::ops::Range<usize> = 4..0x2000;

/// BOD33's level for 2.77 V. At 48 MHz, flash with one wait state needs 2.7 V.
const BROWN_OUT_LEVEL: u8 = 39;

/// Waits until the supply is good for full speed, and has the chip reset if it sags again.
///
/// The fuses let it run down to 1.7 V, and only recent bootloaders raise that.
pub fn guard_supply(system: &Sysctrl) {
    let status = || system.pclksr().read();
    let configure = |resets: bool| {
        // A detector that is changed while it runs may fire.
        system.bod33().modify(|_, w| w.enable().clear_bit());
        while status().b33srdy().bit_is_clear() {}
        system.bod33().write(|w| {
            // SAFETY: the level fits its six bits.
            unsafe { w.level().bits(BROWN_OUT_LEVEL) }.hyst().set_bit();
            if resets { w.action().reset() } else { w.action().none() }
        });
        system.bod33().modify(|_, w| w.enable().set_bit());
        while status().bod33rdy().bit_is_clear() {}
    };
    configure(false);
    while status().bod33det().bit_is_set() {}
    configure(true);
}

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

    /// Stops it, for a bootloader that would not feed it.
    pub fn stop(&mut self) {
        self.0.ctrl().write(|w| w.enable().clear_bit());
        while self.0.status().read().syncbusy().bit_is_set() {}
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
    if note != PANICKED || cause.por().bit() {
        note_place(0, "");
    }
    match () {
        () if cause.por().bit() => ResetCause::PowerOn,
        () if cause.bod12().bit() || cause.bod33().bit() => ResetCause::BrownOut,
        () if cause.wdt().bit() => ResetCause::Watchdog,
        () if cause.ext().bit() => ResetCause::Button,
        () if note == PANICKED => ResetCause::Panic,
        () => ResetCause::Software,
    }
}

fn note_place(line: u32, file: &str) {
    let mut end = [0; 48];
    let file = &file.as_bytes()[file.len().saturating_sub(end.len())..];
    end.iter_mut().zip(file).for_each(|(to, from)| *to = *from);
    // SAFETY: this is RAM that the memory map leaves out.
    unsafe { PANIC_PLACE.write_volatile((line, end)) };
}

/// Where the firmware panicked before this start, if it did.
pub fn panic_place() -> Option<PanicPlace> {
    // SAFETY: as above, and `cause` has written it unless a panic did.
    let (line, file) = unsafe { PANIC_PLACE.read_volatile() };
    let file = str::from_utf8(&file).ok()?.trim_end_matches('\0').try_into().ok()?;
    (line > 0).then_some(PanicPlace { file, line })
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
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    if let Some(place) = info.location() {
        note_place(place.line(), place.file());
    }
    after_panic()
}

#[cortex_m_rt::exception(trampoline = false)]
unsafe fn HardFault() -> ! {
    note_place(0, "");
    after_panic()
}
