//! A progress bar with an icon, which carries on after the bridge is unplugged and plugged back.
//!
//! It uses the one attached bridge, or the port given as an argument.

use lcdbridge::{Area, Bridge};
use std::{error::Error, fmt::Write, thread, time::Duration};

const DISK: &str = "
    ####.
    #..##
    #...#
    #####
    #...#
    #...#
    #####";

fn main() -> Result<(), Box<dyn Error>> {
    let mut bridge = match std::env::args().nth(1) {
        Some(port) => Bridge::open_device(&port)?,
        None => Bridge::open()?,
    };
    let mut screen = bridge.screen();
    screen.name_glyph("disk", DISK.parse()?);
    for percent in 0..=100_u8 {
        screen.clear();
        write!(screen, "{{disk}} Copying {percent:3}%")?;
        screen.bar(Area::row(1), f32::from(percent) / 100.0);
        match bridge.present(&screen) {
            Err(error) if error.is_disconnection() => bridge.reconnect(Duration::from_secs(60))?,
            outcome => drop(outcome?),
        }
        thread::sleep(Duration::from_millis(30));
    }
    Ok(())
}
