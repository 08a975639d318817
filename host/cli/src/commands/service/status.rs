//! `service status`.

use crate::{
    output::{Output, fields},
    prose::{bullets, for_stdout},
    service::{Plan, Record, Seat, Start, State, check, port},
};
use anyhow::Result;
use lcdbridge::Error;
use serde_json::json;
use std::path::Path;

pub fn run(seat: Seat) -> Result<Output> {
    let other = about_other(seat, "status");
    let Some(record) = Record::load(seat)? else {
        let text =
            format!("{}. {} installs one.\n", none_installed(seat), seat.command("install FILE"));
        return Ok(Output {
            is_failure: true,
            ..Output::new(for_stdout(&text) + &other, json!({ "installed": false }))
        });
    };
    let (manager, plan) = (record.manager(), record.plan);
    let (state, place, messages) =
        (manager.state()?, manager.definition(&plan)?.place, manager.messages());
    let mut problems = problems(&plan, &state);
    if Path::new(&plan.program).exists() {
        problems.extend(check::failures(&plan).unwrap_or_else(|error| vec![format!("{error:#}")]));
    }
    let starts = match state.start {
        Start::Boot => "at boot, with nobody logged in",
        Start::Login => "when you log in",
        Start::Never => "never",
    };
    let rows = [
        ["dashboard", plan.file.as_deref().unwrap_or("the built-in one")],
        ["state", if state.is_running { "running" } else { "not running" }],
        ["starts", starts],
        ["defined in", &place],
    ];
    let mut text = fields(rows.map(|row| row.map(String::from)));
    if problems.is_empty() {
        text += "\nNothing is failing.\n";
    }
    text += &(describe(&problems, &messages) + &other);
    let json = json!({
        "installed": true, "file": plan.file, "running": state.is_running, "starts": state.start,
        "place": place, "problems": problems, "messages": messages,
    });
    Ok(Output { is_failure: !problems.is_empty(), ..Output::new(text, json) })
}

fn is_installed(seat: Seat) -> bool {
    Record::path(seat).is_ok_and(|path| path.exists())
}

/// The start of a sentence that says that a seat is empty.
pub fn none_installed(seat: Seat) -> String {
    match seat == Seat::default() && !is_installed(seat.other()) {
        true => "You have installed no dashboard".into(),
        false => format!("You have installed no dashboard for display {}", seat.number()),
    }
}

/// A paragraph on how to do the same for the other display, if that has a dashboard.
pub fn about_other(seat: Seat, action: &str) -> String {
    let other = seat.other();
    if !is_installed(other) {
        return String::new();
    }
    let (number, command) = (other.number(), other.command(action));
    for_stdout(&format!(
        "\nDisplay {number} has a dashboard of its own. For that one, run {command}.\n"
    ))
}

/// What keeps the dashboard from the glass, now or after a restart, apart from its own file.
pub fn problems(plan: &Plan, state: &State) -> Vec<String> {
    let again =
        format!("Run {} again, with your dashboard's file.", plan.seat().command("install"));
    let mut problems = Vec::new();
    if !Path::new(&plan.program).exists() {
        problems.push(format!("The program {} has gone. {again}", plan.program));
    } else if state.start == Start::Never {
        problems.push(format!("The system has been told not to start it. {again}"));
    } else if !state.is_running {
        problems
            .push(format!("It is not running. If nothing below says why, it was stopped. {again}"));
    }
    problems.extend(state.problems.iter().cloned());
    match (port_refused_at_boot(plan), plan.open()) {
        (Some(port), _) => problems.push(format!(
            "With nobody logged in, you may not use {port}. Run `lcdbridge service allow-port`."
        )),
        (None, Err(error @ Error::SeveralBridges(_))) => {
            problems.push(format!("Install it again, with --device: {error}"));
        }
        (None, Err(error)) => problems.push(format!("It is waiting for the bridge: {error}")),
        (None, Ok(_)) => {}
    }
    problems
}

/// The port that the plan would use, if this user has no lasting right to it.
pub fn port_refused_at_boot(plan: &Plan) -> Option<String> {
    let ports = match plan.device.clone().filter(|device| Path::new(device).is_absolute()) {
        Some(port) => vec![port],
        None => lcdbridge::list().into_iter().map(|bridge| bridge.port).collect(),
    };
    ports.into_iter().find(|port| port::is_refused_at_boot(port))
}

pub fn describe(problems: &[String], messages: &[String]) -> String {
    let sections = [("These need attention:", problems), ("Its latest messages were:", messages)];
    let filled = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
    filled.map(|(heading, lines)| format!("\n{heading}\n{}", for_stdout(&bullets(lines)))).collect()
}
