//! What each command does.

mod clock;
mod config;
mod control;
mod doctor;
mod follow;
mod glyph;
mod graphics;
mod identify;
mod keys;
mod monitor;
mod report;
mod serve;
mod service;
mod setup;
mod wiring;
mod write;

use crate::{
    args::{Cli, Command, Global, Switch},
    output::Output,
    target::Target,
};
use anyhow::{Result, ensure};
use clap::CommandFactory;
use lcdbridge::{Bridge, Error, Refusal};
use std::io::{self, Write};

/// Runs a command, and returns false if its report is of a failure.
///
/// Input is read before the bridge is opened, so that a slow pipe does not keep others waiting.
pub fn run(global: &Global, command: Command) -> Result<bool> {
    let on_target = |work: &mut dyn FnMut(&mut Target) -> Result<Output>| {
        let mut target = Target::open(global)?;
        let outcome = work(&mut target);
        target.finish(outcome)
    };
    // These also serve a second display that is not yet in use.
    let on_any = |work: &dyn Fn(&mut Bridge) -> Result<Output>| {
        on_target(&mut |target| work(&mut target.bridge))
    };
    let on_bridge = |work: &dyn Fn(&mut Bridge) -> Result<Output>| {
        on_any(&|bridge| {
            ensure!(is_in_use(bridge), Error::from(Refusal::NoSecondDisplay));
            work(bridge)
        })
    };
    let keep_running = |waits: bool, work: &mut dyn FnMut(&mut Target) -> Result<Output>| {
        let Some(mut target) = Target::open_shared(global, waits)? else { return Ok(true) };
        let outcome = work(&mut target);
        target.finish(outcome)
    };
    let silently = |work: &dyn Fn(&mut Bridge) -> Result<(), Error>| {
        on_bridge(&|bridge| Ok(work(bridge).map(|()| Output::default())?))
    };
    let print = |output: Output| Ok(output.print(global.json).map(|()| !output.is_failure)?);
    match command {
        Command::Write(args) => {
            let message = write::Message::read(&args.text)?;
            on_bridge(&|bridge| write::write(bridge, &message, &args))
        }
        Command::Marquee(args) => {
            let message = write::Message::read(&args.text)?;
            keep_running(args.sharing.wait, &mut |target| write::marquee(target, &message, &args))
        }
        Command::Glyph(args) => {
            let glyphs = glyph::read(&args)?;
            on_bridge(&|bridge| glyph::define(bridge, &glyphs, &args))
        }
        Command::Clear => silently(&Bridge::clear),
        Command::Read => on_bridge(&report::read),
        Command::Notify(args) => {
            let notice = write::read_notice(&args)?;
            on_bridge(&|bridge| write::notify(bridge, notice.as_ref()))
        }
        Command::Setup(args) => setup::run(global, &args),
        Command::Flash(args) => {
            let info = crate::flash::run(&setup::flash_job(global, &args))?;
            let (board, serial, firmware) = (&info.board[..], &info.serial[..], &info.firmware[..]);
            let json =
                serde_json::json!({ "board": board, "serial": serial, "firmware": firmware });
            print(Output::new(format!("{board} {serial} answers with firmware {firmware}"), json))
        }
        Command::Service(action) => print(service::run(global, &action)?),
        Command::Wiring(args) => print(wiring::run(global, &args)?),
        Command::Keys { count, wait } => {
            let target = Target::open_shared(global, wait)?;
            target
                .map_or(Ok(()), |mut target| keys::run(&mut target, count, global.json))
                .map(|()| true)
        }
        Command::Monitor(args) if args.figures => print(monitor::figures(global, &args)?),
        Command::Monitor(args) if args.check => print(monitor::check(global, &args)?),
        Command::Monitor(args) if args.init => {
            print(monitor::init(&mut Target::open(global)?, &args)?)
        }
        Command::Monitor(args) => {
            let mut file = monitor::open(&args)?;
            keep_running(args.sharing.wait, &mut |target| monitor::run(target, &args, file.take()))
        }
        Command::Clock { twelve_hour, once, sharing } => {
            keep_running(sharing.wait, &mut |target| {
                clock::run(target, &sharing, twelve_hour, once)
            })
        }
        Command::Follow(args) => {
            keep_running(args.sharing.wait, &mut |target| follow::run(target, &args))
        }
        Command::Bar(args) => on_bridge(&|bridge| graphics::bar(bridge, &args)),
        Command::Big(args) => on_bridge(&|bridge| graphics::big(bridge, &args)),
        Command::Cursor { style, at } => on_bridge(&|bridge| control::cursor(bridge, style, at)),
        Command::Shift { direction, cells, controller } => {
            on_bridge(&|bridge| control::shift(bridge, direction, cells, controller))
        }
        Command::Display { state } => silently(&|bridge| bridge.set_visible(state == Switch::On)),
        Command::Backlight { percent, color } if percent.is_some() || color.is_some() => {
            on_bridge(&|bridge| control::backlight(bridge, percent, color))
        }
        Command::Contrast { percent: Some(level) } => {
            on_bridge(&|bridge| control::contrast(bridge, level))
        }
        Command::Backlight { .. } => on_bridge(&control::report_backlight),
        Command::Contrast { percent: None } => {
            on_bridge(&|bridge| Ok(report::level("contrast", bridge.settings().levels.contrast)))
        }
        Command::List if global.sim.is_some() => on_any(&report::list_simulated),
        Command::List => print(report::list()),
        Command::Info => on_any(&|bridge| report::info(bridge, global.images.as_deref())),
        Command::Config(args) => on_any(&|bridge| config::run(bridge, &args)),
        Command::Modules => print(report::modules()),
        Command::Identify => {
            let mut target = Target::open(global)?.shared();
            let outcome = identify::run(&mut target, !global.json);
            target.finish(outcome)
        }
        Command::Doctor => on_any(&doctor::run),
        Command::Raw { controller, access } => {
            on_bridge(&|bridge| control::raw(bridge, controller, &access))
        }
        Command::Bootloader => {
            on_any(&|bridge| Ok(bridge.enter_bootloader().map(|()| Output::default())?))
        }
        Command::Sim { spec, link, text_link } => {
            let spec = spec.or(global.sim.clone()).unwrap_or_default();
            serve::run(global, &spec, &link, text_link.as_deref())
        }
        Command::Completions { shell } => {
            let script = crate::packaging::completions_for(shell);
            Ok(io::stdout().write_all(&script).map(|()| true)?)
        }
        Command::Man => Ok(io::stdout().write_all(&man_page()?).map(|()| true)?),
    }
}

/// Whether the bridge drives the display that was chosen.
fn is_in_use(bridge: &Bridge) -> bool {
    bridge.displays().contains(&bridge.chosen_display().unwrap_or_default())
}

/// The man page, with a section for each command.
pub fn man_page() -> io::Result<Vec<u8>> {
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
