//! Shows two lines on the one attached bridge, or on the port given as an argument.

use lcdbridge::{Bridge, Error};

fn main() -> Result<(), Error> {
    let mut bridge =
        std::env::args().nth(1).map_or_else(Bridge::open, |port| Bridge::open_device(&port))?;
    bridge.write("Grüße, world!\n21.5°C  45µs")?;
    Ok(())
}
