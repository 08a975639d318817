//! `clock`.

use crate::{args::Sharing, live::Live, output::Output, target::Target};
use anyhow::Result;
use jiff::ZonedDateTime;
use lcdbridge::{Align, Area, Screen};
use lcdbridge_dashboard::Locale;
use std::time::Duration;

/// Cells that `12:34` takes in big digits, and `12:34:56`.
const MINUTES_WIDTH: u8 = 15;
const SECONDS_WIDTH: u8 = 23;
/// Cells that the date takes beside them, with a gap.
const DATE_WIDTH: u8 = 13;

pub fn run(
    target: &mut Target,
    sharing: &Sharing,
    twelve_hour: bool,
    once: bool,
) -> Result<Output> {
    let mut live = Live::new(target, sharing)?;
    let locale = Locale::of_user();
    if !once {
        live.expire_screens();
    }
    loop {
        live.show(|mut screen| {
            draw(&mut screen, &ZonedDateTime::now(), twelve_hour, locale);
            Ok(screen)
        })?;
        if once {
            return Ok(Output::default());
        }
        let into_second =
            Duration::from_nanos(ZonedDateTime::now().subsec_nanosecond().unsigned_abs().into());
        if !live.wait(Duration::from_secs(1).saturating_sub(into_second)) {
            return live.leave_blank().map(|()| Output::default());
        }
    }
}

fn draw(screen: &mut Screen, now: &ZonedDateTime, twelve_hour: bool, locale: Locale) {
    let (hour, half) = if twelve_hour { ("%-I", "%p") } else { ("%H", "") };
    let text = |pattern: &str| {
        locale.format(&pattern.replace("%H", hour).replace("%p", half), now).unwrap_or_default()
    };
    let (last_row, columns) = (screen.rows() - 1, screen.columns());
    if last_row == 0 || columns < MINUTES_WIDTH {
        let patterns = [
            "%a %-d %b %Y  %H:%M:%S %p",
            "%a %-d %b  %H:%M:%S %p",
            "%a %-d  %H:%M:%S %p",
            "%H:%M:%S %p",
        ];
        let fits = |line: &String| screen.width_of(line.trim_end()) <= columns.into();
        let line = patterns
            .into_iter()
            .map(text)
            .find(fits)
            .unwrap_or_else(|| text(if columns < 8 { "%H:%M" } else { "%H:%M:%S" }));
        screen.text(Area::row(0), &line, Align::Center);
        if last_row > 0 {
            screen.text(Area::row(1), &text("%-d %b"), Align::Center);
        }
        return;
    }
    let (digits, width) = match columns >= SECONDS_WIDTH {
        true => ("%H:%M:%S", SECONDS_WIDTH),
        false => ("%H:%M", MINUTES_WIDTH),
    };
    let (beside, beside_width) = match (columns - width, last_row) {
        (DATE_WIDTH.., 3..) => ("%A\n%-d %b\n%Y\n%p", DATE_WIDTH),
        (DATE_WIDTH.., _) => ("%A\n%-d %b %p", DATE_WIDTH),
        (4.., 3..) if width == MINUTES_WIDTH => ("%a\n%-d\n%p\n%S", 4),
        (4.., _) if width == MINUTES_WIDTH => (if twelve_hour { "%p\n%S" } else { "%a\n%S" }, 4),
        _ => ("", 0),
    };
    let left = (columns - width - beside_width) / 2;
    screen.big(Area::new(.., left..left + width), &text(digits), Align::Right);
    let beside_start = left + width + beside_width.div_ceil(4);
    // Some languages have longer names for the days than there is room for.
    let fits = |line: &str| screen.width_of(line) <= columns.saturating_sub(beside_start).into();
    let beside = Some(text(beside))
        .filter(|text| text.lines().all(fits))
        .unwrap_or_else(|| text(&beside.replace("%A", "%a")));
    screen.text(Area::new(.., beside_start..), &beside, Align::Left);
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdbridge::{Bridge, Preset, sim::Cable};

    fn shown(size: &str, twelve_hour: bool) -> (Vec<String>, lcdbridge::Presented) {
        shown_in(Locale::default(), size, twelve_hour)
    }

    fn shown_in(
        locale: Locale,
        size: &str,
        twelve_hour: bool,
    ) -> (Vec<String>, lcdbridge::Presented) {
        let mut bridge = Bridge::over(Cable::simulate(&size.parse().unwrap())).unwrap();
        let mut screen = bridge.screen();
        draw(&mut screen, &"2026-09-30T23:48:56[UTC]".parse().unwrap(), twelve_hour, locale);
        let presented = bridge.present(&screen).unwrap();
        (bridge.read().unwrap().text, presented)
    }

    #[test]
    fn one_row_has_room_for_the_day() {
        assert_eq!(shown("16x1-split", false).0, ["Wed 30  23:48:56"]);
        assert_eq!(shown("16x1-split", true).0, ["  11:48:56 PM   "]);
    }

    #[test]
    fn the_day_is_in_the_users_language() {
        let german = "de_DE".parse().unwrap();
        assert_eq!(shown_in(german, "16x1-split", false).0, ["Mi 30  23:48:56 "]);
        assert!(shown_in(german, "40x2", false).0[0].contains("Mittwoch"));
    }

    #[test]
    fn the_longest_day_fits_every_size() {
        for preset in Preset::ALL {
            for twelve_hour in [false, true] {
                assert_eq!(
                    shown(preset.name(), twelve_hour).1,
                    Default::default(),
                    "{}",
                    preset.name()
                );
            }
        }
    }
}
