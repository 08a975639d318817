//! `config`, and how settings are printed.

use crate::{
    args::{
        Config, ConfigAction, Switch,
        values::{FONTS, READ_WRITE, ROMS, name_of, timing_name},
    },
    output::{Output, note, table},
};
use anyhow::Result;
use lcdbridge::{
    Bridge, BusWidth, Font, Geometry, Info, LineMode, Preset, Settings, StartupScreen,
};
use serde_json::{Value, json};

pub fn run(bridge: &mut Bridge, args: &Config) -> Result<Output> {
    let resets = args.action == Some(ConfigAction::Reset);
    let before = if resets { Settings::default() } else { bridge.settings().clone() };
    let settings = changed(before.clone(), args)?;
    settings.check(bridge.info()?.widest_bus)?;
    if resets {
        bridge.reset_settings()?;
    }
    let changes = settings != before;
    if changes {
        bridge.configure(settings)?;
    }
    if args.action == Some(ConfigAction::Save) {
        bridge.save(args.startup.unwrap_or(StartupScreen::Keep))?;
    }
    let info = bridge.info()?;
    if changes && !info.saved {
        note("this lasts until the bridge restarts; keep it with `lcdbridge config save`");
    }
    let (rows, json) = describe(&info);
    Ok(Output::new(table(rows), json!({ "settings": json, "saved": info.saved })))
}

fn changed(mut settings: Settings, args: &Config) -> Result<Settings> {
    fn set<T: Clone>(field: &mut T, value: &Option<T>) {
        value.iter().for_each(|value| field.clone_from(value));
    }
    set(&mut settings.geometry, &args.size);
    if !args.run.is_empty() {
        settings.geometry = Geometry::custom(args.lines.unwrap_or(LineMode::Two), &args.run)?;
    }
    if let Some(font) = args.font {
        settings.geometry = settings.geometry.with_font(font)?;
    }
    set(&mut settings.bus, &args.bus);
    set(&mut settings.rom, &args.rom);
    set(&mut settings.timing, &args.timing);
    set(&mut settings.read_write, &args.rw);
    set(&mut settings.blind_repair, &args.blind_repair.map(|switch| switch == Switch::On));
    set(&mut settings.levels.backlight, &args.backlight);
    set(&mut settings.levels.contrast, &args.contrast);
    set(&mut settings.name, &args.name);
    Ok(settings)
}

/// The preset's name, or the size of a custom map.
fn size_name(geometry: &Geometry) -> String {
    let is_same = |preset: &&Preset| {
        preset.geometry().with_font(Font::Dots5x8) == geometry.clone().with_font(Font::Dots5x8)
    };
    let custom = || format!("{}x{} custom", geometry.columns(), geometry.rows());
    Preset::ALL.iter().find(is_same).map_or_else(custom, |preset| preset.name().into())
}

/// The settings as rows of a table, and as JSON. Names and values are those of the options.
pub fn describe(info: &Info) -> (Vec<[String; 2]>, Value) {
    let settings = &info.settings;
    let geometry = &settings.geometry;
    let size = size_name(geometry);
    let runs = geometry.runs().iter();
    let runs: Vec<_> = runs
        .map(|run| {
            format!("{},{},{},{}", run.start, run.length, run.controller as u8 + 1, run.address)
        })
        .collect();
    let bus = if settings.bus == BusWidth::Eight { 8 } else { 4 };
    let (font, rom) = (name_of(FONTS, geometry.font()), name_of(ROMS, settings.rom));
    let (timing, rw) = (timing_name(settings.timing), name_of(READ_WRITE, settings.read_write));
    let (backlight, contrast) =
        (settings.levels.backlight.percent(), settings.levels.contrast.percent());
    let name = settings.name.as_str();
    let json = json!({
        "size": size, "rows": geometry.rows(), "columns": geometry.columns(), "runs": runs,
        "font": font, "bus": bus, "rom": rom, "timing": timing, "rw": rw, "name": name,
        "blind_repair": settings.blind_repair, "backlight": backlight, "contrast": contrast,
    });
    let rows = [
        (
            "size",
            if size.ends_with("custom") { format!("{size}: {}", runs.join(" ")) } else { size },
        ),
        ("font", font.into()),
        ("bus", bus.to_string()),
        ("rom", rom.into()),
        ("timing", timing),
        ("rw", rw.into()),
        ("blind-repair", if settings.blind_repair { "on" } else { "off" }.into()),
        ("backlight", format!("{backlight}%")),
        ("contrast", format!("{contrast}%")),
        ("name", if name.is_empty() { "(none)" } else { name }.into()),
        ("saved", if info.saved { "yes" } else { "no" }.into()),
    ];
    (rows.map(|(key, value)| [key.into(), value]).into(), json)
}
