//! `doctor`.

mod findings;

pub use findings::Finding;

use super::report::describe_backpack;
use crate::{output::Output, prose, wiring::READ_CONDITION};
use anyhow::Result;
use findings::{Reading, backpack_findings, findings, oscillator_khz};
use lcdbridge::{Align, Area, Backpack, Bridge, Error, I2cAddress, Refusal, Via};
use serde_json::json;

const WHAT_TO_LOOK_FOR: &str = "\
Now look at the LCD, for faults that the bridge cannot measure. Each row should
start with its number, go on with ABCxyz, and end in a solid block.
  Nothing, or faint text     Turn the contrast up.
  Dark boxes in every cell   Turn the contrast down.
  Boxes in every other row   No command reaches it. Check E, RS and DB4-DB7.
  Other letters              Two data lines are swapped.
  Rows out of place          The size is set wrong, or E1 and E2 are swapped.";

/// What the bridge's measurements say about its wiring.
pub struct Diagnosis {
    faults: Vec<Finding>,
    reading: Reading,
    is_i2c: bool,
    backpack: Option<Backpack>,
    addresses: Vec<I2cAddress>,
    /// Each controller's oscillator, if it could be timed.
    khz: Vec<Option<u32>>,
}

pub fn run(bridge: &mut Bridge) -> Result<Output> {
    let diagnosis = examine(bridge, false)?;
    let mut text = diagnosis.text();
    if diagnosis.reading == Reading::Works && !diagnosis.is_i2c {
        text = format!("R/W is wired to the board. {READ_CONDITION}\n{text}");
    }
    text += &format!("\n\n{WHAT_TO_LOOK_FOR}");
    if bridge.is_up_to_date() && bridge.status()?.notice {
        text += "\nA notice covers that screen just now. `lcdbridge notify --dismiss` ends it.";
    }
    let object =
        |each: &Finding| json!({ "kind": each.kind(), "cause": each.cause(), "cure": each.cure() });
    let json = json!({
        "faults": diagnosis.faults.iter().map(object).collect::<Vec<_>>(),
        "readable": diagnosis.reading == Reading::Works,
        "addresses": diagnosis.addresses.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "khz": diagnosis.khz[..bridge.settings().geometry.controllers().len()],
    });
    let is_failure = !diagnosis.faults.is_empty();
    Ok(Output { is_failure, ..Output::new(prose::for_stdout(&text), json) })
}

/// Measures the wiring, and shows the test screen. A backpack that the user says is there is
/// looked for even if the bridge sees no sign of one.
pub fn examine(bridge: &mut Bridge, expects_backpack: bool) -> Result<Diagnosis> {
    let exam = bridge.examine()?;
    let settings = bridge.settings().clone();
    let (backpack, bus) = if bridge.is_up_to_date() {
        (bridge.status()?.backpack, bridge.examine_i2c()?)
    } else {
        Default::default()
    };
    let is_i2c = expects_backpack
        || backpack.is_some()
        || !bus.addresses.is_empty()
        || !matches!(bridge.options()?.via, Via::Auto | Via::Pins)
        || bus.pulled_up[0] != bus.pulled_up[1] && exam.pulled_up & 0xC0 == 0;
    let faults = if is_i2c {
        backpack_findings(&bus, backpack, &exam, &settings)
    } else {
        findings(&exam, &settings)
    };
    show_test_screen(bridge)?;
    Ok(Diagnosis {
        faults,
        reading: Reading::of(&exam, backpack, &settings),
        is_i2c,
        backpack,
        addresses: bus.addresses.to_vec(),
        khz: exam.controllers.iter().map(|each| oscillator_khz(each, &settings)).collect(),
    })
}

impl Diagnosis {
    pub fn faults(&self) -> &[Finding] {
        &self.faults
    }

    /// Whether the module is, or should be, behind a backpack.
    pub fn is_i2c(&self) -> bool {
        self.is_i2c
    }

    /// The faults with their cures, and what was measured.
    pub fn text(&self) -> String {
        let fault = |each: &Finding| format!("Fault: {}.\n  {}.", each.cause(), each.cure());
        let mut lines: Vec<_> = self.faults.iter().map(fault).collect();
        if self.faults.is_empty() || self.reading == Reading::SwitchedOff {
            lines.push(self.extent().into());
        }
        for (number, khz) in (1..).zip(&self.khz) {
            let line =
                |khz| format!("Controller {number} runs at {khz} kHz; 190 to 350 is normal.");
            lines.extend(khz.map(line));
        }
        if !self.addresses.is_empty() {
            let addresses: Vec<_> = self.addresses.iter().map(ToString::to_string).collect();
            lines.push(format!("I²C addresses that answer: {}.", addresses.join(", ")));
        }
        lines.extend(self.backpack.map(|each| format!("Backpack: {}.", describe_backpack(each))));
        lines.join("\n")
    }

    /// How much could be checked.
    fn extent(&self) -> &'static str {
        match self.reading {
            Reading::Works => "No fault found in the wiring or the module's RAM.",
            Reading::SwitchedOff => {
                "The bridge is set to --rw grounded, so it checked only its own data pins."
            }
            Reading::NoTrack => {
                "No fault found on the I²C bus. This backpack cannot read the module."
            }
            Reading::NoAnswer if self.is_i2c => {
                "No fault found on the I²C bus. The module cannot be read, because some backpacks \
                 ground R/W.\nIf no text shows at any contrast, check the backpack's solder joints, \
                 or try `lcdbridge config --mapping` with common, mjkdz and lcdxio in turn."
            }
            Reading::NoAnswer => {
                "No fault found in the data lines. The module cannot be read, which is as it \
                 should be with R/W grounded. On a 5 V module, leave R/W so.\nIf no text shows at \
                 any contrast, check the E and RS wires."
            }
        }
    }
}

fn show_test_screen(bridge: &mut Bridge) -> Result<(), Error> {
    let mut screen = bridge.screen();
    for row in 0..screen.rows() {
        screen.text(Area::row(row), "█", Align::Right);
        screen.put((row, 0), &format!("{}ABCxyz", row + 1));
    }
    match bridge.present(&screen).and_then(|_| bridge.set_visible(true)) {
        // The findings say more than this refusal does.
        Err(Error::Refused(Refusal::Module { .. })) => Ok(()),
        outcome => outcome,
    }
}
