//! Measures a bridge's wiring, and says in plain words what is wrong with it.

mod findings;

pub use findings::{Finding, Lines};

use crate::{names::describe_backpack, wiring::READ_CONDITION};
use findings::{Reading, backpack_findings, findings, oscillator_khz};
use lcdbridge::{Align, Area, Backpack, Bridge, Error, I2cAddress, Refusal, Via};

/// What the test screen is for, and what it should look like.
pub const TEST_SCREEN: &str = "\
Now look at the LCD, for faults that the bridge cannot measure. Each row should
start with its number, go on with ABCxyz, and end in a solid block.";

/// Each way in which the test screen can look wrong, and what to do about it.
pub const SYMPTOMS: &[(&str, &str)] = &[
    ("Nothing, or faint text", "Turn the contrast up."),
    ("Dark boxes in every cell", "Turn the contrast down."),
    ("Boxes in every other row", "No command reaches it. Check E, RS and DB4-DB7."),
    ("Other letters", "Two data lines are swapped."),
    ("Rows out of place", "The size is set wrong, or E1 and E2 are swapped."),
];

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

/// Measures the wiring, and shows the test screen. A backpack that the user says is there is
/// looked for even if the bridge sees no sign of one.
pub fn examine(bridge: &mut Bridge, expects_backpack: bool) -> Result<Diagnosis, Error> {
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
    /// What is wrong, if anything.
    pub fn faults(&self) -> &[Finding] {
        &self.faults
    }

    /// Whether the module is, or should be, behind a backpack.
    pub fn is_i2c(&self) -> bool {
        self.is_i2c
    }

    /// Whether the module can be read.
    pub fn is_readable(&self) -> bool {
        self.reading == Reading::Works
    }

    /// The addresses that answer on the I²C bus.
    pub fn addresses(&self) -> &[I2cAddress] {
        &self.addresses
    }

    /// Each controller's oscillator in kHz, if it could be timed.
    pub fn khz(&self) -> &[Option<u32>] {
        &self.khz
    }

    /// What to say first, if the module drives the board's own pins.
    pub fn warning(&self) -> Option<String> {
        (self.is_readable() && !self.is_i2c)
            .then(|| format!("R/W is wired to the board. {READ_CONDITION}"))
    }

    /// The faults with their cures, and what was measured.
    pub fn text(&self) -> String {
        let fault = |each: &Finding| format!("Fault: {}.\n  {}.", each.cause(), each.cure());
        self.faults.iter().map(fault).chain(self.measurements()).collect::<Vec<_>>().join("\n")
    }

    /// How much could be checked, and what was measured.
    pub fn measurements(&self) -> Vec<String> {
        let mut lines = Vec::new();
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
        lines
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

/// Shows the screen that [`TEST_SCREEN`] describes.
pub fn show_test_screen(bridge: &mut Bridge) -> Result<(), Error> {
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
