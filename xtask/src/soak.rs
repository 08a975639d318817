//! Seeded faults, and the time that the glass takes to come right.

use crate::image;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use lcdbridge::{
    Bridge, Cursor, CursorStyle, Glyph, Shift,
    sim::{Cable, Rig, Spec},
};
use lcdbridge_emulator::{Board, Setup};
use lcdbridge_sim::{Glass, model::Upset};
use std::time::Duration;

/// The longest that upkeep may leave a healthy glass wrong.
const UNSEEN: Duration = Duration::from_millis(5);
/// Runs on the emulated image, for each wiring.
const EMULATED_RUNS: u64 = 12;

/// How R/W is wired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wiring {
    /// The module can be read.
    Wired,
    /// It cannot.
    Grounded,
}

impl Wiring {
    /// The time within which a fault must be repaired.
    pub fn limit(self) -> Duration {
        Duration::from_millis(if self == Self::Wired { 500 } else { 5000 })
    }
}

/// The module for a seed: each size and bus width in turn, with any oscillator in range.
fn spec(seed: u64, wiring: Wiring) -> String {
    let (size, bus) = (["16x2", "20x4", "40x4"][seed as usize % 3], [4, 8][seed as usize / 3 % 2]);
    format!("{size},bus={bus},khz={},rw={wiring:?}", Rng::with_seed(seed).u32(190..=350))
}

/// One run on the simulator. Returns the time from the fault to the right glass.
pub fn simulated(seed: u64, wiring: Wiring) -> Result<Duration> {
    let spec = spec(seed, wiring);
    trial(&Cable::simulate(&spec.parse()?), seed, wiring)
        .with_context(|| format!("seed {seed}, {spec}"))
}

/// The same on the image.
pub fn emulated(seed: u64, wiring: Wiring) -> Result<Duration> {
    let spec = spec(seed, wiring);
    let cable = image::boot(Setup::new(Board::Feather, spec.parse()?))?;
    trial(&cable, seed, wiring).with_context(|| format!("seed {seed}, {spec}, emulated"))
}

/// Prints the worst recovery of many runs, and fails if any is late or wrong.
pub fn run(runs: u64) -> Result<()> {
    type Run = fn(u64, Wiring) -> Result<Duration>;
    for (place, runs, one) in
        [("simulator", runs, simulated as Run), ("image", EMULATED_RUNS, emulated)]
    {
        for wiring in [Wiring::Wired, Wiring::Grounded] {
            let times = (0..runs).map(|seed| one(seed, wiring)).collect::<Result<Vec<_>>>()?;
            let seen = times.iter().filter(|time| !time.is_zero()).count();
            let (worst, limit) = (times.iter().max().copied().unwrap_or_default(), wiring.limit());
            println!(
                "{place}, {wiring:?}: {runs} runs passed, {seen} with visible damage; \
                 worst recovery {worst:.1?} of {limit:?}"
            );
        }
    }
    Ok(())
}

/// Fills the screen with letters and glyphs, and perhaps shifts it and shows a cursor.
fn draw_at_random(bridge: &mut Bridge, random: &mut Rng) -> Result<()> {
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
    let style =
        [CursorStyle::Hidden, CursorStyle::Underline, CursorStyle::Blink][random.usize(..3)];
    bridge.set_cursor(Cursor {
        position: (random.u8(..screen.rows()), random.u8(..16)).into(),
        style,
    })?;
    Ok(bridge.shift(Shift::Left(if random.bool() { random.u8(..40) } else { 0 }), None)?)
}

/// What a sound bridge shows after the same drawing.
fn reference(spec: &Spec, mut random: Rng) -> Result<Glass> {
    let cable = Cable::simulate(spec);
    draw_at_random(&mut Bridge::over(cable.clone())?, &mut random)?;
    Ok(cable.rig().module().glass())
}

fn trial<R: Rig + 'static>(cable: &Cable<R>, seed: u64, wiring: Wiring) -> Result<Duration> {
    let mut random = Rng::with_seed(seed);
    let spec = cable.rig().module().spec().clone();
    let mut bridge = Bridge::over(cable.clone())?;
    let right = reference(&spec, random.clone())?;
    draw_at_random(&mut bridge, &mut random)?;

    let (upset, recovery) = {
        let rig = &mut *cable.rig();
        rig.run_for(wiring.limit().mul_f32(random.f32() * 0.6));
        let upset = strike(rig, &mut random, wiring);
        (upset, watch_recovery(rig, right, wiring).with_context(|| format!("{upset:?}"))?)
    };
    // Damage that did not show must not spoil the next screen either.
    cable.rig().module().forgive();
    let next = reference(&spec, random.clone())?;
    draw_at_random(&mut bridge, &mut random).with_context(|| format!("after {upset:?}"))?;
    let mut rig = cable.rig();
    let now = rig.now();
    rig.module().watch_for(now, next);
    rig.run_for(2 * UNSEEN);
    ensure!(
        rig.module().wrongness(now + 2 * UNSEEN).longest < UNSEEN,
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
fn strike(rig: &mut impl Rig, random: &mut Rng, wiring: Wiring) -> Upset {
    let upset = match random.u8(..9) {
        0 => Upset::ExtraPulse,
        1 => Upset::DoubledPulse(random.u8(..)),
        2 => Upset::MissedPulse(random.u8(..)),
        3 => Upset::BrownOut,
        4 => Upset::FlipText(random.u8(..0x28) | random.u8(..) & 0x40, random.u8(1..)),
        5 => Upset::FlipGlyph(random.u8(..64), random.u8(1..32)),
        // Each of the eight kinds of instruction is as likely as the others.
        6 => Upset::Instruction(random.u8(0x80..) >> random.u8(..8)),
        7 => Upset::StuckBusy(true),
        _ => Upset::Unplugged(true),
    };
    let (chip, now) = (random.usize(..2), rig.now());
    rig.module().upset(now, chip, upset);
    let ending = match upset {
        Upset::StuckBusy(_) => Upset::StuckBusy(false),
        Upset::Unplugged(_) => Upset::Unplugged(false),
        _ => return upset,
    };
    rig.run_for(wiring.limit().mul_f32(random.f32()));
    let now = rig.now();
    rig.module().upset(now, chip, ending);
    upset
}

/// Watches until a fifth longer than the limit has passed since the fault took effect.
fn watch_recovery(rig: &mut impl Rig, right: Glass, wiring: Wiring) -> Result<Duration> {
    let start = rig.now();
    rig.module().watch_for(start, right.clone());
    let (mut wrong_until, mut struck) = (start, None);
    while rig.now() < struck.unwrap_or(start + wiring.limit()) + wiring.limit() * 6 / 5 {
        rig.run_for(Duration::from_millis(1));
        let now = rig.now();
        let wrongness = rig.module().wrongness(now);
        if wrongness.longest > UNSEEN {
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
    ensure!(recovery <= wiring.limit(), "the glass was still wrong after {recovery:?}");
    Ok(recovery)
}
