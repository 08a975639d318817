//! `doctor`.

use crate::{output::Output, prose};
use anyhow::Result;
use lcdbridge::Bridge;
use lcdbridge_guide::doctor::{Finding, TEST_SCREEN, examine};
use serde_json::json;

pub fn run(bridge: &mut Bridge) -> Result<Output> {
    let diagnosis = examine(bridge, false)?;
    let mut text = diagnosis.warning().map(|warning| warning + "\n").unwrap_or_default();
    text += &format!("{}\n\n{TEST_SCREEN}", diagnosis.text());
    text.extend(diagnosis.symptoms().iter().map(|(look, cure)| format!("\n  {look:26} {cure}")));
    if bridge.is_up_to_date() && bridge.status()?.notice {
        text += "\nA notice covers that screen just now. `lcdbridge notify --dismiss` ends it.";
    }
    let object =
        |each: &Finding| json!({ "kind": each.kind(), "cause": each.cause(), "cure": each.cure() });
    let json = json!({
        "faults": diagnosis.faults().iter().map(object).collect::<Vec<_>>(),
        "readable": diagnosis.is_readable(),
        "addresses": diagnosis.addresses().iter().map(ToString::to_string).collect::<Vec<_>>(),
        "khz": diagnosis.khz()[..bridge.settings().geometry.controllers().len()],
    });
    let is_failure = !diagnosis.faults().is_empty();
    Ok(Output { is_failure, ..Output::new(prose::for_stdout(&text), json) })
}
