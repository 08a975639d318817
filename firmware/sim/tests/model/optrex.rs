//! The worked examples (3.2.1 to 3.2.3) and shift tables (1.7.6) of the Optrex DMC manual.

use crate::driver::Driver;

#[test]
fn example_1_one_line_on_eight_bits() {
    let mut lcd = Driver::after("16x1-linear", &[0x30]);
    assert_eq!(lcd.text(), [""]);
    lcd.send(&[0x0E, 0x06]);
    assert_eq!(lcd.text(), ["_"]);
    lcd.write(b"LC");
    assert_eq!(lcd.text(), ["LC_"]);
    lcd.write(b"D MODULE DMC16");
    assert_eq!((lcd.text(), lcd.status()), (vec!["LCD MODULE DMC16".into()], 0x10));
    lcd.send(&[0x80, 0x1C]);
    assert_eq!(lcd.text(), [" LCD MODULE DMC1"]);
    assert!(
        lcd.module.glass().rows().next().unwrap()[1].underlined,
        "the cursor moves with the text"
    );
    lcd.send(&[0x1C]);
    assert_eq!(lcd.text(), ["  LCD MODULE DMC"]);
    lcd.send(&[0x08]);
    assert_eq!(lcd.text(), [""]);
    lcd.send(&[0x0E]);
    assert_eq!(lcd.text(), ["  LCD MODULE DMC"]);
    lcd.send(&[0x02]);
    assert_eq!(lcd.text(), ["LCD MODULE DMC16"]);
    lcd.send(&[0x01]);
    assert_eq!(lcd.text(), ["_"]);
    let pattern = [0x1F, 0x15, 0x14, 0x1F, 0x15, 0x15, 0x1F, 0x00];
    lcd.send(&[0x50]);
    lcd.write(&pattern);
    lcd.send(&[0x80]);
    lcd.write(&[0x02]);
    assert_eq!(lcd.module.glass().dots()[0][0], pattern);
    assert_eq!(lcd.broken_rules(), []);
}

#[test]
fn example_2_two_lines_on_eight_bits() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x0E, 0x06]);
    lcd.write(b"LCD MODULE DMC16");
    lcd.send(&[0xC0]);
    assert_eq!(lcd.text(), ["LCD MODULE DMC16", "_"]);
    lcd.write(b"16 DIGITS, 2 LINES");
    assert_eq!(lcd.text(), ["LCD MODULE DMC16", "16 DIGITS, 2 LIN"]);
    lcd.send(&[0x80, 0x01]);
    assert_eq!(lcd.text(), ["_", ""]);
    assert_eq!(lcd.broken_rules(), []);
}

#[test]
fn example_3_two_lines_on_four_bits() {
    let mut lcd = Driver::after("16x2", &[0x20]);
    lcd.four_bit = true;
    lcd.send(&[0x28, 0x0E, 0x06]);
    lcd.write(b"L");
    assert_eq!((lcd.text(), lcd.status()), (vec!["L_".into(), String::new()], 0x01));
    assert_eq!(lcd.broken_rules(), []);
}

/// The address shown in each cell after one shift.
fn addresses_after(size: &str, function_set: u8, shift: u8) -> Vec<Vec<u8>> {
    let mut lcd = Driver::after(size, &[function_set, 0x0C, 0x06]);
    match function_set {
        0x30 => lcd.write(&(0x00..=0x4F).collect::<Vec<_>>()),
        _ => lcd.write(&(0x00..=0x27).chain(0x40..=0x67).collect::<Vec<_>>()),
    }
    lcd.send(&[shift]);
    lcd.module.glass().codes()
}

fn row(ranges: &[(u8, u8)]) -> Vec<u8> {
    ranges.iter().flat_map(|&(first, last)| first..=last).collect()
}

#[test]
fn left_shift_tables() {
    let left = |size, function_set| addresses_after(size, function_set, 0x18);
    assert_eq!(left("16x1-linear", 0x30), [row(&[(0x01, 0x10)])]);
    assert_eq!(left("16x1-split", 0x38), [row(&[(0x01, 0x08), (0x41, 0x48)])]);
    assert_eq!(
        left("40x2", 0x38),
        [row(&[(0x01, 0x27), (0, 0)]), row(&[(0x41, 0x67), (0x40, 0x40)])]
    );
    assert_eq!(
        left("16x4", 0x38),
        [(0x01, 0x10), (0x41, 0x50), (0x11, 0x20), (0x51, 0x60)].map(|range| row(&[range]))
    );
    // The manual ends the last two rows with 28 and 68, which do not exist.
    let lower = [row(&[(0x15, 0x27), (0, 0)]), row(&[(0x55, 0x67), (0x40, 0x40)])];
    assert_eq!(left("20x4", 0x38), [[row(&[(0x01, 0x14)]), row(&[(0x41, 0x54)])], lower].concat());
}

#[test]
fn right_shift_tables() {
    let right = |size, function_set| addresses_after(size, function_set, 0x1C);
    let wrapped =
        |last| [row(&[(0x27, 0x27), (0x00, last)]), row(&[(0x67, 0x67), (0x40, 0x40 + last)])];
    assert_eq!(right("16x1-linear", 0x30), [row(&[(0x4F, 0x4F), (0x00, 0x0E)])]);
    assert_eq!(right("16x1-split", 0x38), [wrapped(0x06).concat()]);
    assert_eq!(right("40x2", 0x38), wrapped(0x26));
    assert_eq!(
        right("16x4", 0x38),
        [wrapped(0x0E), [row(&[(0x0F, 0x1E)]), row(&[(0x4F, 0x5E)])]].concat()
    );
    assert_eq!(
        right("20x4", 0x38),
        [wrapped(0x12), [row(&[(0x13, 0x26)]), row(&[(0x53, 0x66)])]].concat()
    );
    assert_eq!(
        right("40x4", 0x38),
        [wrapped(0x26), [vec![b' '; 40], vec![b' '; 40]]].concat(),
        "E1 moves one half"
    );
}
