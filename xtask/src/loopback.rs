//! Writes patterns to all of a module's RAM and reads them back. One suite serves a board, the
//! simulator and the emulator.

use crate::image;
use anyhow::{Context, Result, bail, ensure};
use lcdbridge::{
    Bridge, Controller, Error, LineMode, RawAccess, Refusal, Wiring,
    sim::{Cable, Rig, Spec},
};
use lcdbridge_emulator::{Board, Corner, Setup, System};
use std::{collections::BTreeMap, ops::Range};

/// Entry mode: increment, without shifting the display.
const INCREMENT: u8 = 0x06;

/// Consecutive addresses of one RAM.
struct Block {
    ram: &'static str,
    set_address: u8,
    addresses: Range<u8>,
    /// Some clones do not store the three CGRAM bits that are never shown.
    stored_bits: u8,
}

#[derive(Clone, Copy, Debug)]
enum Pattern {
    WalkingOne(u8),
    AddressInCell,
    SeededRandom,
}

impl Pattern {
    fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self::WalkingOne).chain([Self::AddressInCell, Self::SeededRandom])
    }

    fn byte(self, controller: Controller, address: u8) -> u8 {
        match self {
            Self::WalkingOne(step) => 1 << ((address + step) % 8),
            Self::AddressInCell => address | (controller as u8) << 7,
            Self::SeededRandom => {
                fastrand::Rng::with_seed(u64::from(address) << 1 | controller as u64).u8(..)
            }
        }
    }
}

fn blocks(lines: LineMode) -> Vec<Block> {
    let text = |addresses| Block { ram: "DDRAM", set_address: 0x80, addresses, stored_bits: 0xFF };
    let glyphs = Block { ram: "CGRAM", set_address: 0x40, addresses: 0..0x40, stored_bits: 0x1F };
    match lines {
        LineMode::One => vec![text(0..0x50), glyphs],
        LineMode::Two => vec![text(0..0x28), text(0x40..0x68), glyphs],
    }
}

/// Runs the suite on each display, and puts the screens back. Returns the number of bytes that were checked.
fn check(bridge: &mut Bridge) -> Result<usize> {
    let &[first, second] = bridge.displays() else { return check_display(bridge) };
    let outcomes = [first, second].map(|display| {
        bridge.choose_display(Some(display))?;
        check_display(bridge).with_context(|| display.to_string())
    });
    bridge.choose_display(None)?;
    outcomes.into_iter().sum()
}

fn check_display(bridge: &mut Bridge) -> Result<usize> {
    ensure!(
        bridge.info()?.wiring != Wiring::Grounded,
        "the loopback reads the module back, which cannot be done while its R/W pin is grounded \
         (or E is open, or a backpack has no track to it), nor with I²C built in; R/W may go to the \
         board only from a 3.3 V module, or through a level translator, as docs/hardware.md shows"
    );
    let geometry = bridge.settings().geometry.clone();
    let (mut checked, mut faults) = (0, Vec::new());
    for &controller in geometry.controllers() {
        for block in blocks(geometry.lines()) {
            checked += block.addresses.len() * Pattern::all().count();
            match check_block(bridge, controller, &block) {
                Ok(mismatches) => faults.extend(mismatches),
                Err(Error::Refused(Refusal::Module { health, .. })) => {
                    let Range { start, end } = block.addresses;
                    faults.push(format!(
                        "{controller} {} 0x{start:02X}-0x{:02X}: no answer, it is {health}",
                        block.ram,
                        end - 1
                    ));
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
    let restored = bridge.resume();
    if !faults.is_empty() {
        bail!("the loopback failed; `lcdbridge doctor` may find the cause\n{}", faults.join("\n"));
    }
    restored.context("cannot put the screen back")?;
    Ok(checked)
}

impl Block {
    /// The instructions that go to its first address.
    fn rewind(&self) -> [u8; 2] {
        [INCREMENT, self.set_address | self.addresses.start]
    }
}

/// Fills a block, and returns the bytes.
fn write_block(
    bridge: &mut Bridge,
    controller: Controller,
    block: &Block,
    pattern: Pattern,
) -> Result<Vec<u8>, Error> {
    let bytes: Vec<_> =
        block.addresses.clone().map(|address| pattern.byte(controller, address)).collect();
    bridge.raw(controller, RawAccess::Instructions(&block.rewind()))?;
    bridge.raw(controller, RawAccess::Write(&bytes)).map(|_| bytes)
}

/// One line for each address that read back wrongly.
fn check_block(
    bridge: &mut Bridge,
    controller: Controller,
    block: &Block,
) -> Result<Vec<String>, Error> {
    let mut wrong = BTreeMap::<u8, Vec<String>>::new();
    for pattern in Pattern::all() {
        let written = write_block(bridge, controller, block, pattern)?;
        bridge.raw(controller, RawAccess::Instructions(&block.rewind()))?;
        let read = bridge.raw(controller, RawAccess::Read(written.len() as u8))?;
        if read.len() != written.len() {
            return Err(Error::BadReply);
        }
        for (address, (wrote, read)) in block.addresses.clone().zip(written.into_iter().zip(read)) {
            if (wrote ^ read) & block.stored_bits != 0 {
                wrong.entry(address).or_default().push(format!("{wrote:02X} as {read:02X}"));
            }
        }
    }
    let line = |(address, pairs): (u8, Vec<_>)| {
        format!("{controller} {} 0x{address:02X}: read {}", block.ram, pairs.join(", "))
    };
    Ok(wrong.into_iter().map(line).collect())
}

/// The same on a rig, whose model must also see no violation and end with the glass as it was.
pub fn check_rig<R: Rig + 'static>(cable: &Cable<R>) -> Result<usize> {
    let mut bridge = Bridge::over(cable.clone())?;
    match bridge.write("Loopback ♥\n1\n2\n3") {
        // The suite says more about a faulty module.
        Ok(_) | Err(Error::Refused(Refusal::Module { .. })) => {}
        Err(error) => return Err(error.into()),
    }
    let before = cable.rig().glass();
    let outcome = check(&mut bridge);
    let mut rig = cable.rig();
    let violations = rig.all_violations();
    let broken = violations
        .first()
        .map(|first| format!("the model saw {} violations, first {first}", violations.len()));
    let checked = match (outcome, broken) {
        (Err(error), Some(broken)) => bail!("{error:#}\n{broken}"),
        (Ok(_), Some(broken)) => bail!(broken),
        (outcome, None) => outcome?,
    };
    ensure!(
        before.codes()[0].starts_with(b"Loopback"),
        "the glass does not show the text that was written"
    );
    ensure!(rig.glass() == before, "the screen was not put back");
    Ok(checked)
}

/// Tests a real bridge, or whatever is on a port.
pub fn on_board(device: Option<&str>) -> Result<()> {
    let mut bridge = device.map_or_else(Bridge::open, Bridge::open_device)?;
    println!("passed: {} bytes read back right", check(&mut bridge)?);
    Ok(())
}

/// Tests the simulator.
pub fn on_simulator(spec: &Spec) -> Result<()> {
    println!(
        "passed: {} bytes read back right, with no violation",
        check_rig(&Cable::simulate(spec))?
    );
    Ok(())
}

/// Tests each board's image in both corners: on three sizes with each bus width that it has, on
/// an 80x4 if it has the pins, and through each backpack.
pub fn on_emulator(boards: &[Board]) -> Result<()> {
    const BACKPACKS: [&str; 5] = [
        "20x4,via=pcf8574",
        "16x2,via=pcf8574,mapping=mjkdz,address=0x3F",
        "16x2,via=rgb-plate",
        "20x4,via=mcp23008",
        "40x4,via=pcf8574",
    ];
    for &board in boards {
        let widths: &[u8] = if board.has_eight_data_lines() { &[4, 8] } else { &[4] };
        let on_pins = ["16x2", "20x4", "40x4"]
            .into_iter()
            .flat_map(|size| widths.iter().map(move |width| format!("{size},bus={width}")));
        let walls = ["80x4", "80x4-rows,bus=8"].into_iter().filter(|_| board.label("E4").is_some());
        let on_pins = on_pins.chain(walls.map(String::from));
        let corners = [(Corner::Fast, System::Windows), (Corner::Slow, System::Linux)];
        // A backpack takes seconds, so its corners are shared among the boards.
        let by_i2c = (board as usize..)
            .zip(BACKPACKS)
            .map(|(turn, spec)| (spec.to_owned(), corners[turn % 2]));
        let (mut runs, mut peak_stack) = (0, 0);
        for (spec, (corner, system)) in
            on_pins.flat_map(|spec| corners.map(|corner| (spec.clone(), corner))).chain(by_i2c)
        {
            let case = || format!("{board}, {spec}, {corner:?} corner");
            let cable = image::boot(Setup { corner, system, ..Setup::new(board, spec.parse()?) })
                .with_context(case)?;
            let can_read = !(spec.contains("mcp23008") || spec.starts_with("40x4,via"));
            if can_read { check_rig(&cable).map(drop) } else { check_by_sight(&cable) }
                .with_context(case)?;
            (runs, peak_stack) = (runs + 1, peak_stack.max(cable.rig().peak_stack()));
        }
        let bound = image::deepest_calls(board)?.bytes();
        ensure!(
            peak_stack <= bound,
            "{board} took {peak_stack} bytes of stack, over its bound of {bound}"
        );
        println!(
            "{board:13} passed {runs} emulated loopbacks with no violation; peak stack {peak_stack} of at most {bound} bytes"
        );
    }
    Ok(())
}

/// For a backpack with no track to R/W: writes the same patterns, and reads them off the model's glass.
fn check_by_sight<R: Rig + 'static>(cable: &Cable<R>) -> Result<()> {
    let mut bridge = Bridge::over(cable.clone())?;
    let geometry = bridge.settings().geometry.clone();
    for pattern in Pattern::all() {
        for &controller in geometry.controllers() {
            for block in blocks(geometry.lines()) {
                write_block(&mut bridge, controller, &block, pattern)?;
            }
        }
        let glass = cable.rig().module().glass();
        let (codes, dots) = (glass.codes(), glass.dots());
        for position in geometry.positions() {
            let place = geometry.locate(position).context("a cell has no address")?;
            let code = pattern.byte(place.controller, geometry.lines().address(place.offset).0);
            let rows: Vec<_> = (0..8)
                .map(|row| pattern.byte(place.controller, code % 8 * 8 + row) & 0x1F)
                .collect();
            let (row, column) = (usize::from(position.row), usize::from(position.column));
            ensure!(
                codes[row][column] == code && (code >= 16 || dots[row][column] == rows),
                "cell {position} is wrong in {pattern:?}"
            );
        }
    }
    bridge.resume()?;
    match cable.rig().module().violations().first() {
        Some(violation) => bail!("the model saw a violation {violation}"),
        None => Ok(()),
    }
}
