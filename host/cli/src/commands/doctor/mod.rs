//! `doctor`.

mod findings;

use super::report::describe_backpack;
use crate::output::Output;
use anyhow::Result;
use findings::{Finding, backpack_findings, can_read, findings, oscillator_khz};
use lcdbridge::{Align, Area, Bridge, Error, ReadWriteLine, Refusal, Via};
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
    let mut report = examine(bridge)?;
    report.text += &format!("\n\n{WHAT_TO_LOOK_FOR}");
    Ok(report)
}

/// Measures the wiring, shows the test screen, and reports the faults.
pub fn examine(bridge: &mut Bridge) -> Result<Output> {
    let exam = bridge.examine()?;
    let settings = bridge.settings().clone();
    let (backpack, bus) = if bridge.is_up_to_date() {
        (bridge.status()?.backpack, bridge.examine_i2c()?)
    } else {
        Default::default()
    };
    let is_i2c = backpack.is_some()
        || !bus.addresses.is_empty()
        || !matches!(bridge.options()?.via, Via::Auto | Via::Pins)
        || bus.pulled_up[0] != bus.pulled_up[1] && exam.pulled_up & 0xC0 == 0;
    let findings = if is_i2c {
        backpack_findings(&bus, backpack, &exam, &settings)
    } else {
        findings(&exam, &settings)
    };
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
    } else if findings.is_empty() && backpack.is_some_and(|backpack| !can_read(backpack)) {
        lines.push("No fault found on the I²C bus. This backpack cannot read the module.".into());
    } else if findings.is_empty() {
        lines.push("No fault found in the wiring or the module's RAM.".into());
    }
    for (number, khz) in (1..).zip(&khz) {
        lines.extend(
            khz.map(|khz| format!("Controller {number} runs at {khz} kHz; 190 to 350 is normal.")),
        );
    }
    let addresses: Vec<_> = bus.addresses.iter().map(ToString::to_string).collect();
    lines.extend(
        (!addresses.is_empty())
            .then(|| format!("I²C addresses that answer: {}.", addresses.join(", "))),
    );
    lines.extend(backpack.map(|backpack| format!("Backpack: {}.", describe_backpack(backpack))));
    let object =
        |each: &Finding| json!({ "kind": each.kind(), "cause": each.cause(), "cure": each.cure() });
    let faults: Vec<_> = findings.iter().map(object).collect();
    let text = lines.join("\n");
    let json = json!({ "faults": faults, "addresses": addresses, "khz": khz[..settings.geometry.controllers().len()] });
    Ok(Output { is_failure: !findings.is_empty(), ..Output::new(text, json) })
}

fn show_test_screen(bridge: &mut Bridge) -> Result<(), Error> {
    let mut screen = bridge.screen();
    for row in 0..screen.rows() {
        screen.text(Area::row(row), "█", Align::Right);
        screen.put((row, 0), &format!("{}ABCxyz", row + 1));
    }
    let shown = bridge.present(&screen).and_then(|_| bridge.set_visible(true));
    match shown.and_then(|()| if bridge.is_up_to_date() { bridge.dismiss() } else { Ok(()) }) {
        // The findings say more than this refusal does.
        Err(Error::Refused(Refusal::Module { .. })) => Ok(()),
        outcome => outcome,
    }
}
