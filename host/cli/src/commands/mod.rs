//! What each command does.

mod clock;
mod config;
mod control;
mod doctor;
mod follow;
mod glyph;
mod graphics;
mod identify;
mod monitor;
mod report;
mod serve;
mod write;

use crate::{
    args::{Cli, Command, Global, Switch},
    output::Output,
    target::Target,
};
use anyhow::Result;
use clap::CommandFactory;
use lcdbridge::{Bridge, Error};
use std::io::{self, Write};

/// Runs a command, and returns whether its news is good.
///
/// Input is read before the bridge is opened, so that a slow pipe does not keep others waiting.
pub fn run(global: &Global, command: Command) -> Result<bool> {
    let on_target = |work: &mut dyn FnMut(&mut Target) -> Result<Output>| {
        let mut target = Target::open(global)?;
        let outcome = work(&mut target);
        target.finish(outcome)
    };
    let on_bridge = |work: &dyn Fn(&mut Bridge) -> Result<Output>| {
        on_target(&mut |target| work(&mut target.bridge))
    };
    let silently = |work: &dyn Fn(&mut Bridge) -> Result<(), Error>| {
        on_bridge(&|bridge| Ok(work(bridge).map(|()| Output::default())?))
    };
    let print = |output: Output| Ok(output.print(global.json).map(|()| true)?);
    match command {
        Command::Write(args) => {
            let message = write::Message::read(&args.text)?;
            on_bridge(&|bridge| write::write(bridge, &message, &args))
        }
        Command::Marquee(args) => {
            let message = write::Message::read(&args.text)?;
            on_target(&mut |target| write::marquee(target, &message, &args))
        }
        Command::Glyph(args) => {
            let glyphs = glyph::read(&args)?;
            on_bridge(&|bridge| glyph::define(bridge, &glyphs, &args))
        }
        Command::Clear => silently(&Bridge::clear),
        Command::Read => on_bridge(&report::read),
        Command::Monitor(args) => on_target(&mut |target| monitor::run(target, &args)),
        Command::Clock { twelve_hour, once } => {
            on_target(&mut |target| clock::run(target, twelve_hour, once))
        }
        Command::Follow(decoding) => {
            on_target(&mut |target| follow::run(target, decoding.encoding))
        }
        Command::Bar(args) => on_bridge(&|bridge| graphics::bar(bridge, &args)),
        Command::Big(args) => on_bridge(&|bridge| graphics::big(bridge, &args)),
        Command::Cursor { style, at } => on_bridge(&|bridge| control::cursor(bridge, style, at)),
        Command::Shift { direction, cells, controller } => {
            on_bridge(&|bridge| control::shift(bridge, direction, cells, controller))
        }
        Command::Display { state } => silently(&|bridge| bridge.set_visible(state == Switch::On)),
        Command::Backlight { percent: Some(level) } => {
            silently(&|bridge| bridge.set_backlight(level))
        }
        Command::Contrast { percent: Some(level) } => {
            silently(&|bridge| bridge.set_contrast(level))
        }
        Command::Backlight { percent: None } => {
            on_bridge(&|bridge| Ok(report::level("backlight", bridge.settings().levels.backlight)))
        }
        Command::Contrast { percent: None } => {
            on_bridge(&|bridge| Ok(report::level("contrast", bridge.settings().levels.contrast)))
        }
        Command::List if global.sim.is_some() => on_bridge(&report::list_simulated),
        Command::List => print(report::list()),
        Command::Info => on_bridge(&report::info),
        Command::Config(args) => on_bridge(&|bridge| config::run(bridge, &args)),
        Command::Modules => print(report::modules()),
        Command::Identify => on_target(&mut |target| identify::run(target, !global.json)),
        Command::Doctor => on_bridge(&doctor::run),
        Command::Raw { controller, access } => {
            on_bridge(&|bridge| control::raw(bridge, controller, &access))
        }
        Command::Bootloader => silently(&Bridge::enter_bootloader),
        Command::Sim { spec, link, text_link } => {
            let spec = spec.or(global.sim.clone()).unwrap_or_default();
            serve::run(global, &spec, &link, text_link.as_deref())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lcdbridge", &mut script);
            Ok(io::stdout().write_all(&script).map(|()| true)?)
        }
        Command::Man => Ok(io::stdout().write_all(&man_page()?).map(|()| true)?),
    }
}

/// One page, with a section for each command.
fn man_page() -> io::Result<Vec<u8>> {
    let cli = Cli::command();
    let mut page = Vec::new();
    let top = clap_mangen::Man::new(cli.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    for command in cli.get_subcommands().filter(|command| !command.is_hide_set()) {
        let name = command.get_name();
        let mut command = command
            .clone()
            .bin_name(format!("lcdbridge {name}"))
            .disable_help_flag(true)
            .term_width(72);
        let help = command.render_long_help().to_string().replace('\\', "\\e");
        writeln!(page, ".SS {name}\n.nf")?;
        help.lines().try_for_each(|line| writeln!(page, "\\&{line}"))?;
        writeln!(page, ".fi")?;
    }
    top.render_extra_section(&mut page)?;
    Ok(page)
}
