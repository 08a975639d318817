//! The bus as a Value Change Dump, for PulseView and GTKWave.

use super::Pins;
use std::{
    io::{self, BufWriter, Write},
    time::Duration,
};

/// One wire each, because PulseView does not read vectors.
const WIRES: [&str; 12] =
    ["DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7", "RS", "RW", "E1", "E2"];

pub struct Trace {
    out: BufWriter<Box<dyn Write + Send>>,
    last: Option<(Duration, u16)>,
    /// The first error, kept for [`Self::finish`].
    outcome: io::Result<()>,
}

impl Trace {
    pub fn new(out: Box<dyn Write + Send>) -> Self {
        let mut header = String::from("$timescale 1 ns $end\n$scope module lcd $end\n");
        for (id, name) in ('a'..).zip(WIRES) {
            header += &format!("$var wire 1 {id} {name} $end\n");
        }
        header += "$upscope $end\n$enddefinitions $end\n";
        let mut out = BufWriter::new(out);
        Self { outcome: out.write_all(header.as_bytes()), out, last: None }
    }

    pub fn record(&mut self, now: Duration, pins: &Pins, data: u8) {
        let control = [pins.rs, pins.rw, pins.enable[0], pins.enable[1]];
        let levels = (8..)
            .zip(control)
            .fold(u16::from(data), |all, (bit, high)| all | u16::from(high) << bit);
        let changed = self.last.map_or(0xFFF, |(_, last)| last ^ levels);
        if changed != 0 && self.outcome.is_ok() {
            self.outcome = self.write(now, changed, levels);
            self.last = Some((now, levels));
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.outcome?;
        // Viewers drop a change that nothing follows.
        writeln!(self.out, "#{}", self.last.map_or(0, |(at, _)| at.as_nanos() + 1000))?;
        self.out.flush()
    }

    fn write(&mut self, now: Duration, changed: u16, levels: u16) -> io::Result<()> {
        if self.last.is_none_or(|(at, _)| at != now) {
            writeln!(self.out, "#{}", now.as_nanos())?;
        }
        let mut wires = ('a'..).zip(0..WIRES.len()).filter(|(_, bit)| changed >> bit & 1 == 1);
        wires.try_for_each(|(id, bit)| writeln!(self.out, "{}{id}", levels >> bit & 1))
    }
}
