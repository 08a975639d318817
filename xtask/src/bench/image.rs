//! The cases, run through the host library, USB and the image.

use super::{
    BUILT_IN_BYTES, CELLS, Figure, I2C_BYTES, REDRAWS, Sample, US, code, i2c_limit, limit, sample,
    shows_round,
};
use crate::image;
use anyhow::{Result, ensure};
use lcdbridge::{
    Bridge, Glyph, Screen, StartupScreen,
    sim::{Cable, Rig},
};
use lcdbridge_emulator::{Board, Emulator, Setup};
use lcdbridge_sim::model::{Activity, Module};
use std::time::Duration;

const STREAMED: usize = 200;
const LONGEST_PAUSE_US: u64 = 12_000;
const CELL_CHANGES: usize = 101;

/// A bridge that shows screen 0.
pub struct Bench {
    pub cable: Cable<Emulator>,
    bridge: Bridge,
}

pub fn measure() -> Result<Vec<Figure>> {
    let full = limit(CELLS, 270);
    let built_in = i2c_limit(BUILT_IN_BYTES, 100);
    Ok(vec![
        Bench::new("20x4,bus=8")?.redraw("20x4-8bit", full, false)?,
        Bench::new("20x4")?.redraw("20x4-4bit", full, false)?,
        Bench::new("40x4")?.redraw("40x4-4bit", full, false)?,
        Bench::new("80x4")?.redraw("80x4-4bit", full, false)?,
        Bench::new("20x4")?.stream()?,
        Bench::new("20x4")?.one_cell("one-cell")?,
        Bench::new("20x4")?.unchanged()?,
        Bench::new("20x4,via=pcf8574")?.redraw("20x4-pcf8574", i2c_limit(I2C_BYTES, 100), false)?,
        Bench::new("20x4,via=mcp23008")?.redraw(
            "20x4-mcp23008",
            i2c_limit(I2C_BYTES, 400),
            false,
        )?,
        Bench::new("20x4,via=mcp23008,khz=190")?.redraw(
            "mcp23008-190khz",
            i2c_limit(I2C_BYTES, 400),
            false,
        )?,
        Bench::new("20x4,via=pcf8574")?.one_cell("one-cell-pcf8574")?,
        Bench::new("16x2,via=aip31068")?.redraw("16x2-aip31068", built_in, false)?,
        Bench::new("16x2,via=aip31068,khz=190")?.redraw("aip31068-190khz", built_in, false)?,
        Bench::new("16x2")?.redraw("16x2-4bit", limit(34, 270), false)?,
        Bench::new("20x4")?.redraw("20x4-8-glyphs", limit(CELLS + 66, 270), true)?,
        Bench::new("20x4,khz=190")?.redraw("20x4-190khz", limit(CELLS, 190), false)?,
        Bench::new("20x4,khz=350")?.redraw("20x4-350khz", limit(CELLS, 350), false)?,
        Bench::new("20x4,rw=grounded")?.redraw("20x4-grounded", full, false)?,
        Bench::new("20x4")?.power_on()?,
    ])
}

impl Bench {
    pub fn new(spec: &str) -> Result<Self> {
        let cable = image::boot(Setup::new(Board::Feather, spec.parse()?))?;
        let mut bench = Self { bridge: Bridge::over(cable.clone())?, cable };
        bench.bridge.present(&bench.screen(0))?;
        Ok(bench)
    }

    fn screen(&self, round: usize) -> Screen {
        let mut screen = self.bridge.screen();
        for row in 0..screen.rows() {
            let codes: Vec<_> = (0..screen.columns())
                .map(|column| code(round, row.into(), column.into()))
                .collect();
            screen.codes((row, 0), &codes);
        }
        screen
    }

    fn activity(&self) -> Activity {
        let mut rig = self.cable.rig();
        let mut all = rig.module().take_activity();
        if let Some(second) = rig.second_module().map(Module::take_activity) {
            all.first_edge = all.first_edge.into_iter().chain(second.first_edge).min();
            all.last_end = all.last_end.max(second.last_end);
            all.writes += second.writes;
        }
        all
    }

    fn figure(&self, case: &'static str, limit: Duration, samples: Vec<Sample>) -> Figure {
        let mut rig = self.cable.rig();
        let violations = rig.all_violations().len();
        Figure { violations, ..Figure::new(case, US, limit, samples, rig.module()) }
    }

    fn redraw(&mut self, case: &'static str, limit: Duration, with_glyphs: bool) -> Result<Figure> {
        let mut samples = Vec::new();
        for round in 1..=REDRAWS {
            let mut screen = self.screen(round);
            // No row of any of these is in CGRAM's same place already, or in the round before.
            let rows = |column: u8| [round as u8 % 2 * 16 + 1 + column; 8];
            for column in (0..8).filter(|_| with_glyphs) {
                screen.glyph((round as u8 % 2, column), Glyph::new(&rows(column))?);
            }
            self.activity();
            self.bridge.present(&screen)?;
            samples.push(sample(self.activity()));

            let glass = self.cable.rig().glass();
            let mut codes = glass.codes();
            for column in (0..8).filter(|_| with_glyphs) {
                let (row, at) = (round % 2, usize::from(column));
                ensure!(glass.dots()[row][at] == rows(column), "{case}: a glyph is wrong");
                codes[row][at] = code(round, row, at);
            }
            ensure!(shows_round(&codes, round), "{case}: the glass is wrong");
        }
        Ok(self.figure(case, limit, samples))
    }

    /// The mean for one screen, with the upkeep that falls among them.
    pub fn stream(&mut self) -> Result<Figure> {
        self.activity();
        for round in 1..=STREAMED {
            self.bridge.queue(&self.screen(round))?;
        }
        self.bridge.flush()?;
        let (time, writes) = sample(self.activity());
        ensure!(writes >= 80 * STREAMED as u64, "some screens were not drawn whole");
        ensure!(
            shows_round(&self.cable.rig().glass().codes(), STREAMED),
            "the glass is wrong after the stream"
        );
        let each = (time / STREAMED as u32, writes / STREAMED as u64);
        Ok(self.figure("20x4-stream", limit(CELLS, 270), vec![each]))
    }

    /// Calls come at any moment of the USB frame, and of upkeep.
    fn one_cell(&mut self, case: &'static str) -> Result<Figure> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut samples = Vec::new();
        for digit in (b'0'..=b'9').cycle().take(CELL_CHANGES) {
            self.cable.rig().run_for(Duration::from_micros(random.u64(..LONGEST_PAUSE_US)));
            self.activity();
            let called = self.cable.rig().now();
            self.bridge.write_at((2, 7), &char::from(digit).to_string())?;
            let activity = self.activity();
            samples.push((activity.last_end.unwrap_or(Duration::MAX) - called, activity.writes));
            ensure!(
                self.cable.rig().module().glass().codes()[2][7] == digit,
                "one-cell: the glass is wrong"
            );
        }
        Ok(self.figure(case, limit(2, 270), samples))
    }

    fn unchanged(&mut self) -> Result<Figure> {
        let mut samples = Vec::new();
        for _ in 0..REDRAWS {
            self.activity();
            self.bridge.present(&self.screen(0))?;
            samples.push(sample(self.activity()));
        }
        Ok(self.figure("unchanged", Duration::ZERO, samples))
    }

    /// From power-on until a saved start-up screen is whole on the glass.
    fn power_on(&mut self) -> Result<Figure> {
        self.bridge.save(StartupScreen::Current)?;
        let mut emulator = self.cable.rig().power_cycled();
        while !shows_round(&emulator.module().glass().codes(), 0)
            || emulator.module().glass().dots()[0][0] == [0; 8]
        {
            ensure!(emulator.now() < Duration::from_secs(1), "the start-up screen did not appear");
            emulator.run_for(Duration::from_micros(100));
        }
        let activity = emulator.module().take_activity();
        // The wait after power, the two gaps between function sets, a clear, and the text.
        let least = Duration::from_micros(40_000 + 4100 + 100) + limit(41 + CELLS, 270);
        *self.cable.rig() = emulator;
        Ok(self.figure(
            "power-on",
            least,
            vec![(activity.last_end.unwrap_or_default(), activity.writes)],
        ))
    }
}
