//! The `lcdbridge` command.

mod args;
mod commands;
mod input;
mod live;
mod output;
mod target;

use args::Cli;
use clap::Parser;
use std::{io, process::ExitCode};

fn main() -> ExitCode {
    let Cli { global, command } =
        Cli::try_parse().unwrap_or_else(|error| args::with_hint(error).exit());
    if let Err(error) = global.check(&command) {
        error.exit();
    }
    match commands::run(&global, command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        // Whoever read the output, such as `head`, has seen enough.
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            output::say(format_args!("error: {error:#}"));
            if matches!(error.downcast_ref(), Some(lcdbridge::Error::NoBridge)) {
                output::note("to try a command without a board, add --sim");
            }
            ExitCode::FAILURE
        }
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}
