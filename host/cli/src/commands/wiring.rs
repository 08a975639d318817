//! `wiring`.

use crate::{
    args::{Global, WiringArgs},
    output::Output,
    prose,
    target::Target,
    wiring::{Plan, WARNING},
};
use anyhow::{Context, Result};
use lcdbridge::{DisplayNumber, Wall};
use lcdbridge_guide::displays::second_wiring;
use serde_json::json;

pub fn run(global: &Global, args: &WiringArgs) -> Result<Output> {
    let attached = || Target::open(global).ok()?.bridge.info().ok()?.board.parse().ok();
    let board = args
        .board
        .or_else(attached)
        .context("name the board with --board: feather-m0, itsybitsy-m0, xiao or qtpy")?;
    let is_for_second = global.display == Some(DisplayNumber::Second);
    let second = (is_for_second || args.size.wall != Wall::Off)
        .then(|| second_wiring(board, args.via))
        .transpose()?;
    let is_dual = args.size.geometry.controllers().len() == 2;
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
    let lead = is_for_second.then(|| "This table is the first display's.".into());
    let parts = [
        Some(plan.text()),
        lead.into_iter().chain(second.clone()).reduce(|a: String, b| a + " " + &b),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().chain([plan.check_first()]).collect();
    Ok(Output::new(
        prose::for_stdout(&parts.join("\n\n")),
        json!({ "warning": WARNING, "wires": wires.collect::<Vec<_>>(), "notes": plan.notes(), "check": plan.check_first(), "second_display": second }),
    ))
}
