//! The `lcdbridge` command, as a library for xtask and the Python package.
//!
//! Other programs should use the `lcdbridge` crate: nothing here is promised to stay as it is.

mod args;
mod commands;
pub mod flash;
mod input;
mod keyboard;
mod live;
mod output;
pub mod packaging;
mod panel;
mod pictures;
mod prose;
mod service;
mod signals;
mod target;

/// ```
/// use lcdbridge_cli::wiring::{Plan, WARNING};
/// let plan = Plan::new("xiao".parse().unwrap(), lcdbridge::Via::Pcf8574);
/// assert!(plan.text().contains(WARNING) && plan.svg().contains(WARNING));
/// ```
pub use lcdbridge_guide::wiring;

use args::Cli;
use std::{ffi::OsString, io, path::PathBuf};

/// Runs the command with these arguments, the program's name first, and returns its exit status.
///
/// `images` is a folder of firmware images that came with it. `launcher` is the program and
/// arguments that would start it again.
pub fn run(arguments: Vec<OsString>, images: Option<PathBuf>, launcher: Vec<OsString>) -> u8 {
    let Cli { mut global, command } = match args::parse(arguments) {
        Ok(cli) => cli,
        Err(error) => return refuse(&error),
    };
    (global.images, global.launcher) = (images, launcher);
    if global.verbose {
        output::log_to_stderr();
    }
    match commands::run(&global, command) {
        Ok(true) => 0,
        Ok(false) => 1,
        // Whoever read the output, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            0
        }
        Err(error) => {
            if let Some(misuse) = error.downcast_ref() {
                return refuse(misuse);
            }
            output::print_line(format_args!("error: {error:#}"));
            if matches!(error.downcast_ref(), Some(lcdbridge::Error::NoBridge)) {
                output::note(
                    "`lcdbridge setup` starts a new board; to try a command without one, add --sim",
                );
            }
            1
        }
    }
}

/// Prints what the parser has to say of the command line, and returns the exit status for that.
fn refuse(error: &clap::Error) -> u8 {
    error.print().unwrap_or_default();
    error.exit_code() as u8
}
