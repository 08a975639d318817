//! `service install`.

use super::{agrees, list, offer_port_rule, status};
use crate::{
    args::{self, Command, Global, Install},
    output::{Output, note},
    prose::{bullets, for_stdout, say},
    service::{Definition, Kind, Plan, Record, Start, check, plan, supervisor::wait_until},
};
use anyhow::{Context, Result, anyhow, ensure};
use lcdbridge_dashboard::run::{Options, Runner};
use serde_json::json;
use std::{env, fs, path::Path, thread, time::Duration};

/// A dashboard that cannot start has ended by then.
const TRIAL_TIME: Duration = Duration::from_secs(2);

pub fn run(global: &Global, args: &Install) -> Result<Output> {
    let record = Record { manager: Kind::here(), plan: make_plan(global, args)? };
    let (manager, plan) = (record.manager.manager(), &record.plan);
    if args.print {
        return print(manager.definition(plan)?, plan);
    }
    ensure!(global.sim.is_none(), "a service needs a real bridge; leave out --sim, or add --print");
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
    warn_of_surprises(plan);
    if let Some(port) = status::port_refused_at_boot(plan) {
        let reason = format!("With nobody logged in, you would not be allowed to use {port}.");
        offer_port_rule(global, &reason)?;
    }

    let earlier = Record::load().ok().flatten();
    if let Some(earlier) = earlier.as_ref().filter(|earlier| earlier.manager != record.manager) {
        earlier.manager.manager().remove()?;
    }
    // The supervisor reads the record, so that must be there first.
    record.save()?;
    let mut written = manager.install(plan).inspect_err(|_| {
        let forget = || Record::path().and_then(|path| Ok(fs::remove_file(path)?));
        drop(earlier.as_ref().map_or_else(forget, Record::save));
    })?;
    written.push(Record::path()?.display().to_string());
    wait_until(|| manager.state().is_ok_and(|state| state.is_running));
    thread::sleep(TRIAL_TIME);
    report(&record, &written)
}

/// Whether this computer has a way to start the dashboard.
pub fn is_possible(global: &Global, args: &Install) -> bool {
    make_plan(global, args).and_then(|plan| Kind::here().manager().require(&plan)).is_ok()
}

fn make_plan(global: &Global, args: &Install) -> Result<Plan> {
    let (program, prelude) = global.launcher.split_first().context("cannot find this program")?;
    let read = |path: &Path| {
        let name = path.display();
        ensure!(
            path.is_file(),
            "there is no file {name}; `lcdbridge monitor --init FILE` writes a starting one"
        );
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
        options: args.options.iter().map(plan::text).collect::<Result<_>>()?,
        folder: plan::absolute(".")?,
        variables: plan::kept_variables(present, &String::from_utf8_lossy(&dashboard), &args.env)?,
    };
    check_options(&plan)?;
    Ok(plan)
}

/// Fails unless `monitor` would take the plan's options, and keep running with them.
fn check_options(plan: &Plan) -> Result<()> {
    let words = plan.arguments().split_off(plan.prelude.len());
    let words = ["lcdbridge".into()].into_iter().chain(words.into_iter().map(Into::into));
    let cli = args::parse(words.collect()).map_err(|error| {
        let error = error.to_string();
        let reason = error.lines().next().unwrap_or_default().trim_start_matches("error: ");
        anyhow!("`monitor` does not take the options after `--`: {reason}")
    })?;
    let keeps_running = match &cli.command {
        Command::Monitor(monitor) => {
            let ends = monitor.once || monitor.init || monitor.figures || monitor.check;
            !ends && monitor.file.is_some() == plan.file.is_some()
        }
        _ => false,
    };
    ensure!(
        keeps_running && cli.global.sim.is_none() && cli.global.device == plan.device,
        "after `--`, give only options that change how `monitor` runs, such as --area or --interval"
    );
    Ok(())
}

fn warn_of_surprises(plan: &Plan) {
    for path in plan.file.iter().chain([&plan.program]) {
        if Path::new(path).starts_with(env::temp_dir()) {
            note(format_args!("{path} is in a temporary folder, and may be gone after a restart"));
        }
    }
    if env::var_os("SUDO_USER").is_some() && crate::service::is_root() {
        note("under sudo the dashboard and its commands run as root; without sudo they run as you");
    }
}

fn print(Definition { place, text }: Definition, plan: &Plan) -> Result<Output> {
    let names: Vec<_> = plan.variables.keys().map(String::as_str).collect();
    say(format_args!("Nothing was written. This would go to {place}"));
    say(format_args!("These variables would be kept: {}.", names.join(", ")));
    let json = json!({ "place": place, "definition": text, "variables": names, "file": plan.file });
    Ok(Output::new(text, json))
}

fn report(record: &Record, written: &[String]) -> Result<Output> {
    let manager = record.manager.manager();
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
            "The dashboard is running{again}.{edits} `lcdbridge service status` shows how it is doing."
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
