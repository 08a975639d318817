//! Reads the command line, where that takes more than clap does by itself.

use super::{Cli, values};
use crate::output::note;
use clap::{
    CommandFactory, FromArgMatches,
    error::{ContextKind, ErrorKind},
};
use lcdbridge::sim::Spec;
use std::ffi::OsString;

/// The commands by purpose, for the help.
const GROUPS: &[(&str, &[&str])] = &[
    ("Getting started", &["setup", "flash", "wiring", "config", "identify", "modules"]),
    ("Showing something", &["write", "notify", "bar", "big", "glyph", "clear"]),
    ("Keeping running", &["monitor", "service", "clock", "follow", "marquee", "keys"]),
    ("Adjusting the display", &["backlight", "contrast", "display", "cursor", "shift"]),
    ("Finding faults", &["list", "info", "doctor", "read", "raw", "bootloader"]),
    ("Other", &["sim", "completions", "help"]),
];

/// Words that people try as commands, and what they are looking for.
const GUESSES: &[(&[&str], &str)] = &[
    (&["text", "show", "print", "echo", "say", "send"], "`lcdbridge write TEXT` shows text"),
    (&["dashboard", "run", "stats"], "`lcdbridge monitor [FILE]` shows a dashboard"),
    (
        &["status"],
        "`lcdbridge info` describes the bridge, and `lcdbridge service status` the installed dashboard",
    ),
    (
        &["install", "start", "enable", "autostart", "daemon"],
        "`lcdbridge service install [FILE]` starts a dashboard whenever the computer starts",
    ),
    (
        &["uninstall", "remove", "stop", "disable"],
        "`lcdbridge service remove` stops the installed dashboard",
    ),
    (&["ls", "devices", "ports", "scan"], "`lcdbridge list` shows the attached bridges"),
    (&["light", "brightness", "dim"], "`lcdbridge backlight PERCENT` sets the light"),
    (&["update", "upgrade", "firmware"], "`lcdbridge flash` updates the firmware"),
    (&["scroll"], "`lcdbridge marquee TEXT` scrolls text"),
    (&["tail", "log"], "`lcdbridge follow` shows the newest lines of its input"),
    (&["time"], "`lcdbridge clock` shows the time"),
    (&["test"], "`lcdbridge doctor` checks the wiring"),
    (&["version"], "`lcdbridge --version` prints the version"),
];

const SERVICE_COMMANDS: &str = "use one of these:
  lcdbridge service install [FILE]   starts or restarts it, now and at boot
  lcdbridge service status           shows its state and its latest messages
  lcdbridge service remove           stops it, until you install it again";

/// The parser, with the commands grouped in its help.
fn grouped() -> clap::Command {
    let cli = Cli::command();
    let (heading, name) = (*cli.get_styles().get_header(), *cli.get_styles().get_literal());
    let mut list = String::new();
    for (group, commands) in GROUPS {
        list += &format!("{heading}{group}:{heading:#}\n");
        for command in *commands {
            let about = cli.find_subcommand(command).and_then(clap::Command::get_about);
            list += &format!(
                "  {name}{command:12}{name:#} {}\n",
                about.map_or("Print the help of a command".into(), ToString::to_string)
            );
        }
        list.push('\n');
    }
    cli.help_template(format!("{{about}}\n\n{{usage-heading}} {{usage}}\n\n{list}{heading}Options:{heading:#}\n{{options}}{{after-help}}"))
}

/// Reads the command line, and checks the rules between its options.
pub fn parse(mut arguments: Vec<OsString>) -> Result<Cli, clap::Error> {
    let parser = grouped();
    mark_text(&parser, &mut arguments);
    let matches = parser.try_get_matches_from(&arguments);
    let is_for_command = |error: &clap::Error| error.kind() == ErrorKind::InvalidSubcommand;
    if let Some(spec) =
        stray_spec(&arguments).filter(|_| !matches.as_ref().is_err_and(is_for_command))
    {
        note(format_args!(
            "'{spec}' does not belong to --sim; for that module, write --sim={spec}"
        ));
    }
    let cli = Cli::from_arg_matches(&matches.map_err(|error| with_hint(error, &arguments))?)?;
    cli.global.check(&cli.command).map(|()| cli)
}

/// Marks the arguments that start with a hyphen and yet can be no option, such as `-5°C`, as text.
fn mark_text(parser: &clap::Command, arguments: &mut [OsString]) {
    let mut command: Option<&clap::Command> = None;
    let mut is_value = false;
    for argument in arguments.iter_mut().skip(1).take_while(|argument| *argument != "--") {
        let word = argument.to_str().unwrap_or_default();
        if std::mem::take(&mut is_value) {
            continue;
        }
        let name = word.trim_start_matches('-').split('=').next().unwrap_or_default();
        let is_option = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && !name.ends_with('-')
            && !word.starts_with("---")
            && name.chars().all(|each| each.is_ascii_alphanumeric() || "-_".contains(each));
        let is_text = match command.map(clap::Command::get_name) {
            Some("big") => !is_option || !word.starts_with("--") && word != "-h",
            Some("write" | "marquee" | "notify") => !is_option,
            Some("bar") => !is_option && values::percent(word.trim_start_matches('-')).is_err(),
            _ => false,
        };
        let mut options = parser
            .get_arguments()
            .chain(command.into_iter().flat_map(clap::Command::get_arguments));
        let option = options.find(|option| {
            word.strip_prefix("--").is_some_and(|long| option.get_long() == Some(long))
        });
        is_value = option.is_some_and(|option| {
            option.get_action().takes_values() && !matches!(name, "sim" | "label")
        });
        command = command.or_else(|| parser.find_subcommand(word));
        if is_text && word.starts_with('-') {
            *argument = format!("{}{word}", values::TEXT_MARK).into();
        }
    }
}

/// The size in `--sim 16x2`, which is an argument of its own because it lacks the `=`.
fn stray_spec(arguments: &[OsString]) -> Option<String> {
    let options = arguments.iter().take_while(|argument| *argument != "--");
    let word = options.skip_while(|argument| *argument != "--sim").nth(1)?.to_str()?;
    (!word.is_empty() && word.parse::<Spec>().is_ok()).then(|| word.into())
}

/// Says which command was meant, in place of one that is merely spelt alike.
fn with_hint(error: clap::Error, arguments: &[OsString]) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    let is_unknown = error.kind() == ErrorKind::InvalidSubcommand;
    let Some(word) = word.filter(|word| is_unknown && !word.is_empty()) else { return error };
    let mut cli = Cli::command();
    let mut before = arguments.iter().skip(1).take_while(|argument| **argument != *word);
    let parent = before.find_map(|argument| cli.find_subcommand(argument));
    let guess = GUESSES.iter().find(|(words, _)| words.contains(&&*word.to_lowercase()));
    let hint = match (parent.map(clap::Command::get_name), guess) {
        (Some("service"), _) => SERVICE_COMMANDS.into(),
        (None, Some((_, hint))) => hint.to_string(),
        (None, None) if word.parse::<Spec>().is_ok() => format!("write --sim={word}"),
        _ => return error,
    };
    cli.error(error.kind(), format!("'{word}' is no command; {hint}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_one_group() {
        let cli = Cli::command();
        let shown = cli.get_subcommands().filter(|command| !command.is_hide_set());
        let mut names: Vec<_> = shown.map(clap::Command::get_name).chain(["help"]).collect();
        let mut grouped: Vec<_> =
            GROUPS.iter().flat_map(|(_, commands)| commands.iter().copied()).collect();
        names.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(names, grouped);
    }
}
