//! The lists that fill the page's menus.

use lcdbridge::{Font, Geometry, Preset};
use lcdbridge_boards::Board;
use lcdbridge_dashboard::{Dashboard, Figure};
use lcdbridge_guide::{
    doctor::{SYMPTOMS, TEST_SCREEN},
    identify::LOOKS,
    names::{KEY_INPUTS, ROMS, VIAS, name_of},
    wiring::{WARNING, WAYS},
};
use lcdbridge_protocol::usb;
use serde_json::{Value, json};

pub fn catalogue() -> Value {
    let sizes = Preset::ALL.iter().map(|preset| size_name(&preset.geometry()));
    let sizes = sizes.map(|size| choice(&size, &size.replace(",font=", ", font ")));
    let roms = LOOKS.iter().map(|&(rom, look, about)| {
        let name = name_of(ROMS, rom);
        json!({ "value": name, "label": format!("{name}: {about}"), "look": look })
    });
    let boards = Board::ALL.map(
        |board| json!({ "value": board.name(), "label": board.product(), "reset": board.double_tap() }),
    );
    let ways = WAYS.iter().map(|&(via, about)| choice(name_of(VIAS, via), about));
    let keys = KEY_INPUTS.iter().map(|(name, _)| choice(name, &name.replace('-', " ")));
    let figures = Figure::ALL.iter().map(|figure| [figure.name(), figure.about()]);
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "usb": { "usbVendorId": usb::VENDOR_ID, "usbProductId": usb::PRODUCT_ID },
        "sizes": sizes.collect::<Value>(),
        "roms": roms.collect::<Value>(),
        "boards": boards,
        "ways": ways.collect::<Value>(),
        "keys": keys.collect::<Value>(),
        "figures": figures.collect::<Vec<_>>(),
        "mostFileBytes": Dashboard::MOST_BYTES,
        "warning": WARNING,
        "testScreen": TEST_SCREEN,
        "symptoms": SYMPTOMS,
    })
}

fn choice(value: &str, label: &str) -> Value {
    json!({ "value": value, "label": label })
}

/// A size with its font, as a simulator's spec starts.
pub fn size_name(geometry: &Geometry) -> String {
    let font = if geometry.font() == Font::Dots5x10 { ",font=5x10" } else { "" };
    format!("{geometry}{font}")
}
