//! Values on the command line, and the names by which they are printed again.

pub use lcdbridge_guide::names::{
    BOOSTERS, KEY_INPUTS, LIGHT_KINDS, MAPPINGS, Names, POLARITIES, ROMS, VIAS, name_of,
};

use crate::output::note;
use anyhow::{Result, bail, ensure};
use encoding_rs::Encoding;
use lcdbridge::{
    Address, Align, Area, BusWidth, Controller, DisplayNumber, Figure, Figures, Font, Geometry,
    I2cAddress, Language, Level, LineMode, Options, Position, ReadWriteLine, Rom, Run, Screen,
    StartupScreen, TextPort, Timing, Wall, sim::Spec,
};
use lcdbridge_guide::displays::GlassSize;
use std::{str::FromStr, time::Duration};

pub const FONTS: Names<Font> = &[("5x8", Font::Dots5x8), ("5x10", Font::Dots5x10)];
pub const READ_WRITE: Names<ReadWriteLine> =
    &[("detect", ReadWriteLine::Detect), ("grounded", ReadWriteLine::Grounded)];
const PROFILES: Names<Timing> =
    &[("standard", Timing::Standard), ("slow", Timing::Slow), ("ws0010", Timing::Ws0010)];

/// A cell as typed. Only the bridge knows the valid range, so any number is taken here.
#[derive(Clone, Copy, Default)]
pub struct CellArg(i64, i64);

impl FromStr for CellArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let place = |(row, column): (&str, &str)| {
            Some(Self(row.trim().parse().ok()?, column.trim().parse().ok()?))
        };
        text.split_once(',').and_then(place).ok_or("write a row and a column, from 0, such as 1,4")
    }
}

impl CellArg {
    pub fn on(self, screen: &Screen) -> Result<Position> {
        let Self(row, column) = self;
        let (rows, columns) = (screen.rows(), screen.columns());
        match (u8::try_from(row), u8::try_from(column)) {
            (Ok(row), Ok(column)) if row < rows && column < columns => Ok(Position { row, column }),
            _ => bail!(
                "position {row},{column} is off the screen; rows are 0 to {} and columns 0 to {}",
                rows - 1,
                columns - 1
            ),
        }
    }
}

/// Checks a number against a range that depends on the bridge.
pub fn within(what: &str, number: i64, least: u8, most: u8) -> Result<u8> {
    match u8::try_from(number) {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        _ => bail!("{what} cannot be {number}; the range is {least} to {most}"),
    }
}

fn choose<T: Copy>(names: &[(&str, T)], text: &str) -> Result<T, String> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let choices = || names.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    found.map(|&(_, value)| value).ok_or_else(|| format!("use one of {}", choices()))
}

pub fn rom(text: &str) -> Result<Rom, String> {
    choose(ROMS, text)
}

pub fn font(text: &str) -> Result<Font, String> {
    choose(FONTS, text)
}

pub fn read_write(text: &str) -> Result<ReadWriteLine, String> {
    choose(READ_WRITE, text)
}

pub fn bus(text: &str) -> Result<BusWidth, String> {
    choose(&[("4", BusWidth::Four), ("8", BusWidth::Eight)], text)
}

pub fn lines(text: &str) -> Result<LineMode, String> {
    choose(&[("1", LineMode::One), ("2", LineMode::Two)], text)
}

pub fn controller(text: &str) -> Result<Controller, String> {
    choose(&[("1", Controller::First), ("2", Controller::Second)], text)
}

pub fn big_rows(text: &str) -> Result<u8, String> {
    choose(&[("2", 2), ("4", 4)], text)
}

pub fn align(text: &str) -> Result<Align, String> {
    let names = [("left", Align::Left), ("center", Align::Center), ("right", Align::Right)];
    choose(&names, if text == "centre" { "center" } else { text })
}

pub fn startup(text: &str) -> Result<StartupScreen, String> {
    use StartupScreen::{Blank, Current, Keep};
    choose(&[("current", Current), ("blank", Blank), ("keep", Keep)], text)
}

pub fn byte(text: &str) -> Result<u8, &'static str> {
    let number = match text.to_ascii_lowercase().split_at_checked(2) {
        Some(("0x", digits)) => u8::from_str_radix(digits, 16),
        Some(("0b", digits)) => u8::from_str_radix(digits, 2),
        _ => text.parse(),
    };
    number.map_err(|_| "the range is 0 to 255, or 0x00 to 0xFF")
}

/// A percentage, as a fraction.
pub fn percent(text: &str) -> Result<f32, &'static str> {
    let number = text.trim().trim_end_matches('%').trim_end().replace(',', ".").parse::<f32>().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .map(|number| number / 100.0)
        .ok_or("the range is 0 to 100")
}

pub fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "on" => Ok(Level(255)),
        "off" => Ok(Level(0)),
        _ => percent(text).map(|fraction| Level::from_percent((fraction * 100.0).round() as u8)),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let bare = text.replace(',', ".").parse().ok();
    let seconds = bare.or_else(|| duration(text).ok().map(|time| time.as_secs_f64()));
    let seconds = seconds.filter(|seconds| (0.2..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("the range is 0.2 to 3600")
}

pub fn encoding(text: &str) -> Result<&'static Encoding, &'static str> {
    let labels = [text.into(), text.replace('-', ""), text.replace("cp932", "shift_jis")];
    let found = labels
        .iter()
        .find_map(|label: &String| Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or("use a name such as utf-8, utf-16le, latin1, windows-1250, koi8-r or shift_jis")
}

pub fn run(text: &str) -> Result<Run, String> {
    let [row, column, length, chip, address] =
        text.split(',').map(str::trim).collect::<Vec<_>>()[..]
    else {
        return Err("write five numbers, such as 1,0,40,2,0x40".into());
    };
    Ok(Run {
        start: (byte(row)?, byte(column)?).into(),
        length: byte(length)?,
        controller: controller(chip).map_err(|_| "the controller is 1 or 2")?,
        address: Address(byte(address)?),
    })
}

fn fields(figures: &mut Figures) -> [(Figure, &mut u16); 5] {
    [
        (Figure::PowerOn, &mut figures.power_on_ms),
        (Figure::Instruction, &mut figures.instruction_us),
        (Figure::Clear, &mut figures.clear_us),
        (Figure::EnableCycle, &mut figures.enable_cycle_ns),
        (Figure::Gap, &mut figures.gap_us),
    ]
}

pub fn timing(text: &str) -> Result<Timing, String> {
    let mut timing = Timing::Standard;
    for (index, item) in text.split(',').map(str::trim).enumerate() {
        let Some((key, value)) = item.split_once('=') else {
            timing = choose(PROFILES, item)
                .map_err(|choices| format!("{choices}, or figures like gap-us=80"))?;
            if index > 0 {
                return Err("the profile goes first, as in slow,gap-us=200".into());
            }
            continue;
        };
        if timing == Timing::Ws0010 {
            return Err("ws0010 has its own start-up sequence, and takes no changes".into());
        }
        let mut figures = timing.figures();
        let (figure, field) =
            fields(&mut figures).into_iter().find(|(figure, _)| figure.to_string() == key).ok_or(
                "the figures are power-on-ms, instruction-us, clear-us, enable-cycle-ns and gap-us",
            )?;
        let (least, most) = figure.range().into_inner();
        let value = value.parse().ok().filter(|value| figure.range().contains(value));
        *field = value.ok_or(format!("the range of {figure} is {least} to {most}"))?;
        timing = Timing::Custom(figures);
    }
    Ok(timing)
}

/// The text that [`timing`] reads back.
pub fn timing_name(timing: Timing) -> String {
    let Timing::Custom(mut figures) = timing else { return name_of(PROFILES, timing).into() };
    fields(&mut figures).map(|(figure, value)| format!("{figure}={value}")).join(",")
}

pub const TEXT_PORTS: Names<TextPort> =
    &[("codes", TextPort::Codes), ("unicode", TextPort::Unicode)];
pub const LANGUAGES: Names<Language> = &[("ja", Language::Japanese), ("zh", Language::Chinese)];

/// A parser for the names in a list.
pub fn one_of<T: Copy>(names: Names<T>) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| choose(names, text)
}

/// A setting's value, or `None` for `auto`. clap would take a bare `Option` for a missing argument.
pub type OrAuto<T> = Option<T>;

pub fn i2c_address(text: &str) -> Result<OrAuto<I2cAddress>, &'static str> {
    if text == "auto" {
        return Ok(None);
    }
    // Addresses are always given in hex, with or without the prefix.
    let address = u8::from_str_radix(text.to_ascii_lowercase().trim_start_matches("0x"), 16).ok();
    let address = address.filter(|address| I2cAddress::RANGE.contains(address));
    address
        .map(|address| Some(I2cAddress(address)))
        .ok_or("use auto, or a 7-bit address in hex from 0x08 to 0x77, such as 0x27")
}

pub fn i2c_khz(text: &str) -> Result<OrAuto<u16>, &'static str> {
    if text == "auto" {
        return Ok(None);
    }
    text.parse()
        .ok()
        .filter(|khz| Options::I2C_KHZ.contains(khz))
        .map(Some)
        .ok_or("use auto, or 100 to 400")
}

/// A time with its unit, from 0.05 s to 30 days. A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) =
        text.trim().split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
    let units = [
        ("ms", 0.001),
        ("", 1.0),
        ("s", 1.0),
        ("sec", 1.0),
        ("m", 60.0),
        ("min", 60.0),
        ("h", 3600.0),
        ("d", 86_400.0),
    ];
    let seconds = number
        .trim()
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .zip(choose(&units, unit).ok())
        .map(|(number, unit)| number * unit);
    let seconds = seconds.filter(|seconds| (0.05..=30.0 * 86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("write a time from 50ms to 30d, such as 500ms, 5s, 2m or 1h")
}

/// The text that [`duration`] reads back.
pub fn duration_name(seconds: u32) -> String {
    let unit =
        [(3600, "h"), (60, "m")].into_iter().find(|(length, _)| seconds.is_multiple_of(*length));
    unit.map_or(format!("{seconds}s"), |(length, unit)| format!("{}{unit}", seconds / length))
}

/// Whole seconds, or 0 for `off`.
pub fn time_out(text: &str) -> Result<u32, &'static str> {
    if matches!(text, "off" | "never" | "0") {
        return Ok(0);
    }
    duration(text).map(|time| time.as_secs_f64().ceil() as u32)
}

/// Says which size a name was taken for, unless that is the name.
fn confirm_size(name: &str, geometry: &Geometry) {
    let size = geometry.to_string();
    if !size.eq_ignore_ascii_case(name.trim()) {
        let other = if size == "16x1-split" { "; the other kind is 16x1-linear" } else { "" };
        note(format_args!("{} is taken as {size}{other}", crate::output::quoted(name)));
    }
}

pub fn glass_size(text: &str) -> Result<GlassSize, lcdbridge::UnknownModule> {
    let size: GlassSize = text.parse()?;
    if size.wall == Wall::Off {
        confirm_size(text, &size.geometry);
    }
    Ok(size)
}

pub fn display(text: &str) -> Result<DisplayNumber, &'static str> {
    match text {
        "1" => Ok(DisplayNumber::First),
        "2" => Ok(DisplayNumber::Second),
        _ => {
            Err("a bridge's displays are 1 or 2; to switch one on or off, run `lcdbridge display`")
        }
    }
}

pub fn spec(text: &str) -> Result<Spec, lcdbridge_sim::SpecError> {
    let spec = text.parse()?;
    // A display's first item may be an option instead.
    let sizes = text.split('+').filter_map(|display| display.split(',').next());
    sizes.filter(|first| !first.contains('=')).for_each(|first| drop(glass_size(first)));
    Ok(spec)
}

/// Marks an argument as text, though it starts with a hyphen. No real argument can hold it.
pub const TEXT_MARK: char = '\0';

pub fn text(argument: &str) -> Result<String, std::convert::Infallible> {
    Ok(argument.trim_start_matches(TEXT_MARK).into())
}

/// An area as typed: its first and last row, and perhaps its first and last column.
#[derive(Clone, Copy)]
pub struct AreaArg((u8, u8), Option<(u8, u8)>);

impl FromStr for AreaArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            let ends = first
                .trim()
                .parse()
                .ok()
                .zip(last.trim().parse().ok())
                .filter(|(first, last)| first <= last);
            ends.ok_or("write rows and perhaps columns, from 0 and with both ends included: 3, 0-1 or 2,8-15")
        };
        match text.split_once(',') {
            Some((rows, columns)) => Ok(Self(range(rows)?, Some(range(columns)?))),
            None => Ok(Self(range(text)?, None)),
        }
    }
}

impl AreaArg {
    /// The area, whatever the size of the glass.
    pub fn unclipped(self) -> Area {
        let ((top, bottom), (left, right)) = (self.0, self.1.unwrap_or((0, u8::MAX)));
        Area::new(top..=bottom, left..=right)
    }

    /// The area, if all of it is on a screen.
    pub fn on(self, screen: &Screen) -> Result<Area> {
        let (last_row, last_column) = (screen.rows() - 1, screen.columns() - 1);
        let ((_, bottom), (_, right)) = (self.0, self.1.unwrap_or((0, last_column)));
        ensure!(
            bottom <= last_row && right <= last_column,
            "the area is off the screen; rows are 0 to {last_row} and columns 0 to {last_column}"
        );
        Ok(self.unclipped())
    }
}
