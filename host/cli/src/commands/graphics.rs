//! `bar` and `big`, and how all drawing commands place and present their work.

use crate::{
    args::{Bar, Big, Field, values::within},
    output::{Output, advise, note, note_display_off},
};
use anyhow::{Result, ensure};
use lcdbridge::{Align, Area, Bridge, Position, Presented, Screen};
use serde_json::json;

/// The part of the screen that `--at` and `--width` leave to a command.
pub struct Region {
    pub start: Position,
    rows: u8,
    columns: u8,
}

impl Region {
    /// The region, and the screen to draw it on.
    pub fn on(screen: Screen, field: &Field) -> Result<(Screen, Self)> {
        let start = field.at.unwrap_or_default().on(&screen)?;
        let room = screen.columns() - start.column;
        let columns = field.width.map_or(Ok(room), |width| within("the width", width, 1, room))?;
        let region = Self { start, rows: screen.rows() - start.row, columns };
        Ok((if field.at.is_some() { screen.transparent() } else { screen }, region))
    }

    pub fn columns(&self) -> u8 {
        self.columns
    }

    /// Its first `rows` rows, or all that it has.
    pub fn area(&self, rows: u8) -> Area {
        let Position { row, column } = self.start;
        Area::new(row..row + rows.min(self.rows), column..column + self.columns)
    }
}

/// Presents a screen, and says what did not come out as asked.
pub fn present(bridge: &mut Bridge, screen: &Screen) -> Result<Output> {
    Ok(report(present_and_warn(bridge, screen)?, screen))
}

/// Presents a screen, and says so if it will not be seen for long, or at all.
pub fn present_and_warn(bridge: &mut Bridge, screen: &Screen) -> Result<Presented> {
    let shown = bridge.present(screen)?;
    if !bridge.is_visible()? {
        note_display_off(bridge);
    }
    if bridge.overlaps_running_program(screen) {
        advise(
            bridge,
            "a running dashboard or clock will draw over this; `lcdbridge notify` shows a message on top of it",
        );
    }
    Ok(shown)
}

/// Says what did not come out as asked.
pub fn report(shown: Presented, screen: &Screen) -> Output {
    if shown.cut {
        note(format_args!("text was cut to fit the {}x{} screen", screen.columns(), screen.rows()));
    }
    report_stand_ins(shown)
}

fn report_stand_ins(shown: Presented) -> Output {
    if shown.approximated > shown.transliterated {
        note(format_args!(
            "the glyph slots ran out; cells with a stand-in: {}",
            shown.approximated - shown.transliterated
        ));
    }
    if shown.transliterated > 0 {
        note(format_args!(
            "the text is approximate; characters with no glyph, shown by a stand-in: {}",
            shown.transliterated
        ));
    }
    Output::new("", json!({ "cut": shown.cut, "approximated": shown.approximated }))
}

pub fn bar(bridge: &mut Bridge, args: &Bar) -> Result<Output> {
    let (mut screen, region) = Region::on(bridge.screen(), &args.field)?;
    let count = args.fractions.len();
    let room = if args.vertical { region.columns } else { region.rows };
    within("the number of bars", count as i64, 1, room)?;
    ensure!(args.label.len() <= count, "there are more labels than bars; give one value for each");
    let Position { row, column } = region.start;
    if args.vertical {
        let columns = if args.field.width.is_some() { region.columns } else { count as u8 };
        let repeats = usize::from(columns) / count;
        let heights: Vec<_> =
            args.fractions.iter().flat_map(|&height| vec![height; repeats]).collect();
        screen.sparkline(Area::new(row.., column..column + columns), &heights);
        return present(bridge, &screen);
    }
    let indent = args.label.iter().map(|label| screen.width_of(label) + 1).max().unwrap_or(0);
    ensure!(indent < region.columns.into(), "the labels leave no room for the bars; shorten them");
    let bar_start = column + indent as u8;
    for (index, (row, &fraction)) in (row..).zip(&args.fractions).enumerate() {
        let label = args.label.get(index).map_or("", String::as_str);
        screen.text(Area::new(row..=row, column..bar_start), label, Align::Left);
        screen.bar(Area::new(row..=row, bar_start..column + region.columns), fraction);
    }
    present(bridge, &screen)
}

pub fn big(bridge: &mut Bridge, args: &Big) -> Result<Output> {
    let (mut screen, region) = Region::on(bridge.screen(), &args.field)?;
    let rows = args.rows.unwrap_or(if region.rows >= 4 { 4 } else { region.rows.min(2) });
    ensure!(
        rows <= region.rows,
        "digits of {rows} rows do not fit in {}; leave out --rows",
        region.rows
    );
    let usual = if args.field.at.is_some() { Align::Left } else { Align::Center };
    screen.big(region.area(rows), &args.text, args.align.unwrap_or(usual));
    let shown = present_and_warn(bridge, &screen)?;
    if shown.cut {
        note(format_args!(
            "this does not fit in {}x{rows} cells even as plain text; a number shows as # rather than be cut",
            region.columns
        ));
    } else if rows == 1 {
        note("there is only one row, so the digits keep their size");
    } else if screen.width_of_big(&args.text) > region.columns.into() {
        note("the text is too wide for full-size digits, so it is shown smaller");
    }
    Ok(report_stand_ins(shown))
}
