//! What to connect where, from the pin table, as text and as a picture.

mod svg;

pub use svg::Theme;

use crate::plain::table;
use anyhow::{Result, ensure};
use lcdbridge::{BusWidth, KeyInput, Refusal, Via};
use lcdbridge_boards::Board;

/// What comes before every list of connections.
pub const WARNING: &str = "The SAMD21 is a 3.3 V part, and 5 V on a pin can destroy it. Unplug USB before you wire anything.";

/// What follows every mention of an R/W pin that is wired to the board.
pub const READ_CONDITION: &str = "That is safe only with a 3.3 V module, or with a level translator. On any other 5 V module, unplug the board and move R/W to GND.";

/// Each way to a module, as someone who holds the module would know it. The commonest is first.
pub const WAYS: &[(Via, &str)] = &[
    (Via::Pcf8574, "A backpack with four pins (PCF8574), as most have"),
    (Via::Pins, "No backpack, but a row of 16 or 18 pins"),
    (Via::Mcp23008, "Adafruit's I²C backpack (MCP23008)"),
    (Via::RgbPlate, "Adafruit's RGB plate"),
    (Via::Aip31068, "I²C built in, from Grove, Waveshare or DFRobot (AiP31068)"),
    (Via::St7032, "I²C built in, on thin glass such as an AQM0802 or AQM1602 (ST7032i)"),
];

/// What two displays on I²C must heed.
pub const SHARED_BUS: &str = "Both displays share these wires, and each needs an address of its own. On most backpacks, closing jumper A0 changes 0x27 to 0x26. Both lights draw from USB, which gives 500 mA in all.";

/// The supply that a module is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Supply {
    /// Most modules
    #[cfg_attr(feature = "clap", value(name = "5"))]
    Five,
    /// Those that are sold for 3.3 V
    #[cfg_attr(feature = "clap", value(name = "3.3", alias = "3", alias = "3,3"))]
    ThreePointThree,
}

/// A board, and what is to be connected to it.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The board.
    pub board: Board,
    /// The way to the module.
    pub via: Via,
    /// The module's supply.
    pub supply: Supply,
    /// Whether the module has two controllers, and so a 40x4's connector.
    pub is_dual: bool,
    /// The data lines on the pins.
    pub bus: BusWidth,
    /// The keys.
    pub keys: KeyInput,
}

/// Which module of a bridge a wiring is for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The first display, or the only one.
    First,
    /// The second display.
    Second,
    /// An 80x4, which is both.
    Both,
}

impl Part {
    /// The board's signal for a module's E1 or E2.
    fn enable(self, name: &'static str) -> &'static str {
        match (self, name) {
            (Self::Second, "E1") => "E3",
            (Self::Second, "E2") => "E4",
            _ => name,
        }
    }
}

/// One pin at the far end.
pub struct Wire {
    /// Its name, with its number if it has one.
    pub to: String,
    /// The board's signal that it is joined to, as the pin table names it.
    pub signal: Option<&'static str>,
    /// What lies between them, or what else it needs.
    pub part: &'static str,
    owner: Owner,
}

/// What a pin at the far end is on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    /// The module, or its backpack.
    Module,
    Shifter,
    Keys,
}

/// The part that lies in SDA and SCL.
const SHIFTER: &str = "level shifter";
/// The parts that have a leg to ground, and so do not simply lie in their wire.
const PULL_DOWN: &str = "10 kΩ to GND";
const MOSFET: &str = "MOSFET";

const ENCODER_B: &str = "Encoder B";

const USUAL_CONNECTOR: &[&str] = &[
    "VSS", "VDD", "VO", "RS", "R/W", "E1", "DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7",
    "LED+", "LED-",
];
const DUAL_CONNECTOR: &[&str] = &[
    "DB7", "DB6", "DB5", "DB4", "DB3", "DB2", "DB1", "DB0", "E1", "R/W", "RS", "VO", "VSS", "VDD",
    "E2", "NC", "LED+", "LED-",
];

/// No manual gives an 80x4's connector, so these have no numbers.
const FOUR_CONTROLLERS: &[&str] = &[
    "VSS", "VDD", "VO", "RS", "R/W", "E1", "E2", "E3", "E4", "DB0", "DB1", "DB2", "DB3", "DB4",
    "DB5", "DB6", "DB7", "LED+", "LED-",
];

impl Plan {
    /// A module with one controller and no keys, on four data lines. It is made for 5 V, unless it
    /// has I²C built in.
    pub fn new(board: Board, via: Via) -> Self {
        Self {
            board,
            via,
            supply: if via.is_built_in() { Supply::ThreePointThree } else { Supply::Five },
            is_dual: false,
            bus: BusWidth::Four,
            keys: KeyInput::Off,
        }
    }

    /// Whether the wiring depends on the module's supply. Adafruit's boards have one wiring each.
    pub fn depends_on_supply(&self) -> bool {
        matches!(self.via, Via::Pins | Via::Pcf8574) || self.via.is_built_in()
    }

    /// What the wires go to.
    fn far_end(&self) -> &'static str {
        if self.via == Via::Pins || self.via.is_built_in() { "Module" } else { "Backpack" }
    }

    /// Refuses what cannot be wired.
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.bus == BusWidth::Four
                || self.via == Via::Pins && self.board.has_eight_data_lines(),
            "this wiring has four data lines; leave out --bus 8"
        );
        ensure!(
            !(self.is_dual && self.via.is_built_in()),
            "a module with I²C built in has one controller; leave out --size"
        );
        ensure!(
            !self.is_dual || matches!(self.via, Via::Pins | Via::Pcf8574),
            "that backpack has one E line; for two controllers use --via pcf8574 or pins"
        );
        let is_encoder = !matches!(self.keys, KeyInput::Off | KeyInput::Buttons);
        ensure!(
            !is_encoder || self.wires_of(Part::First).iter().any(|wire| wire.to == ENCODER_B),
            "this module leaves the board too few pins for an encoder; use a backpack, or a larger board"
        );
        Ok(())
    }

    /// Refuses what cannot be wired as this module of the bridge.
    pub fn check_as(&self, part: Part) -> Result<()> {
        let has_pins =
            part == Part::First || self.via != Via::Pins || self.board.label("E4").is_some();
        ensure!(has_pins, Refusal::NoPinsForSecondDisplay);
        self.check()
    }

    /// What is wired to what, in one line.
    pub fn title_of(&self, part: Part) -> String {
        let volts = if self.supply == Supply::Five { "5 V" } else { "3.3 V" };
        let far_end = match self.via {
            Via::Pcf8574 => format!("a {volts} module with a PCF8574 backpack"),
            Via::Mcp23008 => "Adafruit's MCP23008 backpack".into(),
            Via::RgbPlate => "Adafruit's RGB plate".into(),
            Via::Aip31068 => format!("an AiP31068 module on {volts}"),
            Via::St7032 => format!("an ST7032i module on {volts}"),
            _ => format!("a {volts} module on the pins"),
        };
        let role = match part {
            Part::First => "",
            Part::Second => ", as display 2",
            Part::Both => ", for an 80x4",
        };
        format!("{} to {far_end}{role}", self.board.product())
    }

    /// Every pin at the far end, in the order of its connector.
    pub fn wires_of(&self, module: Part) -> Vec<Wire> {
        let is_five = self.supply == Supply::Five || self.via == Via::RgbPlate;
        let supply = if is_five && self.via != Via::Mcp23008 { "5 V" } else { "3.3 V" };
        let wire =
            |to: &str, signal, part| Wire { to: to.into(), signal, part, owner: Owner::Module };
        let beside = |owner, to, signal| Wire { owner, ..wire(to, Some(signal), "") };
        let mut wires: Vec<_> = if self.via == Via::Pins {
            let connector = match module {
                Part::Both => FOUR_CONTROLLERS,
                _ if self.is_dual => DUAL_CONNECTOR,
                _ => USUAL_CONNECTOR,
            };
            let pin = |(number, &name): (u8, &&'static str)| {
                let (signal, part) = match name {
                    "VSS" => (Some("GND"), ""),
                    "VDD" => (Some(supply), ""),
                    "VO" => (None, "10 kΩ trimmer"),
                    "R/W" if is_five => (Some("GND"), ""),
                    "E1" | "E2" | "E3" | "E4" => (Some(module.enable(name)), PULL_DOWN),
                    "DB0" | "DB1" | "DB2" | "DB3" if self.bus == BusWidth::Four => (None, ""),
                    "NC" => (None, ""),
                    "LED+" => (Some(supply), "resistor"),
                    "LED-" => (Some("Backlight"), MOSFET),
                    _ => (Some(name), if is_five { "1 kΩ" } else { "" }),
                };
                let name = if name == "E1" && !self.is_dual { "E" } else { name };
                let to =
                    if module == Part::Both { name.into() } else { format!("{number} {name}") };
                wire(&to, signal, part)
            };
            (1..).zip(connector).map(pin).collect()
        } else {
            let shifter = if supply == "5 V" { SHIFTER } else { "" };
            let reset = (self.via == Via::St7032).then(|| wire("RESET", Some(supply), ""));
            let own = [
                wire("GND", Some("GND"), ""),
                wire("VCC", Some(supply), ""),
                wire("SDA", Some("SDA"), shifter),
                wire("SCL", Some("SCL"), shifter),
            ];
            let supplies = [("Shifter LV", "3.3 V"), ("Shifter HV", "5 V"), ("Shifter GND", "GND")];
            let supplies = supplies.map(|(to, signal)| beside(Owner::Shifter, to, signal));
            let mut own = Vec::from(own);
            own.splice(2..2, reset);
            own.into_iter().chain(supplies.into_iter().filter(|_| shifter == SHIFTER)).collect()
        };
        let keys = match self.keys {
            KeyInput::Off => return wires,
            KeyInput::Buttons => ["Select key", "Down key", "Up key", "Left key"],
            _ => ["Encoder A", ENCODER_B, "Select key", "Left key"],
        };
        let taken: Vec<_> =
            wires.iter().filter_map(|wire| self.board.label(wire.signal?)).collect();
        let free = keys
            .into_iter()
            .zip(["K1", "K2", "K3", "K4"])
            .filter(|(_, pin)| self.board.label(pin).is_some_and(|label| !taken.contains(&label)));
        wires.extend(free.map(|(key, pin)| beside(Owner::Keys, key, pin)));
        wires.push(beside(Owner::Keys, "Key common", "GND"));
        wires
    }

    /// What the table of wires leaves unsaid.
    pub fn notes_of(&self, part: Part) -> Vec<&'static str> {
        let (on_pins, is_five) = (self.via == Via::Pins, self.supply == Supply::Five);
        let has_shifter = self.wires_of(part).iter().any(|wire| wire.owner == Owner::Shifter);
        let is_built_in = self.via.is_built_in();
        // Four contacts and their common wire.
        let key_wires = self.wires_of(part).iter().filter(|wire| wire.owner == Owner::Keys).count();
        let notes = [
            (
                on_pins && part == Part::Second,
                "All but the E lines and the trimmer are the first display's wires too, and one MOSFET serves both.",
            ),
            (
                on_pins && part == Part::Both,
                "Go by the names in your module's sheet, since we know of no usual order.",
            ),
            (
                !on_pins && part == Part::Both,
                "An 80x4 needs two backpacks, one for E1 and E2, and one for E3 and E4.",
            ),
            (!on_pins && part != Part::First, SHARED_BUS),
            (
                on_pins,
                "The trimmer's wiper goes to VO, and its ends to VDD and GND. It sets the contrast.",
            ),
            (
                on_pins,
                "The backlight's resistor is (supply - LED voltage) / current. Many modules have it on board, sized for their own supply.",
            ),
            (
                on_pins && !is_five,
                "Check what the module's sheet calls the LED+ pin. On some 3.3 V modules it is VEE, a negative output, which must not go to a supply.",
            ),
            (
                on_pins,
                "The MOSFET is a logic-level one: gate to the board, and by 100 kΩ to GND; drain to LED-; source to GND.",
            ),
            (
                on_pins,
                "Never join LED- to the board's pin itself. If you have no MOSFET, join LED- to GND, and the light is always on.",
            ),
            (on_pins, "E goes straight to the board. Its resistor goes from that wire to GND."),
            ((1..5).contains(&key_wires), "The module uses the pins of the other keys."),
            (
                self.via == Via::RgbPlate && !is_five,
                "The plate is wired for 5 V whatever --volts says, so do not fit a 3.3 V module to it.",
            ),
            (on_pins, "Some makers swap VSS and VDD, or LED+ and LED-. Check your module's sheet."),
            (
                has_shifter && !is_built_in,
                "The level shifter is a BSS138 one. Its LV side faces the board, and its HV side the backpack.",
            ),
            (
                has_shifter && is_built_in,
                "The level shifter is a BSS138 one. Its LV side faces the board, and its HV side the module.",
            ),
            (
                is_built_in,
                "Go by the labels on the module, since each maker has its own order of pins.",
            ),
            (
                is_built_in && !has_shifter,
                "SDA and SCL need pull-ups, which some modules lack. If yours does, fit 4.7 kΩ from each to 3.3 V.",
            ),
            (
                self.via == Via::Aip31068 && !is_five,
                "Grove's RGB module up to v4 lights up on 3.3 V, but its glass stays blank. It needs the wiring for 5 V.",
            ),
            (
                self.via == Via::St7032,
                "Bare glass also needs the capacitors that its sheet shows. A module on a small board has them, and may have no RESET pin.",
            ),
            (
                self.via == Via::St7032 && is_five && part == Part::Second,
                "On 5 V the booster must be off. Before you connect the module, run `lcdbridge --display 2 config save --via st7032 --booster off`.",
            ),
            (
                self.via == Via::St7032 && is_five && part != Part::Second,
                "On 5 V the booster must be off. Before you connect the module, run `lcdbridge config save --via st7032 --booster off`.",
            ),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }

    /// The one mistake in this wiring that would put 5 V on a pin.
    pub fn check_first(&self) -> String {
        format!("5 V on a pin can destroy the board. {}", self.rule())
    }

    /// The same for a reader who has just had the [`WARNING`].
    pub fn rule(&self) -> &'static str {
        match (self.via, self.supply) {
            (Via::Pins, Supply::Five) => {
                "The module's R/W goes to GND, and the board's R/W pin stays open, so that the module never drives the board."
            }
            (Via::Mcp23008, _) => {
                "This wiring is for the version with a STEMMA QT socket, which makes its own 5 V. An older one needs 5 V and a level shifter: see `lcdbridge wiring --via pcf8574`."
            }
            (Via::Aip31068 | Via::St7032, Supply::Five) => {
                "SDA and SCL must pass through the level shifter, because the module's side of them is at 5 V."
            }
            (Via::RgbPlate, _) | (_, Supply::Five) => {
                "SDA and SCL must pass through the level shifter, because the backpack's side of them is at 5 V."
            }
            (_, Supply::ThreePointThree) => {
                "This wiring is only for a 3.3 V module. If yours stays blank, do not just move it to 5 V: follow the wiring for 5 V, which `--volts 5` shows."
            }
        }
    }

    /// The warning, the connections and the notes.
    pub fn text(&self) -> String {
        self.text_of(Part::First)
    }

    /// The same for any module of the bridge.
    pub fn text_of(&self, part: Part) -> String {
        let row = |wire: Wire| {
            let label = wire.signal.and_then(|signal| self.board.label(signal));
            [
                wire.to,
                label.unwrap_or(if wire.part.is_empty() { "(open)" } else { "-" }).into(),
                wire.part.into(),
            ]
        };
        let heading = [self.far_end(), "Board", "With"].map(str::to_uppercase);
        let rows = table([heading].into_iter().chain(self.wires_of(part).into_iter().map(row)));
        let notes: String = self.notes_of(part).iter().flat_map(|note| ["\n", note]).collect();
        format!("{WARNING}\n\n{}\n\n{rows}{notes}", self.title_of(part)).trim_end().into()
    }
}
