//! Control requests at every gap that a host may leave, while the bridge is at work.

use crate::image;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use lcdbridge_emulator::{Board, Completion, Corner, Image, Request, Setup, System};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Spec};
use std::time::Duration;

/// Requests between two packets of text, at the most.
const BATCH: usize = 12;

/// Runs both checks in full, in both corners.
pub fn run(requests: usize) -> Result<()> {
    let image = &image::build(Board::Xiao)?.image;
    for corner in [Corner::Fast, Corner::Slow] {
        (0..=125).try_for_each(|gap| enumerate(image, corner, Duration::from_micros(gap)))?;
        println!("{corner:?} corner: enumerated as Linux and Windows at each gap from 0 to 125 µs");
        chain(image, corner, requests)?;
        println!("{corner:?} corner: {requests} control requests at gaps to 1,100 µs, none lost");
    }
    Ok(())
}

/// Enumerates a XIAO's image as each system does, with one gap between all requests.
pub fn enumerate(image: &Image, corner: Corner, gap: Duration) -> Result<()> {
    for system in [System::Linux, System::Windows] {
        let usual = Setup::new(Board::Xiao, Spec::default());
        image::power_up(image, Setup { corner, system, control_gap: gap..=gap, ..usual })
            .with_context(|| format!("{system:?}, {corner:?} corner, gaps of {gap:?}"))?;
    }
    Ok(())
}

/// Makes requests of each shape at random gaps, while text arrives, and checks every answer.
pub fn chain(image: &Image, corner: Corner, count: usize) -> Result<()> {
    let control_gap = Duration::ZERO..=Duration::from_micros(1100);
    let mut emulator = image::power_up(
        image,
        Setup { corner, control_gap, ..Setup::new(Board::Xiao, Spec::default()) },
    )?;
    let [Completion::Done(whole)] = &emulator.control([Request::descriptor(0x0200, 0, 255)])[..]
    else {
        anyhow::bail!("the configuration descriptor was not read");
    };
    let mut random = Rng::with_seed(corner as u64);
    let mut made = 0;
    while made < count {
        let text: Vec<_> = (0..random.usize(1..=64)).map(|_| random.u8(b'!'..b'~')).collect();
        if emulator.backlog(Port::Text) == 0 {
            emulator.send(Port::Text, &text);
        }
        let (requests, expected): (Vec<_>, Vec<_>) =
            (0..random.usize(1..=BATCH)).map(|_| sample(&mut random, whole)).unzip();
        let answers = emulator.control(requests);
        let why = || emulator.failure().unwrap_or(format!("{answers:?} is not {expected:?}"));
        ensure!(answers == expected, "{corner:?} corner, after {made} requests: {}", why());
        made += answers.len();
    }
    emulator.send(Port::Text, b"\x0Cend");
    emulator.run_for(Duration::from_millis(100));
    ensure!(emulator.module().glass().codes()[0].starts_with(b"end "), "the glass is wrong");
    ensure!(emulator.module().violations().is_empty(), "{}", emulator.module().violations()[0]);
    Ok(())
}

/// A request, and its right answer.
fn sample(random: &mut Rng, configuration: &[u8]) -> (Request, Completion) {
    let read = |length: usize| {
        let answer = configuration[..length.min(configuration.len())].to_vec();
        (Request::descriptor(0x0200, 0, length), Completion::Done(answer))
    };
    let line_coding = vec![0x00, 0xC2, 0x01, 0x00, 0, 0, 8];
    match random.u8(..8) {
        0 => (Request::descriptor(0x0600, 0, 10), Completion::Stalled),
        1 => (Request::set(0x21, 0x22, 1, 2), Completion::Done(Vec::new())),
        2 => {
            let request = Request { data: line_coding, ..Request::set(0x21, 0x20, 0, 2) };
            (request, Completion::Done(Vec::new()))
        }
        // These end with a full packet.
        3 => read(64 * random.usize(1..=2)),
        _ => read(random.usize(1..200)),
    }
}
