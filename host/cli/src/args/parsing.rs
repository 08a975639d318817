//! Reads the command line, where that takes more than clap does by itself.

use super::{Cli, values};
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
    ("Keeping running", &["monitor", "clock", "follow", "marquee", "keys"]),
    ("Adjusting the display", &["backlight", "contrast", "display", "cursor", "shift"]),
    ("Finding faults", &["list", "info", "doctor", "read", "raw", "bootloader"]),
    ("Other", &["sim", "completions", "help"]),
];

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
    let cli = Cli::from_arg_matches(&parser.try_get_matches_from(arguments).map_err(with_hint)?)?;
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

/// Explains `--sim 16x2`, in which the size is taken for a command.
fn with_hint(error: clap::Error) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    match word.filter(|word| !word.is_empty() && word.parse::<Spec>().is_ok()) {
        Some(spec) if error.kind() == ErrorKind::InvalidSubcommand => Cli::command()
            .error(error.kind(), format!("'{spec}' is no command; write --sim={spec}")),
        _ => error,
    }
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
