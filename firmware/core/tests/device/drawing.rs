//! From a library call to the glass.

use crate::desk::{Desk, TestRig};
use lcdbridge::{
    Address, Bridge,
    Controller::{First, Second},
    Cursor, CursorStyle, Error, Geometry, Glyph, LineMode, RawAccess, Refusal, Run, Shift, Slot,
};
use lcdbridge_sim::model::Upset;

on_both!(
    a_40x4_is_one_screen,
    a_shift_shows_the_offscreen_memory,
    the_tall_font_has_four_glyphs_of_eleven_rows,
    a_custom_map_lays_two_controllers_side_by_side,
    raw_access_reaches_all_eleven_instructions,
    it_starts_a_module_from_any_state,
    slow_clones_and_oleds_have_their_profiles,
    only_what_differs_is_written,
    a_refusal_leaves_the_glass_alone,
);

fn a_40x4_is_one_screen<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x4");
    desk.bridge.write("one\ntwo\nthree\nfour").unwrap();
    for row in [0, 3, 1] {
        desk.bridge
            .set_cursor(Cursor { position: (row, 39).into(), style: CursorStyle::Both })
            .unwrap();
        let marks = |row: &[lcdbridge_sim::Cell]| {
            row.iter().position(|cell| cell.underlined && cell.blinking)
        };
        let expected: Vec<_> = (0..4).map(|each| (each == row).then_some(39)).collect();
        assert_eq!(desk.glass().rows().map(marks).collect::<Vec<_>>(), expected);
    }
    desk.bridge.shift(Shift::Right(2), Some(Second)).unwrap();
    assert_eq!(desk.text(), ["one", "two", "  three", "  four"]);
    desk.bridge.shift(Shift::Right(1), None).unwrap();
    assert_eq!(desk.text(), [" one", " two", "   three", "   four"]);

    desk.bridge.define_glyph(Slot(7), &Glyph::new(&[1, 2, 3]).unwrap()).unwrap();
    let mut screen = desk.bridge.screen();
    (0..4).for_each(|row| screen.codes((row, 0), &[7]));
    desk.bridge.present(&screen).unwrap();
    assert!(desk.glass().dots().iter().all(|row| row[0] == [1, 2, 3, 0, 0, 0, 0, 0]));
    desk.assert_no_violation();
}

fn a_shift_shows_the_offscreen_memory<C: TestRig>() {
    let mut desk = Desk::<C>::new("8x2");
    let mut screen = desk.bridge.screen().with_offscreen();
    screen.put((0, 0), "visible hidden                       end");
    desk.bridge.present(&screen).unwrap();
    for (shift, shown) in
        [(Shift::Left(8), "hidden"), (Shift::Right(11), "endvisib"), (Shift::Home, "visible")]
    {
        desk.bridge.shift(shift, None).unwrap();
        assert_eq!(desk.text()[0], shown);
    }
    desk.bridge.set_visible(false).unwrap();
    assert_eq!(desk.text()[0], "");
    desk.bridge.set_visible(true).unwrap();
    assert_eq!(desk.text()[0], "visible");
}

fn the_tall_font_has_four_glyphs_of_eleven_rows<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x1,font=5x10");
    let rows = |slot: u8| (1..=11).map(|row| row + slot).collect::<Vec<_>>();
    (0..4).for_each(|slot| {
        desk.bridge.define_glyph(Slot(slot), &Glyph::new(&rows(slot)).unwrap()).unwrap()
    });
    let mut screen = desk.bridge.screen();
    screen.codes((0, 0), &[0, 2, 4, 6]);
    desk.bridge.present(&screen).unwrap();
    assert_eq!(desk.glass().dots()[0][..4], [0, 1, 2, 3].map(rows));
    let refused = desk.bridge.define_glyph(Slot(4), &Glyph::default()).unwrap_err();
    assert_eq!(refused.to_string(), "there is no slot 4; slots are 0 to 3");
}

/// An 80x2 has the same two controllers as the model's 40x4, so its right half lands on rows 2 and 3.
fn a_custom_map_lays_two_controllers_side_by_side<C: TestRig>() {
    let mut desk = Desk::<C>::new("40x4");
    let run = |row, column, controller| Run {
        start: (row, column).into(),
        length: 40,
        controller,
        address: Address(row * 0x40),
    };
    let mut settings = desk.bridge.settings().clone();
    settings.geometry = Geometry::custom(
        LineMode::Two,
        &[run(0, 0, First), run(0, 40, Second), run(1, 0, First), run(1, 40, Second)],
    )
    .unwrap();
    desk.bridge.configure(settings).unwrap();
    desk.bridge.write(&format!("{:>44}\n{:>41}", "leftside", "ab")).unwrap();
    assert_eq!(
        desk.text(),
        [format!("{:>40}", "left"), format!("{:>40}", "a"), "side".into(), "b".into()]
    );
}

fn raw_access_reaches_all_eleven_instructions<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("kept").unwrap();
    let mut raw = |access| desk.bridge.raw(First, access).unwrap();
    // Function set, clear, display with cursor, decrement, and a DDRAM address.
    raw(RawAccess::Instructions(&[0x28, 0x01, 0x0E, 0x04, 0x83]));
    raw(RawAccess::Write(b"cba"));
    assert_eq!(raw(RawAccess::Status), [0x00]);
    // Increment, and a CGRAM address.
    raw(RawAccess::Instructions(&[0x06, 0x48]));
    raw(RawAccess::Write(&[0x15, 0x0A]));
    raw(RawAccess::Instructions(&[0x48]));
    assert_eq!(raw(RawAccess::Read(2)), [0x15, 0x0A]);
    // Home, cursor right, display right.
    raw(RawAccess::Instructions(&[0x02, 0x14, 0x1C]));
    assert_eq!(raw(RawAccess::Status), [0x01]);
    desk.wait(600);
    assert_eq!(desk.text(), ["  abc", ""]);
    desk.bridge.resume().unwrap();
    assert_eq!(desk.text(), ["kept", ""]);
    desk.assert_no_violation();
}

fn it_starts_a_module_from_any_state<C: TestRig>() {
    let eight_bit_one_line = Upset::Instruction(0x30);
    let four_bit = Upset::Instruction(0x20);
    for bus in [4, 8] {
        for upsets in [&[eight_bit_one_line][..], &[four_bit], &[four_bit, Upset::ExtraPulse]] {
            let mut desk = Desk::<C>::new(&format!("16x2,bus={bus}"));
            upsets.iter().for_each(|&upset| desk.upset(0, upset));
            desk.restart();
            desk.bridge.write("up\nagain").unwrap();
            assert_eq!(desk.text(), ["up", "again"], "bus {bus} after {upsets:?}");
            assert_eq!(desk.bridge.info().unwrap().repairs, 0);
        }
    }
}

fn slow_clones_and_oleds_have_their_profiles<C: TestRig>() {
    for spec in [
        "khz=100,rw=grounded",
        "khz=100",
        "chip=ws0010",
        "chip=ws0010,bus=8",
        "chip=ws0010,rw=grounded",
    ] {
        let mut desk = Desk::<C>::new(&format!("16x2,{spec}"));
        desk.bridge.write("slow\nbut sure").unwrap();
        desk.wait(if spec.contains("grounded") { 1000 } else { 500 });
        assert_eq!(desk.text(), ["slow", "but sure"], "{spec}");
        assert_eq!(desk.bridge.info().unwrap().repairs, 0, "{spec}");
        desk.assert_no_violation();
    }
}

/// A second connection starts with no knowledge of the screen, as a second process does.
fn only_what_differs_is_written<C: TestRig>() {
    let mut desk = Desk::<C>::new("20x4");
    desk.bridge.write("Żółw 12").unwrap();
    desk.writes();
    let mut second = Bridge::over(desk.cable.clone()).unwrap();
    second.write("Żółw 12").unwrap();
    assert_eq!(desk.writes(), 0);
    second.write("Żółw 32").unwrap();
    assert_eq!(desk.writes(), 2);
    // The glyphs change places, and are not loaded again.
    second.write("łóŻw 32").unwrap();
    assert_eq!(desk.writes(), 4);
}

fn a_refusal_leaves_the_glass_alone<C: TestRig>() {
    let mut desk = Desk::<C>::new("16x2");
    desk.bridge.write("as it was").unwrap();
    let before = desk.glass();
    let bridge = &mut desk.bridge;
    let refusal = |outcome: Result<(), Error>| match outcome {
        Err(Error::Refused(refusal)) => refusal,
        other => panic!("{other:?}"),
    };
    let position = (2, 0).into();
    assert_eq!(
        refusal(bridge.write_at(position, "x").map(drop)),
        Refusal::Position { position, rows: 2, columns: 16 }
    );
    assert_eq!(
        refusal(bridge.define_glyph(Slot(0), &Glyph::new(&[1; 9]).unwrap())),
        Refusal::GlyphHeight { most: 8 }
    );
    assert_eq!(
        refusal(bridge.shift(Shift::Left(40), None)),
        Refusal::Shift { cells: 40, length: 40 }
    );
    assert_eq!(refusal(bridge.shift(Shift::Home, Some(Second))), Refusal::NoSecondController);
    assert_eq!(
        refusal(bridge.raw(First, RawAccess::Read(81)).map(drop)),
        Refusal::TooLong { most: 80 }
    );
    assert_eq!(desk.glass(), before);
}
