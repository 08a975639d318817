//! `monitor`: paces the dashboard engine, and passes the bridge's keys and light between them.

use crate::{
    args::{Monitor, values::within},
    dashboard::{
        Dashboard, Engine, Watched,
        figures::{self, Figures},
        starter,
    },
    live::{LONGEST_SILENCE, Live},
    output::{Output, table},
    panel::Panel,
    target::Target,
};
use anyhow::{Context, Result};
use jiff::ZonedDateTime;
use lcdbridge::Screen;
use minijinja::{Value, value::ValueKind};
use serde_json::json;
use std::{
    fs::File,
    io::Write,
    path::Path,
    time::{Duration, Instant},
};

/// How often the file is looked at.
const RELOAD_POLL: Duration = Duration::from_secs(1);
/// The least time from one frame to the next, whatever the sources do.
const SHORTEST_FRAME: Duration = Duration::from_millis(15);
/// How long the first frame waits for the sources, and how long the only one does.
const FIRST_WAIT: Duration = Duration::from_millis(300);
const ONLY_WAIT: Duration = Duration::from_secs(3);

fn built_in(screen: &Screen) -> Result<Dashboard> {
    Dashboard::parse(&starter::pages(screen), Path::new("the built-in dashboard"), None)
}

pub fn run(target: &mut Target, args: &Monitor, mut file: Option<Watched>) -> Result<Output> {
    if !args.once {
        target.take_keyboard();
    }
    let mut live = Live::new(target, &args.sharing)?;
    let mut screen = live.screen()?;
    let dashboard =
        file.as_mut().and_then(Watched::take_new).map_or_else(|| built_in(&screen), Ok)?;
    let page = args
        .page
        .map(|page| within("the page", page as i64, 1, dashboard.pages.len().min(255) as u8))
        .transpose()?;
    let mut engine = Engine::new(
        dashboard,
        Figures::new()?,
        args.page_time,
        page.map(|page| usize::from(page) - 1),
    );
    let mut panel = Panel::default();
    if !args.once {
        live.expire_screens();
    }
    live.wait_until(if args.once { ONLY_WAIT } else { FIRST_WAIT }, || engine.has_all_values());
    let (mut next_reading, mut next_reload, mut last_shown) =
        (Instant::now(), Instant::now() + RELOAD_POLL, None::<Instant>);
    loop {
        let size = (screen.rows(), screen.columns());
        screen = live.screen()?;
        if file.is_none() && size != (screen.rows(), screen.columns()) {
            engine.replace(built_in(&screen)?);
        }
        let mut is_due = last_shown.is_none_or(|last| last.elapsed() >= LONGEST_SILENCE);
        if Instant::now() >= next_reload {
            file.as_mut()
                .and_then(Watched::take_new)
                .into_iter()
                .for_each(|dashboard| engine.replace(dashboard));
            next_reload = Instant::now() + RELOAD_POLL;
        }
        if Instant::now() >= next_reading {
            engine.take_reading(&screen);
            (next_reading, is_due) = (Instant::now() + until_reading(args.interval), true);
            // The looks at the file go with the readings, which saves a wake-up.
            next_reload = next_reload.min(next_reading);
        }
        for key in panel.take_keys(&mut live)? {
            engine.press(key, &screen);
        }
        if engine.draw(&mut screen) || is_due {
            // A second try means that the bridge has changed, and so the screen is laid out anew.
            let mut ready = Some(screen.clone());
            live.show(|mut blank| {
                Ok(ready.take().unwrap_or_else(|| {
                    engine.draw(&mut blank);
                    blank
                }))
            })?;
            last_shown = Some(Instant::now());
        }
        panel.ask_for_light(&mut live, engine.light().level, engine.light().color)?;
        if args.once {
            return Ok(Output::default());
        }
        let until = |moment: Instant| moment.saturating_duration_since(Instant::now());
        let pause = until(next_reading)
            .min(until(next_reload))
            .min(engine.until_change())
            .min(panel.longest_pause());
        if !(live.wait(SHORTEST_FRAME)
            && live.wait_until(pause.saturating_sub(SHORTEST_FRAME), || engine.has_news()))
        {
            break;
        }
    }
    panel.ask_for_light(&mut live, None, None)?;
    live.leave_blank().map(|()| Output::default())
}

/// The time to the next reading. Whole seconds keep to the clock's, so that a time turns when it should.
fn until_reading(interval: Duration) -> Duration {
    let into_second =
        Duration::from_nanos(ZonedDateTime::now().subsec_nanosecond().unsigned_abs().into());
    let aligned = interval.saturating_sub(into_second);
    match interval.subsec_nanos() {
        0 if aligned < sysinfo::MINIMUM_CPU_UPDATE_INTERVAL => aligned + Duration::from_secs(1),
        0 => aligned,
        _ => interval,
    }
}

/// `monitor --init`.
pub fn init(target: &mut Target, args: &Monitor) -> Result<Output> {
    let path = args.file.as_deref().context("name the file to write")?;
    let text = write_starter(&Live::new(target, &args.sharing)?.screen()?, path)?;
    Ok(Output::new(text, json!({ "file": path.display().to_string() })))
}

/// Writes the starting file, unless that would replace another. Returns what to tell the user.
pub fn write_starter(screen: &Screen, path: &Path) -> Result<String> {
    let name = path.display();
    let written = File::create_new(path)
        .and_then(|mut file| file.write_all(starter::file(screen).as_bytes()));
    written.with_context(|| {
        format!(
            "cannot make {name}; choose a name that is not taken, in a folder that you can write to"
        )
    })?;
    Ok(format!(
        "Wrote {name}. Show it with `lcdbridge monitor {name}`, and edit it while that runs."
    ))
}

/// `monitor --figures`.
pub fn figures() -> Result<Output> {
    fn flatten(path: String, value: &Value, about: &str, rows: &mut Vec<[String; 3]>) {
        let keys: Vec<_> = value
            .try_iter()
            .into_iter()
            .flatten()
            .filter(|_| value.kind() == ValueKind::Map)
            .collect();
        if keys.is_empty() {
            let is_missing = value.is_undefined() || value.kind() == ValueKind::Map;
            return rows.push([
                path,
                if is_missing { "--".into() } else { value.to_string() },
                about.into(),
            ]);
        }
        for key in keys {
            let step = if path.contains('[') {
                format!(".{key}")
            } else {
                format!("[{}]", json!(key.to_string()))
            };
            flatten(format!("{path}{step}"), &value.get_item(&key).unwrap_or_default(), "", rows);
        }
    }
    let mut figures = Figures::new()?;
    figures.watches_all_disks = true;
    figures.read();
    let (values, mut rows) = (figures.values(), Vec::new());
    for (name, about) in figures::NAMES {
        flatten((*name).into(), &values.get(*name).cloned().unwrap_or_default(), about, &mut rows);
    }
    Ok(Output::new(table(rows), serde_json::to_value(values)?))
}
