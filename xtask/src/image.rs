//! Builds the firmware images, and holds them to their limits.

use crate::{
    shell::{self, root},
    toolchain::{self, THUMB},
};
use anyhow::{Context, Result, ensure};
use lcdbridge::sim::{Cable, Rig};
use lcdbridge_emulator::{Board, Emulator, Image, Setup};
use object::{
    LittleEndian, Object, ObjectSymbol,
    elf::PT_LOAD,
    read::elf::{ElfFile32, ProgramHeader},
};
use std::{
    fs,
    ops::Range,
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

const FLASH_LIMIT: usize = 48 * 1024;
const RAM_LIMIT: u32 = 12 * 1024;
const FLASH_START: u32 = 0x2000;
const RAM_START: u32 = 0x2000_0000;
/// The bootloader writes only blocks of exactly one flash row.
const UF2_PAYLOAD: usize = 256;

/// One board's firmware, as written to `target/firmware`.
pub struct Built {
    /// What the emulator runs.
    pub image: Image,
    /// Bytes of flash.
    pub flash: usize,
    /// Each symbol's addresses and name.
    pub symbols: Vec<(Range<u32>, String)>,
}

/// Where one form of a board's image goes.
pub fn path(board: Board, extension: &str) -> PathBuf {
    root().join(format!("target/firmware/lcdbridge-{board}.{extension}"))
}

/// Builds a board's image from the source as it is now, once in each process.
pub fn build(board: Board) -> Result<Arc<Built>> {
    static BUILT: Mutex<[Option<Arc<Built>>; 4]> = Mutex::new([const { None }; 4]);
    let kept = &mut BUILT.lock().unwrap_or_else(PoisonError::into_inner)[board as usize];
    let built = kept.clone().map_or_else(|| compile(board).map(Arc::new), Ok)?;
    Ok(kept.insert(built).clone())
}

/// Builds images, and prints their sizes.
pub fn build_and_report(boards: &[Board]) -> Result<()> {
    for &board in boards {
        let built = build(board)?;
        let (flash, ram) = (built.flash, built.image.stack_floor - RAM_START);
        println!(
            "target/firmware/lcdbridge-{board}.uf2: flash {flash} of {FLASH_LIMIT} bytes, \
             static RAM {ram} of {RAM_LIMIT}"
        );
    }
    Ok(())
}

/// Powers up a board with its image, and waits for the host to open its ports.
pub fn boot(setup: Setup) -> Result<Cable<Emulator>> {
    let mut emulator = Emulator::new(&build(setup.board)?.image, setup);
    let identity = emulator.enumerate(Duration::from_secs(1));
    ensure!(
        identity.is_some(),
        "the image did not enumerate: {}",
        emulator.failure().unwrap_or("it never joined the bus".into())
    );
    Ok(Cable::to(emulator))
}

fn compile(board: Board) -> Result<Built> {
    let mut cargo = toolchain::cargo_for(THUMB, "build")?;
    shell::run(cargo.args([
        "--quiet",
        "--release",
        "--manifest-path",
        "firmware/samd21/Cargo.toml",
        "--features",
        board.name(),
    ]))?;
    let elf = fs::read(root().join(format!("target/cross/{THUMB}/release/lcdbridge-samd21")))?;
    let file = ElfFile32::<LittleEndian>::parse(&elf[..])?;
    let binary = flash_contents(&file, &elf)?;
    let stack_floor =
        file.symbol_by_name("__sheap").context("the image has no end of static data")?.address()
            as u32;
    ensure!(
        binary.len() <= FLASH_LIMIT,
        "the {board} image takes {} bytes of flash; the limit is {FLASH_LIMIT}",
        binary.len()
    );
    let ram = stack_floor - RAM_START;
    ensure!(
        ram <= RAM_LIMIT,
        "the {board} image takes {ram} bytes of static RAM; the limit is {RAM_LIMIT}"
    );

    let uf2 = uf2(&binary);
    fs::create_dir_all(root().join("target/firmware"))?;
    for (extension, bytes) in [("elf", &elf), ("bin", &binary), ("uf2", &uf2)] {
        fs::write(path(board, extension), bytes)?;
    }
    let symbols = file.symbols().filter(|symbol| symbol.size() > 0).map(|symbol| {
        let start = symbol.address() as u32 & !1;
        (
            start..start + symbol.size() as u32,
            format!("{:#}", rustc_demangle::demangle(symbol.name().unwrap_or_default())),
        )
    });
    Ok(Built { image: Image { uf2, stack_floor }, flash: binary.len(), symbols: symbols.collect() })
}

fn flash_contents(file: &ElfFile32<'_, LittleEndian>, elf: &[u8]) -> Result<Vec<u8>> {
    let mut binary = Vec::new();
    for segment in
        file.elf_program_headers().iter().filter(|segment| segment.p_type(LittleEndian) == PT_LOAD)
    {
        let bytes = segment.data(LittleEndian, elf).ok().context("the ELF file is cut short")?;
        // The linker maps the file's own header below the image.
        if let Some(start) =
            segment.p_paddr(LittleEndian).checked_sub(FLASH_START).filter(|_| !bytes.is_empty())
        {
            let place = start as usize..start as usize + bytes.len();
            binary.resize(binary.len().max(place.end), 0xFF);
            binary[place].copy_from_slice(bytes);
        }
    }
    Ok(binary)
}

fn uf2(binary: &[u8]) -> Vec<u8> {
    const HAS_FAMILY: u32 = 0x2000;
    const SAMD21: u32 = 0x68ED_2B88;
    let count = binary.len().div_ceil(UF2_PAYLOAD) as u32;
    let mut file = Vec::new();
    for (number, payload) in (0..).zip(binary.chunks(UF2_PAYLOAD)) {
        let (start, size) = (file.len(), UF2_PAYLOAD as u32);
        let header = [
            0x0A32_4655,
            0x9E5D_5157,
            HAS_FAMILY,
            FLASH_START + number * size,
            size,
            number,
            count,
            SAMD21,
        ];
        file.extend(header.map(u32::to_le_bytes).as_flattened());
        file.extend(payload);
        file.resize(start + 508, 0);
        file.extend(0x0AB1_6F30_u32.to_le_bytes());
    }
    file
}
