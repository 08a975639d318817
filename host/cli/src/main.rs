//! The `lcdbridge` command.

fn main() -> std::process::ExitCode {
    lcdbridge_cli::run(std::env::args_os().collect(), None).into()
}
