//! Builds the firmware images, and holds them to their limits.

use crate::{
    shell::{self, root},
    stack::{self, Chain},
    toolchain::{self, THUMB},
};
use anyhow::{Context, Result, ensure};
use lcdbridge::sim::{Cable, Rig};
use lcdbridge_cli::flash::FLASH_START;
pub use lcdbridge_cli::flash::encode_uf2;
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

const FLASH_LIMIT: usize = 128 * 1024;
/// `memory.x` sets this much aside, at the start of RAM.
const STACK_LIMIT: u32 = 8 * 1024;
/// What `memory.x` leaves for static data, above the stack.
const DATA_LIMIT: u32 = 24 * 1024 - 256 - 64;
const RAM_START: u32 = 0x2000_0000;

/// One board's firmware, as written to `target/firmware`.
pub struct Built {
    /// What the emulator runs.
    pub image: Image,
    /// Bytes of flash.
    pub flash: usize,
    /// Bytes of static data in RAM.
    pub data: u32,
    /// Each symbol's addresses and name.
    pub symbols: Vec<(Range<u32>, String)>,
}

/// Where one form of a board's image goes.
pub fn path(board: Board, extension: &str) -> PathBuf {
    root().join(format!("target/firmware/lcdbridge-{board}.{extension}"))
}

/// Builds a board's image from the source as it is now, once in each process.
pub fn build(board: Board) -> Result<Arc<Built>> {
    static BUILT: Mutex<[Option<Arc<Built>>; Board::ALL.len()]> = Mutex::new([const { None }; _]);
    let kept = &mut BUILT.lock().unwrap_or_else(PoisonError::into_inner)[board as usize];
    let built = kept.clone().map_or_else(|| compile_and_write(board).map(Arc::new), Ok)?;
    Ok(kept.insert(built).clone())
}

/// Builds images, and prints their sizes.
pub fn build_and_report(boards: &[Board]) -> Result<()> {
    for &board in boards {
        let built = build(board)?;
        let (flash, data, stack) = (built.flash, built.data, deepest_calls(board)?.bytes());
        println!(
            "target/firmware/lcdbridge-{board}.uf2: flash {flash} of {FLASH_LIMIT} bytes, \
             static RAM {data} of {DATA_LIMIT}, stack at most {stack} of {STACK_LIMIT}"
        );
    }
    Ok(())
}

/// The chain of calls that takes the most stack in a board's image. No run can take more.
pub fn deepest_calls(board: Board) -> Result<Chain> {
    build(board)?;
    stack::deepest(&ElfFile32::parse(&fs::read(path(board, "elf"))?[..])?)
}

/// Powers up a board with its image, and waits for the host to open its ports.
pub fn boot(setup: Setup) -> Result<Cable<Emulator>> {
    power_up(&build(setup.board)?.image, setup).map(Cable::to)
}

/// Runs an image on the emulator until it has enumerated.
pub fn power_up(image: &Image, setup: Setup) -> Result<Emulator> {
    let mut emulator = Emulator::new(image, setup);
    let identity = emulator.enumerate(Duration::from_secs(1));
    ensure!(
        identity.is_some(),
        "the image did not enumerate: {}",
        emulator.failure().unwrap_or("it never joined the bus".into())
    );
    Ok(emulator)
}

fn compile_and_write(board: Board) -> Result<Built> {
    let (built, elf, binary) = compile(board, root())?;
    let calls = stack::deepest(&ElfFile32::parse(&elf[..])?).context("cannot bound the stack")?;
    ensure!(
        calls.bytes() <= STACK_LIMIT,
        "the {board} image may take {} bytes of stack; the limit is {STACK_LIMIT}. The frames are:\n{calls}",
        calls.bytes()
    );
    fs::create_dir_all(root().join("target/firmware"))?;
    for (extension, bytes) in [("elf", &elf), ("bin", &binary), ("uf2", &built.image.uf2)] {
        // Another test process may be reading it.
        if fs::read(path(board, extension)).ok().as_ref() != Some(bytes) {
            fs::write(path(board, extension), bytes)?;
        }
    }
    Ok(built)
}

/// Builds a board's image from a checkout. Returns it with its ELF file and its bytes of flash.
pub(crate) fn compile(
    board: Board,
    checkout: &std::path::Path,
) -> Result<(Built, Vec<u8>, Vec<u8>)> {
    let mut cargo = toolchain::cargo_for(THUMB, "build")?;
    cargo.current_dir(checkout);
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
    let address = |name| {
        let symbol = file.symbol_by_name(name).with_context(|| format!("the image has no {name}"));
        symbol.map(|symbol| symbol.address() as u32)
    };
    let data = address("__sdata")?..address("__sheap")?;
    // Released images have their stack above their data.
    let stack_floor = if data.start == RAM_START { data.end } else { RAM_START };
    ensure!(
        binary.len() <= FLASH_LIMIT,
        "the {board} image takes {} bytes of flash; the limit is {FLASH_LIMIT}",
        binary.len()
    );
    let uf2 = encode_uf2(&binary);
    let symbols = file.symbols().filter(|symbol| symbol.size() > 0).map(|symbol| {
        let start = symbol.address() as u32 & !1;
        (
            start..start + symbol.size() as u32,
            format!("{:#}", rustc_demangle::demangle(symbol.name().unwrap_or_default())),
        )
    });
    let built = Built {
        image: Image { uf2, stack_floor },
        flash: binary.len(),
        data: data.end - data.start,
        symbols: symbols.collect(),
    };
    Ok((built, elf, binary))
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
