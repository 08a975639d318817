//! `sim`: a virtual bridge for other programs to talk to.

use crate::{
    args::Global,
    keyboard::Keyboard,
    output::{Output, note},
    pictures::Pictures,
    signals::{self, must_stop},
};
use anyhow::Result;
use lcdbridge_sim::{Server, Simulator, Spec};
use std::{
    path::Path,
    time::{Duration, Instant},
};

const FRAME: Duration = Duration::from_millis(40);

pub fn run(global: &Global, spec: &Spec, link: &Path, text_link: Option<&Path>) -> Result<bool> {
    signals::catch()?;
    let mut simulator = Simulator::new(spec);
    let mut pictures = Pictures::new(global, &mut simulator)?.with_second(spec);
    let mut server = Server::new(link, text_link)?;
    note(format_args!(
        "try `lcdbridge --device {} write Hello`; stop this with Ctrl-C",
        link.display()
    ));
    let keyboard = Keyboard::for_module(spec);
    let mut drawn = Instant::now();
    while !must_stop() {
        keyboard.iter().for_each(|keyboard| keyboard.press_on(&mut simulator));
        server.turn(&mut simulator)?;
        if drawn.elapsed() >= FRAME {
            pictures.draw(&mut simulator)?;
            drawn = Instant::now();
        }
    }
    pictures.finish(&mut simulator, Ok(Output::default()))
}
