//! Layout and graphs.

use crate::Panel;
use lcdbridge::{Align, Area, Error, Glyph, Rom};
use std::{collections::HashSet, fmt::Write};

#[test]
fn text_is_aligned_by_cells() {
    let mut panel = Panel::drawn("16x4", |screen| {
        screen.text(Area::row(0), "e\u{301}t\u{E9}  ", Align::Right);
        screen.text(Area::row(1), "ガ", Align::Center);
        screen.text(Area::new(2.., 4..8), "left\nto be cut", Align::Right);
    });
    assert_eq!(panel.text(), ["             été", "       ｶﾞ", "    left", "    to b"]);
}

#[test]
fn only_lost_ink_counts_as_cut() {
    let mut panel = Panel::new("8x2");
    for (text, cut) in [("12345678   \nb\n\n \n", false), ("123456789", true), ("a\nb\n\nc", true)]
    {
        assert_eq!(panel.bridge.write(text).unwrap().cut, cut, "{text:?}");
    }
}

#[test]
fn wrapping_breaks_between_words_and_splits_long_ones() {
    let wrapped = |text| {
        Panel::drawn("16x4", |screen| screen.wrap(Area::new(.., ..8), text, Align::Left)).text()
    };
    assert_eq!(wrapped("one two  three\nfour"), ["one two", "three", "four", ""]);
    assert_eq!(wrapped("a lengthiness of 5\u{A0}kilo"), ["a", "lengthin", "ess of", "5 kilo"]);
}

#[test]
fn a_marquee_loops_long_lines_and_leaves_short_ones() {
    for (step, shown) in [(0, "01234567"), (5, "56789"), (9, "9   0123"), (13, "01234567")] {
        let mut panel = Panel::drawn("8x2", |screen| {
            assert_eq!(screen.marquee(Area::ALL, "0123456789\nstill", step), 13)
        });
        assert_eq!(panel.text(), [shown, "still"]);
    }
}

#[test]
fn write_may_split_anything_anywhere() {
    let mut panel = Panel::drawn("16x2", |screen| {
        screen.name_glyph("up", "..#..\n.###.\n#.#.#\n..#..\n..#..\n..#..\n..#..".parse().unwrap());
        "\x1b[32me\u{301}\x1b[0m {up}\r\n2"
            .chars()
            .try_for_each(|each| screen.write_char(each))
            .unwrap();
    });
    assert_eq!(panel.text(), ["é ↑", "2"]);
}

#[test]
fn bars_are_exact_to_the_dot() {
    for (spec, height) in [("8x2", 8), ("8x2,rom=a02", 8), ("8x1,font=5x10", 10)] {
        for length in 0..=40 {
            let dots =
                Panel::drawn(spec, |screen| screen.bar(Area::row(0), length as f32 / 40.0)).dots();
            for row in 0..height {
                let line = dots[0].iter().fold(0, |line, cell| line << 5 | u64::from(cell[row]));
                assert_eq!(line, ((1 << length) - 1) << (40 - length), "{spec}, {length}");
            }
        }
    }
    for height in 0..=16 {
        let dots = Panel::drawn("8x2", |screen| {
            screen.vertical_bar(Area::new(.., 1..2), height as f32 / 16.0)
        })
        .dots();
        assert_eq!(
            [&dots[0][1][..], &dots[1][1]].concat(),
            [vec![0; 16 - height], vec![0x1F; height]].concat()
        );
    }
}

#[test]
fn values_out_of_range_are_held_at_the_ends() {
    let mut panel =
        Panel::drawn("8x1", |screen| screen.sparkline(Area::ALL, &[-1.0, f32::NAN, 0.5, 9.0]));
    assert_eq!(panel.text(), ["      ▄█"]);
}

#[test]
fn a_bar_an_accent_an_icon_and_a_sparkline_stand_together() {
    let mut panel = Panel::drawn("16x2", |screen| {
        screen.sparkline(
            Area::row(1),
            &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0].map(|eighths| eighths / 8.0),
        );
        screen.put((0, 0), "żó");
        screen.glyph((0, 2), Glyph::new(&[0x15; 8]).unwrap());
        screen.bar(Area::new(..1, 4..8), 0.3);
    });
    // Four slots are left for seven heights, and the other three get their nearest.
    assert_eq!(panel.text(), ["żó▒ █▎", "        ▁▂▄▄▄▆▆█"]);
}

#[test]
fn big_digits_differ_and_leave_slots_free() {
    for (spec, rows) in [("40x2,rom=a02", 2), ("40x4,rom=a02", 4), ("20x4,rom=a02", 4)] {
        let figure = |digit: u8| {
            Panel::drawn(spec, |screen| screen.big(Area::ALL, &digit.to_string(), Align::Left))
                .dots()
        };
        let figures: HashSet<_> = (0..10).map(figure).collect();
        assert_eq!(figures.len(), 10);
        let eight = figure(8);
        assert!((0..rows).all(|row| eight[row][0] == [0x1F; 8]
            && eight[row][2] == [0x1F; 8]
            && eight[row][3] == [0; 8]));

        let mut panel = Panel::new(spec);
        let mut screen = panel.bridge.screen();
        screen.big(Area::ALL, "2:48.0ż", Align::Left);
        assert_eq!(panel.bridge.present(&screen).unwrap(), Default::default(), "{spec}");
    }
}

#[test]
fn a_screen_for_other_settings_is_refused() {
    let mut panel = Panel::new("16x2");
    let screen = panel.bridge.screen();
    let mut settings = panel.bridge.settings().clone();
    settings.rom = Rom::A02;
    panel.bridge.configure(settings).unwrap();
    assert!(matches!(panel.bridge.present(&screen), Err(Error::WrongScreen)));
}

#[test]
fn narrow_digits_and_a_colon_have_their_dots() {
    let narrow = Panel::drawn("8x2", |screen| screen.big(Area::ALL, "70000", Align::Left)).dots();
    assert_eq!([&narrow[0][0], &narrow[1][0]], [&[31, 1, 1, 1, 1, 1, 1, 1], &[1; 8]]);
    let colon = Panel::drawn("20x4", |screen| screen.big(Area::ALL, ":", Align::Left)).dots();
    assert_eq!(colon.iter().map(|row| row[0][4]).collect::<Vec<_>>(), [0, 0x0E, 0x0E, 0]);
}

#[test]
fn a_line_that_just_fits_is_not_wrapped() {
    assert_eq!(
        Panel::drawn("8x2", |screen| screen.wrap(Area::ALL, "one more", Align::Left)).text(),
        ["one more", ""]
    );
}

#[test]
fn a_full_block_gets_its_slot_before_the_ends_of_bars() {
    let panel = Panel::drawn("16x2,rom=a02", |screen| {
        (1..8).for_each(|column| {
            screen.glyph((1, column), lcdbridge::Glyph::new(&[column]).unwrap())
        });
        screen.bar(Area::new(..1, ..1), 0.4);
        screen.bar(Area::new(..1, 1..2), 1.0);
    });
    assert_eq!(panel.dots()[0][1], [0x1F; 8]);
}
