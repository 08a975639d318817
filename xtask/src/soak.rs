//! Seeded faults, and the time that the glass takes to come right.

use crate::image;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use lcdbridge::{
    Bridge, Color, Cursor, CursorStyle, Glyph, Level, Shift,
    sim::{Cable, Rig, Spec},
};
use lcdbridge_emulator::{Board, Setup};
use lcdbridge_sim::{Glass, model::Upset};
use std::time::Duration;

/// Runs on the emulated image, for each way.
const EMULATED_RUNS: u64 = 12;

/// The way to the module, and whether it can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// The pins, with R/W wired.
    Wired,
    /// The pins, with R/W grounded.
    Grounded,
    /// A PCF8574 in each mapping that can read.
    Pcf8574,
    /// The PCF8574 of a 40x4, which cannot.
    DualPcf8574,
    /// Adafruit's backpack, which cannot.
    Mcp23008,
    /// Adafruit's plate, which can.
    RgbPlate,
    /// A backpack that can read, while a cursor shows. The other ways of that kind show none.
    BackpackWithCursor,
    /// An AiP31068 with each light chip, which cannot be read. Its light must come back too.
    Aip31068,
    /// An ST7032i, which cannot either. Its contrast must come back too.
    St7032,
}

impl Way {
    /// Every way.
    pub const ALL: [Self; 9] = [
        Self::Wired,
        Self::Grounded,
        Self::Pcf8574,
        Self::DualPcf8574,
        Self::Mcp23008,
        Self::RgbPlate,
        Self::BackpackWithCursor,
        Self::Aip31068,
        Self::St7032,
    ];

    /// The time within which a fault must be repaired.
    pub fn limit(self) -> Duration {
        Duration::from_millis(match self {
            Self::Wired => 500,
            Self::Pcf8574 | Self::RgbPlate => 1000,
            Self::Grounded | Self::DualPcf8574 | Self::Mcp23008 => 5000,
            Self::Aip31068 | Self::St7032 => 5000,
            Self::BackpackWithCursor => 15_000,
        })
    }

    fn cursor_styles(self) -> &'static [CursorStyle] {
        match self {
            Self::Pcf8574 | Self::RgbPlate => &[CursorStyle::Hidden],
            Self::BackpackWithCursor => &[CursorStyle::Underline, CursorStyle::Blink],
            _ => &[CursorStyle::Hidden, CursorStyle::Underline, CursorStyle::Blink],
        }
    }

    fn is_i2c(self) -> bool {
        !matches!(self, Self::Wired | Self::Grounded)
    }

    fn is_built_in(self) -> bool {
        matches!(self, Self::Aip31068 | Self::St7032)
    }

    /// The longest that upkeep may leave a healthy glass wrong. At 100 kHz, a return home and
    /// the 20 instructions that set a shift again take 10 ms for each controller.
    fn unseen(self) -> Duration {
        Duration::from_millis(match self {
            Self::Wired | Self::Grounded => 5,
            Self::DualPcf8574 => 25,
            _ => 15,
        })
    }
}

/// The module for a seed: each size, bus width and mapping in turn, with any oscillator in range.
fn spec(seed: u64, way: Way) -> String {
    let turn = seed as usize;
    let (size, small) = (["16x2", "20x4", "40x4"][turn % 3], ["16x2", "20x4"][turn % 2]);
    let module = match way {
        Way::Wired | Way::Grounded => {
            format!("{size},bus={},rw={way:?}", [4, 8][turn / 3 % 2])
        }
        Way::Pcf8574 => {
            format!("{small},via=pcf8574,mapping={}", ["common", "mjkdz", "lcdxio"][turn % 3])
        }
        Way::DualPcf8574 => "40x4,via=pcf8574".into(),
        Way::Mcp23008 => format!("{small},via=mcp23008"),
        Way::RgbPlate => format!("{small},via=rgb-plate"),
        Way::BackpackWithCursor => {
            format!("{small},via={}", ["pcf8574", "rgb-plate"][turn / 2 % 2])
        }
        Way::Aip31068 => {
            let lights = ["pca9632", "pca9633", "sgm31323", "sn3193", "dfrobot", "none"];
            format!("16x2,via=aip31068,light={}", lights[turn % 6])
        }
        Way::St7032 => format!("16x2,via=st7032,volts={}", ["3.3", "5"][turn % 2]),
    };
    let floating = ["high", "low"][turn / 4 % 2];
    let khz = Rng::with_seed(seed).u32(if way == Way::St7032 { 350..=1100 } else { 190..=350 });
    format!("{module},floating-e={floating},khz={khz}")
}

/// One run on the simulator. Returns the time from the fault to the right glass.
pub fn simulated(seed: u64, way: Way) -> Result<Duration> {
    let spec = spec(seed, way);
    trial(&Cable::simulate(&spec.parse()?), seed, way)
        .with_context(|| format!("seed {seed}, {spec}"))
}

/// The same on the image. Each board in turn gets a backpack.
pub fn emulated(seed: u64, way: Way) -> Result<Duration> {
    let spec = spec(seed, way);
    let board =
        if way.is_i2c() { Board::ALL[seed as usize % Board::ALL.len()] } else { Board::Feather };
    let cable = image::boot(Setup::new(board, spec.parse()?))?;
    trial(&cable, seed, way).with_context(|| format!("seed {seed}, {spec}, emulated {board}"))
}

/// Prints the worst recovery of many runs, and fails if any is late or wrong.
pub fn run(runs: u64) -> Result<()> {
    type Run = fn(u64, Way) -> Result<Duration>;
    for (place, runs, one) in
        [("simulator", runs, simulated as Run), ("image", EMULATED_RUNS, emulated)]
    {
        for way in Way::ALL {
            // Each of these takes fifteen times as long.
            let runs =
                if matches!(way, Way::BackpackWithCursor) { runs.div_ceil(10) } else { runs };
            let times = (0..runs).map(|seed| one(seed, way)).collect::<Result<Vec<_>>>()?;
            let seen = times.iter().filter(|time| !time.is_zero()).count();
            let (worst, limit) = (times.iter().max().copied().unwrap_or_default(), way.limit());
            println!(
                "{place}, {way:?}: {runs} runs passed, {seen} with visible damage; \
                 worst recovery {worst:.1?} of {limit:?}"
            );
        }
    }
    Ok(())
}

/// Fills the screen with letters and glyphs, and perhaps shifts it and shows a cursor.
fn draw_at_random(bridge: &mut Bridge, random: &mut Rng, way: Way) -> Result<()> {
    let mut screen = bridge.screen().with_offscreen();
    let mut glyphs = Vec::new();
    for _ in 0..random.usize(..=8) {
        glyphs.push(Glyph::new(&[(); 8].map(|()| random.u8(1..32)))?);
    }
    for cell in (0..screen.rows()).flat_map(|row| (0..40).map(move |column| (row, column))) {
        match random.choice(&glyphs).filter(|_| random.u8(..4) == 0) {
            Some(&glyph) => screen.glyph(cell, glyph),
            None => screen.codes(cell, &[random.u8(b'!'..b'~')]),
        }
    }
    bridge.present(&screen)?;
    if way.is_built_in() {
        bridge.set_backlight(Level(random.u8(1..)))?;
        bridge.set_color(Color(random.u8(..), random.u8(..), random.u8(..)))?;
        bridge.set_contrast(Level(random.u8(180..)))?;
    }
    let styles = way.cursor_styles();
    let style = styles[random.usize(..styles.len())];
    bridge.set_cursor(Cursor {
        position: (random.u8(..screen.rows()), random.u8(..16)).into(),
        style,
    })?;
    Ok(bridge.shift(Shift::Left(if random.bool() { random.u8(..40) } else { 0 }), None)?)
}

/// What a sound bridge shows after the same drawing.
fn reference(spec: &Spec, mut random: Rng, way: Way) -> Result<Glass> {
    let cable = Cable::simulate(spec);
    draw_at_random(&mut Bridge::over(cable.clone())?, &mut random, way)?;
    Ok(cable.rig().module().glass())
}

fn trial<R: Rig + 'static>(cable: &Cable<R>, seed: u64, way: Way) -> Result<Duration> {
    let mut random = Rng::with_seed(seed);
    let spec = cable.rig().module().spec().clone();
    let mut bridge = Bridge::over(cable.clone())?;
    let right = reference(&spec, random.clone(), way)?;
    draw_at_random(&mut bridge, &mut random, way)?;

    let (upset, recovery) = {
        let rig = &mut *cable.rig();
        rig.run_for(way.limit().mul_f32(random.f32() * 0.6));
        let upset = strike(rig, &mut random, way);
        (upset, watch_recovery(rig, right, way).with_context(|| format!("{upset:?}"))?)
    };
    // Damage that did not show must not spoil the next screen either.
    cable.rig().module().forgive();
    let next = reference(&spec, random.clone(), way)?;
    draw_at_random(&mut bridge, &mut random, way).with_context(|| format!("after {upset:?}"))?;
    let mut rig = cable.rig();
    let now = rig.now();
    rig.module().watch_for(now, next);
    rig.run_for(2 * way.unseen());
    ensure!(
        rig.module().wrongness(now + 2 * way.unseen()).longest < way.unseen(),
        "the next screen after {upset:?} is wrong"
    );
    ensure!(
        rig.module().violations().is_empty(),
        "after {upset:?}: {}",
        rig.module().violations()[0]
    );
    Ok(recovery)
}

/// Makes one thing go wrong. A lasting fault is held for a while, and then ended.
fn strike(rig: &mut impl Rig, random: &mut Rng, way: Way) -> Upset {
    let kind = match way.is_built_in() {
        // Such a module has neither an E line nor a busy flag.
        true => [3, 4, 5, 6, 8, 9, 10][random.usize(..7)],
        false => random.u8(..if way.is_i2c() { 12 } else { 9 }),
    };
    let upset = match kind {
        0 => Upset::ExtraPulse,
        1 => Upset::DoubledPulse(random.u8(..)),
        2 => Upset::MissedPulse(random.u8(..)),
        3 => Upset::BrownOut,
        4 => Upset::FlipText(random.u8(..0x28) | random.u8(..) & 0x40, random.u8(1..)),
        5 => Upset::FlipGlyph(random.u8(..64), random.u8(1..32)),
        // Each of the eight kinds of instruction is as likely as the others.
        6 => Upset::Instruction(random.u8(0x80..) >> random.u8(..8)),
        7 => Upset::StuckBusy(true),
        8 => Upset::Unplugged(true),
        9 => Upset::MissedAcknowledge(random.u8(..)),
        10 => Upset::StuckSda(random.u8(1..=9)),
        _ => Upset::BackpackBrownOut,
    };
    let (chip, now) = (random.usize(..2), rig.now());
    rig.module().upset(now, chip, upset);
    let ending = match upset {
        Upset::StuckBusy(_) => Upset::StuckBusy(false),
        Upset::Unplugged(_) => Upset::Unplugged(false),
        _ => return upset,
    };
    rig.run_for(way.limit().mul_f32(random.f32()));
    let now = rig.now();
    rig.module().upset(now, chip, ending);
    upset
}

/// Watches until a fifth longer than the limit has passed since the fault took effect.
fn watch_recovery(rig: &mut impl Rig, right: Glass, way: Way) -> Result<Duration> {
    let start = rig.now();
    rig.module().watch_for(start, right.clone());
    let (mut wrong_until, mut struck) = (start, None);
    while rig.now() < struck.unwrap_or(start + way.limit()) + way.limit() * 6 / 5 {
        rig.run_for(Duration::from_millis(1));
        let now = rig.now();
        let wrongness = rig.module().wrongness(now);
        if wrongness.longest > way.unseen() {
            wrong_until = wrongness.longest_ended;
        }
        // Each stretch is judged by itself.
        if !wrongness.is_wrong && !wrongness.total.is_zero() {
            rig.module().watch_for(now, right.clone());
        }
        struck = rig.module().last_upset();
    }
    ensure!(rig.failure().is_none(), "{}", rig.failure().unwrap_or_default());
    let recovery = wrong_until.saturating_sub(struck.context("the fault never took effect")?);
    ensure!(recovery <= way.limit(), "the glass was still wrong after {recovery:?}");
    Ok(recovery)
}
