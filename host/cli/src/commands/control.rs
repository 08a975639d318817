//! `backlight`, `contrast`, `cursor`, `shift` and `raw`.

use super::report;
use crate::{
    args::{
        Direction, Look, Raw,
        values::{CellArg, name_of, within},
    },
    output::{Output, advise, note},
};
use anyhow::Result;
use lcdbridge::{
    Bridge, BuiltIn, Color, Controller, CursorStyle, DisplayNumber, Level, RawAccess, Shift,
    Status, Via,
};
use lcdbridge_guide::{
    displays::{is_whole_wall, on_display},
    names::CURSOR_STYLES,
};
use serde_json::json;

pub fn backlight(
    bridge: &mut Bridge,
    level: Option<Level>,
    color: Option<Color>,
) -> Result<Output> {
    if let Some(color) = color {
        bridge.set_color(color)?;
        let status = bridge.status()?;
        let is_plate = status.backpack.is_some_and(|backpack| backpack.via == Via::RgbPlate);
        match status.built_in {
            Some(BuiltIn { has_color: true, .. }) => {}
            Some(BuiltIn { light: Some(_), .. }) => advise(
                bridge,
                "this module's light is taken to have one colour; if it has three, run `lcdbridge config save --light-kind rgb`",
            ),
            _ if is_plate => {}
            _ => note(
                "only the RGB plate and RGB modules have a colour backlight, so the colour stays as it is on this module",
            ),
        }
    }
    if let Some(level) = level {
        bridge.set_backlight(level)?;
        note_shared_pin(bridge, "backlight")?;
    }
    let is_always_lit = |module: BuiltIn| module.via == Via::Aip31068 && module.light.is_none();
    if level.is_some() && status(bridge)?.built_in.is_some_and(is_always_lit) {
        note("this module has no light chip, so its light stays as it is");
    }
    let asked = bridge.asked_light()?;
    if level.and(asked.level).is_some() || color.and(asked.color).is_some() {
        note("a running dashboard sets the light for now; yours shows when it no longer does");
    }
    Ok(Output::default())
}

pub fn contrast(bridge: &mut Bridge, level: Level) -> Result<Output> {
    bridge.set_contrast(level)?;
    note_shared_pin(bridge, "contrast")?;
    let status = status(bridge)?;
    if status.built_in.is_some_and(|module| module.via == Via::Aip31068) {
        note("an AiP31068 has no contrast to set, so nothing changes on this module");
    } else if status.backpack.is_some() {
        note("this does not reach a backpack's contrast; turn its trimmer");
    }
    Ok(Output::default())
}

/// The bridge's status, or an empty one if its firmware is too old to give any.
fn status(bridge: &mut Bridge) -> Result<Status> {
    Ok(if bridge.is_up_to_date() { bridge.status()? } else { Status::default() })
}

/// Says so if the level or time-out that was set is that of a second display with no pin for it.
pub fn note_shared_pin(bridge: &mut Bridge, name: &str) -> Result<()> {
    if bridge.chosen_display() == Some(DisplayNumber::Second) && bridge.options()?.via == Via::Pins
    {
        note(format_args!(
            "the board has one {name} pin, which is the first display's, so nothing changes; leave out --display"
        ));
    }
    Ok(())
}

pub fn report_backlight(bridge: &mut Bridge) -> Result<Output> {
    let level = backlight_level(bridge)?;
    if is_whole_wall(bridge) {
        let (other, via) = on_display(bridge, DisplayNumber::Second, |second| {
            anyhow::Ok((backlight_level(second)?, second.options()?.via))
        })?;
        if via != Via::Pins && other.percent() != level.percent() {
            note(format_args!("that is display 1's; display 2's is {}%", other.percent()));
        }
    }
    Ok(report::level("backlight", level))
}

/// The level that a running dashboard asks for, or else the user's.
fn backlight_level(bridge: &mut Bridge) -> Result<Level> {
    Ok(bridge.asked_light()?.level.unwrap_or(bridge.settings().levels.backlight))
}

pub fn cursor(bridge: &mut Bridge, look: Option<Look>, at: Option<CellArg>) -> Result<Output> {
    let mut cursor = bridge.cursor()?;
    if let Some(place) = at {
        cursor.position = place.on(&bridge.screen())?;
    }
    cursor.style = match look {
        Some(Look::Off) => CursorStyle::Hidden,
        Some(Look::Underline) => CursorStyle::Underline,
        Some(Look::Blink) => CursorStyle::Blink,
        Some(Look::Both) => CursorStyle::Both,
        None if at.is_some() && cursor.style == CursorStyle::Hidden => CursorStyle::Underline,
        None => cursor.style,
    };
    let style = name_of(CURSOR_STYLES, cursor.style);
    let json =
        json!({ "row": cursor.position.row, "column": cursor.position.column, "style": style });
    if look.is_none() && at.is_none() {
        return Ok(Output::new(format!("{style} at {}", cursor.position), json));
    }
    bridge.set_cursor(cursor)?;
    Ok(Output::new("", json))
}

pub fn shift(
    bridge: &mut Bridge,
    direction: Direction,
    cells: i64,
    controller: Option<Controller>,
) -> Result<Output> {
    let cells = within("the shift", cells, 0, bridge.settings().geometry.lines().length() - 1)?;
    let shift = match direction {
        Direction::Left => Shift::Left(cells),
        Direction::Right => Shift::Right(cells),
        Direction::Home => Shift::Home,
    };
    bridge.shift(shift, controller)?;
    Ok(Output::default())
}

pub fn raw(bridge: &mut Bridge, controller: Controller, access: &Raw) -> Result<Output> {
    let bytes = match access {
        Raw::Instruction { bytes } => bridge.raw(controller, RawAccess::Instructions(bytes))?,
        Raw::Write { bytes } => bridge.raw(controller, RawAccess::Write(bytes))?,
        Raw::Read { count } => bridge.raw(controller, RawAccess::Read(*count))?,
        Raw::Status => bridge.raw(controller, RawAccess::Status)?,
        Raw::Resume => bridge.resume().map(|()| Vec::new())?,
    };
    if let (Raw::Status, &[status]) = (access, &bytes[..]) {
        let (busy, address) = (status >= 0x80, status & 0x7F);
        let text = format!("{}, address 0x{address:02X}", if busy { "busy" } else { "ready" });
        return Ok(Output::new(text, json!({ "busy": busy, "address": address })));
    }
    let hex: Vec<_> = bytes.iter().map(|byte| format!("0x{byte:02X}")).collect();
    Ok(Output::new(hex.join(" "), json!({ "bytes": bytes })))
}
