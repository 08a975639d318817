//! `doctor`.

mod findings;

use crate::output::Output;
use anyhow::Result;
use findings::{Finding, findings, oscillator_khz};
use lcdbridge::{Align, Area, Bridge, Error, ReadWriteLine, Refusal};
use serde_json::json;

const WHAT_TO_LOOK_FOR: &str = "\
The bus cannot see the rest, so look at the LCD. Each row should start with its
number, go on with ABCxyz, and end in a solid block.
  Nothing, or faint text     Turn the contrast up.
  Dark boxes in every cell   Turn the contrast down.
  Boxes in every other row   The module has no set-up. Check E, RS and DB4-DB7.
  Other letters              Two data lines are swapped.
  Rows out of place          The size is set wrong, or E1 and E2 are swapped.";

pub fn run(bridge: &mut Bridge) -> Result<Output> {
    let exam = bridge.examine()?;
    let settings = bridge.settings().clone();
    let findings = findings(&exam, &settings);
    let khz: Vec<_> = exam.controllers.iter().map(|each| oscillator_khz(each, &settings)).collect();
    show_test_screen(bridge)?;

    let mut lines: Vec<_> = findings
        .iter()
        .map(|finding| format!("Fault: {}.\n  {}.", finding.cause(), finding.cure()))
        .collect();
    if settings.read_write == ReadWriteLine::Grounded {
        lines.push(
            "The bridge is set to --rw grounded, so it checked only its own data pins.".into(),
        );
    } else if findings.is_empty() {
        lines.push("No fault found in the wiring or the module's RAM.".into());
    }
    for (number, khz) in (1..).zip(&khz) {
        lines.extend(
            khz.map(|khz| format!("Controller {number} runs at {khz} kHz; 190 to 350 is normal.")),
        );
    }
    let object =
        |each: &Finding| json!({ "kind": each.kind(), "cause": each.cause(), "cure": each.cure() });
    let faults: Vec<_> = findings.iter().map(object).collect();
    let text = format!("{}\n\n{WHAT_TO_LOOK_FOR}", lines.join("\n"));
    let json = json!({ "faults": faults, "khz": khz[..settings.geometry.controllers().len()] });
    Ok(Output { is_failure: !findings.is_empty(), ..Output::new(text, json) })
}

fn show_test_screen(bridge: &mut Bridge) -> Result<(), Error> {
    let mut screen = bridge.screen();
    for row in 0..screen.rows() {
        screen.text(Area::row(row), "█", Align::Right);
        screen.put((row, 0), &format!("{}ABCxyz", row + 1));
    }
    match bridge.present(&screen) {
        // The findings say more than this refusal does.
        Err(Error::Refused(Refusal::Module { .. })) => Ok(()),
        outcome => outcome.map(drop),
    }
}
