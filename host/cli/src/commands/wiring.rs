//! `wiring`.

use crate::{
    args::{Global, WiringArgs},
    output::Output,
    prose,
    target::Target,
    wiring::{Plan, WARNING},
};
use anyhow::{Context, Result};
use lcdbridge_guide::displays::GlassSize;
use serde_json::json;

pub fn run(global: &Global, args: &WiringArgs) -> Result<Output> {
    let attached = || Target::open(global).ok()?.bridge.info().ok()?.board.parse().ok();
    let board = args
        .board
        .or_else(attached)
        .context("name the board with --board: feather-m0, itsybitsy-m0, xiao or qtpy")?;
    let part = GlassSize::part(Some(&args.size), global.display);
    let is_dual = args.size.geometry.controllers().len() == 2;
    let usual = Plan::new(board, args.via);
    let supply = args.volts.unwrap_or(usual.supply);
    let plan = Plan { supply, is_dual, bus: args.bus, keys: args.keys, ..usual };
    plan.check_as(part)?;
    if let Some(path) = &args.svg {
        std::fs::write(path, plan.svg_of(part))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let wires = plan.wires_of(part).into_iter().map(|wire| {
        json!({ "to": wire.to, "board": wire.signal.and_then(|signal| board.label(signal)), "with": wire.part })
    });
    Ok(Output::new(
        prose::for_stdout(&format!("{}\n\n{}", plan.text_of(part), plan.check_first())),
        json!({ "warning": WARNING, "wires": wires.collect::<Vec<_>>(), "notes": plan.notes_of(part), "check": plan.check_first() }),
    ))
}
