//! `monitor`.

mod layout;
mod sensors;

use crate::{
    args::{Monitor, values::within},
    live::Live,
    output::Output,
    target::Target,
};
use anyhow::{Context, Result};
use sensors::Sensors;
use std::time::Instant;

pub fn run(target: &mut Target, args: &Monitor) -> Result<Output> {
    let mut live = Live::new(target)?;
    let pages = layout::pages(&live.screen());
    let chosen =
        args.page.map(|page| within("the page", page as i64, 1, pages as u8)).transpose()?;
    let mut sensors = Sensors::new().context("cannot read this system's status")?;
    // CPU load and network speed are differences between two readings.
    let mut pause = sysinfo::MINIMUM_CPU_UPDATE_INTERVAL;
    let start = Instant::now();
    for step in 0.. {
        if !live.wait(std::mem::replace(&mut pause, args.interval)) {
            return live.leave_blank().map(|()| Output::default());
        }
        let turn = start.elapsed().div_duration_f64(args.page_time) as usize % pages;
        let mut screen = live.screen();
        layout::draw(
            &mut screen,
            sensors.read(),
            chosen.map_or(turn, |page| usize::from(page) - 1),
            step,
        );
        live.show(&screen)?;
        if args.once {
            break;
        }
    }
    Ok(Output::default())
}
