//! The lcdbridge image for SAMD21 boards: brings the chip up, and runs the core for ever.
//!
//! It uses no interrupts, so nothing can stretch a bus cycle.

#![no_std]
#![no_main]

mod board;
mod boards;
mod bus;
mod clock;
mod flash;
mod i2c;
mod keys;
mod lights;
mod memory;
mod pins;
mod port;
mod reset;
mod usb;

use atsamd_hal::{clock::GenericClockController, gpio, pac};
use board::Samd21;
use boards::BOARD;
use core::mem::MaybeUninit;
use lcdbridge_core::{Device, board::Identity};

/// The two values that are too large for the stack.
// SAFETY: neither is read before it is written. Zeroing them, at 1 MHz, would take 18 ms.
#[unsafe(link_section = ".uninit.places")]
static mut PLACES: (MaybeUninit<Samd21>, MaybeUninit<Device>) =
    (MaybeUninit::uninit(), MaybeUninit::uninit());

#[cortex_m_rt::entry]
fn main() -> ! {
    let places = &raw mut PLACES;
    // SAFETY: `main` runs once, and nothing else names `PLACES`.
    let (for_board, for_device) = unsafe { &mut *places };
    let (board, identity) = bring_up(for_board).unwrap_or_else(|| reset::after_panic());
    let device = Device::start_in(for_device, board, identity);
    loop {
        device.step(board);
    }
}

/// Each `?` is something that can be claimed only once, and this is the only claim.
#[inline(never)]
fn bring_up(place: &mut MaybeUninit<Samd21>) -> Option<(&mut Samd21, Identity)> {
    let mut chip = pac::Peripherals::take()?;
    let core = pac::CorePeripherals::take()?;
    bus::set_up();
    // Nothing reads it here, so the linker must be made to keep it.
    core::hint::black_box(&boards::LABEL);
    reset::guard_supply(&chip.sysctrl);
    // Locked to USB's frames, so no board needs a crystal.
    let mut clocks = GenericClockController::with_internal_32kosc(
        chip.gclk,
        &mut chip.pm,
        &mut chip.sysctrl,
        &mut chip.nvmctrl,
    );
    let reset = reset::cause(&chip.pm);
    let watchdog = reset::Watchdog::start(chip.wdt, &mut clocks)?;
    let lights = lights::Lights::new(chip.tcc0, chip.dac, &mut clocks, &mut chip.pm)?;
    let i2c = i2c::I2c::new(&mut clocks, &mut chip.pm)?;
    let serial = usb::serial_number()?;
    let usb =
        usb::Usb::new(chip.usb, gpio::Pins::new(chip.port), &mut clocks, &mut chip.pm, serial)?;
    let board = place.write(Samd21::new(
        clock::SysTick::new(core.SYST),
        usb,
        flash::Nvm::new(chip.nvmctrl),
        lights,
        watchdog,
        i2c,
    ));
    Some((board, Identity { board: BOARD.name, serial, widest_bus: BOARD.widest_bus(), reset }))
}
