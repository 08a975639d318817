//! Where the image's cycles go.

use super::image::Bench;
use crate::image;
use anyhow::Result;
use lcdbridge_emulator::Board;
use std::{cmp::Reverse, collections::HashMap};

const LINES: usize = 25;

/// Prints the functions that take the most time while screens are streamed.
pub fn run(spec: &str) -> Result<()> {
    let mut bench = Bench::new(spec)?;
    bench.cable.rig().take_profile();
    bench.stream()?;
    let built = image::build(Board::Feather)?;
    let mut by_function = HashMap::<&str, u64>::new();
    for (address, cycles) in bench.cable.rig().take_profile() {
        let symbol = built.symbols.iter().find(|(addresses, _)| addresses.contains(&address));
        *by_function.entry(symbol.map_or("(no symbol)", |(_, name)| name)).or_default() += cycles;
    }
    let total: u64 = by_function.values().sum();
    let mut ranking: Vec<_> = by_function.into_iter().collect();
    ranking.sort_by_key(|&(name, cycles)| (Reverse(cycles), name));
    for (name, cycles) in ranking.into_iter().take(LINES) {
        println!("{cycles:>10} {:5.1}%  {name:.110}", 100.0 * cycles as f64 / total as f64);
    }
    Ok(())
}
