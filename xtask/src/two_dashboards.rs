//! Runs a dashboard on each of two backpacks of one emulated bridge, and unplugs each in turn.

use crate::{
    emulate, image,
    shell::{self, Background},
};
use anyhow::{Context, Result, ensure};
use lcdbridge::{DisplayNumber, sim::Rig};
use lcdbridge_emulator::{Board, Emulator, Setup};
use lcdbridge_sim::model::{Module, Upset};
use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
    sync::{Mutex, mpsc},
    time::Duration,
};

const SPEC: &str = "16x2,via=pcf8574+20x4,via=pcf8574,address=0x26";
const PATIENCE: Duration = Duration::from_secs(60);

/// Fails unless each dashboard goes on showing its file, whatever happens to the other's display.
pub fn run() -> Result<()> {
    let (cli, folder) = (shell::build_cli()?, tempfile::tempdir()?);
    let cable = image::boot(Setup::new(Board::Xiao, SPEC.parse()?))?;
    let (tops, (plugs, pulled)) = (Mutex::new([String::new(), String::new()]), mpsc::channel());
    let watch = |emulator: &mut Emulator| {
        let now = emulator.now();
        for (display, is_out) in pulled.try_iter() {
            emulator.module_of(display).into_iter().for_each(|module| {
                module.upset(now, 0, Upset::Unplugged(is_out));
            });
        }
        let top = |module: &mut Module| String::from_utf8_lossy(&module.glass().codes()[0]).into();
        let seen =
            DisplayNumber::BOTH.map(|each| emulator.module_of(each).map(top).unwrap_or_default());
        tops.lock().into_iter().for_each(|mut tops| tops.clone_from(&seen));
    };
    let shows = |display: DisplayNumber, text: &str| {
        let is_shown = || tops.lock().ok().filter(|tops| tops[display as usize].trim_end() == text);
        let shown = shell::wait_for(PATIENCE, || is_shown().map(drop));
        shown.with_context(|| format!("{display} does not show {text}"))
    };
    let folder = folder.path();
    let feed = |display: DisplayNumber, text: &str| fs::write(folder.join(name(display)), text);
    let work = || {
        let mut monitors = Vec::new();
        for display in DisplayNumber::BOTH {
            feed(display, &name(display))?;
            monitors.push(start_monitor(&cli, folder, display)?);
        }
        DisplayNumber::BOTH.into_iter().try_for_each(|display| shows(display, &name(display)))?;
        for gone in DisplayNumber::BOTH {
            plugs.send((gone, true))?;
            for count in 0..5 {
                let text = format!("{gone} {count}");
                DisplayNumber::BOTH.into_iter().try_for_each(|display| feed(display, &text))?;
                shows(gone.other(), &text)?;
            }
            ensure!(
                tops.lock().is_ok_and(|tops| tops[gone as usize].trim().is_empty()),
                "{gone} is not out"
            );
            plugs.send((gone, false))?;
            shows(gone, &format!("{gone} 4"))?;
        }
        anyhow::Ok(())
    };
    emulate::serve_during(&mut cable.rig(), folder, watch, work)??;
    println!("two dashboards: each went on while the other's backpack was unplugged");
    Ok(())
}

fn name(display: DisplayNumber) -> String {
    format!("line{}", display as u8 + 1)
}

fn start_monitor(cli: &Path, folder: &Path, display: DisplayNumber) -> Result<Background> {
    let (line, file) = (name(display), format!("{}.toml", name(display)));
    let dashboard = format!("[source.line]\nfile = '{line}'\n[[page]]\nrows = ['{{{{ line }}}}']");
    fs::write(folder.join(&file), dashboard)?;
    let mut command = Command::new(cli);
    command.args([
        "--device",
        "./lcd",
        "--display",
        &(display as u8 + 1).to_string(),
        "monitor",
        &file,
    ]);
    Background::start(command.current_dir(folder).stdin(Stdio::null()).stderr(Stdio::null()))
}
