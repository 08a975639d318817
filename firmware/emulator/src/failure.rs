//! Why a run ends.

/// Something that the image did wrong, with where it happened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem} (address {address:#010x}, pc {pc:#010x})")]
pub struct Failure {
    /// What it was.
    pub problem: Problem,
    /// The address that was accessed, or the stack pointer.
    pub address: u32,
    /// The instruction that was running.
    pub pc: u32,
}

/// The kinds of [`Failure`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    /// A register, a width of access or a mode that the emulator has no model of.
    #[error("unmodelled register, width or mode")]
    Unmodelled,
    /// A peripheral whose bus clock or generic clock is off, or at a speed that it cannot use.
    #[error("{0} used without its clock")]
    NoClock(&'static str),
    /// A CPU clock above 24 MHz with no flash wait state.
    #[error("48 MHz without the flash wait state")]
    NoWaitState,
    /// A supply under 2.7 V, at a speed that flash then cannot keep up with.
    #[error("too fast for a supply under 2.7 V")]
    LowSupply,
    /// A read of a data line whose input buffer is off, or that the I/O port does not sample.
    #[error("{0} read without its input enabled and sampled")]
    InputDisabled(String),
    /// A load or store that a Cortex-M0+ cannot do.
    #[error("unaligned access")]
    Unaligned,
    /// Any other hard fault.
    #[error("hard fault")]
    HardFault,
    /// The stack has grown into the static data, or out of RAM with no watchdog to restart the chip.
    #[error("stack overflow")]
    StackOverflow,
    /// A write or erase in the first 8 KiB of flash.
    #[error("write into the bootloader's flash")]
    BootloaderWrite,
    /// A flash limit from the datasheet.
    #[error("flash row {0}")]
    FlashLimit(&'static str),
    /// A use of the SERCOM that its datasheet does not allow.
    #[error("I²C: {0}")]
    I2c(&'static str),
    /// Something that a USB host would not accept.
    #[error("USB: {0}")]
    Usb(String),
}

pub(crate) type Outcome<T = ()> = Result<T, Problem>;
