//! `wiring`.

use crate::{
    args::{Global, WiringArgs},
    output::{Output, note},
    prose,
    target::Target,
    wiring::{Plan, WARNING},
};
use anyhow::{Context, Result};
use lcdbridge::{Bridge, DisplayNumber, Via};
use lcdbridge_guide::{
    displays::{GlassSize, on_display},
    names::{VIAS, name_of},
};
use serde_json::json;

pub fn run(global: &Global, args: &WiringArgs) -> Result<Output> {
    let is_asked = args.board.is_none() || args.via.is_none();
    let mut attached =
        is_asked.then(|| Target::open(global).ok()).flatten().map(|each| each.bridge);
    let board = args
        .board
        .or_else(|| attached.as_mut()?.info().ok()?.board.parse().ok())
        .context("name the board with --board: feather-m0, itsybitsy-m0, xiao or qtpy")?;
    if let (None, Some(via)) = (args.via, attached.as_mut().and_then(way_on_i2c)) {
        note(format_args!(
            "this is for a module on the pins, but the bridge has one on I²C; for that, add --via {}",
            name_of(VIAS, via)
        ));
    }
    let part = GlassSize::part(Some(&args.size), global.display);
    let is_dual = args.size.geometry.controllers().len() == 2;
    let usual = Plan::new(board, args.via.unwrap_or(Via::Pins));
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

/// The way to the chosen display, or else to the first, if that is on I²C.
fn way_on_i2c(bridge: &mut Bridge) -> Option<Via> {
    let found = |one: &mut Bridge| {
        let status = one.status()?;
        let built_in = status.built_in.map(|module| module.via);
        Ok::<_, lcdbridge::Error>(status.backpack.map(|backpack| backpack.via).or(built_in))
    };
    let own = found(bridge).ok().flatten();
    own.or_else(|| on_display(bridge, DisplayNumber::First, found).ok().flatten())
}
