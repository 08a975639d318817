//! The `lcdbridge` command.

use std::{env, process::ExitCode};

fn main() -> ExitCode {
    let program = env::current_exe().ok().map(Into::into).or_else(|| env::args_os().next());
    lcdbridge_cli::run(env::args_os().collect(), None, program.into_iter().collect()).into()
}
