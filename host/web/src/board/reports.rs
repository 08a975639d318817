//! What the page shows of a bridge: its settings, and the doctor's findings.

use crate::{
    catalogue::{size_name, wall_name},
    words::for_page,
};
use lcdbridge::{Booster, Bridge, DisplayNumber, Error, Health, Via, Wall};
use lcdbridge_guide::{
    displays::{is_whole_wall, on_display},
    doctor::{self, Diagnosis, WALL_SYMPTOMS},
    identify::likely_rom,
    names::{KEY_INPUTS, ROMS, VIAS, name_of},
    wiring::{Plan, Supply},
};
use serde_json::{Value, json};

/// Makes calls on the first display, which has the keys and whose wiring the page shows.
pub fn on_first<T>(
    bridge: &mut Bridge,
    calls: impl FnOnce(&mut Bridge) -> Result<T, Error>,
) -> Result<T, Error> {
    match bridge.chosen_display() {
        Some(DisplayNumber::Second) => on_display(bridge, DisplayNumber::First, calls),
        _ => calls(bridge),
    }
}

fn is_missing(bridge: &mut Bridge) -> Result<bool, Error> {
    Ok(bridge.info()?.health.first() == Some(&Health::Missing))
}

/// The way to the module, if the bridge has been told it or has found it.
fn way(bridge: &mut Bridge) -> Result<Option<Via>, Error> {
    let told = Some(bridge.options()?.via).filter(|&via| via != Via::Auto);
    let backpack = if bridge.is_up_to_date() { bridge.status()?.backpack } else { None };
    let pins = (!is_missing(bridge)?).then_some(Via::Pins);
    Ok(told.or(backpack.map(|backpack| backpack.via)).or(pins))
}

/// The bridge's settings, as the page's controls show them.
pub fn status(bridge: &mut Bridge) -> Result<Value, Error> {
    let info = bridge.info()?;
    let (geometry, levels) = (&info.settings.geometry, info.settings.levels);
    let size = match (bridge.chosen_display(), bridge.wall()) {
        (Some(_), _) | (_, Wall::Off) => size_name(geometry),
        (None, wall) => {
            let second = on_display(bridge, DisplayNumber::Second, Bridge::info)?;
            wall_name(wall, [geometry, &second.settings.geometry])
        }
    };
    // Other modules have a trimmer for it.
    let contrast = (bridge.options()?.via == Via::St7032).then(|| levels.contrast.percent());
    let (way, options) = on_first(bridge, |first| Ok((way(first)?, first.options()?)))?;
    Ok(json!({
        "board": &info.board[..],
        "serial": &info.serial[..],
        "name": info.settings.name.as_str(),
        "firmware": &info.firmware[..],
        "isOld": info.protocol < lcdbridge_protocol::VERSION,
        "way": way.map(|way| name_of(VIAS, way)),
        "isLowVoltage": (way == Some(Via::St7032)).then(|| options.booster == Booster::On),
        "keys": name_of(KEY_INPUTS, options.keys),
        "displays": bridge.displays().len(),
        "isWall": bridge.wall() != Wall::Off,
        "display": bridge.chosen_display().map_or(0, |display| display as u8 + 1),
        "size": crate::simulated::spec(&size).is_ok().then_some(size),
        "rom": name_of(ROMS, info.settings.rom),
        "backlight": levels.backlight.percent(),
        "contrast": contrast,
        "isSaved": info.saved,
    }))
}

/// Examines each display, with the first wired as the user says in `plan`.
pub fn findings(bridge: &mut Bridge, plan: &Plan) -> Result<Value, Error> {
    let first = |first: &mut Bridge| {
        name_built_in(first, plan)?;
        // The menu may never have been touched, so it counts only if the bridge finds nothing.
        let is_on_i2c = plan.via != Via::Pins && first.is_up_to_date() && is_missing(first)?;
        doctor::examine(first, is_on_i2c)
    };
    let diagnoses = match bridge.displays() {
        &[one, two] => vec![
            on_display(bridge, one, first)?,
            on_display(bridge, two, |second| doctor::examine(second, false))?,
        ],
        _ => vec![first(bridge)?],
    };
    // Step 2 describes only the first display, so the second's cures stay commands.
    let words = |index: usize, text: &str| match index {
        0 => for_page(text),
        _ => diagnoses[index].reword(text),
    };
    let display = |(index, diagnosis): (usize, &Diagnosis)| {
        let faults = diagnosis.faults().iter().map(|fault| {
            json!({ "cause": words(index, &fault.cause()), "cure": words(index, fault.cure()) })
        });
        let measurements = diagnosis.measurements().into_iter().map(|line| words(index, &line));
        json!({ "faults": faults.collect::<Value>(), "measurements": measurements.collect::<Value>() })
    };
    let shown = bridge.chosen_display().unwrap_or_default() as usize;
    let own = diagnoses.get(shown).map(Diagnosis::symptoms).unwrap_or_default();
    let mut symptoms: Vec<_> = own.iter().map(|&(look, cure)| (look, words(shown, cure))).collect();
    if is_whole_wall(bridge) {
        symptoms.extend(WALL_SYMPTOMS.iter().map(|&(look, cure)| (look, for_page(cure))));
    }
    Ok(json!({
        "warning": diagnoses.iter().find_map(Diagnosis::warning),
        "displays": diagnoses.iter().enumerate().map(display).collect::<Value>(),
        "symptoms": symptoms,
        "status": status(bridge)?,
    }))
}

/// A module with I²C built in is never searched for, so the bridge is told of it, or to forget it.
fn name_built_in(bridge: &mut Bridge, plan: &Plan) -> Result<(), Error> {
    let mut options = bridge.options()?;
    let old = options.via;
    if !(old.is_built_in() || plan.via.is_built_in() && is_missing(bridge)?) {
        return Ok(());
    }
    options.via = if plan.via.is_built_in() { plan.via } else { Via::Auto };
    if plan.via == Via::St7032 {
        options.booster = if plan.supply == Supply::Five { Booster::Off } else { Booster::On };
    }
    bridge.set_options(&options)?;
    let mut settings = bridge.settings().clone();
    settings.rom = likely_rom(settings.rom, old, options.via);
    bridge.configure(settings)
}
