//! The wiring for what the user has chosen.

use crate::{named, simulated::Module, words::for_page};
use lcdbridge_guide::{
    displays::second_wiring,
    names::{KEY_INPUTS, VIAS},
    wiring::{Plan, Supply, Theme},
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
        plan.is_dual = spec.settings().geometry.controllers().len() == 2;
        plan.check().map_err(|error| for_page(&error.to_string()))?;
        let second = spec.second().map(|_| second_wiring(plan.board, plan.via)).transpose();
        let second = second.map_err(|refusal| refusal.to_string())?;
        let wires = plan.wires().into_iter().map(|wire| {
            let pin = wire.signal.and_then(|signal| plan.board.label(signal));
            json!({ "to": wire.to, "pin": pin, "part": wire.part })
        });
        Ok(json!({
            "title": plan.title(),
            "rule": for_page(plan.rule()),
            "dependsOnSupply": plan.depends_on_supply(),
            "wires": wires.collect::<Value>(),
            "notes": plan.notes().into_iter().map(for_page).collect::<Value>(),
            "secondDisplay": second,
            "light": plan.diagram(&Theme::LIGHT),
            "dark": plan.diagram(&Theme::DARK),
        }))
    }
}
