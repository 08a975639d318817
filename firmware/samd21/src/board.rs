//! The chip's parts, as the board that the core asks for.

use crate::{
    clock::{self, SysTick},
    flash::Nvm,
    lights::Lights,
    reset::{self, Watchdog},
    usb::Usb,
};
use lcdbridge_core::{
    Instant, Ticks,
    board::{Board, Clock, FLASH_PAGE, Flash, PACKET, Ports},
};
use lcdbridge_protocol::{Level, Levels, usb::Port};

/// How often the watchdog, suspend and a pending reboot are seen to.
const ROUND: Ticks = Ticks::from_millis(10);
/// As in the Arduino cores: time for the host to close the port, or to change its mind.
const REBOOT_DELAY: Ticks = Ticks::from_millis(250);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reboot {
    Touched,
    Requested,
}

// The clock comes first, where the shortest load instructions reach it.
#[repr(C)]
pub struct Samd21 {
    clock: SysTick,
    last_round: Instant,
    reboot: Option<(Reboot, Instant)>,
    levels: Levels,
    is_asleep: bool,
    nvm: Nvm,
    lights: Lights,
    watchdog: Watchdog,
    usb: Usb,
}

impl Samd21 {
    pub fn new(mut clock: SysTick, usb: Usb, nvm: Nvm, lights: Lights, watchdog: Watchdog) -> Self {
        let (last_round, levels) = (clock.now(), Levels::default());
        Self {
            clock,
            last_round,
            reboot: None,
            levels,
            is_asleep: false,
            nvm,
            lights,
            watchdog,
            usb,
        }
    }

    #[inline(never)]
    fn serve_usb(&mut self) {
        self.usb.poll();
        self.reboot = match (self.reboot, self.usb.is_touched()) {
            (None, true) => Some((Reboot::Touched, self.now())),
            (Some((Reboot::Touched, _)), false) => None,
            (unchanged, _) => unchanged,
        };
    }

    #[inline(never)]
    fn do_round(&mut self, now: Instant) {
        self.last_round = now;
        self.watchdog.feed();
        if self.reboot.is_some_and(|(_, asked)| now.since(asked) > REBOOT_DELAY) {
            reset::into_bootloader();
        }
        if self.usb.is_suspended() != self.is_asleep {
            self.is_asleep = !self.is_asleep;
            self.apply_levels();
        }
    }

    /// A sleeping host gives too little current for a backlight.
    fn apply_levels(&mut self) {
        let backlight = if self.is_asleep { Level(0) } else { self.levels.backlight };
        self.lights.set(Levels { backlight, ..self.levels });
    }
}

impl Board for Samd21 {
    #[inline(always)]
    fn keep_alive(&mut self) {
        if self.usb.needs_poll() {
            self.serve_usb();
        }
        let now = self.now();
        if now.since(self.last_round) > ROUND {
            self.do_round(now);
        }
    }

    fn set_levels(&mut self, levels: Levels) {
        self.levels = levels;
        self.apply_levels();
    }

    fn enter_bootloader_soon(&mut self) {
        self.reboot = Some((Reboot::Requested, self.now()));
    }
}

impl Clock for Samd21 {
    #[inline(always)]
    fn now(&mut self) -> Instant {
        self.clock.now()
    }

    #[inline(always)]
    fn pause(&mut self, ticks: Ticks) {
        clock::pause(ticks);
    }
}

impl Ports for Samd21 {
    #[inline(always)]
    fn receive(&mut self, port: Port, packet: &mut [u8; PACKET]) -> usize {
        self.usb.receive(port, packet)
    }

    fn transmit(&mut self, port: Port, packet: &[u8]) -> bool {
        self.usb.transmit(port, packet)
    }
}

impl Flash for Samd21 {
    fn read(&mut self, offset: usize, bytes: &mut [u8]) {
        self.nvm.read(offset, bytes);
    }

    fn erase_row(&mut self, offset: usize) {
        self.keep_alive();
        self.nvm.erase_row(offset);
    }

    fn write_page(&mut self, offset: usize, page: &[u8; FLASH_PAGE]) {
        self.keep_alive();
        self.nvm.write_page(offset, page);
    }
}
