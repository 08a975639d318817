//! `wiring`.

use crate::{
    args::{Global, WiringArgs},
    output::Output,
    prose,
    target::Target,
    wiring::{Plan, WARNING},
};
use anyhow::{Context, Result};
use serde_json::json;

pub fn run(global: &Global, args: &WiringArgs) -> Result<Output> {
    let attached = || Target::open(global).ok()?.bridge.info().ok()?.board.parse().ok();
    let board = args
        .board
        .or_else(attached)
        .context("name the board with --board: feather-m0, itsybitsy-m0, xiao or qtpy")?;
    let is_dual = args.size.controllers().len() == 2;
    let usual = Plan::new(board, args.via);
    let supply = args.volts.unwrap_or(usual.supply);
    let plan = Plan { supply, is_dual, bus: args.bus, keys: args.keys, ..usual };
    plan.check()?;
    if let Some(path) = &args.svg {
        std::fs::write(path, plan.svg())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let wires = plan.wires().into_iter().map(|wire| {
        json!({ "to": wire.to, "board": wire.signal.and_then(|signal| board.label(signal)), "with": wire.part })
    });
    Ok(Output::new(
        prose::for_stdout(&format!("{}\n\n{}", plan.text(), plan.check_first())),
        json!({ "warning": WARNING, "wires": wires.collect::<Vec<_>>(), "notes": plan.notes(), "check": plan.check_first() }),
    ))
}
