//! `service install`.

use super::{agrees, list, offer_port_rule, status};
use crate::{
    args::{self, Command, Global, Install, Monitor},
    output::{Output, note},
    prose::{bullets, for_stdout, say},
    service::{Definition, Kind, Plan, Record, Start, check, plan, supervisor::wait_until},
};
use anyhow::{Context, Result, ensure};
use clap::error::ErrorKind;
use lcdbridge_dashboard::run::{Options, Runner};
use serde_json::json;
use std::{env, fs, path::Path, thread, time::Duration};

/// A dashboard that cannot start has ended by then.
const TRIAL_TIME: Duration = Duration::from_secs(2);

pub fn run(global: &Global, args: &Install) -> Result<Output> {
    let record = Record { manager: Kind::here(), plan: make_plan(global, args)? };
    let (manager, plan) = (record.manager(), &record.plan);
    ensure!(global.sim.is_none(), "a service cannot use a simulated bridge; leave out --sim");
    check_area(plan)?;
    warn_of_surprises(plan);
    if args.print {
        return print(manager.definition(plan)?, plan);
    }
    let failures = check::failures(plan).context("nothing was installed")?;
    manager.require(plan)?;
    if !failures.is_empty() {
        say(format_args!("These would show as `--`:\n{}", bullets(&failures).trim_end()));
        ensure!(
            args.force || agrees("Install the dashboard anyway?", false),
            "nothing was installed; mend them, or add --force. If one works by hand, keep the \
             variable that it needs with --env NAME"
        );
    }
    if let Some(port) = status::port_refused_at_boot(plan) {
        let reason = format!("With nobody logged in, you would not be allowed to use {port}.");
        offer_port_rule(global, &reason)?;
    }

    let earlier = Record::load(plan.seat()).ok().flatten();
    if let Some(earlier) = earlier.as_ref().filter(|earlier| earlier.manager != record.manager) {
        earlier.manager().remove()?;
    }
    // The supervisor reads the record, so that must be there first.
    record.save()?;
    let mut written = manager.install(plan).inspect_err(|_| {
        let forget = || Record::path(plan.seat()).and_then(|path| Ok(fs::remove_file(path)?));
        drop(earlier.as_ref().map_or_else(forget, Record::save));
    })?;
    written.push(Record::path(plan.seat())?.display().to_string());
    wait_until(|| manager.state().is_ok_and(|state| state.is_running));
    thread::sleep(TRIAL_TIME);
    report(&record, &written)
}

/// Whether this computer has a way to start the dashboard.
pub fn is_possible(global: &Global, args: &Install) -> bool {
    make_plan(global, args)
        .and_then(|plan| Kind::here().manager(plan.seat()).require(&plan))
        .is_ok()
}

fn make_plan(global: &Global, args: &Install) -> Result<Plan> {
    let (program, prelude) = global.launcher.split_first().context("cannot find this program")?;
    let read = |path: &Path| {
        let name = path.display();
        ensure!(
            path.exists(),
            "there is no file {name}; `lcdbridge monitor --init FILE` writes a starting one"
        );
        ensure!(path.is_file(), "{name} is not a plain file; name the dashboard's own file");
        fs::read(path).with_context(|| format!("cannot read {name}"))
    };
    let dashboard = args.file.as_deref().map(read).transpose()?.unwrap_or_default();
    // This reads the file, and runs none of its sources.
    args.file.iter().try_for_each(|path| Runner::open(path, &Options::new()).map(drop))?;
    let present = env::vars_os()
        .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
    // A port may be given by a relative path. A name or a serial number is no path.
    let device = |device: String| match cfg!(unix)
        && (device.contains('/') || Path::new(&device).is_symlink())
    {
        true => plan::absolute(device),
        false => plan::text(device),
    };
    let plan = Plan {
        program: plan::absolute(program)?,
        prelude: prelude.iter().map(plan::text).collect::<Result<_>>()?,
        file: args.file.as_deref().map(plan::absolute).transpose()?,
        device: global.device().map(device).transpose()?,
        display: global.display,
        options: args.options.iter().map(plan::text).collect::<Result<_>>()?,
        folder: plan::absolute(".")?,
        variables: plan::kept_variables(present, &String::from_utf8_lossy(&dashboard), &args.env)?,
    };
    monitor_arguments(&plan)?;
    Ok(plan)
}

/// What `monitor` makes of the plan. It is an error unless that keeps the plan's file on its bridge.
fn monitor_arguments(plan: &Plan) -> Result<Monitor, clap::Error> {
    let misuse = |text: &str| clap::Error::raw(ErrorKind::ArgumentConflict, format!("{text}\n"));
    let help = "`lcdbridge help monitor` lists the options that can follow `--`";
    for name in ["--device", "--display"] {
        if plan.options.iter().any(|option| option.starts_with(name)) {
            return Err(misuse(&format!("put {name} before the `--`")));
        }
    }
    let words = plan.arguments().split_off(plan.prelude.len());
    let words = ["lcdbridge".into()].into_iter().chain(words.into_iter().map(Into::into));
    let cli = args::parse(words.collect()).map_err(|error| {
        let text = error.to_string();
        match text.lines().next().and_then(|line| line.strip_prefix("error: ")) {
            Some(reason) => misuse(&format!("{reason}; {help}")),
            None => misuse(help),
        }
    })?;
    match cli.command {
        Command::Monitor(monitor)
            if !(monitor.once || monitor.init || monitor.figures || monitor.check)
                && monitor.file.is_some() == plan.file.is_some()
                && cli.global.sim.is_none() =>
        {
            Ok(monitor)
        }
        _ => Err(misuse(
            "after `--`, give only options that change how `monitor` runs, such as --area",
        )),
    }
}

/// Fails if the bridge is attached, and the plan's area is off its glass.
fn check_area(plan: &Plan) -> Result<()> {
    let Some(area) = monitor_arguments(plan)?.sharing.area else { return Ok(()) };
    plan.open().map_or(Ok(()), |bridge| area.on(&bridge.screen()).map(drop))
}

fn warn_of_surprises(plan: &Plan) {
    for path in plan.file.iter().chain([&plan.program]) {
        if Path::new(path).starts_with(env::temp_dir()) {
            note(format_args!("{path} is in a temporary folder, and may be gone after a restart"));
        }
    }
    if let Some(port) = plan.device.as_ref().filter(|device| Path::new(device).is_absolute()) {
        note(format_args!(
            "it will use only {port}; if that name can change, give --device the bridge's serial number"
        ));
    }
    if env::var_os("SUDO_USER").is_some() && crate::service::is_root() {
        note("under sudo the dashboard and its commands run as root; without sudo they run as you");
    }
}

fn print(Definition { place, text }: Definition, plan: &Plan) -> Result<Output> {
    let names: Vec<_> = plan.variables.keys().map(String::as_str).collect();
    say(format_args!("Nothing was written. This would go to {place}"));
    say(format_args!("These variables would be kept: {}.", names.join(", ")));
    if plan.file.is_some() {
        say("The sources were not tried; `lcdbridge monitor --check FILE` does that.");
    }
    let json = json!({ "place": place, "definition": text, "variables": names, "file": plan.file });
    Ok(Output::new(text, json))
}

fn report(record: &Record, written: &[String]) -> Result<Output> {
    let manager = record.manager();
    let state = manager.state()?;
    let problems = status::problems(&record.plan, &state);
    let mut text = format!("These were written:\n{}", list(written));
    if state.is_running {
        let again = match state.start {
            Start::Boot => ", and will start at every boot",
            Start::Login => ", and will start whenever you log in",
            Start::Never => "",
        };
        let edits = record
            .plan
            .file
            .as_ref()
            .map_or("", |_| " Saving its file changes the display at once.");
        text += &for_stdout(&format!(
            "The dashboard is running{again}.{edits} {} shows how it is doing.",
            record.plan.seat().command("status")
        ));
        text.push('\n');
    }
    let messages = if state.is_running { Vec::new() } else { manager.messages() };
    text += &status::describe(&problems, &messages);
    let json = json!({
        "written": written, "running": state.is_running, "starts": state.start, "problems": problems,
    });
    Ok(Output { is_failure: !state.is_running, ..Output::new(text, json) })
}
