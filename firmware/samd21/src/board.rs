//! The chip's parts, as the board that the core asks for.

use crate::{
    boards::BOARD,
    bus,
    clock::{self, SysTick},
    flash::Nvm,
    i2c::I2c,
    keys::KeyPins,
    lights::Lights,
    reset::{self, Watchdog},
    usb::Usb,
};
use lcdbridge_core::{
    Instant, Ticks,
    board::{
        Board, Clock, FLASH_PAGE, Flash, I2cLine, I2cProgress, I2cStep, PACKET, PinsInUse, Ports,
    },
};
use lcdbridge_protocol::{Level, Levels, PanicPlace, usb::Port};

/// How often the watchdog, suspend and a pending reboot are seen to.
const HOUSEKEEPING_INTERVAL: Ticks = Ticks::from_millis(10);
/// Rounds with no sign of a host, after which the supply is taken for a charger.
const CHARGER_ROUNDS: u8 = 200;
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
    may_light: bool,
    /// Rounds since the start, up to 255.
    rounds: u8,
    /// How many of E3 and E4 are outputs.
    second_enables: usize,
    i2c: I2c,
    keys: KeyPins,
    nvm: Nvm,
    lights: Lights,
    watchdog: Watchdog,
    usb: Usb,
}

impl Samd21 {
    pub fn new(
        mut clock: SysTick,
        usb: Usb,
        nvm: Nvm,
        lights: Lights,
        watchdog: Watchdog,
        i2c: I2c,
    ) -> Self {
        let (last_round, levels) = (clock.now(), Levels::default());
        Self {
            clock,
            last_round,
            reboot: None,
            levels,
            may_light: false,
            rounds: 0,
            second_enables: 0,
            i2c,
            keys: KeyPins::default(),
            nvm,
            lights,
            watchdog,
            usb,
        }
    }

    #[inline(never)]
    fn serve_usb(&mut self) {
        self.usb.poll();
        if self.usb.has_full_power() && !core::mem::replace(&mut self.may_light, true) {
            self.apply_backlight();
        }
        self.reboot = match (self.reboot, self.usb.is_touched()) {
            (None, true) => Some((Reboot::Touched, self.now())),
            (Some((Reboot::Touched, _)), false) => None,
            (unchanged, _) => unchanged,
        };
    }

    #[inline(never)]
    fn housekeep(&mut self, now: Instant) {
        self.last_round = now;
        self.watchdog.feed();
        if self.reboot.is_some_and(|(_, asked)| now.since(asked) > REBOOT_DELAY) {
            self.watchdog.stop();
            reset::into_bootloader();
        }
        self.rounds = self.rounds.saturating_add(1);
        let is_on_charger = self.rounds > CHARGER_ROUNDS && !self.usb.has_seen_host();
        self.may_light = self.usb.has_full_power() || is_on_charger;
        // In every round, because a write that meets the timer's own update can be lost.
        self.apply_backlight();
    }

    /// A host gives 100 mA until it has configured the bridge, and next to none while it sleeps.
    fn apply_backlight(&mut self) {
        self.lights.set_backlight(if self.may_light { self.levels.backlight } else { Level(0) });
    }
}

impl Board for Samd21 {
    #[inline(always)]
    fn keep_alive(&mut self) {
        if self.usb.needs_poll() {
            self.serve_usb();
        }
        let now = self.now();
        if now.since(self.last_round) > HOUSEKEEPING_INTERVAL {
            self.housekeep(now);
        }
    }

    fn set_levels(&mut self, levels: Levels) {
        self.levels = levels;
        self.lights.set_contrast(levels.contrast);
        self.apply_backlight();
    }

    fn enter_bootloader_soon(&mut self) {
        self.reboot = Some((Reboot::Requested, self.now()));
    }

    fn may_light(&mut self) -> bool {
        self.may_light
    }

    fn panic_place(&mut self) -> Option<PanicPlace> {
        reset::panic_place()
    }

    fn i2c_set_lines(&mut self, lines: [I2cLine; 2]) {
        self.i2c.set_lines(lines);
    }

    fn i2c_levels(&mut self) -> [bool; 2] {
        self.i2c.levels()
    }

    fn i2c_open(&mut self, khz: u16) {
        self.i2c.open(khz);
    }

    fn i2c_close(&mut self) {
        self.i2c.close();
    }

    #[inline(always)]
    fn i2c_begin(&mut self, step: I2cStep) {
        self.i2c.begin(step);
    }

    #[inline(always)]
    fn i2c_progress(&mut self) -> I2cProgress {
        self.i2c.progress()
    }

    fn has_second_enables(&self) -> bool {
        BOARD.second_enable.is_some()
    }

    fn claim_second_enables(&mut self, count: usize) {
        let before = core::mem::replace(&mut self.second_enables, count);
        for (line, pin) in BOARD.second_enable.into_iter().flatten().enumerate() {
            if (line < before) != (line < count) {
                bus::claim_enable(pin, line < count);
            }
        }
    }

    fn claim_key_pins(&mut self, beside: Option<PinsInUse>) {
        self.keys.claim(beside);
    }

    fn key_pins(&mut self) -> u8 {
        self.keys.closed()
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

    fn has_unsent(&mut self, port: Port) -> bool {
        self.usb.has_unsent(port)
    }

    fn is_open(&mut self, port: Port) -> bool {
        self.usb.is_open(port)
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
