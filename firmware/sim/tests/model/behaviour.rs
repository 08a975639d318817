//! Behaviour that the HD44780U datasheet states.

use crate::driver::Driver;

const TWO_LINES: &[u8] = &[0x38, 0x0C, 0x06];

#[test]
fn busy_time_follows_the_oscillator() {
    // 10 clocks, and 410 for clear and home.
    for (khz, instruction, nanos) in
        [(270, 0x0C, 37_037), (190, 0x0C, 52_632), (350, 0x0C, 28_571), (250, 0x01, 1_640_000)]
    {
        for (after_fall, busy) in [(nanos - 10, true), (nanos + 10, false)] {
            let mut lcd = Driver::after(&format!("16x2,khz={khz}"), TWO_LINES);
            lcd.pulse(false, Some(instruction));
            assert_eq!(
                lcd.wait(after_fall - 1000).status() & 0x80 != 0,
                busy,
                "{khz} kHz, {after_fall} ns"
            );
        }
    }
}

#[test]
fn the_address_counter_settles_after_the_busy_flag() {
    let mut lcd = Driver::after("16x2,khz=250", TWO_LINES);
    lcd.pulse(true, Some(b'A'));
    assert_eq!(lcd.wait(44_900).status(), 0x00, "45.9 µs: ready, but still the old address");
    assert_eq!(lcd.status(), 0x01);
}

#[test]
fn a_read_is_stale_until_an_address_is_set() {
    let mut lcd = Driver::after("16x2", TWO_LINES);
    lcd.write(b"abcd");
    lcd.send(&[0x80]);
    lcd.write(b"X");
    assert_eq!(
        [lcd.read(), lcd.read()],
        *b"Xc",
        "the first read does not give the b at the counter"
    );
    lcd.send(&[0x81]);
    assert_eq!([lcd.read(), lcd.read()], *b"bc");
    lcd.send(&[0x10, 0x10]);
    assert_eq!(lcd.read(), b'b', "a cursor shift does as well as an address set");
}

#[test]
fn the_counter_wraps_at_the_ends_of_lines() {
    for (function_set, entry, from, to) in [
        (0x38, 0x06, 0x27, 0x40),
        (0x38, 0x06, 0x67, 0x00),
        (0x38, 0x04, 0x40, 0x27),
        (0x38, 0x04, 0x00, 0x67),
        (0x30, 0x06, 0x27, 0x28),
        (0x30, 0x06, 0x4F, 0x00),
        (0x30, 0x04, 0x00, 0x4F),
    ] {
        let mut lcd = Driver::after("16x2", &[function_set, entry, 0x80 | from]);
        lcd.write(b"x");
        assert_eq!(lcd.status(), to, "from {from:#x}");
    }
}

#[test]
fn entry_shift_moves_the_display_on_text_writes_only() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x0C, 0x07, 0x90]);
    lcd.write(b"ab");
    lcd.send(&[0x40]);
    lcd.write(&[0]);
    lcd.send(&[0x80]);
    lcd.read();
    assert_eq!(lcd.text()[0], "              ab");
}

#[test]
fn clear_undoes_the_shift_and_forces_increment() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x0C, 0x04, 0x18, 0x01]);
    lcd.write(b"ab");
    assert_eq!(lcd.text()[0], "ab");
}

#[test]
fn lines_change_only_with_the_bus_width() {
    let mut lcd = Driver::after("16x2", &[0x30, 0x0C, 0x38]);
    lcd.write(b"a");
    assert_eq!(lcd.text()[0], "");
    lcd.send(&[0x28]);
    assert_eq!(lcd.text()[0], "a");
}

#[test]
fn glyph_codes_repeat_and_the_cursor_shares_the_last_row() {
    let mut lcd = Driver::after("16x2", &[0x38, 0x0E, 0x48]);
    lcd.write(&[0xE1, 2, 3, 4, 5, 6, 7, 8]);
    lcd.send(&[0x48]);
    assert_eq!(lcd.read(), 0xE1, "the unshown bits are RAM");
    lcd.send(&[0x80]);
    lcd.write(&[0x01, 0x09]);
    lcd.send(&[0x81]);
    assert_eq!(
        lcd.module.glass().dots()[0][..2],
        [[1, 2, 3, 4, 5, 6, 7, 8], [1, 2, 3, 4, 5, 6, 7, 0x1F]]
    );
}

#[test]
fn the_tall_font_has_four_glyphs_of_eleven_rows() {
    let mut lcd = Driver::after("40x1,font=5x10", &[0x34, 0x0C, 0x50]);
    let rows: Vec<u8> = (1..=11).collect();
    lcd.write(&rows);
    lcd.send(&[0x80]);
    lcd.write(&[0x02, 0x03, 0xF0]);
    let tall_p = vec![0x00, 0x00, 0x16, 0x19, 0x11, 0x11, 0x1E, 0x10, 0x10, 0x10, 0x00];
    assert_eq!(lcd.module.glass().dots()[0][..3], [rows.clone(), rows, tall_p]);
}

#[test]
fn a_status_read_takes_two_pulses_on_four_bits() {
    let mut lcd = Driver::after("16x2", &[0x28]);
    lcd.four_bit = true;
    lcd.send(&[0x80 | 0x25]);
    assert_eq!([lcd.pulse(false, None) >> 4, lcd.pulse(false, None) >> 4], [0x2, 0x5]);
    lcd.pulse(false, None);
    assert_eq!(lcd.status(), 0x52, "a lone pulse leaves the nibbles out of step");
}
