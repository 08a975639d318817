//! Measures a bridge's wiring, and says in plain words what is wrong with it.

mod findings;

pub use findings::{Finding, Lines};

use crate::{
    displays::{for_display, on_display},
    names::{describe_backpack, describe_built_in},
    wiring::READ_CONDITION,
};
use findings::{Reading, backpack_findings, findings, oscillator_khz};
use lcdbridge::{
    Align, Area, Backpack, Bridge, BuiltIn, DisplayNumber, Error, Health, I2cAddress, Refusal,
    Status, Via, Wiring,
};

/// What the test screen is for, and what it should look like.
pub const TEST_SCREEN: &str = "\
Now look at the LCD, for faults that the bridge cannot measure. Each row should
start with its number, go on with ABCxyz, and end in a solid block.";

/// Each way in which the test screen can look wrong, and what to do about it.
const SYMPTOMS: &[(&str, &str)] = &[
    ("Nothing, or faint text", "Turn the contrast up."),
    ("Dark boxes in every cell", "Turn the contrast down."),
    ("Boxes in every other row", "No command reaches it. Check E, RS and DB4-DB7."),
    ("A letter for the block", "The ROM is set wrong."),
    ("Other letters", "Two data lines are swapped."),
    ("Rows out of place", "The size is set wrong, or E1 and E2 are swapped."),
];

/// What else can be wrong with the test screen on a wall.
pub const WALL_SYMPTOMS: &[(&str, &str)] = &[
    ("The numbers in the middle", "The two displays are swapped."),
    ("An 80x4 blank, or mixed up", "Try the other of --size 80x4 and 80x4-rows."),
];

const WRONG_SIZE: (&str, &str) =
    ("Rows out of place", "Set the size with `lcdbridge config save --size`.");

/// The same for an AiP31068 with a light chip, which is known to be one.
const LIT_AIP31068_SYMPTOMS: &[(&str, &str)] = &[("Nothing", "Check its supply."), WRONG_SIZE];

/// The same for one without. Neither has a contrast to set.
const AIP31068_SYMPTOMS: &[(&str, &str)] =
    &[("Nothing", "It may be an ST7032. Run `lcdbridge setup --via st7032`."), WRONG_SIZE];

/// The same for an ST7032.
const ST7032_SYMPTOMS: &[(&str, &str)] = &[
    ("Nothing", "On 3.3 V, set --booster on. Check the glass's capacitors."),
    ("Faint text", "Run `lcdbridge contrast 90`, or higher."),
    ("Dark boxes in every cell", "Run `lcdbridge contrast 70`, or lower."),
    ("No solid block", "Set the ROM and its number of glyphs with `lcdbridge setup`."),
    WRONG_SIZE,
];

/// Whether a module is Grove's RGB one up to v4, which alone has its light chip at 0x62.
pub fn is_old_grove(module: BuiltIn) -> bool {
    module.light.is_some_and(|(_, address)| address == I2cAddress(0x62))
}

/// What the bridge's measurements say about its wiring.
pub struct Diagnosis {
    display: DisplayNumber,
    faults: Vec<Finding>,
    reading: Reading,
    is_i2c: bool,
    has_module: bool,
    /// The columns and rows that are set.
    size: (u8, u8),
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
    let (Status { backpack, built_in, .. }, bus) = if bridge.is_up_to_date() {
        (bridge.status()?, bridge.examine_i2c()?)
    } else {
        Default::default()
    };
    let is_i2c = expects_backpack
        || backpack.is_some()
        || built_in.is_some()
        || !bus.addresses.is_empty()
        || !matches!(bridge.options()?.via, Via::Auto | Via::Pins)
        || bus.pulled_up[0] != bus.pulled_up[1] && exam.pulled_up & 0xC0 == 0;
    let mut faults = if is_i2c {
        backpack_findings(
            &bus,
            &other_displays_addresses(bridge)?,
            backpack,
            built_in,
            &exam,
            &settings,
        )
    } else {
        findings(&exam, &settings)
    };
    let reading =
        built_in.map_or_else(|| Reading::of(&exam, backpack, &settings), Reading::BuiltIn);
    let absent = bridge.options()?.address.filter(|address| !bus.addresses.contains(address));
    match (&faults[..], absent) {
        ([Finding::OtherAddress], Some(address)) => faults = vec![Finding::NotAt(address)],
        ([], _) if !is_i2c && reading == Reading::NoAnswer && is_other_readable(bridge)? => {
            faults.push(Finding::SilentBesideOther);
        }
        _ => {}
    }
    show_test_screen(bridge)?;
    Ok(Diagnosis {
        display: bridge.chosen_display().unwrap_or_default(),
        faults,
        reading,
        is_i2c,
        has_module: bridge.info()?.health.iter().any(|&health| health != Health::Missing),
        size: (settings.geometry.columns(), settings.geometry.rows()),
        backpack,
        addresses: bus.addresses.to_vec(),
        khz: exam.controllers.iter().map(|each| oscillator_khz(each, &settings)).collect(),
    })
}

fn is_other_readable(bridge: &mut Bridge) -> Result<bool, Error> {
    let other = bridge.chosen_display().unwrap_or_default().other();
    Ok(bridge.displays().len() == 2
        && on_display(bridge, other, Bridge::info)?.wiring == Wiring::Wired)
}

/// Where the bridge's other display answers, with its light chip, if there is another.
fn other_displays_addresses(bridge: &mut Bridge) -> Result<Vec<I2cAddress>, Error> {
    if bridge.displays().len() < 2 {
        return Ok(Vec::new());
    }
    let other = bridge.chosen_display().unwrap_or_default().other();
    let Status { backpack, built_in, .. } = on_display(bridge, other, Bridge::status)?;
    let light = built_in.and_then(|module| module.light).map(|(_, address)| address);
    let addresses = [backpack.map(|each| each.address), built_in.map(|each| each.address), light];
    Ok(addresses.into_iter().flatten().collect())
}

impl Diagnosis {
    /// What is wrong, if anything.
    pub fn faults(&self) -> &[Finding] {
        &self.faults
    }

    /// Whether the module is, or should be, on I²C.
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

    /// Each way in which the test screen can look wrong on this module, and what to do about it.
    /// There are none if the bridge has no module to show it on.
    pub fn symptoms(&self) -> &'static [(&'static str, &'static str)] {
        match self.reading {
            _ if !self.has_module && !self.faults.is_empty() => &[],
            Reading::BuiltIn(BuiltIn { via: Via::St7032, .. }) => ST7032_SYMPTOMS,
            Reading::BuiltIn(BuiltIn { light: Some(_), .. }) => LIT_AIP31068_SYMPTOMS,
            Reading::BuiltIn(_) => AIP31068_SYMPTOMS,
            _ => SYMPTOMS,
        }
    }

    /// What to say first, if the module drives the board's own pins.
    pub fn warning(&self) -> Option<String> {
        (self.is_readable() && !self.is_i2c)
            .then(|| format!("R/W is wired to the board. {READ_CONDITION}"))
    }

    /// The faults with their cures, and what was measured.
    pub fn text(&self) -> String {
        let fault = |each: &Finding| format!("Fault: {}.\n  {}.", each.cause(), each.cure());
        let lines: Vec<_> = self.faults.iter().map(fault).chain(self.measurements()).collect();
        self.reword(&lines.join("\n"))
    }

    /// Words that were written for the first display, as they hold for this one. The second has
    /// other E pins, and commands must choose it.
    pub fn reword(&self, words: &str) -> String {
        let words = for_display(words, Some(self.display));
        match self.display == DisplayNumber::First || self.is_i2c {
            true => words,
            false => words.replace("E1", "E3").replace("E2", "E4"),
        }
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
        if let Reading::BuiltIn(module) = self.reading {
            lines.push(format!("Module: {}.", describe_built_in(module)));
            if module.light.is_some() && self.size != (16, 2) {
                lines.push(
                    "Every known module of this kind is a 16x2, but another size is set. Run \
                     `lcdbridge config save --size 16x2`."
                        .into(),
                );
            }
            if is_old_grove(module) {
                lines.push(
                    "This is Grove's RGB module up to v4. On 3.3 V its light works, but its glass \
                     stays blank. It needs 5 V and a level shifter: see \
                     `lcdbridge wiring --via aip31068 --volts 5`."
                        .into(),
                );
            }
        }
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
            Reading::BuiltIn(_) => {
                "No fault found on the I²C bus. A module with I²C built in cannot be read."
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
