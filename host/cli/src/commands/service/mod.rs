//! `service`, and the offers that `setup` makes of it.

mod install;
mod status;

use crate::{
    args::{Global, Service},
    output::{Output, paragraph, say},
    service::{self, Kind, Record, port},
};
use anyhow::Result;
use dialoguer::Confirm;
use serde_json::json;
use std::io::{self, IsTerminal};

pub fn run(global: &Global, action: &Service) -> Result<Output> {
    match action {
        Service::Install(args) => install::run(global, args),
        Service::Status => status::run(),
        Service::Remove => remove(),
        Service::AllowPort { user, print } => allow_port(global, user.as_deref(), *print),
        Service::Run => service::supervisor::run().map(|()| Output::default()),
    }
}

fn remove() -> Result<Output> {
    // A record that is lost or damaged must not keep the service from being removed.
    let kind = Record::load().ok().flatten().map_or_else(Kind::here, |record| record.manager);
    let mut removed = kind.manager().remove()?;
    removed.extend(service::remove_file(&Record::path()?)?);
    let text = match removed.is_empty() {
        true => "You have installed no dashboard, so nothing was removed.".into(),
        false => format!("The dashboard has stopped, and these were removed:\n{}", list(&removed)),
    };
    Ok(Output::new(text, json!({ "removed": removed })))
}

fn allow_port(global: &Global, user: Option<&str>, only_prints: bool) -> Result<Output> {
    let (owner, path) = (port::Owner::find(user)?, port::OWNER_RULE_PATH);
    let text = if only_prints {
        format!("# {path}\n{}", owner.rule())
    } else {
        owner.allow(&global.launcher)?;
        paragraph(&format!("Wrote {path}, which gives every bridge's ports to {}.", owner.name))
    };
    Ok(Output::new(text, json!({ "place": path, "user": owner.name, "rule": owner.rule() })))
}

/// Offers the udev rule, after saying why it is needed. Returns whether it was installed.
pub fn offer_port_rule(global: &Global, reason: &str) -> Result<bool> {
    if !cfg!(target_os = "linux") || !is_attended() {
        return Ok(false);
    }
    say(paragraph(&format!("{reason} A udev rule cures that, and sudo can install it.")));
    let is_wanted = agrees("Install the rule now?", true);
    if is_wanted {
        say(allow_port(global, None, false)?.text);
    }
    Ok(is_wanted)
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
