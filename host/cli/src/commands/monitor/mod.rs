//! `monitor`: paces a dashboard, and passes keys, light and notices between it, the bridge and
//! Home Assistant.

mod reports;

pub use reports::{check, figures};

use crate::{
    args::{Monitor, values::within},
    live::{LONGEST_SILENCE, Live},
    output::{Output, note},
    panel::Panel,
    signals::must_stop,
    target::Target,
};
use anyhow::{Context, Result};
use lcdbridge::Screen;
use lcdbridge_dashboard::{
    Light,
    run::{Device, Options, Runner},
    starting_file,
};
use lcdbridge_guide::displays::for_display;
use serde_json::json;
use std::{
    fs::File,
    io::Write,
    path::Path,
    time::{Duration, Instant},
};

/// The least time from one frame to the next, whatever the sources do.
const SHORTEST_FRAME: Duration = Duration::from_millis(15);
/// How long the first frame waits for the sources.
const FIRST_WAIT: Duration = Duration::from_millis(400);
/// How often signals are looked at while the sources are waited for.
const SIGNAL_POLL: Duration = Duration::from_millis(50);
/// A screen that has waited longer than this for the bridge is drawn again.
const FRESH: Duration = Duration::from_millis(50);
/// A screen that has not changed may be sent this much early, so as to go with a reading.
const SLACK: Duration = Duration::from_millis(100);

fn options(args: &Monitor) -> Options {
    let options = Options::new().with_interval(args.interval).with_page_time(args.page_time);
    let options = if args.check { options.without_repeats() } else { options };
    args.page.map(|page| page.saturating_sub(1)).into_iter().fold(options, Options::with_page)
}

/// Reads the dashboard file, if one is named.
pub fn open(args: &Monitor) -> Result<Option<Runner>> {
    let open = |path| Runner::open(path, &options(args));
    Ok(args.file.as_deref().map(open).transpose()?)
}

/// The file's dashboard, or else the built-in one. It must have the page that is asked for.
fn or_built_in(file: Option<Runner>, args: &Monitor, screen: &Screen) -> Result<Runner> {
    let mut runner = file.map_or_else(|| Runner::built_in(screen, &options(args)), Ok)?;
    runner.fit(screen);
    let last = runner.dashboard().page_count().min(255) as u8;
    args.page.map(|page| within("the page", page as i64, 1, last)).transpose()?;
    Ok(runner)
}

pub fn run(target: &mut Target, args: &Monitor, file: Option<Runner>) -> Result<Output> {
    if !args.once {
        target.take_keyboard();
    }
    let mut live = Live::new(target, &args.sharing)?;
    let mut runner = or_built_in(file, args, &live.screen())?;
    let mut panel = Panel::default();
    if args.once {
        if wait_for_sources(&mut runner, Duration::MAX) {
            let light = show(&mut live, &mut runner, true)?.0;
            panel.ask_for_light(&mut live, light)?;
        }
        return Ok(Output::default());
    }
    live.expire_screens();
    wait_for_sources(&mut runner, FIRST_WAIT);
    keep_showing(&mut live, &mut runner, &mut panel, args.interval.min(LONGEST_SILENCE))?;
    // The commands end first, since the bridge may keep us waiting.
    drop(runner);
    panel.ask_for_light(&mut live, Light::default())?;
    live.leave_blank().map(|()| Output::default())
}

/// Waits for each source's first answer, or for `limit`. Returns false on a signal.
fn wait_for_sources(runner: &mut Runner, limit: Duration) -> bool {
    let start = Instant::now();
    while !must_stop() && start.elapsed() < limit && !runner.wait_for_sources(SIGNAL_POLL) {
        runner.take_notes().into_iter().for_each(note);
    }
    !must_stop()
}

/// Shows each new screen until a signal comes. An unchanged one is sent again at each `interval`,
/// in case the bridge has lost it.
fn keep_showing(
    live: &mut Live,
    runner: &mut Runner,
    panel: &mut Panel,
    interval: Duration,
) -> Result<()> {
    let (mut light, mut last_sent) = (Light::default(), None::<Instant>);
    let mut next_frame = Instant::now();
    let mut device = Device::default();
    while !must_stop() {
        // Keys count from the first look at them, so that must come before the first screen.
        for key in panel.take_keys(live)? {
            device.press(key);
            runner.press(key, &live.screen());
        }
        if device.due_in().is_zero() {
            live.attempt(|bridge| device.serve(bridge))?;
            live.target.draw()?;
        }
        if runner.due_in().is_zero() {
            if Instant::now() < next_frame && !live.wait(next_frame - Instant::now()) {
                break;
            }
            let is_due = last_sent.is_none_or(|last| last.elapsed() + SLACK >= interval);
            let was_sent;
            (light, was_sent) = show(live, runner, is_due)?;
            last_sent = was_sent.then(Instant::now).or(last_sent);
            next_frame = Instant::now() + SHORTEST_FRAME;
            device.follow(runner);
        }
        panel.ask_for_light(live, light)?;
        let pause = runner.due_in().min(panel.longest_pause()).min(device.due_in());
        live.wait_until(pause, || runner.due_in().is_zero());
    }
    Ok(())
}

/// Draws a screen, and sends it if it has changed or `is_due`. Returns its light, and whether it did.
fn show(live: &mut Live, runner: &mut Runner, is_due: bool) -> Result<(Light, bool)> {
    let mut draw = |screen: &mut Screen| {
        let light = runner.draw(screen);
        runner.take_notes().into_iter().for_each(note);
        (light, runner.has_changed())
    };
    let mut screen = live.screen();
    let (mut light, has_changed) = draw(&mut screen);
    if !has_changed && !is_due {
        return Ok((light, false));
    }
    let (mut ready, drawn) = (Some(screen), Instant::now());
    // A second call means that the bridge has changed, or has been away.
    live.show(|mut blank| {
        Ok(ready.take().filter(|_| drawn.elapsed() < FRESH).unwrap_or_else(|| {
            light = draw(&mut blank).0;
            blank
        }))
    })?;
    Ok((light, true))
}

/// `monitor --init`.
pub fn init(target: &mut Target, args: &Monitor) -> Result<Output> {
    let path = args.file.as_deref().context("name the file to write")?;
    let text = write_starter(&Live::new(target, &args.sharing)?.screen(), path)?;
    let text = for_display(&text, target.bridge.chosen_display());
    Ok(Output::new(text, json!({ "file": path.display().to_string() })))
}

/// Writes the starting file, unless that would replace another. Returns what to tell the user.
pub fn write_starter(screen: &Screen, path: &Path) -> Result<String> {
    let name = path.to_string_lossy().replace(char::is_control, "?");
    let written = File::create_new(path)
        .and_then(|mut file| file.write_all(starting_file(screen).as_bytes()));
    written.with_context(|| {
        format!(
            "cannot make {name}; choose a name that is not taken, in a folder that you can write to"
        )
    })?;
    let argument = as_argument(&name);
    Ok(format!(
        "Wrote {name}. Show it with `lcdbridge monitor {argument}`, and edit it while that runs."
    ))
}

/// A file's name as it must be typed in a shell.
fn as_argument(name: &str) -> String {
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into() };
    let is_plain = |each: char| each.is_alphanumeric() || "_-.:\\/".contains(each);
    match cfg!(windows) {
        true if name.chars().all(is_plain) => name,
        true => format!("\"{name}\""),
        false => shell_words::quote(&name).into(),
    }
}
