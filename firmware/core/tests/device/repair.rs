//! The glass repairs itself, and nobody sees it do so.

use crate::desk::{Desk, TestRig, ms};
use lcdbridge::{Controller, Cursor, CursorStyle, Error, Health, Refusal, Shift};
use lcdbridge_sim::{
    Rig, Simulator,
    model::{Upset, Wrongness},
};
use std::time::Duration;
use xtask::soak::{self, Way};

on_both!(
    a_repair_is_counted,
    a_faulty_module_gives_a_typed_error_and_keeps_the_text,
    blind_repair_can_be_turned_off,
    upkeep_is_not_seen,
    the_worst_upkeep_is_as_documented,
);
on_simulator!(
    a_quick_soak_on_the_simulator,
    a_controller_that_passes_its_probe_and_then_sticks_is_reported,
    upkeep_never_touches_a_glass_without_cursor_or_shift,
    upkeep_holds_a_write_up_for_under_5_ms
);

fn a_quick_soak_on_the_simulator() {
    for way in Way::ALL {
        let times: Vec<_> = (0..60).map(|seed| soak::simulated(seed, way).unwrap()).collect();
        assert!(times.iter().filter(|time| !time.is_zero()).count() > 15, "most faults must show");
    }
}

fn a_repair_is_counted<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x4");
    desk.bridge.write("a\nb\nc\nd").unwrap();
    desk.upset(1, Upset::FlipText(0x40, 0x01));
    assert_eq!(desk.text(), ["a", "b", "c", "e"]);
    desk.wait(500);
    assert_eq!(desk.text(), ["a", "b", "c", "d"]);
    assert_eq!(desk.bridge.info().unwrap().repairs, 1);
}

fn a_faulty_module_gives_a_typed_error_and_keeps_the_text<C: TestRig>() {
    for (fault, health) in [
        (Upset::Unplugged as fn(bool) -> Upset, Health::Missing),
        (Upset::StuckBusy, Health::Stuck),
    ] {
        let mut desk = Desk::<C>::new("16x2");
        desk.upset(0, fault(true));
        let error = desk.bridge.write("waiting").unwrap_err();
        let expected = Refusal::Module { controller: Controller::First, health };
        assert!(matches!(error, Error::Refused(refusal) if refusal == expected), "{error}");
        assert_eq!(desk.bridge.echo(b"still here").unwrap(), b"still here");
        desk.upset(0, fault(false));
        desk.wait(500);
        assert_eq!(desk.text(), ["waiting", ""]);
    }
}

fn blind_repair_can_be_turned_off<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2,rw=grounded");
    let mut settings = desk.bridge.settings().clone();
    settings.blind_repair = false;
    desk.bridge.configure(settings).unwrap();
    desk.writes();
    desk.wait(1000);
    assert_eq!(desk.writes(), 0);
}

/// How wrong a healthy glass is over whole rounds of upkeep, and for what share of the time.
fn watch_upkeep<C: TestRig>(
    spec: &str,
    text: &str,
    cursor: CursorStyle,
    shift: u8,
) -> (Wrongness, f64) {
    let mut desk = Desk::<C>::new(spec);
    desk.bridge.write(text).unwrap();
    desk.bridge.set_cursor(Cursor { position: (1, 9).into(), style: cursor }).unwrap();
    desk.bridge.shift(Shift::Right(shift), None).unwrap();
    let time = ms(if spec.contains("grounded") { 2700 } else { 940 });
    let (right, mut rig) = (desk.glass(), desk.rig());
    let start = rig.now();
    rig.module().watch_for(start, right);
    rig.run_for(time);
    assert_eq!(rig.module().violations(), []);
    let wrongness = rig.module().wrongness(start + time);
    let share = wrongness.total.div_duration_f64(time);
    println!(
        "{spec}, {} characters: {:.2}%, for {:.2?} at most",
        text.chars().count(),
        100.0 * share,
        wrongness.longest
    );
    (wrongness, share)
}

const EIGHT_GLYPHS: &str = "ążśźęćńł\nążśźęćńł\nążśźęćńł\nążśźęćńł";

fn upkeep_is_not_seen<C: TestRig>() {
    for (spec, text) in [
        ("20x4", EIGHT_GLYPHS),
        ("40x4,khz=190,rw=grounded", EIGHT_GLYPHS),
        ("20x4,khz=190", "ą"),
        ("40x4,khz=190", "ą"),
    ] {
        let (wrongness, share) = watch_upkeep::<C>(spec, text, CursorStyle::Underline, 20);
        assert!(wrongness.longest < ms(5) && share < 0.02, "{spec}: {wrongness:?}, {share}");
    }
}

/// Reading takes the cursor from its cell. At 190 kHz, all 144 bytes and a return home take 9.7 ms
/// of every 470, so this case cannot stay under 2%. The docs give it as a limit.
fn the_worst_upkeep_is_as_documented<C: TestRig>() {
    let (wrongness, share) =
        watch_upkeep::<C>("40x4,khz=190", EIGHT_GLYPHS, CursorStyle::Underline, 20);
    assert!(wrongness.longest < ms(5) && share < 0.027, "{wrongness:?}, {share}");
}

fn upkeep_never_touches_a_glass_without_cursor_or_shift() {
    let (wrongness, _) =
        watch_upkeep::<Simulator>("40x4,khz=190", EIGHT_GLYPHS, CursorStyle::Hidden, 0);
    assert_eq!(wrongness.total, Duration::ZERO);
}

fn upkeep_holds_a_write_up_for_under_5_ms() {
    for spec in ["40x4,khz=190", "40x4,khz=190,rw=grounded"] {
        let mut desk = Desk::<Simulator>::new(spec);
        desk.bridge.write("").unwrap();
        desk.bridge.shift(Shift::Left(20), None).unwrap();
        let mut times = Vec::new();
        while desk.rig().now() < ms(3000) {
            let called = desk.rig().now();
            desk.bridge.write_at((0, 0), ["a", "b"][times.len() % 2]).unwrap();
            times.push(desk.rig().now() - called);
        }
        let held_up = *times.iter().max().unwrap() - *times.iter().min().unwrap();
        assert!((ms(1)..ms(5)).contains(&held_up), "{spec}: {held_up:?}");
    }
}

/// Each start gets as far as its probe. Without the second time-out's verdict, the draw would never end.
fn a_controller_that_passes_its_probe_and_then_sticks_is_reported() {
    let mut desk = Desk::<Simulator>::new("16x2");
    desk.upset(0, Upset::BrownOut);
    desk.upset(0, Upset::ClearSticks(true));
    desk.wait(100);
    let error = desk.bridge.write("waiting").unwrap_err();
    assert!(
        matches!(error, Error::Refused(Refusal::Module { health: Health::Stuck, .. })),
        "{error}"
    );
    desk.upset(0, Upset::ClearSticks(false));
    desk.wait(500);
    assert_eq!(desk.text(), ["waiting", ""]);
}
