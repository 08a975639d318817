//! What to connect where, from the pin table, as text and as a picture.

mod svg;

use crate::output::table;
use anyhow::{Result, ensure};
use lcdbridge::{BusWidth, KeyInput, Via};
use lcdbridge_boards::Board;

/// What comes before every list of connections.
pub const WARNING: &str = "The SAMD21 is a 3.3 V part, and 5 V on a pin can destroy it. Unplug USB before you wire anything.";

/// The supply that a module is made for.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Supply {
    /// Most modules
    #[value(name = "5")]
    Five,
    /// Those that are sold for 3.3 V
    #[value(name = "3.3", alias = "3", alias = "3,3")]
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

/// One pin at the far end.
pub(crate) struct Wire {
    /// Its name, with its number if it has one.
    pub to: String,
    /// The board's signal that it is joined to, as the pin table names it.
    pub signal: Option<&'static str>,
    /// What lies between them, or what else it needs.
    pub part: &'static str,
}

const USUAL_CONNECTOR: &[&str] = &[
    "VSS", "VDD", "VO", "RS", "R/W", "E1", "DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7",
    "LED+", "LED-",
];
const DUAL_CONNECTOR: &[&str] = &[
    "DB7", "DB6", "DB5", "DB4", "DB3", "DB2", "DB1", "DB0", "E1", "R/W", "RS", "VO", "VSS", "VDD",
    "E2", "NC", "LED+", "LED-",
];

impl Plan {
    /// A 5 V module with one controller and no keys, on four data lines.
    pub fn new(board: Board, via: Via) -> Self {
        Self {
            board,
            via,
            supply: Supply::Five,
            is_dual: false,
            bus: BusWidth::Four,
            keys: KeyInput::Off,
        }
    }

    /// Refuses what cannot be wired.
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.bus == BusWidth::Four
                || self.via == Via::Pins && self.board.has_eight_data_lines(),
            "this wiring has four data lines; leave out --bus 8"
        );
        ensure!(
            !self.is_dual || matches!(self.via, Via::Pins | Via::Pcf8574),
            "that backpack has one E line; for two controllers use --via pcf8574 or pins"
        );
        Ok(())
    }

    pub(crate) fn title(&self) -> String {
        let volts = if self.supply == Supply::Five { "5 V" } else { "3.3 V" };
        let far_end = match self.via {
            Via::Pcf8574 => format!("a {volts} module with a PCF8574 backpack"),
            Via::Mcp23008 => "Adafruit's MCP23008 backpack".into(),
            Via::RgbPlate => "Adafruit's RGB plate".into(),
            _ => format!("a {volts} module on the pins"),
        };
        format!("{} to {far_end}", self.board.product())
    }

    pub(crate) fn wires(&self) -> Vec<Wire> {
        let is_five = self.supply == Supply::Five || self.via == Via::RgbPlate;
        let supply = if is_five && self.via != Via::Mcp23008 { "5 V" } else { "3.3 V" };
        let wire = |to: &str, signal, part| Wire { to: to.into(), signal, part };
        let mut wires: Vec<_> = if self.via == Via::Pins {
            let connector = if self.is_dual { DUAL_CONNECTOR } else { USUAL_CONNECTOR };
            let pin = |(number, &name): (u8, &&'static str)| {
                let (signal, part) = match name {
                    "VSS" => (Some("GND"), ""),
                    "VDD" => (Some(supply), ""),
                    "VO" => (None, "10 kΩ trimmer"),
                    "R/W" if is_five => (Some("GND"), ""),
                    "E1" | "E2" => (Some(name), "10 kΩ to GND"),
                    "DB0" | "DB1" | "DB2" | "DB3" if self.bus == BusWidth::Four => (None, ""),
                    "NC" => (None, ""),
                    "LED+" => (Some("5 V"), "resistor"),
                    "LED-" => (Some("Backlight"), "MOSFET"),
                    _ => (Some(name), if is_five { "1 kΩ" } else { "" }),
                };
                wire(
                    &format!("{number} {}", if name == "E1" && !self.is_dual { "E" } else { name }),
                    signal,
                    part,
                )
            };
            (1..).zip(connector).map(pin).collect()
        } else {
            let shifter = if supply == "5 V" { "level shifter" } else { "" };
            vec![
                wire("GND", Some("GND"), ""),
                wire("VCC", Some(supply), ""),
                wire("SDA", Some("SDA"), shifter),
                wire("SCL", Some("SCL"), shifter),
            ]
        };
        let keys = match self.keys {
            KeyInput::Off => return wires,
            KeyInput::Buttons => ["Select key", "Down key", "Up key", "Left key"],
            _ => ["Encoder A", "Encoder B", "Select key", "Left key"],
        };
        let taken: Vec<_> =
            wires.iter().filter_map(|wire| self.board.label(wire.signal?)).collect();
        let free = keys
            .into_iter()
            .zip(["K1", "K2", "K3", "K4"])
            .filter(|(_, pin)| self.board.label(pin).is_some_and(|label| !taken.contains(&label)));
        wires.extend(free.map(|(key, pin)| wire(key, Some(pin), "")));
        wires.push(wire("Key common", Some("GND"), ""));
        wires
    }

    pub(crate) fn notes(&self) -> Vec<&'static str> {
        let parts: Vec<_> = self.wires().iter().map(|wire| wire.part).collect();
        let about_parts = [
            (
                "1 kΩ",
                "R/W goes to GND, so that the module never drives 5 V into the board. Leave the board's R/W pin open.",
            ),
            (
                "10 kΩ trimmer",
                "The trimmer's wiper goes to VO, and its ends to VDD and GND. It sets the contrast.",
            ),
            (
                "resistor",
                "The backlight's resistor is (5 V - LED voltage) / current. Many modules have it on board.",
            ),
            (
                "MOSFET",
                "The MOSFET is a logic-level one: gate to the board, and by 100 kΩ to GND; drain to LED-; source to GND.",
            ),
            (
                "level shifter",
                "The backpack pulls SDA and SCL to 5 V, so they need a BSS138 shifter: LV to the board's 3.3 V, HV to 5 V, GND to GND.",
            ),
        ];
        let mut notes: Vec<_> = about_parts
            .into_iter()
            .filter(|(part, _)| parts.contains(part))
            .map(|(_, note)| note)
            .collect();
        notes.extend((self.via == Via::Mcp23008).then_some("This is for the STEMMA QT version, which makes its own 5 V. Wire an older one as a 5 V PCF8574 backpack."));
        notes.extend((self.via == Via::Pins).then_some(
            "Some makers swap VSS and VDD, or LED+ and LED-. Check your module's sheet.",
        ));
        notes
    }

    /// The warning, the connections and the notes.
    pub fn text(&self) -> String {
        let row = |wire: Wire| {
            let label = wire.signal.and_then(|signal| self.board.label(signal));
            [
                wire.to,
                label.unwrap_or(if wire.part.is_empty() { "(open)" } else { "-" }).into(),
                wire.part.into(),
            ]
        };
        let heading = [if self.via == Via::Pins { "MODULE" } else { "BACKPACK" }, "BOARD", "WITH"]
            .map(String::from);
        let rows = table([heading].into_iter().chain(self.wires().into_iter().map(row)));
        format!("{WARNING}\n\n{}\n\n{rows}\n{}", self.title(), self.notes().join("\n"))
    }
}
