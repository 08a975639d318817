//! From characters to codes and glyphs. Expected codes are read off the datasheets' charts.

use crate::Panel;
use lcdbridge::sim::Rig;
use std::{collections::HashMap, time::Duration};

fn codes(rom: &str, text: &str) -> Vec<u8> {
    Panel::showing(&format!("40x2,rom={rom}"), text).codes()
}

#[test]
fn the_roms_own_codes_come_first() {
    assert_eq!(
        codes("a00", "°µΩäöüß¥→←√∞π÷█円"),
        b"\xDF\xE4\xF4\xE1\xEF\xF5\xE2\x5C\x7E\x7F\xE8\xF3\xF7\xFD\xFF\xFC"
    );
    assert_eq!(
        codes("a02", "°µΩÄéßÿ\\~▶↑♥БЯπ"),
        b"\xB0\xB5\x9A\xC4\xE9\xDF\xFF\x5C\x7E\x10\x18\x9D\x80\xAD\x93"
    );
    assert_eq!(codes("cyrillic", "Привет ЁЯщ█"), b"\xA8p\xB8\xB3e\xBF \xA2\xB1\xE6\xFF");
    assert_eq!(
        codes("st7032", "°ΩäöüÄéñØ¥→√÷½≤≥"),
        b"\xDF\x1E\x84\x94\x81\x8E\x82\x9B\xEE\x5C\x7E\xFE\xF8\xF5\xF9\xFA"
    );
    assert_eq!(codes("a00", "コンニチハ、パン。"), b"\xBA\xDD\xC6\xC1\xCA\xA4\xCA\xDF\xDD\xA1");
}

#[test]
fn ascii_up_to_z_is_at_its_own_codes_in_every_rom() {
    let ascii: Vec<_> = (b'!'..=b'z').filter(|&byte| byte != b'\\').collect();
    for rom in ["a00", "a02", "cyrillic", "st7032"] {
        for row in ascii.chunks(40) {
            assert_eq!(codes(rom, str::from_utf8(row).unwrap()), row, "{rom}");
        }
    }
}

#[test]
fn a_code_that_shows_something_else_is_not_used() {
    for (rom, text) in
        [("a00", "\\~"), ("a02", "█Øø¨"), ("cyrillic", "\\~{|}"), ("st7032", "█µßπ\\~€")]
    {
        assert!(codes(rom, text).iter().all(|&code| code < 8), "{rom}");
    }
}

#[test]
fn other_spellings_give_the_same_dots() {
    for rom in ["a00", "a02", "cyrillic", "st7032"] {
        for (one, other) in [
            ("ÄéżЙ", "A\u{308}e\u{301}z\u{307}И\u{306}"),
            ("\u{B5}\u{3A9}", "\u{3BC}\u{2126}"),
            ("ガパー。", "ｶﾞﾊﾟｰ｡"),
            ("ガ", "カ\u{3099}"),
            ("ガ", "が"),
            ("A1", "Ａ１"),
            ("♥", "❤\u{FE0F}"),
            ("it's - a b", "it’s – a\u{A0}b"),
            ("ab", "\u{FEFF}a\u{200B}\u{AD}b"),
        ] {
            let [one_dots, other_dots] =
                [one, other].map(|text| Panel::showing(&format!("16x2,rom={rom}"), text).dots());
            assert_eq!(one_dots, other_dots, "{rom}: {one} and {other}");
        }
    }
    assert_eq!(codes("a02", "ガ").len(), 2);
}

#[test]
fn letters_that_look_like_the_roms_use_no_slot() {
    assert_eq!(
        codes("a00", "АВЕКМНОРСТХаеорсух ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο"),
        b"ABEKMHOPCTXaeopcyx ABEZHIKMNOPTYXo"
    );
    assert_eq!(codes("a02", "ЁёЇΠГό"), b"\xCB\xEB\xCF\x87\x92\xF3");
}

#[test]
fn the_rest_is_transliterated_or_marked() {
    assert_eq!(codes("a00", "Việt 北京 ﬁ"), b"Viet BeiJing fi");
    let panel = Panel::showing("16x2", "👩‍👩‍👧\u{E000}");
    assert_eq!(panel.dots()[0][..2], [[0x1F, 0x11, 0x11, 0x11, 0x11, 0x11, 0x1F, 0]; 2]);
    assert_eq!(panel.codes().len(), 2);
}

#[test]
fn controls_and_escape_sequences_never_reach_the_glass() {
    assert_eq!(codes("a00", "a\0\x01\x07\x08\x7F\u{9F}b\tc"), b"ab  c");
    assert_eq!(codes("a00", "\x1b[1;31mred\x1b[0m \x1b]0;title\x07ok\x1b(B"), b"red ok");
    assert_eq!(codes("a00", "{0} {0x41}"), b"{0} {0x41}");
}

const ALPHABETS: &str = "\
    ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿ\
    ĀāĂăĄąĆćĈĉĊċČčĎďđĒēĖėĘęĚěĜĝĞğĠġĢģĤĥĦħĪīĮįİıĲĳĴĵĶķĹĺĻļĽľĿŀŁłŃńŅņŇňŊŋŌōŐőŒœŔŕŘřŚśŜŝŞşŠš\
    ŢţŤťŦŧŪūŬŭŮůŰűŲųŴŵŶŷŸŹźŻżŽžȘșȚțƏə\
    ΓΔΘΛΞΠΣΦΨΩΉΏαβγδεζηθικλμξπρςστυφχψωάέήίύώϊϋΐΰ\
    БДЖЗИЙЛУЦЧШЩЪЫЬЭЮЯбвгджзийлмнптфцчшщъыьэюяЂЃЄЉЊЋЌЎЏҐђѓєљњћќўџґ\
    \\~€←↑→↓▀▄▌█♪♥✓";

#[test]
fn every_european_letter_takes_one_cell_and_looks_like_no_other() {
    for rom in ["a00", "a02", "cyrillic", "st7032"] {
        let mut panel = Panel::new(&format!("8x1,rom={rom}"));
        let mut seen = HashMap::new();
        let mut alike = Vec::new();
        for character in ('!'..='}').filter(|&each| each != '\\').chain(ALPHABETS.chars()) {
            panel.bridge.write(&character.to_string()).unwrap();
            assert_eq!(panel.codes().len(), 1, "{rom}: {character}");
            let is_from_rom = panel.codes()[0] >= 16;
            if let Some((other, other_is_from_rom)) =
                seen.insert(panel.dots()[0][0].clone(), (character, is_from_rom))
            {
                // A ROM may draw two of its own alike, but an ASCII letter is no stand-in here.
                alike.extend(
                    (!is_from_rom || !other_is_from_rom || other.is_ascii())
                        .then_some((other, character)),
                );
            }
        }
        assert_eq!(alike, [], "{rom}");
    }
}

#[test]
fn a_spelt_fraction_or_number_does_not_run_into_the_digit_before_it() {
    assert_eq!(codes("a00", "1⅓ ⅓ 2⅛ 1① ①②"), b"1 1/3 1/3 2 1/8 1 1 1 2");
    assert_eq!(codes("a00", "1２ ٤٢ 𝟒𝟐"), b"12 42 42");
}

#[test]
fn a_silent_letter_in_a_transliteration_gets_no_box() {
    let mut panel = Panel::new("16x2");
    assert!(panel.bridge.write("سلام").unwrap().approximated > 0);
    assert_eq!(panel.codes(), b"slm");
}

#[test]
fn an_expirys_message_keeps_the_words_that_the_rom_has() {
    for (rom, message, shown) in [
        ("cyrillic", "Привет", &b"\xA8p\xB8\xB3e\xBF"[..]),
        ("a00", "Привет", b"Privet"),
        ("st7032", "kΩ", b"k\x1E"),
        ("a00", "½ h old", b"? h old"),
    ] {
        let mut panel = Panel::new(&format!("8x1,rom={rom}"));
        let screen = panel.bridge.screen().expiring(Duration::from_secs(1), message);
        panel.bridge.present(&screen).unwrap();
        panel.cable.rig().run_for(Duration::from_millis(1100));
        assert_eq!(panel.codes().trim_ascii_start(), shown, "{rom}");
    }
}
