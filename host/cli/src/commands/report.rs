//! The commands that only print: `list`, `info`, `read` and `modules`.

use super::config;
use crate::{
    args::values::{FONTS, name_of},
    flash,
    output::{Output, fields, note, table},
};
use anyhow::Result;
use lcdbridge::{Bridge, Error, Health, Info, Level, Preset, Status, Via, Wiring};
use lcdbridge_guide::{
    displays::{for_display, on_display},
    names::{VIAS, describe_backpack, describe_built_in},
};
use serde_json::json;
use std::path::Path;

pub fn list() -> Output {
    let bridges = lcdbridge::list();
    if bridges.is_empty() {
        note(Error::NoBridge);
    }
    listing(
        bridges.into_iter().map(|bridge| (bridge.port, bridge.text_port, bridge.serial)).collect(),
    )
}

pub fn list_simulated(bridge: &mut Bridge) -> Result<Output> {
    Ok(listing(vec![("simulator".into(), None, Some(bridge.info()?.serial.to_string()))]))
}

fn listing(bridges: Vec<(String, Option<String>, Option<String>)>) -> Output {
    let object =
        |(port, text, serial): &_| json!({ "port": port, "text_port": text, "serial": serial });
    let json = json!({ "bridges": bridges.iter().map(object).collect::<Vec<_>>() });
    let heading =
        (!bridges.is_empty()).then(|| ["PORT", "TEXT PORT", "SERIAL NUMBER"].map(String::from));
    let rows = bridges.into_iter().map(|(port, text, serial)| {
        [Some(port), text, serial].map(|cell| cell.unwrap_or("-".into()))
    });
    Output::new(table(heading.into_iter().chain(rows)), json)
}

pub fn info(bridge: &mut Bridge, images: Option<&Path>) -> Result<Output> {
    let info = bridge.info()?;
    let options = bridge.options()?;
    let (settings_rows, settings) = config::describe(bridge, &info, &options);
    let other = match (bridge.chosen_display(), bridge.displays()) {
        (None, &[_, second]) => Some(on_display(bridge, second, Bridge::info)?),
        _ => None,
    };
    let other =
        other.map(|info| format!("{}, {}", info.settings.geometry, module_state(&info, None)));
    let status = if bridge.is_up_to_date() { bridge.status()? } else { Status::default() };
    let display = match (status.paused, status.hidden, status.notice) {
        (true, ..) => "paused by raw access; run `lcdbridge raw resume`",
        (_, _, true) => "showing a notice",
        (_, true, _) => "off; run `lcdbridge display on`",
        _ => "on",
    };
    let backpack = status.backpack.map(describe_backpack);
    let built_in = status.built_in.map(describe_built_in);
    let panic = status.panic.map(|place| place.to_string());
    let newer = flash::newer_image(&info, images);
    if let Some(version) = &newer {
        note(format_args!(
            "the firmware is older than the image at hand, {version}; update it with `lcdbridge flash`"
        ));
    }
    let wiring = match info.wiring {
        Wiring::Wired => "wired",
        Wiring::Grounded => "grounded",
        Wiring::Unknown => "unknown",
    };
    let module = match super::is_in_use(bridge) {
        true => module_state(&info, status.built_in.is_none().then_some(wiring)),
        false => "not in use; `lcdbridge --display 2 setup` finds it".into(),
    };
    let rows = [
        ("board", info.board.to_string()),
        ("serial", info.serial.to_string()),
        ("firmware", format!("{} (protocol {})", info.firmware, info.protocol)),
        ("module", module),
        ("repairs", info.repairs.to_string()),
        ("bad frames", info.bad_frames.to_string()),
        ("last reset", info.reset.to_string()),
    ];
    let json = json!({
        "board": &info.board[..], "serial": &info.serial[..], "firmware": &info.firmware[..],
        "protocol": info.protocol, "wiring": wiring, "repairs": info.repairs,
        "controllers": info.health.iter().map(Health::to_string).collect::<Vec<_>>(),
        "bad_frames": info.bad_frames, "reset": info.reset.to_string(),
        "settings": settings, "saved": info.saved,
        "paused": status.paused, "hidden": status.hidden, "notice": status.notice,
        "backpack": backpack, "built_in": built_in, "panic": panic, "newer_firmware": newer, "second_display": other,
    });
    let others = [
        ("panic at", panic),
        ("display 2", other),
        ("display", bridge.is_up_to_date().then(|| for_display(display, bridge.chosen_display()))),
        ("backpack", backpack),
        ("built in", built_in),
    ];
    let others = others.into_iter().filter_map(|(key, value)| Some((key, value?)));
    let rows = rows.into_iter().chain(others).map(|(key, value)| [key.into(), value]);
    Ok(Output::new(fields(rows.chain(settings_rows)), json))
}

/// `wiring` is that of R/W, if the module has that pin.
fn module_state(info: &Info, wiring: Option<&str>) -> String {
    if info.health.iter().all(|&health| health == Health::Missing) {
        return "no LCD found; run `lcdbridge doctor`".into();
    }
    match info.health.iter().position(|health| health.is_faulty()) {
        Some(index) => {
            format!("controller {} is {}; run `lcdbridge doctor`", index + 1, info.health[index])
        }
        None => wiring.map_or("ready".into(), |wiring| format!("ready, R/W {wiring}")),
    }
}

pub fn read(bridge: &mut Bridge) -> Result<Output> {
    let readout = bridge.read()?;
    Ok(Output::new(
        readout.text.join("\n"),
        json!({ "codes": readout.codes, "text": readout.text }),
    ))
}

pub fn level(name: &str, level: Level) -> Output {
    Output::new(format!("{}%", level.percent()), json!({ name: level.percent() }))
}

/// The sizes that have four controllers.
const WALLS: [&str; 2] = ["80x4", "80x4-rows"];

/// Modules with I²C built in: the product, its way, its size and its supply.
const BUILT_IN: &[(&str, Via, &str, &str)] = &[
    ("Grove 16x2 LCD", Via::Aip31068, "16x2", "3.3"),
    ("Grove LCD RGB Backlight v5", Via::Aip31068, "16x2", "3.3"),
    ("Grove LCD RGB Backlight up to v4", Via::Aip31068, "16x2", "5"),
    ("Waveshare LCD1602 RGB and I2C", Via::Aip31068, "16x2", "3.3"),
    ("DFRobot Gravity LCD1602", Via::Aip31068, "16x2", "3.3"),
    ("Akizuki AQM0802", Via::St7032, "8x2", "3.3"),
    ("Akizuki AQM1602, Winstar WO1602I", Via::St7032, "16x2", "3.3"),
];

pub fn modules() -> Output {
    let font = |preset: &Preset| name_of(FONTS, preset.geometry().font());
    let mut rows = vec![["SIZE", "FONT", "PART NUMBERS"].map(String::from)];
    for preset in Preset::ALL {
        let mut lines = preset.parts().chunks(5).map(|parts| parts.join("  "));
        rows.push([preset.name().into(), font(preset).into(), lines.next().unwrap_or_default()]);
        rows.extend(lines.map(|parts| [String::new(), String::new(), parts]));
    }
    rows.extend(WALLS.map(|size| [size, "5x8", "(a wall of two displays)"].map(String::from)));
    let object = |preset: &Preset| {
        let (size, parts) = (preset.name(), preset.parts());
        json!({ "size": size, "font": font(preset), "parts": parts })
    };
    let built_in = BUILT_IN
        .iter()
        .map(|&(product, via, size, volts)| [product, name_of(VIAS, via), size, volts]);
    let heading = ["WITH I²C BUILT IN", "VIA", "SIZE", "VOLTS"];
    let products = [heading].into_iter().chain(built_in.clone()).map(|row| row.map(String::from));
    let built_in = built_in.map(|[product, via, size, volts]| {
        json!({ "product": product, "via": via, "size": size, "volts": volts })
    });
    Output::new(
        format!("{}\n{}", table(rows), table(products)),
        json!({
            "modules": Preset::ALL.iter().map(object).collect::<Vec<_>>(),
            "walls": WALLS,
            "built_in": built_in.collect::<Vec<_>>(),
        }),
    )
}
