//! `service`, and the offers that `setup` makes of it.

mod install;
mod status;

use crate::{
    args::{Global, Install, Service},
    output::Output,
    prose::{self, for_stdout, say},
    service::{self, Kind, Record, Seat, port},
};
use anyhow::{Context, Result};
use dialoguer::Confirm;
use serde_json::json;
use std::{
    io::{self, IsTerminal},
    path::Path,
};

pub fn run(global: &Global, action: &Service) -> Result<Output> {
    let seat = Seat::of(global.display);
    let outcome = match action {
        Service::Install(args) => install::run(global, args),
        Service::Status => status::run(seat),
        Service::Remove => remove(seat),
        Service::AllowPort { user, print } => allow_port(global, user.as_deref(), *print),
        Service::Run => service::supervisor::run(seat).map(|()| Output::default()),
    };
    outcome.map_err(prose::fitted)
}

fn remove(seat: Seat) -> Result<Output> {
    // A record that is lost or damaged must not keep the service from being removed.
    let kind = Record::load(seat).ok().flatten().map_or_else(Kind::here, |record| record.manager);
    let mut removed = kind.manager(seat).remove()?;
    removed.extend(service::remove_file(&Record::path(seat)?)?);
    let text = match removed.is_empty() {
        true => format!("{}, so nothing was removed.\n", status::none_installed(seat)),
        false => format!("The dashboard has stopped, and these were removed:\n{}", list(&removed)),
    };
    Ok(Output::new(text + &status::about_other(seat, "remove"), json!({ "removed": removed })))
}

fn allow_port(global: &Global, user: Option<&str>, only_prints: bool) -> Result<Output> {
    let (owner, path) = (port::Owner::find(user)?, port::OWNER_RULE_PATH);
    let text = if only_prints {
        format!("# {path}\n{}", owner.rule())
    } else {
        owner.allow(&global.launcher)?;
        for_stdout(&format!("Wrote {path}, which gives every bridge's ports to {}.", owner.name))
    };
    Ok(Output::new(text, json!({ "place": path, "user": owner.name, "rule": owner.rule() })))
}

/// Offers the udev rule, after saying why it is needed. Returns whether it was installed.
pub fn offer_port_rule(global: &Global, reason: &str) -> Result<bool> {
    if !cfg!(target_os = "linux") || !is_attended() {
        return Ok(false);
    }
    say(format_args!("{reason} A udev rule cures that, and sudo can install it."));
    let is_wanted = agrees("Install the rule now?", true);
    if is_wanted {
        say(allow_port(global, None, false)?.text);
    }
    Ok(is_wanted)
}

/// Offers to start a dashboard with the computer. Returns false if that was wanted, and has failed.
///
/// Where that cannot be asked, or is declined, it says how to do it later.
pub fn offer_dashboard(global: &Global, file: Option<&Path>, may_ask: bool) -> Result<bool> {
    let args = Install { file: file.map(Into::into), ..Install::default() };
    let seat = Seat::of(global.display);
    let is_installed = Record::load(seat).is_ok_and(|record| record.is_some());
    if is_installed {
        say(format_args!(
            "You have installed a dashboard already. {} shows how it is doing.",
            seat.command("status")
        ));
        return Ok(true);
    }
    let name = file.map_or("this computer's status".into(), Path::to_string_lossy);
    let question = format!("Show {name} now, and whenever the computer starts?");
    if may_ask && install::is_possible(global, &args) && agrees(&question, true) {
        let output = install::run(global, &args)
            .context("the display is set up, but its dashboard does not start by itself")?;
        return Ok(output.print(false).map(|()| !output.is_failure)?);
    }
    say(format_args!(
        "To start a dashboard with the computer, run {}.",
        seat.command("install [FILE]")
    ));
    Ok(true)
}

/// Whether someone is there to answer a question.
fn is_attended() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Asks a question. With nobody there, or after Ctrl-C, the answer is no.
fn agrees(question: &str, default: bool) -> bool {
    is_attended()
        && Confirm::new().with_prompt(question).default(default).interact().unwrap_or(false)
}

/// Places, one to a line. They are not wrapped, so that they can be copied.
fn list(places: &[String]) -> String {
    places.iter().map(|place| format!("  {place}\n")).collect()
}
