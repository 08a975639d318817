//! The most stack that an image can use, from its machine code.
//!
//! Each function's frame and calls are read from its instructions, and the bound is the deepest
//! chain of calls. It holds for every request, since it follows every branch. It errs upwards:
//!
//! - A jump to another function counts as a call.
//! - A call through a pointer may reach any function whose address is stored in the image.
//!
//! It assumes that no function is re-entered through a pointer. Other recursion is an error.

mod thumb;

use anyhow::{Context, Result, ensure};
use object::{
    LittleEndian, Object, ObjectSection, ObjectSymbol, RelocationFlags, SymbolKind,
    elf::R_ARM_ABS32, read::elf::ElfFile32,
};
use std::{
    cmp,
    collections::{BTreeMap, BTreeSet},
    fmt,
};
use thumb::Code;

/// What the CPU pushes when it takes a fault, with a word for alignment.
const EXCEPTION_FRAME: u32 = 36;
/// Places in the vector table. The image enables no interrupt.
const RESET: usize = 1;
const HARD_FAULT: usize = 3;
/// The linker's stubs for a call that is too far for `bl`, as between flash and RAM. Each ends
/// with its target's address.
const THUNK: &str = "__Thumbv6M";

/// A chain of calls: each function's name and frame, from the outermost.
#[derive(Clone, Debug, Default)]
pub struct Chain(Vec<(String, u32)>);

impl Chain {
    /// The stack that the chain takes.
    pub fn bytes(&self) -> u32 {
        self.0.iter().map(|(_, frame)| frame).sum()
    }

    fn then(mut self, inner: Self) -> Self {
        self.0.extend(inner.0);
        self
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, frame)| writeln!(f, "{frame:6}  {name}"))
    }
}

/// The deepest chain of direct calls, and the deepest that ends in a call through a pointer.
#[derive(Clone, Default)]
struct Depths {
    to_end: Chain,
    to_pointer: Option<Chain>,
}

struct Function {
    name: String,
    frame: u32,
    callees: BTreeSet<u32>,
    calls_pointer: bool,
}

/// Functions by their addresses.
struct Graph {
    functions: BTreeMap<u32, Function>,
    /// Those that a pointer may reach.
    pointed_at: BTreeSet<u32>,
}

/// The deepest chain from reset, with a hard fault at the end of it.
pub fn deepest(file: &ElfFile32<'_, LittleEndian>) -> Result<Chain> {
    let vectors = file.section_by_name(".vector_table").context("the image has no vectors")?;
    let vectors: Vec<_> = words(vectors.data()?).collect();
    let graph = Graph::read(file)?;
    let from_vector = |number: usize| {
        let entry = vectors.get(number).context("the vector table is cut short")? & !1;
        graph.deepest(entry)
    };
    let fault = Chain(vec![("(a hard fault)".into(), EXCEPTION_FRAME)]);
    Ok(from_vector(RESET)?.then(fault).then(from_vector(HARD_FAULT)?))
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word))
}

/// The addresses of code that the linker has written into the image, apart from the vectors. They
/// are stored with bit 0 set, for Thumb.
fn stored_addresses(file: &ElfFile32<'_, LittleEndian>) -> Result<BTreeSet<u32>> {
    let mut addresses = BTreeSet::new();
    for name in [".text", ".rodata", ".data"] {
        let section = file.section_by_name(name).with_context(|| format!("no {name}"))?;
        for (place, relocation) in section.relocations() {
            if relocation.flags() == (RelocationFlags::Elf { r_type: R_ARM_ABS32 }) {
                let word = section.data_range(place, 4)?.context("a relocation is out of place")?;
                addresses.extend(words(word).filter(|word| word & 1 == 1).map(|word| word - 1));
            }
        }
    }
    ensure!(!addresses.is_empty(), "the image was linked without --emit-relocs");
    Ok(addresses)
}

impl Graph {
    fn read(file: &ElfFile32<'_, LittleEndian>) -> Result<Self> {
        // The symbols `$d` and `$t` mark where data and code begin.
        let marks: BTreeMap<u32, bool> = file
            .symbols()
            .filter_map(|symbol| {
                let mark = symbol.name().ok()?.strip_prefix('$')?;
                Some((symbol.address() as u32, mark.starts_with('d')))
            })
            .collect();
        let symbols: BTreeMap<_, _> = file
            .symbols()
            .filter(|symbol| symbol.kind() == SymbolKind::Text)
            .map(|symbol| (symbol.address() as u32 & !1, symbol))
            .collect();
        let mut functions = BTreeMap::new();
        for (&start, symbol) in &symbols {
            let name = format!("{:#}", rustc_demangle::demangle(symbol.name()?));
            let section = file.section_by_index(symbol.section_index().context("no section")?)?;
            let section_end = (section.address() + section.size()) as u32;
            // Assembly and thunks may have no size.
            let next = symbols.range(start + 1..).next().map_or(u32::MAX, |(&next, _)| next);
            let end = if symbol.size() > 0 {
                start + symbol.size() as u32
            } else {
                next.min(section_end)
            };
            let bytes = section.data_range(start.into(), (end - start).into())?;
            let data = marks.range(start..end).filter(|(_, is_data)| **is_data).map(|(&at, _)| {
                at..marks.range(at + 1..).next().map_or(end, |(&next, _)| next.min(end))
            });
            let code = Code { start, bytes: bytes.context("no code")?, data: data.collect() };
            let mut needs = code.needs().with_context(|| format!("in {name}"))?;
            if name.starts_with(THUNK) {
                let target = words(code.bytes).last().context("a thunk has no target")?;
                needs.targets.insert(target & !1);
            }
            // A jump into the middle of a function counts as a call of all of it.
            let callee = |&target: &u32| {
                let (&start, _) = symbols.range(..=target).next_back()?;
                Some(start)
            };
            let callees = needs.targets.iter().map(callee).collect::<Option<_>>();
            let callees = callees.with_context(|| format!("{name} jumps out of the image"))?;
            let (frame, calls_pointer) = (needs.frame, needs.calls_pointer);
            functions.insert(start, Function { name, frame, callees, calls_pointer });
        }
        let mut pointed_at = stored_addresses(file)?;
        pointed_at.retain(|address| functions.contains_key(address));
        Ok(Self { functions, pointed_at })
    }

    /// The deepest chains from a function, by direct calls alone. `known` has `None` for its callers.
    fn depths(&self, address: u32, known: &mut BTreeMap<u32, Option<Depths>>) -> Result<Depths> {
        let function = self.functions.get(&address).context("a vector points at no function")?;
        if let Some(depths) = known.get(&address) {
            let recursive = || format!("{} is recursive, so its stack has no bound", function.name);
            return depths.clone().with_context(recursive);
        }
        known.insert(address, None);
        let mut below =
            Depths { to_pointer: function.calls_pointer.then(Chain::default), ..Depths::default() };
        for &callee in &function.callees {
            let depths = self.depths(callee, known)?;
            below.to_end = cmp::max_by_key(below.to_end, depths.to_end, Chain::bytes);
            below.to_pointer =
                below.to_pointer.into_iter().chain(depths.to_pointer).max_by_key(Chain::bytes);
        }
        let own = || Chain(vec![(function.name.clone(), function.frame)]);
        let depths = Depths {
            to_end: own().then(below.to_end),
            to_pointer: below.to_pointer.map(|chain| own().then(chain)),
        };
        known.insert(address, Some(depths.clone()));
        Ok(depths)
    }

    /// The deepest chain from a function. At worst a call through a pointer leads through every
    /// target that makes such a call itself, once each, and then to the deepest target of all.
    fn deepest(&self, address: u32) -> Result<Chain> {
        let known = &mut BTreeMap::new();
        let Depths { to_end, to_pointer } = self.depths(address, known)?;
        let Some(mut through) = to_pointer else { return Ok(to_end) };
        let mut last = Chain::default();
        for &target in &self.pointed_at {
            let depths = self.depths(target, known)?;
            through = through.then(depths.to_pointer.unwrap_or_default());
            last = cmp::max_by_key(last, depths.to_end, Chain::bytes);
        }
        Ok(cmp::max_by_key(to_end, through.then(last), Chain::bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each function is its frame, its callees and whether it calls a pointer. Its address is its index.
    fn bound(functions: &[(u32, &[u32], bool)], pointed_at: &[u32]) -> Result<u32> {
        let function = |&(frame, callees, calls_pointer): &(u32, &[u32], bool)| Function {
            name: String::new(),
            frame,
            callees: callees.iter().copied().collect(),
            calls_pointer,
        };
        let functions = (0..).zip(functions.iter().map(function)).collect();
        let graph = Graph { functions, pointed_at: pointed_at.iter().copied().collect() };
        graph.deepest(0).map(|chain| chain.bytes())
    }

    #[test]
    fn the_deepest_of_all_chains_counts() {
        let functions: [(_, &[_], _); _] =
            [(1, &[1, 2], false), (10, &[3], false), (20, &[3], false), (100, &[], false)];
        assert_eq!(bound(&functions, &[]).unwrap(), 121);
    }

    #[test]
    fn pointers_may_lead_to_further_pointers() {
        let functions: [(_, &[_], _); _] = [
            (1, &[], true),
            (10, &[], true),
            (20, &[], true),
            (100, &[], false),
            (999, &[], false),
        ];
        assert_eq!(bound(&functions, &[1, 2, 3]).unwrap(), 131);
    }

    #[test]
    fn recursion_is_refused() {
        assert!(bound(&[(1, &[1], false), (1, &[0], false)], &[]).is_err());
    }
}
