//! What a board's bootloader does, in place of its code.

use crate::chip::flash::{APPLICATION, ROW};

const BLOCK: usize = 512;
const MAGIC: [(usize, u32); 3] = [(0, 0x0A32_4655), (4, 0x9E5D_5157), (508, 0x0AB1_6F30)];
const NOT_FOR_FLASH: u32 = 1;
const HAS_FAMILY: u32 = 0x2000;
const SAMD21_FAMILY: u32 = 0x68ED_2B88;

/// The kind of bootloader on a board.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bootloader {
    /// The one that appears as a drive.
    #[default]
    Uf2,
    /// Arduino's older one, for bossac.
    SamBa,
}

impl Bootloader {
    /// The last word of RAM that makes it stay after a reset.
    pub(crate) fn magic(self) -> u32 {
        match self {
            Self::Uf2 => 0xF016_69EF,
            Self::SamBa => 0x0773_8135,
        }
    }

    /// Spoils the RAM that it may use on its way to the application. Both have their data at the
    /// bottom. The UF2 one has 8 KiB of stack after that, and Arduino's its stack at the top.
    pub(crate) fn use_ram(self, ram: &mut [u8]) {
        let top = ram.len();
        ram[..top / 2].fill(0xB0);
        if self == Self::SamBa {
            ram[top - 256..top - 4].fill(0xB0);
        }
    }
}

/// Writes the blocks of a UF2 file that the bootloader would, and skips the others in silence.
/// Returns whether every block has come, which is when the bootloader starts the image.
pub fn write_uf2(file: &[u8], flash: &mut [u8]) -> bool {
    let mut arrived = std::collections::BTreeSet::new();
    let mut announced = None;
    for block in file.as_chunks::<BLOCK>().0 {
        let word =
            |offset: usize| u32::from_le_bytes(std::array::from_fn(|index| block[offset + index]));
        let (flags, address) = (word(8), word(12) as usize);
        let is_foreign = flags & HAS_FAMILY != 0 && word(28) != SAMD21_FAMILY;
        if is_foreign || MAGIC.iter().any(|&(offset, magic)| word(offset) != magic) {
            continue;
        }
        let is_writable =
            address % ROW == 0 && (APPLICATION as usize..flash.len()).contains(&address);
        if is_writable && flags & NOT_FOR_FLASH == 0 && word(16) as usize == ROW {
            flash[address..][..ROW].copy_from_slice(&block[32..][..ROW]);
        }
        arrived.insert(word(20));
        announced = Some(word(24));
    }
    announced.is_some_and(|count| arrived.into_iter().eq(0..count))
}
