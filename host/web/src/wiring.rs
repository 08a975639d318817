//! The wiring for what the user has chosen.

use crate::{named, simulated::Module, words::for_page};
use lcdbridge::sim::Spec;
use lcdbridge_guide::{
    displays::second_wiring,
    names::{KEY_INPUTS, VIAS},
    wiring::{Part, Plan, Supply, Theme},
};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Choices {
    board: String,
    way: String,
    is_low_voltage: bool,
    keys: String,
}

impl Choices {
    /// The plan for a module with one controller.
    pub fn plan(&self) -> Result<Plan, String> {
        let mut plan = Plan::new(self.board.parse()?, named(VIAS, &self.way)?);
        if plan.depends_on_supply() {
            plan.supply = if self.is_low_voltage { Supply::ThreePointThree } else { Supply::Five };
        }
        plan.keys = named(KEY_INPUTS, &self.keys)?;
        Ok(plan)
    }

    pub fn wiring(&self, module: &Module) -> Result<Value, String> {
        let (mut plan, spec) = (self.plan()?, module.spec()?);
        plan.is_dual = is_dual(&spec);
        let is_80x4 = plan.is_dual && spec.second().is_some_and(is_dual);
        let part = if is_80x4 { Part::Both } else { Part::First };
        plan.check_as(part).map_err(|error| for_page(&error.to_string()))?;
        let second = spec.second().filter(|_| !is_80x4);
        let second = second.map(|_| second_wiring(plan.board, plan.via)).transpose();
        let second = second.map_err(|refusal| refusal.to_string())?;
        let wires = plan.wires_of(part).into_iter().map(|wire| {
            let pin = wire.signal.and_then(|signal| plan.board.label(signal));
            json!({ "to": wire.to, "pin": pin, "part": wire.part })
        });
        Ok(json!({
            "title": plan.title_of(part),
            "rule": for_page(plan.rule()),
            "dependsOnSupply": plan.depends_on_supply(),
            "wires": wires.collect::<Value>(),
            "notes": plan.notes_of(part).into_iter().map(for_page).collect::<Value>(),
            "secondDisplay": second,
            "light": plan.diagram(part, &Theme::LIGHT),
            "dark": plan.diagram(part, &Theme::DARK),
        }))
    }
}

fn is_dual(spec: &Spec) -> bool {
    spec.settings().geometry.controllers().len() == 2
}
