//! The settings area: the last 4 KiB of flash, which no UF2 update reaches.

use atsamd_hal::pac::{Nvmctrl, nvmctrl::ctrla::Cmdselect};
use lcdbridge_core::board::{FLASH_AREA, FLASH_PAGE};

const START: usize = 0x4_0000 - FLASH_AREA;

pub struct Nvm(Nvmctrl);

impl Nvm {
    pub fn new(controller: Nvmctrl) -> Self {
        Self(controller)
    }

    pub fn read(&self, offset: usize, bytes: &mut [u8]) {
        for (offset, byte) in (offset..).zip(bytes) {
            // SAFETY: the address is kept inside the area, and flash is always readable.
            *byte = unsafe { (address(offset) as *const u8).read_volatile() };
        }
    }

    pub fn erase_row(&mut self, offset: usize) {
        self.run(Cmdselect::Er, offset);
    }

    pub fn write_page(&mut self, offset: usize, page: &[u8; FLASH_PAGE]) {
        self.run(Cmdselect::Pbc, offset);
        for (offset, word) in (offset & !3..).step_by(4).zip(page.as_chunks().0) {
            // SAFETY: the address is aligned and inside the area, which holds no code. The write
            // goes to the page buffer, which takes no single bytes.
            unsafe { (address(offset) as *mut u32).write_volatile(u32::from_le_bytes(*word)) };
        }
        self.run(Cmdselect::Wp, offset);
    }

    fn run(&mut self, command: Cmdselect, offset: usize) {
        // SAFETY: the address, in half-words, is inside the area.
        self.0.addr().write(|w| unsafe { w.addr().bits(address(offset) as u32 / 2) });
        self.0.ctrla().write(|w| w.cmd().variant(command).cmdex().key());
        while self.0.intflag().read().ready().bit_is_clear() {}
    }
}

fn address(offset: usize) -> usize {
    START + offset % FLASH_AREA
}
