//! Flash and its controller, with the datasheet's limits.

use super::Access;
use crate::{
    Problem,
    failure::Outcome,
    time::{MICROSECOND, Ticks},
};

pub const APPLICATION: u32 = 0x2000;
pub const ROW: usize = 256;
const PAGE: usize = 64;
const SIZE: usize = 256 * 1024;
const MOST_WRITES: u32 = 8;
const MOST_ERASES: u32 = 25_000;
const ERASE_TIME: Ticks = 6000 * MICROSECOND;
const WRITE_TIME: Ticks = 2500 * MICROSECOND;
const MANUAL_WRITE: u32 = 1 << 7;

const ERASE_ROW: u32 = 0xA502;
const WRITE_PAGE: u32 = 0xA504;
const CLEAR_PAGE_BUFFER: u32 = 0xA544;

/// The calibration row and the four words of the serial number.
const FACTORY_WORDS: [(u32, u32); 7] = [
    (0x0080_6020, 0x2C00_0D95),
    (0x0080_6024, 0x7DF4_B0A3),
    (0x0080_6028, 0xFFFF_FE00),
    (0x0080_A00C, 0x0123_4567),
    (0x0080_A040, 0x89AB_CDEF),
    (0x0080_A044, 0x5048_3230),
    (0x0080_A048, 0xFF0A_1B2C),
];

#[inline]
pub fn factory_data(address: u32, width: usize) -> Option<u32> {
    if address >> 16 != 0x80 {
        return None;
    }
    let (_, word) = FACTORY_WORDS.iter().find(|(at, _)| *at == address & !3)?;
    Some(word >> (address % 4 * 8) & u32::MAX >> (32 - 8 * width))
}

#[derive(Clone, Copy, Default)]
struct Wear {
    erases: u32,
    writes_since_erase: u32,
}

#[derive(Clone)]
pub struct Flash {
    pub bytes: Vec<u8>,
    /// Erases and writes that the image has made.
    pub operations: usize,
    wear: Vec<Wear>,
    control: u32,
    address: usize,
    page_buffer: [u8; PAGE],
}

impl Flash {
    pub fn erased() -> Self {
        let (bytes, wear) = (vec![0xFF; SIZE], vec![Wear::default(); SIZE / ROW]);
        Self { bytes, operations: 0, wear, control: 0, address: 0, page_buffer: [0xFF; PAGE] }
    }

    #[inline]
    pub fn size(&self) -> u32 {
        SIZE as u32
    }

    pub fn word(&self, address: u32) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|index| self.bytes[address as usize + index]))
    }

    pub fn wait_states(&self) -> u64 {
        (self.control >> 1 & 0xF).into()
    }

    pub(super) fn reset_controller(&mut self) {
        (self.control, self.address, self.page_buffer) = (0, 0, [0xFF; PAGE]);
    }

    pub(super) fn fill_page_buffer(&mut self, address: u32, width: usize, value: u32) -> Outcome {
        if address < APPLICATION {
            return Err(Problem::BootloaderWrite);
        }
        if width == 1 || self.control & MANUAL_WRITE == 0 {
            return Err(Problem::Unmodelled);
        }
        self.address = address as usize;
        self.page_buffer[self.address % PAGE..][..width]
            .copy_from_slice(&value.to_le_bytes()[..width]);
        Ok(())
    }

    pub(super) fn read(&self, access: Access) -> Outcome<u32> {
        match access {
            (0x04, 4) => Ok(self.control),
            // INTFLAG.READY: the CPU has waited for the command already.
            (0x14, 1) => Ok(1),
            _ => Err(Problem::Unmodelled),
        }
    }

    /// Returns the time for which flash cannot be read.
    pub(super) fn write(&mut self, access: Access, value: u32) -> Outcome<Ticks> {
        match (access, value) {
            ((0x00, 2), ERASE_ROW | WRITE_PAGE) => return self.change(value == ERASE_ROW),
            ((0x00, 2), CLEAR_PAGE_BUFFER) => self.page_buffer = [0xFF; PAGE],
            ((0x04, 4), _) => self.control = value,
            ((0x1C, 4), ..0x2_0000) => self.address = value as usize * 2,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(0)
    }

    fn change(&mut self, erases: bool) -> Outcome<Ticks> {
        if self.address < APPLICATION as usize {
            return Err(Problem::BootloaderWrite);
        }
        self.operations += 1;
        let wear = &mut self.wear[self.address / ROW];
        if erases {
            *wear = Wear { erases: wear.erases + 1, writes_since_erase: 0 };
            self.bytes[self.address / ROW * ROW..][..ROW].fill(0xFF);
        } else {
            wear.writes_since_erase += 1;
            let page = &mut self.bytes[self.address / PAGE * PAGE..][..PAGE];
            page.iter_mut().zip(self.page_buffer).for_each(|(byte, new)| *byte &= new);
        }
        match *wear {
            Wear { erases, .. } if erases > MOST_ERASES => {
                Err(Problem::FlashLimit("erased over 25,000 times"))
            }
            Wear { writes_since_erase, .. } if writes_since_erase > MOST_WRITES => {
                Err(Problem::FlashLimit("written over 8 times between erases"))
            }
            _ => Ok(if erases { ERASE_TIME } else { WRITE_TIME }),
        }
    }
}
