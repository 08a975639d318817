//! `lcdbridgew`: starts the `lcdbridge` beside it with no window. Windows runs it at log-on.

#![windows_subsystem = "windows"]

use std::{env, io, process::Command};

fn main() -> io::Result<()> {
    let program = env::current_exe()?.with_file_name("lcdbridge");
    let mut command = Command::new(program.with_extension(env::consts::EXE_EXTENSION));
    // This is CREATE_NO_WINDOW.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
    command.args(env::args_os().skip(1)).spawn().map(drop)
}
