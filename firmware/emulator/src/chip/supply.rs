//! The 3.3 V supply, and BOD33, which watches it.

const ENABLE: u32 = 1 << 1;
const ACTION: u32 = 3 << 3;
const RESETS: u32 = 1 << 3;
/// What the fuses set as the chip leaves the factory: level 7, and a reset.
const FROM_FUSES: u32 = 7 << 16 | RESETS | ENABLE;
/// Bits of PCLKSR.
const READY: u32 = 1 << 9;
const DETECTED: u32 = 1 << 10;
const SYNCHRONISED: u32 = 1 << 11;

pub struct Supply {
    pub volts: f32,
    /// SYSCTRL.BOD33.
    pub detector: u32,
}

impl Supply {
    pub fn at(volts: f32) -> Self {
        Self { volts, detector: FROM_FUSES }
    }

    /// The detector's bits of PCLKSR.
    pub fn status(&self) -> u32 {
        let ready = if self.detector & ENABLE != 0 { READY } else { 0 };
        SYNCHRONISED | ready | if self.is_low() { DETECTED } else { 0 }
    }

    pub fn resets_chip(&self) -> bool {
        self.is_low() && self.detector & ACTION == RESETS
    }

    /// The datasheet's falling thresholds are 1.64 V at level 7 and 2.77 V at level 39.
    fn is_low(&self) -> bool {
        let level = (self.detector >> 16 & 0x3F) as f32;
        self.detector & ENABLE != 0 && self.volts < 1.64 + (level - 7.0) * (2.77 - 1.64) / 32.0
    }
}
