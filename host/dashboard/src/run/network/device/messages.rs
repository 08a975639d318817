//! What the display and Home Assistant say to each other.
//!
//! The forms are those of <https://www.home-assistant.io/integrations/mqtt/>, and of its JSON light.

use crate::{
    file::parse_duration,
    words::{printable, shortened},
};
use lcdbridge::{Color, Key, Level, Notice};
use serde_json::{Value, json};
use std::time::Duration;

/// The most that a notice, a text or a command for the light may be.
pub const MOST_BYTES: usize = 4096;
/// Home Assistant takes no longer state.
const LONGEST_TEXT: usize = 255;

/// What the display is, and what it has.
#[derive(Clone, PartialEq, Eq)]
pub struct Description {
    pub serial: String,
    pub firmware: String,
    pub board: String,
    /// Columns and rows.
    pub size: (u8, u8),
    pub has_keys: bool,
    pub has_color: bool,
}

/// The light as the user has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LightState {
    pub level: Level,
    pub color: Option<Color>,
}

/// What is asked of the light. What it leaves out stays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LightCommand {
    pub is_on: Option<bool>,
    pub level: Option<Level>,
    pub color: Option<Color>,
}

impl LightCommand {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = r#"write JSON such as {"state": "ON", "brightness": 40}"#;
        // A bare ON or OFF is what other programs send.
        let json = serde_json::from_str(text).unwrap_or_else(|_| json!({ "state": text.trim() }));
        let is_on = |state: &Value| match state.as_str()?.to_uppercase().as_str() {
            "ON" => Some(true),
            "OFF" => Some(false),
            _ => None,
        };
        let level = |percent: &Value| Some(Level::from_percent(percent.as_f64()?.round() as u8));
        let color = |color: &Value| {
            let part = |name| u8::try_from(color[name].as_u64()?).ok();
            let parts = || Some(Color(part("r")?, part("g")?, part("b")?));
            color.as_str().map_or_else(parts, |name| name.parse().ok())
        };
        let command = Self {
            is_on: json.get("state").map(|it| is_on(it).ok_or(FORM)).transpose()?,
            level: json.get("brightness").map(|it| level(it).ok_or(FORM)).transpose()?,
            color: json.get("color").map(|it| color(it).ok_or(FORM)).transpose()?,
        };
        if command == Self::default() {
            return Err(FORM);
        }
        // A level by itself switches the light on, or off if it is 0.
        let is_on = match command.level {
            Some(Level(0)) => Some(false),
            level => command.is_on.or(level.map(|_| true)),
        };
        Ok(Self { is_on, level: command.level.filter(|&level| level != Level(0)), ..command })
    }

    /// The one command that does what this one and then a later one would.
    pub fn then(self, later: Self) -> Self {
        Self {
            is_on: later.is_on.or(self.is_on),
            level: later.level.or(self.level),
            color: later.color.or(self.color),
        }
    }
}

impl LightState {
    pub fn to_json(self) -> String {
        let mut json = match self.level {
            Level(0) => json!({ "state": "OFF" }),
            level => json!({ "state": "ON", "brightness": level.percent().max(1) }),
        };
        json["color_mode"] = color_mode(self.color.is_some()).into();
        if let Some(Color(red, green, blue)) = self.color {
            json["color"] = json!({ "r": red, "g": green, "b": blue });
        }
        json.to_string()
    }
}

fn color_mode(has_color: bool) -> &'static str {
    if has_color { "rgb" } else { "brightness" }
}

/// The value for the text entity.
pub fn text(payload: &str) -> String {
    printable(payload).chars().take(LONGEST_TEXT).collect()
}

pub fn key_event(key: Key) -> String {
    json!({ "event_type": key.name() }).to_string()
}

/// The notice in a message, and what was wrong with it. One with no text ends the one that shows.
///
/// A message is its own text, unless it is a JSON object that has a `message`, `text` or `title`.
pub fn notice(payload: &str) -> (Notice, Option<String>) {
    let json: Value = serde_json::from_str(payload).unwrap_or_default();
    let field =
        |names: &[&str]| names.iter().find_map(|name| json.get(name)).filter(|it| !it.is_null());
    let words =
        |value: &Value| printable(&value.as_str().map_or_else(|| value.to_string(), Into::into));
    let rows: Vec<_> =
        [field(&["title"]), field(&["message", "text"])].into_iter().flatten().map(words).collect();
    if rows.is_empty() {
        let is_meant = payload.trim_start().starts_with('{') && payload.contains("message");
        let cure =
            r#"the JSON is not understood; write it as {"message": "..."}, in double quotes"#;
        return (Notice::new(printable(payload)), is_meant.then(|| cure.into()));
    }
    let (mut notice, mut complaint) = (Notice::new(rows.join("\n").trim()), None);
    if let Some(time) = field(&["for", "time", "duration"]).map(words) {
        match parse_duration(&time).or_else(|| clock_duration(&time)) {
            Some(duration) => notice.duration = Some(duration),
            None => {
                let time = shortened(&time, 20);
                complaint = Some(format!("'{time}' is no time; write one such as \"30s\""));
            }
        }
    }
    if let Some(color) = field(&["color", "colour"]) {
        let parts = serde_json::from_value::<[u8; 3]>(color.clone());
        let color = words(color);
        match parts.map(|[red, green, blue]| Color(red, green, blue)).or_else(|_| color.parse()) {
            Ok(color) => notice.color = Some(color),
            Err(why) => {
                complaint = Some(format!("'{}' is no colour; {why}", shortened(&color, 20)))
            }
        }
    }
    (notice, complaint)
}

/// Seconds, or Home Assistant's `00:02:00`.
fn clock_duration(text: &str) -> Option<Duration> {
    let parts: Vec<f64> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let seconds = match parts[..] {
        [seconds] => seconds,
        [hours, minutes, seconds] => 3600.0 * hours + 60.0 * minutes + seconds,
        _ => return None,
    };
    parse_duration(&format!("{seconds}s"))
}

/// The message that makes the whole device. Its id is its name, so that automations outlive a board.
///
/// Home Assistant keeps an entity that is merely left out, so keys that have gone are named bare.
pub fn announcement(name: &str, display: &Description, had_keys: bool) -> String {
    let topic = |end| format!("lcdbridge/{name}/{end}");
    let id = |entity| format!("lcdbridge_{name}_{entity}");
    let mut components = json!({
        "notify": {
            "platform": "notify", "unique_id": id("notify"), "name": null,
            "command_topic": topic("notify/set"),
        },
        "text": {
            "platform": "text", "unique_id": id("text"), "name": "Text",
            "command_topic": topic("text/set"), "state_topic": topic("text"),
        },
        "light": {
            "platform": "light", "unique_id": id("light"), "name": "Backlight", "schema": "json",
            "supported_color_modes": [color_mode(display.has_color)], "brightness_scale": 100,
            // Without this, a level that comes with a colour is worked into the colour.
            "brightness": true,
            "flash": false, "transition": false,
            "command_topic": topic("light/set"), "state_topic": topic("light"),
        },
    });
    if display.has_keys {
        let keys: Vec<_> = Key::ALL.iter().map(|key| key.name()).collect();
        components["keys"] = json!({
            "platform": "event", "unique_id": id("keys"), "name": "Keys",
            "event_types": keys, "state_topic": topic("key"),
        });
    } else if had_keys {
        components["keys"] = json!({ "platform": "event" });
    }
    json!({
        "device": {
            "identifiers": [format!("lcdbridge_{name}")], "name": title(name, &display.serial),
            "manufacturer": "lcdbridge", "model": format!("{}x{}", display.size.0, display.size.1),
            "serial_number": display.serial, "sw_version": display.firmware, "hw_version": display.board,
        },
        "origin": { "name": "lcdbridge", "sw_version": env!("CARGO_PKG_VERSION") },
        "availability_topic": topic("status"),
        "components": components,
    })
    .to_string()
}

/// What Home Assistant calls the device, and makes its entities' ids from.
fn title(name: &str, serial: &str) -> String {
    let words = name.strip_prefix(serial).map_or(name.into(), |rest| format!("LCD{rest}"));
    let mut title = words.replace(['-', '_'], " ") + " display";
    title.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    title
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notice_is_text_or_json() {
        let read = |payload| {
            let (notice, complaint) = notice(payload);
            (notice.text, notice.duration.unwrap().as_secs(), notice.color, complaint.is_some())
        };
        assert_eq!(read("Wash\ndone\x1b[2J"), ("Wash\ndone".into(), 5, None, false));
        assert_eq!(read("42"), ("42".into(), 5, None, false));
        assert_eq!(read(r#"{"t": 1}"#), (r#"{"t": 1}"#.into(), 5, None, false));
        assert_eq!(
            read(r#"{"title": "Door", "message": "open", "for": "2m", "color": "red"}"#),
            ("Door\nopen".into(), 120, Some(Color(255, 0, 0)), false)
        );
        assert_eq!(
            read(r#"{"title": "Door", "for": "00:02:00", "color": [255, 0, 0]}"#),
            ("Door".into(), 120, Some(Color(255, 0, 0)), false)
        );
        assert_eq!(read("{'message': 'a'}"), ("{'message': 'a'}".into(), 5, None, true));
        assert_eq!(read(r#"{"text": 7, "for": 30}"#), ("7".into(), 30, None, false));
        assert_eq!(read(r#"{"message": "a", "for": -1e99}"#), ("a".into(), 5, None, true));
        assert_eq!(read(r#"{"message": "a", "color": "pink"}"#), ("a".into(), 5, None, true));
        assert_eq!(
            notice(r#"{"text": "a", "for": 0.5}"#).0.duration,
            Some(Duration::from_millis(500))
        );
    }

    #[test]
    fn commands_for_the_light_add_up() {
        let command = |text| LightCommand::parse(text).unwrap();
        let both = command(r#"{"state":"ON","brightness":40}"#).then(command("off"));
        assert_eq!((both.is_on, both.level), (Some(false), Some(Level::from_percent(40))));
        assert_eq!(command(r#"{"state":"ON","brightness":0}"#), command("OFF"));
        for wrong in ["", "7", "{}", r#"{"state":"dim"}"#, r#"{"color":{"r":256,"g":0,"b":0}}"#] {
            assert!(LightCommand::parse(wrong).is_err(), "{wrong}");
        }
    }
}
