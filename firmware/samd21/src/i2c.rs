//! A SERCOM as the I²C master, one step at a time.
//!
//! The HAL's driver waits with no time-out and sends no stop after an error, so it is not used.

use crate::{
    boards::BOARD,
    port::{A, Mode},
};
use atsamd_hal::{
    clock::GenericClockController,
    pac::{self, Pm, sercom0::I2cm},
};
use lcdbridge_core::board::{I2cLine, I2cProgress, I2cStep};

/// The SERCOM's clock, and the clocks that it adds to each period of SCL.
const CLOCK_KHZ: u32 = 48_000;
const FIXED_CLOCKS: u32 = 10;
/// Values of STATUS.BUSSTATE.
const IDLE: u8 = 1;
const OWNER: u8 = 2;
/// CTRLB.CMD for a stop.
const STOP: u8 = 3;
/// How often SYNCBUSY is read before the SERCOM is given up. A write needs only a few clocks.
const SYNC_LOOKS: u32 = 1000;

/// What [`I2c::progress`] is to report on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Transferring,
    Stopping,
    /// A write has not been synchronised. Another would hang the CPU's bus, so none is made until
    /// that one has gone through.
    Stalled,
}

pub struct I2c {
    state: State,
}

#[inline(always)]
fn registers() -> &'static I2cm {
    // SAFETY: the SERCOMs are 0x400 apart and always mapped, and nothing else uses this one.
    unsafe { (*pac::Sercom0::ptr().byte_add(0x400 * BOARD.sercom.0)).i2cm() }
}

/// Waits the few clocks for which a write is on its way. Gives `None` if it stays so.
#[inline(always)]
fn synchronise() -> Option<()> {
    (0..SYNC_LOOKS).any(|_| registers().syncbusy().read().bits() == 0).then_some(())
}

fn reset() -> Option<()> {
    synchronise()?;
    registers().ctrla().write(|w| w.swrst().set_bit());
    synchronise()
}

fn enable(khz: u16) -> Option<()> {
    reset()?;
    // At 400 kHz SCL must be low for 1.3 µs of its 2.5.
    let clocks = CLOCK_KHZ.div_ceil(khz.into()) - FIXED_CLOCKS;
    let low = (clocks * 56 / 100).min(255);
    // SAFETY: from 100 kHz up, both halves fit their eight bits.
    registers()
        .baud()
        .write(|w| unsafe { w.baudlow().bits(low as u8).baud().bits((clocks - low) as u8) });
    BOARD.i2c.into_iter().for_each(|pin| pin.configure(Mode::Peripheral(BOARD.sercom.1)));
    for is_enabled in [false, true] {
        // SAFETY: 2 holds SDA for 300 to 600 ns after SCL falls.
        registers()
            .ctrla()
            .write(|w| unsafe { w.mode().i2c_master().sdahold().bits(2).enable().bit(is_enabled) });
        synchronise()?;
    }
    // SAFETY: idle is the one state that may be forced.
    registers().status().write(|w| unsafe { w.busstate().bits(IDLE) });
    synchronise()
}

impl I2c {
    pub fn new(clocks: &mut GenericClockController, pm: &mut Pm) -> Option<Self> {
        // SAFETY: the bit is this SERCOM's.
        pm.apbcmask().modify(|r, w| unsafe { w.bits(r.bits() | 4 << BOARD.sercom.0) });
        let main_clock = clocks.gclk0();
        match BOARD.sercom.0 {
            1 => clocks.sercom1_core(&main_clock).map(drop),
            2 => clocks.sercom2_core(&main_clock).map(drop),
            _ => clocks.sercom3_core(&main_clock).map(drop),
        }?;
        Some(Self { state: State::Transferring })
    }

    pub fn set_lines(&mut self, lines: [I2cLine; 2]) {
        // The pins are taken from the SERCOM even if it has stalled.
        reset();
        for (pin, line) in BOARD.i2c.into_iter().zip(lines) {
            // In this order the pin is never driven high.
            if line != I2cLine::Low {
                A.make_inputs(pin.mask());
            }
            pin.set(line == I2cLine::PulledUp);
            if line == I2cLine::Low {
                A.make_outputs(pin.mask());
            }
            pin.configure(Mode::Digital { pulled: true });
        }
    }

    pub fn levels(&self) -> [bool; 2] {
        BOARD.i2c.map(|pin| A.levels() & pin.mask() != 0)
    }

    pub fn open(&mut self, khz: u16) {
        self.state = enable(khz).map_or(State::Stalled, |()| State::Transferring);
    }

    pub fn close(&mut self) {
        reset();
        BOARD.i2c.into_iter().for_each(crate::bus::restore);
    }

    #[inline(always)]
    pub fn begin(&mut self, step: I2cStep) {
        // A byte only follows a step that is done, and SCL would stand still for the question.
        if !matches!(step, I2cStep::Write(_)) && self.state == State::Stalled {
            return;
        }
        // SAFETY: each value fits its field.
        let start = |byte: u8| registers().addr().write(|w| unsafe { w.addr().bits(byte.into()) });
        match step {
            I2cStep::StartWrite(address) => start(address.0 << 1),
            I2cStep::StartRead(address) => start(address.0 << 1 | 1),
            // SAFETY: any byte may be sent.
            I2cStep::Write(byte) => registers().data().write(|w| unsafe { w.bits(byte) }),
            I2cStep::Stop => {
                // The command is valid only while the SERCOM waits for one.
                let flags = registers().intflag().read();
                if (flags.mb().bit() || flags.sb().bit())
                    && registers().status().read().busstate().bits() == OWNER
                {
                    // SAFETY: the command is one that the datasheet lists.
                    registers().ctrlb().write(|w| unsafe { w.ackact().set_bit().cmd().bits(STOP) });
                }
            }
        }
        self.state = match synchronise() {
            None => State::Stalled,
            Some(()) if step == I2cStep::Stop => State::Stopping,
            Some(()) => State::Transferring,
        };
    }

    #[inline(always)]
    pub fn progress(&self) -> I2cProgress {
        if self.state != State::Transferring {
            return match registers().status().read().busstate().bits() {
                _ if self.state == State::Stalled => I2cProgress::Failed,
                IDLE => I2cProgress::Done(0),
                OWNER => I2cProgress::Busy,
                _ => I2cProgress::Failed,
            };
        }
        let flags = registers().intflag().read();
        if flags.mb().bit() {
            let status = registers().status().read();
            let has_failed =
                status.buserr().bit() || status.arblost().bit() || status.rxnack().bit();
            if has_failed { I2cProgress::Failed } else { I2cProgress::Done(0) }
        } else if flags.sb().bit() {
            I2cProgress::Done(registers().data().read().bits())
        } else {
            I2cProgress::Busy
        }
    }
}
