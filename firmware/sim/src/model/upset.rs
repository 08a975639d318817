//! Faults that strike a module while it runs.

use super::{Module, controller::Controller, violation::Report};
use std::time::Duration;

/// Something that goes wrong with one controller while it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Upset {
    /// Noise puts a pulse on E now.
    ExtraPulse,
    /// After this many good pulses, one rings and counts twice.
    DoubledPulse(u8),
    /// After this many good pulses, one is lost.
    MissedPulse(u8),
    /// The supply dips, and the controller resets, with any light chip beside it.
    BrownOut,
    /// The DDRAM byte at this address has these bits flipped.
    FlipText(u8, u8),
    /// The CGRAM byte at this address has these bits flipped.
    FlipGlyph(u8, u8),
    /// The controller runs this instruction unasked.
    Instruction(u8),
    /// The busy flag sticks, or comes free.
    StuckBusy(bool),
    /// The whole module, with any backpack, is pulled out or plugged back.
    Unplugged(bool),
    /// After this many good bytes, a module on I²C fails to acknowledge one.
    MissedAcknowledge(u8),
    /// A module on I²C holds SDA low for this many clocks, as after a transfer that was cut off.
    StuckSda(u8),
    /// The supply dips, and both backpack and module reset.
    BackpackBrownOut,
    /// Each clear holds the busy flag up for 30 ms, or no longer does.
    ClearSticks(bool),
}

impl Module {
    /// Makes something go wrong with controller `chip`, counted from 0.
    pub fn upset(&mut self, now: Duration, chip: usize, upset: Upset) {
        let index = chip % self.chips.len();
        let powered = || Controller::powered(now, self.spec.khz, self.spec.is_oled);
        let chip = &mut self.chips[index];
        match upset {
            Upset::DoubledPulse(_) | Upset::MissedPulse(_) => {
                return self.waiting_upsets[index] = Some(upset);
            }
            Upset::ExtraPulse => {
                chip.glitch(
                    self.inputs,
                    &mut Report { list: &mut self.violations, at: now, chip: index },
                );
            }
            Upset::BrownOut => {
                *chip = powered();
                if self.built_in.is_some() {
                    self.power_i2c(now);
                }
            }
            Upset::FlipText(address, bits) => {
                chip.registers.ddram[usize::from(address) % 128] ^= bits
            }
            Upset::FlipGlyph(address, bits) => {
                chip.registers.cgram[usize::from(address) % 64] ^= bits
            }
            Upset::Instruction(code) => {
                let report = &mut Report { list: &mut self.violations, at: now, chip: index };
                match &mut self.built_in {
                    Some(built_in) => built_in.execute(code, &mut chip.registers, report),
                    None => chip.registers.execute(code),
                };
            }
            Upset::StuckBusy(stuck) => chip.busy_is_stuck = stuck,
            Upset::ClearSticks(sticks) => chip.clear_sticks = sticks,
            Upset::Unplugged(unplugged) => {
                self.wires.unplugged = unplugged;
                self.enabled = [false; 2];
                self.chips.fill_with(powered);
                self.i2c.is_unplugged = unplugged;
                self.power_i2c(now);
                self.follow_data(now);
            }
            Upset::BackpackBrownOut => {
                self.chips.fill_with(powered);
                self.power_i2c(now);
            }
            Upset::MissedAcknowledge(bytes) => return self.i2c.bytes_until_nack = Some(bytes),
            Upset::StuckSda(clocks) => self.i2c.stuck_clocks = clocks,
        }
        self.last_upset = Some(now);
        self.look(now);
    }

    /// When the latest upset took effect.
    pub fn last_upset(&self) -> Option<Duration> {
        self.last_upset
    }
}
