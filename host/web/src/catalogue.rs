//! The lists that fill the page's menus.

use crate::simulated::spec;
use lcdbridge::{Font, Geometry, KeyInput, Preset, Rom, Wall};
use lcdbridge_boards::Board;
use lcdbridge_dashboard::{Dashboard, Figure, saved};
use lcdbridge_guide::{
    doctor::TEST_SCREEN,
    identify::LOOKS,
    names::{KEY_INPUTS, ROMS, VIAS, WALLS, name_of},
    wiring::{Plan, Supply, WARNING, WAYS},
};
use lcdbridge_protocol::usb;
use serde_json::{Value, json};

/// The modules that are a wall by themselves.
const WALL_SIZES: [&str; 2] = ["80x4", "80x4-rows"];

pub fn catalogue() -> Value {
    let sizes = Preset::ALL.iter().map(|preset| size_name(&preset.geometry()));
    let sizes = sizes.chain(WALL_SIZES.map(String::from));
    let sizes = sizes.map(|size| choice(&size, &size.replace(",font=", ", font ")));
    let roms = ROMS.iter().map(|&(name, rom)| choice(name, &format!("{name}: {}", about(rom))));
    let looks = LOOKS.iter().map(|&(rom, look, _)| [look, name_of(ROMS, rom)]);
    let boards = Board::ALL.map(
        |board| json!({ "value": board.name(), "label": board.product(), "reset": board.double_tap() }),
    );
    let ways = WAYS.iter().map(|&(via, about)| {
        let is_low = Plan::new(Board::ALL[0], via).supply != Supply::Five;
        json!({ "value": name_of(VIAS, via), "label": about, "isLowVoltage": is_low })
    });
    let keys = KEY_INPUTS.iter().map(|&(name, keys)| match keys {
        KeyInput::Off => choice(name, "none"),
        _ => choice(name, &name.replace('-', " ")),
    });
    let figures = Figure::ALL.iter().map(|figure| [figure.name(), figure.about()]);
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "usb": { "usbVendorId": usb::VENDOR_ID, "usbProductId": usb::PRODUCT_ID },
        "sizes": sizes.collect::<Value>(),
        "roms": roms.collect::<Value>(),
        "looks": looks.collect::<Vec<_>>(),
        "boards": boards,
        "ways": ways.collect::<Value>(),
        "keys": keys.collect::<Value>(),
        "figures": figures.collect::<Vec<_>>(),
        "mostDashboardBytes": Dashboard::MOST_BYTES,
        "mostGlyphFileBytes": saved::MOST_GLYPH_FILE_BYTES,
        "warning": WARNING,
        "testScreen": TEST_SCREEN,
    })
}

/// A ROM that has no look of its own differs from another only in its slots.
fn about(rom: Rom) -> String {
    let known = LOOKS.iter().find(|(each, ..)| *each == rom);
    known.map_or_else(|| format!("with {} slots", rom.slots(Font::Dots5x8)), |look| look.2.into())
}

fn choice(value: &str, label: &str) -> Value {
    json!({ "value": value, "label": label })
}

/// A size with its font, as a simulator's spec starts.
pub fn size_name(geometry: &Geometry) -> String {
    let font = if geometry.font() == Font::Dots5x10 { ",font=5x10" } else { "" };
    // An address map of the user's own has no name, and is simulated by a module of its size.
    match format!("{geometry}{font}") {
        name if spec(&name).is_ok() => name,
        _ => format!("{}x{}{font}", geometry.columns(), geometry.rows()),
    }
}

/// The same for a wall of two displays.
pub fn wall_name(wall: Wall, halves: [&Geometry; 2]) -> String {
    let is_named = |name: &&str| {
        Wall::preset(name).is_some_and(|(kind, half)| kind == wall && halves == [&half; 2])
    };
    let joined = || format!("{},wall={}", halves.map(size_name).join("+"), name_of(WALLS, wall));
    WALL_SIZES.into_iter().find(is_named).map_or_else(joined, String::from)
}
