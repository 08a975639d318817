//! Checks a UF2 file before any of it goes to a board, and finds out whose it is.

use anyhow::{Context, Result, ensure};
use lcdbridge_boards::Board;
use std::{fs::File, io::Read, path::Path};

const BLOCK: usize = 512;
/// The offset and value of the three words that mark a block.
const MAGIC: [(usize, u32); 3] = [(0, 0x0A32_4655), (4, 0x9E5D_5157), (508, 0x0AB1_6F30)];
const HAS_FAMILY: u32 = 0x2000;
const SAMD21: u32 = 0x68ED_2B88;
/// The bootloader writes only blocks of exactly one flash row.
const PAYLOAD: usize = 256;
/// Where an application starts, after the bootloader.
pub const FLASH_START: u32 = 0x2000;
/// Twice the largest file that fits the chip.
const SIZE_LIMIT: u64 = 1 << 20;
/// What comes before the board and the version in an image.
const LABEL: &[u8] = b"lcdbridge image for ";

/// A whole firmware image.
pub struct Image {
    pub uf2: Vec<u8>,
    /// What goes into flash, from [`FLASH_START`] on.
    pub binary: Vec<u8>,
    pub board: Board,
    pub version: String,
}

/// The UF2 file for these bytes of flash, which start at [`FLASH_START`].
pub fn encode(binary: &[u8]) -> Vec<u8> {
    let (count, size) = (binary.len().div_ceil(PAYLOAD) as u32, PAYLOAD as u32);
    let mut file = Vec::new();
    for (number, payload) in (0..).zip(binary.chunks(PAYLOAD)) {
        let start = file.len();
        let header = [
            MAGIC[0].1,
            MAGIC[1].1,
            HAS_FAMILY,
            FLASH_START + number * size,
            size,
            number,
            count,
            SAMD21,
        ];
        file.extend(header.map(u32::to_le_bytes).as_flattened());
        file.extend(payload);
        file.resize(start + MAGIC[2].0, 0);
        file.extend(MAGIC[2].1.to_le_bytes());
    }
    file
}

impl Image {
    pub fn read(path: &Path) -> Result<Self> {
        let mut uf2 = Vec::new();
        File::open(path)
            .and_then(|file| file.take(SIZE_LIMIT).read_to_end(&mut uf2))
            .with_context(|| format!("cannot read {}", path.display()))?;
        Self::decode(uf2).with_context(|| path.display().to_string())
    }

    fn decode(uf2: Vec<u8>) -> Result<Self> {
        ensure!(
            uf2.starts_with(&MAGIC[0].1.to_le_bytes()),
            "this is no UF2 file; give lcdbridge-BOARD.uf2 from a release"
        );
        let (blocks, rest) = uf2.as_chunks::<BLOCK>();
        let (mut binary, mut announced) = (Vec::new(), 1);
        for (number, block) in (0..).zip(blocks) {
            let word = |offset: usize| {
                u32::from_le_bytes(std::array::from_fn(|index| block[offset + index]))
            };
            ensure!(
                word(8) & HAS_FAMILY == 0 || word(28) == SAMD21,
                "this image is for another chip than the SAMD21; give lcdbridge-BOARD.uf2"
            );
            let is_in_order = (word(12), word(16), word(20))
                == (FLASH_START + number * PAYLOAD as u32, PAYLOAD as u32, number);
            ensure!(
                is_in_order && MAGIC.iter().all(|&(offset, magic)| word(offset) == magic),
                "block {number} is damaged, or this is no lcdbridge image; get the file again"
            );
            binary.extend(&block[32..][..PAYLOAD]);
            announced = word(24) as usize;
        }
        ensure!(
            rest.is_empty() && blocks.len() == announced,
            "the file is cut short, at {} of {announced} blocks; get it again",
            blocks.len()
        );
        let (board, version) = identify(&binary).context("this is no lcdbridge image; to put other firmware on the board, copy it to the drive by hand")?;
        Ok(Self { uf2, binary, board, version })
    }
}

fn identify(binary: &[u8]) -> Option<(Board, String)> {
    let find = |text: &[u8]| binary.windows(text.len()).position(|window| window == text);
    let Some(start) = find(LABEL) else {
        // Version 0.1.0 had no label.
        find(b"lcdbridge text")?;
        return Board::ALL
            .into_iter()
            .find(|board| find(board.name().as_bytes()).is_some())
            .zip(Some("0.1.0".into()));
    };
    let label = binary[start + LABEL.len()..].split(|&byte| byte == 0).next()?;
    let (board, version) = str::from_utf8(label).ok()?.split_once(' ')?;
    Some((board.parse().ok()?, version.into()))
}
