//! `config`, and how settings are printed.

mod displays;

use super::control::note_shared_pin;
use crate::{
    args::{
        Config, ConfigAction, Switch,
        values::{
            BOOSTERS, FONTS, KEY_INPUTS, LIGHT_KINDS, MAPPINGS, POLARITIES, READ_WRITE, ROMS,
            TEXT_PORTS, VIAS, duration_name, name_of, timing_name,
        },
    },
    output::{Output, advise, fields, note},
    prose::with_article,
};
use anyhow::{Result, ensure};
use lcdbridge::{
    Booster, Bridge, BuiltIn, BusWidth,
    DisplayNumber::{First, Second},
    Font, Geometry, Info, LineMode, Options, Settings, StartupScreen, Via, Wall,
};
use lcdbridge_guide::{
    displays::{is_whole_wall, make_wall, on_display},
    identify::likely_rom,
    names::WALLS,
};
use serde_json::{Value, json};

const PCF8574_KHZ: u16 = 100;

/// Which of the command's options count for a display.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Share {
    All,
    /// It is the second half of a wall, which has its own way to the bridge.
    OtherHalf,
}

pub fn run(bridge: &mut Bridge, args: &Config) -> Result<Output> {
    let asked_wall = displays::asked_wall(bridge, args);
    let preset = args.size.as_ref().filter(|size| size.wall != Wall::Off);
    let (is_whole, had_second) = (bridge.chosen_display().is_none(), bridge.displays().len() > 1);
    if args.action == Some(ConfigAction::Reset) {
        // Nothing is lost to a command that is refused.
        wanted(bridge, args, Share::All, Default::default())?;
        ensure!(
            preset.is_some() || asked_wall.is_none_or(|wall| wall == Wall::Off),
            "a reset ends the wall; give --wall in a command of its own"
        );
        if bridge.chosen_display() == Some(Second) || is_whole && bridge.wall() != Wall::Off {
            displays::blank_second(bridge);
        }
        bridge.reset_settings()?;
    }
    let had_wall = bridge.wall() != Wall::Off;
    let mut changes = preset.is_some();
    match (preset, asked_wall) {
        (Some(size), _) => {
            let current = (bridge.settings().clone(), bridge.options()?);
            wanted(bridge, args, Share::All, current)?;
            make_wall(bridge, size)?;
        }
        (None, Some(wall)) => displays::check_wall(bridge, wall, |display, settings| {
            if is_whole || display == First { changed(settings, args) } else { Ok(settings) }
        })?,
        (None, None) => {}
    }
    if is_whole && asked_wall.unwrap_or(bridge.wall()) != Wall::Off {
        changes |= on_display(bridge, First, |first| apply(first, args, Share::All, asked_wall))?;
        changes |=
            on_display(bridge, Second, |second| apply(second, args, Share::OtherHalf, None))?;
    } else {
        changes |= apply(bridge, args, Share::All, asked_wall)?;
    }
    if had_second && bridge.displays().len() == 1 {
        displays::forget_wall(bridge, args.action.is_some())?;
    }
    if !had_wall && bridge.wall() != Wall::Off {
        displays::share_light(bridge)?;
    }
    if args.action == Some(ConfigAction::Save) {
        bridge.save(args.startup.unwrap_or(StartupScreen::Keep))?;
    }
    if had_wall && args.wall.is_none() && asked_wall == Some(Wall::Off) {
        note(
            "the wall has ended; `lcdbridge --display 2 config reset` takes its second display out of use",
        );
    }
    displays::note_broken_wall(bridge)?;
    if args.action == Some(ConfigAction::Save) {
        displays::note_unsaved_wall(bridge)?;
    }
    if args.backlight.is_some() || args.light_timeout.is_some() {
        note_shared_pin(bridge, "backlight")?;
    }
    if args.contrast.is_some() {
        note_shared_pin(bridge, "contrast")?;
    }
    report(bridge, args, changes)
}

/// What the command makes of a display's settings and options, if the bridge can take that.
fn wanted(
    bridge: &mut Bridge,
    args: &Config,
    share: Share,
    (before, options_before): (Settings, Options),
) -> Result<(Settings, Options)> {
    let mut settings = changed(before, args)?;
    let options = changed_options(options_before.clone(), args, share);
    if share == Share::All {
        set(&mut settings.name, &args.name);
    }
    settings.check(bridge.info()?.widest_bus)?;
    if args.rom.is_none() {
        settings.rom = likely_rom(settings.rom, options_before.via, options.via);
    }
    check_built_in(bridge, &settings.geometry, options.via)?;
    if options != options_before && !bridge.is_up_to_date() {
        return Err(lcdbridge::Error::OldFirmware("this setting").into());
    }
    let has_one_enable = matches!(options.via, Via::Mcp23008 | Via::RgbPlate);
    ensure!(
        !has_one_enable || settings.geometry.controllers().len() == 1,
        "that backpack has one E line, and {} needs two; use --via pcf8574 or pins",
        with_article(&settings.geometry)
    );
    Ok((settings, options))
}

/// Says how a way that is about to be set could harm a module with I²C built in.
fn warn_of_harm(bridge: &Bridge, args: &Config, before: &Options, options: &Options) {
    let is_boosting = |each: &Options| (each.via, each.booster) == (Via::St7032, Booster::On);
    if is_boosting(options) && !is_boosting(before) && args.booster.is_none() {
        advise(
            bridge,
            "the ST7032's booster is on, which is for a supply of 3.3 V; on 5 V it can harm the \
             chip, so run `lcdbridge config save --booster off` at once",
        );
    }
    let is_unnamed =
        |each: &Options| (each.via, each.address) == (Via::Auto, Some(BuiltIn::ADDRESS));
    if is_unnamed(options) && !is_unnamed(before) && bridge.chosen_display() != Some(Second) {
        note(
            "without --via, 0x3E stands for a backpack, which the bridge reads; that can lock up a \
             module with I²C built in. For one of those, run `lcdbridge config save --via aip31068` \
             or `--via st7032`, and then unplug the board for a moment",
        );
    }
}

/// Applies the command to one display, and returns whether that changed anything.
fn apply(bridge: &mut Bridge, args: &Config, share: Share, wall: Option<Wall>) -> Result<bool> {
    let (before, options_before) = (bridge.settings().clone(), bridge.options()?);
    let (settings, mut options) =
        wanted(bridge, args, share, (before.clone(), options_before.clone()))?;
    set(&mut options.wall, &wall);
    if share == Share::All && bridge.chosen_display() == Some(Second) {
        displays::prepare_second(bridge, args, &mut options)?;
    }
    if options.via == Via::St7032 && settings.rom != before.rom && !settings.rom.is_st7032() {
        note(
            "an ST7032 has a ROM of its own; with any other, some letters and all bars show wrongly",
        );
    }
    let changes = settings != before || options != options_before;
    warn_of_harm(bridge, args, &options_before, &options);
    // The options go first, since the other display may be in their way.
    bridge.set_options(&options)?;
    if settings.geometry != before.geometry && bridge.is_up_to_date() && bridge.status()?.notice {
        note("the notice has ended, since it was laid out for the old size");
    } else if settings.geometry == before.geometry
        && settings.rom != before.rom
        && share == Share::All
    {
        note(match bridge.wall() {
            Wall::Off => "text that was written for the old ROM may now look wrong; write it again",
            _ => "a new ROM blanks the wall; write its text again",
        });
    }
    if settings != before {
        bridge.configure(settings)?;
    }
    // A level that the text port has set already must still become the user's own.
    args.backlight.map_or(Ok(()), |level| bridge.set_backlight(level))?;
    args.contrast.map_or(Ok(()), |level| bridge.set_contrast(level))?;
    Ok(changes)
}

fn report(bridge: &mut Bridge, args: &Config, changes: bool) -> Result<Output> {
    let (mut info, options) = (bridge.info()?, bridge.options()?);
    if info.saved && bridge.shares_exactly() {
        // The levels in force may be the text port's, which are never saved.
        info.settings.levels = bridge.saved_settings()?.levels;
    }
    if is_whole_wall(bridge) {
        info.saved &= on_display(bridge, Second, Bridge::info)?.saved;
    }
    if changes && !info.saved {
        advise(
            bridge,
            "this lasts until the bridge restarts; keep it with `lcdbridge config save`",
        );
    }
    if args.i2c_khz.is_some() || args.via.is_some() {
        note_fast_clock(bridge, &options)?;
    }
    let (rows, json) = describe(bridge, &info, &options);
    Ok(Output::new(fields(rows), json!({ "settings": json, "saved": info.saved })))
}

/// Refuses a size or font that no module with I²C built in has, if it is set or found to be one.
fn check_built_in(bridge: &mut Bridge, geometry: &Geometry, via: Via) -> Result<()> {
    if geometry.controllers().len() > 1 {
        let is_found =
            via == Via::Auto && bridge.is_up_to_date() && bridge.status()?.built_in.is_some();
        ensure!(
            !via.is_built_in() && !is_found,
            "a module with I²C built in has one controller, and {} needs two; \
             set its size with --size, such as 16x2",
            with_article(geometry)
        );
    }
    ensure!(
        via != Via::St7032 || geometry.font() == Font::Dots5x8,
        "an ST7032 has no 5x10 font; use --font 5x8"
    );
    Ok(())
}

/// A faster clock than a PCF8574's rating is allowed, since many parts do keep up.
fn note_fast_clock(bridge: &mut Bridge, options: &Options) -> Result<()> {
    let Some(khz) = options.i2c_khz.filter(|&khz| khz > PCF8574_KHZ) else { return Ok(()) };
    let may_be_pcf8574 = |one: &mut Bridge| {
        let status = one.status()?;
        let via = status.backpack.map_or(one.options()?.via, |backpack| backpack.via);
        anyhow::Ok(status.built_in.is_none() && matches!(via, Via::Auto | Via::Pcf8574))
    };
    // Each display hears the other's bytes.
    let mut is_too_fast = false;
    for &display in bridge.displays() {
        is_too_fast |= on_display(bridge, display, may_be_pcf8574)?;
    }
    if is_too_fast {
        note(format_args!(
            "a PCF8574 is rated for {PCF8574_KHZ} kHz, and may garble text at {khz}; \
             `--i2c-khz auto` goes back to its rating"
        ));
    }
    Ok(())
}

fn set<T: Clone>(field: &mut T, value: &Option<T>) {
    value.iter().for_each(|value| field.clone_from(value));
}

fn changed(mut settings: Settings, args: &Config) -> Result<Settings> {
    set(&mut settings.geometry, &args.size.as_ref().map(|size| size.geometry.clone()));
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
    Ok(settings)
}

fn changed_options(mut options: Options, args: &Config, share: Share) -> Options {
    set(&mut options.light_timeout_s, &args.light_timeout);
    set(&mut options.color, &args.color);
    set(&mut options.i2c_khz, &args.i2c_khz);
    if share == Share::OtherHalf {
        return options;
    }
    set(&mut options.text_port, &args.text_port);
    set(&mut options.via, &args.via);
    set(&mut options.address, &args.address);
    set(&mut options.mapping, &args.mapping);
    set(&mut options.polarity, &args.polarity);
    set(&mut options.booster, &args.booster);
    set(&mut options.light_kind, &args.light_kind);
    set(&mut options.keys, &args.keys);
    options
}

/// Each option's name and value, as on the command line.
fn describe_options(options: &Options) -> Vec<(&'static str, String)> {
    let auto = |value: Option<String>| value.unwrap_or("auto".into());
    let time_out = options.light_timeout_s;
    vec![
        ("text-port", name_of(TEXT_PORTS, options.text_port).into()),
        ("light-timeout", if time_out == 0 { "off".into() } else { duration_name(time_out) }),
        ("via", name_of(VIAS, options.via).into()),
        ("address", auto(options.address.map(|address| address.to_string()))),
        ("mapping", name_of(MAPPINGS, options.mapping).into()),
        ("polarity", name_of(POLARITIES, options.polarity).into()),
        ("i2c-khz", auto(options.i2c_khz.map(|khz| khz.to_string()))),
        ("booster", name_of(BOOSTERS, options.booster).into()),
        ("light-kind", name_of(LIGHT_KINDS, options.light_kind).into()),
        ("keys", name_of(KEY_INPUTS, options.keys).into()),
        ("color", options.color.to_string()),
    ]
}

/// The size's name, or the size of a custom map.
fn size_name(geometry: &Geometry) -> String {
    let name = geometry.to_string();
    name.strip_prefix("custom ").map(|size| format!("{size} custom")).unwrap_or(name)
}

/// The settings as rows of a table, and as JSON. Names and values are those of the options.
pub fn describe(bridge: &Bridge, info: &Info, options: &Options) -> (Vec<[String; 2]>, Value) {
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
    let mut json = json!({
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
    let mut options = describe_options(options);
    if bridge.chosen_display() == Some(Second) {
        options.retain(|(key, _)| !matches!(*key, "text-port" | "keys"));
    }
    if bridge.displays().contains(&Second) {
        options.push(("wall", name_of(WALLS, bridge.wall()).into()));
    }
    if is_whole_wall(bridge) {
        let whole = bridge.screen();
        options.push(("wall-size", format!("{}x{}", whole.columns(), whole.rows())));
    }
    json["displays"] = bridge.displays().len().into();
    options.iter().for_each(|(key, value)| json[key.replace('-', "_")] = value.clone().into());
    let mut rows = Vec::from(rows);
    rows.splice(rows.len() - 1..rows.len() - 1, options);
    (rows.into_iter().map(|(key, value)| [key.into(), value]).collect(), json)
}
