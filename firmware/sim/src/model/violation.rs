//! The rules of the bus. Each figure is the strictest in the module manuals and in the HD44780U
//! datasheet at 3 V.

use std::{fmt, time::Duration};

/// A rule that a driver can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// E rises at most once in 1000 ns.
    EnableCycle,
    /// E stays high for 450 ns.
    EnableHigh,
    /// RS and R/W are steady for 140 ns before E rises.
    AddressSetUp,
    /// RS and R/W are steady until 20 ns after E falls.
    AddressHold,
    /// Written data is steady for 195 ns before E falls.
    DataSetUp,
    /// Written data is steady for 10 ns after E falls.
    DataHold,
    /// Read data is not valid until 360 ns after E rises.
    ReadTooEarly,
    /// Nothing but a status read may reach a busy controller.
    Busy,
    /// Two outputs never drive a data line at once.
    Contention,
    /// The bus stays quiet after power-on: for 40 ms, 50 ms on an AiP31068, or 500 ms on a WS0010.
    PowerOnWait,
    /// The first three 8-bit function sets are 4.1 ms and 100 µs apart.
    StartUpGap,
    /// Data goes only to addresses that exist.
    NoSuchAddress,
    /// SCL is no faster than the expander or controller is rated for.
    I2cClock,
    /// SDA and SCL are never driven high.
    I2cDrivenHigh,
    /// A module with I²C built in is never read.
    I2cRead,
    /// A control byte, and an ST7032's function set, have only the bits that the sheet allows.
    ForbiddenBits,
    /// An ST7032's booster is off on a supply of 5 V.
    Booster,
    /// An ST7032's display is switched on no sooner than 200 ms after its follower.
    FollowerWait,
    /// A PCA9633's levels are set no sooner than 500 µs after it wakes.
    LightWakeUp,
}

/// One breach of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// When it happened.
    pub at: Duration,
    /// The controller that saw it, from 0.
    pub chip: usize,
    /// The rule.
    pub rule: Rule,
    /// For a rule about time: how long it was, and how long it must be.
    pub measured: Option<(Duration, Duration)>,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.rule {
            Rule::EnableCycle => "E cycle",
            Rule::EnableHigh => "E high",
            Rule::AddressSetUp => "RS and R/W set-up",
            Rule::AddressHold => "RS and R/W hold",
            Rule::DataSetUp => "write data set-up",
            Rule::DataHold => "write data hold",
            Rule::ReadTooEarly => "wait before sampling read data",
            Rule::Busy => "access while busy",
            Rule::Contention => "two outputs drive the data lines",
            Rule::PowerOnWait => "wait after power-on",
            Rule::I2cClock => "SCL period",
            Rule::I2cDrivenHigh => "SDA or SCL is driven high",
            Rule::I2cRead => "read of a chip that can only be written",
            Rule::ForbiddenBits => "byte with bits that the sheet forbids",
            Rule::Booster => "booster switched on at 5 V",
            Rule::FollowerWait => "wait after switching the follower on",
            Rule::LightWakeUp => "wait after waking the light chip",
            Rule::StartUpGap => "gap between the first function sets",
            Rule::NoSuchAddress => "data access at an address that does not exist",
        };
        write!(f, "at {:?}, controller {}: {what}", self.at, self.chip + 1)?;
        match self.measured {
            Some((was, least)) => write!(f, " was {was:?}, needs {least:?}"),
            None => Ok(()),
        }
    }
}

/// Where one controller's violations go.
pub(super) struct Report<'a> {
    pub list: &'a mut Vec<Violation>,
    pub at: Duration,
    pub chip: usize,
}

impl Report<'_> {
    /// A faulty module that is simulated for days must not fill the memory.
    const MOST_KEPT: usize = 1000;

    pub fn add(&mut self, rule: Rule) {
        self.push(rule, None);
    }

    /// Reports `rule` unless `least` has passed since `event`.
    pub fn require(&mut self, rule: Rule, event: Option<Duration>, least: Duration) {
        match event.map(|event| self.at.saturating_sub(event)) {
            Some(was) if was < least => self.push(rule, Some((was, least))),
            _ => {}
        }
    }

    fn push(&mut self, rule: Rule, measured: Option<(Duration, Duration)>) {
        if self.list.len() < Self::MOST_KEPT {
            self.list.push(Violation { at: self.at, chip: self.chip, rule, measured });
        }
    }
}
