//! `monitor --check` and `monitor --figures`, which need no bridge.

use crate::{
    args::{Global, Monitor},
    output::{Output, note, table},
    signals,
    target::Target,
};
use anyhow::{Result, ensure};
use lcdbridge::{Area, Bridge, Screen, Settings, sim::Cable};
use lcdbridge_dashboard::{Data, Figure, State, run::read_figures};
use serde_json::{Map, Value, json};
use std::time::Duration;

/// The bridge's screen, or `None` if no bridge answers.
fn bridge_screen(global: &Global) -> Option<Screen> {
    match &global.sim {
        Some(spec) => {
            let mut bridge = Bridge::over(Cable::simulate(spec)).ok()?;
            bridge.choose_display(global.display).ok().map(|()| bridge.screen())
        }
        None => Target::open(global).ok().map(|target| target.bridge.screen()),
    }
}

/// The part of that screen, or else of a new bridge's, which a dashboard would have.
fn area_of(screen: Option<Screen>, args: &Monitor) -> Result<Screen> {
    let screen = screen.unwrap_or_else(|| Screen::new(&Settings::default()));
    let area = args.sharing.area.map_or(Ok(Area::ALL), |area| area.on(&screen))?;
    Ok(screen.with_area(area)?)
}

fn to_json(data: &Data) -> Value {
    serde_json::from_str(&data.to_json()).unwrap_or_default()
}

/// `monitor --check`.
pub fn check(global: &Global, args: &Monitor) -> Result<Output> {
    let file = super::open(args)?;
    let screen = area_of(bridge_screen(global), args)?;
    let mut runner = super::or_built_in(file, args, &screen)?;
    signals::catch()?;
    let is_whole = super::wait_for_sources(&mut runner, Duration::MAX);
    ensure!(is_whole, "the check was stopped before every source had answered");
    let report = runner.check(&screen);
    runner.take_notes().into_iter().for_each(note);

    let describe = |(name, state): &(String, State)| match state {
        State::Current(data) => (name.clone(), json!({ "value": to_json(data) })),
        State::Failed(reason) => (name.clone(), json!({ "failure": reason })),
        _ => (name.clone(), json!({})),
    };
    let sources: Map<_, _> = report.sources().iter().map(describe).collect();
    let failures: Vec<_> = report.failures().iter().map(ToString::to_string).collect();
    let json = json!({ "sources": sources, "failures": failures });
    Ok(Output { is_failure: !report.is_sound(), ..Output::new(report.to_string(), json) })
}

/// `monitor --figures`.
pub fn figures(global: &Global, args: &Monitor) -> Result<Output> {
    let screen = bridge_screen(global);
    let has_bridge = screen.is_some();
    let (mut rows, mut fields, mut json) = (Vec::new(), Vec::new(), Map::new());
    for (figure, state) in read_figures(&area_of(screen, args)?) {
        let (name, mut about) = (figure.name().to_owned(), figure.about().to_owned());
        if !has_bridge && figure == Figure::Rows {
            about += "; a new bridge's, since none answers";
        }
        match state {
            State::Current(data) => {
                json.insert(name.clone(), to_json(&data));
                match json[&name].as_object() {
                    Some(object) if object.is_empty() => {
                        rows.push([name, "--".into(), format!("{about}; this computer shows none")])
                    }
                    Some(_) => fields.extend(field_rows(&name, &data)),
                    None => rows.push([name, data.to_string(), about]),
                }
            }
            State::Failed(reason) => rows.push([name, "--".into(), format!("{about}; {reason}")]),
            _ => rows.push([name, "--".into(), about]),
        }
    }
    Ok(Output::new(table(rows) + &table(fields), json.into()))
}

/// A row for each value in an object. Its keys are in single quotes, as a row of a file needs them.
fn field_rows(name: &str, object: &Data) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    for (key, item) in object.fields() {
        let path = format!("{name}['{}']", key.replace('\\', "\\\\").replace('\'', "\\'"));
        let row = |path, value: &Data| [path, value.to_string()];
        match to_json(&item).is_object() {
            true => rows
                .extend(item.fields().map(|(field, value)| row(format!("{path}.{field}"), &value))),
            false => rows.push(row(path, &item)),
        }
    }
    rows
}
